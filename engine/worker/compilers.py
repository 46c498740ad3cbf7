"""Sharing the compiling of kernels with further processes, since numba uses one core. They meet in the cache.

Each of them runs this module, and compiles by making public calls on small samples.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..imaging.compiled import before_compiling
from ..imaging.parallel import thread_count

_MOST_COMPILERS = 3  # Each takes up to 500 MB, and more mostly wait for kernels that they share.


@contextmanager
def further_compilers(for_all_tools: bool = False) -> Iterator[None]:
    """Start processes that compile as soon as a kernel is missing, and stop them at the end.

    One compiles the synthesis of patches while the job is still at its analysis. With `for_all_tools`, up to half of
    the cores go on to share all the other kernels. If they fail, the job only takes longer.
    """
    count = min(thread_count() // 2, _MOST_COMPILERS if for_all_tools else 1)
    unstarted, started = list(range(count)), []

    def start() -> None:
        while unstarted:
            with suppress(OSError):
                started.append(_start_compiler(unstarted.pop(0), count if for_all_tools else 0))

    try:
        with before_compiling(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def _start_compiler(index: int, sharers: int) -> "subprocess.Popen[bytes]":
    """Return a new, silent process that runs `_compile`."""
    flags = ["-P", *["-s"] * sys.flags.no_user_site]
    return subprocess.Popen(
        [sys.executable, *flags, "-m", __name__, str(os.getpid()), str(index), str(sharers)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "TEXLOOM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _compile(parent_id: int, index: int, sharers: int) -> None:
    """Run the trials of compiler number `index`, of `sharers` that divide all trials between them, last first."""
    import psutil  # Late, because every command loads this module.

    from .trials import all_trials, synthesis_trial

    parent = psutil.Process(parent_id)

    def leave_if_orphaned() -> None:
        if not parent.is_running():  # It was killed, and so could not stop this process.
            sys.exit()

    trials = [synthesis_trial()] if index == 0 else []
    trials += all_trials()[::-1][index::sharers] if sharers else []
    with before_compiling(leave_if_orphaned):
        for trial in trials:
            trial.run()


if __name__ == "__main__":
    _compile(*map(int, sys.argv[1:]))
