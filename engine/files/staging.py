"""Putting files into a folder all together or not at all, whatever stops the process.

A set is written to `files` in a hidden scratch folder. Renaming that to `ready` commits it: from then on, each new
file is either in place or in `ready`, so whoever comes next can finish the move.
"""

import errno
import os
import platform
import secrets
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from ..core.locks import try_lock

_PREFIX = ".texloom-"
_OWNER, _FILES, _READY, _FORMER = "owner", "files", "ready", "former"
_LONGEST_WINDOWS_PATH = 259
# A virus scanner opens each new file for a moment. Waiting longer outlasts a slower one, but delays a true refusal.
_SECONDS_TO_RETRY = 5.0
# After this, a move whose owner may be alive is finished for it. Less would overtake an owner that is retrying.
_SECONDS_TO_WAIT = 3 * _SECONDS_TO_RETRY
_PAUSE = 0.02


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a hidden scratch folder, whose files move into `folder` once all of them are written."""
    place = nearest_existing(folder)
    with suppress(OSError):  # What cannot be finished now will not replace the newer files later.
        recover(place)
    with ExitStack() as clearing:
        with _uninterrupted():
            scratch = new_folder(place, _PREFIX)
            clearing.callback(_clear_unless_committed, scratch)
            owner = clearing.enter_context((scratch / _OWNER).open("wb", buffering=0))
        if _locked(owner):
            owner.write(f"{platform.node()} {os.getpid()}".encode())
        (fresh := scratch / _FILES).mkdir()
        yield fresh
        with _uninterrupted(), clearing:
            if place == folder:
                _move_files(fresh, folder)
            else:
                _move_folder(fresh, folder)


def recover(folder: Path) -> None:
    """Finish each move that a killed process had begun here, and clear away its scratch folder.

    A move that is still going on is waited for. An `OSError` means that the folder may hold a mixed set.
    """
    deadline = time.monotonic() + _SECONDS_TO_WAIT
    for scratch in folder.glob(f"{_PREFIX}*"):
        while _unmoved(scratch) and not _is_abandoned(scratch) and time.monotonic() < deadline:
            time.sleep(_PAUSE)
        is_abandoned = _is_abandoned(scratch)
        if is_abandoned or (time.monotonic() >= deadline and _unmoved(scratch)):
            _finish_move(scratch, folder)
            _clear(scratch)


def new_folder(parent: Path, prefix: str, mode: int = 0o777) -> Path:
    """Make a folder with a random name, and return it.

    On Windows, `mkdtemp` retries a refusal 2³¹ times, and what is moved out of its folder stays private.
    """
    folder = parent / f"{prefix}{secrets.token_urlsafe(6)}"
    folder.mkdir(mode)
    return folder


def nearest_existing(path: Path) -> Path:
    """Return the path if it exists, and otherwise its nearest parent that does."""
    return next(place for place in (path, *path.parents, Path()) if place.exists())


def cause_and_cure(error: OSError) -> str:
    """Return two sentences for the user about a write that failed."""
    cause = error.strerror or error
    longest = max(len(os.path.abspath(str(name))) for name in (error.filename, error.filename2))  # noqa: PTH100
    if sys.platform == "win32" and longest > _LONGEST_WINDOWS_PATH and isinstance(error, FileNotFoundError):
        return f"Windows allows a path only {_LONGEST_WINDOWS_PATH} characters. Pick a shorter name or folder."
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return 'Windows forbids that name. Pick a shorter one, or one without < > : " | ? *.'
    if error.errno == errno.ENAMETOOLONG:
        return f"{cause}. Pick a shorter name or folder."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return f"{cause}. Close any program that has its files open, or pick a folder that you may write to."
    return f"{cause}. Free some space, or pick another place."


def _move_folder(fresh: Path, folder: Path) -> None:
    """Rename `fresh` to a `folder` that did not exist, or move its files in if that does by now."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    try:
        _retried(fresh.rename, folder)
    except OSError:
        if not folder.is_dir():
            raise
        with staged(folder) as inside:  # Another job has made it meanwhile.
            for file in list(fresh.iterdir()):
                _retried(file.rename, inside / file.name)


