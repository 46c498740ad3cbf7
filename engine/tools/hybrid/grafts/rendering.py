"""Rendering every map of a graft."""

from dataclasses import dataclass

import numpy as np

from ....analysis.exemplar import ExemplarAtlas
from ....core.material import COLOUR_ROLES, Array, Material, main_role
from ....core.progress import Progress
from ....imaging.resample import blurred, resized
from ..alignment import crisply
from ..levelling import tone_offsets
from .judging import Graft
from .looks import Look, main_colours

_FEATHER = 0.7  # In pixels of the copies. More hides a small step, and blurs the edges that cross the seam.
_UNLEVELLED = "alpha", "normal", "metallic"


@dataclass(frozen=True)
class Grafted:
    """A decision: two parents, a warp for each, a seam, and the colour of each paint that the seam runs through."""

    graft: Graft
    looks: list[Look]
    sides: tuple[int, ...] | None
    """For each bond, whose colour it takes. With None, each parent keeps its own."""

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Array]:
        graft, frame = self.graft, self.looks[0].shape
        parents = [exemplar.sample(parent)[0] for parent in graft.parents]
        shape, main = parents[0].shape, main_role(parents[0])
        inside = graft.seam.inside(frame, shape)
        feather = 0.4 if graft.seam.track.is_straight else _FEATHER * shape[0] / frame[0]
        second = blurred(inside if graft.inner else 1 - inside, feather)[..., None]
        painted = [self._painted(side, parent) for side, parent in enumerate(parents)]
        bonded = [self._warped(side, share[..., None]) for side, (_, share) in enumerate(painted)]
        alphas = [
            self._warped(side, parent["alpha"]).clip(0, 1) for side, parent in enumerate(parents) if "alpha" in parent
        ]
        shown = [1 - second, second]
        if alphas:  # What is transparent has no say in the colour.
            weights = [share * (alpha + np.float32(1e-6)) for share, alpha in zip(shown, alphas, strict=True)]
            shown = [weight / (weights[0] + weights[1]) for weight in weights]
        maps: dict[str, Array] = {}
        for role in parents[0]:
            progress.report(len(maps) / len(parents[0]))
            layers = [self._warped(n, painted[n][0] if role == main else parents[n][role]) for n in range(2)]
            maps[role] = layers[0] + (second if role == "alpha" else shown[1]) * (layers[1] - layers[0])
            if role not in _UNLEVELLED:
                trusted = bonded if role == main else alphas or [np.ones_like(second)] * 2
                offsets = self._levelling(layers, trusted, second)
                maps[role] += offsets * (shown[0] * bonded[0] + shown[1] * bonded[1] if role == main else 1)
        return maps

    def _painted(self, side: int, parent: Material) -> tuple[Array, Array]:
        """One parent's main map in the hybrid's colours, and how much of each pixel its bonded paints cover."""
        role, paints = main_role(parent), self.looks[self.graft.parents[side]].paints
        values, colours, bonded = parent[role].copy(), main_colours(parent), np.zeros(parent.shape, np.float32)
        for index, bond in enumerate(self.graft.bonds):
            if "alpha" in parent and not bond.paints[side] and self.looks[0].picture[..., 3].min() < 0.5:
                continue
            share, pigment = paints.cover(bond.paints[side], bond.colours[side], colours)
            bonded += share
            if self.sides and self.sides[index] != side and role in COLOUR_ROLES:
                change = (bond.colours[1 - side] - bond.colours[side])[: values.shape[2]]
                values[..., : len(change)] += pigment[..., None] * change
        return values, bonded.clip(0, 1)

    def _warped(self, side: int, values: Array) -> Array:
        return crisply(lambda image, way: self.graft.register.warped(side, image, values.shape, way), values)

    def _levelling(self, layers: list[Array], trusted: list[Array], second: Array) -> Array | float:
        frame = self.looks[0].shape
        sources = np.dstack([resized(second, frame)[..., 0] > 0.5, *np.indices(frame)])
        small, opaque = (np.stack([resized(each, frame) for each in images]) for images in (layers, trusted))
        return tone_offsets(small, opaque.min(axis=0)[None].repeat(2, 0) ** 8, sources, (len(second), second.shape[1]))
