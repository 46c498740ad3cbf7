"""The synthesizer that fills a flat result with an exemplar's whole elements."""

import math
from dataclasses import dataclass

from ...analysis.exemplar import ExemplarAtlas
from ...core.limits import require_few_patches
from ...core.progress import SILENT, Progress
from ...core.wrap import Wrap
from ...imaging.randomness import stream
from ..rendering.layout import Layout, Synthesizer, sketch_step
from ..rendering.levelling import Levelling
from .coordinates import rigid_map, warped_map
from .ground import Ground
from .packing import pack
from .scattering import scatter
from .shapes import Arrangement, Shapes
from .space import Torus

_ELEMENT_BYTES = 4000  # What an element takes while it is packed. More refuses jobs that would fit.
_LEVELLED_JOINT = 0.045  # Of an element's width: the scale at which its joint's tone is levelled. More tints its face.
_LEVELLED_HALO = 0.7  # The same for the ground round a loose one, as a share of its halo.


@dataclass(frozen=True)
class ElementSynthesizer(Synthesizer):
    """A sample's elements, ready to be packed edge to edge or scattered on a ground."""

    exemplar: ExemplarAtlas
    shape: tuple[int, int]
    wrap: Wrap
    shapes: Shapes
    ground: Ground | None
    """Loose elements lie on this. Without it they are packed."""

    @property
    def levelling(self) -> Levelling:
        """Return the scales at which the rims of the elements are levelled."""
        scale = _LEVELLED_HALO * self.ground.halo if self.ground else _LEVELLED_JOINT * self.shapes.elements.width
        return Levelling(scale, scale)

    def count_on(self, area: float) -> float:
        """Return about how many elements lie on this many square pixels."""
        return area / self.shapes.mean_area * (self.ground.density if self.ground else 1)

    def lay_out(self, seed: int, progress: Progress = SILENT, *, sketch: bool = False) -> Layout:
        """Return the layout of a seed's elements, with the ground as its background if they are loose."""
        step = sketch_step(self.shape, self.exemplar) if sketch else 1
        shape, exemplar = (round(self.shape[0] / step), round(self.shape[1] / step)), self.exemplar.sketched(step)
        shapes, ground, torus, random = self.shapes, self.ground, self._torus(), stream(seed, "elements")
        levelling = self.levelling.scaled(1 / step)
        if not ground:
            chosen, cells = pack(shapes, torus, random, progress.part(0, 0.7))
            coordinates = warped_map(
                shapes, Arrangement(torus.size, torus.centres, chosen), cells, shape, self.wrap, step
            )
            return Layout(exemplar, coordinates, levelling, has_elements=True)
        chosen = scatter(shapes, torus, ground.density, ground.gap, random, progress.part(0, 0.3))
        coordinates = rigid_map(shapes, Arrangement(torus.size, torus.centres, chosen), ground, shape, self.wrap, step)
        below = ground.lay_out(self.shape, self.wrap, seed, progress.part(0.4, 1), sketch=step > 1)
        return Layout(
            exemplar, coordinates, levelling, background=below, bare=ground.exemplar.material, has_elements=True
        )

    def _torus(self) -> Torus:
        """Return the torus to arrange the elements on. A result that need not tile is part of a larger one."""
        margin = math.ceil(self.shapes.elements.width)
        height, width = (n if wraps else n + margin for n, wraps in zip(self.shape, self.wrap, strict=True))
        require_few_patches(self.count_on(height * width), _ELEMENT_BYTES)
        return Torus((height, width))
