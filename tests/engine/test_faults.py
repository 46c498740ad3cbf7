"""Damaged inputs, limits, and writes that are cut short. Each gives one clear error, and nothing is lost."""

import os
import re
import signal
import struct
import subprocess
import sys
import time
import tracemalloc
import zipfile
import zlib
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from made_up import grain, map_set
from PIL import Image

import texloom
from texloom.core import limits
from texloom.tools import TOOLS

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@contextmanager
def refused_at_once(message):
    tracemalloc.start()
    start = time.process_time()
    try:
        with pytest.raises(texloom.TexloomError, match=message):
            yield
        assert time.process_time() - start < 1
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.fixture
def two_gigabytes(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 2 * 2**30)


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".tga", ".bmp", ".webp", ".exr", ".hdr"])
def test_a_cut_off_file_is_named_and_gives_no_result(tmp_path, suffix):
    (file,) = texloom.write(texloom.Material(grain(), {"color": 8}), tmp_path / f"half{suffix}")
    whole = file.read_bytes()
    for kept in (0, 3, 30, len(whole) // 2, len(whole) * 9 // 10):
        file.write_bytes(whole[:kept])
        with pytest.raises(texloom.TexloomError, match=f"half{suffix}"):
            texloom.read(file)


def test_what_is_no_image_or_holds_none_is_named(tmp_path):
    (tmp_path / "page.png").write_text("<html>Not found</html>")
    (tmp_path / "broken.zip").write_text("PK")
    (tmp_path / "empty").mkdir()
    Image.new("P", (20, 20)).save(tmp_path / "moving.gif")
    for name in ("page.png", "broken.zip", "empty", "moving.gif", "absent.png", "page.png/inside", "nul\0"):
        with pytest.raises(texloom.TexloomError, match=re.escape(str(Path(name)))):
            texloom.read(tmp_path / name)


def png_that_claims(path, side):
    Image.new("RGB", (8, 8)).save(path)
    png = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + png[24:29]
    path.write_bytes(png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:])
    return path


@pytest.mark.parametrize("has_openimageio", [True, False])
@pytest.mark.parametrize(("side", "message"), [(20000, "limit of 16384"), (16384, "GB of memory")])
def test_a_huge_image_is_refused_from_its_header(tmp_path, monkeypatch, two_gigabytes, has_openimageio, side, message):
    file = png_that_claims(tmp_path / "huge.png", side)
    if not has_openimageio:
        monkeypatch.setitem(sys.modules, "OpenImageIO", None)
    with refused_at_once(message):
        texloom.read(file)


def test_small_maps_are_not_scaled_up_past_the_memory(tmp_path, monkeypatch):
    Image.new("L", (4096, 4096)).save(tmp_path / "a_height.png")
    for role in ("color", "emission", "specular", "cavity"):
        Image.new("RGB", (16, 16), "red").save(tmp_path / f"a_{role}.png")
    monkeypatch.setattr(limits, "free_memory", lambda: 600 * 2**20)
    with pytest.raises(texloom.TexloomError, match="GB of memory"):
        texloom.read(tmp_path)


@pytest.mark.parametrize(
    ("tool", "options", "message"),
    [
        ("grow", {"size": 16385}, "16384"),
        ("grow", {"count": 10_001}, "10000"),
        ("grow", {"size": 16384}, "GB of memory"),
        ("grow", {"size": 2048, "count": 5000}, "list of 5000 results"),
        ("grow", {"size": 2048, "udim": (10, 100)}, "list of 1000 results"),
        ("mend", {"count": 10_000}, "list of 10000 results"),
        ("blend", {"size": 16384}, "GB of memory"),
        ("augment", {"count": 10_000}, "list of 10000 results"),
        ("hybrid", {"count": 10_000}, "list of 10000 results"),
    ],
)
def test_a_job_past_a_limit_is_refused_at_once(two_gigabytes, tool, options, message):
    samples = [grain(192, 192, seed=seed) for seed in range(1 if tool in ("grow", "mend") else 2)]
    TOOLS[tool].pipeline()  # Importing it is not part of the refusal.
    with refused_at_once(message):
        getattr(texloom, tool)(*samples, **options)


@pytest.mark.parametrize(
    "options", [{"method": "patches"}, {"method": "layers"}, {"method": "layers", "size": 512, "shrink": 16}]
)
def test_millions_of_tiny_patches_are_refused(options):
    with pytest.raises(texloom.TexloomError, match="patches, beyond the limit"):
        texloom.grow(grain(channels=1), **{"size": 4096, "patch_size": 4, **options})


def test_an_atlas_past_the_largest_side_is_refused():
    with pytest.raises(texloom.TexloomError, match=r"atlas .* limit of 16384"):
        texloom.hybrid(grain(192, 192), grain(192, 192, seed=1), count=10_000, atlas=True)


