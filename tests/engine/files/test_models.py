import json
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from made_up import FIXTURES, grain

import texloom
from texloom.core.model import Model

FIRST_FORMAT = FIXTURES / "layers_1.texloom"
"""Made from `grain(32, 32, 1)`. Never make it again: files like it are on users' disks."""


def rewritten(target, change):
    """The fixture with another index."""
    with zipfile.ZipFile(FIRST_FORMAT) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, json.dumps(json.loads(old.read(name)) | change) if "json" in name else old.read(name))
    return target


def test_the_first_format_still_grows():
    result, sample = texloom.grow(FIRST_FORMAT, size=128)["color"], grain(32, 32, 1)
    assert result.mean() == pytest.approx(sample.mean(), abs=0.03)
    assert np.diff(result, axis=0).std() == pytest.approx(np.diff(sample, axis=0).std(), rel=0.25)


def test_a_saved_model_gives_the_pixels_and_depths_of_its_sample(tmp_path):
    sample = texloom.Material({"color": grain(40, 48, 4), "height": grain(40, 48, 1, 1)}, {"color": 8, "height": 16})
    texloom.write(texloom.inspect(sample, window=4)["model"], tmp_path / "a.texloom")
    loaded = texloom.grow(tmp_path / "a.texloom", size=64)
    direct = texloom.grow(sample, method="layers", window=4, size=64)
    assert loaded.depths == direct.depths == sample.depths
    assert all(np.array_equal(loaded[role], direct[role]) for role in sample)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "newer Texloom"),
        ({"version": 2}, "newer Texloom"),
        ({"method": "os.path"}, "this Texloom lacks"),
        ({"format": "1"}, "damaged"),
        ({"depths": {"color": []}}, "damaged"),
        ({"maps": {"color": [10**9, 10**9, 3]}}, "damaged"),
        ({"maps": {"color": [1, 1024, 1]}}, "damaged"),
        ({"maps": {"../color": [32, 32, 1]}}, "damaged"),
        ({"arrays": {}}, "damaged in its masks"),
        ({"arrays": None}, "damaged"),
    ],
)
def test_a_wrong_index_gets_one_message(tmp_path, change, message):
    with pytest.raises(texloom.TexloomError, match=message):
        texloom.grow(rewritten(tmp_path / "bad.texloom", change), size=32)


@pytest.mark.parametrize("value", [np.nan, 1e30, -1e30])
def test_wild_arrays_get_one_message(tmp_path, value):
    good = texloom.read(FIRST_FORMAT)
    for name in ("masks", "textons", "tables", "axes", "side", "direction"):
        texloom.write(Model("layers", 1, good, good.arrays | {name: good.arrays[name] + value}), tmp_path / "a.texloom")
        with pytest.raises(texloom.TexloomError, match="damaged"):
            texloom.grow(tmp_path / "a.texloom", size=32)


def test_garbage_is_refused_and_damage_never_changes_a_model(tmp_path):
    good, path, random = FIRST_FORMAT.read_bytes(), tmp_path / "bad.texloom", np.random.default_rng(0)
    for data in (b"", random.bytes(999), good[: len(good) // 2]):
        path.write_bytes(data)
        with pytest.raises(texloom.TexloomError, match="damaged"):
            texloom.read(path)
    original = texloom.read(FIRST_FORMAT).arrays
    for place in random.integers(-700, 700, 200):
        damaged = bytearray(good)
        damaged[place] ^= 1 << random.integers(8)
        path.write_bytes(damaged)
        with suppress(texloom.TexloomError):
            assert all(np.array_equal(values, original[name]) for name, values in texloom.read(path).arrays.items())


def test_a_model_is_refused_where_it_makes_no_sense(tmp_path):
    for mistake, message in (
        (lambda: texloom.hybrid(FIRST_FORMAT), "cannot use a model"),
        (lambda: texloom.grow(FIRST_FORMAT, grain()), "alone"),
        (lambda: texloom.grow(FIRST_FORMAT, method="pixels"), "needs the method layers"),
        (lambda: texloom.inspect(FIRST_FORMAT), "needs a sample"),
        (lambda: texloom.inspect(grain(), size=64), "no option 'size'"),
        (lambda: texloom.write(grain(), tmp_path / "a.texloom"), "Only a model"),
    ):
        with pytest.raises(texloom.TexloomError, match=message):
            mistake()
