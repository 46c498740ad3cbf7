"""The paper's analysis brings the parents to one palette and intensity, and builds their Gaussian stack."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....analysis.exemplar import ExemplarAtlas
from ....analysis.guides import float_guide
from ....core.arrays import Image, Indices, Stack, Vector
from ....core.material import Material, main_role
from ....core.progress import Progress
from ....imaging.components import principal_axes
from ....imaging.resample import reduced_by
from ....synthesis.pixelwise.candidates import Search
from ....synthesis.pixelwise.stack import Level, build_stack
from ..family import Family
from ..options import HybridOptions
from ..palette import SharedPart, recoloured

_SEARCHED_PIXELS = 340**2  # of one parent. Larger ones are matched on a smaller copy, and magnified.
_SEARCHED_PAIRS = 16e6  # The table of candidates grows with the square of the number of parents.
_DISTANCE_COST = 20.0  # More keeps parts in their places, and less lets an eye come from anywhere.


@dataclass(frozen=True)
class Frame:
    """The finest level's frame is padded to whole coarse cells, so that every level is symmetric about its middle."""

    shape: tuple[int, int]
    """This is the height and width of the results."""
    cell: int
    """This many pixels of a result lie along the side of one pixel of the finest level."""

    @property
    def inner(self) -> tuple[int, int]:
        """Return the height and width of the finest level without its margins."""
        return -(-self.shape[0] // self.cell), -(-self.shape[1] // self.cell)

    @property
    def level_count(self) -> int:
        """Return the number of levels that leaves the coarsest about eight pixels long."""
        return max(2, round(math.log2(max(self.inner))) - 2)

    @property
    def margins(self) -> list[tuple[int, int]]:
        """Return the padding above and below the finest level, and then to its left and right."""
        extras = (-(n - 1) % 2 ** (self.level_count - 1) for n in self.inner)
        return [(extra // 2, extra - extra // 2) for extra in extras]

    def to_level(self, image: Image) -> Image:
        """Return an image of the results' shape, reduced and padded to the finest level's frame."""
        return np.pad(reduced_by(image, self.cell), [*self.margins, (0, 0)], "edge")

    def to_sources(self, coordinates: Sequence[Indices]) -> Indices:
        """Return `(rows, columns, 3)`: the parent, y and x that each cell of a coordinate map shows, in pixels.

        `coordinates` holds those three as planes of the finest level, whose margins are cut off.
        """
        (top, _), (left, _) = self.margins
        inside = np.stack(coordinates, axis=2)[top : top + self.inner[0], left : left + self.inner[1]]
        return ((inside - [0, top, left]) * [1, self.cell, self.cell]).astype(np.int32)


@dataclass(frozen=True)
class Analysis:
    """An analysis holds all that pixel-based synthesis needs of a family. Its levels run from coarse to fine."""

    frame: Frame
    parts: list[SharedPart]
    levels: list[Level]


def analyse(family: Family, options: HybridOptions, progress: Progress) -> Analysis:
    """Return a family's analysis, which is made once for any number of seeds."""
    return family.exemplar.derived(_analysis, options.recolours, options.depth, family=family, progress=progress)


def _analysis(_: ExemplarAtlas, recolours: bool, depth: int, family: Family, progress: Progress) -> Analysis:
    """Return a new analysis, whose multiscale descriptors span `depth` levels."""
    parents = family.parents
    searched = min(_SEARCHED_PIXELS, _SEARCHED_PAIRS / len(parents) ** 2)
    frame = Frame(family.shape, math.ceil(math.sqrt(math.prod(family.shape) / searched)))
    parts = family.parts if recolours else []
    guides = _guides(parents, family.alphas, parts, frame)
    search = Search(per_exemplar=2 if len(parents) < 3 else 1, depth=depth, distance_cost=_DISTANCE_COST)
    room = np.full(guides.shape[:3], np.inf)
    return Analysis(frame, parts, build_stack(guides, room, frame.level_count, search, progress.part(0.2, 1)))


def _guides(parents: list[Material], alphas: list[Image], parts: list[SharedPart], frame: Frame) -> Stack:
    """Return `(parents, rows, columns, channels)`: what each parent is matched by, on the finest level.

    Shared parts are in their mean colours.
    """
    alpha, main = np.stack([frame.to_level(each) for each in alphas]), main_role(parents[0])
    mean_swatches: list[Vector | None] = [part.mean_swatch for part in parts]
    maps = {}
    for role in parents[0]:
        layers = [
            recoloured(p[role], n, parts, mean_swatches) if role == "color" else p[role] for n, p in enumerate(parents)
        ]
        values = np.stack([frame.to_level(layer) for layer in layers])
        if role == "alpha":
            maps[role] = alpha
        else:
            values = standardised(values, alpha) if role == main else values
            maps[role] = (values - np.average(values, (0, 1, 2), np.broadcast_to(alpha + 1e-9, values.shape))) * alpha
    return float_guide(maps, np.ones(alpha.shape[:3], bool), main)


def standardised(images: Stack, alpha: Stack) -> Stack:
    """Return `(parents, rows, columns, channels)` images at one intensity.

    Each is divided by the spread along its main colour axis, about its mean. Both are measured where the parents agree
    best, so that one parent's sunglasses do not brighten its whole face.
    """
    shared = alpha.min(axis=0)[..., 0] > 0.5
    if shared.sum() < 16:
        return images
    pixels = images[:, shared]
    centred = pixels - np.median(pixels, axis=1, keepdims=True)
    disagreement = centred.var(axis=0).sum(axis=1)
    found = [principal_axes(each[disagreement <= np.quantile(disagreement, 0.6)]) for each in pixels]
    means = np.array([mean for mean, _, _ in found])[:, None, None]
    spreads = np.sqrt([variances[0] + np.float32(1e-3) for _, _, variances in found])[:, None, None, None]
    return (images - means) * (spreads.mean() / spreads) + means.mean(axis=0)
