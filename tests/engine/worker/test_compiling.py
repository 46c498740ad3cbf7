"""What a job does when it meets a kernel that has not been compiled."""

import importlib.util
import secrets

import psutil
import pytest

from texloom.core.errors import Cancelled
from texloom.worker.handover import REQUEST_FILE, STATUS_FILE, WarmUp, read_message, write_message
from texloom.worker.running_job import RunningJob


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


@pytest.mark.parametrize(("threads", "helpers"), [(1, 0), (2, 1)])
def test_a_second_core_helps_to_compile_and_stops_with_the_job(job, new_kernel, monkeypatch, threads, helpers):
    monkeypatch.setenv("TEXLOOM_THREADS", str(threads))
    before, during = set(psutil.Process().children()), set()
    job.run(lambda *_: (new_kernel(), during.update(psutil.Process().children())))
    assert len(during - before) == helpers
    assert set(psutil.Process().children()) <= before
