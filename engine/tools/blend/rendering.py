"""Rendering every map from Blend's one decision."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Image, Pixels, Plane
from ...imaging.parallel import by_rows
from ...imaging.pyramid import expanded
from ...imaging.ranges import clamp_to_role
from ...imaging.resample import blurred
from .contrast import fine_contrast_change
from .factor import transition_weight
from .mixing import CoefficientMix
from .pair import Pair, Pyramid
from .vote import score_threshold

_UNMIXED = ("alpha", "metallic")  # These are masks, in which mixed levels would ring.
_HEIGHT_SIGMA = 1 / 256  # of the sample's side: the width over which a step in height is eased


@dataclass(frozen=True)
class Transition:
    """This decision says which side each pixel takes its tone and colour from, and how the details of both mix."""

    pair: Pair
    factor: Plane
    mask: Plane
    """It is 0 where A wins and 1 where B does."""
    mix: CoefficientMix | None
    mixed_share: Plane
    """It says how far mixed details replace the winner's own, from 0 to 1."""
    height_weight: float

    def render(self, role: str) -> Image:
        """Return the blended map of one role, within the range of the inputs."""
        a, b = self.pair.a.material[role], self.pair.b.material[role]
        is_guide = role == self.pair.role and role not in ("normal", "height", *_UNMIXED)
        values = self._recoloured(a, b) if is_guide else self._by_mask(a, b)
        if self.mix is not None and not is_guide and role not in _UNMIXED:
            for c in range(values.shape[2]):
                first, second = (Pyramid.of(side[..., c], self.pair.level_count, self.pair.wrap) for side in (a, b))
                values[..., c] += self.mixed_share * (self._mixed(self.mix, first, second) - values[..., c])
        if role == "height":
            values[..., 0] += self._height_offset(b[..., 0] - a[..., 0])
        self._clamp(role, values, a, b)
        return values

    def _by_mask(self, a: Pixels, b: Pixels) -> Pixels:
        """Return A's values where the mask is 0 and B's where it is 1, interpolated on the border."""
        values = np.empty_like(a)

        def choose_rows(top: int, bottom: int) -> None:
            """Write these rows of the values."""
            share = self.mask[top:bottom].reshape(bottom - top, -1, *[1] * (a.ndim - 2))
            values[top:bottom] = a[top:bottom] * (1 - share) + b[top:bottom] * share

        by_rows(choose_rows, a.shape)
        return values

    def _mixed(self, mix: CoefficientMix, a: Pyramid, b: Pyramid) -> Plane:
        """Return one channel's mixed details on the winner's tone. Interpolated tones would make dark moss pale."""
        return mix.details(a, b) + self._by_mask(self._low_pass(a), self._low_pass(b))

    def _low_pass(self, pyramid: Pyramid) -> Plane:
        """Return a pyramid's residual, expanded to full size."""
        tone = pyramid.residual
        for band in reversed(pyramid.levels):
            tone = expanded(tone, band.shape, self.pair.wrap)
        return tone

    def _recoloured(self, first: Image, second: Image) -> Image:
        """Return the main map: the winner's colours at the blended brightness (section 3.3)."""
        a, b = self.pair.a, self.pair.b
        own = brightness = self._by_mask(a.brightness, b.brightness)
        if self.mix is not None:
            brightness = own + self.mixed_share * (self._mixed(self.mix, a.pyramid, b.pyramid) - own)
        change, bleed = fine_contrast_change(brightness, self.mask, self.pair, self.factor)
        colours = self._by_mask(first, second)
        step = (b.colours.mean(axis=0) - a.colours.mean(axis=0)).astype(np.float32)

        def recolour_rows(top: int, bottom: int) -> None:
            """Write these rows of the colours."""
            old, new, rows = own[top:bottom], brightness[top:bottom] + change[top:bottom], colours[top:bottom]
            # Chroma shrinks with brightness as in a shadow, but may not flare up from a dark pixel.
            chroma = (1 + (new - old) / (np.abs(old) + 0.02)).clip(0, 1.25)
            rows *= chroma[..., None]
            rows += (new - old * chroma)[..., None] + bleed[top:bottom, :, None] * step

        by_rows(recolour_rows, colours.shape)
        return colours

    def _height_offset(self, gap: Plane) -> Plane:
        """Return what to add to the height so that the surfaces meet with no cliff. `gap` is B's height less A's."""
        weight = transition_weight(self.factor)
        # Sinking B by its threshold makes it a filling that lies between A's stones, not on top of them.
        sunk = score_threshold(gap, self.factor) * self.height_weight * weight
        sigma = max(_HEIGHT_SIGMA * self.pair.sample_side, 1)
        eased = (blurred(self.mask, sigma, self.pair.wrap) - self.mask) * blurred(gap - sunk, sigma, self.pair.wrap)
        return sunk * (self.factor - self.mask) + eased * weight

    def _clamp(self, role: str, values: Image, a: Image, b: Image) -> None:
        """Clamp `values` in place to the inputs' range.

        Normals that only one side decides stay as they are, whether or not they have unit length.
        """
        low, high = np.minimum(a.min(0), b.min(0)).min(0), np.maximum(a.max(0), b.max(0)).max(0)
        clamp_to_role(role, values, low, high)
        if role == "normal":
            np.copyto(values, a, where=self.factor[..., None] == 0)
            np.copyto(values, b, where=self.factor[..., None] == 1)
