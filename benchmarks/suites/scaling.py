"""How time and memory grow with the pixels, and whether memory stays flat over many jobs in one Blender."""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

from project import ROOT

import texloom
from texloom.tools.grow.options import METHODS

from . import report, sample

_MOST_GROWTH = 12
# Each call with its usual side. `a` and `b` are textures of that side, and `small` is the sample they were grown from.
_CALLS = {
    **{f"Grow by {method}": (1024, f"grow(small, size=side, method='{method}')") for method in METHODS},
    "Blend": (1024, "blend(a, b)"),
    "Augment": (1024, "augment(a, small)"),
    "Hybrid": (256, "hybrid(a, b)"),
    "Mend": (1024, "mend(a)"),
}
# A first call on other pixels loads the kernels, and leaves no analysis for the timed one to reuse.
_MEASURE = """
import time, texloom
side, small, a, b = 128, *(texloom.read(path)["color"][:128, :128].copy() for path in {paths})
texloom.{call}
side, small, a, b = {side}, *(texloom.read(path) for path in {paths})
start = time.perf_counter()
texloom.{call}
print(time.perf_counter() - start, next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""
_MANY_JOBS = """
import importlib.util, os, sys, bpy
spec = importlib.util.spec_from_file_location("extension", {package!r})
sys.modules["extension"] = extension = importlib.util.module_from_spec(spec)
spec.loader.exec_module(extension)
extension.register()
client = sys.modules["extension.addon.client"]
for seed in range({jobs}):
    bpy.ops.texloom.grow(source={source!r}, size=(512, 512), seed=seed, assign=False)
    bpy.data.batch_remove([*bpy.data.materials, *bpy.data.images])
    if seed + 1 in ({jobs} // 4, {jobs}):
        for process in (os.getpid(), client.Worker.current.process.pid):
            print(next(line for line in open(f"/proc/{{process}}/status") if "VmRSS" in line), flush=True)
client.stop()
os._exit(0)
"""


def run(scale: float = 1, jobs: int = 200) -> None:
    """`scale` shrinks every side, for a quick look."""
    for name, (usual, call) in _CALLS.items():
        side = round(usual * scale)
        (time, memory), (more_time, more_memory) = (_cost(call, n) for n in (side, round(side * math.sqrt(10))))
        report(f"{name}, {side}² to ten times the pixels: growth in time", more_time / time, at_most=_MOST_GROWTH)
        report(f"{name}: growth in peak memory", more_memory / memory, at_most=_MOST_GROWTH)
    script = _MANY_JOBS.format(package=str(ROOT / "__init__.py"), jobs=jobs, source=str(sample("stochastic/grass.png")))
    sizes = [int(line.split()[1]) for line in _output(script).splitlines() if line.startswith("VmRSS")]
    for name, early, late in zip(("Blender", "The worker"), sizes[:2], sizes[2:], strict=True):
        report(f"{name}: memory after {jobs} jobs, over that after {jobs // 4}", late / early, at_most=1.1)


def _cost(call: str, side: int) -> tuple[float, float]:
    """Seconds and peak memory, in a fresh process."""
    sources = [sample("stochastic/grass.png"), sample("composite/lichen_rock.png")]
    with tempfile.TemporaryDirectory() as folder:
        paths = [str(sources[0]), str(Path(folder, "a.png")), str(Path(folder, "b.png"))]
        for source, path in zip(sources, paths[1:], strict=True):
            texloom.write(texloom.grow(source, size=side, method="histogram", tile="none"), path)
        time, memory = _output(_MEASURE.format(paths=paths, call=call, side=side)).split()
    return float(time), float(memory)


def _output(script: str) -> str:
    return subprocess.check_output([sys.executable, "-c", script], text=True)
