"""The options of the method patches."""

from dataclasses import dataclass

from .....core.option_types import Choice
from .....core.options import option
from ...method import MirrorOptions

ROTATIONS = {
    "none": "Keep the sample's direction and light",
    "half": "Also lay patches upside down, which keeps the direction of a grain",
    "quarter": "Turn patches by right angles",
    "any": "Turn patches by any angle",
}


@dataclass(frozen=True, kw_only=True)
class PatchesOptions(MirrorOptions):
    """These are the options of the method patches, which auto and elements take too."""

    rotation: str = option(Choice(ROTATIONS), "none", "How patches may turn", advanced=True)

    @property
    def rotates(self) -> bool:
        """Return whether patches may be rotated or mirrored."""
        return self.rotation != "none" or self.mirror
