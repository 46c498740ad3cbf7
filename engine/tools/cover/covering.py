"""One sample on one mesh: deciding where its pieces lie, and drawing that into any image."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Image, Records, Vector
from ...core.mesh import Mesh
from ...core.progress import Progress
from ...imaging.parallel import by_rows
from ...imaging.randomness import stream
from ...imaging.ranges import clamp_to_role
from ...synthesis.elements.synthesizer import ElementSynthesizer
from ...synthesis.rendering.layout import Layout
from ...synthesis.surface.decals import decal_layout, lies_flat
from ...synthesis.surface.drawing import SurfaceDrawing
from ...synthesis.surface.halfedges import Surface, Triangles, make_surface
from ...synthesis.surface.lapped import lapped_layout
from ...synthesis.surface.lapping import DirectionField, lay_patches
from ...synthesis.surface.layout import SurfaceLayout
from ...synthesis.surface.sites import Sites
from ...synthesis.surface.tangents import tangent_angles
from ...synthesis.surface.texels import Raster, interpolated, texels_of
from ..grow.methods.auto import pipeline as auto
from .tiles import radius_of, tile_of, tile_options, zoom_of

_MOST_ELEMENTS = 100_000  # More are too small to be counted, and patches lay them much faster.
_UNSUITED = "The stones are too large or too many to be laid one by one on this mesh, so some may be cut."
_LEANING = 0.13  # A coherence. Less gives gravel a direction, and more lays the stones of a wall on end.
_LONGEST_EDGE = 0.4  # Of a patch's radius. Less bends charts more finely, and makes more faces.


@dataclass(frozen=True)
class Prepared:
    """All that does not depend on the seed. The surface's lengths are in pixels of the guide."""

    exemplar: ExemplarAtlas
    surface: Surface
    triangles: Triangles
    """Their values are u, v, the painted weight and the angle of the smooth tangent."""
    field: DirectionField | None
    note: str


def up_of(direction: str) -> Vector:
    """Return the `(3,)` unit axis, in x, y and z, that the option `direction` names, or else Z."""
    return np.eye(3)["xyz".find(direction) if direction in ("x", "y", "z") else 2]


def guide_scale(exemplar: ExemplarAtlas, sample_size: float) -> float:
    """Return the pixels of the guide to a metre, for a sample that is `sample_size` metres wide."""
    return exemplar.boxes[0].width / zoom_of(exemplar) / sample_size


def prepare(mesh: Mesh, exemplar: ExemplarAtlas, sample_size: float, direction: str) -> Prepared:
    """Return the mesh as a surface at the guide's scale, with the direction field that the sample and the option ask
    for.
    """
    scale, radius = guide_scale(exemplar, sample_size), radius_of(exemplar)
    has_normals = "normal" in exemplar.material
    weights = np.zeros(mesh.uvs.shape[:2]) if mesh.weights is None else mesh.weights
    values = np.dstack([mesh.uvs, weights, tangent_angles(mesh) if has_normals else 0 * weights])
    surface, triangles = make_surface(mesh.corners * scale, values, _LONGEST_EDGE * radius)
    laid_at = f"Laid the sample {sample_size:.3g} m wide"
    strokes = [line * scale for line in mesh.strokes if len(line) > 1 and direction == "auto"]
    is_pattern, traits = describe(exemplar).is_pattern, describe(exemplar).rough_traits
    if direction == "none" or (direction == "auto" and not (is_pattern or traits.coherence > _LEANING or strokes)):
        return Prepared(exemplar, surface, triangles, None, f"{laid_at}, turned any way.")
    from ...synthesis.surface import directions  # Late, because scipy takes long to load.

    up = up_of(direction)
    axes, across = (up, directions.second_axis(up)), np.complex64(1j if traits.aspect > 1 else 1)
    if strokes:
        vectors, note = across * directions.along_strokes(surface, strokes, radius), "along the strokes"
    elif is_pattern:
        surface = directions.with_floors_apart(surface, up)
        vectors, note = directions.along_axis(surface, up, radius), f"in level courses, with {'XYZ'[up.argmax()]} up"
    elif direction == "auto" and traits.aspect != 1:
        vectors, note = across * directions.along_form(surface, up, radius), "with the grain along the form"
    else:
        vectors, note = directions.along_axis(surface, up, radius), f"upright along {'XYZ'[up.argmax()]}"
    return Prepared(exemplar, surface, triangles, DirectionField(vectors, axes), f"{laid_at}, {note}.")


