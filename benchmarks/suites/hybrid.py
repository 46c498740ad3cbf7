"""Hybrid and Grow's method `pixels`: novelty, sharpness and depth, and time and memory beside G'MIC."""

import tempfile
from functools import partial
from itertools import combinations

import cv2
import numpy as np
from pictures.hybrid import pots

import texloom

from . import gmic, peak_megabytes, report, sample, scores, seconds, textures


def run() -> None:
    families = {
        f.name: [texloom.read(p) for p in sorted(f.glob("*.png"))] for f in sorted(sample("families").iterdir())
    }
    gains = [_quality(name, parents) for name, parents in {**families, "pots": pots(256)}.items()]
    report("Depth 8 over depth 1, geometric mean", float(np.exp(np.log(gains).mean())), at_most=1)
    _speed(families["smileys"])
    grown = [(s, texloom.grow(s, method="pixels", size=1024)) for s in map(texloom.read, textures())]
    scored = [scores(*pair) for pair in grown]
    report(f"pixels: worst texture of {len(scored)} samples", max(s["texture"] for s in scored), at_most=0.08)
    report("pixels: median seam", float(np.median([s["seam"] for s in scored])), at_most=1.2)


def _quality(name: str, parents: list[texloom.Material]) -> float:
    """Returns how much a deep descriptor lowers the misfit."""
    old, new = ([_on_grey(m) for m in group] for group in (parents, texloom.hybrid(parents, count=16)))
    nearest = min(_changed(a, b) for a in new for b in old)
    report(f"{name}: least share of pixels unlike a parent, %", nearest, at_least=0.1)
    report(f"{name}: the same between two of 16 hybrids", min(_changed(*p) for p in combinations(new, 2)), at_least=0.1)
    report(f"{name}: sharpness over the parents'", _sharpness(new) / _sharpness(old), at_least=0.9)
    deep, shallow = (
        _strangeness([_on_grey(m) for m in texloom.hybrid(parents, count=16, depth=depth, recolour=False)], old)
        for depth in (8, 1)
    )
    report(f"{name}: misfit of patches to the parents', depth 8 over depth 1", deep / shallow)
    return deep / shallow


def _speed(parents: list[texloom.Material]) -> None:
    source = sample("composite/lichen_rock.png")
    unit = gmic(source, 1024, 1024)[0]
    report("G'MIC at 1024², seconds", unit)
    fresh = [texloom.Material(dict(parent), parent.depths, "unseen") for parent in parents]
    report("Analysing six 256² images, times that", seconds(partial(texloom.hybrid, fresh), 1) / unit, at_most=3)
    report("Each hybrid, times that", seconds(partial(texloom.hybrid, fresh, count=16), 1) / 16 / unit, at_most=0.1)
    with tempfile.TemporaryDirectory() as folder:
        for pot in pots(1024):
            texloom.write(pot, folder)
        report("Peak memory for six 1024² map sets, MB", peak_megabytes(f"texloom.hybrid({folder!r})"), at_most=2000)
    taken = seconds(partial(texloom.grow, source, method="pixels", size=2048), 1)
    report("pixels from 512² to 2048², over G'MIC's time", taken / gmic(source, 2048, 2048)[0], at_most=1)


def _on_grey(material: texloom.Material) -> np.ndarray:
    return 0.5 + (material["color"] - 0.5) * material.get("alpha", 1)


def _changed(a: np.ndarray, b: np.ndarray) -> float:
    return 100 * float((np.abs(a - b).max(axis=2) > 0.1).mean())


def _sharpness(images: list[np.ndarray]) -> float:
    """The share of all slopes that is lost to a slight blur."""
    sharp, soft = (
        sum(np.square(np.diff(image, axis=axis)).sum() for image in group for axis in (0, 1))
        for group in (images, [cv2.GaussianBlur(image, (0, 0), 1) for image in images])
    )
    return float(1 - soft / sharp)


def _strangeness(images: list[np.ndarray], parents: list[np.ndarray], side: int = 12) -> float:
    """The mean squared distance from a patch to the parents' nearest, at half size."""

    def patches(group: list[np.ndarray], every: int) -> np.ndarray:
        greys = (cv2.pyrDown(image.mean(axis=2)) for image in group)
        windows = (np.lib.stride_tricks.sliding_window_view(grey, (side, side))[::every, ::every] for grey in greys)
        found = np.concatenate([each.reshape(-1, side**2) for each in windows])
        return found[found.std(axis=1) > 0.02]

    known = patches(parents, 1)
    lengths = np.square(known).sum(axis=1)
    parts = np.array_split(patches(images, side), 16)
    return float(np.mean([((lengths - 2 * p @ known.T).min(axis=1) + np.square(p).sum(axis=1)).mean() for p in parts]))
