"""This declares the options of the method layers."""

from dataclasses import dataclass

from .....core.errors import TexloomError
from .....core.option_types import Number, Several, Switch, Whole
from .....core.options import option
from ...method import KindsOptions, MirrorOptions

WINDOWS = (2, 4, 8, 16)
"""These are the sides of the local spectra that the paper offers."""
_FARTHEST = 2**31 - 1  # the largest integer that a Blender property holds


@dataclass(frozen=True, kw_only=True)
class LayersOptions(KindsOptions, MirrorOptions):
    """Of these options, `kinds` is the paper's K, and `window` is the size of its local spectra."""

    window: int | None = option(
        Whole(2, 16), None, "How coarse a grain counts as noise, in pixels: 2, 4, 8 or 16", label="Grain Size"
    )
    turn: float | None = option(
        Number(0, 180),
        None,
        "How many degrees the large forms may turn. By default none, if they have a direction",
    )
    turbulence: float | None = option(
        Number(0, 1),
        None,
        "How much the large forms are bent. By default little, if they have a direction",
        label="Bend",
    )
    stretch: float = option(
        Number(0, 1),
        0.2,
        "How much the large forms vary in size. 1 is from half to double",
        advanced=True,
    )
    soft_masks: bool = option(
        Switch(), False, "Let the kinds of grain fade into each other", advanced=True, label="Soft Borders"
    )
    structure: bool = option(
        Switch(),
        True,
        "Keep the sample's forms. Without them, the result is all noise",
        advanced=True,
        label="Keep Large Forms",
    )
    offset: tuple[int, ...] = option(
        Several(Whole(-_FARTHEST, _FARTHEST)),
        (),
        "Make a window of an endless plane, in place of a tile: the x and y of its top left pixel",
        advanced=True,
    )
    shrink: float = option(
        Number(1, 16), 1, "Show this many times as much of the plane, with no aliasing", advanced=True, label="Zoom Out"
    )
    udim: tuple[int, ...] = option(
        Several(Whole(1, 100)),
        (),
        "Make UDIM tiles that join, each of the given size: the number of columns and of rows",
        advanced=True,
        label="UDIM Tiles",
    )

    def __post_init__(self) -> None:
        """Raise `TexloomError` if the window is not on offer, or `offset` or `udim` is not a valid pair."""
        super().__post_init__()
        if self.window not in (None, *WINDOWS):
            raise TexloomError(f"'window' cannot be {self.window}. Use 2, 4, 8 or 16.")
        if len(self.offset) not in (0, 2):
            raise TexloomError("'offset' needs two numbers. Give x and y, such as 2048 0.")
        if self.udim and (len(self.udim) != 2 or self.udim[0] > 10):
            raise TexloomError("'udim' needs up to 10 columns and then the rows. Give two numbers, such as 3 2.")

    @property
    def udim_offsets(self) -> dict[int, tuple[int, int]]:
        """Return the (x, y) of each UDIM tile's top left pixel, by its number. Tile 1001 is at the bottom left."""
        (columns, rows), (x, y), (width, height) = self.udim or (0, 0), self.offset or (0, 0), self.size
        return {1001 + 10 * v + u: (x + u * width, y - v * height) for v in range(rows) for u in range(columns)}

    @property
    def udim_tiles(self) -> list[int]:
        """Return the number of each UDIM tile, in the order in which they are made."""
        return list(self.udim_offsets)

    @property
    def tags(self) -> list[str]:
        """Return what follows the name in each result's files, which ends with the number of any UDIM tile."""
        return [f"{tag}_{number}" for tag in super().tags for number in self.udim_offsets] or super().tags
