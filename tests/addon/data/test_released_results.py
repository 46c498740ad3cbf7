"""A file with a result of every tool, each on an object of its name, as commit 9d9aea9 made them."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from in_blender import pixels_of, reopen

FIXTURE = Path(__file__).parent.parent / "fixtures" / "every-tool-0.1.blend"
RESULTS = ["Augment", "Blend", "Cover", "Elements", "Endless", "Grow", "Hybrid", "Mend", "Relief"]


@pytest.fixture(autouse=True)
def opened(plane, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURE))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))


def test_it_opens_whole_and_survives_saving(tmp_path):
    before = {image.name: pixels_of(image) for image in bpy.data.images}
    reopen(tmp_path / "scene.blend")
    assert len(before) == 24
    assert all(pixels.size and np.array_equal(pixels_of(bpy.data.images[n]), pixels) for n, pixels in before.items())
    assert [bpy.data.objects[name].active_material.name for name in RESULTS] == RESULTS


def images_on(name):
    """The pixels of every image that an object's material shows, by the first words of their names."""
    trees, found = [bpy.data.objects[name].active_material.node_tree], {}
    for tree in trees:
        trees += [node.node_tree for node in tree.nodes if node.type == "GROUP"]
        found |= {n.image.name.split(".")[0]: pixels_of(n.image) for n in tree.nodes if n.type == "TEX_IMAGE"}
    return found


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_regenerates_with_its_maps_sizes_and_tone(name):
    before = images_on(name)
    assert bpy.ops.texloom.regenerate(material=name) == {"FINISHED"}
    after = images_on(name)
    assert before
    assert {image: pixels.shape for image, pixels in after.items()} == {image: p.shape for image, p in before.items()}
    for image, pixels in before.items():
        assert after[image].mean(axis=(0, 1)) == pytest.approx(pixels.mean(axis=(0, 1)), abs=0.1), image
