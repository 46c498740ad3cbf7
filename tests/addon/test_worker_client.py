import site
import sys
import time
from pathlib import Path

import bpy
import pytest
from in_blender import grow, image_of, own_blender
from made_up import grain, map_set

import texloom
from extension.addon import worker_client
from extension.addon.worker_client import JobHandle, WorkerProcess
from extension.addon.worker_log import bug_report, log_file
from extension.engine.worker.handover import WarmUp


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_a_dead_worker_is_reported_and_the_next_job_works():
    job = JobHandle()
    folder = WorkerProcess.current.folder
    WorkerProcess.current.process.kill()
    job.submit(WarmUp())
    with pytest.raises(Exception, match="worker process stopped"):
        job.wait()
    image_of(grain())
    assert grow(source="sample") == {"FINISHED"}
    assert not folder.exists()
    assert not list(WorkerProcess.current.folder.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_no_worker_or_folder_outlives_a_blender_that_dies_in_a_job(tmp_path):
    texloom.write(map_set(), tmp_path / "in")
    (temporary := tmp_path / "temporary").mkdir()
    script = f"""
from extension.addon.data.staging import Staging
from extension.addon.worker_client import JobHandle, WorkerProcess
from extension.engine.core.recipe import Recipe
from extension.engine.worker.handover import MakeMaps
recipe = Recipe("grow", {{"source": [{str(tmp_path / "in")!r}]}}, {{"size": 64, "method": "histogram", "count": 10000}})
job = JobHandle()
job.submit(MakeMaps(Staging(job.folder).recipe(recipe)))
while not (job.poll() or job.status.results):
    time.sleep(0.01)
print("found", WorkerProcess.current.process.pid, WorkerProcess.current.folder.parent.name)
"""
    worker, parent = own_blender(script, TMPDIR=str(temporary))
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
    worker_client.stop()
    image_of(grain())
    assert bpy.ops.texloom.mend(source="sample", tile="NONE") == {"FINISHED"}


def test_the_zip_for_another_python_names_the_right_one(tmp_path, monkeypatch):
    (tmp_path / "numba").mkdir()
    for name in ("__init__.py", "_dispatcher.cpython-39-x86_64-linux-gnu.so"):
        (tmp_path / "numba" / name).touch()
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    worker_client.stop()
    image_of(grain())
    with pytest.raises(RuntimeError, match=f"install the zip .* 'cp3{sys.version_info.minor}'"):
        bpy.ops.texloom.mend(source="sample")


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("raise ImportError('replaced')", r"could not load OpenCV \(replaced\).*install Texloom again"),
        ("import os; print('replaced'); os._exit(7)", "stopped with the code 7"),
    ],
)
def test_a_worker_that_cannot_start_says_why_and_keeps_its_log(tmp_path, monkeypatch, statement, message):
    (tmp_path / "cv2.py").write_text(statement)
    worker_client.stop()
    log_file().unlink(missing_ok=True)
    image_of(grain())
    with monkeypatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        with pytest.raises(RuntimeError, match=message) as caught:
            grow(source="sample")
    assert "memory" not in str(caught.value) and str(log_file()) in str(caught.value)
    assert grow(source="sample") == {"FINISHED"}
    assert "replaced" in bug_report() and bpy.app.version_string in bug_report()
    assert bpy.ops.texloom.copy_log() == {"FINISHED"}


def test_a_python_that_cannot_be_run_is_named(tmp_path, monkeypatch):
    worker_client.stop()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    image_of(grain())
    with pytest.raises(RuntimeError, match="could not start Blender's Python"):
        grow(source="sample")


def test_blenders_own_openimageio_is_on_the_workers_path():
    assert (worker_client._bundled_modules() / "OpenImageIO").is_dir()
