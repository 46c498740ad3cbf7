"""How Blender and the worker talk. Both sides import this, so it needs nothing heavier than numpy.

Blender makes a folder for each job, writes a `Request` there, and sends the folder's name down the worker's standard
input. The worker keeps a `Status` up to date, and leaves its results' files beside it. Removing the request cancels.
When its input closes, the worker deletes all folders and exits, so nothing outlives Blender even if that crashes.
"""

import json
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..core.mesh import FIRST_TILE as FIRST_TILE
from ..core.recipe import Recipe
from ..files.vocabulary import Part

REQUEST_FILE, STATUS_FILE = "request.json", "status.json"
PREVIEW_VIEWS = {
    "whole": "All of the result",
    "close": "Its middle, pixel for pixel",
    "tiled": "Four copies side by side, to check for seams",
    "lit": "Under a low sun, to judge its relief",
}
_CLASS_KEY = "__class__"
# More attempts outlast a slower reader, and take longer to give up on a file that stays locked.
_REPLACE_ATTEMPTS, _REPLACE_PAUSE_SECONDS = 100, 0.005

ResultT = TypeVar("ResultT")
ResultT_co = TypeVar("ResultT_co", covariant=True)


# Sources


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
    """To be read as the command line would, but for what the user said."""

    path: Path
    whole_set: bool = False
    roles: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ImageSource:
    name: str
    label: str
    """The image's full name in Blender."""
    file: ImageFile


@dataclass(frozen=True)
class MaterialSource:
    name: str
    parts: Sequence[Part]
    files: Mapping[str, ImageFile]
    """By each part's `file`."""
    keeps_images: bool = False
    """Results are put together again in the form of these files, with every channel in its place."""
    constants: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By role, the values that its shader has in place of maps."""


@dataclass(frozen=True)
class MeshSource:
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
    recipe: Recipe
    sources: Mapping[str, StagedSource]
    """For each reference in the recipe."""
    mesh: StagedMesh | None = None


@dataclass(frozen=True)
class ExportForm:
    """What is empty or 0 is left to the material and the preset."""

    preset: str
    name: str = ""
    suffix: str = ""
    depth: int = 0
    roles: Sequence[str] = ()
    """The maps to write."""


@dataclass(frozen=True)
class RegionEdit:
    """A part of a result that is made anew from the rest."""

    mask: StagedSource
    seed: int


# Results. A map is a PNG, or a `.npy` file if it is float. A thumbnail is RGBA floats with the bottom row first.


@dataclass(frozen=True)
class MadeImage:
    file: Path
    parts: Sequence[Part]
    """The maps that it holds. Transparency is no part of its own: it is the alpha of a colour that is not opaque."""
    space: str = ""
    alpha_mode: str = ""
    """Both as Blender names them, or empty for what suits the first part."""
    replaces: int = 0
    """The `uid` of the source's image whose form it has."""


@dataclass(frozen=True)
class UdimTile:
    number: int
    files: Sequence[Path]
    """One for each image of the first tile."""


@dataclass(frozen=True)
class MadeMaps:
    name: str
    images: Sequence[MadeImage]
    has_alpha: bool
    size: Sequence[int]
    source_size: Sequence[int]
    notes: Sequence[str]
    source_notes: Sequence[str]
    """Which file was read as which map."""
    estimated: Sequence[str] = ()
    """The roles that Relief made."""
    more_tiles: list[UdimTile] = field(default_factory=list)
    """If there are any, `images` are the first tile."""


@dataclass(frozen=True)
class RedoneRegion:
    images: Sequence[MadeImage]
    mask: Path
    """As it was read, to be kept: the user may go on painting, or delete its file."""
    share: float
    """Of the result."""


@dataclass(frozen=True)
class ExportedFiles:
    written: Sequence[Path] = ()
    in_the_way: Sequence[Path] = ()
    """If there are any, nothing was written."""


@dataclass(frozen=True)
class SeedThumbnail:
    seed: int
    file: Path
    swatch: Path
    """A smaller one, for the row of seeds."""
    notes: Sequence[str]
    source_notes: Sequence[str]


@dataclass(frozen=True)
class HistogramTable:
    """A map's value is `mean + axes @ components`, with each component looked up in its channel of `file`."""

    file: Path
    axes: Sequence[Sequence[float]]
    mean: Sequence[float]


@dataclass(frozen=True)
class GrainFile:
    file: Path
    kind: int
    axes: Mapping[str, Sequence[Sequence[float]]]


