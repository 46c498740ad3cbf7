"""One sample on one mesh: deciding where its patches lie, and drawing that into any image."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.material import Array
from ...core.mesh import Mesh
from ...core.progress import Progress
from ...imaging.parallel import by_rows
from ...imaging.ranges import clamp_to_role
from ...synthesis.sheet import Sheet
from ...synthesis.surface.coat import Coat
from ...synthesis.surface.drawing import Painter
from ...synthesis.surface.laying import Grain
from ...synthesis.surface.surface import Surface, Triangles, make_surface
from ...synthesis.surface.texels import Projection, texels_of
from ...synthesis.surface.tile import Tile
from .tiles import nature_of, radius_of, zoom_of

_LONGEST_EDGE = 0.4  # Of a patch's radius. Less bends charts more finely, and makes more faces.


@dataclass(frozen=True)
class Prepared:
    """All that does not depend on the seed."""

    sheet: Sheet
    surface: Surface
    triangles: Triangles
    """Their values are u, v and the painted weight."""
    grain: Grain | None
    note: str


def up_of(direction: str) -> Array:
    return np.eye(3)["xyz".find(direction) if direction in ("x", "y", "z") else 2]


def guide_scale(sheet: Sheet, sample_size: float) -> float:
    """Pixels of the guide to a metre."""
    return sheet.boxes[0].width / zoom_of(sheet) / sample_size


def prepare(mesh: Mesh, sheet: Sheet, sample_size: float, direction: str) -> Prepared:
    scale, radius = guide_scale(sheet, sample_size), radius_of(sheet)
    weights = np.zeros(mesh.uvs.shape[:2]) if mesh.weights is None else mesh.weights
    surface, triangles = make_surface(mesh.corners * scale, np.dstack([mesh.uvs, weights]), _LONGEST_EDGE * radius)
    nature, strokes = nature_of(sheet), [line * scale for line in mesh.strokes if len(line) > 1 and direction == "auto"]
    if direction == "none" or (direction == "auto" and not (nature.is_pattern or nature.aspect != 1 or strokes)):
        return Prepared(sheet, surface, triangles, None, "turned any way")
    from ...synthesis.surface import directions  # Late, because scipy takes long to load.

    up = up_of(direction)
    axes, across = (up, directions.second_axis(up)), np.complex64(1j if nature.aspect > 1 else 1)
    if strokes:
        tops, note = across * directions.along_strokes(surface, strokes, radius), "along the strokes"
    elif nature.is_pattern:
        surface = directions.with_floors_apart(surface, up)
        tops, note = directions.along_axis(surface, up, radius), f"in level courses, with {'XYZ'[up.argmax()]} up"
    elif direction == "auto":
        tops, note = across * directions.along_form(surface, up, radius), "with the grain along the form"
    else:
        tops, note = directions.along_axis(surface, up, radius), f"upright along {direction.upper()}"
    return Prepared(sheet, surface, triangles, Grain(tops, axes), note)


def drawn(
    prepared: Prepared,
    tile: Tile,
    coat: Coat,
    projection: Projection,
    progress: Progress,
    more: Callable[[Array], dict[str, Array]] = lambda texels: {},
) -> dict[str, Array]:
    """Every map, with its rows running up, and `more` maps of the texels."""
    areas = np.abs((projection.rights.conj() * projection.ups).imag)
    some = projection.owners[::7, ::7]
    painter = Painter(tile, coat, math.sqrt(np.median(areas[some[some >= 0]])) + 1e-6 if (some >= 0).any() else 1)
    shape, is_flipped = projection.owners.shape, np.r_[prepared.triangles.are_flipped[projection.triangles], False]

    def rows(top: int, bottom: int) -> dict[str, Array]:
        texels = texels_of(prepared.surface, projection, top, bottom)
        part = painter.maps(texels) | more(texels)
        if "normal" in part and is_flipped.any():  # A renderer turns the whole normal round on the back of a face.
            behind = is_flipped[texels["triangle"]]
            part["normal"][behind, :2] = 1 - part["normal"][behind, :2]
        return part

    maps = {role: np.empty((*shape, values.shape[2]), np.float32) for role, values in rows(0, 1).items()}

    def draw(top: int, bottom: int) -> None:
        for role, values in rows(top, bottom).items():
            maps[role][top:bottom] = values

    by_rows(draw, shape, progress)
    for role, values in tile.material.items():
        clamp_to_role(role, maps[role], values.min(0).min(0), values.max(0).max(0))
    return maps
