"""The zip, as Blender installs it, and the examples on top of that."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import bpy
import pytest
from build_extension import build, this_platform
from demo import EXAMPLES
from project import ROOT, THIS_PYTHON

import texloom
from texloom.imaging.compiled.cache import cache_root

LIFE_CYCLE = """
import gc, os, sys, tempfile, bpy, addon_utils

def traces():
    handlers = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
    children = open(f"/proc/self/task/{os.getpid()}/children").read() if sys.platform == "linux" else ""
    ours = [name for name in dir(bpy.types) if "texloom" in name.lower()]
    folders = [name for name in os.listdir(tempfile.gettempdir()) if name.startswith("texloom")]
    return sum(len(each) for each in handlers if isinstance(each, list)), children, ours, folders

name = "bl_ext.user_default.texloom"
addon_utils.disable(name)
before = traces()
for turn in range(20):
    addon_utils.enable(name, handle_error=sys.exit)
    if turn == 10:
        bpy.ops.texloom.grow(source=sys.argv[1], size=(64, 64), method="HISTOGRAM")
        preview = sys.modules[name + ".addon.data.previews"]
        recipe = sys.modules[name + ".addon.props.result"].recall(bpy.context.scene.texloom.result)
        preview.request_preview(recipe, "VIEW_3D")
        assert bpy.app.timers.is_registered(preview.tick)
    addon_utils.disable(name, handle_error=sys.exit)
assert traces() == before, (traces(), before)
assert not bpy.app.timers.is_registered(preview.tick) and not hasattr(bpy.context.scene, "texloom")
assert not {"numba", "scipy", "cv2", "skimage"} & set(sys.modules)
"""


@pytest.fixture(scope="module")
def zip_file(tmp_path_factory):
    return build(this_platform(), THIS_PYTHON, tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="module")
def blender(zip_file, tmp_path_factory):
    """Runs Python in a Blender of its own that has the zip installed, and waits for that to exit."""
    home = tmp_path_factory.mktemp("blender")
    # Sharing the suite's compiled kernels saves a minute.
    kernels = str(cache_root())
    environment = {**os.environ, "BLENDER_USER_RESOURCES": str(home), "TMPDIR": str(home), "NUMBA_CACHE_DIR": kernels}
    environment.pop("PYTHONPATH", None)

    def run(code, *arguments):
        command = [sys.executable, "-c", f"import bpy; bpy.ops.wm.read_userpref()\n{code}", *map(str, arguments)]
        done = subprocess.run(command, env=environment, cwd=home, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr

    install = f"package_install_files(filepath={str(zip_file)!r}, repo='user_default', enable_on_install=True)"
    run(f"bpy.ops.extensions.{install}; bpy.ops.wm.save_userpref()")
    return run


def test_blenders_validator_accepts_the_zip(zip_file):
    validator = next(Path(bpy.utils.resource_path("LOCAL")).rglob("blender_ext.py"))
    subprocess.run([sys.executable, validator, "validate", zip_file], check=True)
    wheels = {Path(name).name.split("-")[0] for name in zipfile.ZipFile(zip_file).namelist() if name.endswith(".whl")}
    assert {"numba", "scipy", "opencv_python_headless"} <= wheels
    assert "numpy" not in wheels
    assert zip_file.stat().st_size < 200e6
    assert f"-{texloom.__version__}-" in zip_file.name


def test_enabling_and_disabling_loads_nothing_heavy_and_leaves_nothing_behind(blender):
    blender(LIFE_CYCLE, ROOT / "examples" / "samples" / "gravel")


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_renders_and_blender_exits(blender, tmp_path, name):
    blender(f"import runpy; runpy.run_path({str(ROOT / 'examples' / f'{name}.py')!r})", "--", tmp_path, 240)
    assert texloom.read(tmp_path / f"{name}.jpg")["color"].std(axis=(0, 1)).min() > 0.02
    assert (tmp_path / f"{name}.blend").stat().st_size > 500_000
