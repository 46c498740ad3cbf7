"""A photo's height. All is decided on a copy of one size, so that the photo's resolution only adds detail."""

import math
from dataclasses import dataclass

import numpy as np

from ...analysis.description import Description
from ...analysis.exemplar import stacked
from ...core.arrays import Image, Plane, Vector
from ...core.material import Material
from ...core.progress import Progress
from ...core.wrap import Wrap
from ...imaging.blocks import without_blocks
from ...imaging.parallel import by_rows
from ...imaging.resample import blurred, resized
from .shading import filtered, fitted_filter, guessed_sun
from .stones import Stones, find_stones
from .tones import Mixes, find_mixes, mixed, tones_of

SMALL_SIDE = 512
"""The small copy has this square's area. Lengths are in its pixels. More sees finer joints, and takes longer."""
_FAINT = 0.025  # The contrast of tones that gets most of the full depth. Less makes plaster as rough as gravel.
_REACH, _LEAST_REACH = 4.0, 0.3  # In deviations, and in pixels. Less fills a height map better, and flattens its pits.
_PIXELS_DEEP = 0.095  # For one of the filter's units. It gives the slopes that scans usually have.


@dataclass(frozen=True)
class Estimate:
    """This is a photo's estimated height, before the artist's depth is applied."""

    heights: Plane
    """They have the photo's size, lie about 0, and are in pixels of the small copy."""
    reach: float
    """Nearly all of them lie within this, either way."""
    notes: tuple[str, ...]


def estimated(colour: Image, light: float | str, wrap: Wrap, progress: Progress) -> Estimate:
    """Return the height of a photo: a filter of its colours, with the shapes of any stones added.

    `light` is the option of that name: where the sun was in degrees, "auto" to guess that, or "none".
    """
    zoom = math.sqrt(colour.shape[0] * colour.shape[1]) / SMALL_SIDE
    colour, noise = without_blocks(colour)
    small = resized(colour, [max(8, round(n / zoom)) for n in colour.shape[:2]], wrap, sharp=True)
    tones = tones_of(small)
    mixes = find_mixes(tones, wrap, noise / max(zoom, 1))
    tone, sunlight = mixed(tones, mixes.height), mixed(tones, mixes.sunlight)
    sun = 0j if light == "none" else guessed_sun(sunlight, wrap) if isinstance(light, str) else _toward(light)
    progress.report(0.25)
    fitted = fitted_filter(tone, sun)
    rough = filtered(tone, sunlight if sun else None, fitted, 1, wrap)
    exemplar = stacked([Material(small)], [np.ones(small.shape[:2], bool)])
    joints = mixed(tones, mixes.joints)
    stones = find_stones(
        Description(exemplar, joint_cue=-joints if mixes.line_evidence > 1 else None), joints, rough, wrap
    )
    progress.report(0.6)
    heights = rough
    if small.shape != colour.shape:
        planes = _at_full_size(colour, [mixes.height, mixes.sunlight][: 2 if sun else 1])
        heights = filtered(planes[0], planes[1] if sun else None, fitted, zoom, wrap)
    if stones:
        heights = heights * np.float32(stones.gain) + smoothly_resized(stones.offset, heights.shape, wrap)
    contrast = float((blurred(tones, 0.7, wrap) - blurred(tones, 7, wrap)).std(axis=(0, 1)).max())
    heights *= np.float32(_PIXELS_DEEP * (1 if stones else math.tanh(contrast / (_FAINT + noise))))
    reach = _REACH * float(resized(heights, small.shape).std(dtype=np.float64)) + _LEAST_REACH
    return Estimate(heights, reach, _notes(sun if light == "auto" else None, stones, mixes))


def _notes(guess: complex | None, stones: Stones | None, mixes: Mixes) -> tuple[str, ...]:
    """Return sentences that tell the artist what was decided, and any `guess` at the sun."""
    notes = []
    if guess is not None:
        notes.append(f"Guessed that the light came from {math.degrees(np.angle(guess)) % 360:.0f}°.")
    if stones:
        notes.append(f"Sank the joints, and {'rounded the stones' if stones.are_round else 'kept the faces flat'}.")
    elif mixes.is_pale_low:
        notes.append("Took the pale lines to lie low.")
    return tuple(notes)


def smoothly_resized(plane: Plane, shape: tuple[int, ...], wrap: Wrap) -> Plane:
    """Return the plane at another size, with no kinks between its pixels, which normals would show as a grid."""
    zoom = shape[0] / len(plane)
    return blurred(resized(plane, shape, wrap), 0.4 * zoom, wrap) if zoom > 1 else resized(plane, shape, wrap)


def _toward(degrees: float) -> complex:
    """Return a unit vector at this angle, as right + i up."""
    return complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))


def _at_full_size(colour: Image, mixes: list[Vector]) -> list[Plane]:
    """Return each mix of the photo's `tones_of`, which are worked out in strips to save memory."""
    planes = [np.empty(colour.shape[:2], np.float32) for _ in mixes]

    def mix(top: int, bottom: int) -> None:
        """Write some rows of each plane."""
        tones = tones_of(colour[top:bottom])
        for plane, weights in zip(planes, mixes, strict=True):
            plane[top:bottom] = mixed(tones, weights)

    by_rows(mix, colour.shape)
    return planes
