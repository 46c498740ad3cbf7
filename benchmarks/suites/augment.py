"""Augment: colour and tone on real photos, and time and memory beside G'MIC's patch-based synthesis."""

import itertools
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np
from skimage.color import rgb2lab

import texloom

from ..costs import fresh_cost, seconds
from ..figures import Figure
from ..peers import gmic_seconds
from ..samples import SampleSet, preferred, rgb

_SIZE, _LARGE = (1500, 1000), (6000, 4000)
_TEXTURES = "bark", "wood_grain", "sand"  # coarse, directional and fine
_TONE_SIGMA = 16  # px, the width of the coarsest detail that Augment adds
_MID_TONES = 18, 82  # Lab lightness. Beyond these, tone is moved on purpose, to make room for the detail.
_CLEAR = 0.01  # the share of highlights and shadows nearby that a mid-tone may have


def quality(samples: SampleSet) -> Iterator[Figure]:
    textures = dict.fromkeys(preferred(samples.textures, stem) for stem in _TEXTURES)
    unchanged, chromas, tones, mid_tones = [], [], [], []
    for path, texture in itertools.product(samples.photos, textures):
        photo = rgb(texloom.read(path))
        unchanged.append(np.abs(texloom.augment(photo, texture, strength=0)["color"] - photo).max())
        before = rgb2lab(photo)
        change = rgb2lab(texloom.augment(photo, texture, strength=0.1)["color"]) - before
        chromas.append(np.linalg.norm(change[..., 1:], axis=2).mean())
        moved = np.abs(_tone(change[..., 0]))
        tones.append(moved.mean())
        middle = _tone(before[..., 0] != before[..., 0].clip(*_MID_TONES)) < _CLEAR
        mid_tones.append(moved[middle].mean() if middle.any() else 0)
    yield Figure("Strength 0: largest difference from the input", max(unchanged), at_most=0)
    yield Figure(f"Strength 0.1, worst of {len(chromas)}: mean move of chroma, Lab units", max(chromas), at_most=1.5)
    yield Figure("Mean move of large-scale tone in the mid-tones, Lab units", max(mid_tones), at_most=0.5)
    yield Figure("The same with highlights and shadows, which make room", max(tones))


def speed(samples: SampleSet) -> Iterator[Figure]:
    photo = rgb(texloom.read(preferred(samples.photos, "fig_still_life")))
    path = preferred(samples.textures, _TEXTURES[0])
    image, texture = cv2.resize(photo, _SIZE), texloom.read(path)
    peer = gmic_seconds(path, *_SIZE)
    yield Figure(f"G'MIC, {path.stem} to 1.5 megapixels: seconds", peer)
    shifts = itertools.count()  # Each run gets another image, so that it finds nothing remembered.
    first = seconds(lambda: texloom.augment(np.roll(image, next(shifts), axis=1), texture))
    yield Figure("1.5 megapixels, over G'MIC's time", first / peer, at_most=1)
    again = seconds(partial(texloom.augment, image, texture, strength=0.2))
    yield Figure("A new strength, over G'MIC's time", again / peer, at_most=0.2)

    large = fresh_cost(
        partial(texloom.augment, cv2.resize(photo, _LARGE), texture), warm_up=partial(texloom.augment, photo, texture)
    )
    yield Figure("24 megapixels: time over that of 1.5", large.seconds / first, at_most=16)
    yield Figure("24 megapixels: peak MB", large.peak_megabytes, at_most=4000)


def _tone(values: np.ndarray) -> np.ndarray:
    return cv2.GaussianBlur(values.astype(np.float32), (0, 0), _TONE_SIGMA)
