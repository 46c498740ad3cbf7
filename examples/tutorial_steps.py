"""The steps of docs/tutorial.md, as the buttons that it has you press."""

import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np

sys.path.append(str(Path(__file__).parent))
from stage import ATLAS, OUTPUT, SAMPLES, add_plane, clear, finish, say

ops: Any = bpy.ops  # The type stubs know only Blender's own operators.
scene: Any = bpy.context.scene
panel = scene.texloom


def open_map(name: str, slot: str = "") -> None:
    ops.texloom.open(directory=str(SAMPLES / name), files=[{"name": f"{name}_color.jpg"}], slot=slot)


def brush_a_path(canvas: Any) -> None:
    """In place of the mouse."""
    pixels = np.array(canvas.pixels, np.float32).reshape(canvas.size[1], canvas.size[0], 4)
    v, u = np.indices(pixels.shape[:2]) / len(pixels)
    paint = (1.6 - np.abs(u - 0.5 - 0.1 * np.sin(7 * v - 3.5)) / 0.07).clip(0, 1)[..., None]
    canvas.pixels.foreach_set((pixels + paint * (1 - pixels)).astype(np.float32).ravel())


clear()
bpy.ops.mesh.primitive_cube_add()
cube: Any = bpy.context.object
panel.grow.size = ATLAS, ATLAS  # The tutorial leaves this as it is. A small picture needs less.

say("Trying a sample")
ops.texloom.try_sample()

say("Covering the cube with bricks")
panel.tool = "COVER"
open_map("bricks")
ops.texloom.cover(use_panel=True)

say("Growing a lawn")
ground = add_plane(12)
ground.location.z = -1
panel.tool = "GROW"
open_map("grass")
ops.texloom.grow(use_panel=True)
ground.active_material.texloom_look.size = 2

say("Painting a path")
panel.tool = "BLEND"
open_map("gravel", slot="b")
panel.blend.size_auto, panel.blend.size = False, (ATLAS, ATLAS)
ops.texloom.paint(option="FACTOR")
ops.texloom.paint_on_model()
brush_a_path(scene.texloom_painting.canvas)
ops.texloom.paint_done()
ops.texloom.blend(use_panel=True)

say("Exporting")
ops.texloom.export(directory=str(OUTPUT / "maps"), stem="garden")
cube.rotation_euler.z = 0.6
finish("tutorial_steps", distance=15, tilt=66, height=-0.5)
