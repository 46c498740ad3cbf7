"""Running jobs in processes on this machine, as many at once as its cores and memory allow.

The standard library's pools lose every running job when one process dies, so each worker here has a pipe of its own.
"""

import multiprocessing
import sys
import time
from collections import deque
from collections.abc import Generator, Mapping, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from ..core.limits import free_memory
from ..imaging.parallel import thread_count
from .job import Job, Outcome
from .ledger import Entry
from .memory import memory_needed
from .serving import STOP, serve

# A fork starts with all that is imported already, but is safe only on Linux.
_PROCESSES: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
_SECONDS_TO_STOP = 10  # Longer lets a large write finish, and makes Ctrl-C seem not to work.
_PIPES_AT_ONCE = 60  # Windows waits for at most 63 handles, and Python adds some of its own.
_SECONDS_TO_LISTEN = 0.1  # To all groups of pipes in turn. Longer leaves a finished worker idle, and shorter spins.


def run_locally(
    todo: Mapping[int, tuple[Job, Entry]], workers: int | None
) -> Generator[tuple[int, Outcome], None, None]:
    """Yield each job's number and outcome, as it ends. A job too large to share the memory runs alone."""
    cores, memory = thread_count(), free_memory()
    most = workers or cores
    needs = {number: memory_needed(job) for number, (job, _) in todo.items()}
    waiting = deque(todo)
    idle: list[_Worker] = []
    busy: dict[_Worker, int] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < most:
                if busy and sum(needs[number] for number in (*busy.values(), waiting[0])) > memory:
                    _stop(idle)  # They hold memory too.
                    idle.clear()
                    break
                at_once = min(most, len(busy) + len(waiting), max(1, memory // needs[waiting[0]]))
                worker = idle.pop() if idle else _Worker()
                busy[worker] = number = waiting.popleft()
                worker.begin(*todo[number], threads=max(1, cores // at_once))
            ready = _readable([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                outcome, number = worker.outcome(), busy.pop(worker)
                if worker.process.is_alive():
                    idle.append(worker)
                yield number, outcome
    finally:
        _stop([*idle, *busy])


class _Worker:
    """A process that does one job at a time, with the pipe to it."""

    def __init__(self) -> None:
        self.pipe, theirs = _PROCESSES.Pipe()
        self.process = _PROCESSES.Process(target=serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def begin(self, job: Job, entry: Entry, threads: int) -> None:
        """Send it a job, to be done on this many threads."""
        with suppress(OSError):  # `outcome` reports a dead worker.
            self.pipe.send((job, entry, threads))

    def outcome(self) -> Outcome:
        """Wait for its job and return the outcome, which is an error if the process died."""
        try:
            outcome: Outcome = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            return Outcome(
                error=f"Its process died, with status {self.process.exitcode}. "
                "If the memory ran out, choose a smaller size or fewer --workers."
            )
        return outcome

    def ask_to_stop(self) -> None:
        """Tell it to stop, without waiting for that."""
        with suppress(OSError):
            self.pipe.send(STOP)


def _stop(workers: Sequence[_Worker]) -> None:
    """Ask the workers to stop, and kill those that have not within `_SECONDS_TO_STOP`."""
    for worker in workers:
        worker.ask_to_stop()
    deadline = time.monotonic() + _SECONDS_TO_STOP
    for worker in workers:
        worker.process.join(max(0, deadline - time.monotonic()))
        worker.process.kill()
        worker.process.join()


def _readable(pipes: Sequence[Connection]) -> list[object]:
    """Return the pipes that have a message or are closed, as soon as any has, however many there are."""
    groups = [pipes[start : start + _PIPES_AT_ONCE] for start in range(0, len(pipes), _PIPES_AT_ONCE)]
    while True:
        if ready := [pipe for group in groups for pipe in wait(group, _SECONDS_TO_LISTEN / len(groups))]:
            return list(ready)
