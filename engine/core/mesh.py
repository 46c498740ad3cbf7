"""A mesh to be covered: triangles, with their UVs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Indices, PerCorner, PerFace, PerVertex, Points, Values, Vector
from .errors import TexloomError

FIRST_TILE, TILES_ACROSS = 1001, 10
_MOST_TILES = 100  # UVs that reach further are a repeating map, and no UDIM layout.
_HASH_FACTORS = 1_000_003 ** np.arange(4)  # They make one number of a quad's points. A clash only moves a diagonal.
_UV_SLACK = 1e-4  # By which a corner may pass its tile's edge. More takes a slight overhang for none.


@dataclass(frozen=True, eq=False)
class Mesh:
    """Separate triangles, each with its own corners, UVs and painted weights."""

    corners: PerCorner
    """The x, y and z of each corner, in metres."""
    uvs: PerCorner
    """The u and v of each corner."""
    name: str = "mesh"
    weights: PerCorner | None = None
    """A painted share from 0 to 1 at each corner."""
    strokes: Sequence[Points] = ()
    """Lines near the surface, each `(points, 3)`, that the direction field should follow."""
    normals: PerCorner | None = None
    """The shading normals. With none, the mesh is taken to be smooth but for its sharp edges."""

    def __post_init__(self) -> None:
        if not len(self.corners):
            raise TexloomError(f"The mesh '{self.name}' has no faces. Give one with faces, and not only points.")
        if not (np.isfinite(self.corners).all() and np.isfinite(self.uvs).all()):
            raise TexloomError(f"The mesh '{self.name}' has points or UVs that are NaN or infinite. Remove those.")

    @property
    def tiles(self) -> list[int]:
        """Return the numbers of the UDIM tiles that it uses. UVs that are no such layout wrap round the first."""
        own = udim_tiles(self.uvs)
        return [FIRST_TILE] if own is None else np.unique(own).tolist()


def udim_tiles(uvs: PerCorner) -> PerFace | None:
    """Return the number of each triangle's UDIM tile, or None if any lies across an edge or outside them all."""
    places = np.floor(uvs.min(axis=1) + _UV_SLACK)
    is_inside = (uvs.max(axis=1) <= places + 1 + _UV_SLACK) & (places >= 0)
    if not (is_inside & (places < (TILES_ACROSS, _MOST_TILES // TILES_ACROSS))).all():
        return None
    return (FIRST_TILE + places[:, 0] + TILES_ACROSS * places[:, 1]).astype(np.int32)


def triangulated(points: PerVertex, corners: Indices, sizes: Vector) -> Indices:
    """Return the triangles of some polygons, as `(triangles, 3)` indices into `corners`.

    `corners` lists the vertices of each polygon, one polygon after another, and `sizes` says how many each has. A
    polygon becomes a fan, unless that would spill over its outline.
    """
    starts, counts = np.cumsum(sizes) - sizes, sizes - 2
    polygons, firsts = np.repeat(np.arange(len(sizes)), counts), np.cumsum(counts) - counts
    seconds = starts[polygons] + np.arange(len(polygons)) - firsts[polygons] + 1
    fans = np.column_stack([starts[polygons], seconds, seconds + 1])
    quads = np.flatnonzero(sizes == 4)
    own = corners[starts[quads, None] + np.arange(4)]
    _, groups, copies = np.unique(np.sort(own) @ _HASH_FACTORS, return_inverse=True, return_counts=True)
    rotated = quads[(copies[groups] > 1) & (own.argmin(axis=1) % 2 == 1)]  # A quad and its double must be cut alike.
    fans[firsts[rotated, None] + np.arange(2)] = starts[rotated, None, None] + np.array([(1, 2, 3), (1, 3, 0)])
    a, b, c = points[corners[fans.T]]
    normals = np.cross(b - a, c - a)
    whole = np.add.reduceat(normals, firsts) if len(fans) else normals
    for polygon in np.unique(polygons[np.einsum("nc,nc->n", normals, whole[polygons]) < 0]):
        own = points[corners[starts[polygon] :][: sizes[polygon]]]
        fans[firsts[polygon] :][: counts[polygon]] = starts[polygon] + _ear_clipped(own, whole[polygon])
    return fans


def _ear_clipped(points: Points, normal: Vector) -> Indices:
    """Return `(count - 2, 3)` indices that triangulate a concave polygon, by ear clipping."""
    left, ears = list(range(len(points))), []

    def side(start: int, end: int, others: Points) -> Values:
        """Return how far to the left of an edge the `others` lie, in arbitrary units."""
        return np.cross(points[end] - points[start], others - points[start]) @ normal

    def is_ear(a: int, b: int, c: int) -> bool:
        """Return whether the corner at `b` is convex, and its triangle holds no other vertex."""
        others = points[[n for n in left if n not in (a, b, c)]]
        is_within = (side(a, b, others) > 0) & (side(b, c, others) > 0) & (side(c, a, others) >= 0)
        return bool(side(a, b, points[c]) > 0 and not is_within.any())

    while len(left) > 3:
        tip = next((n for n in range(len(left)) if is_ear(left[n - 2], left[n - 1], left[n])), 0)
        ears.append([left[tip - 2], left[tip - 1], left[tip]])
        del left[tip - 1]
        left = left[tip:] + left[:tip]
    return np.array([*ears, left])
