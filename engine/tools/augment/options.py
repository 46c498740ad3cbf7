"""This declares Augment's options."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import TexloomError
from ...core.material import Material
from ...core.option_types import Choice, Number, Picture, PixelLength, Several, Switch
from ...core.options import Options, option
from ...core.wrap import TILING

TILES = Choice({"auto": "Tiles in the directions in which the image does", **TILING.choices})
_STRENGTH = Number(0, 1)


@dataclass(frozen=True)
class Boxes(Several):
    """This type takes the left, top, right and bottom of any number of boxes, as one flat list or a list of boxes."""

    def parse(self, name: str, value: Any) -> tuple[int, ...]:
        """Return the boxes' sides as one flat tuple. Raise `TexloomError` if a box is incomplete or has no area."""
        sides = super().parse(name, np.array(value, object).ravel())
        if len(sides) % 4 or any(sides[i] >= sides[i + 2] for i in range(len(sides)) if i % 4 < 2):
            raise TexloomError(f"'{name}' cannot be {' '.join(map(str, sides))}. Use {self.describe()}.")
        return sides

    def describe(self) -> str:
        """Return the words that tell a user what to give."""
        return "four numbers for each box: left, top, right and bottom, in pixels from the top left corner"


@dataclass(frozen=True, kw_only=True)
class AugmentOptions(Options):
    """Of these options, `strength` is the paper's α in equation 8, and `smoothness` sets k in equation 7."""

    strength: float = option(_STRENGTH, 0.1, "How bold the detail is. 0.04 is barely seen, and 0.2 is strong")
    scale: float = option(Number(0.1, 16), 1.0, "How much to enlarge the texture")
    static: bool = option(
        Switch(),
        False,
        "Lay the texture over the image as it is, without following its forms",
        label="Texture as It Is",
    )
    mask: tuple[Material, ...] = option(
        Several(Picture()), (), "A region, which is white in this image. Only regions get detail", label="Only Where"
    )
    box: tuple[int, ...] = option(
        Boxes(PixelLength(0)),
        (),
        "A region: the object within left, top, right and bottom, in pixels from the top left corner",
        advanced=True,
    )
    strokes: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "A region: the object under rough strokes of pure green, and not under those of pure red",
        advanced=True,
    )
    strengths: tuple[float, ...] = option(
        Several(_STRENGTH),
        (),
        "A strength for each region: masks, then boxes, then strokes, and perhaps one more for the rest",
        advanced=True,
    )
    isotropic: Material | None = option(  # noqa: RUF009 (it makes a field)
        Picture(data=False),
        None,
        "A second texture, with no direction, for where the image has none",
        advanced=True,
        label="Texture for Flat Areas",
    )
    isotropic_strength: float | None = option(
        _STRENGTH,
        None,
        "How bold the texture for flat areas is. By default, as bold as the other",
        advanced=True,
        label="Its Strength",
    )
    flow: Material | None = option(  # noqa: RUF009 (it makes a field)
        Picture(),
        None,
        "A flow map for the detail to follow: red is right and green is up. Mid grey leaves it to the image",
        advanced=True,
        label="Flow Map",
    )
    relief: float | None = option(
        Number(0, 10),
        None,
        "Depth of the detail in height and normals. By default 1. If given, an image with neither gets a normal map",
        advanced=True,
    )
    smoothness: float = option(
        Number(0, 1),
        0.5,
        "How much the image's own detail is boosted where the texture rivals it",
        advanced=True,
        label="Guard Own Detail",
    )
    headroom: bool = option(
        Switch(),
        True,
        "Dim highlights and lift shadows a little, to make room for the detail",
        advanced=True,
        label="Room in Highlights",
    )
    patch_size: int | None = option(
        PixelLength(8),
        None,
        "Width of a patch in pixels. Smaller follows tighter curves, larger keeps longer strokes",
        advanced=True,
    )
    tile: str = option(TILES, "auto", "The directions in which the detail tiles", advanced=True, label="Seamless")
    guides: bool = option(
        Switch(),
        False,
        "Also give maps of which way the image's forms run, and how clearly: 'flow' and 'coherence'",
        advanced=True,
        label="Add Direction Maps",
    )
