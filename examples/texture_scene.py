"""Plain tiling on the left, and Grow on the right.

blender -b --python examples/texture_scene.py -- OUTPUT_FOLDER
"""

import sys
from pathlib import Path
from typing import Any

import bpy

sys.path.append(str(Path(__file__).parent))
import stage

ops: Any = bpy.ops  # The type stubs know only Blender's own operators.
stage.clear()

# The sample as an artist would have it: made to tile, and repeated six times each way.
left = stage.add_plane(4, x=-2.02)
ops.texloom.mend(source=str(stage.SAMPLES / "gravel"), result="Tiled")
left.active_material.node_tree.nodes["Texloom Mapping"].inputs["Scale"].default_value = (6, 6, 6)

# Growing a material keeps its scale, so the stones stay the same size.
stage.add_plane(4, x=2.02)
ops.texloom.grow(source="Tiled", size=(2304, 2304), seed=1, result="Grown")

stage.finish("texture_scene", distance=8.6, tilt=20)
