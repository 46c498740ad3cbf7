"""One sample on one mesh: deciding where its patches lie, and drawing that into any image."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.material import Array
from ...core.mesh import Mesh
from ...core.progress import Progress
from ...imaging.parallel import by_rows
from ...imaging.randomness import stream
from ...imaging.ranges import clamp_to_role
from ...synthesis.elements.laying import Laying
from ...synthesis.surface.decals import lay_elements, lies_flat
from ...synthesis.surface.drawing import Paint, Painter
from ...synthesis.surface.laying import DirectionField, lay_patches
from ...synthesis.surface.sites import Sites
from ...synthesis.surface.surface import Surface, Triangles, make_surface
from ...synthesis.surface.tangents import twists_of
from ...synthesis.surface.texels import Raster, interpolated, texels_of
from ..grow.methods.auto import pipeline as auto
from .tiles import marked, nature_of, radius_of, tile_of, tile_options, unmarked, zoom_of

_MOST_ELEMENTS = 100_000  # More are too small to be counted, and patches lay them much faster.
_UNSUITED = "The stones are too large or too many to be laid one by one on this mesh, so some may be cut."
_LONGEST_EDGE = 0.4  # Of a patch's radius. Less bends charts more finely, and makes more faces.


@dataclass(frozen=True)
class Prepared:
    """All that does not depend on the seed."""

    exemplar: ExemplarAtlas
    surface: Surface
    triangles: Triangles
    """Their values are u, v, the painted weight and the twist of the tangent."""
    field: DirectionField | None
    note: str


def up_of(direction: str) -> Array:
    return np.eye(3)["xyz".find(direction) if direction in ("x", "y", "z") else 2]


def guide_scale(exemplar: ExemplarAtlas, sample_size: float) -> float:
    """Pixels of the guide to a metre."""
    return exemplar.boxes[0].width / zoom_of(exemplar) / sample_size


def prepare(mesh: Mesh, exemplar: ExemplarAtlas, sample_size: float, direction: str) -> Prepared:
    scale, radius = guide_scale(exemplar, sample_size), radius_of(exemplar)
    has_normals = "normal" in exemplar.material
    weights = np.zeros(mesh.uvs.shape[:2]) if mesh.weights is None else mesh.weights
    values = np.dstack([mesh.uvs, weights, twists_of(mesh) if has_normals else 0 * weights])
    surface, triangles = make_surface(mesh.corners * scale, values, _LONGEST_EDGE * radius)
    laid_at = f"Laid the sample {sample_size:.3g} m wide"
    nature, strokes = (
        nature_of(exemplar),
        [line * scale for line in mesh.strokes if len(line) > 1 and direction == "auto"],
    )
    if direction == "none" or (direction == "auto" and not (nature.is_pattern or nature.leans or strokes)):
        return Prepared(exemplar, surface, triangles, None, f"{laid_at}, turned any way.")
    from ...synthesis.surface import directions  # Late, because scipy takes long to load.

    up = up_of(direction)
    axes, across = (up, directions.second_axis(up)), np.complex64(1j if nature.aspect > 1 else 1)
    if strokes:
        vectors, note = across * directions.along_strokes(surface, strokes, radius), "along the strokes"
    elif nature.is_pattern:
        surface = directions.with_floors_apart(surface, up)
        vectors, note = directions.along_axis(surface, up, radius), f"in level courses, with {'XYZ'[up.argmax()]} up"
    elif direction == "auto" and nature.aspect != 1:
        vectors, note = across * directions.along_form(surface, up, radius), "with the grain along the form"
    else:
        vectors, note = directions.along_axis(surface, up, radius), f"upright along {'XYZ'[up.argmax()]}"
    return Prepared(exemplar, surface, triangles, DirectionField(vectors, axes), f"{laid_at}, {note}.")


def laid(prepared: Prepared, tidy: bool, seed: int, progress: Progress) -> list[Paint]:
    """From the bottom up. What `auto` would lay as whole elements is laid so here too, and all else in patches."""
    exemplar, surface, field, random = prepared.exemplar, prepared.surface, prepared.field, stream(seed, "cover")
    options = tile_options(exemplar, float(surface.areas.sum()), tidy)
    picked = auto.analyse(marked(exemplar), options, progress.part(0, 0.1, "Reading the sample"))
    source, growing, paints = picked.source, progress.part(0.1, 0.3, "Growing"), []
    if not (isinstance(source, Laying) and _suits(source, surface, zoom_of(exemplar))):
        picked = replace(picked, notes=(*picked.notes, _UNSUITED)) if isinstance(source, Laying) else picked
        tile = tile_of(exemplar, auto.synthesize(picked, options, seed, growing))
        return [Paint.of_lapped(tile, lay_patches(surface, tile, field, random, progress.part(0.3, 1, "Covering")))]
    if source.ground:
        tile = tile_of(exemplar, source.ground.grown(options.shape, options.wrap, seed, 1, growing), is_ground=True)
        paints = [Paint.of_lapped(tile, lay_patches(surface, tile, field, random, progress.part(0.3, 0.6, "Covering")))]
    sites = Sites(surface, field, zoom_of(exemplar), source.shapes.elements.width)
    decals = lay_elements(
        sites, source.shapes, source.ground, random, progress.part(0.6 if paints else 0.3, 1, "Covering")
    )
    whole = unmarked(source.exemplar.material)
    return [*paints, Paint.of_decals(whole, decals, picked.notes)]


def _suits(laying: Laying, surface: Surface, zoom: int) -> bool:
    count = surface.areas.sum() * zoom**2 / laying.shapes.mean_area * (laying.ground.density if laying.ground else 1)
    return count <= _MOST_ELEMENTS and lies_flat(surface, laying.shapes.elements.width / zoom)


def drawn(
    prepared: Prepared,
    paints: list[Paint],
    projection: Raster,
    progress: Progress,
    more: Callable[[Array], dict[str, Array]],
) -> dict[str, Array]:
    """Every map, with its rows running up, and `more` maps of the texels."""
    areas = np.abs((projection.rights.conj() * projection.ups).imag)
    some = projection.owners[::7, ::7]
    painter = Painter(paints, math.sqrt(np.median(areas[some[some >= 0]])) + 1e-6 if (some >= 0).any() else 1)
    shape, is_flipped = projection.owners.shape, np.r_[prepared.triangles.are_flipped[projection.triangles], False]
    twists = np.ascontiguousarray(prepared.triangles.values[..., 3])

    def rows(top: int, bottom: int) -> dict[str, Array]:
        texels = texels_of(prepared.surface, projection, top, bottom)
        part = painter.maps(texels) | more(texels)
        if "normal" in part:  # A renderer turns the whole normal round on the back of a face.
            angles = interpolated(projection, twists, top, bottom) + np.float32(np.pi) * is_flipped[texels["triangle"]]
            x, y, cos, sin = part["normal"][..., 0] - 0.5, part["normal"][..., 1] - 0.5, np.cos(angles), np.sin(angles)
            part["normal"][..., 0], part["normal"][..., 1] = 0.5 + x * cos + y * sin, 0.5 + y * cos - x * sin
        return part

    maps = {role: np.empty((*shape, values.shape[2]), np.float32) for role, values in rows(0, 1).items()}

    def draw(top: int, bottom: int) -> None:
        for role, values in rows(top, bottom).items():
            maps[role][top:bottom] = values

    by_rows(draw, shape, progress)
    for role, values in paints[-1].material.items():
        clamp_to_role(role, maps[role], values.min(0).min(0), values.max(0).max(0))
    return maps
