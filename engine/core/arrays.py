"""Names that say what an array holds and how it is indexed. They are for readers: all are plain numpy arrays.

Images have their top row first. A point is (y, x) in pixels, with y downward, unless its function says otherwise.
"""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Image: TypeAlias = NDArray[Any]
"""`(height, width, channels)`. It is float32 unless its function says otherwise."""
Plane: TypeAlias = NDArray[Any]
"""`(height, width)`: one number for each pixel."""
Pixels: TypeAlias = NDArray[Any]
"""An `Image` or a `Plane`, for the functions that take either."""
Mask: TypeAlias = NDArray[Any]
"""`(height, width)` of booleans. One that a kernel or OpenCV takes may be bytes of 0 and 1."""
Labels: TypeAlias = NDArray[Any]
"""`(height, width)` of whole numbers, each naming the region that its pixel lies in."""
Stack: TypeAlias = NDArray[Any]
"""Images, planes or masks of one size, along a first axis."""

Points: TypeAlias = NDArray[Any]
"""`(..., 2)` positions or steps in a plane, or `(..., 3)` in space."""
ComplexPoints: TypeAlias = NDArray[Any]
"""Positions, steps or rotations in a plane, each as one complex number, x + iy."""
Matrix: TypeAlias = NDArray[Any]
"""`(rows, columns)`: one linear map."""
Matrices: TypeAlias = NDArray[Any]
"""`(count, rows, columns)`: several linear maps."""

Vector: TypeAlias = NDArray[Any]
"""`(count,)` numbers."""
Indices: TypeAlias = NDArray[Any]
"""Whole numbers that index another array."""
Flags: TypeAlias = NDArray[Any]
"""Booleans, one for each item of another array."""
Table: TypeAlias = NDArray[Any]
"""`(count, columns)` numbers, with a row for each item, such as the colours of some pixels."""
Records: TypeAlias = NDArray[Any]
"""A structured array. Its function or field names the dtype."""
Values: TypeAlias = NDArray[Any]
"""Numbers in any shape, for the functions that treat each one alike."""

PerFace: TypeAlias = NDArray[Any]
"""`(faces, ...)`: one value or vector for each triangle of a mesh."""
PerCorner: TypeAlias = NDArray[Any]
"""`(faces, 3, ...)`: one value or vector for each corner of each triangle."""
PerHalfedge: TypeAlias = NDArray[Any]
"""`(3 * faces,)`: one value for each halfedge. Number `3 * face + k` runs from corner `k` to the next."""
PerVertex: TypeAlias = NDArray[Any]
"""`(vertices, ...)`: one value or vector for each vertex of a mesh."""
