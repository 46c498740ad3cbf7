"""Compiling the kernels ahead of the first click."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.errors import Cancelled, TexloomError
from ..core.material import Array, Material
from ..core.mesh import Mesh
from ..core.progress import Progress
from ..core.tool import Tool
from ..imaging.randomness import smooth_noise, stream
from ..tools import COVER, TOOLS
from ..tools.grow import GROW
from ..tools.grow.methods import METHODS
from .running_job import RunningJob

_SIDE = 256  # Smaller is quicker, but may skip the kernels that only larger samples reach.
_TENT_CORNERS = np.array([[(0, 0, 0), (1, 0, 1), (0, 1, 1)], [(1, 0, 1), (1, 1, 0), (0, 1, 1)]], float)
_TENT = Mesh(_TENT_CORNERS, _TENT_CORNERS[..., :2])
_METHODS_FIRST = 3  # Grow's everyday methods come before the other tools, and the rest after them.


def warm_up(job: RunningJob[bool]) -> None:
    """Run each tool and method on a made-up sample, and give way as soon as there is real work to do."""

    def give_way(*_: object) -> None:
        if job.others_wait():
            raise Cancelled("Cancelled.")

    job.before_compiling = give_way
    with suppress(Cancelled):
        for tool, options, draw in _trials():
            inputs = {
                wanted.name: [draw(index), draw(index + 1)] if wanted.family else [draw(index)]
                for index, wanted in enumerate(tool.inputs)
            }
            give_way()
            try:
                next(
                    tool.run(inputs, tool.options(**options), Progress(give_way), mesh=_TENT if tool.on_mesh else None)
                )
            except TexloomError:
                give_way()
        job.publish(True)


def _trials() -> Iterator[tuple[Tool, dict[str, Any], Callable[[int], Material]]]:
    """The most used first. The default method takes another way for each kind of sample."""
    small = {"size": _SIDE}
    methods = [{**small, "method": method} for method in METHODS]
    yield from ((GROW, small, draw) for draw in (_wall, _grain, _cobbles, _pebbles, _flat_art))
    yield from ((GROW, options, _grain) for options in methods[1:_METHODS_FIRST])
    for tool in TOOLS.values():
        if tool is not GROW and not tool.on_mesh:
            yield tool, small if "size" in tool.options.declarations() else {}, _grain
    yield from ((COVER, small, draw) for draw in (_grain, _cobbles))
    yield from ((GROW, options, _cobbles) for options in methods[_METHODS_FIRST:])


def _grain(seed: int, shade: Array | float = 1.0) -> Material:
    noise = 0.5 + 0.1 * np.dstack([smooth_noise((_SIDE, _SIDE), 8, stream(seed, "warm", c)) for c in range(3)])
    shaded = (noise * shade).astype(np.float32)
    return Material({"color": shaded, "height": shaded, "normal": noise}, dict.fromkeys(("color", "height"), 8))


def _wall(seed: int) -> Material:
    y, x = np.indices((_SIDE, _SIDE))[..., None]
    along = (x + 37 * (y // 24) ** 2) % 100
    return _grain(seed, np.where((y % 24 < 4) | (along < 4) | (abs(along - 40) < 2), 0.1, 1.5))


def _cobbles(seed: int) -> Material:
    return _grain(seed, np.where(np.diff(_to_nearest_sites(seed)) < 4, 0.1, 1.5))


def _pebbles(seed: int) -> Material:
    return _grain(seed, np.where(_to_nearest_sites(seed)[..., :1] > 13, 0.1, 1.5))


def _to_nearest_sites(seed: int) -> Array:
    sites = (np.indices((7, 7)).T + stream(seed, "warm").uniform(0.1, 0.9, (7, 7, 2))).reshape(-1, 2) * _SIDE / 7
    return np.sort(np.linalg.norm(np.indices((_SIDE, _SIDE)).T[:, :, None] - sites, axis=3))[..., :2]


def _flat_art(seed: int) -> Material:
    return Material(np.rint(_grain(seed)["color"] * 4) / 4)
