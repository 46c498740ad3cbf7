"""A flat result that has been decided on, and the interface of the methods that decide."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Image, Labels
from ...core.limits import require_memory
from ...core.material import Material
from ...core.progress import SILENT, Progress
from ...imaging.parallel import by_rows
from ...imaging.resample import resized
from .coordinates import FIXED, NONE, CoordinateMap
from .levelling import Levelling
from .renderer import Renderer, as_result
from .seams import find_seams, seams_in_strip

_SKETCH_SIDE = 512  # More shows more in a preview, and takes longer by its square.


@dataclass(frozen=True)
class Layout:
    """Where each pixel of a flat result comes from on an exemplar, and how the seams between its pieces are hidden."""

    exemplar: ExemplarAtlas
    coordinates: CoordinateMap
    levelling: Levelling | None = None
    """Without it, steps in tone stay."""
    feather: float = 0.0
    """How many pixels from a seam the two sides are still mixed. Up to half a pixel mixes none."""
    background: "Layout | None" = None
    """What shows between and under the pieces, at any size. Its exemplar lies as this one does."""
    bare: Material | None = None
    """With a background: the exemplar without the pieces, at any size."""
    has_elements: bool = False
    """Whether each piece that has full coverage is one whole stone, brick or leaf."""
    course_height: float | None = None
    """The pixels after which horizontal courses come again, if there are any. It may be the whole height."""

    def render(self, progress: Progress = SILENT) -> Material:
        """Return all of the exemplar's maps as the result shows them, within their ranges and at their depths."""
        maps, is_flat = self.exemplar.material, self.exemplar.palette is not None
        if self.background:
            below = self.background.render(progress.part(0, 0.5))
            out = {role: np.array(resized(below[role], self.coordinates.shape, self.coordinates.wrap)) for role in maps}
            del below
            progress = progress.part(0.5, 1)
        else:
            out = self._blank(maps)
        renderer = Renderer(maps, is_flat)
        if self.levelling and not is_flat:
            renderer = self._levelled(renderer, self.levelling, out)
        self.draw(renderer, out, progress)
        return as_result(out, self.exemplar)

    def gather(self, values: Image) -> Image:
        """Return the result's version of any float32 map that lies on the exemplar. Its tone is not levelled."""
        maps = {"values": np.ascontiguousarray(resized(values, self.exemplar.usable.shape))}
        if self.background:
            out = {"values": resized(self.background.gather(values), self.coordinates.shape, self.coordinates.wrap)}
        else:
            out = self._blank(maps)
        self.draw(Renderer(maps, self.exemplar.palette is not None), out)
        return out["values"]

    def element_labels(self) -> Labels | None:
        """Return a number from 1 up for each element that was laid, and 0 on any ground, or None for mere patches.

        Elements that are packed own half of the joint round them. One that crosses a wrapping edge has one number.
        """
        if not self.has_elements:
            return None
        labels = self.coordinates.pieces() + 1
        return labels * (self.coordinates.coverage == 255) if self.coordinates.coverage.size else labels

    def draw(self, renderer: Renderer, out: Mapping[str, Image], progress: Progress = SILENT) -> None:
        """Draw the renderer's maps into `out`, strip by strip, and feather their seams."""

        def draw_strip(top: int, bottom: int) -> None:
            for role, values in out.items():
                renderer.draw(role, self.coordinates.strip(top, bottom), values[top:bottom])
            if self.feather > 0.5 and not renderer.is_flat:
                self._feather(renderer, top, bottom, out)

        by_rows(draw_strip, self.coordinates.shape, progress)

    def _blank(self, maps: Mapping[str, Image]) -> dict[str, Image]:
        """Return a black image of the result's size for each map."""
        height, width = self.coordinates.shape
        require_memory(4 * height * width * sum(v.shape[2] for v in maps.values()), f"A result of {width}x{height} px")
        return {role: np.zeros((height, width, values.shape[2]), np.float32) for role, values in maps.items()}

    def _levelled(self, renderer: Renderer, levelling: Levelling, below: Mapping[str, Image]) -> Renderer:
        """Return the renderer with offsets that bring each piece to its neighbours, or else to the background."""
        seams = find_seams(self.coordinates)
        weights = np.ones(len(seams.pixels), np.float32)
        if self.bare is None:
            return renderer.levelled(seams.ours, seams.theirs, weights, levelling)
        # Only the fading rims are compared. A stone's face or a plank's joint should differ from what it hides.
        if self.coordinates.coverage.size:
            weights *= self.coordinates.coverage.ravel()[seams.pixels] < 255
        bare = {role: resized(self.bare[role], values.shape) for role, values in renderer.maps.items()}
        under = {role: values.reshape(-1, values.shape[2])[seams.pixels] for role, values in below.items()}
        return renderer.levelled_onto(seams.ours, bare, under, weights, levelling)

    def _feather(self, renderer: Renderer, top: int, bottom: int, out: Mapping[str, Image]) -> None:
        """Mix what the neighbour would show into the pixels beside each seam: half at the seam, and less further in."""
        seams = seams_in_strip(self.coordinates, top, bottom, math.ceil(self.feather - 0.5))
        shares = (1 - (seams.distances - np.float32(0.5)) / np.float32(self.feather)).clip(0)
        shares *= np.where(seams.theirs.pieces() == FIXED, np.float32(255), np.float32(127.5))[0]
        shares *= (seams.theirs.labels != NONE)[0] & (seams.ours.pieces() != FIXED)[0]
        theirs = seams.theirs._replace(coverage=np.rint(shares).astype(np.uint8)[None])
        for role, values in out.items():
            pixels = values[top:bottom].reshape(-1, values.shape[2])
            mixed = pixels.take(seams.pixels, axis=0)
            renderer.draw(role, theirs, mixed[None])
            pixels[seams.pixels] = mixed


class Synthesizer(ABC):
    """A method that has done all that does not depend on the seed, and is ready to make results."""

    @abstractmethod
    def lay_out(self, seed: int, progress: Progress = SILENT, *, sketch: bool = False) -> Layout:
        """Return a seed's layout. A `sketch` is the same layout at any smaller size, on the main map and the alpha."""

    def render(self, seed: int, progress: Progress = SILENT, *, sketch: bool = False) -> Material:
        """Return a seed's result, or its `sketch`."""
        return self.lay_out(seed, progress.part(0, 0.7), sketch=sketch).render(progress.part(0.7, 1))


def sketch_step(shape: tuple[int, int], exemplar: ExemplarAtlas) -> int:
    """Return how many pixels along a side of a result one pixel of its sketch stands for."""
    return max(1, min(round(math.sqrt(shape[0] * shape[1]) / _SKETCH_SIDE), exemplar.side // 32, min(shape) // 16))
