"""Drawing the layouts of a mesh on any texels, with the same renderer as a flat result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Image, Indices, Records, Vector
from ...imaging.parallel import each
from ...imaging.resample import resized
from ..rendering.coordinates import NONE, CoordinateMap
from ..rendering.levelling import Levelling
from ..rendering.renderer import Renderer
from .halfedges import Surface
from .layout import SurfaceLayout
from .texels import TEXEL

_PIXELS_TO_A_TEXEL = 2  # Finer maps are shrunk to this first. More keeps more grain, and takes more taps.
_MOST_POINTS = 2**22  # At which seams are looked for. More measures the steps of a vast surface better, and slowly.
_CHUNK = 2**16  # Points for one thread at a time.
_BAND = 1.0  # Pixels of the surface on each side of a seam, where its step is measured.
_LEAST_CELL = 4.0  # In pixels of the shrunk maps. Less levels what no texel shows, and takes memory by its square.
_ANCHORS = 16  # One point in so many only marks how far its piece reaches, as it does at the edge of a mesh.
_EVEN_STEP = 0.7548776662466927  # Multiples of this and its square, modulo 1, spread evenly over a square.


class _Layer(NamedTuple):
    """A layout with the renderer of its maps, and the factors by which their height and width were shrunk."""

    layout: SurfaceLayout
    renderer: Renderer
    scale: tuple[float, float]


class SurfaceDrawing:
    """Layouts from the bottom up, with their maps shrunk to suit an image's texels and their tone levelled."""

    def __init__(self, surface: Surface, layouts: Sequence[SurfaceLayout], texel_size: float) -> None:
        """A usual texel is `texel_size` pixels of the surface wide."""
        self._surface, self._layers = surface, list[_Layer]()
        self._means = {role: values[::3, ::3].mean(axis=(0, 1)) for role, values in layouts[-1].material.items()}
        for layout in layouts:
            whole, factor = layout.material.shape, min(1.0, _PIXELS_TO_A_TEXEL / layout.zoom / texel_size)
            shape = [max(min(8, n), round(factor * n)) for n in whole]
            renderer = Renderer({role: resized(v, shape) for role, v in layout.material.items()}, wraps=layout.wraps)
            layer = _Layer(layout, renderer, (shape[0] / whole[0], shape[1] / whole[1]))
            # An offset in height adds slopes that the normals lack, and on a mesh they can be steep. Maps must move
            # together, so a material that has both is only feathered.
            if layout.levelling and not {"height", "normal"} <= set(layout.material):
                layer = layer._replace(renderer=self._levelled(layer, layout.levelling.scaled(factor, _LEAST_CELL)))
            self._layers.append(layer)

    def maps(self, texels: Records) -> dict[str, Image]:
        """Return each map on an image of `TEXEL`s, with normals in their tangent space. Off the mesh is its mean."""
        drawn = {role: np.tile(mean, (1, texels.size, 1)) for role, mean in self._means.items()}
        for layout, renderer, scale in self._layers:
            upper, lower, _, _ = layout.coordinates_at(texels.ravel(), layout.feather, scale)
            for role, out in drawn.items():
                for coordinates in (upper, lower) if layout.feather else (upper,):
                    renderer.draw(role, coordinates, out)
        return {role: values.reshape(*texels.shape, values.shape[2]) for role, values in drawn.items()}

    def _levelled(self, layer: _Layer, levelling: Levelling) -> Renderer:
        """Return a layer's renderer with tone offsets, which are measured at points that are spread over the mesh.

        Loose elements take on the tone of the layers that were added before them.
        """
        (layout, renderer, scale), totals = layer, np.cumsum(self._surface.areas, dtype=np.float64)
        count = int(np.clip(totals[-1], 1, _MOST_POINTS))
        area, zoom = totals[-1] / count, layout.zoom * scale[0]

        def measure(first: int) -> tuple[Records, CoordinateMap, CoordinateMap, Flags]:
            points = _spread_points(self._surface, totals, np.arange(first, min(first + _CHUNK, count)), area)
            upper, lower, _, _ = layout.coordinates_at(points, _BAND, scale)
            is_shown = (upper.labels[0] != NONE) & (upper.coverage[0] > 0)
            is_on_seam = is_shown & (upper.coverage[0] < 255 if layout.bare else lower.labels[0] != NONE)
            kept = np.flatnonzero(is_on_seam | (is_shown & (np.arange(len(points)) % _ANCHORS == 0)))
            return points[kept], _picked(upper, kept), _picked(lower, kept), is_on_seam[kept]

        points, uppers, lowers, flags = zip(*each(measure, range(0, count, _CHUNK)), strict=True)
        weights: Vector = np.concatenate(flags).astype(np.float32)
        # A point stands for its area over the width of the band that it was found in, as a length of seam.
        if layout.bare is None:
            ours, theirs = CoordinateMap.joined(uppers + lowers), CoordinateMap.joined(lowers + uppers)
            return renderer.levelled(ours, theirs, np.tile(weights, 2) * (area / (2 * _BAND) * zoom), levelling)
        bare = {role: resized(layout.bare.get(role, values), values.shape) for role, values in renderer.maps.items()}
        below, weights = self.maps(np.concatenate(points)), weights * (area * zoom**2 / levelling.reach)
        return renderer.levelled_onto(CoordinateMap.joined(uppers), bare, below, weights, levelling)


def _picked(row: CoordinateMap, kept: Indices) -> CoordinateMap:
    """Return some of the points of a row that has a placement for each, at full coverage."""
    placements, is_shown = row.placements[kept], row.labels[0, kept] != NONE
    placements[~is_shown] = 0
    return CoordinateMap.of_points(np.where(is_shown, np.arange(len(kept)), NONE), placements, row.positions[0, kept])


def _spread_points(surface: Surface, totals: Vector, numbers: Indices, area: float) -> Records:
    """Return these `TEXEL`s of a sequence that has one in each `area` of the mesh. `totals` sums the faces' areas."""
    points = np.zeros(len(numbers), TEXEL)
    points["face"] = faces = np.searchsorted(totals, (numbers + 0.5) * area).clip(0, len(totals) - 1)
    u, v = numbers * _EVEN_STEP % 1, numbers * _EVEN_STEP**2 % 1
    u, v = np.where(u + v > 1, (1 - u, 1 - v), (u, v))
    a, b, c = surface.local[faces].T
    points["local"], points["right"], points["up"] = a + u * (b - a) + v * (c - a), 1, 1j
    return points
