import multiprocessing
from multiprocessing.connection import wait

from texloom.batch import local


def test_any_of_more_pipes_than_windows_can_wait_for_is_heard(monkeypatch):
    def wait_as_on_windows(pipes, timeout=None):
        assert len(pipes) < 63
        return wait(pipes, timeout)

    monkeypatch.setattr(local, "wait", wait_as_on_windows)
    ours, theirs = zip(*(multiprocessing.Pipe() for _ in range(100)), strict=True)
    theirs[99].send("done")
    assert local._readable(ours) == [ours[99]]
    theirs[0].close()
    assert local._readable(ours) == [ours[0], ours[99]]
