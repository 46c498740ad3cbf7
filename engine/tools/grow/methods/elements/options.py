"""The options of the method elements."""

from dataclasses import dataclass

from .....core.material import Material
from .....core.option_types import Choice, Picture, Several
from .....core.options import option
from ..patches.options import PatchesOptions

ARRANGEMENTS = {
    "packed": "Edge to edge, each warped a little to fit, as cobbles and mud plates lie",
    "loose": "Each in its own shape on a ground, as pebbles lie in sand",
}


@dataclass(frozen=True, kw_only=True)
class ElementsOptions(PatchesOptions):
    """These are the options of the method elements."""

    elements: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "A mask that is white on the elements and black between them. One for each sample",
        advanced=True,
        label="Outlines",
    )
    arrangement: str | None = option(
        Choice(ARRANGEMENTS), None, "How the elements lie. By default, as they do in the sample", advanced=True
    )
