"""Compiling inner loops with numba, and caching them safely.

Numba's own cache crashes when one file is imported under two names, goes stale when a callee in another file
changes, fails for good once one of its files is damaged, and makes paths that are too long for Windows. So each
compiled kernel is kept here in one file with a checksum, named by a short hash of all that its code depends on.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, compiler, runtime, serialize

Function = TypeVar("Function", bound=Callable[..., Any])
Record: TypeAlias = Any
"""One item of a structured array. In a kernel its fields are attributes, and writing to one changes the array."""
single = cast(Callable[[float], float], np.float32)
"""A number of 32 bits. A plain one would widen a kernel's arithmetic to 64."""

# Freedom to reorder sums, but infinity and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_KEY_DIGITS = 24  # More make a clash rarer still, and leave less of Windows' 259 characters for the folder.
_source_keys: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile on first call. A kernel releases the GIL: share its work between threads with `parallel`."""
    return _compiled(function)


def inlined(function: Function) -> Function:
    """A small helper for kernels, which costs no call."""
    return _compiled(function, inline="always")


def _compiled(function: Function, **settings: str) -> Function:
    dispatcher = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy", **settings)(function)
    if (root := _cache_root()) and numba.extending.is_jitted(dispatcher):
        dispatcher._cache = _KernelCache(root, function)  # Numba has no public way to choose a cache.
    return cast(Function, dispatcher)


class _KernelCache(caching.NullCache):
    """A file that is missing, damaged or cannot be written costs a compilation, and never the job."""

    def __init__(self, root: Path, function: Callable[..., Any]) -> None:
        self._root = root
        self._identity = _source_key(function), function.__qualname__, function.__code__.co_firstlineno

    def load_overload(self, signature: object, context: Any) -> Any:
        try:
            checksum, _, code = self._file(signature, context.codegen()).read_bytes().partition(b"\n")
        except OSError:
            return None
        if checksum.decode(errors="replace") != _key(code):
            return None
        # All that machine code needs. Numba's own cache also loads the whole compiler, which is slow.
        runtime.rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: object, result: Any) -> None:
        if result.library.has_dynamic_globals:  # Those are addresses in this process.
            return
        code = serialize.dumps(result._reduce())
        with suppress(OSError):
            self._root.mkdir(parents=True, exist_ok=True)
            # Written in place, since the checksum tells a reader if it is not whole.
            self._file(signature, result.codegen).write_bytes(f"{_key(code)}\n".encode() + code)

    def _file(self, signature: object, codegen: Any) -> Path:
        processor = codegen.magic_tuple()
        return self._root / f"{_key(repr((self._identity, signature, processor)).encode())}.kernel"


def _source_key(function: Callable[..., Any]) -> str:
    """Of the function's module: its import name, its source, and the sources of every kernel that it can call."""
    module = function.__module__
    if module not in _source_keys:
        namespace = function.__globals__
        callees = {value.__module__ for value in namespace.values() if numba.extending.is_jitted(value)}
        keys = [_source_keys.get(callee, "") for callee in sorted(callees)]
        toolchain = sys.implementation.cache_tag, numba.__version__, numba.config.BOUNDSCHECK
        sources = Path(namespace["__file__"]).read_bytes() + Path(__file__).read_bytes()
        _source_keys[module] = _key(repr((module, keys, toolchain)).encode() + sources)
    return _source_keys[module]


def _key(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_KEY_DIGITS]


@cache
def _cache_root() -> Path | None:
    """The folder for compiled kernels, or None for a user with no home: then each process compiles its own."""
    try:
        return Path(os.environ.get("NUMBA_CACHE_DIR") or _user_cache() / "texloom").absolute()
    except RuntimeError:
        return None


def _user_cache() -> Path:
    if chosen := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(chosen)
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
