"""Six pots in, and a shelf of different ones out, all with one material.

blender -b --python examples/scatter_hybrids.py -- OUTPUT_FOLDER
"""

import sys
from pathlib import Path
from typing import Any

import bpy

sys.path.append(str(Path(__file__).parent))
import stage

ops: Any = bpy.ops  # The type stubs know only Blender's own operators.
stage.clear()

for index in range(36):
    stage.add_plane(1).location = (0.8 * (index % 12 - 5.5), 1.15 * (index // 12 - 1), 0.001 * (index % 2))
bpy.ops.object.select_all(action="SELECT")

ops.texloom.hybrid_random(source=str(stage.SAMPLES / "pots"), count=64, symmetric=True)

stage.finish("scatter_hybrids", distance=14, tilt=0)
