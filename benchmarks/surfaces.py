"""Scores of an atlas on its mesh, against the sample. Each is 1 at best. The tests use them too.

The surface is read in small windows, which are laid out by walking straight over it. None sees a direction or a
halved stone.
"""

from typing import NamedTuple

import cv2
import numpy as np
from scipy import ndimage, spatial

from .meshes import Arrays

_WINDOWS, _SIDE = 400, 24  # More, or larger, are steadier and take longer.
_SEAM_PLACES = 4000
_SEAM_PART = 200  # Texels that are judged together. More let a good part hide a bad one, and fewer show chance.
_ZOOMS = np.geomspace(1 / 3, 3, 9)


class SurfaceScores(NamedTuple):
    seam: float
    """The step in colour across UV seams, over the same beside them."""
    contrast: float
    contrast_worst: float
    """Fine contrast over the sample's: the mean, and that of the dullest tenth of small blocks."""
    scale: float
    """The factor by which the size of the features strays from the sample's, beyond the sample's own spread."""
    jumps: float
    """The sharpest kinks over the usual ones, over the same of the sample. It tells only on a smooth sample."""
    covered: float
    """The share of the surface that is not pure black."""


class Walker:
    """Straight walks on a mesh of quads."""

    def __init__(self, mesh: Arrays) -> None:
        points, faces, uvs = mesh
        halves = np.array([(0, 1, 2), (0, 2, 3)])
        self.corners, self.uvs = points[faces[:, halves]].reshape(-1, 3, 3), uvs[:, halves].reshape(-1, 3, 2)
        self.edges = np.roll(self.corners, -1, axis=1) - self.corners
        normals = np.cross(self.edges[:, 0], self.edges[:, 1])
        self.areas = np.linalg.norm(normals, axis=1) / 2
        self.normals = normals / (2 * self.areas[:, None])
        self.inward = np.cross(self.normals[:, None], self.edges)
        middles = (self.corners + self.edges / 2).reshape(-1, 3)
        gaps, nearest = spatial.cKDTree(middles).query(middles, k=2)
        others = np.where(nearest[:, 0] == np.arange(len(middles)), nearest[:, 1], nearest[:, 0])
        self.twins = np.where(gaps[:, 1] < 1e-5, others, -1)

    def uvs_after(self, faces: np.ndarray, starts: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """NaN where a walk leaves the mesh."""
        found, walks = np.full((len(faces), 2), np.nan), np.arange(len(faces))
        for _ in range(200):
            rooms = np.einsum("nkc,nkc->nk", starts[:, None] - self.corners[faces], self.inward[faces])
            speeds = -np.einsum("nc,nkc->nk", steps, self.inward[faces])
            times = np.where(speeds > 1e-14, rooms / speeds.clip(1e-14), np.inf)
            ends = times.min(axis=1) >= 1
            weights = np.roll(rooms - speeds, -1, axis=1)[ends] / (2 * self.areas[faces[ends], None])
            found[walks[ends]] = np.einsum("nk,nkc->nc", weights, self.uvs[faces[ends]])
            edges, time = 3 * faces + times.argmin(axis=1), times.min(axis=1, keepdims=True).clip(0, 1)
            goes_on = ~ends & (self.twins[edges] >= 0)
            starts, steps, walks, edges = (
                each[goes_on] for each in (starts + time * steps, (1 - time) * steps, walks, edges)
            )
            ours, theirs = (_unit(self.inward.reshape(-1, 3)[each]) for each in (edges, self.twins[edges]))
            steps, faces = steps - (steps * ours).sum(axis=1, keepdims=True) * (ours + theirs), self.twins[edges] // 3
        return found


def score(mesh: Arrays, atlas: np.ndarray, sample: np.ndarray, sample_size: float) -> SurfaceScores:
    walker, grey, random = Walker(mesh), sample.mean(axis=2), np.random.default_rng(0)
    sides = walker.uvs[:, 1:] - walker.uvs[:, :1]
    texel = np.sqrt(walker.areas.sum() / (np.abs(np.linalg.det(sides)).sum() / 2 * atlas[..., 0].size))
    pitch, pixel = max(texel, sample_size / 192), sample_size / grey.shape[1]
    if pixel < texel:  # The atlas cannot hold more than this.
        grey, pixel = cv2.resize(grey, None, fx=pixel / texel, fy=pixel / texel, interpolation=cv2.INTER_AREA), texel
    line = np.arange(_SIDE) - _SIDE / 2
    grids = (line + 1j * line[:, None]) * np.exp(2j * np.pi * random.random((_WINDOWS, 1, 1))) * pitch
    uvs = _window_uvs(walker, grids, random)
    windows = _read(atlas.mean(axis=2), uvs[~np.isnan(uvs).any(axis=(1, 2, 3))])
    middles = random.uniform(0.15, 0.85, (2, _WINDOWS, 1, 1)) * np.reshape(grey.shape, (2, 1, 1, 1))

    def own(zoom: float) -> np.ndarray:
        offsets = np.stack([grids.imag, grids.real]) / pixel / zoom
        return ndimage.map_coordinates(grey, middles + offsets, order=1, mode="mirror")

    ladder = np.maximum.accumulate([np.median(_lengths(own(zoom)), axis=0) for zoom in _ZOOMS])
    zooms, own_zooms = (
        np.array([np.interp(_lengths(each)[:, n], ladder[:, n], np.log(_ZOOMS)) for n in (0, 1)])
        for each in (windows, own(1))
    )
    straying = (np.median(zooms, axis=1) ** 2).mean() + max(0, (zooms.var(axis=1) - own_zooms.var(axis=1)).mean())
    found, wanted = _contrasts(windows), _contrasts(own(1))
    return SurfaceScores(
        _seam(walker, atlas, texel, random),
        float(found.mean() / wanted.mean()),
        float(np.percentile(found, 10) / np.percentile(wanted, 10)),
        float(np.exp(np.sqrt(straying))),
        _kinkiness(windows) / _kinkiness(own(1)),
        float((windows > 0).mean()),
    )


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _read(plane: np.ndarray, uvs: np.ndarray) -> np.ndarray:
    """As a renderer does."""
    places = (1 - uvs[..., 1]) * len(plane) - 0.5, uvs[..., 0] * plane.shape[1] - 0.5
    return ndimage.map_coordinates(plane, places, order=1, mode="grid-wrap")


def _window_uvs(walker: Walker, grids: np.ndarray, random: np.random.Generator) -> np.ndarray:
    faces = random.choice(len(walker.areas), _WINDOWS, p=walker.areas / walker.areas.sum())
    starts = np.einsum("nk,nkc->nc", random.dirichlet((1, 1, 1), _WINDOWS), walker.corners[faces])
    axes = _unit(walker.edges[faces, 0]) - 1j * _unit(walker.inward[faces, 0])
    steps = (grids.reshape(_WINDOWS, -1, 1) * axes[:, None]).real.reshape(-1, 3)
    return walker.uvs_after(faces.repeat(_SIDE**2), starts.repeat(_SIDE**2, axis=0), steps).reshape(*grids.shape, 2)


def _seam(walker: Walker, atlas: np.ndarray, texel: float, random: np.random.Generator) -> float:
    middles = (walker.uvs + np.roll(walker.uvs, -1, axis=1)).reshape(-1, 2)
    lengths = np.linalg.norm(walker.edges, axis=2).ravel()
    lengths *= (walker.twins >= 0) & (np.abs(middles - middles[walker.twins]).max(axis=1) > 1e-5)
    edges = np.sort(random.choice(len(lengths), _SEAM_PLACES, p=lengths / lengths.sum()))
    starts = walker.corners.reshape(-1, 3)[edges] + random.random((len(edges), 1)) * walker.edges.reshape(-1, 3)[edges]
    inward = _unit(walker.inward.reshape(-1, 3)[edges]) * texel
    # Steps of one texel meet the texels' grid alike. Others would find a seam along any line of that grid.
    near, far = (walker.uvs_after(edges // 3, starts, inward * n) for n in (0.1, 0.2))
    inward *= 0.1 / np.linalg.norm((far - near) * atlas.shape[1::-1], axis=1, keepdims=True).clip(1e-3)
    inward = np.nan_to_num(inward)
    uvs = np.stack([walker.uvs_after(edges // 3, starts, inward * n) for n in np.arange(-2.5, 3)], axis=1)
    uvs = uvs[~np.isnan(uvs).any(axis=(1, 2))]
    steps = np.linalg.norm([np.diff(_read(plane, uvs)) for plane in np.moveaxis(atlas, 2, 0)], axis=0)
    parts = np.array(
        [part.mean(axis=0) for part in np.array_split(steps + 1e-4, max(1, round(lengths.sum() / texel / _SEAM_PART)))]
    )
    return float(np.sqrt(np.mean((parts[:, 2] / parts[:, [0, 4]].mean(axis=1)) ** 2)))


def _contrasts(windows: np.ndarray) -> np.ndarray:
    band = np.subtract(*(ndimage.gaussian_filter(windows, (0, sigma, sigma)) for sigma in (1, 2)))[:, 4:-4, 4:-4]
    return np.sqrt((band.reshape(len(band), -1, 8, (_SIDE - 8) // 8, 8) ** 2).mean(axis=(2, 4))) + 1e-6


def _lengths(windows: np.ndarray) -> np.ndarray:
    """The logs of each window's longest and shortest feature: its contrast over its slope along each main axis."""
    smooth = ndimage.gaussian_filter(windows, (0, 0.8, 0.8))
    slopes = np.array(np.gradient(smooth, axis=(1, 2)))
    powers = np.linalg.eigvalsh(np.einsum("inyx,jnyx->nij", slopes, slopes))
    return np.log((smooth.var(axis=(1, 2))[:, None] + 1e-12) / powers.clip(1e-12)) / 2


def _kinkiness(windows: np.ndarray) -> float:
    sharpest, usual = np.percentile(np.abs(np.diff(windows, 2)), [99.5, 50]) + 1e-6
    return float(sharpest / usual)


def tiled(mesh: Arrays, tile: np.ndarray, tile_size: float, side: int) -> np.ndarray:
    """The atlas that repeating a tile by the UVs amounts to, at the right mean scale."""
    walker = Walker(mesh)
    uv_area = np.abs(np.linalg.det(walker.uvs[:, 1:] - walker.uvs[:, :1])).sum() / 2
    zoom = side * tile_size / np.sqrt(walker.areas.sum() / uv_area) / len(tile)
    small = cv2.resize(tile, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    return np.tile(small, (side // len(small) + 1,) * 2 + (1,))[:side, :side]
