"""Every tool on the bundled photographs, judged by scorers that share no code with the engine."""

from itertools import product

import numpy as np
import pytest
from made_up import correlation
from project import ROOT
from scipy import ndimage

import texloom
from benchmarks import scores
from benchmarks.drawn import voronoi_cells, voronoi_collage
from benchmarks.internals import PATCH_METHODS, grown_with_pieces
from benchmarks.suites.growing import MOST_BORDER
from texloom.tools.grow.methods import METHODS

NAMES = ["grass", "gravel"]


@pytest.fixture(scope="module")
def photos():
    sets = {name: texloom.read(ROOT / "examples" / "samples" / name) for name in NAMES}
    return {name: texloom.Material({role: v[:256, :256] for role, v in maps.items()}) for name, maps in sets.items()}


def faults(sample, result, pieces=None):
    found = scores.score(sample, result)
    limits = {"colour": 0.2, "texture": 0.055, "repeat": 0.1, "seam": 1.15}
    names = {name for name, most in limits.items() if getattr(found, name) > most}
    if pieces is not None and scores.border(result, pieces) > MOST_BORDER:
        names.add("border")
    return names if 0.9 < scores.contrast(result) / scores.contrast(sample) < 1.1 else names | {"contrast"}


@pytest.mark.parametrize("name", NAMES)
def test_the_limits_catch_tiling_blur_and_a_tint(photos, name):
    sample = photos[name]["color"]
    assert faults(sample, np.tile(sample, (2, 2, 1))) == {"repeat", "seam"}
    assert faults(sample, ndimage.gaussian_filter(sample, (0.6, 0.6, 0))) >= {"texture", "contrast"}
    assert "colour" in faults(sample, sample + 0.05)


@pytest.mark.parametrize("name", NAMES)
def test_only_the_border_catches_cells_that_are_pasted_with_no_search_and_no_cut(photos, name):
    sample = photos[name]["color"]
    assert faults(sample, *voronoi_collage(sample, 512)) == {"border"}
    assert scores.border(sample, voronoi_cells(sample.shape[:2], 32)) == pytest.approx(1, abs=0.1)


def test_a_feather_does_not_save_such_a_collage(photos):
    gravel, grass = photos["gravel"]["color"], photos["grass"]["color"]
    assert faults(gravel, *voronoi_collage(gravel, 512, feather=2)) == {"border"}
    # Grass nearly hides feathered seams, so its collage falls on either side of the limit by the seed.
    result, pieces = grown_with_pieces(photos["grass"], 512, "patches")
    assert scores.border(*voronoi_collage(grass, 512, feather=2)) > scores.border(result["color"], pieces) + 0.1


# Grass has no elements, and that method says so.
@pytest.mark.parametrize(("name", "method"), [p for p in product(NAMES, METHODS) if p != ("grass", "elements")])
def test_grow_gives_more_of_the_same_with_no_seam_or_repeat(photos, name, method):
    result, pieces = texloom.grow(photos[name], size=512, method=method)["color"], None
    if method in PATCH_METHODS:
        same, pieces = grown_with_pieces(photos[name], 512, method)
        assert np.array_equal(same["color"], result)
    assert not faults(photos[name]["color"], result, pieces)


@pytest.mark.parametrize("name", NAMES)
def test_mend_closes_the_seam_and_keeps_the_look(photos, name):
    assert not faults(photos[name]["color"], texloom.mend(photos[name])["color"])


def test_blend_keeps_the_contrast_that_an_average_loses(photos):
    a, b = (photos[name]["color"] for name in NAMES)
    wanted = (scores.contrast(a) + scores.contrast(b)) / 2
    assert scores.contrast((a + b) / 2) < 0.8 * wanted
    assert scores.contrast(texloom.blend(*photos.values(), factor=0.5)["color"]) == pytest.approx(wanted, rel=0.08)


def test_augment_adds_detail_and_keeps_the_forms(photos):
    image = ndimage.gaussian_filter(photos["gravel"]["color"], (3, 3, 0))
    result = texloom.augment(image, photos["grass"])["color"]
    assert scores.contrast(result) > 2 * scores.contrast(image)
    assert correlation(*(ndimage.gaussian_filter(each, (6, 6, 0)) for each in (image, result))) > 0.98
