"""What patches are cut from: an exemplar, as small guides that stand for all of its maps."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import ExemplarAtlas
from ...analysis.guides import SPREAD, as_bytes
from ...analysis.interiors import Interiors
from ...core.arrays import Image, Labels, Mask, Plane
from ...imaging.channels import total_variance
from ...imaging.masks import clearance
from ...imaging.resample import blurred, resized, shrunk
from .rules import PatchRules

_PLANNED_PATCH = 44  # Pixels across a patch on the coarse guide. More see finer shapes, and cost time by their square.
_DETAIL_WEIGHT = 0.45  # More keeps smooth from meeting rough, at the cost of the match in tone.


@dataclass(frozen=True)
class Guide:
    """A few bytes for each pixel of an exemplar, which stand for all of its maps while patches are matched and cut."""

    values: Image
    """`(height, width, CHANNELS)` of uint8. The last channel is the depth into an element, and stays under 255."""
    usable: Mask
    cut_costs: tuple[int, int]
    """For a seam, and for a patch's free edge: the cost of each step of the last channel, in squared steps."""

    @cached_property
    def packed_features(self) -> Labels:
        """Return each pixel's four channels as one int32, or −1 where it is unusable."""
        packed_features = self.values.view(np.int32)[..., 0]
        return packed_features if self.usable.all() else np.where(self.usable, packed_features, np.int32(-1))

    @cached_property
    def unusable_sums(self) -> Plane:
        """Return the summed-area table of unusable pixels, which is one row and one column larger than the guide."""
        return cv2.integral((~self.usable).view(np.uint8))


@dataclass(frozen=True)
class PatchGuides:
    """An exemplar's guide at full size, and a coarse one on which patches of this size are planned."""

    exemplar: ExemplarAtlas
    patch_size: float
    step: int
    """How many exemplar pixels lie along one pixel of the coarse guide."""
    fine: Guide
    coarse: Guide

    @cached_property
    def clearances(self) -> Plane:
        """Return how far each pixel of the coarse guide lies from the nearest unusable one, in its own pixels."""
        return clearance(self.coarse.usable)


def make_guides(exemplar: ExemplarAtlas, patch_size: float, rules: PatchRules) -> PatchGuides:
    """Return the guides for patches that are `patch_size` pixels wide. The exemplar keeps them for the next seed."""
    interiors, length = rules.interiors, patch_size * max(rules.stretch) ** 0.5
    step = max(1, min(round(length / _PLANNED_PATCH), exemplar.clear_side // 32))
    fine = exemplar.derived(fine_guide, interiors)
    coarse = exemplar.derived(_coarse_guide, interiors, step) if step > 1 else fine
    return PatchGuides(exemplar, patch_size, step, fine, coarse)


def fine_guide(exemplar: ExemplarAtlas, interiors: Interiors | None) -> Guide:
    """Return the guide at full size: three principal components, and the depth into any `interiors`."""
    values, deepest = describe(exemplar).guide.copy(), 0.0
    values[..., -1] = 0
    if interiors is not None:
        deepest = min(SPREAD * interiors.weight**0.5 / (float(interiors.depth.std()) + 0.1), 254)
        values[..., -1] = resized((interiors.depth * deepest).astype(np.uint8), values.shape)
    cost = round(interiors.cut_cost * deepest) if interiors else 0
    return Guide(values, exemplar.usable, (cost, cost if interiors and interiors.are_known else 0))


def _coarse_guide(exemplar: ExemplarAtlas, interiors: Interiors | None, step: int) -> Guide:
    """Return the guide shrunk by `step`.

    Its third component gives way to the amount of grain that averaging took away, so that smooth meets smooth.
    """
    fine = exemplar.derived(fine_guide, interiors)
    usable = shrunk((~fine.usable).astype(np.float32), step) == 0
    averaged = shrunk(fine.values, step)
    values, first = averaged[..., :3].astype(np.float32) - 128, fine.values[..., 0].astype(np.float32)
    detail = blurred(np.sqrt((shrunk(first * first, step) - shrunk(first, step) ** 2).clip(0)), 1.0)
    values[..., 2] = (detail - detail[usable].mean()) * (_DETAIL_WEIGHT * SPREAD / (detail[usable].std() + 3))
    guide = as_bytes(values / np.float32(total_variance(values, usable) ** 0.5 + 1))
    guide[..., -1] = averaged[..., -1]
    return Guide(guide, usable, fine.cut_costs)
