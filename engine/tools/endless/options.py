"""This declares the options of Endless, and what its shader and its lookup images agree on."""

from dataclasses import dataclass

from ...core.option_types import Choice, Number
from ...core.options import Declaration, Options, option
from ..grow.methods import METHOD_NAMES

MAPPINGS = {
    "auto": "By UV, or by box if the object has no UVs",
    "uv": "Follow the object's UV map",
    "box": "Project from three sides, which needs no UVs and takes three times as long to render",
}
METHODS = {
    "histogram": "Blend shifted copies of the sample. For fine grain, such as sand or plaster",
    "layers": "Keep the large forms whole and bend them, and add new grain. For ground with cracks, moss or stones",
}
REACH = 4.0
"""A lookup image holds Gaussian values from minus to plus this, as 0 to 1."""
STEEPEST = 4.0
"""A normal map's lookup image holds slopes from minus to plus this, as 0 to 1."""


@dataclass(frozen=True, kw_only=True)
class EndlessOptions(Options):
    """These options choose the shader, and set the values that its node group starts with."""

    method: str = option(
        Choice(METHODS, METHOD_NAMES.labels), "histogram", "How the sample is spread. A saved model always uses layers"
    )
    mapping: str = option(Choice(MAPPINGS), "auto", "How the texture lies on the object")
    scale: float = option(Number(0.001, 1000), 1.0, "How many widths of the sample lie along one unit")
    patch_size: float = option(Number(0.02, 2), 0.35, "Width of a patch, as a share of the sample's width")
    rotation: float = option(
        Number(0, 180), 0.0, "How many degrees each patch may turn, either way", label="Patch Rotation"
    )
    sharpness: float = option(Number(1, 32), 4.0, "Higher blends patches over a narrower band, with fewer ghosts")
    turbulence: float = option(
        Number(0, 1), 0.25, "How much the large forms are bent", only={"method": ("layers",)}, label="Bend"
    )

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        """Return the options by name, without `count`, since there is only ever one shader."""
        return {name: declared for name, declared in super().declarations().items() if name != "count"}