def _move_files(fresh: Path, folder: Path) -> None:
    """Move the files of `fresh` into `folder`.

    If one cannot be replaced, as when a Windows program has it open, the others are put back.
    """
    names = sorted(file.name for file in fresh.iterdir())
    if len(names) == 1:
        _retried((fresh / names[0]).replace, folder / names[0])
        return
    ready, former = fresh.with_name(_READY), fresh.with_name(_FORMER)
    former.mkdir()
    for name in names:
        if (folder / name).is_file():
            try:
                (former / name).hardlink_to(folder / name)
            except OSError:
                shutil.copy2(folder / name, former / name)
    _retried(fresh.rename, ready)
    for done, name in enumerate(names):
        try:
            _retried((ready / name).replace, folder / name)
        except OSError:
            if not ready.exists():  # This process stalled for so long that another has finished the move.
                return
            for moved in names[:done]:
                _retried((folder / moved).replace, ready / moved)
                if (former / moved).exists():
                    _retried((former / moved).replace, folder / moved)
            _retried(ready.rename, fresh)
            raise


def _finish_move(scratch: Path, folder: Path) -> None:
    """Move the rest of a committed set into `folder`, but over no newer file."""
    for file in _unmoved(scratch):
        target = folder / file.name
        with suppress(FileNotFoundError):  # Another process is finishing it too.
            if not target.exists() or target.stat().st_mtime_ns <= file.stat().st_mtime_ns:
                _retried(file.replace, target)


def _unmoved(scratch: Path) -> list[Path]:
    """Return the files of a committed set that are not yet in place. Links are never ours, and may lead anywhere."""
    ready = scratch / _READY
    try:
        return [] if scratch.is_symlink() or ready.is_symlink() else sorted(ready.iterdir())
    except OSError:
        return []


def _clear_unless_committed(scratch: Path) -> None:
    if not _unmoved(scratch):
        _clear(scratch)


def _clear(scratch: Path) -> None:
    """Delete a scratch folder. The owner's file goes last, so that what a scanner holds now is cleared later."""
    with suppress(OSError):
        for name in (_READY, _FILES, _FORMER):
            if (scratch / name).exists():
                shutil.rmtree(scratch / name)
        shutil.rmtree(scratch)


def _retried(move: Callable[[Path], object], target: Path) -> None:
    """Call `move` with `target`, and try again for some seconds while permission is refused."""
    deadline = time.monotonic() + _SECONDS_TO_RETRY
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            move(target)
            return
        time.sleep(_PAUSE)
    move(target)


def _is_abandoned(scratch: Path) -> bool:
    """Return whether a scratch folder's owner was another process on this machine, and has let go of its lock.

    On a network disk, a lock may not hold against another machine, or within one process.
    """
    if scratch.is_symlink():
        return False
    with suppress(OSError), (scratch / _OWNER).open("r+b", buffering=0) as owner:
        machine, _, process = owner.read(400).decode(errors="replace").rpartition(" ")
        owner.seek(0)
        return machine == platform.node() and process not in ("", str(os.getpid())) and _locked(owner)
    return False


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and a polite kill back for the moment that it takes to make a scratch folder, or to empty it."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if is_main and signal.getsignal(n) is not None]
    held: list[int] = []
    usual = {number: signal.getsignal(number) for number in numbers}
    try:
        for number in numbers:
            signal.signal(number, lambda caught, _: held.append(caught))
        yield
    finally:
        for number in reversed(numbers):  # Ctrl-C's is the last, since it may strike as soon as it is back.
            signal.signal(number, usual[number])
        for caught in held[:1]:
            signal.raise_signal(caught)


def _locked(file: IO[bytes]) -> bool:
    """Take a file's lock, and return whether that worked."""
    try:
        return try_lock(file)
    except OSError:
        return False