@dataclass(frozen=True)
class LayerFiles:
    """An endless material's `LayerLookups`, whose forms are its lookups."""

    ranges: Mapping[str, Sequence[float]]
    greys: Sequence[str]
    """The maps that have one channel."""
    tones: Mapping[str, Path]
    masks: Sequence[Path]
    grains: Sequence[GrainFile]


@dataclass(frozen=True)
class EndlessFiles:
    name: str
    lookups: Mapping[str, Path]
    tables: Mapping[str, HistogramTable]
    solid: Path
    """A small copy of the sample, for Solid view."""
    source_notes: Sequence[str]
    layers: LayerFiles | None = None


@dataclass(frozen=True)
class WindowComparison:
    page: Path
    thumbnails: Mapping[str, Path]
    """By caption."""


@dataclass(frozen=True)
class KindSummary:
    colour: Sequence[float]
    """In a layout."""
    look: Sequence[float]
    """The mean colour in the sample."""
    share: float


@dataclass(frozen=True)
class FoundKinds:
    kinds: Sequence[KindSummary]
    layout: Path | None


# Requests


class Request(Generic[ResultT_co]):
    """What Blender can ask for. Each names the type of its results."""


@dataclass(frozen=True)
class MakeMaps(Request[MadeMaps]):
    staged: StagedRecipe
    edits: Sequence[RegionEdit] = ()


@dataclass(frozen=True)
class RedoRegion(Request[RedoneRegion]):
    result: MaterialSource
    edit: RegionEdit


@dataclass(frozen=True)
class MakeThumbnails(Request[SeedThumbnail]):
    staged: StagedRecipe
    seeds: Sequence[int]
    view: str
    """One of `PREVIEW_VIEWS`."""
    side: int


@dataclass(frozen=True)
class PrepareEndless(Request[EndlessFiles]):
    staged: StagedRecipe


@dataclass(frozen=True)
class CompareWindows(Request[WindowComparison]):
    staged: StagedRecipe


@dataclass(frozen=True)
class FindKinds(Request[FoundKinds]):
    staged: StagedRecipe
    with_layout: bool


@dataclass(frozen=True)
class MarkElements(Request[Path]):
    """For each sample, a mask through which it shows up to the tone `backdrop`."""

    staged: StagedRecipe
    backdrop: float


@dataclass(frozen=True)
class SaveModel(Request[Path]):
    staged: StagedRecipe
    path: Path


@dataclass(frozen=True)
class ExportMaps(Request[ExportedFiles]):
    tiles: Mapping[str, MaterialSource]
    """By the number of each UDIM tile, or under an empty name if there are none."""
    folder: Path
    form: ExportForm
    overwrite: bool


@dataclass(frozen=True)
class WarmUp(Request[bool]):
    """Compile the kernels. There is no result if it gave way to another job."""


@dataclass
class Status(Generic[ResultT]):
    share: float = 0.0
    step: str = "Starting"
    is_compiling: bool = False
    results: list[ResultT] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    is_logged: bool = False
    """The error is no mistake of the user's, and the log has its details."""
    finished: bool = False


def write_message(message: Request[ResultT] | Status[ResultT], file: Path) -> None:
    """The other side never sees half of it."""
    fresh = file.with_suffix(".new")
    fresh.write_text(json.dumps(message, default=_encoded))
    for attempts_left in reversed(range(_REPLACE_ATTEMPTS)):
        try:
            fresh.replace(file)
            return
        except PermissionError:  # Windows, while the old one is being read
            if not attempts_left:
                raise
            time.sleep(_REPLACE_PAUSE_SECONDS)


def read_message(file: Path) -> object:
    return json.loads(file.read_text(), object_hook=_decoded)


# The two sides import this module under different names, which rules out pickle.
_CLASSES = {
    value.__name__: value for value in list(globals().values()) if isinstance(value, type) and is_dataclass(value)
}


def _encoded(value: object) -> dict[str, object]:
    if isinstance(value, Path):
        return {_CLASS_KEY: Path.__name__, "path": str(value)}
    if is_dataclass(value):
        return {_CLASS_KEY: type(value).__name__, **{each.name: getattr(value, each.name) for each in fields(value)}}
    raise TypeError(f"{value!r} cannot be handed over.")


def _decoded(entries: dict[str, Any]) -> object:
    name = entries.pop(_CLASS_KEY, None)
    if name is None:
        return entries
    return Path(entries["path"]) if name == Path.__name__ else _CLASSES[name](**entries)
