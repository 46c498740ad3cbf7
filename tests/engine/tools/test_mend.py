import numpy as np
import pytest
from made_up import brick_lengths, brick_wall, correlation, grain, map_set, seam
from scipy import ndimage

import texloom


def disc(size, y, x, radius):
    return np.hypot(*(np.indices((size, size)) - np.array([y, x])[:, None, None])) < radius


@pytest.mark.parametrize("tile", ["both", "x", "y"])
def test_only_a_band_along_the_edges_changes_and_every_map_tiles(tile):
    sample = map_set(256)
    result = texloom.mend(sample, tile=tile)
    kept = np.s_[32:-32] if tile != "x" else np.s_[:], np.s_[32:-32] if tile != "y" else np.s_[:]
    for role, values in result.items():
        assert np.array_equal(values[kept], sample[role][kept])
        assert (seam(values, 0) < 1.3, seam(values, 1) < 1.3) == (tile != "x", tile != "y")
    assert correlation(result["roughness"], 1 - result["height"]) > 0.999


@pytest.mark.parametrize("size", [64, 400])
def test_a_hole_is_filled_with_like_texture_and_all_else_stays(size):
    sample, hole = grain(size, size), disc(size, size // 3, size // 2, size // 6)
    result = texloom.mend(np.where(hole[..., None], np.float32(9), sample), hole=hole)["color"]
    assert np.array_equal(result[~hole], sample[~hole])
    assert result[hole].std() == pytest.approx(sample.std(), rel=0.2)
    rim = hole & ~np.roll(hole, 1, axis=0)
    assert np.abs(result - np.roll(result, 1, axis=0))[rim].mean() < 1.5 * np.abs(np.diff(sample, axis=0)).mean()


def test_a_hole_on_the_edge_of_a_tiling_sample_still_tiles():
    sample, hole = texloom.grow(grain(), size=256)["color"], disc(256, 0, 128, 60)
    result = texloom.mend(sample, hole=hole)["color"]
    assert np.array_equal(result[~hole], sample[~hole])
    assert seam(result[:, 70:186], 0) < 1.5


def test_an_empty_mask_changes_nothing_and_a_full_one_needs_a_donor():
    sample, donor = grain(), grain(seed=1) * np.float32(0.5)
    assert np.array_equal(texloom.mend(sample, hole=np.zeros((9, 9)))["color"], sample)
    with pytest.raises(texloom.TexloomError, match="leaves nothing"):
        texloom.mend(sample, hole=np.ones((9, 9)))
    assert texloom.mend(sample, hole=np.ones((9, 9)), donor=donor)["color"].mean() == pytest.approx(0.25, abs=0.02)


def test_transparency_is_a_hole_that_a_donor_can_fill():
    hole, smooth, rough = disc(200, 100, 100, 50), grain(200, 200, sigma=4), grain(150, 150, seed=1, sigma=0.6)
    result = texloom.mend(np.dstack([smooth, ~hole]), donor=rough)
    assert result["alpha"].min() == 1
    assert np.array_equal(result["color"][~hole], smooth[~hole].astype(np.float32))
    assert np.abs(np.diff(result["color"][70:130, 70:130], axis=0)).mean() > 0.8 * np.abs(np.diff(rough, axis=0)).mean()


def test_a_net_keeps_its_transparency():
    net = (grain(200, 200, 1, sigma=2) > 0.5).astype(np.float32)
    assert texloom.mend(np.dstack([grain(200, 200), net]))["alpha"].mean() == pytest.approx(net.mean(), abs=0.03)


def test_bricks_are_fitted_to_whole_periods():
    wall = texloom.mend(brick_wall(400))["color"]
    lengths = brick_lengths(np.tile(wall, (2, 2, 1)))
    assert np.mean(np.abs(lengths - np.median(lengths)) <= 3) > 0.95


def test_a_hole_in_bricks_is_filled_in_bond():
    lengths = brick_lengths(texloom.mend(brick_wall(400), hole=disc(400, 200, 200, 80))["color"])
    assert np.mean(np.abs(lengths - 67) <= 5) > 0.95


@pytest.mark.parametrize("amount", [0.5, 1])
def test_light_is_flattened_by_the_amount(amount):
    y, x = np.indices((256, 256)) / 128 - 1
    light = np.exp(0.3 * x - 0.3 * (x * x + y * y))
    result = texloom.mend(grain(256, 256) * light[..., None], tile="none", flatten=amount)["color"]
    left = np.log(ndimage.gaussian_filter(result.mean(axis=2), 8))
    assert np.polyfit(np.log(light).ravel(), left.ravel(), 1)[0] == pytest.approx(1 - amount, abs=0.05)


@pytest.mark.parametrize("role", ["height", "roughness", "normal"])
def test_a_seam_in_any_map_is_mended_though_the_colour_tiles(role):
    tiling = texloom.grow(map_set(), size=192)
    assert texloom.mend(tiling).notes == ("The sample tiles already.",)
    sample = {**tiling, role: map_set(192, seed=3)[role]}
    assert max(seam(texloom.mend(sample)[role], axis) for axis in (0, 1)) < 1.5
