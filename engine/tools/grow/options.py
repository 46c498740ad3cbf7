"""Grow's options. A method is registered by its line in `METHODS`, which names its module in this package."""

from dataclasses import dataclass

from ...errors import TexloomError
from ...kinds import Choice, Number, Picture, Several, Size, Switch, Whole
from ...limits import MAX_SIDE
from ...material import Material
from ...options import TILING, WRAPS, Options, Wrap, option

METHODS = {
    "auto": "Read the sample, and pick the method and settings that suit it",
    "patches": "Cut irregular patches from the sample and join them where they agree. Keeps shapes whole",
    "histogram": "Blend shifted copies of the sample without losing contrast. The fastest, for grain with no shapes",
    "pixels": "Grow from coarse to fine, pixel by pixel. Makes new shapes, for irregular ground and stains",
    "layers": "Warp the large forms and make the grain afresh. Never repeats, on a plane with no end",
}
MODELLED = ("layers",)
"""The methods that can be inspected, and whose models can be saved."""
WINDOWS = (2, 4, 8, 16)
MOST_KINDS = 8
ROTATIONS = {
    "none": "Keep the sample's direction and light",
    "half": "Also lay patches upside down, which keeps the direction of a grain",
    "quarter": "Turn patches by right angles",
    "any": "Turn patches by any angle",
}
BY_PATCHES = {"method": ("auto", "patches")}
BY_LAYERS = {"method": ("layers",)}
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
        only={"method": ("auto", "patches", "histogram", "pixels", "layers")},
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
        only={"method": ("auto", "patches", "layers")},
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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window not in (None, *WINDOWS):
            raise TexloomError(f"'window' cannot be {self.window}. Use 2, 4, 8 or 16.")
        if len(self.offset) not in (0, 2):
            raise TexloomError("'offset' needs two numbers. Give x and y, such as 2048 0.")
        if self.udim and (len(self.udim) != 2 or self.udim[0] > 10):
            raise TexloomError("'udim' needs up to 10 columns and then the rows. Give two numbers, such as 3 2.")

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