def test_a_zip_writes_nothing_outside_and_has_limits(tmp_path, monkeypatch):
    (scratch := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    image = texloom.write(texloom.Material(grain(), {"color": 8}), tmp_path / "image.png")[0].read_bytes()
    with zipfile.ZipFile(download := tmp_path / "maps.zip", "w") as archive:
        for name in ("rock_color.png", "../../rock_height.png", f"{tmp_path}/rock_roughness.png"):
            archive.writestr(name, image)
    before = contents(tmp_path)
    assert "color" in texloom.read(download)
    assert contents(tmp_path) == before
    with zipfile.ZipFile(download, "w") as archive:
        archive.writestr("rock_color.png", image)
        archive.infolist()[0].file_size = 2**40
    with refused_at_once("32 GB"):
        texloom.read(download)
    with zipfile.ZipFile(download, "w") as archive:
        for number in range(2001):
            archive.writestr(f"{number}.png", "")
    with refused_at_once("more than 2000 files"):
        texloom.read(download)


@pytest.mark.parametrize("tool", ["grow", "mend"])
def test_a_full_mask_is_refused_and_an_empty_one_changes_nothing(tool):
    name, options = ("ignore", {"size": 64}) if tool == "grow" else ("hole", {"tile": "none"})
    make = lambda mask: getattr(texloom, tool)(grain(), **{name: mask}, **options)["color"]  # noqa: E731
    assert np.array_equal(make(np.zeros((5, 7))), make(None))
    with refused_at_once("leaves nothing"):
        make(np.ones((5, 7)))


@posix_only
@pytest.mark.parametrize(
    "name", ["set", "new/set", *(f"set/clay.{s}" for s in ("png", "jpg", "tif", "tga", "bmp", "webp", "exr", "hdr"))]
)
@pytest.mark.filterwarnings("ignore::texloom.TexloomWarning")
def test_a_full_disk_leaves_the_old_set_as_it_was(tmp_path, name):
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    largest = max(file.stat().st_size for file in texloom.write(map_set(), tmp_path / name.replace("new/", "")))
    before = contents(tmp_path)
    for room in (100, largest // 2, largest - 8):  # The last few bytes are written only as a file closes.
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
        try:
            with pytest.raises(texloom.TexloomError, match="Cannot write"):
                texloom.write(map_set(), tmp_path / name)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        assert contents(tmp_path) == before


def test_a_file_that_cannot_be_replaced_puts_the_others_back(tmp_path, monkeypatch):
    texloom.write(map_set(), tmp_path)
    (tmp_path / "clay_height.png").unlink()
    before, replace = contents(tmp_path), type(tmp_path).replace

    def replace_unless_open(source, target):
        if target.name == "clay_roughness.png":
            raise PermissionError(13, "Another program has it open")
        return replace(source, target)

    monkeypatch.setattr(type(tmp_path), "replace", replace_unless_open)
    with pytest.raises(texloom.TexloomError, match="has it open"):
        texloom.write(map_set(seed=1), tmp_path)
    assert contents(tmp_path) == before


# Writes a white set, and signals itself just as it opens or moves the second map.
STOPPED_WRITE = """
import os, sys, numpy, texloom
folder, moment, number = sys.argv[1:]
def stop(event, about):
    if event == moment and str(about[0]).endswith("_height.png"):
        os.kill(os.getpid(), int(number))
sys.addaudithook(stop)
texloom.write(dict.fromkeys(("color", "height", "roughness"), numpy.full((20, 20), 255, "uint8")), folder)
"""


@posix_only
@pytest.mark.parametrize("moment", ["open", "os.rename"])
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_stopped_write_leaves_the_old_set_or_the_new_one(tmp_path, stop, moment):
    files = texloom.write(dict.fromkeys(("color", "height", "roughness"), np.zeros((20, 20), np.uint8)), tmp_path)
    command = [sys.executable, "-c", STOPPED_WRITE, tmp_path, moment, str(number := getattr(signal, stop).value)]
    assert subprocess.run(command, capture_output=True, timeout=60).returncode == -number
    whites = lambda: [np.asarray(Image.open(file)).min() == 255 for file in files]  # noqa: E731
    if (stop, moment) != ("SIGKILL", "os.rename"):  # That one move is finished by the next write.
        assert whites() == [moment != "open"] * 3
    if stop == "SIGINT":
        assert sorted(tmp_path.iterdir()) == files
    files += texloom.write(np.zeros((20, 20), np.uint8), tmp_path / "z.png")
    assert whites()[:3] == [moment != "open"] * 3
    assert sorted(tmp_path.iterdir()) == files


@posix_only
def test_a_write_in_progress_is_not_cleared_away(tmp_path):
    paused = subprocess.Popen([sys.executable, "-c", STOPPED_WRITE, tmp_path, "open", str(signal.SIGSTOP.value)])
    os.waitpid(paused.pid, os.WUNTRACED)
    try:
        texloom.write(np.zeros((20, 20), np.uint8), tmp_path / "z.png")
    finally:
        paused.send_signal(signal.SIGCONT)
    assert paused.wait(60) == 0
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("name", ["../up", "a/b\\c", "", "石" * 200, "\udcff"])
def test_any_name_makes_a_file_inside_the_folder(tmp_path, name):
    (file,) = texloom.write(texloom.Material(grain(), {"color": 8}, name), tmp_path / "out")
    assert list((tmp_path / "out").iterdir()) == [file]
