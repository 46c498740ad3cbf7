"""Mixing two materials on a mesh by Blend's vote. Each is scored on its flat tile, so no UV seam can part the vote.

The factor, which is the second material's share, is an affine function on each face, as `affines_of` gives it.
"""

from dataclasses import replace

import cv2
import numpy as np

from ...core.arrays import Image, PerCorner, PerFace, Plane, Records, Values, Vector
from ...core.material import Material, harmonised, with_maps
from ...core.wrap import NO_WRAP
from ...imaging.components import subsampled
from ...imaging.ranges import clamp_to_role
from ...synthesis.surface.charts import affines_of
from ...synthesis.surface.halfedges import Surface, Triangles, normals_of
from ...synthesis.surface.layout import SurfaceLayout
from ..blend.factor import transition_weight
from ..blend.vote import combined_scores, one_sided_score, score_threshold, winner_mask

SCORE, FACTOR = "standing_in_vote", "factor_of_second"
_STEEPEST = 0.2  # The height of a normal that has none of the second material. Less lets that creep down the sides.
_FLAT_ENOUGH = 0.95  # The same for all of it. Less covers more of the top.


def with_score(layout: SurfaceLayout, sample_side: int, height: float, random: np.random.Generator) -> SurfaceLayout:
    """Return the layout with one more map, `SCORE`: each pixel's claim to its place, by contrast and `height`."""
    material = layout.material
    score = one_sided_score(material, sample_side, random)
    score = combined_scores(score, material["height"][..., 0], height) if height else score
    return replace(layout, material=with_maps(material, {**material, SCORE: score}))


def facing(surface: Surface, up: Vector) -> tuple[PerFace, ...]:
    """Return the affine factor that rises as the smoothed normals point `up`."""
    corners, normals = surface.corners.ravel(), normals_of(surface) * surface.areas[:, None]
    sums = np.column_stack([np.bincount(corners, values.repeat(3))[corners] for values in normals.T])
    heights = (np.einsum("nc,c->n", sums, up) / (np.linalg.norm(sums, axis=1) + 1e-9)).reshape(-1, 3)
    return affines_of(surface.local, (heights - _STEEPEST) / (_FLAT_ENOUGH - _STEEPEST))


def painted(triangles: Triangles) -> tuple[PerFace, ...]:
    """Return the affine factor of the mesh's own painted weights."""
    return _linear(triangles, triangles.values[..., 2])


def uv_maps(triangles: Triangles) -> tuple[PerFace, ...]:
    """Return the affine map from each face's plane to u + iv."""
    return _linear(triangles, triangles.values[..., 0] + 1j * triangles.values[..., 1])


def shares_at(linear: tuple[PerFace, ...], texels: Records) -> dict[str, Image]:
    """Return the map `FACTOR` on an image of `TEXEL`s, from an affine factor."""
    return {FACTOR: _at(linear, texels).real.clip(0, 1).astype(np.float32)[..., None]}


def shares_by_uv(uvs: tuple[PerFace, ...], image: Plane, texels: Records) -> dict[str, Image]:
    """Return the map `FACTOR` on an image of `TEXEL`s, by reading a mask at their UVs."""
    places = _at(uvs, texels)
    x, y = places.real % 1 * image.shape[1] - 0.5, (1 - places.imag % 1) * len(image) - 0.5
    found = cv2.remap(image, x.astype(np.float32), y.astype(np.float32), cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return {FACTOR: found[..., None]}


def _linear(triangles: Triangles, values: PerCorner) -> tuple[PerFace, ...]:
    """Return the affine function on each face that takes these values at the corners of its first triangle."""
    own = np.unique(triangles.faces, return_index=True)[1]
    return affines_of(triangles.local[own], values[own])


def _at(linear: tuple[PerFace, ...], texels: Records) -> Values:
    """Return an affine function's complex value at each `TEXEL`, in the shape of `texels`, with 0 off the mesh."""
    origin, along, against = (each[texels["face"]] for each in linear)
    return np.where(texels["face"] >= 0, origin + along * texels["local"] + against * texels["local"].conj(), 0)


def mixed(a: Material, b: Material, tiles: list[Material], factor: Plane, height: float) -> dict[str, Image]:
    """Return the maps of two drawn materials mixed by their scores, and a map "mask" that is white where `b` won.

    `tiles` are the flat materials, whose statistics set the threshold. `height` is how much the heights count.
    """
    has_heights = "height" in a and "height" in b
    lead = (b[SCORE] - a[SCORE])[..., 0]
    mask = winner_mask(lead, score_threshold(_gaps(tiles, SCORE), factor), factor, NO_WRAP)[..., None]
    a, b = harmonised([a, b])
    maps = {role: a[role] + mask * (b[role] - a[role]) for role in a if role not in (SCORE, FACTOR)}
    if has_heights:  # As in Blend, the second then lies between the first's stones, and not on top of them.
        sunk = score_threshold(_gaps(tiles, "height"), factor) * height * transition_weight(factor)
        low, high = min(a["height"].min(), b["height"].min()), max(a["height"].max(), b["height"].max())
        maps["height"] = (maps["height"] + sunk[..., None] * (factor[..., None] - mask)).clip(low, high)
    if "normal" in maps:
        clamp_to_role("normal", maps["normal"], 0, 1)
    return maps | {"mask": mask}


def _gaps(tiles: list[Material], role: str) -> Vector:
    """Return the differences in one map between unrelated pixels of the two tiles, the second less the first."""
    first, second = (subsampled(tile[role].ravel()) for tile in tiles)
    return np.resize(second[::-1], len(first)) - first
