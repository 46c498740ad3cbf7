"""This declares the options of the method composite."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from .....core.errors import TexloomError
from .....core.limits import MAX_SIDE, MIN_SIDE
from .....core.material import Material
from .....core.option_types import Choice, Number, Opener, Picture, Several, Switch, Whole
from .....core.options import option
from ...method import KindsOptions
from ..patches.options import PatchesOptions

MOST_REACH = 64
"""This is the longest clique in pixels. Time and memory grow with its square."""
FILLS = {
    "patches": "Pieces of the sample that fit the layout. Keeps stones and cracks whole",
    "gibbs": "New pixels from the sample's statistics. Follows the layout exactly, and makes grain but no shapes",
}


@dataclass(frozen=True, kw_only=True)
class CompositeOptions(KindsOptions, PatchesOptions):
    """Of these options, `layout` is the result's label map, `labels` the sample's, and `reach` the clique length."""

    layout: Material | None = option(  # noqa: RUF009
        Picture(),
        None,
        "Where each kind goes: an image in the kinds' colours. It sets the size, or is stretched to one that is given",
    )
    fill: str | None = option(
        Choice(FILLS), None, "What fills the layout. By default patches, and gibbs for a saved model", label="Fill With"
    )
    masks: bool = option(Switch(), False, "Add a mask of each kind to the maps", label="Add Masks")
    shares: tuple[float, ...] = option(
        Several(Number(0, 100)),
        (),
        "How much of each kind a new layout has, in proportion. By default, as much as the sample has",
        advanced=True,
    )
    own_layout: bool = option(
        Switch(), False, "Keep the sample's own layout, and so its size", advanced=True, label="Sample's Layout"
    )
    labels: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "The sample's kinds as you see them: an image with one flat colour for each. One for each sample",
        advanced=True,
        label="Map of the Sample",
    )
    reach: int = option(
        Whole(2, MOST_REACH),
        24,
        "How many pixels apart the gibbs fill looks for likeness. More keeps coarser grain, and takes longer",
        advanced=True,
        label="Grain Reach",
    )

    @classmethod
    def gather(cls, given: Mapping[str, Any], open_picture: Opener) -> Self:
        """Return checked options, whose size is the layout's if there is one and no size is given."""
        options = super().gather(given, open_picture)
        if options.layout is None or given.get("size") is not None:
            return options
        width, height = (min(max(side, MIN_SIDE), MAX_SIDE) for side in options.layout.size)
        return replace(options, size=(width, height))

    def __post_init__(self) -> None:
        """Raise `TexloomError` if all shares are 0, or two options both give the layout."""
        super().__post_init__()
        if self.shares and not any(self.shares):
            raise TexloomError("All of 'shares' are 0, which leaves nothing to grow. Raise one of them.")
        if self.layout is not None and self.own_layout:
            raise TexloomError("'layout' and 'own_layout' both say where the kinds go. Give one of them.")
