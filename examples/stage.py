"""What the examples share: where files are, an empty scene, and a Cycles render under a low sun."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy

SAMPLES = Path(__file__).parent / "samples"
_ARGUMENTS = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
OUTPUT = Path(_ARGUMENTS[0] if _ARGUMENTS else "out").absolute()
WIDTH = int(_ARGUMENTS[1]) if len(_ARGUMENTS) > 1 else 1200
ATLAS = min(2048, 2 ** math.ceil(math.log2(1.5 * WIDTH)))


def say(step: str) -> None:
    print(f"{step}...", flush=True)


@contextmanager
def _without_log() -> Iterator[None]:
    """Cycles writes past Python, a line for every sample."""
    sys.stdout.flush()
    kept = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def clear() -> None:
    bpy.data.batch_remove(list(bpy.data.objects))


def add_plane(size: float, x: float = 0) -> Any:
    bpy.ops.mesh.primitive_plane_add(size=size, location=(x, 0, 0))
    return bpy.context.object


def finish(name: str, distance: float, tilt: float, height: float = 0) -> None:
    """Look at this `height` over the origin from `tilt` degrees off the vertical, and save NAME.jpg and NAME.blend."""
    scene: Any = bpy.context.scene
    angle = math.radians(tilt)
    bpy.ops.object.camera_add(
        location=(0, -distance * math.sin(angle), height + distance * math.cos(angle)), rotation=(angle, 0, 0)
    )
    scene.camera = bpy.context.object
    bpy.ops.object.light_add(type="SUN", rotation=(0.7, -0.6, 0))
    sun: Any = bpy.context.object
    sun.data.energy, sun.data.color, sun.data.angle = 4.5, (1, 0.93, 0.82), 0.06
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.32, 0.38, 0.48, 1)
    scene.view_settings.view_transform = "Standard"
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 12, False
    scene.render.resolution_x, scene.render.resolution_y = WIDTH, WIDTH * 5 // 12
    scene.render.use_stamp_filename = False  # The picture would hold the path of the .blend file.
    scene.render.image_settings.file_format, scene.render.filepath = "JPEG", str(OUTPUT / f"{name}.jpg")
    say("Rendering")
    with _without_log():
        bpy.ops.render.render(write_still=True)
        bpy.ops.wm.save_as_mainfile(filepath=str(OUTPUT / f"{name}.blend"))
