"""A set of maps is the old one or the new one, whatever kills the writer or holds its files."""

import errno
import itertools
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from project import ROOT

import texloom
from texloom.files import staging

ROLES = "color", "height", "roughness"
OLD, NEW = {0.0}, {1.0}
KILLED = 9
# Stages the files of one folder into another, and dies just before its nth change to the disk. One file may be held.
KILLED_WRITE = f"""
import os, pathlib, shutil, sys
from texloom.files import staging
source, folder, steps, held = pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
staging._SECONDS_TO_RETRY = 0
def die(event, about):
    global steps
    if event in ("os.rename", "os.remove"):
        if (steps := steps - 1) < 0:
            os._exit({KILLED})
        if event == "os.rename" and pathlib.Path(about[1]) == folder / held:
            raise PermissionError(13, "Another program has it open")
with staging.staged(folder) as scratch:
    for file in source.iterdir():
        shutil.copyfile(file, scratch / file.name)
    sys.addaudithook(die)
"""


def write(folder, value):
    return texloom.write(dict.fromkeys(ROLES, np.full((20, 20), 255 * value, np.uint8)), folder)


def values(folder):
    material = texloom.read(folder)
    return {float(material[role].mean()) for role in ROLES}


def on_disk(folder):
    """As another program sees it."""
    new = {file.read_bytes() for file in (folder.parent / "new").iterdir()}
    return {float((folder / f"texture_{role}.png").read_bytes() in new) for role in ROLES}


def killed_write(folder, steps, held="nothing"):
    write(folder, 0)
    write(new := folder.parent / "new", 1)
    command = [sys.executable, "-c", KILLED_WRITE, new, folder, str(steps), held]
    return subprocess.run(command, capture_output=True, timeout=60).returncode == KILLED


def hold(monkeypatch, name, refusals):
    """As on Windows, where neither an open file nor its folder can be renamed. Each move is refused so many times."""
    counts = {}

    def guarded(move):
        def attempt(source, target):
            if name in (source.name, "any"):
                counts[source] = counts.get(source, 0) + 1
                if counts[source] <= refusals:
                    raise PermissionError(errno.EACCES, "Another program has it open")
            return move(source, target)

        return attempt

    for method in ("rename", "replace"):
        monkeypatch.setattr(Path, method, guarded(getattr(Path, method)))
    return counts


@pytest.mark.parametrize("held", ["nothing", "texture_roughness.png"], ids=["moving", "putting back"])
@pytest.mark.parametrize("then", ["read", "read one map", "write"])
def test_a_kill_at_any_step_is_finished_or_undone_by_the_next_read_or_write(tmp_path, then, held):
    left = []
    for steps in itertools.count():
        if not killed_write(folder := tmp_path / str(steps), steps, held):
            break
        left.append(on_disk(folder) if len(list(folder.glob("*.png"))) == len(ROLES) else "a map is away")
        if then == "write":
            texloom.write(np.zeros((20, 20), np.uint8), folder / "other.png")
        elif then == "read":
            assert values(folder) in (OLD, NEW)
        else:
            texloom.read(folder / "texture_color.png")
        assert on_disk(folder) in (OLD, NEW), steps
        assert not list(folder.glob(".*/*/*"))
    assert OLD | NEW in left
    assert on_disk(folder) == (NEW if held == "nothing" else OLD)


@pytest.fixture
def mixed(tmp_path):
    """A folder whose writer was killed after moving the first map."""
    folder = tmp_path / "set"
    assert killed_write(folder, steps=2)
    assert on_disk(folder) == OLD | NEW
    return folder


def test_the_move_of_a_killed_machine_is_finished_by_another(mixed, monkeypatch):
    monkeypatch.setattr("platform.node", lambda: "another machine")
    monkeypatch.setattr(staging, "_SECONDS_TO_WAIT", 0.1)
    assert values(mixed) == NEW


