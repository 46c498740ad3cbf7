"""Small public calls on drawn samples, which between them reach the kernels of every tool and method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import api
from ..core.arrays import Image
from ..core.errors import Cancelled, TexloomError
from ..core.material import Material
from ..core.progress import Listener
from ..core.tool import Tool
from ..imaging.randomness import smooth_noise, stream
from ..tools import GROW, MAP_TOOLS
from ..tools.grow.methods import METHODS

_SIDE = 256  # Smaller is quicker, but may skip the kernels that only larger samples reach.
_TENT_POINTS = np.array([(0, 0, 0), (1, 0, 1), (0, 1, 1), (1, 1, 0)], float)
_TENT = _TENT_POINTS, [(0, 1, 2), (1, 3, 2)], _TENT_POINTS[:, :2]
_EVERYDAY_METHODS = 3  # So many of Grow's methods come before the other tools, and the rest after them.


@dataclass(frozen=True)
class Trial:
    """One call of a tool's public function."""

    tool: Tool
    draw: Callable[[int], Material]
    """Returns a sample for a seed."""
    options: dict[str, Any] = field(default_factory=dict)

    def run(self, listener: Listener | None = None) -> None:
        """Make the call and drop its result. A tool may refuse the sample, and `listener` may raise `Cancelled`."""
        samples = [
            [self.draw(seed), self.draw(seed + 1)] if wanted.family else self.draw(seed)
            for seed, wanted in enumerate(self.tool.inputs)
        ]
        size = {"size": _SIDE} if self.tool.has_size else {}
        function = getattr(api, self.tool.name)
        try:
            function(*[_TENT] * self.tool.on_mesh, *samples, **size, **self.options, progress=listener)
        except Cancelled:
            raise
        except TexloomError:
            pass


def all_trials() -> list[Trial]:
    """Return the trials, the most used first. Grow's default takes another route for each kind of sample."""
    methods = [{"method": name} for name in METHODS]
    return [
        *(Trial(GROW, draw) for draw in (_wall, _grain, _cobbles, _pebbles, _flat_art)),
        *(Trial(GROW, _grain, options) for options in methods[1:_EVERYDAY_METHODS]),
        *(Trial(tool, _grain) for tool in MAP_TOOLS.values() if tool is not GROW),
        *(Trial(tool, _cobbles) for tool in MAP_TOOLS.values() if tool.on_mesh),
        *(Trial(GROW, _cobbles, options) for options in methods[_EVERYDAY_METHODS:]),
    ]


def synthesis_trial() -> Trial:
    """Return a Grow that skips the analysis, and so reaches the kernels of synthesis before the default does."""
    return Trial(GROW, _grain, {"method": "patches"})


def _grain(seed: int, shade: Image | float = 1.0) -> Material:
    """Return fine noise as a colour, a height and a normal map, with the first two multiplied by `shade`."""
    noise = 0.5 + 0.1 * np.dstack([smooth_noise((_SIDE, _SIDE), 8, stream(seed, "warm", c)) for c in range(3)])
    shaded = (noise * shade).astype(np.float32)
    return Material({"color": shaded, "height": shaded, "normal": noise}, dict.fromkeys(("color", "height"), 8))


def _wall(seed: int) -> Material:
    """Return courses of bricks of two lengths, with dark joints."""
    y, x = np.indices((_SIDE, _SIDE))[..., None]
    along = (x + 37 * (y // 24) ** 2) % 100
    return _grain(seed, np.where((y % 24 < 4) | (along < 4) | (abs(along - 40) < 2), 0.1, 1.5))


def _cobbles(seed: int) -> Material:
    """Return Voronoi cells with dark joints."""
    return _grain(seed, np.where(np.diff(_site_distances(seed)) < 4, 0.1, 1.5))


def _pebbles(seed: int) -> Material:
    """Return light discs on a dark ground."""
    return _grain(seed, np.where(_site_distances(seed)[..., :1] > 13, 0.1, 1.5))


def _site_distances(seed: int) -> Image:
    """Return each pixel's distances to the two nearest sites of a jittered grid."""
    sites = (np.indices((7, 7)).T + stream(seed, "warm").uniform(0.1, 0.9, (7, 7, 2))).reshape(-1, 2) * _SIDE / 7
    return np.sort(np.linalg.norm(np.indices((_SIDE, _SIDE)).T[:, :, None] - sites, axis=3))[..., :2]


def _flat_art(seed: int) -> Material:
    """Return an image of a few flat colours."""
    return Material(np.rint(_grain(seed)["color"] * 4) / 4)
