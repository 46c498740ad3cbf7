"""Refusing jobs that would write over an input or over each other. Jobs run in any order, so none may feed another."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..core.errors import TexloomError
from ..core.material import NEUTRAL
from ..files.naming import has_image_suffix
from .job import Job

_MAP_NAME = re.compile(rf"(.+)_({'|'.join(NEUTRAL)}|mask(_?\d+)?)")


def refuse_clashes(jobs: Sequence[Job]) -> None:
    """Raise an error if two jobs would write to one place, or any would change an input."""
    writers: dict[Path, dict[str, Job]] = {}
    for job in jobs:
        for place, tag in _claims(job):
            claims = writers.setdefault(place, {})
            # Only the tiles of one plane share a folder: the names in it are not known before the inputs are read.
            rival = claims.get(tag) or next(iter(claims.values()), None)
            if rival and (tag in claims or rival.number != job.number):
                raise _same_output(rival, job)
            claims[tag] = job
    readers = {_normal(path): job for job in jobs for path in job.inputs}
    for place, claims in writers.items():
        job = next(iter(claims.values()))
        if rival := _writer_of_map(place, writers):
            raise _same_output(rival, job)
        if reader := readers.get(place) or (readers.get(place.parent) if has_image_suffix(place) else None):
            raise _onto_input(job, reader)
    for place, reader in readers.items():
        if writer := _writer_of_map(place, writers):
            raise _onto_input(writer, reader)


def _claims(job: Job) -> list[tuple[Path, str]]:
    """Return each file or folder that a job writes, with the tag that tells tiles in one folder apart."""
    path = job.destination
    if has_image_suffix(path):
        return [(_normal(path.with_stem(path.stem + tag)), "") for tag in job.tags]
    return [(_normal(path), job.tags[0])]


def _writer_of_map(file: Path, writers: dict[Path, dict[str, Job]]) -> Job | None:
    """Return the job that may write a file such as rock_normal.png as one of its result's maps, or None."""
    if not (has_image_suffix(file) and (named := _MAP_NAME.fullmatch(file.stem))):
        return None
    claims = writers.get(file.parent) or writers.get(file.with_stem(named[1])) or {}
    return next(iter(claims.values()), None)


def _normal(path: Path) -> Path:
    """Return the real path in folded case, since the disks of Windows and macOS ignore case."""
    return Path(os.path.realpath(path).casefold())


def _same_output(first: Job, second: Job) -> TexloomError:
    """Return the error for two jobs that write to one place."""
    return TexloomError(
        f"Both {first.label} and {second.label} would write to the same place. "
        "Give each its own 'output': with a pattern, put {name} in it."
    )


def _onto_input(writer: Job, reader: Job) -> TexloomError:
    """Return the error for a job that writes over an input."""
    return TexloomError(
        f"The 'output' of {writer.label} would change an input of {reader.label}. "
        "Write somewhere else. To work on a job's result, use a second job file."
    )
