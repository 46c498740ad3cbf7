"""Sharing work between threads.

Work is split the same way whatever the number of threads, and tasks write to separate places, so results never
depend on timing. Plain threads over GIL-free kernels compile faster than numba's parallel loops, behave the same on
every platform, and can be cancelled between tasks.
"""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from functools import cache, partial
from queue import SimpleQueue
from typing import Any, TypeVar

from ..core.progress import SILENT, Progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Requests = SimpleQueue[tuple[Future[None], Callable[[], None]]]

_STRIP_PIXELS = 2**17  # Larger strips fall out of the cache, and smaller ones spend their time in Python.
_state = threading.local()


def thread_count() -> int:
    """Return the number of usable cores, unless `TEXLOOM_THREADS` or `NUMBA_NUM_THREADS` gives another."""
    for name in ("TEXLOOM_THREADS", "NUMBA_NUM_THREADS"):
        if (chosen := os.environ.get(name, "")).isdecimal():
            return max(1, int(chosen))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(task: Callable[[Item], Outcome], items: Iterable[Item], progress: Progress = SILENT) -> list[Outcome]:
    """Return `task` of every item, in order, worked out on all threads.

    The calling thread works too, and is the only one that reports progress. A call from within a task stays on that
    task's thread.
    """
    todo = list(items)
    outcomes: list[Any] = [None] * len(todo)
    pending = list(range(len(todo)))[::-1]

    def work(reporter: Progress) -> None:
        was_busy, _state.busy = getattr(_state, "busy", False), True
        try:
            while (index := _next(pending)) is not None:
                outcomes[index] = task(todo[index])
                reporter.report((index + 1) / len(todo))
        finally:
            pending.clear()
            _state.busy = was_busy

    others = 0 if getattr(_state, "busy", False) else thread_count() - 1
    helpers: list[Future[None]] = []
    try:
        for _ in range(min(others, len(todo) - 1)):
            _pool(others, os.getpid()).put((helper := Future[None](), partial(work, SILENT)))
            helpers.append(helper)
        work(progress)
    finally:
        pending.clear()
        wait(helpers)
    for helper in helpers:
        helper.result()
    return outcomes


def by_rows(task: Callable[[int, int], Outcome], shape: tuple[int, ...], progress: Progress = SILENT) -> list[Outcome]:
    """Return `task(top, bottom)` for strips that cover an image of this shape, each small enough for the cache."""
    rows = max(1, _STRIP_PIXELS // shape[1])
    return each(lambda top: task(top, min(top + rows, shape[0])), range(0, shape[0], rows), progress)


def _next(pending: list[int]) -> int | None:
    """Take the last index off the list and return it, or None if the list is empty."""
    try:
        return pending.pop()
    except IndexError:
        return None


@cache
def _pool(threads: int, process: int) -> Requests:
    """Return the queue of a pool of threads, keyed by process because a forked child inherits it without them.

    They are daemons, because the standard pool never lets the process end if Ctrl-C comes as it starts a thread.
    """
    requests: Requests = SimpleQueue()
    for _ in range(threads):
        threading.Thread(target=_serve, args=(requests,), name="texloom", daemon=True).start()
    return requests


def _serve(requests: Requests) -> None:
    """Do each piece of work from the queue and settle its future, for ever."""
    while True:
        done, work = requests.get()
        try:
            work()
            done.set_result(None)
        except BaseException as error:
            done.set_exception(error)
        del done, work  # They hold the task's arrays.
