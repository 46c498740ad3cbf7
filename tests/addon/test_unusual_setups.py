"""Another colour configuration, a killed Blender, a stray numpy, the wrong zip, and files that Blender would alter."""

import os
import site
import subprocess
import sys
import time
from pathlib import Path

import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, pixels_of
from made_up import grain, map_set
from project import ROOT

import texloom

START = f"""
import importlib.util, os, sys, time, bpy
spec = importlib.util.spec_from_file_location("extension", {str(ROOT / "__init__.py")!r})
sys.modules["extension"] = extension = importlib.util.module_from_spec(spec)
spec.loader.exec_module(extension)
extension.register()
"""
ACES_LIKE = """ocio_profile_version: 2
roles: {reference: ACEScg, scene_linear: ACEScg, rendering: ACEScg, default_float: ACEScg, data: Raw, default: Raw,
        default_byte: Texture, default_sequencer: Texture, color_picking: Texture, texture_paint: Texture}
displays:
  Monitor:
    - !<View> {name: Plain, colorspace: Texture}
colorspaces:
  - !<ColorSpace> {name: ACEScg}
  - !<ColorSpace> {name: Raw, isdata: true}
  - !<ColorSpace>
    name: Texture
    to_scene_reference: !<ExponentWithLinearTransform> {gamma: 2.4, offset: 0.055}
"""


def blender(script, **environment):
    """What a script prints last, in a Blender of its own that then dies without cleaning up."""
    command = [sys.executable, "-c", f"{START}{script}\nsys.stdout.flush()\nos._exit(0)"]
    ended = subprocess.run(command, env={**os.environ, **environment}, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended.stderr
    return next(line for line in ended.stdout.splitlines() if line.startswith("found ")).split()[1:]


def test_a_colour_configuration_with_other_names(tmp_path):
    (config := tmp_path / "config.ocio").write_text(ACES_LIKE)
    texloom.write(map_set(), tmp_path / "in")
    script = f"""
bpy.ops.texloom.mend(source={str(tmp_path / "in")!r}, tile="NONE", result="First")
bpy.ops.texloom.mend(source="First", tile="NONE", result="Second")
bpy.ops.texloom.export(material="Second", directory={str(tmp_path / "out")!r})
print("found", *(f"{{m.name}}={{m.image.colorspace_settings.name}}" for m in bpy.data.materials["Second"].texloom.maps))
"""
    assert set(blender(script, OCIO=str(config))) == {"color=Texture", "normal=Raw", "height=Raw", "roughness=Raw"}
    before, after = texloom.read(tmp_path / "in"), texloom.read(tmp_path / "out")
    assert all(np.array_equal(after[role], before[role]) for role in before)


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_no_worker_or_folder_outlives_a_blender_that_dies_in_a_job(tmp_path):
    texloom.write(map_set(), tmp_path / "in")
    (temporary := tmp_path / "temporary").mkdir()
    script = f"""
client = sys.modules["extension.addon.worker_client"]
job, inputs = client.Job(), {{"source": [{{"path": {str(tmp_path / "in")!r}}}]}}
options = {{"size": 64, "method": "histogram", "count": 10000}}
job.submit("make", tool="grow", inputs=inputs, options=options, normals="auto")
while not (job.poll() or job.status.results):
    time.sleep(0.01)
print("found", client.Worker.current.process.pid, client.Worker.current.folder.parent.name)
"""
    worker, parent = blender(script, TMPDIR=str(temporary))
    deadline = time.monotonic() + 10
    while is_running(worker) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert parent == temporary.name
    assert not is_running(worker)
    assert not list(temporary.glob("texloom*"))


def test_the_worker_ignores_the_users_site_packages(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise ImportError('a stray numpy')")
    monkeypatch.setattr(site, "USER_SITE", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    sys.modules["extension.addon.worker_client"].stop()
    image_of(grain())
    assert bpy.ops.texloom.mend(source="sample", tile="NONE") == {"FINISHED"}


def test_the_zip_for_another_python_names_the_right_one(tmp_path, monkeypatch):
    (tmp_path / "numba").mkdir()
    for name in ("__init__.py", "_dispatcher.cpython-39-x86_64-linux-gnu.so"):
        (tmp_path / "numba" / name).touch()
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    sys.modules["extension.addon.worker_client"].stop()
    image_of(grain())
    with pytest.raises(RuntimeError, match=f"install the zip .* 'cp3{sys.version_info.minor}'"):
        bpy.ops.texloom.mend(source="sample")


@pytest.mark.parametrize("is_packed", [False, True])
@pytest.mark.parametrize(("suffix", "depth"), [(".exr", 32), (".tif", 32), (".png", 16), (".tga", 8), (".webp", 8)])
def test_deep_and_transparent_files_pass_through_unchanged(tmp_path, suffix, depth, is_packed):
    values = np.dstack([grain() * (6 if depth == 32 else 1), grain(channels=1, seed=1) + 0.01])
    (file,) = texloom.write(texloom.Material(values, {"color": depth}), tmp_path / f"a{suffix}")
    expected, image = texloom.read(file), bpy.data.images.load(str(file))
    if is_packed:
        image.pack()
    bpy.ops.texloom.mend(source=image.name, tile="NONE", transparency="KEEP")
    assert np.allclose(pixels_of(maps()["color"])[..., 3:], expected["alpha"], atol=1e-5)
    bpy.ops.texloom.export(directory=str(tmp_path / "out"))
    found = texloom.read(tmp_path / "out")
    assert found.depths == expected.depths
    assert all(np.allclose(found[role], expected[role], atol=1e-4) for role in expected)
