"""The parents, aligned on one canvas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.exemplar import ExemplarAtlas, make_exemplar, stacked
from ...core.limits import require_memory
from ...core.material import Array, Material, channel_count, harmonised, with_maps
from ...imaging.masks import without_hidden_colour
from .alignment import find_poses, posed, visible
from .palette import SharedPart, find_parts, recoloured

_SEGMENTED_PIXELS = 340**2  # Of one parent. Larger ones have their parts found on a smaller copy.


@dataclass(frozen=True)
class Family:
    exemplar: ExemplarAtlas
    poses: list[Array]
    extents: list[Array]
    """0 beyond each parent's own frame."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.exemplar.boxes[0].shape

    @property
    def parents(self) -> list[Material]:
        return [self.exemplar.sample(index)[0] for index in range(len(self.poses))]

    @property
    def alphas(self) -> list[Array]:
        return [parent.get("alpha", np.ones((*self.shape, 1), np.float32)).clip(0, 1) for parent in self.parents]

    @property
    def parts(self) -> list[SharedPart]:
        """Those that the parents share, each in its own colour."""
        cell = math.ceil(math.sqrt(math.prod(self.shape) / _SEGMENTED_PIXELS))
        colours = [parent["color"] for parent in self.parents if "color" in parent]
        return self.exemplar.remember("parts", lambda: find_parts(colours, self.alphas, cell)) if colours else []

    def in_palette_of(self, owner: int) -> "Family":
        def repainted() -> ExemplarAtlas:
            parts, wanted = self.parts, [part.swatches.get(owner) for part in self.parts]
            parents = [
                with_maps(parent, {**parent, "color": recoloured(parent["color"], index, parts, wanted)})
                for index, parent in enumerate(self.parents)
            ]
            return _exemplar_of(parents)

        return replace(self, exemplar=self.exemplar.remember(("colours", owner), repainted)) if self.parts else self


def aligned(parents: Sequence[Material], align: bool) -> Family:
    pixels = max(math.prod(parent.shape) for parent in parents)
    needed = len(parents) * pixels * 16 * (max(map(channel_count, parents)) + 2)
    require_memory(needed, "Reading these images", "Use fewer or smaller ones.")
    return make_exemplar(parents).remember(("family", align), lambda: _aligned_family(harmonised(parents), align))


def _aligned_family(parents: list[Material], align: bool) -> Family:
    poses, shape = find_poses(parents, align)
    extents = [visible(parent, pose, shape) for parent, pose in zip(parents, poses, strict=True)]
    parents = [posed(without_hidden_colour(parent), pose, shape) for parent, pose in zip(parents, poses, strict=True)]
    return Family(_exemplar_of(parents), poses, extents)


def _exemplar_of(parents: list[Material]) -> ExemplarAtlas:
    return stacked(parents, [np.ones(parents[0].shape, bool)] * len(parents))
