"""Plain tiling on the left, and on the right a shader that never repeats.

blender -b --python examples/endless_ground.py -- OUTPUT_FOLDER
"""

import sys
from pathlib import Path
from typing import Any

import bpy

sys.path.append(str(Path(__file__).parent))
import stage

ops: Any = bpy.ops  # The type stubs know only Blender's own operators.
stage.clear()

left = stage.add_plane(4, x=-2.02)
ops.texloom.mend(source=str(stage.SAMPLES / "gravel"))
left.active_material.node_tree.nodes["Texloom Mapping"].inputs["Scale"].default_value = (16, 16, 16)

stage.add_plane(4, x=2.02)
ops.texloom.endless(source=str(stage.SAMPLES / "gravel"), scale=16, rotation=180)

stage.finish("endless_ground", distance=8.6, tilt=20)
