"""What the suites share. Each other module here is a suite, with a `run()`."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from project import samples_folder

import texloom

missed: list[str] = []


def report(name: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """Print a figure, and whether it meets its target if it has one."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"at most {at_most:.4g}" if at_most is not None else f"at least {at_least:.4g}" if at_least else ""
    print(f"{name:<66} {value:>9.4g}  {target:<16} {'' if not target else 'ok' if met else 'MISSED'}", flush=True)
    if not met:
        missed.append(name)


def sample(name: str = "") -> Path:
    folder = samples_folder()
    if folder is None:
        sys.exit("The benchmark needs real textures. Set TEXLOOM_SAMPLES to their folder.")
    return folder / name


def textures() -> list[Path]:
    kinds = ("stochastic", "structured", "composite", "directional")
    return [path for kind in kinds for path in sorted(sample(kind).glob("*.png"))]


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best wall time of a few runs. With more than one, compiling does not count."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(code: str) -> float:
    """Peak resident memory of a fresh Python that has imported texloom and runs `code`."""
    ending = "print(next(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"
    output = subprocess.check_output([sys.executable, "-c", f"import texloom\n{code}\n{ending}"], text=True)
    return int(output.split()[-1]) * 1024 / 1e6


@cache
def gmic(source: Path, width: int, height: int) -> tuple[float, texloom.Material]:
    """The wall time and result of G'MIC's patch-based synthesis, as a whole command."""
    if not shutil.which("gmic"):
        sys.exit("The benchmark times G'MIC beside Texloom. Install it: apt-get install gmic")
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.png")
        steps = ["syntexturize_matchpatch", f"{width},{height}", "cut", "0,255"]
        command = ["gmic", "-v", "-1", str(source), *steps, "-o", str(result)]
        return seconds(lambda: subprocess.run(command, check=True), 1), texloom.read(result)


def scores(exemplar: texloom.Material, result: texloom.Material) -> dict[str, float]:
    """`colour`, `texture`, `seam`, `repeat` and `pattern` of the colour maps, as their 8-bit files would score."""
    images = (np.rint(np.atleast_3d(m["color"]).clip(0, 1) * 255).astype(np.float32) / 255 for m in (exemplar, result))
    in_bgr = (cv2.cvtColor(i, cv2.COLOR_RGB2BGR if i.shape[2] == 3 else cv2.COLOR_GRAY2BGR) for i in images)
    return dict(_scorer().score(*in_bgr))


@cache
def _scorer() -> Any:
    path = Path(os.environ.get("TEXLOOM_SCORER") or sample().parent / "tools" / "texscore.py")
    spec = importlib.util.spec_from_file_location("scorer", path)
    if not path.is_file() or spec is None or spec.loader is None:
        sys.exit("Set TEXLOOM_SCORER to a Python file with score(exemplar, result), as docs/performance.md describes.")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
