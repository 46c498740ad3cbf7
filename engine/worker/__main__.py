"""The worker's loop. Its one argument is the folder that holds the job folders."""

import os
import queue
import shutil
import signal
import sys
import threading
from pathlib import Path


def listen(root: Path, waiting: "queue.Queue[Path]") -> None:
    """Unbuffered, because on Windows a thread that blocks in Python's own stdin stalls the loading of libraries."""
    pending, pipe = b"", os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    while received := os.read(pipe, 4096):
        *names, pending = (pending + received).split(b"\n")
        for name in names:
            waiting.put(root / name.decode())
    for _ in range(3):  # A job may still be writing.
        shutil.rmtree(root, ignore_errors=True)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in Blender's terminal is for Blender.
    waiting: queue.Queue[Path] = queue.Queue()
    threading.Thread(target=listen, args=(Path(sys.argv[1]), waiting), daemon=True).start()
    from .running_job import RunningJob
    from .tasks import perform

    while True:
        RunningJob(waiting.get(), others_wait=lambda: not waiting.empty()).run(perform)


main()
