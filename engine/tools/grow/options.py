"""Grow's options. A method is registered by its line in `METHODS`, which names its module in this package."""

from dataclasses import dataclass

from ...kinds import Choice, Number, Picture, Several, Size, Switch, Whole
from ...limits import MAX_SIDE
from ...material import Material
from ...options import TILING, WRAPS, Options, Wrap, option

METHODS = {
    "auto": "Read the sample, and pick the method and settings that suit it",
    "patches": "Cut irregular patches from the sample and join them where they agree. Keeps shapes whole",
    "histogram": "Blend shifted copies of the sample without losing contrast. The fastest, for grain with no shapes",
    "pixels": "Grow from coarse to fine, pixel by pixel. Makes new shapes, for irregular ground and stains",
}
ROTATIONS = {
    "none": "Keep the sample's direction and light",
    "half": "Also lay patches upside down, which keeps the direction of a grain",
    "quarter": "Turn patches by right angles",
    "any": "Turn patches by any angle",
}
BY_PATCHES = {"method": ("auto", "patches")}


@dataclass(frozen=True, kw_only=True)
class GrowOptions(Options):
    size: tuple[int, int] = option(Size(), (2048, 2048), "Width and height of the result in pixels")
    method: str = option(Choice(METHODS), "auto", "How new texture is made")
    tile: str = option(TILING, "both", "The directions in which the result tiles")
    ignore: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "A mask whose white parts of the sample are never used. One for all samples, or one each",
    )
    patch_size: int | None = option(
        Whole(4, MAX_SIDE),
        None,
        "Width of a patch in pixels. Larger keeps larger shapes, smaller gives more variety",
        advanced=True,
        only={"method": ("auto", "patches", "histogram", "pixels")},
    )
    rotation: str = option(Choice(ROTATIONS), "none", "How patches may turn", advanced=True, only=BY_PATCHES)
    tidy: bool = option(
        Switch(), True, "Even out the light, and leave out lone landmarks", advanced=True, only={"method": ("auto",)}
    )
    mirror: bool = option(Switch(), False, "Also use mirror images of patches", advanced=True, only=BY_PATCHES)
    jitter: float = option(
        Number(0, 1),
        0.2,
        "How far coarse shapes are shaken before they are mended. More makes newer shapes, and breaks more",
        advanced=True,
        only={"method": ("pixels",)},
    )

    @property
    def shape(self) -> tuple[int, int]:
        return self.size[1], self.size[0]

    @property
    def wrap(self) -> Wrap:
        return WRAPS[self.tile]
