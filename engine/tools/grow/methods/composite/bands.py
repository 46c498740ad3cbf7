"""The Gibbs field works on bands: all maps of a material, as a few images of 64 intensities.

The paper's red, green and blue are modelled apart, which gives confetti. Here each band is the main axis of what the
earlier ones leave unexplained, so bands may be drawn apart.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .....analysis.guides import map_scales
from .....core.arrays import Flags, Image, Indices, Labels, Plane, Stack, Table, Vector
from .....core.material import Material, channels_of, main_role
from .....core.wrap import Wrap
from .....imaging.components import principal_axes, subsampled
from .....imaging.normals import tilts_of
from .....imaging.poisson import screened_poisson
from .....imaging.ranges import clamp_to_role
from .....imaging.resample import blurred, padded
from .kinds import Kinds

INTENSITIES = 64  # More show less banding, and slow every draw in proportion. Saved models depend on it.
# More bands keep more of a set's variety, and each is drawn in turn. A gamut grows 32-fold with each.
MOST_BANDS, GAMUT_BANDS = 5, 3
_RAREST_MIX = 30_000  # A mix of intensities that only one pixel in so many has is no part of the gamut.
# A further map's variance beside the main one's. At a guide's weights, height takes the first band from the colour.
_FURTHER_MAP_IMPORTANCE = 0.2
_NEGLIGIBLE = 5e-4  # Of the first band's variance. Less keeps fainter bands, at a whole band's time each.
_RELIEF_REACH = 16.0  # in pixels. Wider slopes would take up the intensities that fine ones need.


@dataclass(frozen=True)
class Palette:
    """A palette decodes bands into maps. Normals are one channel here, which holds their relief."""

    tables: Table
    """They are `(bands, kinds, INTENSITIES, channels)`. A pixel is the sum of the rows for its kind and intensities."""
    ranges: Table
    """They are `(2, channels)`, with each channel's least and greatest value."""
    gamuts: Stack
    """For each kind, they say which mixes of the first bands it has, on a grid of half as many intensities."""
    steps: Vector
    """They hold the sample's mean step between neighbours, for each channel."""

    def maps(self, bands: list[Plane], labels: Labels, like: Material, wrap: Wrap) -> dict[str, Image]:
        """Return the maps that the bands stand for, by the roles of `like`. `labels` holds each pixel's kind."""
        mixed = self.gamuts.ndim - 1
        bands, maps = [*self._in_gamut(bands[:mixed], labels), *bands[mixed:]], {}
        for role, place in band_channels(like).items():
            values = self.tables[0, :, :, place][labels, bands[0]]
            for table, band in zip(self.tables[1:], bands[1:], strict=True):
                values += table[:, :, place][labels, band]
            if role != main_role(like):
                values = _smoothed_to_match(values, self.steps[place].sum(), wrap)
            maps[role] = _normals(values[..., 0], wrap) if role == "normal" else values
            clamp_to_role(role, maps[role], *self.ranges[:, place])
        return maps

    def _in_gamut(self, bands: list[Plane], labels: Labels) -> list[Plane]:
        """Return the bands with each mix that its kind lacks moved to the nearest that it has.

        Bands that are drawn apart meet in a few mixes that the sample does not have.
        """
        step_costs = (3, 1, 1)[: len(bands)]  # The first band holds the texture, so it gives way last.
        lacking = (~np.kron(gamut, np.ones((2,) * len(bands), bool)) for gamut in self.gamuts)
        nearest = [ndimage.distance_transform_edt(each, step_costs, False, True).astype(np.uint8) for each in lacking]
        return [intensities[labels, *bands] for intensities in np.stack(nearest, axis=1)]


def band_channels(material: Material) -> dict[str, slice]:
    """Return where each map lies among a palette's channels."""
    return channels_of({role: v[..., :1] if role == "normal" else v for role, v in material.items()})


