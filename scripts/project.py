"""Where things are, and a virtual environment that scripts set up for themselves. Needs only a bare Python."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BLENDER_PYTHONS = {"3.11": "4.5", "3.13": "5.2"}
"""Each Python that has a `bpy`, with the Blender LTS that runs on it."""
THIS_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
SYSTEM_LIBRARIES = "libx11-6 libxrender1 libxfixes3 libxi6 libxkbcommon0 libxext6 libsm6 libice6 libgl1"


def samples_folder() -> Path | None:
    """The optional collection of real textures for tests and benchmarks, named by `TEXLOOM_SAMPLES`."""
    named = os.environ.get("TEXLOOM_SAMPLES")
    return Path(named) if named else None


def enter_environment(version: str | None = None) -> None:
    """Run this script again in the project's environment, made or updated first, unless it is there already.

    `TEXLOOM_NO_SETUP=1` keeps the Python that was called.
    """
    if os.environ.get("TEXLOOM_NO_SETUP"):
        return
    version, base = _base_python(version)
    folder = ROOT / f".venv-{version}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "installed"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print(f"Setting up {folder.name} with Blender {BLENDER_PYTHONS[version]}. This takes a few minutes, once.")
        run(base, "-m", "venv", "--clear", folder)
        project = f"{ROOT}[blender,cluster,dev]"
        run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", project)
        _require_bpy(python)
        stamp.write_text(wanted)
    sys.exit(subprocess.call([python, *sys.orig_argv[1:]], env={**os.environ, "TEXLOOM_NO_SETUP": "1"}))


def say(line: str) -> None:
    """Print a line that holds a path. Redirected on Windows, the output lacks most of the world's letters."""
    encoding = sys.stdout.encoding or "ascii"
    print(line.encode(encoding, "backslashreplace").decode(encoding))


def run(*command: str | Path, cwd: Path = ROOT) -> None:
    """Run a command, and stop with its status if it fails."""
    sys.stdout.flush()
    if status := subprocess.call(command, cwd=cwd):
        sys.exit(status)


def _base_python(version: str | None) -> tuple[str, str]:
    versions = [version] if version else sorted(BLENDER_PYTHONS, key=lambda each: each != THIS_PYTHON)
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv", "versions")
    for each in versions:
        if each == THIS_PYTHON:
            return each, sys.executable
        for candidate in [shutil.which(f"python{each}"), *map(str, pyenv.glob(f"{each}.*/bin/python"))]:
            if candidate and subprocess.run([candidate, "-V"], capture_output=True, check=False).returncode == 0:
                return each, candidate
    sys.exit(f"Blender's bpy module needs Python {' or '.join(versions)}. Install it, and run this again.")


def _require_bpy(python: Path) -> None:
    """A bare Linux lacks the window libraries that bpy links to, even when it shows no window."""

    def complaint() -> str:
        attempt = subprocess.run([python, "-c", "import bpy"], capture_output=True, text=True, check=False)
        return attempt.stderr.strip() if attempt.returncode else ""

    if sys.platform == "linux" and complaint() and shutil.which("apt-get") and os.geteuid() == 0:
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "-y", "-qq", "--no-install-recommends", *SYSTEM_LIBRARIES.split())
    if problem := complaint():
        sys.exit(f"bpy does not load: {problem}\nOn Debian or Ubuntu: sudo apt-get install {SYSTEM_LIBRARIES}")
