"""Relief beside brightness as height, and its speed."""

import re
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np

import texloom

from .. import clay
from ..costs import fresh_cost
from ..figures import Figure
from ..samples import SampleSet, rgb
from .growing import TIMED_SIDE

_TARGETS = {"Plain colour maps": (0.32, 0.38), "Simulated photos, light given": (0.42, 0.42)}
_WALLS = re.compile("brick|tiles|floor|wall_|plank|pavement|siding", re.IGNORECASE)


def quality(samples: SampleSet) -> Iterator[Figure]:
    scores: dict[tuple[str, str], list[tuple[float, float]]] = {}
    depths = []
    for seed, folder in enumerate(samples.scans):
        scan, sun = texloom.read(folder, normals="opengl"), clay.Sun.drawn(seed)
        shots: list[tuple[np.ndarray, float | None]] = [
            (scan["color"], None),
            (clay.photograph(scan, sun), sun.degrees),
        ]
        for kind, (shot, degrees) in zip(_TARGETS, shots, strict=True):
            ours, grey = texloom.relief(shot, light="none" if degrees is None else degrees), shot.mean(axis=2)
            down, right = np.gradient(grey)
            scores.setdefault((kind, "brightness"), []).append(clay.likeness(scan, right + 1j * down, grey))
            height = ours["height"][..., 0]
            scores.setdefault((kind, "Relief"), []).append(clay.likeness(scan, clay.slopes_of(ours["normal"]), height))
            depths += [clay.joint_depth(scan, height)] if degrees is None and _WALLS.search(folder.name) else []
    for (kind, way), rows in scores.items():
        for name, value, target in zip(("normals", "height"), np.mean(rows, axis=0), _TARGETS[kind], strict=True):
            yield Figure(f"{kind}, {way}: {name}", value, at_least=target if way == "Relief" else None)
    if depths:
        yield Figure(
            f"Of {len(depths)} walls and floors, those whose joints lie high", sum(d < 0 for d in depths), at_most=0
        )


def speed(samples: SampleSet) -> Iterator[Figure]:
    for path in (samples.grain, samples.wall):
        small = rgb(texloom.read(path))
        photo = cv2.resize(small, (TIMED_SIDE,) * 2, interpolation=cv2.INTER_CUBIC).clip(0, 1)
        ours, growing = (
            fresh_cost(partial(tool, photo), partial(tool, small, **options)).seconds
            for tool, options in ((texloom.relief, {}), (texloom.grow, {"size": 512}))
        )
        yield Figure(f"{path.stem} at {TIMED_SIDE} px: seconds", ours)
        yield Figure("That over the time to grow it", ours / growing, at_most=1)
