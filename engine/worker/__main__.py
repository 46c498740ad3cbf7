"""The worker's loop. Its arguments are the folder that holds the job folders, and then folders of DLLs."""

import faulthandler
import os
import queue
import shutil
import signal
import sys
import threading
import traceback
from pathlib import Path

from .faults import START_FAILURE_FILE, explain


def listen(root: Path, waiting: "queue.Queue[Path]") -> None:
    """Queue each job folder that the standard input names. When that closes, delete all folders and exit.

    It is read unbuffered, because on Windows a thread that blocks in Python's own stdin stalls the loading of
    libraries.
    """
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
    """Load the engine, or leave word of why that failed, and then do jobs one at a time."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in Blender's terminal is for Blender.
    faulthandler.enable()  # A crash in compiled code then leaves its place in the log.
    root, *dll_folders = map(Path, sys.argv[1:])
    waiting: queue.Queue[Path] = queue.Queue()
    threading.Thread(target=listen, args=(root, waiting), daemon=True).start()
    try:
        if sys.platform == "win32":
            for folder in dll_folders:
                os.add_dll_directory(str(folder))
        from .running_job import RunningJob
        from .tasks import perform
    except Exception as error:
        traceback.print_exc()
        (root / START_FAILURE_FILE).write_text(explain(error), encoding="utf-8", errors="replace")
        os._exit(1)

    while True:
        RunningJob(waiting.get(), others_wait=lambda: not waiting.empty()).run(perform)


main()
