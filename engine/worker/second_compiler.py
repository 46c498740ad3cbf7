"""Sharing the first Grow's compiling with a second process, since numba uses one core. They meet in the cache."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..imaging.compiled import before_compiling
from ..imaging.parallel import thread_count


@contextmanager
def second_compiler() -> Iterator[None]:
    """Started when a kernel is missing, and stopped at the end. If it fails, the job only takes longer."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if not started and thread_count() > 1:
            with suppress(OSError):
                flags = ["-P", *["-s"] * sys.flags.no_user_site]
                started.append(
                    subprocess.Popen(
                        [sys.executable, *flags, "-m", f"{__package__}.rehearsal"],
                        stdin=subprocess.DEVNULL,
                        stdout=subprocess.DEVNULL,
                        stderr=subprocess.DEVNULL,
                        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                    )
                )

    try:
        with before_compiling(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()
