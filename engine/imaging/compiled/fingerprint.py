"""A name for all that decides a kernel's machine code.

Numba freezes the globals that a kernel reads and builds in the kernels that it calls, but its cache only watches the
kernel's own file. So the values themselves are hashed, wherever they were defined.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

_DIGITS = 16  # More make a clash rarer still, and paths longer.
_SETTINGS_THAT_CHANGE_NO_CODE = "NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS"
_LIBRARIES = "numpy", "numba", *sys.stdlib_module_names  # Their versions stand for what they hold.


def fingerprint(function: Callable[..., Any], options: dict[str, Any], arguments: tuple[Any, ...]) -> str:
    """Return hexadecimal digits that change whenever numba would compile the function differently.

    They depend on the name that its module was imported under, because the cached code refers to that. `arguments`
    are those of any call, and give the field order of named tuples, which numba's own key leaves out.
    """
    settings = [(name, value) for name, value in os.environ.items() if name.startswith("NUMBA_")]
    parts = [
        sys.implementation.cache_tag,
        numba.__version__,
        np.__version__,
        sorted(setting for setting in settings if setting[0] not in _SETTINGS_THAT_CHANGE_NO_CODE),
        [(name, sorted(value) if isinstance(value, set) else value) for name, value in options.items()],
        function.__module__,
        _source_digest(function.__code__.co_filename),
        *_field_names(arguments),
        *_contents(function, (), set()),
    ]
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:_DIGITS]


@cache
def _source_digest(file: str) -> str:
    """Return a hash of a file's path and text. Numba would start its index afresh if either changed."""
    return hashlib.sha256(os.fsencode(file) + Path(file).read_bytes()).hexdigest()


def _field_names(value: Any) -> Iterator[tuple[str, ...]]:
    """Yield the fields of every named tuple within a value."""
    if isinstance(value, tuple):
        if hasattr(value, "_fields"):
            yield type(value).__module__, type(value).__name__, *value._fields
        for item in value:
            yield from _field_names(item)


def _contents(value: Any, names: tuple[str, ...], seen: set[tuple[int, tuple[str, ...]]]) -> Iterator[object]:
    """Yield plain values that stand for all that compiled code can learn from `value`.

    `names` are those that the code mentions, and so might look up in a module.
    """
    value = getattr(value, "__wrapped__", value) if callable(value) else value
    if isinstance(value, FunctionType | ModuleType):
        package = value.__name__ if isinstance(value, ModuleType) else value.__module__
        yield package, value.__name__
        if package.partition(".")[0] not in _LIBRARIES and (id(value), names) not in seen:
            seen.add((id(value), names))
            yield from _members(value, names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _contents(value.co_consts, names, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", ())
        for item in value:
            yield from _contents(item, names, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, type):
        yield value, getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})
    else:
        yield type(value), value


def _members(
    owner: FunctionType | ModuleType, names: tuple[str, ...], seen: set[tuple[int, tuple[str, ...]]]
) -> Iterator[object]:
    """Yield the contents of a function's code and of the globals that it reads, or of a module's `names`."""
    if isinstance(owner, ModuleType):
        namespace = vars(owner)
    else:
        namespace, names = owner.__globals__, tuple(sorted(set(_names_in(owner.__code__))))
        cells = tuple(cell.cell_contents for cell in owner.__closure__ or ())
        yield from _contents((owner.__code__, owner.__defaults__, cells), names, seen)
    for name in names:
        if name in namespace:
            yield from _contents(namespace[name], names if isinstance(namespace[name], ModuleType) else (), seen)


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the global and attribute names in some code, and in the code nested within it."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
