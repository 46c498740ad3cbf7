"""Finding where a sample's stones, bricks or leaves lie."""

from dataclasses import dataclass

from ..core.material import Array


@dataclass(frozen=True)
class Bodies:
    """Where the stones, bricks or leaves are. Seams avoid them, and patches are matched by them."""

    name: str
    """Tells this way of finding them from others, on one sheet."""
    depth: Array
    """At any resolution: 0 in the gaps, rising to 1 inside a body."""
    weight: float
    """How much they count in a match, where 1 is as much as all the maps together."""
    toll: float
    """What a seam pays for cutting through one, as a share of what a mismatch of that depth would cost."""
    are_sure: bool = False
    """They are known and not guessed, so even where a patch borders nothing yet, its edge goes round them."""
