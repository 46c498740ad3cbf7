import os
import shutil
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from project import ROOT, samples_folder

import texloom
from benchmarks.costs import fresh_cost
from benchmarks.drawn import grain
from benchmarks.figures import Figure
from benchmarks.peers import kept_result
from benchmarks.samples import open_samples


def benchmark(*words):
    command = [sys.executable, "-m", "benchmarks", *map(str, words)]
    return subprocess.run(command, cwd=ROOT, env=os.environ | {"TEXLOOM_NO_SETUP": "1"}, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("value", "targets", "missed"),
    [
        (1, {}, False),
        (1, {"at_most": 1}, False),
        (0.1, {"at_most": 0}, True),
        (-0.1, {"at_least": 0}, True),
        (np.nan, {"at_most": 1}, True),
    ],
)
def test_a_missed_target_is_marked(value, targets, missed):
    figure = Figure("name", value, **targets)
    assert figure.missed == missed == ("MISSED" in str(figure))


def test_a_bare_clone_has_samples_of_its_own(tmp_path, monkeypatch):
    monkeypatch.delenv("TEXLOOM_SAMPLES", raising=False)
    found = open_samples(samples_folder(), tmp_path, tmp_path / "results")
    timed = found.grain, found.wall, found.mixed, found.material
    assert len(set(timed)) == 4
    for path in (*timed, *found.photos):
        assert path.is_relative_to(tmp_path) or path.is_relative_to(ROOT)
        assert "color" in texloom.read(path)


def test_scans_come_from_the_folder_that_is_named(tmp_path):
    (scan := tmp_path / "elsewhere" / "slate").mkdir(parents=True)
    assert open_samples(None, tmp_path / "scratch", tmp_path, scan.parent).scans == [scan]
    with pytest.raises(texloom.TexloomError, match="holds no scans"):
        open_samples(None, tmp_path / "other", tmp_path, scan)


def test_a_suite_runs_on_any_folder_of_images(tmp_path):
    texloom.write(grain(96, 128, 1), tmp_path / "grey.tif")
    texloom.write(grain(112, 96, seed=1), tmp_path / "colour.png")
    done = benchmark("blend", "--samples", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "of 2 pairs" in done.stdout


def test_a_mistake_gets_one_message(tmp_path):
    for words, message in ((["blend", "--samples", tmp_path], "holds no textures"), (["blnd"], "no suite named")):
        done = benchmark(*words)
        assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


def test_a_peers_result_is_kept_until_the_sample_changes(tmp_path):
    source, calls = tmp_path / "sample.png", []

    def copy(source, result, width, height):
        calls.append(shutil.copy(source, result))

    for content in (b"one", b"one", b"two"):
        source.write_bytes(content)
        assert kept_result(copy, source, 64, tmp_path / "kept").read_bytes() == content
    assert len(calls) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_peak_memory_is_that_of_the_work_alone():
    little, much = (fresh_cost(partial(np.ones, size, np.uint8)).peak_megabytes for size in (1, 200_000_000))
    assert much - little == pytest.approx(200, abs=10)
