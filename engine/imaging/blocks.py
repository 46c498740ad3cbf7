"""Deblocking: taking out the steps between a JPEG's blocks."""

import numpy as np

from ..core.arrays import Image
from .resample import blurred

_BLOCK = 8
_FEWEST = 6  # Blocks along a side. Fewer cannot be told from a picture's own edges.
_PLAIN = 1.06  # The steps between blocks over those within them, in a clean picture. Less also smooths that.
_LINES = 256  # So many lines are measured. More see fainter blocks.
_LARGEST = 3.0  # Over the usual step. More also softens real edges that lie between two blocks.
_RINGING = 1.6  # The blur for the ringing within the worst blocks, in pixels. More takes their true grain too.
_SHARES = np.array([1, 3, 6, 10, -10, -6, -3, -1], np.float32) / 24  # Of a step, for the pixels on its two sides.


def without_blocks(image: Image) -> tuple[Image, float]:
    """Return the image with the steps between its 8 px blocks smoothed, and how much they exceeded its own steps.

    The grid may have any phase, as in a cropped photo. If there is none, the same image and 0 are returned.
    """
    noise = excess = 0.0
    for axis in (0, 1):
        lines = image.swapaxes(0, axis)
        if len(lines) < _FEWEST * _BLOCK:
            continue
        # Each step, less what its neighbours lead one to expect.
        kinks = np.abs(np.diff(lines[:, :: max(1, lines.shape[1] // _LINES)].mean(axis=2), 3, axis=0)) / 2
        kinks = np.minimum(kinks, 4 * kinks.mean()).mean(axis=1)
        usual = np.array([np.median(kinks[phase::_BLOCK]) for phase in range(_BLOCK)])
        phase, within = int(usual.argmax()), float(np.median(usual))
        if usual[phase] > _PLAIN * within:
            image = image if noise else image.copy()
            noise = max(noise, float(usual[phase]) - within)
            excess = max(excess, 1 - within / float(usual[phase]))
            _spread(image.swapaxes(0, axis), phase + 2, float(usual[phase]), 1 - (within / usual[phase]) ** 2)
    return (blurred(image, _RINGING * excess) if excess > 0.2 else image), noise


def _spread(lines: Image, first: int, usual: float, share: float) -> None:
    """Spread the step at each border between blocks over eight lines, in place.

    `first` is a line that starts a block, `usual` is the size of a usual step, and `share` is how much of each to
    remove.
    """
    starts = np.arange(first if first >= 4 else first + _BLOCK, len(lines) - 3, _BLOCK)
    steps = 1.5 * (lines[starts] - lines[starts - 1]) - 0.5 * (lines[starts + 1] - lines[starts - 2])
    steps = steps.clip(-_LARGEST * usual, _LARGEST * usual) * np.float32(share)
    for offset, part in enumerate(_SHARES, -4):
        lines[starts + offset] += part * steps
