"""Inner loops, compiled by numba on their first call and kept in its cache for later processes."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload

from .cache import CacheEntry, open_entry
from .fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])
Record: TypeAlias = Any
"""One item of a structured array. In a kernel its fields are attributes, and writing to one changes the array."""

single = cast(Callable[[float], float], np.float32)
"""Converts a number to 32 bits. A plain constant would widen a kernel's arithmetic to 64."""

# Sums may be reordered, but infinity and NaN keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract", "arcp", "nsz"}, "error_model": "numpy"}
# A kernel that another calls is optimised twice. Fresh code calls the first version and cached code the second, so only
# strict arithmetic gives the same pixels in both.
_CALLEE_OPTIONS = {**_OPTIONS, "fastmath": False}
_watchers: list[Callable[[], None]] = []
_preparing = threading.RLock()
_thread = threading.local()


def kernel(function: Function) -> Function:
    """Return the function as a kernel, which Python and other kernels can call with positional arguments.

    It releases the GIL, so `parallel` can share its work between threads. Its sums may be reordered, unless another
    kernel calls it.
    """
    return _as_kernel(function, nogil=True)


def brief(function: Function) -> Function:
    """Return a kernel that keeps the GIL, for work that takes less time than getting the GIL back would."""
    return _as_kernel(function, nogil=False)


def inlined(function: Function) -> Function:
    """Return a small helper that is compiled into each kernel that calls it, and so costs no call."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


@contextmanager
def before_compiling(watcher: Callable[[], None]) -> Iterator[None]:
    """Call `watcher` before each kernel that is not in the cache. That takes seconds, and the watcher may raise."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


class _CacheMiss(Exception):
    """Numba has no machine code for these arguments, and was about to compile some."""


class _MissListener(event.Listener):
    """Interrupts numba before it compiles a kernel, so that it is asked again with the cache entry locked."""

    def on_start(self, started: event.Event) -> None:
        """Raise `_CacheMiss` if this thread is in a call that may only load."""
        if getattr(_thread, "loads_only", False):
            raise _CacheMiss

    def on_end(self, ended: event.Event) -> None:
        """Do nothing."""


event.register("numba:compile", _MissListener())


class _CachedDispatcher:
    """Numba's dispatcher for one function, with a cache entry that is checked before use and locked for writing."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._opened: tuple[Callable[..., Any], CacheEntry | None] | None = None

    def call(self, arguments: tuple[Any, ...]) -> Any:
        """Return the function's result, after loading or compiling its code for such arguments if need be."""
        dispatcher, entry = self._opened or self._open(arguments)
        try:
            _thread.loads_only = True
            return dispatcher(*arguments)
        except _CacheMiss:
            pass
        finally:
            _thread.loads_only = False
        with _preparing:
            for watcher in _watchers:
                watcher()
            with entry.writing() if entry else nullcontext(), suppress(OSError):
                return dispatcher(*arguments)
        return dispatcher(*arguments)  # The code could not be saved, but numba has it in memory.

    def _open(self, arguments: tuple[Any, ...]) -> tuple[Callable[..., Any], CacheEntry | None]:
        """Return the dispatcher and its entry, which is None if there is nowhere to write."""
        with _preparing:
            if self._opened is None:
                entry = open_entry(
                    fingerprint(self._function, {**self._options, "callees": _CALLEE_OPTIONS}, arguments)
                )
                # A dispatcher takes its folder from this setting when it is made. Other users of numba keep theirs.
                theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(entry.folder) if entry else ""
                try:
                    self._opened = numba.njit(cache=bool(entry), **self._options)(self._function), entry
                finally:
                    numba.config.CACHE_DIR = theirs
            return self._opened


def _as_kernel(function: Function, nogil: bool) -> Function:
    """Return a wrapper that dispatches calls from Python, and that other kernels compile into themselves."""
    dispatcher = _CachedDispatcher(function, {**_OPTIONS, "nogil": nogil})

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return dispatcher.call(arguments)

    overload(call, jit_options=_CALLEE_OPTIONS, strict=False)(lambda *_: function)
    return cast(Function, call)
