"""Rendering every map of a graft at full size."""

from dataclasses import dataclass

import numpy as np

from ....analysis.exemplar import ExemplarAtlas
from ....core.arrays import Image, Plane
from ....core.material import COLOUR_ROLES, Material, main_role
from ....core.progress import Progress
from ....imaging.resample import blurred, resized
from ....synthesis.rendering.coordinates import CoordinateMap, translations
from ....synthesis.rendering.levelling import add_offsets
from ..alignment import resample_clamped
from ..levelling import UNLEVELLED, levelled
from .features import Features, main_colours
from .scoring import Graft

_FEATHER = 0.7  # In pixels of the copies. More hides a small step, and blurs the edges that cross the seam.


@dataclass(frozen=True)
class ColouredGraft:
    """This decision has two parents, a warp, a seam, and a colour for each region that the seam runs through."""

    graft: Graft
    features: list[Features]
    donors: tuple[int, ...] | None
    """For each merge, it says which parent's colour is taken. With None, each parent keeps its own."""

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Image]:
        """Return the hybrid's maps by role: both parents recoloured, warped, feathered at the seam and levelled."""
        graft, frame = self.graft, self.features[0].shape
        parents = [exemplar.sample(parent)[0] for parent in graft.parents]
        shape, main = parents[0].shape, main_role(parents[0])
        inside = graft.seam.inside(frame, shape)
        feather = 0.4 if graft.seam.band.is_straight else _FEATHER * shape[0] / frame[0]
        second = blurred(inside if graft.inner else 1 - inside, feather)[..., None]
        recoloured = [self._recoloured(which, parent) for which, parent in enumerate(parents)]
        merged = [self._warped(which, share[..., None]) for which, (_, share) in enumerate(recoloured)]
        alphas = [
            self._warped(which, parent["alpha"]).clip(0, 1) for which, parent in enumerate(parents) if "alpha" in parent
        ]
        visible = [1 - second, second]
        if alphas:  # What is transparent has no say in the colour.
            weights = [share * (alpha + np.float32(1e-6)) for share, alpha in zip(visible, alphas, strict=True)]
            visible = [weight / (weights[0] + weights[1]) for weight in weights]
        maps: dict[str, Image] = {}
        for role in parents[0]:
            progress.report(len(maps) / len(parents[0]))
            layers = [self._warped(n, recoloured[n][0] if role == main else parents[n][role]) for n in range(2)]
            if role not in UNLEVELLED:
                offsets = self._offsets(role, layers, merged if role == main else alphas, second)
                layers = [layers[n] + offsets[n] * (merged[n] if role == main else 1) for n in range(2)]
            maps[role] = layers[0] + (second if role == "alpha" else visible[1]) * (layers[1] - layers[0])
        return maps

    def _recoloured(self, which: int, parent: Material) -> tuple[Image, Plane]:
        """Return one parent's main map in the hybrid's colours, and each pixel's coverage by merged regions."""
        role, regions = main_role(parent), self.features[self.graft.parents[which]].regions
        values, colours, merged = parent[role].copy(), main_colours(parent), np.zeros(parent.shape, np.float32)
        for index, merge in enumerate(self.graft.merges):
            if "alpha" in parent and not merge.regions[which] and self.features[0].premultiplied[..., 3].min() < 0.5:
                continue
            share, amount = regions.coverage(merge.regions[which], merge.colours[which], colours)
            merged += share
            if self.donors and self.donors[index] != which and role in COLOUR_ROLES:
                change = (merge.colours[1 - which] - merge.colours[which])[: values.shape[2]]
                values[..., : len(change)] += amount[..., None] * change
        return values, merged.clip(0, 1)

    def _warped(self, which: int, values: Image) -> Image:
        """Return a map of one parent in the hybrid's frame."""
        return resample_clamped(
            lambda image, interpolation: self.graft.warp.warped(which, image, values.shape, interpolation), values
        )

    def _offsets(self, role: str, layers: list[Image], trusted: list[Image], second: Image) -> list[Image]:
        """Return what each of two warped maps needs added to meet the other in tone, where both are `trusted`."""
        frame = self.features[0].shape
        stack = np.concatenate([resized(layer, frame) for layer in layers])
        trust = np.min([np.ones((*frame, 1), np.float32), *(resized(each, frame) for each in trusted)], axis=0) ** 8
        sides = (resized(second, frame)[..., 0] > 0.5).astype(np.int32)
        seam = CoordinateMap(sides, translations(np.array([(0, 0), (frame[0], 0)])))
        offsets, whole = levelled(role, stack, np.concatenate([trust, trust]), seam).offsets[role], np.zeros_like(stack)
        for n, half in enumerate(np.split(whole, 2)):
            add_offsets(offsets, seam._replace(labels=np.full_like(sides, n)), half)
        return [resized(half, second.shape) for half in np.split(whole, 2)]
