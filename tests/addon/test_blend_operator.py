import bpy
import numpy as np
from in_blender import image_of, maps, pixels_of
from made_up import map_set

import texloom


def test_two_sets_and_a_painted_map_give_the_librarys_pixels_and_the_mask(tmp_path):
    folders = {name: str(tmp_path / name) for name in "ab"}
    for seed, folder in enumerate(folders.values()):
        texloom.write(map_set(seed=seed), folder)
    painted = np.tile(np.linspace(0, 255, 32).astype(np.uint8)[:, None, None], (1, 32, 3))
    image_of(painted / 255, "wear", is_data=True)
    bpy.ops.texloom.blend(**folders, factor="wear", seed=3)
    expected = texloom.blend(*folders.values(), factor=painted, seed=3)
    assert set(maps()) == set(expected) >= {"mask", "normal"}
    for role, image in maps().items():
        assert np.abs(pixels_of(image)[..., :3] - expected[role]).max() < 0.51 / 255
