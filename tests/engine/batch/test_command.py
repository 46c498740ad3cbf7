"""`texloom batch` as a real command, with real processes to kill."""

import base64
import io
import json
import os
import re
import shutil
import subprocess
import sys
import time
from html.parser import HTMLParser
from urllib.parse import unquote

import numpy as np
import psutil
import pytest
from made_up import FIXTURES, grain, map_set
from PIL import Image
from project import ROOT

import texloom

BATCH = [sys.executable, "-m", "texloom", "batch"]
SECONDS = 240  # A first run compiles kernels.


@pytest.fixture
def library(tmp_path):
    for seed, name in enumerate(["rock", "sand"]):
        tinted = grain(seed=seed) * (1.0, 0.7, 0.3)
        texloom.write(np.rint(tinted.clip(0, 1) * 255).astype(np.uint8), tmp_path / "scans" / f"{name}.png")
    return tmp_path


@pytest.fixture
def start():
    """Starts commands, and reaps them with all their children afterwards."""
    started = []

    def start(*command, output=subprocess.PIPE):
        started.append(psutil.Popen(list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, text=True))
        return started[-1]

    yield start
    running = [process for process in started if process.poll() is None]
    family = [*running, *(child for process in running for child in process.children(recursive=True))]
    for process in family:
        process.kill()
    until(lambda: all(map(is_dead, family)))
    for process in started:
        process.communicate()


