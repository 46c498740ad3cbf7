"""Measuring time and memory. Memory is read from /proc, so it needs Linux."""

import multiprocessing
import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

Returned = TypeVar("Returned")


class RunCost(NamedTuple):
    seconds: float
    peak_megabytes: float


def seconds(work: Callable[[], object], runs: int = 3) -> float:
    """The best wall time of a few runs. With more than one, loading the kernels does not count."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_fresh_process(work: Callable[[], Returned]) -> Returned:
    """Run a module's function, or a `partial` of one, in a new Python that has done and remembered nothing."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()


def fresh_cost(work: Callable[[], object], warm_up: Callable[[], object] | None = None) -> RunCost:
    """One run in a fresh process. A small `warm_up` on other pixels keeps the loading of kernels out of the time."""
    return in_fresh_process(partial(_cost, work, warm_up))


def resident_megabytes(process_id: int) -> float:
    return _megabytes(_status(Path(f"/proc/{process_id}"))["VmRSS"])


def child_ids() -> list[int]:
    """The processes that this one has started."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # It may have ended meanwhile.
            if int(_status(process)["PPid"]) == os.getpid():
                found.append(int(process.name))
    return found


def _cost(work: Callable[[], object], warm_up: Callable[[], object] | None) -> RunCost:
    if warm_up:
        warm_up()
    taken = seconds(work, runs=1)
    # Not `getrusage`, whose peak a new process inherits from its parent.
    return RunCost(taken, _megabytes(_status(Path("/proc/self"))["VmHWM"]))


def _status(process: Path) -> dict[str, str]:
    return dict(line.split(":", 1) for line in (process / "status").read_text(errors="replace").splitlines())


def _megabytes(kibibytes: str) -> float:
    return int(kibibytes.removesuffix("kB")) * 1024 / 1e6
