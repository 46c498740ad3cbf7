"""Compiling inner loops with numba, and caching them safely.

Numba's own cache crashes when one file is imported under two names, goes stale when a callee in another file
changes, and fails in a read-only install. So each module gets a folder of its own in the user's cache, keyed by
its import name and by the sources of every kernel that it can call.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
Record: TypeAlias = Any
"""One item of a structured array. In a kernel its fields are attributes, and writing to one changes the array."""

# Freedom to reorder sums, but infinity and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_source_keys: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile on first call. A kernel releases the GIL: share its work between threads with `parallel`."""
    return _compiled(function)


def inlined(function: Function) -> Function:
    """A small helper for kernels, which costs no call."""
    return _compiled(function, inline="always")


def _compiled(function: Function, **settings: str) -> Function:
    root, usual = _cache_root(), numba.config.CACHE_DIR
    if root is not None:
        numba.config.CACHE_DIR = str(root / _source_key(function))
    try:
        compiler = numba.njit(cache=root is not None, nogil=True, fastmath=_FAST_MATH, error_model="numpy", **settings)
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = usual


def _source_key(function: Callable[..., Any]) -> str:
    module = function.__module__
    if module not in _source_keys:
        namespace = function.__globals__
        callees = {value.__module__ for value in namespace.values() if numba.extending.is_jitted(value)}
        keys = [_source_keys.get(callee, "") for callee in sorted(callees)]
        digest = hashlib.sha256(repr((keys, numba.__version__, numba.config.BOUNDSCHECK)).encode())
        digest.update(Path(namespace["__file__"]).read_bytes() + Path(__file__).read_bytes())
        _source_keys[module] = f"{module}-{digest.hexdigest()[:12]}"
    return _source_keys[module]


@cache
def _cache_root() -> Path | None:
    """The folder for compiled kernels, or None if it cannot be written: then each process compiles its own."""
    try:
        root = Path(os.environ.get("NUMBA_CACHE_DIR") or _user_cache() / "texloom")
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except (OSError, RuntimeError):
        return None
    return root


def _user_cache() -> Path:
    if chosen := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(chosen)
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
