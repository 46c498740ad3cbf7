"""Putting files into a folder all together or not at all, whatever stops the process."""

import os
import platform
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_PREFIX = ".texloom-"
_OWNER, _READY = "owner", "ready"


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A hidden scratch folder, whose files move into `folder` once all of them are written."""
    place = nearest_existing(folder)
    _recover(place)
    scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=place))
    try:
        with (scratch / _OWNER).open("wb", buffering=0) as owner:
            if _lock(owner):
                owner.write(f"{platform.node()} {os.getpid()}".encode())
            (fresh := scratch / "files").mkdir()
            yield fresh
            with _uninterrupted():
                if place == folder:
                    _move_files(fresh.rename(scratch / _READY), folder)
                else:
                    _move_folder(fresh, folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def nearest_existing(path: Path) -> Path:
    return next(place for place in (path, *path.parents, Path()) if place.exists())


def _move_folder(fresh: Path, folder: Path) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    try:
        fresh.rename(folder)
    except OSError:
        if not folder.is_dir():
            raise
        _move_files(fresh, folder)  # Another job has made it meanwhile.


def _move_files(ready: Path, folder: Path) -> None:
    """If one file cannot be replaced, as when a Windows program has it open, the others are put back."""
    names = sorted(file.name for file in ready.iterdir())
    (former := ready.with_name("former")).mkdir()
    for name in names:
        if len(names) > 1 and (folder / name).is_file():
            try:
                (former / name).hardlink_to(folder / name)
            except OSError:
                shutil.copy2(folder / name, former / name)
    for done, name in enumerate(names):
        try:
            (ready / name).replace(folder / name)
        except OSError:
            for moved in names[:done]:
                (former / moved).replace(folder / moved) if (former / moved).exists() else (folder / moved).unlink()
            raise


def _recover(place: Path) -> None:
    """Clear away the scratch folders of killed processes, after finishing any move that one had begun."""
    for scratch in place.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if _is_abandoned(scratch):
                for file in sorted((scratch / _READY).glob("*")):
                    target = place / file.name
                    if not target.exists() or target.stat().st_mtime_ns <= file.stat().st_mtime_ns:
                        file.replace(target)
                shutil.rmtree(scratch)


def _is_abandoned(scratch: Path) -> bool:
    """On a network disk, a lock may not hold against another machine, or within one process."""
    with (scratch / _OWNER).open("r+b", buffering=0) as owner:
        machine, _, process = owner.read(400).decode(errors="replace").rpartition(" ")
        owner.seek(0)
        return machine == platform.node() and process not in ("", str(os.getpid())) and _lock(owner)


def _lock(file: IO[bytes]) -> bool:
    """The system lets go of the lock when its process ends, however that happens."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and a polite kill back for the moment that a set takes to move into place."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if is_main and signal.getsignal(n) is not None]
    held: list[int] = []
    usual = {number: signal.signal(number, lambda caught, _: held.append(caught)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        for caught in held[:1]:
            signal.raise_signal(caught)
