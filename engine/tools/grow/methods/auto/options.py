"""The options of the method auto."""

from dataclasses import dataclass

from .....core.option_types import Switch
from .....core.options import option
from ..patches.options import PatchesOptions


@dataclass(frozen=True, kw_only=True)
class AutoOptions(PatchesOptions):
    """These are the options of the method auto."""

    tidy: bool = option(
        Switch(), True, "Even out the light, and leave out lone landmarks", advanced=True, label="Tidy the Sample"
    )
