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
from ..files.vocabulary import Part
from . import staged as staged_sources
from .staged import MaterialSource, StagedRecipe, StagedSource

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


# Parts of requests


@dataclass(frozen=True)
class ExportForm:
    """How to export. What is empty or 0 is left to the material and the preset."""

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
    """One image of a result."""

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
    """A further UDIM tile of a result."""

    number: int
    files: Sequence[Path]
    """There is one for each image of the first tile."""


@dataclass(frozen=True)
class MadeMaps:
    """One result of a tool. Its sizes are widths and heights in pixels."""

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
    """A result's images with a region made anew."""

    images: Sequence[MadeImage]
    mask: Path
    """The mask as it was read. It is kept, since the user may go on painting, or delete its file."""
    share: float
    """The share of the result that was redone."""


@dataclass(frozen=True)
class ExportedFiles:
    """What came of an export."""

    written: Sequence[Path] = ()
    in_the_way: Sequence[Path] = ()
    """If there are any, nothing was written."""


@dataclass(frozen=True)
class SeedThumbnail:
    """The preview of one seed."""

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
    """A tile of noise for one kind of texture. `axes` says what each of its channels adds to each role."""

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
    """All that an endless material is built from. Lookups and tables are by role."""

    name: str
    lookups: Mapping[str, Path]
    tables: Mapping[str, HistogramTable]
    solid: Path
    """A small copy of the sample, for Solid view."""
    source_notes: Sequence[str]
    layers: LayerFiles | None = None


@dataclass(frozen=True)
class WindowComparison:
    """Pictures of how each size of window parts structure from noise."""

    page: Path
    thumbnails: Mapping[str, Path]
    """The thumbnails, by their captions."""


@dataclass(frozen=True)
class KindSummary:
    """One kind of texture in a sample, with its share of the area."""

    colour: Sequence[float]
    """Its colour in a layout."""
    look: Sequence[float]
    """The mean colour in the sample."""
    share: float


@dataclass(frozen=True)
class FoundKinds:
    """The kinds of texture in a sample, and a picture of their layout if one was asked for."""

    kinds: Sequence[KindSummary]
    layout: Path | None


# Requests


class Request(Generic[ResultT_co]):
    """What Blender can ask for. Each names the type of its results."""


@dataclass(frozen=True)
class MakeMaps(Request[MadeMaps]):
    """Run a tool, and make these `edits` to its result."""

    staged: StagedRecipe
    edits: Sequence[RegionEdit] = ()


@dataclass(frozen=True)
class RedoRegion(Request[RedoneRegion]):
    """Make a region of a finished result anew."""

    result: MaterialSource
    edit: RegionEdit


@dataclass(frozen=True)
class MakeThumbnails(Request[SeedThumbnail]):
    """Make a preview of each seed, at most `side` pixels wide and high."""

    staged: StagedRecipe
    seeds: Sequence[int]
    view: str
    """One of `PREVIEW_VIEWS`."""
    side: int


@dataclass(frozen=True)
class PrepareEndless(Request[EndlessFiles]):
    """Make the images that an endless material looks up."""

    staged: StagedRecipe


@dataclass(frozen=True)
class CompareWindows(Request[WindowComparison]):
    """Part a sample's structure from its noise with each size of window."""

    staged: StagedRecipe


@dataclass(frozen=True)
class FindKinds(Request[FoundKinds]):
    """Find the kinds of texture in a sample."""

    staged: StagedRecipe
    with_layout: bool


@dataclass(frozen=True)
class MarkElements(Request[Path]):
    """Make each sample's mask of elements, through which the sample shows up to the tone `backdrop`."""

    staged: StagedRecipe
    backdrop: float


@dataclass(frozen=True)
class SaveModel(Request[Path]):
    """Write a sample's model to `path`."""

    staged: StagedRecipe
    path: Path


@dataclass(frozen=True)
class ExportMaps(Request[ExportedFiles]):
    """Write a result's maps into a folder."""

    tiles: Mapping[str, MaterialSource]
    """The maps of each UDIM tile by its number, or under an empty name if there are no tiles."""
    folder: Path
    form: ExportForm
    overwrite: bool


@dataclass(frozen=True)
class WarmUp(Request[bool]):
    """Compile the kernels. There is no result if it gave way to another job."""


@dataclass
class Status(Generic[ResultT]):
    """How far a job has come, from 0 to 1, and all that it has handed back so far."""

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
    """Write a request or a status as JSON, so that the other side never sees half of it."""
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
    """Return the request or the status that `write_message` wrote."""
    return json.loads(file.read_text(), object_hook=_decoded)


# The two sides import this module under different names, which rules out pickle.
_CLASSES = {
    value.__name__: value
    for value in (*globals().values(), *vars(staged_sources).values())
    if isinstance(value, type) and is_dataclass(value)
}


def _encoded(value: object) -> dict[str, object]:
    """Return a path or a dataclass as a dictionary that names its class."""
    if isinstance(value, Path):
        return {_CLASS_KEY: Path.__name__, "path": str(value)}
    if is_dataclass(value):
        return {_CLASS_KEY: type(value).__name__, **{each.name: getattr(value, each.name) for each in fields(value)}}
    raise TypeError(f"{value!r} cannot be handed over.")


def _decoded(entries: dict[str, Any]) -> object:
    """Return the object that `_encoded` made these entries of, or a plain dictionary as it is."""
    name = entries.pop(_CLASS_KEY, None)
    if name is None:
        return entries
    return Path(entries["path"]) if name == Path.__name__ else _CLASSES[name](**entries)
