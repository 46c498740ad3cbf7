"""The peers' results at 1024 px, for comparing quality. Texturize takes half a minute each, so they are kept."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from project import ROOT

import texloom

from . import gmic

SIDE = 1024
_KEPT = ROOT / "build" / "peers"


def peer_results(sample: Path) -> dict[str, texloom.Material]:
    files = {name: _KEPT / f"{sample.stem}-{name}.png" for name in ("gmic", "texturize")}
    if not files["gmic"].exists():
        texloom.write(gmic(sample, SIDE, SIDE)[1], files["gmic"])
    if not files["texturize"].exists():
        _texturize(sample, files["texturize"])
    return {name: texloom.read(file) for name, file in files.items()}


def _texturize(sample: Path, result: Path) -> None:
    if not shutil.which("gimp"):
        sys.exit("The benchmark compares with GIMP's Texturize. Install it: apt-get install gimp gimp-texturize")
    source, target = json.dumps(str(sample)), json.dumps(str(result))
    script = f"""
        (let ((image (car (gimp-file-load RUN-NONINTERACTIVE {source} {source}))))
          (gimp-plugin-texturize RUN-NONINTERACTIVE image (car (gimp-image-get-active-layer image)) {SIDE} {SIDE} 100 1)
          (let ((grown (vector-ref (cadr (gimp-image-list)) 0)))
            (gimp-file-save RUN-NONINTERACTIVE grown (car (gimp-image-flatten grown)) {target} {target})))"""
    subprocess.run(["gimp", "-i", "-d", "-f", "-b", script, "-b", "(gimp-quit 0)"], check=True, capture_output=True)
