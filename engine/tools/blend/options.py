"""This declares Blend's options."""

from dataclasses import dataclass

from ...core.material import Material
from ...core.option_types import Choice, Factor, Number, PixelLength, Size
from ...core.options import option
from ...core.wrap import TILING
from ..grow.methods import METHOD_NAMES
from ..relief.options import WithReliefOptions

RAMPS = {
    "noise": "Irregular patches of each material, which tile",
    "horizontal": "From A on the left to B on the right",
    "vertical": "From A at the top to B at the bottom",
    "radial": "From A in the middle to B round the edge",
}
TILES = Choice({"auto": "Tiles both ways if the inputs are grown, and otherwise as they do", **TILING.choices})


@dataclass(frozen=True, kw_only=True)
class BlendOptions(WithReliefOptions):
    """Of these options, `factor` is the paper's t, and `islands` is the width of its segments in section 3.4."""

    factor: float | str | Material = option(  # noqa: RUF009 (it makes a field)
        Factor(RAMPS),
        "noise",
        "The share of B: a number, a ramp, noise or a painted map. 0 or black is A",
        label="Where B Goes",
    )
    size: tuple[int, int] | None = option(
        Size(), None, "Grow both inputs to this width and height first. Without it, inputs of one size are used as is"
    )
    islands: int | None = option(
        PixelLength(0),
        None,
        "Width in pixels of the chunks that go whole to A or to B, or 0 for none. By default, bricks get them",
        label="Chunk Size",
    )
    height: float = option(
        Number(0, 1),
        0.5,
        "How far the higher surface wins, so that sand settles between stones. Needs two height maps",
        label="Higher Wins",
    )
    separation: float | None = option(
        Number(0, 1),
        None,
        "0 mixes the details of both everywhere, and 1 keeps each to its own patches. By default, unlike inputs part",
        advanced=True,
        label="Keep Apart",
    )
    noise_size: int | None = option(
        PixelLength(4),
        None,
        "Width in pixels of the patches that the noise factor makes",
        advanced=True,
        label="Patch Width",
    )
    method: str = option(METHOD_NAMES, "auto", "How the inputs are grown to the size", advanced=True)
    tile: str = option(
        TILES, "auto", "The directions in which the result tiles, if the factor does", advanced=True, label="Seamless"
    )
