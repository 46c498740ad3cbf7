"""Grow's options. A method is registered by its line in `METHODS`, which names its module in this package."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from ...core.errors import TexloomError
from ...core.limits import MAX_SIDE, MIN_SIDE
from ...core.material import Material
from ...core.option_types import Choice, Number, Opener, Picture, Several, Size, Switch, Whole
from ...core.options import Options, option
from ...core.wrap import TILING, WRAPS, Wrap

METHODS = {
    "auto": "Read the sample, and pick the method and settings that suit it",
    "patches": "Cut irregular patches from the sample and join them where they agree. Keeps shapes whole",
    "histogram": "Blend shifted copies of the sample without losing contrast. The fastest, for grain with no shapes",
    "pixels": "Grow from coarse to fine, pixel by pixel. Makes new shapes, for irregular ground and stains",
    "layers": "Warp the large forms and make the grain afresh. Never repeats, on a plane with no end",
    "composite": "Find the kinds of texture, such as moss and rock, and lay them out anew or as you paint them",
}
MODELLED = ("layers", "composite")
"""The methods that can be inspected, and whose models can be saved."""
WINDOWS = (2, 4, 8, 16)
MOST_KINDS = 8
MOST_REACH = 64
FILLS = {
    "patches": "Pieces of the sample that fit the layout. Keeps stones and cracks whole",
    "gibbs": "New pixels from the sample's statistics. Follows the layout exactly, and makes grain but no shapes",
}
ROTATIONS = {
    "none": "Keep the sample's direction and light",
    "half": "Also lay patches upside down, which keeps the direction of a grain",
    "quarter": "Turn patches by right angles",
    "any": "Turn patches by any angle",
}
BY_PATCHES = {"method": ("auto", "patches", "composite")}
BY_LAYERS = {"method": ("layers",)}
BY_COMPOSITE = {"method": ("composite",)}
_FARTHEST = 2**31 - 1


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
    )
    rotation: str = option(Choice(ROTATIONS), "none", "How patches may turn", advanced=True, only=BY_PATCHES)
    tidy: bool = option(
        Switch(), True, "Even out the light, and leave out lone landmarks", advanced=True, only={"method": ("auto",)}
    )
    mirror: bool = option(
        Switch(),
        False,
        "Also use mirror images of patches",
        advanced=True,
        only={"method": ("auto", "patches", "layers", "composite")},
    )
    jitter: float = option(
        Number(0, 1),
        0.2,
        "How far coarse shapes are shaken before they are mended. More makes newer shapes, and breaks more",
        advanced=True,
        only={"method": ("pixels",)},
    )
    kinds: int | None = option(
        Whole(1, MOST_KINDS), None, "How many kinds of texture the sample has", only={"method": MODELLED}
    )
    window: int | None = option(
        Whole(2, 16), None, "How coarse a grain counts as noise, in pixels: 2, 4, 8 or 16", only=BY_LAYERS
    )
    turn: float | None = option(
        Number(0, 180),
        None,
        "How many degrees the large forms may turn. By default none, if they have a direction",
        only=BY_LAYERS,
    )
    turbulence: float | None = option(
        Number(0, 1),
        None,
        "How much the large forms are bent. By default little, if they have a direction",
        only=BY_LAYERS,
    )
    stretch: float = option(
        Number(0, 1),
        0.2,
        "How much the large forms vary in size. 1 is from half to double",
        advanced=True,
        only=BY_LAYERS,
    )
    soft_masks: bool = option(
        Switch(), False, "Let the kinds of grain fade into each other", advanced=True, only=BY_LAYERS
    )
    structure: bool = option(
        Switch(), True, "Keep the sample's forms. Without them, the result is all noise", advanced=True, only=BY_LAYERS
    )
    offset: tuple[int, ...] = option(
        Several(Whole(-_FARTHEST, _FARTHEST)),
        (),
        "Make a window of an endless plane, in place of a tile: the x and y of its top left pixel",
        advanced=True,
        only=BY_LAYERS,
    )
    shrink: float = option(
        Number(1, 16), 1, "Show this many times as much of the plane, with no aliasing", advanced=True, only=BY_LAYERS
    )
    udim: tuple[int, ...] = option(
        Several(Whole(1, 100)),
        (),
        "Make UDIM tiles that join, each of the given size: the number of columns and of rows",
        advanced=True,
        only=BY_LAYERS,
    )
    layout: Material | None = option(  # noqa: RUF009
        Picture(),
        None,
        "Where each kind goes: an image in the kinds' colours. It sets the size, or is stretched to one that is given",
        only=BY_COMPOSITE,
    )
    fill: str | None = option(
        Choice(FILLS), None, "What fills the layout. By default patches, and gibbs for a saved model", only=BY_COMPOSITE
    )
    masks: bool = option(Switch(), False, "Add a mask of each kind to the maps", only=BY_COMPOSITE)
    shares: tuple[float, ...] = option(
        Several(Number(0, 100)),
        (),
        "How much of each kind a new layout has, in proportion. By default, as much as the sample has",
        advanced=True,
        only=BY_COMPOSITE,
    )
    own_layout: bool = option(
        Switch(), False, "Keep the sample's own layout, and so its size", advanced=True, only=BY_COMPOSITE
    )
    labels: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "The sample's kinds as you see them: an image with one flat colour for each. One for each sample",
        advanced=True,
        only=BY_COMPOSITE,
    )
    reach: int = option(
        Whole(2, MOST_REACH),
        24,
        "How many pixels apart the gibbs fill looks for likeness. More keeps coarser grain, and takes longer",
        advanced=True,
        only=BY_COMPOSITE,
    )

    @classmethod
    def gather(cls, given: Mapping[str, Any], open_picture: Opener) -> Self:
        options = super().gather(given, open_picture)
        if options.layout is None or given.get("size") is not None:
            return options
        width, height = (min(max(side, MIN_SIDE), MAX_SIDE) for side in options.layout.size)
        return replace(options, size=(width, height))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window not in (None, *WINDOWS):
            raise TexloomError(f"'window' cannot be {self.window}. Use 2, 4, 8 or 16.")
        if len(self.offset) not in (0, 2):
            raise TexloomError("'offset' needs two numbers. Give x and y, such as 2048 0.")
        if self.udim and (len(self.udim) != 2 or self.udim[0] > 10):
            raise TexloomError("'udim' needs up to 10 columns and then the rows. Give two numbers, such as 3 2.")
        if self.shares and not any(self.shares):
            raise TexloomError("All of 'shares' are 0, which leaves nothing to grow. Raise one of them.")
        if self.layout is not None and self.own_layout:
            raise TexloomError("'layout' and 'own_layout' both say where the kinds go. Give one of them.")

    @property
    def udim_offsets(self) -> dict[int, tuple[int, int]]:
        """Each UDIM tile's number and offset. Tile 1001 is at the bottom left."""
        (columns, rows), (x, y), (width, height) = self.udim or (0, 0), self.offset or (0, 0), self.size
        return {1001 + 10 * v + u: (x + u * width, y - v * height) for v in range(rows) for u in range(columns)}

    @property
    def tags(self) -> list[str]:
        return [f"{tag}_{number}" for tag in super().tags for number in self.udim_offsets] or super().tags

    @property
    def shape(self) -> tuple[int, int]:
        return self.size[1], self.size[0]

    @property
    def wrap(self) -> Wrap:
        return WRAPS[self.tile]
