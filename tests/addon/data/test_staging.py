import bpy
import numpy as np
import pytest
from in_blender import maps, pixels_of, read_back, result
from looks import saved_image
from made_up import grain
from PIL import Image

import texloom


@pytest.mark.parametrize("suffix", [".png", ".JPG", ".tif", ".tga", ".bmp", ".webp", ".exr", ".hdr"])
@pytest.mark.parametrize("how", ["relative", "packed"])
def test_a_file_gives_the_same_result_as_on_the_command_line(tmp_path, suffix, how):
    file = texloom.write(texloom.Material(grain(48, 48), {"color": 8}), tmp_path / f"a b{suffix}")[0]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    image = bpy.data.images.load(f"//{file.name}")
    expected = texloom.write(texloom.grow(file, size=64), tmp_path / "expected")[0]
    if how == "packed":
        image.pack()
        file.unlink()
    bpy.ops.texloom.grow(source=image.name if how == "packed" else f"//{file.name}", size=(64, 64))
    assert np.allclose(pixels_of(maps()["color"]), pixels_of(bpy.data.images.load(str(expected))), atol=1e-5)


def test_paint_that_is_not_saved_yet_counts(tmp_path):
    image = bpy.data.images.load(str(texloom.write(texloom.Material(grain(), {"color": 8}), tmp_path / "a.png")[0]))
    read_back(image.name)
    image.pixels.foreach_set(np.ones(96 * 96 * 4, np.float32))
    assert read_back(image.name)["color"].min() == 1


@pytest.mark.parametrize("is_packed", [False, True])
@pytest.mark.parametrize(("suffix", "depth"), [(".exr", 32), (".tif", 32), (".png", 16), (".tga", 8), (".webp", 8)])
def test_deep_and_transparent_files_pass_through_unchanged(tmp_path, suffix, depth, is_packed):
    values = np.dstack([grain() * (6 if depth == 32 else 1), grain(channels=1, seed=1) + 0.01])
    (file,) = texloom.write(texloom.Material(values, {"color": depth}), tmp_path / f"a{suffix}")
    expected, image = texloom.read(file), bpy.data.images.load(str(file))
    if depth == 32:  # Blender takes a float TIFF for sRGB until it is told.
        image.colorspace_settings.name = "Linear Rec.709"
    if is_packed:
        image.pack()
    bpy.ops.texloom.mend(source=image.name, tile="NONE", transparency="KEEP")
    assert np.allclose(pixels_of(maps()["color"])[..., 3:], expected["alpha"], atol=1e-5)
    bpy.ops.texloom.export(directory=str(tmp_path / "out"))
    found = texloom.read(tmp_path / "out")
    assert found.depths == expected.depths
    assert all(np.allclose(found[role], expected[role], atol=1e-4) for role in expected)


@pytest.mark.parametrize("orientation", [3, 6])
def test_a_photo_is_read_the_way_up_that_blender_shows_it(tmp_path, orientation):
    (exif := Image.Exif())[0x0112] = orientation
    Image.fromarray((grain(48, 80) * 255).astype(np.uint8)).save(tmp_path / "photo.jpg", exif=exif)
    image = bpy.data.images.load(str(tmp_path / "photo.jpg"))
    assert np.allclose(read_back(image.name)["color"], pixels_of(image)[..., :3], atol=2 / 255)


def test_an_opaque_alpha_is_not_wired():
    read_back(saved_image(np.dstack([grain(), np.ones((96, 96))])).name)
    assert not result().node_tree.nodes["Principled BSDF"].inputs["Alpha"].is_linked
