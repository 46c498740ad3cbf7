"""How time and memory grow with the pixels, and whether memory stays flat over many jobs in one Blender."""

import math
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from demo import install

import texloom

from ..costs import RunCost, child_ids, fresh_cost, in_fresh_process, resident_megabytes
from ..figures import Figure
from ..internals import GROW_METHODS
from ..samples import SampleSet

Call = Callable[[int], Callable[[], object]]
"""Prepares a tool's inputs for a side, and gives the call that is left to make."""

_MORE_PIXELS, _MOST_GROWTH = 10, 12  # The target is linear growth, with a fifth to spare.
# Larger sides would show less of the fixed costs, and take minutes each.
_SIDE, _HYBRID_SIDE, _WARM_UP_SIDE = 1024, 256, 128
_JOBS, _SETTLED = 200, 50  # By then the caches are full.


def speed(samples: SampleSet) -> Iterator[Figure]:
    grain, mixed = texloom.read(samples.grain), texloom.read(samples.mixed)

    def image(sample: texloom.Material, side: int) -> texloom.Material:
        return texloom.grow(sample, size=side, method="histogram", tile="none")

    def grow(method: str, side: int) -> Callable[[], object]:
        # The warm-up must not analyse the sample that is timed.
        sample = image(grain, side) if side == _WARM_UP_SIDE else grain
        return partial(texloom.grow, sample, size=side, method=method)

    for method in GROW_METHODS:
        yield from _growth(f"Grow by {method}", _SIDE, partial(grow, method))
    yield from _growth("Blend", _SIDE, lambda side: partial(texloom.blend, image(grain, side), image(mixed, side)))
    yield from _growth("Augment", _SIDE, lambda side: partial(texloom.augment, image(grain, side), grain))
    yield from _growth("Mend", _SIDE, lambda side: partial(texloom.mend, image(grain, side)))
    yield from _growth(
        "Hybrid", _HYBRID_SIDE, lambda side: partial(texloom.hybrid, image(grain, side), image(mixed, side))
    )


def memory_in_blender(samples: SampleSet) -> Iterator[Figure]:
    settled, last = in_fresh_process(partial(_megabytes_over_many_jobs, samples.grain))
    for name in settled:
        yield Figure(
            f"{name}: memory after {_JOBS} jobs, over that after {_SETTLED}", last[name] / settled[name], at_most=1.1
        )


def _growth(name: str, side: int, call: Call) -> Iterator[Figure]:
    def cost(side: int) -> RunCost:
        return fresh_cost(call(side), warm_up=call(_WARM_UP_SIDE))

    usual, large = cost(side), cost(round(side * math.sqrt(_MORE_PIXELS)))
    name = f"{name}, {_MORE_PIXELS} times the pixels of {side} px"
    yield Figure(f"{name}: growth in time", large.seconds / usual.seconds, at_most=_MOST_GROWTH)
    yield Figure(f"{name}: growth in memory", large.peak_megabytes / usual.peak_megabytes, at_most=_MOST_GROWTH)


def _megabytes_over_many_jobs(source: Path) -> list[dict[str, float]]:
    """Of Blender with the zip installed, and of its worker: once settled, and at the end."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        install(Path(home))
        import bpy

        readings = []
        for job in range(1, _JOBS + 1):
            bpy.ops.texloom.grow(source=str(source), size=(512, 512), seed=job, assign=False)  # type: ignore[attr-defined]
            bpy.data.batch_remove([*bpy.data.materials, *bpy.data.images])
            if job in (_SETTLED, _JOBS):
                (worker,) = child_ids()
                readings.append({"Blender": resident_megabytes(os.getpid()), "The worker": resident_megabytes(worker)})
        bpy.ops.preferences.addon_disable(module="bl_ext.user_default.texloom")  # which stops the worker
    return readings
