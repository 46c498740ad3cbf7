"""What a job does when it meets a kernel that has not been compiled."""

import numba
import pytest

from texloom.core.errors import Cancelled
from texloom.worker.handover import REQUEST_FILE, STATUS_FILE, WarmUp, read_message, write_message
from texloom.worker.running_job import RunningJob


@pytest.fixture
def job(tmp_path):
    write_message(WarmUp(), tmp_path / REQUEST_FILE)
    return RunningJob(tmp_path, lambda: False)


def test_blender_is_told_of_the_wait(job, tmp_path):
    job.run(lambda *_: numba.njit(lambda: 1)())
    assert read_message(tmp_path / STATUS_FILE).is_compiling


def test_a_job_gives_way_before_its_next_kernel_and_that_one_still_compiles_later(job):
    def give_way():
        raise Cancelled("Cancelled.")

    kernel, job.before_compiling = numba.njit(lambda: 1), give_way
    job.run(lambda *_: kernel())
    assert not kernel.signatures
    assert kernel() == 1
