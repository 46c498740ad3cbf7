"""Run ruff, mypy and pytest, in an environment that is set up on first use. Other arguments go to pytest."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from project import BLENDER_PYTHONS, ROOT, enter_environment, run

# Each process holds a Blender. More of them finish sooner, and may run out of memory.
_SIDE_BY_SIDE = "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"


def check_types() -> None:
    """Mypy takes package names from folder names, so it reads a copy laid out under the names that Python sees."""
    places = {
        "extension/addon": "addon",
        "extension/engine": "engine",
        "texloom": "engine",
        "benchmarks": "benchmarks",
        "scripts": "scripts",
        "examples": "examples",
    }
    settings = f"--config-file={ROOT / 'pyproject.toml'}", f"--cache-dir={ROOT / '.mypy_cache'}"
    with tempfile.TemporaryDirectory() as copy:
        for target, source in places.items():
            shutil.copytree(ROOT / source, Path(copy, target), ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "__init__.py", Path(copy, "extension"))
        run(sys.executable, "-m", "mypy", *settings, "extension", "benchmarks", "scripts", "examples", cwd=Path(copy))


def main() -> None:
    pythons = {blender: python for python, blender in BLENDER_PYTHONS.items()}
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--blender", choices=pythons, help="the bpy to test on (default: the one for this Python)")
    parser.add_argument("--lint", action="store_true", help="stop after ruff and mypy")
    arguments, for_pytest = parser.parse_known_args()
    enter_environment(pythons.get(arguments.blender))
    run(sys.executable, "-m", "ruff", "check", ".")
    run(sys.executable, "-m", "ruff", "format", "--check", ".")
    check_types()
    if not arguments.lint:
        run(sys.executable, "-m", "pytest", *(for_pytest or _SIDE_BY_SIDE))


if __name__ == "__main__":
    main()
