"""Compiling a kernel with numba. Only a process that misses the cache imports this."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core.intrinsics import INTR_MATH

from . import Kernel
from .linking import MachineCode

# Freedom to reorder sums, but infinity and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_namespaces: dict[int, dict[str, Any]] = {}


def compiled(kernel: Kernel, arguments: tuple[Any, ...]) -> tuple[MachineCode | None, Callable[..., Any]]:
    """The machine code for such arguments, if another process could run it, and numba's own way to call it."""
    dispatcher, types = _dispatcher(kernel, is_entry=True), tuple(map(numba.typeof, arguments))
    entry = dispatcher.compile(types)
    result = dispatcher.overloads[types]
    if result.library.has_dynamic_globals:  # Those are addresses in this process.
        return None, entry
    object_file, bitcode = result.library.serialize_using_object_code()[2]
    module = llvm.parse_bitcode(bitcode)
    names = [value.name for value in (*module.functions, *module.global_variables) if value.is_declaration]
    return MachineCode(
        object_file,
        result.fndesc.llvm_cpython_wrapper_name,
        result.fndesc.env_name,
        list(result.environment.consts),
        [name for name in names if not name.startswith("llvm.")],
        sorted(INTR_MATH),
    ), entry


@cache
def _dispatcher(kernel: Kernel, is_entry: bool) -> Any:
    """One that only kernels call needs no wrapper for Python, which is much of the time to compile."""
    original = kernel.function
    function = FunctionType(original.__code__, _namespace(original.__globals__), closure=original.__closure__)
    settings = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"} | kernel.settings
    return numba.njit(no_cpython_wrapper=not is_entry, no_cfunc_wrapper=True, **settings)(function)


def _namespace(names: dict[str, Any]) -> dict[str, Any]:
    """A module's names as numba is to see them, with its own objects in place of the kernels."""
    if id(names) not in _namespaces:
        seen = _namespaces[id(names)] = dict(names)
        seen.update({name: _dispatcher(value, False) for name, value in names.items() if isinstance(value, Kernel)})
    return _namespaces[id(names)]
