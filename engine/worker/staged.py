"""A job's sources, as Blender describes them to the worker. Both sides import this, so it loads nothing heavy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..core.recipe import Recipe
from ..files.vocabulary import Part


@dataclass(frozen=True)
class ImageFile:
    """One of Blender's images. A `.npy` file holds pixels that Blender decoded."""

    path: Path
    alpha_mode: str
    is_copy: bool
    """It was written for this job, so its path and date say nothing of its content."""
    is_packed_by_us: bool = False
    """Blender may then have added an opaque alpha, and kept a PNG's word that alpha is straight in an EXR."""
    space: str = ""
    """The colour space of its values, by Blender's name."""
    uid: int = 0


@dataclass(frozen=True)
class PathSource:
    """A file or folder, which is read as the command line would but for what the user said of it."""

    path: Path
    whole_set: bool = False
    roles: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ImageSource:
    """A lone image of Blender's."""

    name: str
    label: str
    """The image's full name in Blender."""
    file: ImageFile


@dataclass(frozen=True)
class MaterialSource:
    """A material of Blender's, as the images that its nodes use and the maps that those hold."""

    name: str
    parts: Sequence[Part]
    files: Mapping[str, ImageFile]
    """The images, by each part's `file`."""
    keeps_images: bool = False
    """Results are put together again in the form of these files, with every channel in its place."""
    constants: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By role, the values that its shader has in place of maps."""


@dataclass(frozen=True)
class MeshSource:
    """A value that is painted on a mesh, such as a vertex group."""

    name: str
    triangles: Path
    """A `.npy` file, `(count, 3, 3)`: u, v and the value at each corner."""


StagedSource = PathSource | ImageSource | MaterialSource | MeshSource


@dataclass(frozen=True)
class StagedMesh:
    """The arrays of a `Mesh`, in `.npy` files."""

    name: str
    corners: Path
    uvs: Path
    weights: Path | None
    strokes: Sequence[Path]
    normals: Path


@dataclass(frozen=True)
class StagedRecipe:
    """A recipe with all that it refers to in a form that the worker can read."""

    recipe: Recipe
    sources: Mapping[str, StagedSource]
    """The source for each reference in the recipe."""
    mesh: StagedMesh | None = None
