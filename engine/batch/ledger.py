"""The record of finished work: one small file a job, put in place whole once the job's results are."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from .. import __version__
from ..core.errors import TexloomError
from ..files.naming import image_files
from ..files.staging import staged
from .job import Job, Outcome, Result

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Entry:
    """A job's place in the ledger."""

    file: Path
    fingerprint: str
    """A hash of all that settles the pixels. It is taken before the job runs, so a change meanwhile counts."""

    @classmethod
    def of(cls, job: Job, ledger: Path) -> "Entry":
        """Return a job's entry in the `ledger` folder, with the fingerprint that it has now."""
        stamps = [[file.name, stamp(file)] for path in job.inputs for file in files_of(path)]
        fingerprint = _digest([__version__, job.tool, job.sources, job.options, job.normals, stamps])
        return cls(ledger / f"{_digest([job.output, job.tags])}.json", fingerprint)

    def finished(self, job: Job) -> Outcome | None:
        """Return what the job made, or None if it or its files have changed since, or there is no sound record."""
        try:
            stored = json.loads(self.file.read_bytes())
            if stored["version"] > FORMAT_VERSION:
                raise TexloomError(
                    f"The record in '{self.file.parent}' has version {stored['version']}, from a newer Texloom. "
                    "Update Texloom, or delete that folder to run every job again."
                )
            results = tuple(Result(**result) for result in stored["results"])
            intact = all(stamp(job.folder / file) == was for result in results for file, was in result.files.items())
            if intact and stored["fingerprint"] == self.fingerprint:
                return Outcome(results, tuple(stored["warnings"]))
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass
        return None

    def record(self, outcome: Outcome) -> None:
        """Write the job's outcome to the ledger, whole or not at all."""
        stored = {"version": FORMAT_VERSION, "fingerprint": self.fingerprint, **asdict(outcome)}
        with staged(self.file.parent) as scratch:
            (scratch / self.file.name).write_text(json.dumps(stored))


def stamp(file: Path) -> list[int]:
    """Return a file's size and time of change, or [] if it is missing. Hashing a library would take too long."""
    try:
        status = file.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def files_of(path: Path) -> list[Path]:
    """Return the file itself, or the images in a folder. The job reports a folder that cannot be read."""
    _, _, names = next(os.walk(path), (path, [], None))
    return [path] if names is None else [path / name for name in image_files(names)]


def _digest(data: object) -> str:
    """Return 32 hexadecimal digits that stand for some plain data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:32]
