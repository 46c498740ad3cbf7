"""What a preview runs in place of the whole job."""

import numpy as np
import pytest

from texloom import Material
from texloom.tools import AUGMENT, GROW
from texloom.worker.previews import preview_run


def flat(side):
    return Material(np.zeros((side, side), np.uint8))


def test_lengths_in_pixels_shrink_with_the_inputs_and_other_options_do_not():
    options = AUGMENT.options(box=[0, 100, 800, 1600], patch_size=10, seed=40, scale=2)
    inputs, small, _, notes = preview_run(AUGMENT, {"image": [flat(1600)], "texture": [flat(64)]}, options, "whole")
    assert (inputs["image"][0].size, inputs["texture"][0].size) == ((800, 800), (32, 32))
    assert (small.box, small.patch_size, small.seed, small.scale) == ((0, 50, 400, 800), 8, 40, 2)
    assert notes == ["This is a trial at 50% of the size."]


@pytest.mark.parametrize(
    ("given", "view", "side", "is_sketch"),
    [
        ({}, "whole", 4096, True),
        ({}, "close", 2048, False),
        ({"method": "histogram"}, "whole", 640, False),
        ({"method": "composite"}, "whole", 640, False),
        ({"fill": "gibbs"}, "whole", 640, True),
    ],
)
def test_each_method_says_what_its_sketch_is_good_for(given, view, side, is_sketch):
    _, options, sketches, _ = preview_run(GROW, {"source": [flat(64)]}, GROW.options(size=4096, **given), view)
    assert (options.size, sketches) == ((side, side), is_sketch)
