"""A family is the parents of some hybrids, aligned on one canvas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.exemplar import ExemplarAtlas, make_exemplar, stacked
from ...core.arrays import Image, Matrix
from ...core.limits import require_memory
from ...core.material import Material, channel_count, harmonised, with_maps
from ...imaging.masks import without_hidden_colour
from .alignment import find_poses, posed, visible
from .palette import SharedPart, find_parts, recoloured

_SEGMENTED_PIXELS = 340**2  # Of one parent. Larger ones have their parts found on a smaller copy.


@dataclass(frozen=True)
class Family:
    """The aligned parents are the samples of one exemplar atlas, and all have the canvas's shape."""

    exemplar: ExemplarAtlas
    poses: list[Matrix]
    """Each takes a parent's original pixel coordinates to the canvas."""
    extents: list[Image]
    """Each has one channel on the canvas, which is 0 beyond its parent's own frame and 1 elsewhere."""

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and width of the canvas."""
        return self.exemplar.boxes[0].shape

    @property
    def parents(self) -> list[Material]:
        """Return each parent as it lies on the canvas."""
        return [self.exemplar.sample(index)[0] for index in range(len(self.poses))]

    @property
    def alphas(self) -> list[Image]:
        """Return each parent's alpha from 0 to 1, which is all ones if it has no such map."""
        return [parent.get("alpha", np.ones((*self.shape, 1), np.float32)).clip(0, 1) for parent in self.parents]

    @property
    def parts(self) -> list[SharedPart]:
        """Return the parts that the parents share and colour differently, largest first."""
        return self.exemplar.derived(_shared_parts, family=self) if "color" in self.exemplar.material else []

    def in_palette_of(self, donor: int) -> "Family":
        """Return the family with every shared part in the colour that it has in the parent of this index."""
        return replace(self, exemplar=self.exemplar.derived(_recoloured, donor, family=self)) if self.parts else self


def aligned(parents: Sequence[Material], align: bool) -> Family:
    """Return the family of these parents. Without `align`, they are only centred and scaled to the canvas."""
    pixels = max(math.prod(parent.shape) for parent in parents)
    needed = len(parents) * pixels * 16 * (max(map(channel_count, parents)) + 2)
    require_memory(needed, "Reading these images", "Use fewer or smaller ones.")
    return make_exemplar(parents).derived(_aligned_family, align, parents=parents)


def _aligned_family(_: ExemplarAtlas, align: bool, parents: Sequence[Material]) -> Family:
    """Return the parents with the same maps, each warped by its pose."""
    parents = harmonised(parents)
    poses, shape = find_poses(parents, align)
    extents = [visible(parent, pose, shape) for parent, pose in zip(parents, poses, strict=True)]
    parents = [posed(without_hidden_colour(parent), pose, shape) for parent, pose in zip(parents, poses, strict=True)]
    return Family(_exemplar_of(parents), poses, extents)


def _shared_parts(_: ExemplarAtlas, family: Family) -> list[SharedPart]:
    """Return `Family.parts`, found on a smaller copy if the parents are large."""
    cell = math.ceil(math.sqrt(math.prod(family.shape) / _SEGMENTED_PIXELS))
    return find_parts([parent["color"] for parent in family.parents], family.alphas, cell)


def _recoloured(_: ExemplarAtlas, donor: int, family: Family) -> ExemplarAtlas:
    """Return the exemplar atlas of `Family.in_palette_of`."""
    parts, wanted = family.parts, [part.swatches.get(donor) for part in family.parts]
    parents = [
        with_maps(parent, {**parent, "color": recoloured(parent["color"], index, parts, wanted)})
        for index, parent in enumerate(family.parents)
    ]
    return _exemplar_of(parents)


def _exemplar_of(parents: list[Material]) -> ExemplarAtlas:
    """Return an exemplar atlas of parents of one shape, all of whose pixels are usable."""
    return stacked(parents, [np.ones(parents[0].shape, bool)] * len(parents))
