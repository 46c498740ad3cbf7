"""Relief's options, and the switch by which other tools ask for it."""

from dataclasses import dataclass

from ...core.material import USUAL_ROUGHNESS
from ...core.option_types import Bearing, Number, Switch
from ...core.options import Options, option

LIGHTS = {"none": "Shade, a cloudy sky or a scan", "auto": "Guess where the sun was"}


@dataclass(frozen=True, kw_only=True)
class ReliefOptions(Options):
    """These are the options of Relief."""

    light: float | str = option(
        Bearing(LIGHTS),
        "none",
        "Where the photo's light came from, in degrees: 0 is its right, and 90 its top",
        label="Light From",
    )
    depth: float = option(Number(0, 10), 1.0, "How deep the relief is. 2 is twice as deep as usual")
    roughness: float = option(
        Number(0, 1), USUAL_ROUGHNESS, "How rough the surface is on average. 0 is glossy, and 1 is matt"
    )
    invert: bool = option(Switch(), False, "Raise what would be sunk, as for mortar that stands out")


@dataclass(frozen=True, kw_only=True)
class WithReliefOptions(Options):
    """This is a base of the options of each tool that can add relief."""

    relief: bool = option(
        Switch(),
        False,
        "Estimate the height, normals, roughness and occlusion that a photo lacks",
        label="Add Relief",
        estimates_maps=True,
    )
