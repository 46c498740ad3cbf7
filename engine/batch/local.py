"""Running jobs in processes on this machine, as many at once as its cores and memory allow.

The standard library's pools lose every running job when one process dies, so each worker here has a pipe of its own.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Mapping
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

import cv2

from ..core.limits import free_memory
from ..imaging.parallel import thread_count
from .job import Job, Outcome
from .ledger import Entry
from .memory import memory_needed
from .performing import perform

# A fork starts with all that is imported already, but is safe only on Linux.
_PROCESSES: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
_SECONDS_TO_STOP = 10  # Longer lets a large write finish, and makes Ctrl-C seem not to work.


def run_locally(
    todo: Mapping[int, tuple[Job, Entry]], workers: int | None
) -> Generator[tuple[int, Outcome], None, None]:
    """Each job's number and outcome, as it ends. A job too large to share the memory runs alone."""
    cores, memory = thread_count(), free_memory() or sys.maxsize
    most = workers or cores
    needs = {number: memory_needed(job) for number, (job, _) in todo.items()}
    waiting = deque(todo)
    idle: list[_Worker] = []
    busy: dict[_Worker, int] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < most:
                if busy and sum(needs[number] for number in (*busy.values(), waiting[0])) > memory:
                    while idle:  # They hold memory too.
                        idle.pop().stop()
                    break
                at_once = min(most, len(busy) + len(waiting), max(1, memory // needs[waiting[0]]))
                worker = idle.pop() if idle else _Worker()
                busy[worker] = number = waiting.popleft()
                worker.begin(*todo[number], threads=max(1, cores // at_once))
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                outcome, number = worker.outcome(), busy.pop(worker)
                if worker.process.is_alive():
                    idle.append(worker)
                yield number, outcome
    finally:
        for worker in (*idle, *busy):
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        self.pipe, theirs = _PROCESSES.Pipe()
        self.process = _PROCESSES.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def begin(self, job: Job, entry: Entry, threads: int) -> None:
        with suppress(OSError):  # `outcome` reports a dead worker.
            self.pipe.send((job, entry, threads))

    def outcome(self) -> Outcome:
        try:
            outcome: Outcome = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            return Outcome(
                error=f"Its process died, with status {self.process.exitcode}. "
                "If the memory ran out, choose a smaller size or fewer --workers."
            )
        return outcome

    def stop(self) -> None:
        """As by Ctrl-C, which lets a write finish or clear up after itself."""
        if self.process.is_alive():
            os.kill(self.process.pid, signal.SIGINT)
            self.process.join(_SECONDS_TO_STOP)
        self.process.kill()
        self.process.join()


def _serve(pipe: Connection) -> None:
    def interrupt_once(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        raise KeyboardInterrupt

    with suppress(KeyboardInterrupt, EOFError, ConnectionError):
        signal.signal(signal.SIGINT, interrupt_once)
        threading.Thread(target=_stop_with_parent, daemon=True).start()
        while True:
            job, entry, threads = pipe.recv()
            os.environ["TEXLOOM_THREADS"] = str(threads)
            cv2.setNumThreads(threads)
            pipe.send(perform(job, entry))


def _stop_with_parent() -> None:
    """A killed run must leave no worker behind to race with the next."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGINT)
