"""The types of a call's arguments, told apart at least as finely as numba does. Each set has its own machine code."""

from collections.abc import Hashable
from typing import Any

import numpy as np

_LAYOUT = 0x1 | 0x2 | 0x100 | 0x400  # numpy's flags for C order, Fortran order, aligned and writeable
_UNSIGNED = 2**63  # From here on, numba takes an int to be unsigned.


def kinds_of(values: tuple[Any, ...]) -> tuple[Hashable, ...]:
    """Quick to make and to hash, for every call."""
    kinds: list[Any] = []
    for value in values:
        if isinstance(value, np.ndarray):
            kinds += value.dtype, value.ndim, value.flags.num & _LAYOUT
        elif (kind := type(value)) is int:
            kinds.append(value < _UNSIGNED)
        elif isinstance(value, tuple):
            kinds += kind, kinds_of(value)
        else:
            kinds.append(value.dtype if kind is np.void else kind)
    return tuple(kinds)


def spelled(value: Any) -> str:
    """The same in every process."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return f"{value.dtype!r}[{value.ndim}{order} {flags.aligned} {flags.writeable}]"
    if isinstance(value, tuple):
        return f"{type(value).__name__}{getattr(value, '_fields', '')}({', '.join(map(spelled, value))})"
    if isinstance(value, int | float | complex | np.generic):
        return "uint64" if type(value) is int and value >= _UNSIGNED else _number(value)
    raise TypeError(f"A kernel takes arrays, numbers and tuples, and no {type(value).__name__}.")


def _number(value: int | float | complex | np.generic) -> str:
    return "int64" if type(value) is int else str(np.asarray(value).dtype)
