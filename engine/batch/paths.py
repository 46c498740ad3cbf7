"""The paths in a job file: their spelling, whether they exist, and the patterns that stand for many."""

import difflib
import glob
import os
import re
from pathlib import Path
from typing import Any

from ..core.errors import TexloomError
from ..core.model import MODEL_SUFFIX
from ..files.naming import IMAGE_SUFFIXES
from .toml_text import BACKSLASHES


def spelled(key: str, value: Any) -> str:
    """Return the checked path under a `key`, with forward slashes, so that one file serves every system."""
    if not isinstance(value, str) or not value.strip():
        raise TexloomError(f"'{key}' cannot be {value!r:.80}. Give a path in quotes.")
    if re.search(r"[\x00-\x1f]", value):  # "scans\rock" is valid TOML, with a carriage return in it.
        raise TexloomError(f"'{key}' has a control character in {value!r}. {BACKSLASHES}")
    if os.name != "nt" and re.match(r"[A-Za-z]:[\\/]|\\\\", value):
        raise TexloomError(f"'{key}' has the Windows path {value}, and this is not Windows. Use a relative path.")
    try:
        os.fsencode(value)
    except UnicodeEncodeError:
        raise TexloomError(f"'{key}' has letters that this locale cannot put in a path. Set PYTHONUTF8=1.") from None
    return value.replace("\\", "/")


def existing(key: str, value: Any, folder: Path) -> str:
    """Return the path as `spelled` does, or raise an error that offers a near name if it does not exist in `folder`."""
    path = spelled(key, value)
    if os.path.exists(place := folder / path):  # noqa: PTH110 (it never raises)
        return path
    if "*" in path:
        raise TexloomError(f"'{key}' takes no pattern. For one job a match, write each = \"{path}\".")
    neighbours = glob.glob("*", root_dir=place.parent)  # noqa: PTH207 (it never raises)
    nearest = "".join(f"Did you mean '{name}'? " for name in difflib.get_close_matches(place.name, neighbours, n=1))
    raise TexloomError(f"'{key}' names '{path}', which does not exist. {nearest}Paths start at the job file's folder.")


def matches(pattern: Any, folder: Path) -> dict[str, str]:
    """Return the name of each match that could be an input, by its path. Hidden files and notes are passed over."""
    pattern = spelled("each", pattern)
    found = {}
    for path in map(Path, sorted(glob.glob(pattern, root_dir=folder, recursive=True))):  # noqa: PTH207 (skips hidden)
        if (folder / path).is_dir():
            found[path.as_posix()] = path.name
        elif path.suffix.lower() in (*IMAGE_SUFFIXES, ".zip", MODEL_SUFFIX):
            found[path.as_posix()] = path.stem
    if not found:
        raise TexloomError(
            f"'each' finds no image, zip or folder at '{pattern}'. Paths start at the job file's folder."
        )
    return found
