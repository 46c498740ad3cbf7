"""Locks on files, between processes. The system lets go of one when its file is closed or its process ends."""

import sys
from typing import IO


def try_lock(file: IO[bytes]) -> bool:
    """Take an open file's lock, and return False at once if another process holds it.

    Raises `OSError` if the file system has no locks.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
