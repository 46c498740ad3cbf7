"""Build the zip that Blender installs, with the wheels inside. Needs only a bare Python with pip."""

import argparse
import platform
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from project import ROOT, THIS_PYTHON, run

# Blender's name for each platform, and the wheel tags that run there.
PLATFORMS = {
    "linux-x64": ["manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux_2_17_x86_64", "manylinux2014_x86_64"],
    "windows-x64": ["win_amd64"],
    "macos-arm64": ["macosx_13_0_arm64"],
}
# For each Python: the first Blender on it, the first one past it, and the numpy that those ship.
PYTHONS = {"3.11": ("4.5.0", "5.1.0", "1.26.4"), "3.13": ("5.1.0", None, "2.3.4")}
# OpenCV 5 needs numpy 2. Blender has its own OpenImageIO.
LIBRARIES = ["scipy", "scikit-image==0.26.*", "numba==0.68.*", "opencv-python-headless==4.11.0.86", "pillow"]


def this_platform() -> str:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    return f"{system}-{'x64' if machine in ('x86_64', 'amd64') else 'arm64'}"


def build(system: str, python: str, folder: Path = ROOT / "dist") -> Path:
    first, past, numpy = PYTHONS[python]
    manifest = (ROOT / "blender_manifest.toml").read_text()
    target = folder / f"texloom-{tomllib.loads(manifest)['version']}-{system}-cp{python.replace('.', '')}.zip"
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        tags = [f"--platform={tag}" for tag in PLATFORMS[system]]
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
        run(*pip, f"--dest={scratch}", f"--python-version={python}", *tags, f"numpy=={numpy}", *LIBRARIES)
        wheels = sorted(wheel for wheel in Path(scratch).glob("*.whl") if not wheel.name.startswith("numpy-"))
        lines = [f'blender_version_min = "{first}"', *([f'blender_version_max = "{past}"'] if past else [])]
        lines += [f'platforms = ["{system}"]', f"wheels = {[f'./wheels/{wheel.name}' for wheel in wheels]}"]
        with zipfile.ZipFile(unfinished := Path(scratch, target.name), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(
                "blender_manifest.toml", manifest.replace('blender_version_min = "4.5.0"', "\n".join(lines))
            )
            sources = [file for package in ("addon", "engine") for file in sorted((ROOT / package).rglob("*.py"))]
            for file in (ROOT / "__init__.py", ROOT / "LICENSE", *sources):
                archive.write(file, file.relative_to(ROOT))
            for wheel in wheels:
                archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
        unfinished.replace(target)
    print(f"Wrote {target} ({target.stat().st_size / 1e6:.0f} MB)")
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="build for every platform and Python")
    parser.add_argument("--platform", choices=PLATFORMS, default=this_platform(), help="default: this one")
    parser.add_argument("--python", choices=PYTHONS, default=THIS_PYTHON, help="3.11 for Blender 4.5, 3.13 for 5.2")
    chosen = parser.parse_args()
    if not chosen.all and (chosen.platform not in PLATFORMS or chosen.python not in PYTHONS):
        parser.error(f"no Blender runs on {chosen.platform} with Python {chosen.python}. Give --platform and --python")
    for system in PLATFORMS if chosen.all else [chosen.platform]:
        for python in PYTHONS if chosen.all else [chosen.python]:
            build(system, python)


if __name__ == "__main__":
    main()
