import errno
import importlib.util

import pytest

from texloom.worker.faults import explain, explain_exit


def failure_of_loading(module, statement, folder):
    """The error of a library's file that fails as it is run."""
    (file := folder / "library.py").write_text(statement)
    spec = importlib.util.spec_from_file_location(module, file)
    with pytest.raises((ImportError, OSError)) as caught:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))
    return caught.value


@pytest.mark.parametrize(
    ("module", "error", "platform", "words"),
    [
        ("cv2", "ImportError('DLL load failed while importing cv2')", "win32", ["OpenCV", "Media Feature Pack"]),
        ("numba.core", "ImportError('DLL load failed while importing _typeconv')", "win32", ["numba", "msvcp140.dll"]),
        ("llvmlite.binding", "OSError('Could not find llvmlite.dll')", "win32", ["numba", "msvcp140.dll"]),
        ("cv2", "ImportError('Symbol not found: _x')", "darwin", ["OpenCV", "macOS 13"]),
        ("scipy", "ImportError('numpy.core failed')", "linux", ["SciPy", "numpy.core failed", "install Texloom again"]),
    ],
)
def test_a_library_that_does_not_load_is_named_with_its_cure(module, error, platform, words, tmp_path):
    message = explain(failure_of_loading(module, f"raise {error}", tmp_path), platform)
    assert [word for word in words if word in message] == words
    assert "memory" not in message


@pytest.mark.parametrize(
    ("number", "path", "cure"),
    [
        (errno.ENOSPC, "a", "Free some space"),
        (errno.EACCES, "a", "may write there"),
        (errno.ENOENT, "a" * 260, "too long"),
        (errno.ENOENT, "a", "Try again"),
    ],
)
def test_only_a_full_disk_asks_for_space(number, path, cure):
    message = explain(OSError(number, "reason", path), "win32")
    assert cure in message and f"'{path}': reason" in message
    assert ("space" in message) == (number == errno.ENOSPC)


@pytest.mark.parametrize(
    ("code", "word"),
    [(-9, "memory"), (0xC0000017, "memory"), (0xC0000135, "DLL"), (-11, "-11"), (0xC0000005, "C0000005")],
)
def test_only_a_kill_blames_the_memory(code, word):
    assert word in explain_exit(code)
    assert ("memory" in explain_exit(code)) == (word == "memory")


def test_the_systems_own_words_are_quoted_and_not_the_advice_wrapped_round_them(tmp_path):
    statement = "raise ImportError('Rebuild it. ' * 50) from ImportError('DLL load failed')"
    message = explain(failure_of_loading("numba", statement, tmp_path), "win32")
    assert message.startswith("Texloom could not load numba (DLL load failed). It needs msvcp140.dll.")
