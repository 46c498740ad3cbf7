"""Augment: colour and tone on real photos, and time and memory beside G'MIC's patch-based synthesis."""

import time
from functools import partial
from itertools import count

import cv2
import numpy as np
from skimage.color import rgb2lab

import texloom

from . import gmic, peak_megabytes, report, sample, seconds

_SIZE, _LARGE = (1500, 1000), (6000, 4000)
_TEXTURES = ("stochastic/bark.png", "directional/wood_grain.png", "stochastic/sand.png")
_TONE_SIGMA = 16


def run() -> None:
    _colour_and_tone()
    photo, bark = sample("photos/fig_still_life.jpg"), sample(_TEXTURES[0])
    image, texture = cv2.resize(texloom.read(photo)["color"], _SIZE), texloom.read(bark)
    peer = gmic(bark, *_SIZE)[0]
    # Each run gets another image, so that it finds nothing remembered.
    shifts = count()
    fresh = seconds(lambda: texloom.augment(np.roll(image, next(shifts), axis=1), texture))
    texloom.augment(image, texture)
    again = seconds(partial(texloom.augment, image, texture, strength=0.2))
    report("G'MIC, 1.5 megapixels, seconds", peer)
    report("Augment, 1.5 megapixels, seconds", fresh, at_most=peer)
    report("A new strength, seconds", again, at_most=peer / 5)

    large = f"cv2.resize(texloom.read({str(photo)!r})['color'], {_LARGE})"
    start = time.perf_counter()
    peak = peak_megabytes(f"import cv2\ntexloom.augment({large}, {str(bark)!r})")
    report("24 megapixels: time over that of 1.5", (time.perf_counter() - start) / fresh, at_most=16)
    report("24 megapixels: peak memory, MB", peak, at_most=4000)


def _colour_and_tone() -> None:
    unchanged, chromas, tones, middles = [], [], [], []
    for photo in map(texloom.read, sorted(sample("photos").iterdir())):
        before = rgb2lab(photo["color"])
        middle = _tone((np.abs(before[..., 0] - 50) > 32).astype(np.float32)) < 0.01
        for texture in map(sample, _TEXTURES):
            after = rgb2lab(texloom.augment(photo, texture, strength=0.1)["color"])
            unchanged.append(np.abs(texloom.augment(photo, texture, strength=0)["color"] - photo["color"]).max())
            chromas.append(np.linalg.norm((after - before)[..., 1:], axis=2).mean())
            moved = np.abs(_tone((after - before)[..., 0]))
            tones.append(moved.mean())
            middles.append(moved[middle].mean())
    report("Strength 0: largest difference from the input", max(unchanged), at_most=0)
    report(f"Strength 0.1, worst of {len(chromas)}: mean move of chroma, Lab units", max(chromas), at_most=1.5)
    report("Mean move of large-scale tone in the mid-tones, Lab units", max(middles), at_most=0.5)
    report("The same with highlights and shadows, which make room", max(tones))


def _tone(lightness: np.ndarray) -> np.ndarray:
    return cv2.GaussianBlur(lightness, (0, 0), _TONE_SIGMA)
