"""The folders that numba keeps machine code in, one for each version of each kernel.

Numba trusts its files, so a damaged one fails or crashes every later run, and two processes that save at once can
swap each other's code. Each folder therefore has a checksum and a lock. Whatever goes wrong costs a compilation, and
never the job.
"""

import os
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from ...core.locks import try_lock

_LONGEST_WAIT = 60  # In seconds, for a process that is compiling. More also waits longer for one that is suspended.
_POLL = 0.02  # In seconds.


@dataclass(frozen=True)
class CacheEntry:
    """One kernel's folder. Numba's own files lie in a folder within it."""

    folder: Path

    def is_intact(self) -> bool:
        """Return whether numba's files are as the last process to write them left them."""
        try:
            return (self.folder / "checksum").read_bytes() == self._checksum()
        except OSError:
            return False

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold the lock while numba saves. Damaged files are deleted before, and the checksum is renewed after."""
        with ExitStack() as held:
            with suppress(OSError):
                lock, deadline = held.enter_context((self.folder / "lock").open("wb")), time.monotonic() + _LONGEST_WAIT
                while not try_lock(lock) and time.monotonic() < deadline:
                    time.sleep(_POLL)
            with suppress(OSError):
                for file in [] if self.is_intact() else self._files():
                    file.unlink(missing_ok=True)
            is_sound = self.is_intact() or not self._files()
            try:
                yield
            finally:
                if is_sound:
                    with suppress(OSError):
                        (self.folder / "checksum").write_bytes(self._checksum())

    def _files(self) -> list[Path]:
        """Return numba's files, in order."""
        return sorted(self.folder.glob("*/*"))

    def _checksum(self) -> bytes:
        """Return the checksums of numba's files as they are now."""
        return repr([zlib.crc32(file.read_bytes()) for file in self._files()]).encode()


def open_entry(name: str) -> CacheEntry | None:
    """Return the entry of this name with no damaged file in it, or None if it cannot be written to."""
    try:
        entry = CacheEntry(cache_root() / name)
        entry.folder.mkdir(parents=True, exist_ok=True)
        # If numba could not write here, it would fall back to a folder that nothing keeps fresh.
        (entry.folder / "lock").touch()
    except (OSError, RuntimeError):
        return None
    if entry.is_intact():
        return entry
    with entry.writing():
        pass
    return entry if entry.is_intact() else None


def cache_root() -> Path:
    """Return `NUMBA_CACHE_DIR`, or else a folder in the user's cache. Raises `RuntimeError` if there is no home."""
    root = os.path.abspath(os.environ.get("NUMBA_CACHE_DIR") or _user_cache() / "texloom")  # noqa: PTH100
    return Path(extended_length(PureWindowsPath(root)) if sys.platform == "win32" else root)


def extended_length(path: PureWindowsPath) -> str:
    """Return an absolute Windows path in the form that is free of the limit of 259 characters.

    Numba's names for a kernel's folder and files take about 130 of those.
    """
    text = str(path)
    if text.startswith(("\\\\?\\", "\\\\.\\")):
        return text
    return f"\\\\?\\UNC{text[1:]}" if text.startswith("\\\\") else f"\\\\?\\{text}"


def _user_cache() -> Path:
    """Return the folder that this system gives the user for caches."""
    if chosen := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(chosen)
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
