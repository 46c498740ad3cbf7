import numpy as np
import pytest
from scipy import ndimage
from skimage import data

from benchmarks import scores
from benchmarks.drawn import brick_wall, grain, voronoi_cells, voronoi_collage
from benchmarks.suites.growing import MOST_BORDER, MOST_SEAM

GRAVEL = np.atleast_3d(data.gravel()[:256, :256] / np.float32(255))
FLAT = np.full((64, 64, 3), 0.5, np.float32)


def torus(side=256, seed=0):
    """The texture of `grain`, but tiling."""
    noise = np.random.default_rng(seed).standard_normal((side, side, 3))
    smooth = ndimage.gaussian_filter(noise, (1.5, 1.5, 0), mode="wrap")
    return (0.5 + 0.1 * smooth / smooth.std()).astype(np.float32)


@pytest.mark.parametrize("shift", [0, 0.5, 2])
def test_colour_is_a_shift_in_units_of_the_contrast(shift):
    assert scores.colour(GRAVEL, GRAVEL + shift * GRAVEL.std()) == pytest.approx(shift, abs=0.03)


def test_doubled_contrast_costs_a_normal_distributions_mean_deviation():
    sample = torus()
    assert scores.texture(sample, 2 * sample - 0.5) == pytest.approx(np.sqrt(2 / np.pi), abs=0.03)


def test_texture_sees_what_colour_cannot():
    shuffled = np.random.default_rng(0).permutation(GRAVEL.ravel()).reshape(GRAVEL.shape)
    assert scores.colour(GRAVEL, shuffled) < 0.03
    assert scores.texture(GRAVEL, shuffled) > 0.3


def test_texture_accepts_another_draw_but_no_blur():
    assert scores.texture(torus(), torus(seed=1)) < 0.04
    assert scores.texture(GRAVEL, ndimage.gaussian_filter(GRAVEL, (1, 1, 0))) > 0.15


def test_repeat_is_the_share_that_comes_back():
    image = torus()
    assert scores.repeat(image) < 0.06
    assert scores.repeat(np.tile(image, (2, 2, 1))) == pytest.approx(1, abs=0.03)
    image[128:192] = image[:64]
    # A shift by half the torus lays each of the two quarters on the other.
    assert scores.repeat(image) == pytest.approx(0.5, abs=0.05)


def test_a_torus_has_no_seam():
    assert scores.seam(grain(256, 256), torus()) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("crop", [np.s_[:200], np.s_[:, :200]])
def test_a_true_seam_is_caught_in_either_direction(crop):
    assert scores.seam(grain(256, 256), torus()[crop]) > 2


@pytest.mark.parametrize("shift", [(1, 0), (0, -3), (8, 8), (100, 57)])
def test_a_roll_neither_hides_a_seam_nor_improves_a_torus(shift):
    tiling = np.pad(GRAVEL, ((0, 256), (0, 256), (0, 0)), mode="symmetric")
    for result, has_seam in ((GRAVEL, True), (tiling, False)):
        rolled = scores.seam(GRAVEL, np.roll(result, shift, axis=(0, 1)))
        assert rolled == pytest.approx(scores.seam(GRAVEL, result))
        assert (rolled > MOST_SEAM) == has_seam


def test_a_joint_on_the_edge_is_no_seam():
    joints = np.where(np.arange(256) % 32 < 4, 0.4, 0)[:, None, None]
    sample, result = (np.roll(joints, 10, axis=0) + torus(seed=1)), joints + torus()
    assert scores.seam(sample, result) < MOST_SEAM


@pytest.mark.parametrize("image", [GRAVEL, torus(), grain(256, 256, sigma=5)])
def test_borders_over_an_untouched_image_score_1(image):
    assert scores.border(image, voronoi_cells((256, 256), 32)) == pytest.approx(1, abs=0.1)


def test_a_cut_scores_the_step_between_strangers_over_that_between_neighbours():
    # Neighbours in noise that is blurred by sigma have a correlation of exp(-1 / (4 sigma^2)).
    wanted = (1 - np.exp(-1 / (4 * 1.5**2))) ** -0.5
    labels = np.indices((512, 512))[1] // 50 % 2
    collage = np.where(labels[..., None], torus(512), torus(512, seed=1))
    assert scores.border(collage, labels) == pytest.approx(wanted, rel=0.05)
    assert scores.border(collage, labels.T) == pytest.approx(1, abs=0.1)


def test_a_feather_hides_neither_a_step_in_tone_nor_one_in_structure():
    labels = voronoi_cells((256, 256), 64)
    tones = ndimage.uniform_filter(np.random.default_rng(0).normal(0, 0.1, 16)[labels], 5, mode="wrap")
    assert scores.border(torus() + tones[..., None], labels) > MOST_BORDER
    assert scores.border(*voronoi_collage(grain(256, 256, sigma=4), 256, feather=2)) > MOST_BORDER


@pytest.mark.parametrize("feather", [0, 3])
def test_a_collages_cells_add_up_to_the_whole(feather):
    assert np.allclose(voronoi_collage(FLAT, 96, feather)[0], 0.5)


def test_labels_with_no_border_have_no_score():
    with pytest.raises(ValueError, match="no border"):
        scores.border(GRAVEL, np.zeros((256, 256), int))


def test_pattern_is_kept_by_another_wall_and_lost_by_grain():
    wall = brick_wall(256)
    assert scores.pattern(wall, wall) == 0
    assert scores.pattern(wall, brick_wall(384, seed=1)) < 0.1
    assert scores.pattern(wall, brick_wall(384, course=45, lengths=(100,))) > 0.4
    assert scores.pattern(wall, torus()) > 0.8
    assert scores.pattern(torus(), wall) == 0


def test_an_alpha_blend_of_unrelated_grains_loses_contrast_by_the_root_of_two():
    a, b = torus(), torus(seed=1)
    assert scores.contrast((a + b) / 2) / scores.contrast(a) == pytest.approx(0.5**0.5, abs=0.02)


def test_flat_images_have_scores():
    assert scores.score(FLAT, FLAT) == pytest.approx((0, 0, 0, 1), abs=1e-3)
    assert scores.pattern(FLAT, FLAT) == 0
