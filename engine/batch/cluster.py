"""Running jobs on a Dask cluster whose workers see the same files. Only paths, options and thumbnails travel."""

import threading
from collections.abc import Callable, Generator, Mapping

from .. import __version__
from ..core.errors import TexloomError
from .job import Job, Outcome
from .ledger import Entry
from .performing import perform

_WORKER_FLAGS = "--nthreads 1 --memory-limit 0"  # One job at a time, which may take all the memory.
_SECONDS_TO_CONNECT = 10  # Longer suits a slow network, and delays the news of a wrong address.
# A job uses all of a worker's cores, and catches the warnings of its whole process.
_one_at_a_time = threading.Lock()


def run_on_cluster(
    todo: Mapping[int, tuple[Job, Entry]], address: str, warn: Callable[[str], object]
) -> Generator[tuple[int, Outcome], None, None]:
    """Yield each job's number and outcome, as it ends. The scheduler hands a lost worker's jobs to the others."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise TexloomError("--scheduler needs Dask. Install Texloom with its extra: pip install '.[cluster]'") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise TexloomError(
            f"No Dask scheduler answers at '{address}' ({error}). Give the address that `dask scheduler` prints."
        ) from None
    with client:
        if not client.nthreads():
            warn(f"The cluster has no workers yet. The jobs wait for: dask worker {address} {_WORKER_FLAGS}")
        numbers = {client.submit(_on_worker, *work, __version__, pure=False): number for number, work in todo.items()}
        for future in as_completed(numbers, loop=client.loop):
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = Outcome(
                    error="Each worker that tried it died. Choose a smaller size, or give them more memory."
                )
            except Exception as error:
                outcome = Outcome(
                    error=f"The cluster failed with {error!r}. Check that it still runs, and that its scheduler and "
                    f"workers have Texloom {__version__}."
                )
            yield numbers.pop(future), outcome
            future.release()  # Or the scheduler would run the job again if its worker were lost.


def _on_worker(job: Job, entry: Entry, version: str) -> Outcome:
    """Return the outcome of a job on a cluster's worker, which must have this `version` and see the job's folder."""
    if version != __version__:
        return Outcome(error=f"Its worker has Texloom {__version__}. Install {version} there.")
    if not job.folder.is_dir():
        return Outcome(error=f"Its worker cannot see '{job.folder}'. Mount the storage at that path on every machine.")
    with _one_at_a_time:
        return entry.finished(job) or perform(job, entry)
