"""The one error family. Every message names the cause and the cure."""

import difflib
import warnings
from collections.abc import Iterable


class TexloomError(Exception):
    """Something the user can put right: a bad file, option or size."""


class Cancelled(TexloomError):
    """Raise this from a progress callback to stop a tool."""


class TexloomWarning(UserWarning):
    """The work went on, but an input had to be repaired or something was left out."""


def warn(message: str) -> None:
    warnings.warn(message, TexloomWarning, stacklevel=2)


def suggestion(wrong: object, names: Iterable[str]) -> str:
    """A sentence that leads from a mistyped name to the right ones."""
    names = list(names)
    nearest = difflib.get_close_matches(str(wrong).lower(), names, n=1)
    return (f"Did you mean '{nearest[0]}'? " if nearest else "") + f"Use one of: {', '.join(names)}."
