"""Build the extension, install it in a Blender of its own, and render plain tiling beside Texloom.

Needs only a bare Python. Leaves out/covered_garden.jpg and out/covered_garden.blend, or those of the examples named.
"""

import argparse
import os
import runpy
import sys
import tempfile
from pathlib import Path

from build_extension import build, this_platform
from project import ROOT, THIS_PYTHON, enter_environment, say

EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*_*.py"))


def install(home: Path, zip_file: Path | None = None) -> None:
    """Start a Blender whose preferences and extensions live in `home`, with a zip installed: by default, a new one."""
    os.environ["BLENDER_USER_RESOURCES"] = str(home)
    import bpy

    zip_file = zip_file or build(this_platform(), THIS_PYTHON, home / "dist")
    operators = getattr(bpy.ops, "extensions")  # noqa: B009 (the stubs lack them)
    operators.package_install_files(filepath=str(zip_file), repo="user_default", enable_on_install=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="*", metavar="EXAMPLE", help=f"any of {', '.join(EXAMPLES)}")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "out", help="the folder for the results")
    parser.add_argument("--width", default="1200", help="of the render, in pixels")
    chosen = parser.parse_args()
    if unknown := set(chosen.examples) - set(EXAMPLES):
        parser.error(f"no example named {', '.join(unknown)}; choose from {', '.join(EXAMPLES)}")
    enter_environment()
    with tempfile.TemporaryDirectory(prefix="texloom-demo-", ignore_cleanup_errors=True) as home:
        install(Path(home))
        sys.argv = ["blender", "--", str(chosen.output), chosen.width]
        for name in chosen.examples or ["covered_garden"]:
            runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
            say(f"Wrote {chosen.output / name}.jpg and .blend")


if __name__ == "__main__":
    main()
