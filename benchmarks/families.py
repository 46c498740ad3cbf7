"""Drawn families of cartoons, and whether a hybrid of any family is torn."""

from collections.abc import Sequence

import cv2
import numpy as np
from scipy import spatial

import texloom

from .samples import rgb

INK, GLASS = (0.1, 0.1, 0.12), (0.3, 0.65, 0.95)
"""Of the animals' eyes, and of the houses' windows."""
_SIDE, _ZOOM = 256, 4  # Shapes are drawn this much larger, and averaged.
_COATS = (0.95, 0.75, 0.3), (0.7, 0.4, 0.3), (0.92, 0.92, 0.9), (0.95, 0.6, 0.7), (0.55, 0.6, 0.65), (0.9, 0.5, 0.2)
_TRIMS = (0.5, 0.25, 0.15), (0.85, 0.2, 0.25), (0.35, 0.4, 0.45)
_FLAT, _FOREIGN = 0.04, 0.08  # the step within a part, and the distance of a muddy colour from all of the parents'
_STEP, _TEAR = 0.08, 0.02  # A join shows where the colour steps by so much, and is a tear from this share of the side.
_MUDDY = 0.01  # of the flat pixels


class _Pen:
    """Draws in shares of the side, with x from the middle, and mirrors what it draws."""

    def __init__(self) -> None:
        self._pixels = np.zeros((_SIDE * _ZOOM,) * 2 + (4,), np.float32)

    def polygon(self, corners: Sequence[Sequence[float]] | np.ndarray, colour: Sequence[float]) -> None:
        for flip in (1, -1):
            points = (np.array(corners) * [flip, 1] + [0.5, 0]) * len(self._pixels)
            cv2.fillPoly(self._pixels, [np.rint(points - 0.5).astype(np.int32)], (*colour, 1))

    def oval(self, x: float, y: float, across: float, down: float, colour: Sequence[float]) -> None:
        angles = np.linspace(0, 2 * np.pi, 90)
        self.polygon(np.column_stack([x + across * np.cos(angles), y + down * np.sin(angles)]), colour)

    def box(self, left: float, top: float, right: float, bottom: float, colour: Sequence[float]) -> None:
        self.polygon([(left, top), (right, top), (right, bottom), (left, bottom)], colour)

    def material(self, side: int) -> texloom.Material:
        pixels = cv2.resize(self._pixels, (side, side), interpolation=cv2.INTER_AREA)
        return texloom.Material({"color": pixels[..., :3] / pixels[..., 3:].clip(1e-6), "alpha": pixels[..., 3]})


