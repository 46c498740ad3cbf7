"""A vendor's zip, read as it was downloaded."""

import errno
import lzma
import shutil
import tempfile
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import Self

from ..core.errors import TexloomError
from .decoding import Decoded, decode
from .staging import new_folder

MAX_ENTRIES = 2_000  # Far more than any material has, and few enough to list at once.
MAX_BYTES = 32 * 2**30  # Eight 16K float maps fit.
_FAULTS = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


class Archive:
    """An open zip of maps.

    Entries are unpacked one at a time under a name of our own, so none can write outside the scratch folder.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._zip = zipfile.ZipFile(path)
        except _FAULTS as error:
            raise self._damaged(error) from None
        # Some Windows programs write backslashes.
        files = (entry for entry in self._zip.infolist() if not entry.filename.endswith(("/", "\\")))
        self._entries = {str(PurePosixPath(entry.filename.replace("\\", "/"))): entry for entry in files}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._zip.close()

    @property
    def names(self) -> list[str]:
        """Return the path of each file in it, or raise an error if there are too many or they are too large."""
        entries = self._zip.infolist()
        if len(entries) > MAX_ENTRIES or sum(entry.file_size for entry in entries) > MAX_BYTES:
            raise TexloomError(
                f"'{self._path}' holds more than {MAX_ENTRIES} files or {MAX_BYTES >> 30} GB. "
                "Unpack the maps that you need, and pick their folder."
            )
        return list(self._entries)

    def decode(self, entry: str) -> Decoded:
        """Return the image at one of the `names`."""
        with ExitStack() as afterwards:
            try:
                folder = new_folder(Path(tempfile.gettempdir()), "texloom-", mode=0o700)
                afterwards.callback(shutil.rmtree, folder, ignore_errors=True)  # A scanner may hold the copy.
                copy = folder / f"entry{PurePosixPath(entry).suffix}"
                if self._entries[entry].file_size > shutil.disk_usage(folder).free:
                    raise OSError(errno.ENOSPC, "too large")
                with self._zip.open(self._entries[entry]) as packed, copy.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
            except _FAULTS as error:
                raise self._damaged(error) from None
            try:
                return decode(str(copy))
            except TexloomError as error:
                raise TexloomError(str(error).replace(str(copy), f"{self._path}/{entry}")) from None

    def _damaged(self, error: Exception) -> TexloomError:
        """Return the error to raise for a fault in unpacking."""
        if getattr(error, "errno", None) == errno.ENOSPC:
            return TexloomError(f"The temporary disk has no room to unpack '{self._path}'. Free some space on it.")
        return TexloomError(f"Cannot unpack '{self._path}': {error}. Download it again, or unpack it yourself.")
