"""Making a kernel's machine code callable. Importing numba would be a third of a short run, so only its three small
C libraries are loaded, which is all that the code calls.
"""

import builtins
import ctypes
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from llvmlite import binding as llvm


class MachineCode(NamedTuple):
    object_file: bytes
    entry: str
    """The name of the function that Python calls."""
    environment: str
    """The name of the variable through which that finds the `constants`."""
    constants: list[Any]
    needs: list[str]
    """The names that it takes from the process."""
    mathematics: list[str]
    """The C functions that numba supplies in place of the system's."""


def linked(code: MachineCode, function: Callable[..., Any]) -> Callable[..., Any] | None:
    """None if a name is missing, for which the linker would end the process."""
    helpers, functions = _libraries()
    for name in code.mathematics:
        llvm.add_symbol(name, helpers.c_helpers[name])
    # An engine for each, so that no two kernels' names can clash.
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    if not all(map(llvm.address_of_symbol, code.needs)):
        import_module("numba")  # It may bring a vendor's library of mathematics.
        if not all(map(llvm.address_of_symbol, code.needs)):
            return None
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    entry, variable = engine.get_function_address(code.entry), engine.get_global_value_address(code.environment)
    if not (entry and variable):
        return None
    environment = functions.Environment(function.__globals__)
    environment.consts[:] = code.constants
    ctypes.c_void_p.from_address(variable).value = id(environment)
    return functions.make_function(  # type: ignore[no-any-return]
        sys.modules[__name__], function.__name__, "", entry, environment, (engine,)
    )


def numba_folder() -> Path:
    spec = find_spec("numba")
    return Path(spec.origin if spec and spec.origin else import_module("numba").__path__[0]).parent


@cache
def _libraries() -> tuple[ModuleType, ModuleType]:
    """Numba's helpers and its maker of functions, with every name that they and its allocator offer made known."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    helpers, functions, allocator = map(_c_library, ("_helperlib", "_dynfunc", "core.runtime._nrt_python"))
    allocator.memsys_use_cpython_allocator()  # Numba would, and must not change it while memory is out.
    errors = (value for value in vars(builtins).values() if isinstance(value, type) and issubclass(value, Exception))
    symbols = {
        **{f"numba_{name}": address for name, address in (helpers.c_helpers | functions.c_helpers).items()},
        **{name if name[0] == "_" else f"NRT_{name}": address for name, address in allocator.c_helpers.items()},
        **{f"PyExc_{error.__name__}": id(error) for error in errors},
        "_Py_NoneStruct": id(None),
    }
    if "numba" not in sys.modules:
        symbols["numba_unpickle"] = ctypes.cast(_unpickle, ctypes.c_void_p).value
    for name, address in symbols.items():
        llvm.add_symbol(name, address)
    return helpers, functions


def _c_library(name: str) -> ModuleType:
    whole_name, folder = f"numba.{name}", numba_folder().joinpath(*name.split(".")[:-1])
    if "numba" not in sys.modules and (spec := PathFinder.find_spec(whole_name, [str(folder)])) and spec.loader:
        with suppress(ImportError):
            spec.loader.exec_module(module := module_from_spec(spec))
            sys.modules.pop(whole_name, None)  # So that numba, if it comes later, imports it as usual.
            return module
    return import_module(whole_name)


@ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)  # type: ignore[untyped-decorator]
def _unpickle(address: int, length: int, _: int) -> Any:
    """Stands in for numba's own, which imports it. Machine code asks for the type of each array that it returns."""
    return pickle.loads(ctypes.string_at(address, length))