def animals(seed: int = 0, side: int = _SIDE) -> list[texloom.Material]:
    """Six heads of unlike shapes, each with two ears, two eyes and a muzzle."""
    random, family = np.random.default_rng(seed), []
    for index, coat in enumerate(_COATS):
        pen, trim = _Pen(), _TRIMS[index % 3]
        width, height, eyes, muzzle = random.uniform((0.3, 0.3, 0.46, 0.1), (0.44, 0.37, 0.56, 0.18))
        x, y = 0.62 * width, 0.58 - 0.85 * height
        for size, colour in ((1.0, coat), (0.5, trim)):
            if index % 3:
                pen.oval(x, y - 0.04, size * 0.15 / (index % 3), size * 0.14, colour)
            else:
                pen.polygon(np.array([(-0.16, 0.12), (0.1, -0.2), (0.12, 0.18)]) * size + [x, y], colour)
        pen.oval(0, 0.58, width, height, coat)
        pen.oval(0.4 * width, eyes, 0.03, 0.03 + 0.01 * (index % 3), INK)
        pen.oval(0, 0.74, muzzle, 0.09, (1, 0.88, 0.7) if index % 2 else trim)
        pen.oval(0.045 * (index // 3), 0.73, 0.05 - 0.025 * (index // 3), 0.03, (0.8, 0.1, 0.5))
        family.append(pen.material(side))
    return family


def houses(seed: int = 0, side: int = _SIDE) -> list[texloom.Material]:
    """Six houses of unlike widths, roofs and numbers of windows."""
    random, family = np.random.default_rng(seed), []
    for index, wall in enumerate(_COATS):
        pen, trim, columns, rows = _Pen(), _TRIMS[index % 3], 2 + index % 3, 2 + index // 3
        width, top = random.uniform((0.28, 0.2), (0.42, 0.32))
        pen.box(0, top, width, 0.95, wall)
        ridge = (0, 0.6 * width, width + 0.04)[index % 3]
        pen.polygon(
            [(0, top), (width + 0.04, top), (ridge, top - 0.16 + 0.2 * ridge), (0, top - 0.16 + 0.2 * ridge)], trim
        )
        across, down = 1.8 * width / columns, (0.74 - top) / rows
        for x in (np.arange(columns) - (columns - 1) / 2) * across:
            for y in top + 0.02 + (np.arange(rows) + 0.5) * down:
                pen.box(x - 0.28 * across, y - 0.3 * down, x + 0.28 * across, y + 0.3 * down, GLASS)
        pen.box(0, 0.82, 0.05 + 0.04 * (index % 2), 0.95, trim)
        family.append(pen.material(side))
    return family


def tagged(parents: Sequence[texloom.Material]) -> list[texloom.Material]:
    """With a faint map that tells which parent a pixel came from."""
    return [
        texloom.Material({**parent, "metallic": np.full(parent.shape, 1e-3 * index)})
        for index, parent in enumerate(parents)
    ]


def second_share(hybrid: texloom.Material) -> float:
    """Of a hybrid of tagged parents: how much of it comes from the one that gives the second most."""
    tags = np.rint(hybrid["metallic"] * 1e3).astype(int)
    areas = np.bincount(tags.ravel(), hybrid.get("alpha", np.ones(tags.shape)).ravel(), 2)
    return float(np.sort(areas)[-2] / areas.sum())


def is_torn(hybrid: texloom.Material, parents: Sequence[texloom.Material]) -> bool:
    """Of a hybrid of tagged parents: whether an edge runs along a join, or it has colours that no parent has.

    That is strict: a storey that ends neatly at a join counts too.
    """
    alpha = hybrid.get("alpha", np.ones((*hybrid.shape, 1), np.float32))
    slopes = np.stack(np.gradient(cv2.GaussianBlur(np.dstack([rgb(hybrid) * alpha, alpha]), (0, 0), 0.6), axis=(0, 1)))
    tags = np.rint(hybrid["metallic"][..., 0] * 1e3)
    joins = (np.diff(tags, axis=0, append=tags[-1:]) != 0) | (np.diff(tags, axis=1, append=tags[:, -1:]) != 0)
    normals = np.stack(np.gradient(cv2.GaussianBlur(tags, (0, 0), 1.5)))[:, joins, None]
    normals /= np.hypot(*normals) + 1e-9
    across, whole = (
        np.abs((slopes[:, joins] * normals).sum(axis=0)).max(axis=1),
        np.hypot(*slopes[:, joins]).max(axis=1),
    )
    shown = np.count_nonzero((2.5 * across > _STEP) & (across > 0.9 * whole))
    known = np.unique(np.vstack([_flat_colours(parent) for parent in parents]).round(2), axis=0)
    distances, _ = spatial.KDTree(known).query(_flat_colours(hybrid))
    return bool(shown > _TEAR * len(tags) or np.mean(distances > _FOREIGN) > _MUDDY)


def _flat_colours(material: texloom.Material) -> np.ndarray:
    colour = np.ascontiguousarray(rgb(material))
    flat = cv2.morphologyEx(colour, cv2.MORPH_GRADIENT, np.ones((3, 3))).max(axis=2) < _FLAT
    return colour[flat & (material.get("alpha", np.ones((1, 1, 1)))[..., 0] > 0.9)][::7]
