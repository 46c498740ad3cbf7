"""What a job does when it meets a kernel that has not been compiled."""

import importlib.util
import secrets
import subprocess
import sys
import time

import psutil
import pytest

from texloom.core.errors import Cancelled
from texloom.tools import MAP_TOOLS
from texloom.tools.grow.methods import METHODS
from texloom.worker.handover import REQUEST_FILE, STATUS_FILE, WarmUp, read_message, write_message
from texloom.worker.running_job import RunningJob
from texloom.worker.trials import all_trials


@pytest.fixture
def job(tmp_path):
    write_message(WarmUp(), tmp_path / REQUEST_FILE)
    return RunningJob(tmp_path, lambda: False)


@pytest.fixture
def new_kernel(tmp_path):
    source = f"from texloom.imaging.compiled import kernel\n@kernel\ndef one(): return 1  # {secrets.token_hex()}"
    (file := tmp_path / "unseen.py").write_text(source)
    spec = importlib.util.spec_from_file_location(f"unseen_{secrets.token_hex(4)}", file)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module.one


def test_blender_is_told_of_the_wait(job, tmp_path, new_kernel):
    job.run(lambda *_: new_kernel())
    assert read_message(tmp_path / STATUS_FILE).is_compiling


def test_a_job_gives_way_before_its_next_kernel_and_that_one_still_compiles_later(job, new_kernel):
    def give_way():
        raise Cancelled("Cancelled.")

    results, job.before_compiling = [], give_way
    job.run(lambda *_: results.append(new_kernel()))
    assert not results
    assert new_kernel() == 1


@pytest.mark.parametrize(("threads", "helpers"), [(1, 0), (2, 1), (4, 2), (64, 3)])
def test_further_cores_help_to_warm_up_and_stop_with_the_job(job, new_kernel, monkeypatch, threads, helpers):
    monkeypatch.setenv("TEXLOOM_THREADS", str(threads))
    before, during = set(psutil.Process().children()), set()
    job.run(lambda *_: (new_kernel(), during.update(psutil.Process().children())))
    assert len(during - before) == helpers
    assert set(psutil.Process().children()) <= before


def test_a_compiler_fills_the_cache_and_ends_when_its_parent_is_killed(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    parent = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    compiler = subprocess.Popen([sys.executable, "-m", "texloom.worker.compilers", str(parent.pid), "0", "1"])
    try:
        while compiler.poll() is None and not list(tmp_path.rglob("*.nbc")):
            time.sleep(0.05)
        parent.kill()
        parent.communicate()
        assert compiler.wait(120) == 0
        assert 1 <= len(list(tmp_path.rglob("*.nbc"))) <= 3
    finally:
        parent.kill()
        compiler.kill()


def test_every_tool_and_method_has_a_trial():
    assert {trial.tool.name for trial in all_trials()} == set(MAP_TOOLS)
    assert {trial.options.get("method", "auto") for trial in all_trials()} == set(METHODS)
