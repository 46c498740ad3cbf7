"""Drawn cobbles and pebbles, the elements that are found in them, and what Grow makes of those."""

import texloom
from benchmarks import kinds

from . import save
from .samples import gravel

_SIDE = 288


def draw() -> None:
    rows, grit = [], 0.7 + 0.6 * gravel()["color"][:_SIDE, :_SIDE]
    for drawn in (kinds.cobbles(2, _SIDE), kinds.pebbles(3, _SIDE)):
        sample = ((0.6 * drawn.mean(axis=2, keepdims=True) + 0.4 * drawn) * grit * (0.95, 0.9, 0.82)).clip(0, 1)
        grown = texloom.grow(sample, size=(2 * _SIDE, _SIDE), method="elements")
        rows.append({"Sample": sample, "Found": texloom.inspect(sample, method="elements")["outlines"], "Grown": grown})
    save("elements", *rows)
