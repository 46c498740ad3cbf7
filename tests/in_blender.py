"""Making and reading datablocks in tests."""

import os
import subprocess
import sys
import time

import bpy
import numpy as np
from project import ROOT

import texloom
from extension.addon.data import strokes
from extension.addon.props.recipes import recipe_from_panel
from extension.engine.tools import TOOLS

_START = f"""
import importlib.util, os, sys, time, bpy
spec = importlib.util.spec_from_file_location("extension", {str(ROOT / "__init__.py")!r})
sys.modules["extension"] = extension = importlib.util.module_from_spec(spec)
spec.loader.exec_module(extension)
extension.register()
"""


def own_blender(script, **environment):
    """The words that a script prints after "found", in a Blender of its own that then dies without cleaning up."""
    command = [sys.executable, "-c", f"{_START}{script}\nsys.stdout.flush()\nos._exit(0)"]
    ended = subprocess.run(command, env={**os.environ, **environment}, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0, ended.stderr
    return next(line for line in ended.stdout.splitlines() if line.startswith("found ")).split()[1:]


def image_of(values, name="sample", float_buffer=False, is_data=False):
    """A generated image with unsaved pixels, given top row first."""
    height, width, channels = values.shape
    image = bpy.data.images.new(name, width, height, alpha=True, float_buffer=float_buffer, is_data=is_data)
    rgba = np.ones((height, width, 4), np.float32)
    rgba[..., : 4 if channels == 4 else 3] = values[::-1]
    image.pixels.foreach_set(rgba.ravel())
    return image


def pixels_of(image):
    """RGBA, top row first."""
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    return pixels[::-1]


def paint_on(image, across=0.5, down=0.5, tone=1.0):
    """A square dab, a fifth of the image wide."""
    pixels = pixels_of(image).copy()
    height, width = pixels.shape[:2]
    top, left = int(0.8 * down * height), int(0.8 * across * width)
    pixels[top : top + height // 5, left : left + width // 5, :3] = tone
    image.pixels.foreach_set(pixels[::-1].ravel())
    return pixels_of(image)


def rest_the_brush():
    """Run the timer as a window would, over a quarter of a minute."""
    assert bpy.app.timers.is_registered(strokes.tick)
    for seconds in (0, 15):
        strokes.tick(time.monotonic() + seconds)


def leave_idle():
    """What two idle minutes do in a window: timers run, and Blender frees the pixels of images that nothing shows."""
    rest_the_brush()
    for image in bpy.data.images:
        image.buffers_free()


def reopen(file):
    bpy.ops.wm.save_as_mainfile(filepath=str(file))
    bpy.ops.wm.open_mainfile(filepath=str(file))


def warnings_in(capfd):
    return [line for line in capfd.readouterr().out.splitlines() if line.startswith("Warning")]


def result():
    return bpy.context.scene.texloom.result


def maps(material=None):
    return {entry.name: entry.image for entry in (material or result()).texloom.maps}


def colour(material=None):
    return pixels_of(maps(material)["color"])[..., :3]


def grow(**arguments):
    return bpy.ops.texloom.grow(**{"size": (128, 96), **arguments})


def read_back(source):
    """Mend, told to do nothing, hands back exactly what was read."""
    bpy.ops.texloom.mend(source=source, tile="NONE", transparency="KEEP")
    return {role: pixels_of(image)[..., :3] for role, image in maps().items()}


def panel_recipe(tool="grow"):
    return recipe_from_panel(bpy.context, TOOLS[tool])


def load_files(material, folder):
    """Write a Texloom material, and open each of its files as an image."""
    files = texloom.write(material, folder)
    images = {file.stem.rpartition("_")[2]: bpy.data.images.load(str(file)) for file in files}
    for role, image in images.items():
        image.colorspace_settings.is_data = role != "color"
    return images


def shader_material(name):
    """A material, its tree and its Principled BSDF."""
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    return material, material.node_tree, material.node_tree.nodes["Principled BSDF"]


def add(tree, kind, *feeds, **settings):
    """A node whose first inputs are linked to `feeds`. None skips one."""
    node = tree.nodes.new(f"ShaderNode{kind}" if kind[:4] != "Node" else kind)
    for name, value in settings.items():
        setattr(node, name, value)
    for socket, feed in zip(node.inputs, feeds, strict=False):
        if feed is not None:
            tree.links.new(feed, socket)
    return node


def render(path, size=128, samples=4):
    """The 2x2 plane at the origin from above, in Cycles under an even white sky, as linear RGB."""
    scene = bpy.context.scene
    if scene.camera is None:
        bpy.ops.object.camera_add(location=(0, 0, 3))
        scene.camera = bpy.context.object
        scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 2
        scene.world = bpy.data.worlds.new("sky")
        if scene.world.node_tree is None:
            scene.world.use_nodes = True
        scene.world.node_tree.nodes["Background"].inputs[0].default_value = (1, 1, 1, 1)
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", samples, False
    scene.cycles.filter_width = 0.01
    scene.render.resolution_x = scene.render.resolution_y = size
    scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", str(path / "render.exr")
    bpy.ops.render.render(write_still=True)
    image = bpy.data.images.load(scene.render.filepath)
    pixels = pixels_of(image)[..., :3]
    bpy.data.images.remove(image)
    return pixels


def glow(output="Color"):
    """Show one of an endless group's outputs as it is, with no shading."""
    tree = result().node_tree
    tree.links.new(tree.nodes["Texloom Endless"].outputs[output], tree.nodes["Material Output"].inputs["Surface"])
    for link in tree.nodes["Material Output"].inputs["Displacement"].links:
        tree.links.remove(link)
