"""Covering a result with a sample's whole elements."""

import math
from dataclasses import dataclass
from functools import partial

from ...analysis.exemplar import ExemplarAtlas
from ...core.limits import require_few_patches
from ...core.material import Material
from ...core.progress import Progress
from ...core.wrap import Wrap
from ...imaging.randomness import stream
from ..applier import apply
from ..mosaic import Below, Mosaic, sketch_step
from .ground import Ground
from .packing import pack
from .placing import rigid_spots, warped_spots
from .scattering import scatter
from .shapes import Placement, Shapes
from .space import Torus

_ELEMENT_BYTES = 4000  # What an element takes while it is packed. More refuses jobs that would fit.


@dataclass(frozen=True)
class Laying:
    exemplar: ExemplarAtlas
    shape: tuple[int, int]
    wrap: Wrap
    shapes: Shapes
    ground: Ground | None
    """What loose elements lie on. Without it they are packed."""

    def render(self, seed: int, progress: Progress) -> Material:
        return self._laid(seed, 1, progress)

    def sketch(self, seed: int, progress: Progress) -> Material:
        """The main map of the same result, smaller."""
        return self._laid(seed, sketch_step(self.shape, self.exemplar), progress)

    def _laid(self, seed: int, step: int, progress: Progress) -> Material:
        shapes, ground, random = self.shapes, self.ground, stream(seed, "elements")
        # A result that need not tile is part of a larger torus.
        margin = math.ceil(shapes.elements.width)
        height, width = (n if wraps else n + margin for n, wraps in zip(self.shape, self.wrap, strict=True))
        require_few_patches(height * width / shapes.mean_area * (ground.density if ground else 1), _ELEMENT_BYTES)
        shape, exemplar = (round(self.shape[0] / step), round(self.shape[1] / step)), self.exemplar.sketched(step)

        below, torus = None, Torus((height, width))
        if ground:
            below = Below(partial(ground.grown, self.shape, self.wrap, seed, step), ground.exemplar.material)
            chosen = scatter(shapes, torus, ground.density, ground.gap, random, progress.part(0, 0.3))
            placement = Placement(torus.size, torus.centres, chosen)
            spots = rigid_spots(shapes, placement, ground.owners, ground.cover, ground.halo, shape, step)
        else:
            chosen, cells = pack(shapes, torus, random, progress.part(0, 0.3))
            spots = warped_spots(shapes, Placement(torus.size, torus.centres, chosen), cells, shape, step)
        mosaic = Mosaic(spots, shapes.rotations_of(chosen), self.wrap, below)
        return apply(mosaic, exemplar, progress.part(0.4, 1))