def split_into_bands(kinds: Kinds) -> tuple[list[Plane], Palette]:
    """Return the sample's bands as bytes, and the palette that decodes them.

    A band's axis is the same for all kinds, so that differences across a border keep their meaning.
    """
    material, labels, usable = kinds.exemplar.material, kinds.labels.ravel(), kinds.usable_labels.ravel()
    picks = [subsampled(np.flatnonzero(usable == kind)) for kind in range(kinds.count)]
    residual = np.dstack([_relief(v) if role == "normal" else v for role, v in material.items()])
    steps, residual = _mean_steps(residual), residual.reshape(-1, residual.shape[2])
    ranges, scales = np.stack([residual.min(axis=0), residual.max(axis=0)]), _scales(material, subsampled(residual))
    bands: list[Plane] = []
    tables, first = [], 0.0
    while True:
        means = np.stack([residual[pick].mean(axis=0, dtype=np.float64) for pick in picks])
        _, axes, variances = principal_axes(
            np.vstack([residual[p] - m for p, m in zip(picks, means, strict=True)]) * scales
        )
        first = first or variances[0]
        if bands and (len(bands) == min(MOST_BANDS, len(scales)) or variances[0] <= _NEGLIGIBLE * first + 1e-9):
            break
        intensities = _quantised(np.einsum("nc,c->n", residual, (axes[:, 0] * scales).astype(np.float32)), picks)
        # What sets the kinds apart across this axis is left for the later bands.
        off_axis = means - np.outer(means @ (axes[:, 0] * scales), axes[:, 0] / scales)
        table = np.stack([_means_by_intensity(intensities[pick], residual[pick]) for pick in picks]) - off_axis[:, None]
        tables.append(table.astype(np.float32))
        residual = residual - tables[-1][labels, intensities]
        bands.append(intensities.reshape(material.shape))
    tables[0] += means[:, None]
    gamuts = np.stack([_gamut([band.ravel()[pick] for band in bands[:GAMUT_BANDS]]) for pick in picks])
    return bands, Palette(np.stack(tables), ranges, gamuts, steps)


def _scales(material: Material, points: Table) -> Vector:
    """Return the weight of each of a palette's channels in finding the axes, given some pixels as `points`."""
    channels = band_channels(material)
    importances = dict.fromkeys(material, _FURTHER_MAP_IMPORTANCE) | {"alpha": 1.0}
    by_role = map_scales({role: points[:, at] for role, at in channels.items()}, main_role(material), importances)
    return np.concatenate([np.full(place.stop - place.start, by_role[role], float) for role, place in channels.items()])


def _quantised(along: Vector, picks: list[Indices]) -> Indices:
    """Return each value as a byte below `INTENSITIES`. These span the range of the picked values, outliers aside."""
    low, high = np.percentile(along[np.concatenate(picks)], [0.02, 99.98]).astype(np.float32)
    return ((along - low) * np.float32(INTENSITIES / max(high - low, 1e-6))).clip(0, INTENSITIES - 1).astype(np.uint8)


def _gamut(bands: list[Indices]) -> Flags:
    """Return which mixes of the bands' intensities are common enough, on a grid of half as many intensities."""
    counts = np.zeros((INTENSITIES // 2,) * len(bands), np.int32)
    np.add.at(counts, tuple(band // 2 for band in bands), 1)
    return counts > len(bands[0]) // _RAREST_MIX


def _means_by_intensity(intensities: Indices, points: Table) -> Table:
    """Return `(INTENSITIES, channels)`: the mean of the points at each intensity, interpolated where there are none."""
    counts = np.bincount(intensities, minlength=INTENSITIES)
    seen = np.flatnonzero(counts)
    means = [np.bincount(intensities, channel, INTENSITIES)[seen] / counts[seen] for channel in points.T]
    return np.stack([np.interp(np.arange(INTENSITIES), seen, each) for each in means], axis=1).astype(np.float32)


def _mean_steps(values: Image) -> Vector:
    """Return each channel's mean vertical plus horizontal step between neighbours, measured on every eighth row."""
    rows = values[:-1:8, :-1]
    steps = np.abs(values[1::8, :-1] - rows) + np.abs(values[:-1:8, 1:] - rows)
    return steps.mean(axis=(0, 1), dtype=np.float64)


def _smoothed_to_match(values: Image, step: float, wrap: Wrap) -> Image:
    """Return a map with just enough blur that its mean step between neighbours comes near the sample's `step`.

    In the sample, the bands' grain cancels out in a smooth map such as height. Drawn apart, it does not.
    """
    smooth = values
    for sigma in (0.45, 0.6, 0.8, 1.1, 1.5, 2, 3):
        if _mean_steps(smooth).sum() <= 1.35 * step:
            break
        smooth = blurred(values, sigma, wrap)
    return smooth


def _relief(normals: Image) -> Plane:
    """Return the fine part of the height field that has these normals. Drawn apart, x and y would fit no surface."""
    right, up = np.moveaxis(tilts_of(normals), 2, 0)
    dy, dx = up, -right
    divergence = np.diff(dy[:-1], axis=0, prepend=0, append=0) + np.diff(dx[:, :-1], axis=1, prepend=0, append=0)
    return screened_poisson(-divergence, _RELIEF_REACH).astype(np.float32)


def _normals(relief: Plane, wrap: Wrap) -> Image:
    """Return the encoded normals of a height field, not yet of unit length."""
    around = padded(relief, 1, wrap)
    dy, dx = around[2:, 1:-1] - relief, around[1:-1, 2:] - relief
    return 0.5 + 0.5 * np.dstack([-dx, dy, np.ones_like(relief)])
