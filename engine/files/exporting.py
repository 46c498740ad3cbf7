"""Writing a material by a preset."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..core.material import NEUTRAL, Array, Material
from ..imaging.normals import flipped_green
from .encoding import stored_depth
from .presets import PRESETS
from .vocabulary import Part
from .writing import file_stem, files_of_result


def files_to_export(
    material: Material, folder: Path, preset: str, constants: Mapping[str, float]
) -> dict[Path, tuple[Material, str, bool]]:
    """For `write_files`. `constants` stand in for the maps that a packed file needs and the material lacks."""
    if not PRESETS[preset].files:
        return files_of_result(material, folder)
    prefix, files = PRESETS[preset].prefix, {}
    placed = {part.role for parts in PRESETS[preset].files.values() for part in parts} | (
        {"alpha"} if "color" in material else set()
    )
    endings = {**PRESETS[preset].files, **{role.title(): (Part(role),) for role in material if role not in placed}}
    for ending, parts in endings.items():
        if any(part.role in material for part in parts):
            image, role = (
                _packed(material, parts, constants) if parts[0].channel is not None else _single(material, parts[0])
            )
            with_alpha = role == "color" and "alpha" in image
            suffix = ".exr" if PRESETS[preset].takes_exr and stored_depth(image, role, with_alpha) == 32 else ".png"
            files[folder / f"{prefix}{file_stem(material)}_{ending}{suffix}"] = image, role, with_alpha
    return files


def _single(material: Material, part: Part) -> tuple[Material, str]:
    if part.normals != "directx":
        return material, part.role
    return Material({"normal": flipped_green(material["normal"])}, material.depths), "normal"


def _packed(material: Material, parts: tuple[Part, ...], constants: Mapping[str, float]) -> tuple[Material, str]:
    channels: Array = np.zeros((*material.shape, 1 + max(2, *(part.channel or 0 for part in parts))), np.float32)
    for part in parts:
        values = (
            material[part.role][..., 0] if part.role in material else constants.get(part.role, NEUTRAL[part.role][0])
        )
        channels[..., part.channel] = 1 - values if part.invert else values
    depth = max(material.depths[part.role] for part in parts if part.role in material)
    return Material({"packed": channels}, {"packed": 8 if depth == 8 else 16}), "packed"
