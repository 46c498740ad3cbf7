"""The cache of compiled kernels, as one process after another meets it."""

import os
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest

MODULE = "a_module_with_a_rather_long_name"
SOURCE = """
from texloom.imaging.compiled import kernel

@kernel
def a_kernel_with_a_rather_long_name(x):
    return {factor} * x

@kernel
def halves(values):
    if len(values) % 2:
        raise ValueError("odd")
    return values[::2] + values[1::2], values[0]

@kernel
def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)
"""
VARIED = f"""
import sys, numpy as np
from {MODULE} import a_kernel_with_a_rather_long_name as double, halves
grid = np.arange(16).reshape(4, 4)
for line in (grid[0], grid[:, 0], grid[0] / 2):
    sums, first = halves(line)
    assert np.array_equal(sums, line[::2] + line[1::2]) and sums.dtype == line.dtype and first == line[0]
assert (double(1.5), double(2), double(np.float32(0.25))) == (3, 4, 0.5)
try:
    halves(grid[0, :3])
except ValueError as error:
    print(error, "numba" in sys.modules)
import numba
assert numba.njit(lambda values: values + 1)(sums)[0] == halves(line)[0][0] + 1
del sums
"""
CALL = f"import sys; from {MODULE} import a_kernel_with_a_rather_long_name as f; print(f(3), 'numba' in sys.modules)"
COMPILED, LOADED = "6 True", "6 False"
DAMAGES = {
    "empty": lambda whole: b"",
    "cut off": lambda whole: whole[: len(whole) // 2],
    "zeros within": lambda whole: whole[:500] + bytes(500) + whole[1000:],
}


@pytest.fixture
def call(tmp_path):
    """Gives the kernel's result in a new process, and whether it was loaded."""

    def call(factor=2, cache=tmp_path / "kernels", code=CALL):
        (tmp_path / f"{MODULE}.py").write_text(SOURCE.format(factor=factor))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        return subprocess.check_output(
            [sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment, text=True
        ).strip()

    return call


def test_a_damaged_cache_heals_itself(call, tmp_path):
    assert call() == COMPILED
    for name, damage in DAMAGES.items():
        for file in filter(Path.is_file, (tmp_path / "kernels").rglob("*")):
            file.write_bytes(damage(file.read_bytes()))
        assert call() == COMPILED, name
    assert call() == LOADED


def test_cached_code_takes_any_arrays_returns_arrays_and_raises_without_numba_and_then_beside_it(call):
    assert (call(code=VARIED), call(code=VARIED)) == ("odd True", "odd False")


def test_a_kernel_may_call_itself(call):
    assert [call(code=f"from {MODULE} import factorial; print(factorial(5))") for _ in range(2)] == ["120"] * 2


def test_an_edited_kernel_is_compiled_again(call):
    assert (call(), call(factor=3), call()) == (COMPILED, "9 True", LOADED)


def test_a_cache_that_cannot_be_written_is_done_without(call, tmp_path):
    (tmp_path / "file").touch()
    assert call(cache=tmp_path / "file" / "kernels") == COMPILED


def test_the_paths_fit_windows_below_blenders_user_folder(call, tmp_path):
    call()
    blender = PureWindowsPath("C:/Users", "n" * 64, "AppData/Roaming/Blender Foundation/Blender/4.5")
    kernels = blender / "extensions/.user/extensions_blender_org/texloom"
    lengths = [len(str(kernels / file.relative_to(tmp_path))) for file in (tmp_path / "kernels").rglob("*")]
    assert 0 < max(lengths) <= 259