def is_dead(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def until(condition):
    deadline = time.monotonic() + SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def batch(file, *flags):
    run = subprocess.run([*BATCH, file, *flags], capture_output=True, text=True, timeout=SECONDS, check=False)
    assert "Traceback" not in run.stderr
    return run.returncode, run.stdout + run.stderr


def job_file(folder, jobs, size=64):
    """Quick jobs of Grow, each given by its keys."""
    tables = ("[[job]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in job.items()) for job in jobs)
    defaults = f'[defaults]\ntool = "grow"\nmethod = "histogram"\ninputs = "scans/rock.png"\nsize = {size}\n'
    (file := folder / "jobs.toml").write_text("version = 1\n" + defaults + "".join(tables))
    return file


def seeds(count):
    return [{"seed": seed, "output": f"out/{seed}.png"} for seed in range(count)]


def pixels(file):
    return np.asarray(Image.open(file))


def times(folder):
    return {file.name: file.stat().st_mtime_ns for file in folder.glob("*.png")}


def test_jobs_give_the_pixels_of_the_same_calls(library):
    texloom.write(map_set(), library / "scans/set")
    texloom.write(np.pad(np.ones((10, 10), bool), 43), library / "masks/hole.png")
    status, said = batch(shutil.copy(FIXTURES / "jobs_1.toml", library))
    assert (status, "6 finished" in said) == (0, True), said

    rock, sand, calls = library / "scans/rock.png", library / "scans/sand.png", library / "calls"
    texloom.write(texloom.grow(sand, method="histogram", size=64, seed=3), calls / "sand.png")
    texloom.write(texloom.mend(rock, hole=library / "masks/hole.png", seed=3), calls / "mended.png")
    texloom.write(texloom.blend(rock, sand, factor="horizontal", size=64, seed=3), calls / "shore")
    for file in calls.rglob("*.png"):
        assert np.array_equal(pixels(file), pixels(library / "out" / file.relative_to(calls)))
    tiles = texloom.grow(library / "scans/set", size=(48, 32), udim=(2, 1), seed=3)
    for number, tile in enumerate(tiles, 1001):
        (file,) = (library / "out/plane").glob(f"*_{number}_height.*")
        assert np.allclose(texloom.read(file)["height"], tile["height"], atol=1 / 255)


def test_a_mistake_stops_everything_before_it_starts(library):
    status, said = batch(job_file(library, [*seeds(1), {"output": "b.png", "sise": 64}]))
    assert (status, "job 2" in said) == (2, True)
    assert sorted(path.name for path in library.iterdir()) == ["jobs.toml", "scans"]


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(file.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_a_failed_job_leaves_the_others_and_shows_on_the_sheet(library):
    name = "a &amp; #1" if os.name == "nt" else '"><script>a &amp; #1'
    (library / "scans" / f"{name}.png").write_text("no image")
    jobs = [{"inputs": f"scans/{name}.png", "output": "out/bad.png"}, {"output": f"out/{name}.png", "size": 512}]
    status, said = batch(job_file(library, jobs))
    assert status == 1
    assert "Error in job 1 (out/bad.png)" in said
    assert "1 finished, 0 skipped as unchanged, 1 failed" in said

    page = Page(library / "jobs.results.html")
    tags = dict(page.tags)
    assert "script" not in tags
    assert f"out/{name}.png" in page.text
    assert f"{name}.png' is not an image" in page.text
    shown = pixels(io.BytesIO(base64.b64decode(tags["img"]["src"].partition(",")[2])))
    expected = np.asarray(Image.open(library / unquote(tags["a"]["href"])).reduce(2), float)
    assert np.abs(shown - expected).mean() < 5


def test_a_second_run_redoes_only_what_changed(library):
    jobs = seeds(6)
    jobs[0]["inputs"] = "scans/sand.png"
    assert batch(job_file(library, jobs))[0] == 0
    before = times(library / "out")

    texloom.write(grain(seed=9), library / "scans/sand.png")
    jobs[1]["seed"] = 99
    (library / "out/2.png").unlink()
    (record,) = (file for file in (library / ".jobs.toml.done").iterdir() if "out/3.png" in file.read_text())
    record.write_text(record.read_text()[:100])
    assert batch(job_file(library, jobs[::-1]))[0] == 0
    assert {name for name, time in times(library / "out").items() if time == before[name]} == {"4.png", "5.png"}
    assert [tag for tag, _ in Page(library / "jobs.results.html").tags].count("img") == 6

    record.write_text('{"version": 2}')
    status, said = batch(library / "jobs.toml")
    assert (status, "newer Texloom" in said) == (2, True)


def test_a_killed_run_leaves_no_worker_and_resumes(library, start):
    file = job_file(library, seeds(10), size=512)
    run = start(*BATCH, file, "--workers", 2)
    first = run.stdout.readline().partition("(out/")[2].partition(")")[0]
    workers = run.children()
    run.kill()
    until(lambda: all(map(is_dead, workers)))
    before = times(library / "out")
    assert first in before
    assert len(before) < 10

    assert batch(file)[0] == 0
    assert times(library / "out")[first] == before[first]
    assert [pixels(file).shape for file in (library / "out").glob("*.png")] == [(512, 512, 3)] * 10


# As Ctrl-C does, once a result is being written. No signal can do that to one process from outside on Windows.
INTERRUPTED = """
import _thread, pathlib, sys, threading, time
from texloom import cli
def interrupt():
    while not any(pathlib.Path(sys.argv[2]).parent.glob(".texloom-*/files/*")):
        time.sleep(0.001)
    _thread.interrupt_main()
threading.Thread(target=interrupt, daemon=True).start()
cli.main()
"""


def test_ctrl_c_lets_the_workers_clear_up(library, start):
    jobs = [{"output": f"{name}.png", "count": 10_000} for name in "ab"]
    run = start(sys.executable, "-c", INTERRUPTED, "batch", job_file(library, jobs, size=2048), "--workers", 2)
    said = run.communicate(timeout=SECONDS)[0]  # which also waits for the workers, as they share its output
    assert (run.returncode, said.strip()) == (1, "Aborted!")
    assert not list(library.glob(".texloom-*"))
    assert {pixels(file).shape for file in library.glob("*.png")} <= {(2048, 2048, 3)}


def test_redirected_output_survives_names_outside_its_code_page(library, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    status, said = batch(job_file(library, [{"output": "out/石.png"}, *seeds(1)]), "--workers=1")
    assert (status, r"out/\u77f3.png" in said) == (0, True), said
    assert times(library / "out").keys() == {"石.png", "0.png"}


def test_a_dead_worker_fails_only_its_job(library, start):
    endless = {"output": "many/a.png", "count": 10_000}
    run = start(*BATCH, job_file(library, [endless, *seeds(2)]), "--workers", 1)
    until((library / "many").exists)
    max(run.children(), key=lambda child: child.memory_info().rss).kill()
    said = run.communicate(timeout=SECONDS)[0]
    assert run.returncode == 1
    assert "Error in job 1 (many/a.png): Its process died" in said
    assert times(library / "out").keys() == {"0.png", "1.png"}


@pytest.mark.parametrize(("gigabytes", "processes"), [(0.5, 1), (64, 2)])
def test_memory_limits_the_jobs_at_once(library, start, gigabytes, processes):
    code = f"import texloom.core.limits as limits; limits.free_memory = lambda: int({gigabytes} * 2**30)"
    code += "; from texloom import cli; cli.main()"
    jobs = [{"output": f"{name}/a.png", "count": 10_000} for name in "ab"]
    run = start(sys.executable, "-c", code, "batch", job_file(library, jobs), "--workers", 2)
    until((library / "a").exists)
    assert sum("resource_tracker" not in " ".join(child.cmdline()) for child in run.children()) == processes


def test_a_cluster_that_loses_a_worker_gives_the_local_pixels(library, start):
    from distributed import Client

    jobs = [{"method": "layers", "udim": [4, 3], "output": "out/plane"}, *seeds(4)]
    file = job_file(library, jobs, size=256)

    dask, card = [sys.executable, "-m", "dask"], library / "scheduler.json"
    private = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", card
    start(*dask, "scheduler", *private, "--port", 0, output=subprocess.DEVNULL)
    documented = re.search(r"^dask worker \S+ ([^#]+)", (ROOT / "docs/batch.md").read_text("utf-8"), re.MULTILINE)[1]
    alone = *documented.split(), "--no-nanny", "--local-directory", library / "dask"
    workers = [start(*dask, "worker", *private, *alone, "--name", f"w{n}", output=subprocess.DEVNULL) for n in (0, 1)]
    assert batch(file)[0] == 0
    (library / "out").rename(library / "local")
    with Client(scheduler_file=str(card), timeout=SECONDS) as client:
        client.wait_for_workers(2, timeout=SECONDS)
        joined = client.scheduler_info()["workers"]
        assert not any(about["memory_limit"] for about in joined.values())  # By default it is one core's share.
        (victim,) = (where for where, about in joined.items() if about["name"] == "w0")
        run = start(*BATCH, file, "--scheduler", client.scheduler.address)
        assert "Finished" in run.stdout.readline()
        until(lambda: client.processing()[victim])
        workers[0].kill()
    assert len(list((library / "out").rglob("*.png"))) < 16
    said = run.communicate(timeout=SECONDS)[0]
    assert run.returncode == 0, said

    expected = list((library / "local").rglob("*.png"))
    assert len(expected) == 16
    for each in expected:
        assert np.array_equal(pixels(each), pixels(library / "out" / each.relative_to(library / "local")))


def test_a_worker_reads_an_exr_whose_header_was_read_before_it_was_forked(tmp_path):
    texloom.write(grain().astype(np.float32), tmp_path / "rock.exr")
    job = 'tool = "mend"\ninputs = ["rock.exr"]\noutput = "out.exr"\ntile = "none"'
    (tmp_path / "jobs.toml").write_text(f"version = 1\n[[job]]\n{job}")
    assert batch(tmp_path / "jobs.toml")[0] == 0
    texloom.write(texloom.mend(tmp_path / "rock.exr", tile="none"), tmp_path / "alone.exr")
    assert np.array_equal(texloom.read(tmp_path / "out.exr")["color"], texloom.read(tmp_path / "alone.exr")["color"])
