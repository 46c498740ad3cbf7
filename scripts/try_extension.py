"""Install a zip in a Blender of its own, and run every tool from it. Needs a Python that has bpy, and nothing else."""

import argparse
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from demo import install
from project import ROOT

SAMPLES = ROOT / "examples" / "samples"
# Paths are as long as they are for a user: Windows allows 259 characters, and this is where its Blender installs.
_USER_FOLDER = "AppData/Roaming/Blender Foundation/Blender/4.5"
_METHODS = "AUTO", "PATCHES", "HISTOGRAM", "PIXELS", "LAYERS", "COMPOSITE"
_LEAST_CONTRAST = 0.02  # A blank result has none, and any of these samples has several times as much.


def try_every_tool(exports: Path) -> None:
    import bpy
    import numpy as np

    ops: Any = bpy.ops  # The type stubs know only Blender's own operators.
    scene: Any = bpy.context.scene
    gravel, grass, pots = (str(SAMPLES / name) for name in ("gravel", "grass", "pots"))
    calls: list[tuple[Any, dict[str, Any]]] = [
        *((ops.texloom.grow, {"source": gravel, "size": (256, 256), "method": method}) for method in _METHODS),
        (ops.texloom.blend, {"a": gravel, "b": grass}),
        (ops.texloom.augment, {"image": gravel, "texture": grass}),
        (ops.texloom.hybrid, {"source": pots}),
        (ops.texloom.endless, {"source": gravel}),
        (ops.texloom.cover, {"source": gravel, "size": (256, 256)}),
        (ops.texloom.relief, {"source": str(SAMPLES / "bricks" / "bricks_color.jpg")}),
        (ops.texloom.mend, {"source": gravel}),
    ]
    for operator, options in calls:
        before = set(bpy.data.images)
        operator(**options, assign=False)
        made: set[Any] = set(bpy.data.images) - before
        if not any(np.reshape(image.pixels[:], (-1, 4))[:, 0].std() > _LEAST_CONTRAST for image in made):
            sys.exit(f"{operator.idname_py()} made no picture of {options}.")
        print(f"{operator.idname_py()} {options.get('method', '')}: {len(made)} images", flush=True)
    ops.texloom.export(material=scene.texloom.result.name, directory=str(exports))
    if len(files := os.listdir(exports)) != len(made):  # noqa: PTH208
        sys.exit(f"Export wrote {files} for {len(made)} maps.")
    print(f"texloom.export: {len(files)} files")
    ops.preferences.addon_disable(module="bl_ext.user_default.texloom")  # which stops the worker


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zip", type=Path, help="as built by scripts/build_extension.py for this system and Python")
    zip_file = parser.parse_args().zip.absolute()
    if not zip_file.is_file():
        parser.error(f"'{zip_file}' does not exist. Build it with scripts/build_extension.py")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (home := Path(folder, _USER_FOLDER)).mkdir(parents=True)
        install(home, zip_file)
        try_every_tool(Path(folder, "exports"))


if __name__ == "__main__":
    main()
