"""The options of the method pixels."""

from dataclasses import dataclass

from .....core.option_types import Number
from .....core.options import option
from ...method import MethodOptions


@dataclass(frozen=True, kw_only=True)
class PixelsOptions(MethodOptions):
    """These are the options of the method pixels."""

    jitter: float = option(
        Number(0, 1),
        0.2,
        "How far coarse shapes are shaken before they are mended. More makes newer shapes, and breaks more",
        advanced=True,
        label="Shake-Up",
    )