def test_a_mixed_set_that_cannot_be_finished_is_not_read(mixed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(staging, "_SECONDS_TO_RETRY", 0)
        hold(patch, "texture_roughness.png", refusals=np.inf)
        with pytest.raises(texloom.TexloomError, match=r"cut short.*has it open"):
            texloom.read(mixed)
    assert values(mixed) == NEW


def test_finishing_a_move_spares_a_map_that_was_edited_since(mixed):
    (edited := mixed / "texture_roughness.png").write_bytes(b"an artist's work")
    os.utime(edited, (later := edited.stat().st_mtime + 10, later))
    staging.recover(mixed)
    assert edited.read_bytes() == b"an artist's work"


def test_a_read_waits_for_a_move_that_is_going_on(tmp_path, monkeypatch):
    write(tmp_path, 0)
    counts = hold(monkeypatch, "texture_roughness.png", refusals=20)
    (writer := threading.Thread(target=write, args=(tmp_path, 1))).start()
    while not counts and writer.is_alive():
        writer.join(0.001)
    assert values(tmp_path) == NEW
    writer.join()


@pytest.mark.parametrize("name", [".", "new/set", "texture.png"])
def test_every_rename_outlasts_a_scanner(tmp_path, monkeypatch, name):
    counts = hold(monkeypatch, "any", refusals=2)
    write(tmp_path / name, 1)
    assert set(counts.values()) == {3}
    assert values(tmp_path / name.removesuffix("texture.png")) == NEW


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses to replace an open file")
def test_a_file_that_is_truly_open_is_waited_for(tmp_path):
    with write(tmp_path, 0)[-1].open("rb") as held:
        threading.Timer(0.5, held.close).start()
        write(tmp_path, 1)
    assert values(tmp_path) == NEW


def test_a_folder_that_another_job_makes_meanwhile_gets_the_set(tmp_path):
    with staging.staged(folder := tmp_path / "out") as scratch:
        for name in "ab":
            (scratch / name).touch()
        folder.mkdir()
        (folder / "theirs").touch()
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a", "b", "out", "theirs"]


def test_a_folder_without_permission_is_asked_once(tmp_path, monkeypatch):
    modes = []

    def refuse(path, mode=0o777):
        modes.append(mode)
        assert len(modes) == 1
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(texloom.TexloomError, match=r"Access is denied.*that you may write to"):
        write(tmp_path, 1)
    assert modes == [0o777]  # On Windows, 0o700 would give the maps an access list that shuts out everyone else.


def test_a_name_that_is_too_long_is_called_so(tmp_path):
    with pytest.raises(texloom.TexloomError, match="shorter name"):
        write(tmp_path / f"{'n' * 250}.png", 1)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "win32", reason="other systems allow these names")
@pytest.mark.parametrize("name", ["what?.png", "<UDIM>"])
def test_a_name_that_windows_forbids_is_called_so(tmp_path, name):
    with pytest.raises(texloom.TexloomError, match="Windows forbids"):
        write(tmp_path / name, 1)
    assert not list(tmp_path.iterdir())


def test_the_engine_makes_nothing_by_tempfile():
    """On Windows, each of its makers retries a refusal 2³¹ times."""
    sources = "".join(file.read_text("utf-8") for file in (ROOT / "engine").rglob("*.py"))
    assert set(re.findall(r"tempfile(?:\.| import )(\w+)", sources)) == {"gettempdir"}


def test_ctrl_c_at_any_line_leaves_one_whole_set_and_no_scratch(tmp_path):
    def interrupt(frame, event, _):
        if frame.f_code.co_filename != staging.__file__:
            return None
        if event == "line" and next(lines) == last:
            signal.raise_signal(signal.SIGINT)
        return interrupt

    for last in itertools.count():
        lines, tracer = itertools.count(), sys.gettrace()
        write(tmp_path, 0.0)
        sys.settrace(interrupt)
        try:
            write(tmp_path, 1.0)
            break
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(tracer)
        assert not list(tmp_path.glob(".texloom-*")), last
        assert values(tmp_path) in (OLD, NEW)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert next(lines) == last > 40  # No interrupt was swallowed.
