"""Build the zip that Blender installs, with the wheels inside. Needs only a bare Python with pip."""

import argparse
import platform
import sys
import tempfile
import tomllib
import zipfile
from itertools import product
from pathlib import Path
from typing import NamedTuple

from project import ROOT, THIS_PYTHON, run, say

# For each Python: the first Blender on it, the first one past it, and the numpy that those ship.
PYTHONS = {"3.11": ("4.5.0", "5.1.0", "1.26.4"), "3.13": ("5.1.0", None, "2.3.4")}
# Those that are the same everywhere. Blender has its own OpenImageIO.
LIBRARIES = ["scipy", "scikit-image==0.26.*", "pillow", "psutil"]


class ZipPlatform(NamedTuple):
    wheel_tags: tuple[str, ...]
    numba: str = "0.68.*"
    opencv: str = "4.11.0.86"  # OpenCV 5 needs numpy 2.
    left_out: tuple[str, str] | None = None
    """A Python that has no zip, and why."""


# By Blender's name for each. OpenCV needs macOS 13.
PLATFORMS = {
    "linux-x64": ZipPlatform(
        ("manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux_2_17_x86_64", "manylinux2014_x86_64")
    ),
    "windows-x64": ZipPlatform(("win_amd64",)),
    "windows-arm64": ZipPlatform(
        ("win_arm64",),
        opencv="5.1.*",  # the first for this platform
        left_out=("3.11", "numba has no wheel for it. Use Blender 5.1 or later, and --python 3.13"),
    ),
    "macos-arm64": ZipPlatform(("macosx_13_0_arm64",)),
    "macos-x64": ZipPlatform(
        ("macosx_13_0_x86_64",),
        numba="0.62.*",  # the last for this platform
        left_out=("3.13", "4.5 is the last Blender for Intel Macs. Give --python 3.11"),
    ),
}


def this_platform() -> str:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    return f"{system}-{'x64' if machine in ('x86_64', 'amd64') else 'arm64'}"


def obstacle(system: str, python: str) -> str | None:
    """Why there is no such zip, if there is none."""
    if system not in PLATFORMS or python not in PYTHONS:
        return "Texloom is not built for that. Give --platform and --python"
    left_out = PLATFORMS[system].left_out
    return left_out[1] if left_out and left_out[0] == python else None


def build(system: str, python: str, folder: Path = ROOT / "dist") -> Path:
    first, past, _ = PYTHONS[python]
    manifest = (ROOT / "blender_manifest.toml").read_text("utf-8")
    target = folder / f"texloom-{tomllib.loads(manifest)['version']}-{system}-cp{python.replace('.', '')}.zip"
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        wheels = _download_wheels(system, python, Path(scratch))
        lines = [f'blender_version_min = "{first}"', *([f'blender_version_max = "{past}"'] if past else [])]
        lines += [f'platforms = ["{system}"]', f"wheels = {[f'./wheels/{wheel.name}' for wheel in wheels]}"]
        # Not in `scratch`: on Windows, what is moved out of a temporary folder stays private.
        with zipfile.ZipFile(unfinished := target.with_suffix(".part"), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(
                "blender_manifest.toml", manifest.replace('blender_version_min = "4.5.0"', "\n".join(lines))
            )
            sources = [file for package in ("addon", "engine") for file in sorted((ROOT / package).rglob("*.py"))]
            sample = sorted((ROOT / "examples" / "samples" / "gravel").iterdir())
            for file in (ROOT / "__init__.py", ROOT / "LICENSE", *sources, *sample):
                archive.write(file, file.relative_to(ROOT))
            for wheel in wheels:
                archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
        unfinished.replace(target)
    say(f"Wrote {target} ({target.stat().st_size / 1e6:.0f} MB)")
    return target


def _download_wheels(system: str, python: str, folder: Path) -> list[Path]:
    """All but numpy, which is named only so that the others suit the one in Blender."""
    chosen, (_, _, numpy) = PLATFORMS[system], PYTHONS[python]
    tags = [f"--platform={tag}" for tag in chosen.wheel_tags]
    pins = f"numpy=={numpy}", f"numba=={chosen.numba}", f"opencv-python-headless=={chosen.opencv}"
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    run(*pip, f"--dest={folder}", f"--python-version={python}", *tags, *pins, *LIBRARIES)
    return sorted(wheel for wheel in folder.glob("*.whl") if not wheel.name.startswith("numpy-"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="build for every platform and Python")
    parser.add_argument("--platform", choices=PLATFORMS, default=this_platform(), help="default: this one")
    parser.add_argument("--python", choices=PYTHONS, default=THIS_PYTHON, help="3.11 for Blender 4.5, 3.13 for 5.2")
    chosen = parser.parse_args()
    if chosen.all:
        for system, python in product(PLATFORMS, PYTHONS):
            if not obstacle(system, python):
                build(system, python)
    elif reason := obstacle(chosen.platform, chosen.python):
        parser.error(f"there is no zip for {chosen.platform} with Python {chosen.python}: {reason}")
    else:
        build(chosen.platform, chosen.python)


if __name__ == "__main__":
    main()
