"""This declares Hybrid's options, and the layout of its atlas."""

import math
from dataclasses import dataclass

from ...core.limits import MAX_COUNT
from ...core.material import Material
from ...core.option_types import Number, Picture, Several, Switch, Whole
from ...core.options import Options, option

MAX_PARENTS = 32  # Each is matched with every other, so more would leave too few pixels for each.
_WEIGHTS = Several(Number(0, 1000))


def atlas_grid(count: int) -> tuple[int, int]:
    """Return the rows and columns of the nearly square atlas that holds `count` hybrids."""
    columns = math.ceil(math.sqrt(count))
    return math.ceil(count / columns), columns


@dataclass(frozen=True, kw_only=True)
class HybridOptions(Options):
    """These options choose between grafts and the paper's synthesis, and weigh the parents. `jitter` sets its J."""

    count: int = option(Whole(1, MAX_COUNT), 1, "How many hybrids to make, from consecutive seeds")
    jitter: float = option(Number(0, 1), 0.3, "How freely parts are swapped. 0 gives a parent back", label="Mixing")
    symmetric: bool = option(Switch(), False, "Take the left and right sides from the same parents")
    weights: tuple[float, ...] = option(
        _WEIGHTS, (), "How much each parent counts, one number for each", label="Parent Shares"
    )
    palette: int | None = option(
        Whole(1, MAX_PARENTS),
        None,
        "The number of the parent whose colours to take. By default, each hybrid picks",
        label="Colours From",
    )
    atlas: bool = option(Switch(), False, "Lay all results out in one image, row by row", label="All in One Image")
    whole_parts: bool = option(
        Switch(),
        True,
        "Join two parents where no part is cut. Without it, all are mixed pixel by pixel, which is bolder and may tear",
    )
    align: bool = option(Switch(), True, "Move, scale and turn the parents to fit each other", advanced=True)
    recolour: bool = option(
        Switch(), True, "Bring all pieces to one palette. Without it, each keeps its parent's colours", advanced=True
    )
    level_weights: tuple[float, ...] = option(
        _WEIGHTS,
        (),
        "Weights by scale: one number for each parent at the coarsest, then as many for each finer scale you give",
        advanced=True,
        label="Shares by Scale",
    )
    weight_maps: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "One mask for each parent, white where it is welcome",
        advanced=True,
        label="Parent Masks",
    )
    random_weights: float = option(
        Number(0, 1),
        0.25,
        "How strongly each result favours a few parents, picked at random",
        advanced=True,
        label="Favour a Few",
    )
    depth: int = option(
        Whole(1, 8), 8, "How many scales are compared when parts are matched", advanced=True, label="Scales Compared"
    )

    @property
    def recolours(self) -> bool:
        """Return whether pieces are brought to one palette, which naming a parent for it implies."""
        return self.recolour or self.palette is not None

    @property
    def tags(self) -> list[str]:
        """Return what follows the name in each result's files. An atlas is one result, whatever the count."""
        return [""] if self.atlas else super().tags
