import pickle

import numpy as np
import pytest

from texloom import Material, TexloomError
from texloom.core.material import harmonised


@pytest.mark.parametrize(("dtype", "top", "depth"), [(bool, 1, 8), ("u1", 255, 8), (">u2", 65535, 16), ("f8", 1, 32)])
def test_any_usual_array_becomes_float32_and_remembers_its_depth(dtype, top, depth):
    material = Material((np.eye(3, 5) * top).astype(dtype))
    assert material["color"].dtype == np.float32
    assert np.array_equal(material["color"][..., 0], np.eye(3, 5))
    assert (material.depths["color"], material.size) == (depth, (5, 3))


@pytest.mark.parametrize("channels", [2, 4])
def test_the_last_channel_is_alpha_and_survives_pickling(channels):
    values = np.random.default_rng(0).random((4, 4, channels), np.float32)
    material = pickle.loads(pickle.dumps(Material(values)))
    assert np.array_equal(np.dstack([material["color"], material["alpha"]]), values)


@pytest.mark.parametrize(
    ("maps", "message"),
    [
        (np.zeros((0, 4)), "shape"),
        (np.zeros((3, 64, 64)), "shape"),
        (np.zeros((4, 4), int), "int"),
        ({"color": [[1.0], [1.0, 2.0]]}, "not an array"),
        ({}, "no maps"),
        ({"../up": np.zeros((4, 4))}, "cannot name a map"),
        ({"normal": np.zeros((4, 4))}, "1 of 3 channels"),
        ({"color": np.zeros((4, 4)), "height": np.zeros((4, 8))}, "color 4x4, height 8x4"),
    ],
)
def test_what_is_no_material_is_refused(maps, message):
    with pytest.raises(TexloomError, match=message):
        Material(maps)


def test_a_missing_map_gets_a_stand_in_that_changes_nothing():
    grey, _ = harmonised([Material(np.ones((2, 2))), Material(dict.fromkeys(("color", "normal"), np.ones((4, 4, 4))))])
    assert {role: values[0, 0].tolist() for role, values in grey.items()} == {
        "color": [1, 1, 1],
        "alpha": [1],
        "normal": [0.5, 0.5, 1],
    }
