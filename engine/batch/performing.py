"""Doing one job, in a local worker process or on a cluster's."""

import warnings
from pathlib import Path

from ..core.errors import TexloomError, TexloomWarning
from ..core.material import Material
from ..core.progress import SILENT
from ..on_files import FileRun
from ..tools import MAP_TOOLS
from .contact_sheet import thumbnail
from .job import Job, Outcome, Result
from .ledger import Entry, stamp


def perform(job: Job, entry: Entry) -> Outcome:
    """Run the job, record it, and return its outcome. Whatever goes wrong comes back as the outcome's error."""
    results = []

    def note(index: int, result: Material, files: list[Path]) -> None:
        stamps = {_from(job.folder, file): stamp(file) for file in files}
        results.append(Result(stamps, list(result.size), thumbnail(result)))

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TexloomWarning)
            run = FileRun(MAP_TOOLS[job.tool], job.sources, job.options, job.output, job.normals, job.folder)
            run.write(SILENT, note, job.tags if job.is_tile else ())
        said = dict.fromkeys(str(each.message) for each in caught if each.category is TexloomWarning)
        outcome = Outcome(tuple(results), tuple(said))
        entry.record(outcome)
    except TexloomError as error:
        return Outcome(error=str(error))
    except MemoryError:
        return Outcome(error="The memory ran out. Choose a smaller size, or fewer --workers.")
    except OSError as error:
        return Outcome(error=f"{error}. Check the disk's space and permissions.")
    except Exception as error:
        return Outcome(error=f"Texloom itself failed, with {error!r}. Please report it.")
    return outcome


def _from(folder: Path, file: Path) -> str:
    """Return a file's path from the folder, or its full path if it lies elsewhere."""
    return (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()
