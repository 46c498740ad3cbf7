"""One job of a batch, and what came of it, as plain data that travels between processes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Job:
    """One run of a tool from files to files, with its options checked."""

    number: int
    """Its place in the job file, from 1. The matches of a pattern share one, and so do the tiles of a plane."""
    folder: Path
    """The job file's folder, where relative paths start."""
    tool: str
    sources: dict[str, list[str]]
    options: dict[str, Any]
    pictures: list[str]
    """The paths among the options."""
    normals: str
    output: str
    tags: list[str]
    """What follows the name in each result's files."""
    size: tuple[int, int] | None
    """The result's width and height, where the inputs do not settle them."""
    is_tile: bool = False

    @property
    def label(self) -> str:
        """Return how messages name it, such as "job 2 (out/rock)"."""
        return f"job {self.number} ({self.output}" + (f", tile {self.tags[0][1:]})" if self.is_tile else ")")

    @property
    def destination(self) -> Path:
        """Return the full path of its output."""
        return self.folder / self.output

    @property
    def inputs(self) -> list[Path]:
        """Return every file or folder that it reads."""
        return [self.folder / path for paths in (*self.sources.values(), self.pictures) for path in paths]


@dataclass(frozen=True)
class Result:
    """One material that a job wrote. Its `size` is the width and the height."""

    files: dict[str, list[int]]
    """The stamp of each file, by its path from the job's folder."""
    size: list[int]
    thumbnail: str
    """A JPEG in base 64."""


@dataclass(frozen=True)
class Outcome:
    """All that came of a job: its results and warnings, or else an error."""

    results: tuple[Result, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str = ""
