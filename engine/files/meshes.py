"""Reading a mesh from a Wavefront OBJ file, or from arrays."""

import math
import os
from array import array
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ..core.arrays import Indices, Vector
from ..core.errors import TexloomError, counted
from ..core.mesh import Mesh, triangulated

MeshLike: TypeAlias = str | os.PathLike[str] | Sequence[Any]
"""The path of an OBJ file, or points, faces and UVs."""

_ARRAYS = (
    "Give the path of an OBJ file, or (points, faces, uvs): rows of x, y and z, rows of indices into those, "
    "and a u and v for each corner of each face or else for each point."
)


def open_mesh(source: MeshLike) -> Mesh:
    """Return the triangulated mesh that a path or some arrays stand for."""
    if not isinstance(source, str | os.PathLike):
        return _of_arrays(source)
    path = Path(source)
    if path.suffix.lower() != ".obj":
        raise TexloomError(f"'{path}' is no OBJ file. Give the mesh first, as .obj, and then the samples.")
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as lines:
            return _Obj(path).read(lines)
    except FileNotFoundError:
        raise TexloomError(f"'{path}' does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        raise TexloomError(f"Cannot open '{path}': {error}. Check the path and its permissions.") from None


def _of_arrays(source: Any) -> Mesh:
    """Return the mesh of `(points, faces, uvs)`, after checking their shapes and indices."""
    try:
        points, faces, uvs = source
        points, sizes = np.asarray(points, np.float64), np.array([len(face) for face in faces], np.int64)
        corners = faces.ravel() if isinstance(faces, np.ndarray) else np.concatenate([np.zeros(0, int), *faces])
        uvs = uvs.reshape(-1, uvs.shape[-1]) if isinstance(uvs, np.ndarray) else np.vstack(uvs)
        uvs = uvs.astype(np.float64)
    except (TypeError, ValueError, IndexError):
        raise TexloomError(f"That is no mesh. {_ARRAYS}") from None
    if points.shape[1:] != (3,) or uvs.shape[1] != 2 or corners.dtype.kind not in "iu" or (sizes < 3).any():
        raise TexloomError(f"The mesh's arrays have the wrong shapes or types. {_ARRAYS}")
    if len(uvs) not in (len(corners), len(points)):
        raise TexloomError(f"The mesh has {counted(len(uvs), 'UV')} for {len(corners)} corners. {_ARRAYS}")
    if ((corners < 0) | (corners >= len(points))).any():
        raise TexloomError(f"A face uses a point that the mesh lacks. Use indices from 0 to {len(points) - 1}.")
    with np.errstate(all="ignore"):
        triangles = triangulated(points, corners, sizes)
    return Mesh(points[corners[triangles]], uvs[triangles if len(uvs) == len(corners) else corners[triangles]])


class _Obj:
    """A reader of an OBJ file's points, UVs, normals and faces. All of its objects make one mesh."""

    def __init__(self, path: Path) -> None:
        self._path, self._line = path, 0
        self._points, self._uvs, self._normals = array("d"), array("d"), array("d")
        self._corners, self._sizes, self._lines = array("q"), array("q"), array("q")

    def read(self, lines: Iterable[str]) -> Mesh:
        """Return the mesh in these lines. It has normals only if every corner has one."""
        for words in self._statements(lines):
            try:
                if words[0] == "f":
                    self._add_face(words[1:])
                elif words[0] == "v":
                    self._points.extend(self._numbers(words[1:4], 3))
                elif words[0] == "vt":
                    self._uvs.extend(self._numbers([*words[1:3], "0"][:2], 2))
                elif words[0] == "vn":
                    self._normals.extend(map(float, [*words[1:4], "0", "0", "0"][:3]))
            except (ValueError, OverflowError):
                raise self._fault(f"'{' '.join(words)[:60]}' cannot be read") from None
        points, uvs = np.array(self._points).reshape(-1, 3), np.array(self._uvs).reshape(-1, 2)
        corners, sizes = np.array(self._corners).reshape(-1, 3), np.array(self._sizes)
        self._check_indices(corners[:, :2], sizes, len(points), len(uvs))
        used = corners[triangulated(points, corners[:, 0], sizes)]
        normals = np.nan_to_num(np.array(self._normals).reshape(-1, 3)).clip(-1, 1).astype(np.float32)
        has_normals = ((used[..., 2] >= 0) & (used[..., 2] < len(normals))).all()
        shading = normals[used[..., 2]] if has_normals else None
        return Mesh(points[used[..., 0]], uvs[used[..., 1]], self._path.stem, normals=shading)

    def _statements(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """Yield the words of each statement, without comments and with continued lines joined."""
        words: list[str] = []
        for self._line, line in enumerate(lines, 1):
            words += line.partition("#")[0].split()
            if words and words[-1] == "\\" and words[0] in ("f", "v", "vt", "vn"):
                del words[-1]
            elif words:
                yield words
                words = []

    def _numbers(self, words: list[str], count: int) -> list[float]:
        """Return the words as floats. Raises `ValueError` for fewer than `count`, or a huge or NaN sum."""
        numbers = [*map(float, words)]
        if len(numbers) < count or not abs(math.fsum(numbers)) < 1e30:
            raise ValueError
        return numbers

    def _add_face(self, corners: list[str]) -> None:
        """Add a face whose corners are written as point/uv or point/uv/normal."""
        if len(corners) < 3:
            raise self._fault("a face has fewer than three corners")
        for corner in corners:
            point, uv, normal, *_ = f"{corner}//".split("/")
            if not uv:
                int(point)
                raise self._fault("a face has no UVs", "Unwrap the mesh and export it with UVs, or cover it in Blender")
            self._corners.append(_index(int(point), len(self._points) // 3))
            self._corners.append(_index(int(uv), len(self._uvs) // 2))
            self._corners.append(_index(int(normal), len(self._normals) // 3) if normal else -1)
        self._sizes.append(len(corners))
        self._lines.append(self._line)

    def _check_indices(self, corners: Indices, sizes: Vector, points: int, uvs: int) -> None:
        """Raise an error that names the first line with a point or a UV that the file lacks."""
        for corner, which in np.argwhere((corners < 0) | (corners >= (points, uvs)))[:1]:
            self._line = self._lines[np.searchsorted(np.cumsum(sizes), corner, "right")]
            what, count = (("point", points), ("UV", uvs))[which]
            raise self._fault(f"a face uses a {what} that is not among the file's {count}")

    def _fault(self, what: str, cure: str = "Export the mesh again") -> TexloomError:
        """Return the error to raise for the current line."""
        return TexloomError(f"'{self._path}', line {self._line}: {what}. {cure}.")


def _index(written: int, so_far: int) -> int:
    """Return an index from 0, for one that a file counts from 1, or back from −1 among the items `so_far`."""
    return written - 1 if written >= 0 else so_far + written
