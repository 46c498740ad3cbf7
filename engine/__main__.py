"""Where the `texloom` command starts. Loading and unloading are much of a short run, so both are made cheap."""

import atexit
import gc
import os
import sys
from contextlib import suppress


def launch() -> None:
    """Run the command, and exit with its status."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, and Texloom has its own.
    gc.set_threshold(200_000)  # Loading and compiling make that many objects, and few of them are garbage.
    status: list[int] = []
    atexit.register(_leave, status)  # The first to be registered is the last to run.
    from .cli import main

    try:
        main()
    except SystemExit as leaving:
        status += [leaving.code] if isinstance(leaving.code, int) else []
        raise


def _leave(status: list[int]) -> None:
    """After an orderly end, skip taking every module apart."""
    if status:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status[0])


if __name__ == "__main__":
    launch()
