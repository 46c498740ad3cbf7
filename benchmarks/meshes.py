"""Test meshes of about 2 m. Each is points, faces and the UVs of each corner. The tests use them too."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

Arrays = tuple[np.ndarray, np.ndarray, np.ndarray]


def sheet(shape: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, ...]], across: int, up: int) -> Arrays:
    """Quads over the whole UV square. `shape` takes u and v to x, y and z."""
    v, u = (
        each.ravel() for each in np.meshgrid(np.linspace(0, 1, up + 1), np.linspace(0, 1, across + 1), indexing="ij")
    )
    firsts = (np.arange(up)[:, None] * (across + 1) + np.arange(across)).reshape(-1, 1)
    faces = firsts + np.array([0, 1, across + 2, across + 1])
    return np.column_stack(shape(u, v)), faces, np.column_stack([u, v])[faces]


def wall(width: float = 2, height: float = 2) -> Arrays:
    return sheet(lambda u, v: (width * u, 0 * u, height * v), 1, 1)


def tube(radius: float = 0.6, length: float = 2) -> Arrays:
    return sheet(lambda u, v: (radius * np.cos(2 * np.pi * u), radius * np.sin(2 * np.pi * u), length * v), 32, 1)


def torus() -> Arrays:
    def shape(u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, ...]:
        reach = 0.9 + 0.33 * np.cos(2 * np.pi * v)
        return reach * np.cos(2 * np.pi * u), reach * np.sin(2 * np.pi * u), 0.33 * np.sin(2 * np.pi * v)

    return sheet(shape, 48, 20)


def cube(cuts: int = 1) -> Arrays:
    """Six islands with gaps between them, of which every other is mirrored."""
    points, faces, uvs = sheet(lambda u, v: (2 * u - 1, 2 * v - 1, 1 + 0 * u), cuts, cuts)
    sides = [np.roll(points * (sign, 1, sign), n, axis=1) for n in range(3) for sign in (1, -1)]
    islands = [(np.abs(uvs - (n % 2, 0)) * 0.88 + 0.06 + (n % 3, n // 3)) / 3 for n in range(6)]
    return 0.75 * np.vstack(sides), np.vstack([faces + n * len(points) for n in range(6)]), np.vstack(islands)


def ball(cuts: int = 14) -> Arrays:
    points, faces, uvs = cube(cuts)
    return points / np.linalg.norm(points, axis=1, keepdims=True), faces, uvs


def rock(cuts: int = 24) -> Arrays:
    """With 289 cuts it is a scan of a million triangles, rough down to the smallest."""
    (points, faces, uvs), random = ball(cuts), np.random.default_rng(0)
    swell = np.ones(len(points))
    for rate in np.geomspace(2, cuts, 30):
        swell += 0.09 / rate * np.sin(points @ random.normal(0, rate, 3) + random.uniform(0, 7))
    return points * swell[:, None] * (1.15, 1, 0.8), faces, uvs


MESHES: dict[str, Callable[[], Arrays]] = {"cube": cube, "tube": tube, "ball": ball, "torus": torus, "rock": rock}


def write_obj(mesh: Arrays, path: Path) -> Path:
    points, faces, uvs = mesh
    corners = np.dstack([faces, np.arange(faces.size).reshape(faces.shape)]).reshape(len(faces), -1) + 1
    with path.open("w") as file:
        np.savetxt(file, points, "v %.6f %.6f %.6f")
        np.savetxt(file, uvs.reshape(-1, 2), "vt %.7f %.7f")
        np.savetxt(file, corners, "f" + " %d/%d" * faces.shape[1])
    return path
