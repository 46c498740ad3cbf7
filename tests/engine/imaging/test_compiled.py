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
"""
CALL = f"from {MODULE} import a_kernel_with_a_rather_long_name as f; print(f(3), len(f.stats.cache_hits))"
COMPILED, LOADED = "6 0", "6 1"
DAMAGES = {
    "empty": lambda whole: b"",
    "cut off": lambda whole: whole[: len(whole) // 2],
    "zeros within": lambda whole: whole[:500] + bytes(500) + whole[1000:],
}


@pytest.fixture
def call(tmp_path):
    """Gives the kernel's result in a new process, and whether it was loaded."""

    def call(factor=2, cache=tmp_path / "kernels"):
        (tmp_path / f"{MODULE}.py").write_text(SOURCE.format(factor=factor))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        return subprocess.check_output(
            [sys.executable, "-B", "-c", CALL], cwd=tmp_path, env=environment, text=True
        ).strip()

    return call


def test_a_damaged_cache_heals_itself(call, tmp_path):
    assert call() == COMPILED
    for name, damage in DAMAGES.items():
        for file in filter(Path.is_file, (tmp_path / "kernels").rglob("*")):
            file.write_bytes(damage(file.read_bytes()))
        assert call() == COMPILED, name
    assert call() == LOADED


def test_an_edited_kernel_is_compiled_again(call):
    assert (call(), call(factor=3), call()) == (COMPILED, "9 0", LOADED)


def test_a_cache_that_cannot_be_written_is_done_without(call, tmp_path):
    (tmp_path / "file").touch()
    assert call(cache=tmp_path / "file" / "kernels") == COMPILED


def test_the_paths_fit_windows_below_blenders_user_folder(call, tmp_path):
    call()
    blender = PureWindowsPath("C:/Users", "n" * 64, "AppData/Roaming/Blender Foundation/Blender/4.5")
    kernels = blender / "extensions/.user/extensions_blender_org/texloom"
    lengths = [len(str(kernels / file.relative_to(tmp_path))) for file in (tmp_path / "kernels").rglob("*")]
    assert 0 < max(lengths) <= 259
