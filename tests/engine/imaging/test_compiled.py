"""The cache of compiled kernels, as one process after another meets it."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import PureWindowsPath

import pytest

from texloom.imaging.compiled import kernel
from texloom.imaging.compiled.cache import extended_length

HELPERS = """
from typing import NamedTuple
from texloom.imaging.compiled import inlined, kernel

FACTOR = {factor}

class Pair(NamedTuple):
    {fields[0]}: int
    {fields[1]}: int

@inlined
def offset():
    return {offset}

@kernel
def raised(x):
    return x ** {power} + offset()
"""
KERNELS = """
from helpers import FACTOR, raised
from texloom.imaging.compiled import kernel

@kernel
def scaled(x):
    return FACTOR * raised(x)

@kernel
def first_of(pair):
    return pair.first

@kernel
def halves(values):
    if len(values) % 2:
        raise ValueError("odd")
    return values[::2] + values[1::2], values[0]
"""
SCRIPT = """
import numpy as np
from helpers import Pair
from kernels import first_of, halves, scaled
from texloom.imaging.compiled import before_compiling

misses = []
with before_compiling(lambda: misses.append(1)):
    print({expression}, "compiled" if misses else "loaded")
"""
VARIED = "[halves(line)[0].tolist() for line in (np.arange(4), np.arange(8)[::2], np.arange(4) / 2)], scaled(1.5)"
DAMAGES = {
    "empty": lambda whole: b"",
    "cut off": lambda whole: whole[: len(whole) // 2],
    "zeros within": lambda whole: whole[:500] + bytes(500) + whole[1000:],
}


@pytest.fixture
def edit(tmp_path):
    def edit(factor=2, offset=0, power=1, fields=("first", "second")):
        (tmp_path / "helpers.py").write_text(HELPERS.format(factor=factor, offset=offset, power=power, fields=fields))

    (tmp_path / "kernels.py").write_text(KERNELS)
    edit()
    return edit


@pytest.fixture
def call(tmp_path, edit):
    """Gives an expression's value in a new process, and whether any kernel had to be compiled for it."""

    def call(expression="scaled(3)", **settings):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | settings
        command = [sys.executable, "-B", "-c", SCRIPT.format(expression=expression)]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    return call


def test_a_damaged_cache_heals_itself(call, tmp_path):
    assert call() == "6 compiled"
    for name, damage in DAMAGES.items():
        files = list((tmp_path / "cache").rglob("*.nb[ci]"))
        assert files
        for file in files:
            file.write_bytes(damage(file.read_bytes()))
        assert call() == "6 compiled", name
    assert call() == "6 loaded"


def test_each_kind_of_argument_gets_its_own_code(call):
    expected = "[[1, 5], [2, 10], [0.5, 2.5]] 3.0"
    assert (call(VARIED), call(VARIED)) == (f"{expected} compiled", f"{expected} loaded")


@pytest.mark.parametrize(("change", "value"), [({"factor": 5}, 15), ({"power": 2}, 18), ({"offset": 1}, 8)])
def test_a_change_in_another_file_is_never_answered_by_stale_code(call, edit, change, value):
    assert call() == "6 compiled"
    edit(**change)
    assert call() == f"{value} compiled"
    edit()
    assert call() == "6 loaded"


def test_reordering_a_named_tuple_is_never_answered_by_stale_code(call, edit):
    assert call("first_of(Pair(1, 2))") == "1 compiled"
    edit(fields=("second", "first"))
    assert call("first_of(Pair(1, 2))") == "2 compiled"


def test_many_processes_at_once_leave_each_signature_with_its_own_code(call):
    arguments = {"3": "6", "1.5": "3.0", "np.float32(0.25)": "0.5", "1 + 0j": "(2+0j)"}
    with ThreadPoolExecutor(len(arguments)) as pool:
        printed = list(pool.map(lambda argument: call(f"scaled({argument})").split()[0], arguments))
    assert printed == list(arguments.values())
    assert call(", ".join(f"scaled({argument})" for argument in arguments)) == " ".join([*printed, "loaded"])


def test_a_cache_that_cannot_be_written_is_done_without(call, tmp_path):
    (tmp_path / "file").touch()
    assert [call(NUMBA_CACHE_DIR=str(tmp_path / "file" / "cache")) for _ in range(2)] == ["6 compiled"] * 2
    assert not list(tmp_path.rglob("*.nb[ci]"))


def test_kernels_run_as_plain_python_for_a_debugger(call):
    assert call(NUMBA_DISABLE_JIT="1") == "6 loaded"


@pytest.mark.parametrize(
    ("path", "expected"),
    [(r"C:\Users\a", r"\\?\C:\Users\a"), (r"\\host\share\a", r"\\?\UNC\host\share\a"), (r"\\?\C:\a", r"\\?\C:\a")],
)
def test_windows_paths_are_freed_of_their_length_limit(path, expected):
    assert extended_length(PureWindowsPath(path)) == expected


@kernel
def rounded_to(x, large):
    return (x + large) - large


@kernel
def call_rounded_to(x, large):
    return rounded_to(x, large)


def test_a_kernel_that_another_calls_keeps_strict_arithmetic():
    assert call_rounded_to(1.25, 2.0**52) == (1.25 + 2.0**52) - 2.0**52 == 1
    assert rounded_to(1.25, 2.0**52) == 1.25
