"""The loop of a local worker process.

A worker stops when its parent says so or dies, and pays no heed to the terminal's Ctrl-C. A signal from the parent
would not do: on Windows it ends a process at once, in the middle of a write.
"""

import _thread
import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any

STOP = None


def serve(pipe: Connection) -> None:
    """Answer each job, entry and number of threads with an outcome, until `STOP`."""
    stopping = threading.Event()
    requests: SimpleQueue[Any] = SimpleQueue()

    def interrupt_once(*_: object) -> None:
        if stopping.is_set():
            stopping.clear()
            raise KeyboardInterrupt

    def listen() -> None:
        _receive(pipe, requests)
        stopping.set()
        _thread.interrupt_main()  # As by Ctrl-C, which lets a write finish or clear up after itself.
        requests.put(STOP)

    signal.signal(signal.SIGINT, interrupt_once)
    # Only now, because a spawned process takes seconds to load these, and Ctrl-C may come meanwhile.
    import cv2

    from .performing import perform

    with suppress(KeyboardInterrupt):
        threading.Thread(target=listen, daemon=True).start()
        for job, entry, threads in iter(requests.get, STOP):
            os.environ["TEXLOOM_THREADS"] = str(threads)
            cv2.setNumThreads(threads)
            with suppress(ConnectionError):  # The listener finds the parent gone too.
                pipe.send(perform(job, entry))
        stopping.clear()  # An interrupt that is still on its way must not land outside this block.


def _receive(pipe: Connection, requests: SimpleQueue[Any]) -> None:
    """Put each request on the queue, until `STOP` or the parent's death. A stray worker would race the next run."""
    parent = multiprocessing.parent_process()
    assert parent
    with suppress(EOFError, OSError):
        while parent.sentinel not in wait([pipe, parent.sentinel]) and (request := pipe.recv()) is not STOP:
            requests.put(request)
