"""Where the `texloom` command starts. A good part of a short run is spent on importing, so that is made cheap first."""

import gc
import os


def launch() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, and Texloom has its own.
    gc.set_threshold(200_000)  # Numba makes that many objects as it loads, and none of them is garbage.
    from .cli import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    launch()
