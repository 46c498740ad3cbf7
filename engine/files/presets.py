"""The names, packing and normal direction that other programs expect."""

from collections.abc import Mapping
from dataclasses import dataclass

from .vocabulary import MASK_MAP, ORM, Part


@dataclass(frozen=True)
class Preset:
    """The files in which one program wants its maps."""

    help: str
    files: Mapping[str, tuple[Part, ...]]
    """What each file holds, by the ending of its name."""
    prefix: str = ""
    takes_exr: bool = True
    """Without it, a float map is written as a PNG of 16 bits."""


_COLOUR, _NORMAL, _EMISSION = (Part("color"),), (Part("normal"),), (Part("emission"),)
PRESETS = {
    "blender": Preset("One file for each map, with OpenGL normals", {}),
    "gltf": Preset(
        "Occlusion, roughness and metallic in one file, and OpenGL normals",
        {"baseColor": _COLOUR, "normal": _NORMAL, "occlusionRoughnessMetallic": ORM, "emissive": _EMISSION},
        takes_exr=False,
    ),
    "unreal": Preset(
        "Names that start with T_, an ORM map, and DirectX normals",
        {
            "BaseColor": _COLOUR,
            "Normal_DirectX": (Part("normal", normals="directx"),),
            "ORM": ORM,
            "Emissive": _EMISSION,
        },
        prefix="T_",
    ),
    "unity": Preset(
        "A mask map with metallic, occlusion and smoothness, and OpenGL normals",
        {"BaseColor": _COLOUR, "Normal": _NORMAL, "MaskMap": MASK_MAP, "Emission": _EMISSION},
    ),
}
