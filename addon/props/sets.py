"""The maps that lie beside a file."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ...engine.core.errors import TexloomError
from ...engine.files.siblings import set_of


def set_beside(file: Path) -> list[Path]:
    """All files of its material, or none if it is alone. Panels ask at each redraw, so a folder is listed once."""
    with suppress(OSError, ValueError):
        return _listed(file, file.parent.stat().st_mtime_ns)
    return []


@lru_cache(32)
def _listed(file: Path, _: int) -> list[Path]:
    with suppress(TexloomError):
        if found := set_of(file):
            return [Path(each) for each in dict.fromkeys(part.file for part in found[1])]
    return []
