"""A renderer's tangents. Under smooth shading, the faces that meet at a corner share one, as in MikkTSpace."""

import numpy as np

from ...core.arrays import PerCorner, PerFace, Points
from ...core.mesh import Mesh

_SMOOTH = np.cos(np.radians(25))  # From a corner's mean normal, if the mesh has none. More takes an edge for a curve.
_MIXERS = (np.uint64(0x9E3779B97F4A7C15) ** np.arange(1, 4, dtype=np.uint64)).view(np.int64)


def tangent_angles(mesh: Mesh) -> PerCorner:
    """Return the angle from each triangle's own tangent to that of each corner, in radians toward where V lies."""
    sides = (np.roll(mesh.corners, -1, axis=1) - mesh.corners).astype(np.float32)
    (p, q), (a, b) = (mesh.uvs[:, 1:] - mesh.uvs[:, :1]).transpose(1, 2, 0)[..., None], (sides[:, 0], -sides[:, 2])
    handedness = np.sign(p[0] * q[1] - p[1] * q[0]).astype(np.float32)
    tangents, normals = _unit(handedness * (a * q[1] - b * p[1])), _unit(np.cross(a, b))
    sides = _unit(sides)
    angles = np.arccos(-np.einsum("nkc,nkc->nk", sides, np.roll(sides, 1, axis=1)).clip(-1, 1))
    alike = [mesh.corners, mesh.uvs, handedness[:, None], *([] if mesh.normals is None else [mesh.normals])]
    groups = _groups(alike, np.ptp(mesh.corners, axis=(0, 1)).max())

    def shared(vectors: PerFace) -> PerCorner:
        sums = [np.bincount(groups.ravel(), (angles * each[:, None]).ravel()) for each in vectors.T]
        return _unit(np.column_stack(sums))[groups]

    blended = shared(tangents)
    along, across = (np.einsum("nkc,nc->nk", blended, n) for n in (tangents, handedness * np.cross(normals, tangents)))
    is_smooth = np.einsum("nkc,nc->nk", shared(normals), normals) > _SMOOTH if mesh.normals is None else True
    return np.arctan2(across, along) * (is_smooth & (along > 0))


def _groups(alike: list[PerCorner], size: float) -> PerCorner:
    """Return a number for each corner, which is the same where all of these arrays agree.

    They are the positions on a mesh of this `size`, the UVs, the handedness and any normals.
    """
    keys = np.zeros(alike[0].shape[:2], np.int64)
    for values, step in zip(alike, (1e-6 * size, 1e-6, 1, 1e-3), strict=False):
        steps = np.rint((values / step).clip(-1e15, 1e15)).astype(np.int64)
        keys = (keys + np.einsum("nkc,c->nk", steps, _MIXERS[: steps.shape[2]])) * _MIXERS[2]
    return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)


def _unit(vectors: Points) -> Points:
    """Return the vectors at length 1, in float32."""
    return (vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-30)).astype(np.float32)
