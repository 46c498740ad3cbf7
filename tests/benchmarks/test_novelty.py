import cv2
import numpy as np
import pytest
from pictures.samples import pots

from benchmarks.novelty import misfit, novelty, sharpness
from benchmarks.suites.hybrid import LEAST_NEW, on_grey

POTS = on_grey(pots(256))
PARENT = POTS[0]


def moved(image):
    pose = cv2.getRotationMatrix2D((120, 140), 4, 1.07)
    return cv2.warpAffine(image, pose, (256, 256), borderMode=cv2.BORDER_REPLICATE)


def reglazed(image):
    """Only the red glaze turns blue, which no one formula for all colours could do."""
    return np.where(image[..., :1] > 1.5 * image[..., 2:], image[..., ::-1], image)


def speckled(image):
    """One pixel in a thousand, here and there, takes any colour."""
    random = np.random.default_rng(0)
    return np.where(random.random((256, 256, 1)) < 0.001, random.random(image.shape, np.float32), image)


def spotted(image):
    """The same share of the pixels, all in one place."""
    image = image.copy()
    image[140:148, 120:128] = (0.1, 0.9, 0.9)
    return image


COPIES = {
    "itself": PARENT,
    "dimmed": 0.98 * PARENT,
    "speckled": speckled(PARENT),
    "spotted": spotted(PARENT),
    "much darker": 0.6 * PARENT,
    "channels swapped": PARENT[..., ::-1],
    "inverted": 1 - PARENT,
    "another gamma": PARENT**2.2,
    "reglazed": reglazed(PARENT),
    "moved": moved(PARENT),
    "moved and reglazed": moved(reglazed(PARENT)),
    "enlarged": cv2.resize(PARENT, (300, 300)),
}


@pytest.mark.parametrize("name", COPIES)
def test_a_copy_of_a_parent_is_not_new(name):
    assert novelty(COPIES[name], PARENT) < LEAST_NEW / 2


def test_a_new_feature_counts_by_its_area():
    image = PARENT.copy()
    image[130:170, 110:150] = (0.1, 0.9, 0.9)
    assert novelty(image, PARENT) == pytest.approx(40**2 / 256**2, rel=0.25)


def test_a_cross_of_two_parents_is_new_against_both():
    cross = np.vstack([POTS[0][:128], POTS[2][128:]])
    assert min(novelty(cross, POTS[0]), novelty(cross, POTS[2])) > LEAST_NEW


def test_a_blur_lowers_sharpness_and_dimming_does_not():
    assert sharpness([cv2.GaussianBlur(PARENT, (0, 0), 1)]) < 0.7 * sharpness([PARENT])
    assert sharpness([0.5 * PARENT]) == pytest.approx(sharpness([PARENT]), rel=1e-3)


def test_only_patches_that_no_parent_has_misfit():
    assert misfit([PARENT], POTS[:2]) == pytest.approx(0, abs=1e-3)
    assert misfit([PARENT.swapaxes(0, 1)], POTS[:2]) > 0.1
