"""Laying an exemplar's whole bricks anew, in courses that fit the result."""

from typing import cast

import numpy as np

from ...analysis.lattices.courses import Wall
from ...core.arrays import Records
from ...core.wrap import Wrap
from ...imaging.randomness import stream
from ..rendering.levelling import Levelling
from .bond import lay_bricks
from .rectangles import Paving, transposed

_LEVELLED = 0.05  # Of a course: the scale at which the mortar's tone is levelled. More tints the bricks.
_SLACK = 0.05  # Of a course, by which a rough joint's width may change. More keeps more bricks sharp, and loses joints.


def fit_wall(wall: Wall, shape: tuple[int, int], wrap: Wrap) -> Paving | None:
    """Return a paving of the wall's bricks for a result of this shape, or None if it has no room for a few."""
    along, height = np.s_[:: -1 if wall.is_vertical else 1], wall.course_height
    horizontal_shape, horizontal_wrap = cast(tuple[int, int], shape[along]), cast(Wrap, wrap[along])
    if horizontal_shape[0] < 2 * height or horizontal_shape[1] < 2.5 * np.median(wall.bricks.whole["length"]):
        return None

    def plan(seed: int) -> Records:
        laid = lay_bricks(wall.bricks, height, horizontal_shape, horizontal_wrap, stream(seed, "bricks"))
        if not wall.is_exact:
            _unstretch(laid, _SLACK * height)
        return transposed(laid) if wall.is_vertical else laid

    levelling = None if wall.is_exact else Levelling(_LEVELLED * height, _LEVELLED * height)
    return Paving(wall.exemplar, shape, wrap, plan, levelling, has_elements=True, has_courses=not wall.is_vertical)


def _unstretch(laid: Records, slack: float) -> None:
    """Make the `RECTANGLE`s that are stretched by less than `slack` pixels into whole-pixel copies, in place.

    A rough joint may be a little wider or narrower, and then its bricks stay as sharp as they were.
    """
    sizes = (laid["end"] - laid["start"]) * np.sign(laid["size"])
    sources, starts = laid["source"] + (laid["size"] - sizes) / 2, laid["start"] * np.sign(sizes)
    is_near = np.abs(sizes - laid["size"]) < slack
    laid["source"][is_near], laid["size"][is_near] = (starts + np.rint(sources - starts))[is_near], sizes[is_near]
