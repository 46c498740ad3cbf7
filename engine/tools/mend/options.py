"""Mend's options."""

from dataclasses import dataclass

from ...core.material import Material
from ...core.option_types import Choice, Number, Picture, PixelLength
from ...core.options import option
from ...core.wrap import TILING
from ..relief.options import WithReliefOptions

TILES = Choice(
    {"auto": "Tiles both ways. With a hole to fill, tiles only as the sample already does", **TILING.choices}
)
TRANSPARENCY = Choice(
    {
        "auto": "Fill a few large transparent areas, and keep a fence, a net or scattered leaves",
        "fill": "Transparent pixels are holes",
        "keep": "Alpha is a map like any other",
    }
)


@dataclass(frozen=True, kw_only=True)
class MendOptions(WithReliefOptions):
    """These are the options of Mend."""

    tile: str = option(TILES, "auto", "The directions in which the result tiles", label="Seamless")
    flatten: float = option(Number(0, 1), 0.0, "How much of the uneven light to remove", label="Even Out Light")
    hole: Material | None = option(Picture(), None, "A mask whose white parts are made anew", label="Remove")  # noqa: RUF009
    donor: Material | None = option(  # noqa: RUF009 (it makes a field)
        Picture(data=False), None, "A second sample, to take the new pixels from", advanced=True, label="Fill From"
    )
    transparency: str = option(TRANSPARENCY, "auto", "What to do with transparent pixels", advanced=True)
    band: float = option(
        Number(0.02, 0.25),
        0.125,
        "How far in from each edge pixels may change, as a share of the side",
        advanced=True,
        label="Edge Width",
    )
    margin: int = option(
        PixelLength(0),
        0,
        "How many pixels round a hole may change too, which lets the seam go round whole stones",
        advanced=True,
    )
