"""The paper's fill draws each band from a Gibbs field, with all kinds and their interactions at once."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from .....core.arrays import Image, Labels, Plane, Table
from .....core.limits import require_memory
from .....core.material import Material, main_role, with_maps
from .....core.progress import SILENT, Progress
from .....core.wrap import Wrap
from .....imaging.parallel import each, thread_count
from .....imaging.randomness import stream
from .....imaging.resample import padded
from .bands import INTENSITIES, Palette, band_channels, split_into_bands
from .cliques import Binning, LabelledImage, Statistics, offsets_within
from .kinds import Kinds
from .modelling import choose_cliques, most_mixed_part
from .sampler import independent_draw, initial_potentials, relax

Outcome = TypeVar("Outcome")

_MODELLED_SIDE = 512  # Of the part that cliques are chosen on. More sees rarer borders, at time by its square.
_MARGIN = 12  # In pixels. More hides the open edge better, and is drawn only to be cut off.
_BYTES_PER_HISTOGRAM = 5 * 4 * 2 * INTENSITIES  # five copies, of four bytes a bin
# Of the first band, and of each later one, which holds far less of the contrast.
_ROUNDS = 12, 4
_FIRST_SWEEPS, _LATER_SWEEPS = 22, 12  # More come nearer to the statistics, in proportion to their time.


@dataclass(frozen=True, eq=False)
class GibbsField:
    """This is the paper's composite model of the subtextures: statistics for each band, and their palette."""

    like: Material
    """These are blank maps with the sample's name, roles and depths."""
    palette: Palette
    bands: list[Statistics]
    distances: tuple[list[float], ...] = ()
    """For each band, they hold the largest histogram distance in each round of modelling."""


def model_field(kinds: Kinds, reach: int, progress: Progress = SILENT, rounds: tuple[int, int] = _ROUNDS) -> GibbsField:
    """Return the field of a segmented sample, with cliques up to `reach` pixels long (steps 2 to 8).

    `rounds` limits the modelling loop for the first band, and for each later one.
    """
    bands, palette = split_into_bands(kinds)
    histograms = len(offsets_within(reach)) * (kinds.count + 1) ** 2 * min(len(bands), thread_count())
    require_memory(histograms * _BYTES_PER_HISTOGRAM, f"A reach of {reach} px", "Lower 'reach', or use fewer kinds.")
    labels, (first, later) = kinds.usable_labels, rounds
    part = most_mixed_part(labels, kinds.count, _MODELLED_SIDE)

    def model_band(index: int, progress: Progress) -> tuple[Statistics, list[float]]:
        """Return one band's statistics, and its distances."""
        whole = LabelledImage(bands[index], labels, kinds.count, Binning(INTENSITIES))
        sample = replace(whole, values=whole.values[part], labels=labels[part])
        selection = choose_cliques(sample, reach, later if index else first, stream(0, "modelling", index), progress)
        return whole.statistics(selection.cliques), selection.distances

    statistics, distances = zip(*_each_band(model_band, len(bands), progress), strict=True)
    material = kinds.exemplar.material
    blank = {role: np.zeros((16, 16, values.shape[2]), np.float32) for role, values in material.items()}
    return GibbsField(with_maps(material, blank), palette, list(statistics), distances)


def fill_with_field(
    field: GibbsField, layout: Labels, wrap: Wrap, seed: int, progress: Progress = SILENT
) -> dict[str, Image]:
    """Return maps by role, drawn from the field with each pixel of the kind that `layout` gives it (section II.A)."""
    # Extreme values gather along an open edge, where pixels have fewer neighbours. So that gets a margin, and wraps.
    margin_y, margin_x = (0 if wraps else _MARGIN for wraps in wrap)
    labels = padded(layout, (margin_y, margin_x), wrap)

    def draw_band(index: int, progress: Progress) -> Plane:
        """Return the intensities of one band."""
        statistics, random = field.bands[index], stream(seed, "gibbs", index)
        values = independent_draw(statistics.singles, labels, random)
        image = LabelledImage(values, labels, len(statistics.singles), statistics.binning, (True, True))
        relax(
            image,
            statistics,
            initial_potentials(statistics),
            _LATER_SWEEPS if index else _FIRST_SWEEPS,
            random,
            progress=progress,
        )
        return values[margin_y : margin_y + layout.shape[0], margin_x : margin_x + layout.shape[1]]

    return field.palette.maps(_each_band(draw_band, len(field.bands), progress), layout, field.like, wrap)


def mean_colours(field: GibbsField) -> Table:
    """Return `(kinds, channels)`: each kind's mean in the main map."""
    tables = field.palette.tables[..., band_channels(field.like)[main_role(field.like)]]
    return np.einsum("bkl,bklc->kc", np.stack([band.singles for band in field.bands]), tables)


def _each_band(task: Callable[[int, Progress], Outcome], count: int, progress: Progress) -> list[Outcome]:
    """Return the task's outcome for each band's index, worked out on several threads.

    A band takes seconds, so the calling thread reports from inside its own, where it can be cancelled.
    """
    caller = threading.current_thread()

    def run(index: int) -> Outcome:
        """Return the outcome for one band."""
        is_caller = threading.current_thread() is caller
        return task(index, progress.nth(index, count) if is_caller else SILENT)

    return each(run, range(count))
