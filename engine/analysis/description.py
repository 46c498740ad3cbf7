"""The one description of an exemplar, which Grow, Cover, Mend, Relief and Endless all read."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..core.arrays import Image, Plane
from .elements.finding import Elements, best_segmentation, is_confident, trace_elements
from .elements.segmentation import Segmentation
from .energy import BandEnergy, band_energy
from .exemplar import ExemplarAtlas
from .guides import byte_guide
from .lattices.courses import Wall, brick_labels, find_wall
from .lattices.fitting import find_lattice
from .lattices.lattice import Lattice, shared_lattices
from .lines import Line, find_lines
from .stripes import has_stripes
from .traits import Traits, read_traits

_GUIDING = 0.16  # The confidence from which seams follow outlines. Less winds them round the blotches of plain ground.
_PLAIN_PATTERN = 0.4  # The regularity from which stripes are taken to repeat. Less makes unlike stripes alike.
_FEWEST_ELEMENTS = 6  # Fewer are seen to repeat, however they are warped.
_LEAST_WHOLE = 0.15  # Of a packed sample, in whole elements. Less lets a few small ones stand for all of it.
_CONFIDENT_LOOSE = 0.45  # Less takes patches of moss or paint for pebbles.
_CLEAN = 0.6  # From this confidence a segmentation is preferred to courses of bricks. Less lets stains pass for bricks.
_COURSES = 0.35  # The confidence of bricks that were found course by course.
_PROVEN = 0.1  # What a pattern, or elements that could be laid whole, add to the confidence in their outlines.
_descriptions: WeakKeyDictionary[ExemplarAtlas, "Description"] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Description:
    """An exemplar's lattice, elements, lines and direction, and how sure each is.

    Each part is worked out when it is first read, so a tool pays only for what it asks. Get one from `describe`.
    """

    exemplar: ExemplarAtlas
    original: "Description | None" = None
    """Of the exemplar that this one was retouched from. That one's lattices and segmentation still hold."""
    joint_cue: Plane | None = None
    """A map that the caller knows to be high along the joints. It is one more cue for the segmentation."""

    @cached_property
    def guide(self) -> Image:
        """Return the leading principal components of all maps, as `(height, width, 4)` bytes."""
        return byte_guide(self.exemplar.material, self.exemplar.usable)

    @cached_property
    def energy(self) -> BandEnergy:
        """Return how much detail there is at each of four scales, and where."""
        return band_energy(self.exemplar.material, self.exemplar.usable)

    @cached_property
    def rough_traits(self) -> Traits:
        """Return the size and direction of its elements by the spectrum alone, which is quicker than `traits`."""
        exemplar = self.exemplar
        return read_traits(exemplar.material, exemplar.usable, self.guide, exemplar.side, len(exemplar.boxes))

    @cached_property
    def traits(self) -> Traits:
        """Return the size and direction of its elements, by their outlines where those are sure enough."""
        found, exemplar = self.segmentation, self.exemplar
        if found and found.confidence >= _GUIDING and (not found.is_loose or is_confident(found)):
            return self.rough_traits.with_segmentation(found, len(exemplar.usable) / len(found.labels), exemplar.side)
        return self.rough_traits

    @cached_property
    def lattices(self) -> list[Lattice]:
        """Return a lattice for each sample, or none unless they are all the same regular pattern."""
        if self.original:
            return self.original.lattices
        usable = self.exemplar.usable
        return shared_lattices([find_lattice(self.guide[box.place], usable[box.place]) for box in self.exemplar.boxes])

    @cached_property
    def has_stripes(self) -> bool:
        """Return whether it is made of stripes that cross it, one way or both ways."""
        return has_stripes(self.guide)

    @property
    def has_irregular_stripes(self) -> bool:
        """Return whether it is made of whole stripes that do not plainly repeat."""
        repeats = any(lattice.regularity >= _PLAIN_PATTERN for lattice in self.lattices)
        return not repeats and bool(self.exemplar.usable.all()) and self.has_stripes

    @property
    def is_pattern(self) -> bool:
        """Return whether it has a lattice or stripes, which must stay in line."""
        return bool(self.lattices) or self.has_stripes

    @cached_property
    def wall(self) -> Wall | None:
        """Return its whole bricks, straightened, or None unless they lie in horizontal or vertical courses."""
        return find_wall(self.exemplar, self.lattices)

    @cached_property
    def lines(self) -> list[Line]:
        """Return its few long lines, such as cracks or road paint. Several samples together have none."""
        return find_lines(self.guide, self.exemplar.usable) if len(self.exemplar.boxes) == 1 else []

    @cached_property
    def segmentation(self) -> Segmentation | None:
        """Return its likeliest segmentation into elements, however doubtful, or None if it is plain grain."""
        return self.original.segmentation if self.original else self._best_segmentation(is_forced=False)

    @cached_property
    def forced_segmentation(self) -> Segmentation:
        """Return the likeliest segmentation when all cues are tried, for an artist who says that it has elements."""
        found = self._best_segmentation(is_forced=True)
        assert found, "Joints always give one."
        return found

    @cached_property
    def elements(self) -> Elements | None:
        """Return the elements that lie whole in it, or None unless they are sure and many enough to stand for it."""
        if not (self.segmentation and is_confident(self.segmentation)):
            return None
        found = trace_elements(self.segmentation, self.exemplar.usable, self.guide, None)
        are_typical = found.is_loose or found.areas.sum() >= _LEAST_WHOLE * self.exemplar.usable.sum()
        return found if len(found) >= _FEWEST_ELEMENTS and are_typical else None

    @cached_property
    def stones(self) -> Segmentation | None:
        """Return the outlines of all its stones or bricks, cut ones too, or None. The exemplar must be one sample.

        They come from the segmentation or from the courses of bricks, whichever is surer. The confidence includes
        what the lattice says.
        """
        found = self.segmentation
        if found and found.is_loose and found.confidence < _CONFIDENT_LOOSE:
            found = None
        is_clean = found and found.confidence > _CLEAN and not found.is_loose
        if not is_clean and (bricks := brick_labels(self.exemplar, self.lattices)) is not None:
            found = Segmentation(bricks, np.minimum(np.arange(bricks.max() + 1), 1.0), _COURSES)
        elif not found or (found.joints is None and self.has_stripes):
            return None
        is_proven = bool(self.lattices) or (is_confident(found) and not found.is_loose)
        return found._replace(confidence=found.confidence + _PROVEN * is_proven)

    def _best_segmentation(self, is_forced: bool) -> Segmentation | None:
        """Return the most confident of the segmentations that the cues give."""
        exemplar = self.exemplar
        return best_segmentation(
            exemplar.material, exemplar.usable, self.guide, len(exemplar.boxes), is_forced, self.joint_cue
        )


def describe(exemplar: ExemplarAtlas) -> Description:
    """Return the exemplar's description. It is the same one each time, so no seed or tool repeats an analysis."""
    if exemplar not in _descriptions:
        twin = ExemplarAtlas(exemplar.material, exemplar.usable, exemplar.boxes)  # The key itself would never be freed.
        _descriptions[exemplar] = Description(twin, exemplar.retouched_from)
    return _descriptions[exemplar]
