"""Gravel in the hollows and grass on the hills, by a vertex group.

blender -b --python examples/blend_terrain.py -- OUTPUT_FOLDER
"""

import sys
from pathlib import Path
from typing import Any

import bpy
from mathutils import noise

sys.path.append(str(Path(__file__).parent))
import stage

ops: Any = bpy.ops  # The type stubs know only Blender's own operators.
stage.clear()

bpy.ops.mesh.primitive_grid_add(x_subdivisions=96, y_subdivisions=96, size=6)
terrain: Any = bpy.context.object
hills = terrain.vertex_groups.new(name="Hills")
for vertex in terrain.data.vertices:
    vertex.co.z = 0.35 * noise.noise(0.8 * vertex.co)
    hills.add([vertex.index], 0.5 + 6 * vertex.co.z, "REPLACE")
terrain.data.shade_smooth()

ops.texloom.blend(a=str(stage.SAMPLES / "gravel"), b=str(stage.SAMPLES / "grass"), factor="Hills", size=(2048, 2048))

stage.finish("blend_terrain", distance=5.2, tilt=42)
