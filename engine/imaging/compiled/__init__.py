"""Inner loops as machine code. Numba compiles them once, and later processes run them without importing it."""

import os
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import update_wrapper
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from . import store
from .linking import linked
from .signatures import kinds_of, spelled

Function = TypeVar("Function", bound=Callable[..., Any])
Record: TypeAlias = Any
"""One item of a structured array. In a kernel its fields are attributes, and writing to one changes the array."""
single = cast(Callable[[float], float], np.float32)
"""A number of 32 bits. A plain one would widen a kernel's arithmetic to 64."""

_watchers: list[Callable[[], None]] = []
_preparing = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile on first call. A kernel releases the GIL: share its work between threads with `parallel`."""
    return _wrapped(function)


def inlined(function: Function) -> Function:
    """A small helper for kernels, which costs no call."""
    return _wrapped(function, inline="always")


def brief(function: Function) -> Function:
    """A kernel of a few microseconds. It keeps the GIL, since getting that back would take longer than its work."""
    return _wrapped(function, nogil=False)


@contextmanager
def before_compiling(watcher: Callable[[], None]) -> Iterator[None]:
    """Call `watcher` before each kernel that is not in the cache. That takes seconds, and the watcher may raise."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


class Kernel:
    """Takes arrays, numbers and tuples of those, by position."""

    def __init__(self, function: Callable[..., Any], settings: dict[str, Any]) -> None:
        self.function, self.settings = function, settings
        self._entries: dict[Hashable, Callable[..., Any]] = {}
        self._by_signature: dict[str, Callable[..., Any]] = {}
        modules = {value.function.__module__ for value in function.__globals__.values() if isinstance(value, Kernel)}
        self._identity = store.identity_of(function, modules)
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        kinds = kinds_of(arguments)
        if (entry := self._entries.get(kinds)) is None:
            signature = spelled(arguments)
            with _preparing:
                if signature not in self._by_signature:
                    self._by_signature[signature] = self._prepared(signature, arguments)
            entry = self._entries[kinds] = self._by_signature[signature]
        return entry(*arguments)

    def _prepared(self, signature: str, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        if (code := store.load(self._identity, signature)) and (entry := linked(code, self.function)):
            return entry
        for watcher in _watchers:
            watcher()
        from .compiling import compiled

        code, in_numba = compiled(self, arguments)
        if code and (entry := linked(code, self.function)):
            store.save(self._identity, signature, code)
            return entry
        return in_numba


def _wrapped(function: Function, **settings: Any) -> Function:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return function
    return cast(Function, Kernel(function, settings))
