"""The directions in which an image tiles."""

from .option_types import Choice

Wrap = tuple[bool, bool]
"""Whether an image wraps around vertically and horizontally, in numpy's order of axes."""

NO_WRAP: Wrap = (False, False)

WRAPS: dict[str, Wrap] = {"both": (True, True), "x": (False, True), "y": (True, False), "none": (False, False)}

TILING = Choice(
    {
        "both": "Tiles in both directions",
        "x": "Tiles from left to right",
        "y": "Tiles from top to bottom",
        "none": "Need not tile",
    }
)


def periods_of(shape: tuple[int, ...], wrap: Wrap) -> tuple[int, int]:
    """Return the length of each axis that wraps, and 0 for one that does not."""
    return shape[0] if wrap[0] else 0, shape[1] if wrap[1] else 0
