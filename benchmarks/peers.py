"""The tools that Texloom is measured against: G'MIC's patch-based synthesis, and GIMP's Texturize."""

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from .costs import seconds

Peer = Callable[[Path, Path, int, int], None]
"""Grows the first file into the second, at a width and a height."""

_TEXTURIZE_OVERLAP = 100  # px, the plug-in's own default


def gmic(source: Path, result: Path, width: int, height: int) -> None:
    _require("gmic", packages="gmic")
    steps = "syntexturize_matchpatch", f"{width},{height}", "cut", "0,255"
    # G'MIC reads commas and spaces in a path as its own syntax, so it is given plain names.
    with tempfile.TemporaryDirectory() as folder:
        name = Path(shutil.copy(source, Path(folder, f"sample{source.suffix}"))).name
        subprocess.run(["gmic", "-v", "-1", name, *steps, "-o", "result.png"], cwd=folder, check=True)
        shutil.move(Path(folder, "result.png"), result)


def texturize(source: Path, result: Path, width: int, height: int) -> None:
    _require("gimp", packages="gimp gimp-texturize")
    opened, saved = (json.dumps(str(path.resolve()), ensure_ascii=False) for path in (source, result))
    script = f"""
        (let ((image (car (gimp-file-load RUN-NONINTERACTIVE {opened} {opened}))))
          (gimp-plugin-texturize RUN-NONINTERACTIVE image (car (gimp-image-get-active-layer image))
                                 {width} {height} {_TEXTURIZE_OVERLAP} TRUE)
          (let ((grown (vector-ref (cadr (gimp-image-list)) 0)))
            (gimp-file-save RUN-NONINTERACTIVE grown (car (gimp-image-flatten grown)) {saved} {saved})))"""
    command = ["gimp", "-i", "-d", "-f", "-b", script, "-b", "(gimp-quit 0)"]
    said = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    if not result.exists():  # GIMP exits with 0 when a script fails.
        sys.exit(f"Texturize made nothing of {source}. It needs GIMP 2.10 and gimp-texturize. GIMP said:\n{said}")


def kept_result(peer: Peer, source: Path, side: int, folder: Path) -> Path:
    """A peer's result, made only if `folder` lacks one for this very content: Texturize is slow."""
    digest = hashlib.sha256(source.read_bytes()).hexdigest()[:8]
    result = folder / f"{source.stem}-{peer.__name__}-{side}-{digest}.png"
    if not result.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (unfinished := result.with_suffix(".part.png")).unlink(missing_ok=True)
        peer(source, unfinished, side, side)
        unfinished.replace(result)
    return result


@cache
def gmic_seconds(source: Path, width: int, height: int) -> float:
    """The time of the whole command. The suites of one run share it, so that their ratios agree."""
    with tempfile.TemporaryDirectory() as folder:
        return seconds(lambda: gmic(source, Path(folder, "result.png"), width, height), runs=2)


def _require(program: str, packages: str) -> None:
    if not shutil.which(program):
        sys.exit(f"This suite compares Texloom with {program}. On Debian or Ubuntu: sudo apt-get install {packages}")