def lay_out(
    prepared: Prepared, tidy: bool, seed: int, progress: Progress
) -> tuple[list[SurfaceLayout], tuple[str, ...]]:
    """Return a seed's layouts from the bottom up, and notes on what was decided.

    What Grow would arrange as whole elements is laid as decals. All else becomes a tile of lapped patches.
    """
    exemplar, surface, field, random = prepared.exemplar, prepared.surface, prepared.field, stream(seed, "cover")
    options = tile_options(exemplar, float(surface.areas.sum()), tidy)
    plan = auto.analyse(exemplar, options, progress.part(0, 0.1, "Reading the sample"))
    growing, elements = progress.part(0.1, 0.25, "Growing"), plan.elements

    def lapped(layout: Layout, until: float, is_ground: bool) -> SurfaceLayout:
        tile = tile_of(exemplar, layout, progress.part(0.25, 0.3), is_ground=is_ground)
        patches = lay_patches(surface, tile, field, random, progress.part(0.3, until, "Covering"))
        return lapped_layout(tile, patches, exemplar.palette is not None)

    if not (elements and _suits(elements, surface, zoom_of(exemplar))):
        notes = (*plan.notes, _UNSUITED) if elements else plan.notes
        return [lapped(plan.synthesizer.lay_out(seed, growing), 1, is_ground=False)], notes
    layouts = []
    if elements.ground:
        layouts = [lapped(elements.ground.lay_out(options.shape, options.wrap, seed, growing), 0.6, is_ground=True)]
    sites = Sites(surface, field, zoom_of(exemplar), elements.shapes.elements.width)
    return [
        *layouts,
        decal_layout(sites, elements, random, progress.part(0.6 if layouts else 0.3, 1, "Covering")),
    ], plan.notes


def _suits(elements: ElementSynthesizer, surface: Surface, zoom: int) -> bool:
    """Return whether the elements are few enough to be laid one by one, and small enough to lie flat on the mesh."""
    are_few = elements.count_on(float(surface.areas.sum()) * zoom**2) <= _MOST_ELEMENTS
    return are_few and lies_flat(surface, elements.shapes.elements.width / zoom)


def draw_maps(
    prepared: Prepared,
    layouts: list[SurfaceLayout],
    raster: Raster,
    progress: Progress,
    more: Callable[[Records], dict[str, Image]],
) -> dict[str, Image]:
    """Return every map of the layouts on a raster, with its rows running up, and any `more` maps of its `TEXEL`s.

    Normals are in the tangent space of smooth shading.
    """
    areas = np.abs((raster.rights.conj() * raster.ups).imag)
    some = raster.owners[::7, ::7]
    drawing = SurfaceDrawing(
        prepared.surface, layouts, math.sqrt(np.median(areas[some[some >= 0]])) + 1e-6 if (some >= 0).any() else 1
    )
    shape, is_flipped = raster.owners.shape, np.r_[prepared.triangles.are_flipped[raster.triangles], False]
    corner_angles = np.ascontiguousarray(prepared.triangles.values[..., 3])

    def rows(top: int, bottom: int) -> dict[str, Image]:
        texels = texels_of(prepared.surface, raster, top, bottom)
        part = drawing.maps(texels) | more(texels)
        if "normal" in part:  # A renderer turns the whole normal round on the back of a face.
            angles = (
                interpolated(raster, corner_angles, top, bottom) + np.float32(np.pi) * is_flipped[texels["triangle"]]
            )
            x, y, cos, sin = part["normal"][..., 0] - 0.5, part["normal"][..., 1] - 0.5, np.cos(angles), np.sin(angles)
            part["normal"][..., 0], part["normal"][..., 1] = 0.5 + x * cos + y * sin, 0.5 + y * cos - x * sin
        return part

    maps = {role: np.empty((*shape, values.shape[2]), np.float32) for role, values in rows(0, 1).items()}

    def draw(top: int, bottom: int) -> None:
        for role, values in rows(top, bottom).items():
            maps[role][top:bottom] = values

    by_rows(draw, shape, progress)
    for role, values in layouts[-1].material.items():
        clamp_to_role(role, maps[role], values.min(0).min(0), values.max(0).max(0))
    return maps
