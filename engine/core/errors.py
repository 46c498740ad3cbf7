"""The one error family. Every message names the cause and the cure."""

import difflib
import warnings
from collections.abc import Iterable


class TexloomError(Exception):
    """Raised for what the user can put right, such as a bad file, option or size."""


class Cancelled(TexloomError):
    """Raise this from a progress callback to stop a tool."""


class TexloomWarning(UserWarning):
    """The work went on, but an input had to be repaired or something was left out."""


def warn(message: str) -> None:
    """Issue a `TexloomWarning`."""
    warnings.warn(message, TexloomWarning, stacklevel=2)


def suggestion(wrong: object, names: Iterable[str]) -> str:
    """Return sentences that lead from a mistyped name to the nearest one, and then list all `names`."""
    names = list(names)
    return f"{did_you_mean(wrong, names)}Use one of: {', '.join(names)}."


def did_you_mean(wrong: object, names: Iterable[str]) -> str:
    """Return a question that offers the nearest name whatever its case, and a space, or "" if no name is near."""
    by_lower_case = {name.lower(): name for name in names}
    nearest = difflib.get_close_matches(str(wrong).lower(), by_lower_case, n=1)
    return f"Did you mean '{by_lower_case[nearest[0]]}'? " if nearest else ""


def counted(count: int, noun: str) -> str:
    """Return the count with its noun, which gets an "s" unless there is just one."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
