"""Reading samples that were drawn with a known answer."""

import numpy as np
import pytest
from made_up import brick_wall, grain
from scipy import ndimage

from texloom import Material
from texloom.analysis.guides import byte_guide, map_scales
from texloom.analysis.landmarks import find_landmarks
from texloom.analysis.lattices.fitting import find_lattice
from texloom.analysis.lattices.joints import find_joints
from texloom.analysis.tiling import wrap_of

EVERYWHERE = np.ones((256, 256), bool)


def guide(image):
    return byte_guide(Material(image), EVERYWHERE)


def test_a_wall_has_the_period_of_its_courses_and_grain_has_none():
    lattice = find_lattice(guide(brick_wall(256)), EVERYWHERE)
    assert 1 / np.abs(lattice.reciprocal_basis[:, 0]).sum() == pytest.approx(32, rel=0.02)
    assert find_lattice(guide(grain(256, 256)), EVERYWHERE) is None


def test_joints_lie_in_the_mortar():
    wall = brick_wall(256)
    depth = find_joints(guide(wall), EVERYWHERE, [range(256)], np.array([[1 / 32, 0]])).depth
    in_mortar = (wall[..., 1] > 0.52).mean(axis=1) > 0.9
    assert depth[in_mortar].mean() < 0.2 * depth[~in_mortar].mean()


def test_a_lone_spot_is_a_landmark_and_many_are_not():
    sample = grain(256, 256, 1, sigma=3).repeat(3, axis=2)
    sample[120:136, 100:116] = (0.9, 0.1, 0.1)
    (found,) = find_landmarks(Material(sample), EVERYWHERE)
    assert 2 * np.array(ndimage.center_of_mass(found)) == pytest.approx((128, 108), abs=4)
    assert not find_landmarks(Material(np.tile(sample[96:160, 76:140], (4, 4, 1))), EVERYWHERE)


@pytest.mark.parametrize("wrap", [(False, False), (True, False), (False, True), (True, True)])
def test_tiling_is_told_for_each_axis(wrap):
    noise = np.random.default_rng(0).random((128, 128))
    image = ndimage.gaussian_filter(noise, 3, mode=["wrap" if wraps else "reflect" for wraps in wrap])
    assert wrap_of(image[..., None].astype(np.float32)) == wrap


def test_a_maps_weight_in_a_guide_does_not_depend_on_its_contrast():
    colour, height = grain().reshape(-1, 3), grain(channels=1, seed=1).reshape(-1, 1)
    for gain in (1, 100):
        scales = map_scales({"color": colour, "height": gain * height}, "color")
        shares = (scales["color"] * colour).var(axis=0).sum(), (scales["height"] * gain * height).var()
        assert shares == pytest.approx((1, 0.7), rel=0.1)
