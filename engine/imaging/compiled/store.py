"""Keeping machine code between processes.

Numba's own cache needs numba, crashes when one file is imported under two names, goes stale when a callee in another
file changes, fails for good once one of its files is damaged, and makes paths that are too long for Windows. So each
kernel is kept in one file with a checksum, named by a short hash of all that its code depends on. A file that is
missing, damaged or cannot be written costs a compilation, and never the job.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from .linking import MachineCode, numba_folder

_KEY_DIGITS = 24  # More make a clash rarer still, and leave less of Windows' 259 characters for the folder.
_SETTINGS_THAT_CHANGE_NO_CODE = "NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS"
_source_keys: dict[str, str] = {}


def identity_of(function: Callable[..., Any], callee_modules: Iterable[str]) -> str:
    """Its name, its module's source, and the sources of every kernel that it can call."""
    module = function.__module__
    if module not in _source_keys:
        keys = [_source_keys.get(callee, "") for callee in sorted(callee_modules)]
        _source_keys[module] = _key(repr((module, keys)).encode() + Path(function.__globals__["__file__"]).read_bytes())
    return f"{_source_keys[module]} {function.__qualname__} {function.__code__.co_firstlineno}"


def load(identity: str, signature: str) -> MachineCode | None:
    with suppress(OSError):
        if file := _file(identity, signature):
            checksum, _, content = file.read_bytes().partition(b"\n")
            if checksum.decode(errors="replace") == _key(content):
                return MachineCode(*pickle.loads(content))
    return None


def save(identity: str, signature: str, code: MachineCode) -> None:
    with suppress(OSError):
        if file := _file(identity, signature):
            file.parent.mkdir(parents=True, exist_ok=True)
            content = pickle.dumps(tuple(code))
            # Written in place, since the checksum tells a reader if it is not whole.
            file.write_bytes(f"{_key(content)}\n".encode() + content)


def _file(identity: str, signature: str) -> Path | None:
    root = _cache_root()
    return root and root / f"{_key(repr((identity, signature, _toolchain())).encode())}.kernel"


@cache
def _toolchain() -> str:
    """All but a kernel's source that decides its code: the compiler, its settings and the processor."""
    settings = sorted(
        setting
        for setting in os.environ.items()
        if setting[0].startswith("NUMBA_") and setting[0] not in _SETTINGS_THAT_CHANGE_NO_CODE
    )
    features = ""
    with suppress(RuntimeError):  # LLVM cannot list them on every system.
        features = llvm.get_host_cpu_features().flatten()
    versions = sys.implementation.cache_tag, llvmlite.__version__, np.__version__
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    files = numba_folder() / "_version.py", *sorted(Path(__file__).parent.glob("*.py"))
    return _key(repr((versions, settings, processor)).encode() + b"".join(file.read_bytes() for file in files))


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
