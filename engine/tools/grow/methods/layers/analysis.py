"""The analysis takes a sample to its bi-layer model (section 5)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....analysis.guides import map_scales
from .....core.arrays import Image, Vector
from .....core.errors import counted
from .....core.limits import require_memory
from .....core.material import Material, channel_count, channels_of, main_role, with_maps
from .....core.progress import Progress
from .....core.wrap import NO_WRAP
from .....imaging.colour import grey_or_rgb
from .....imaging.components import subsampled
from .....imaging.orientation import structure_tensors
from .....imaging.resample import blurred
from .clusters import Clusters, find_clusters
from .estimation import estimate_noises
from .model import Layers, joined
from .options import LayersOptions
from .structure import SeparatedLayers, separate_layers
from .trials import best_window

_LEAST_KIND_WINDOW = 8  # Smaller spectra cannot tell two noises apart.


class _Settings(NamedTuple):
    """These are the options that the analysis reads."""

    kinds: int | None
    window: int | None
    soft_masks: bool
    structure: bool


@dataclass(frozen=True)
class Decomposition:
    """This is a bi-layer model, with the clusters that its masks came from."""

    layers: Layers
    clusters: Clusters


def analyse(exemplar: ExemplarAtlas, options: LayersOptions, progress: Progress) -> Layers:
    """Return an exemplar's bi-layer model."""
    return decomposed(exemplar, options, progress).layers


def decomposed(exemplar: ExemplarAtlas, options: LayersOptions, progress: Progress) -> Decomposition:
    """Return an exemplar's decomposition, which is made once for the options that shape it."""
    settings = _Settings(options.kinds, options.window, options.soft_masks, options.structure)
    return exemplar.derived(_decomposition, settings, progress=progress)


def _decomposition(exemplar: ExemplarAtlas, options: _Settings, progress: Progress) -> Decomposition:
    """Return a new decomposition, by the steps of figure 4.

    They choose the window of the local spectra, cluster those spectra into masks, separate the structure from the
    noise, and estimate each cluster's global spectrum.
    """
    sample = exemplar.material
    require_memory(
        exemplar.usable.size * (150 + 36 * channel_count(sample)), "Splitting the sample", "Use a smaller one."
    )
    values, image, channel_scales = joined(sample), guide_image(sample), _channel_scales(sample)
    window = options.window or (best_window(image, exemplar.usable) if options.structure else _LEAST_KIND_WINDOW)
    progress.report(0.3)
    clusters = find_clusters(image, exemplar.usable, max(window, _LEAST_KIND_WINDOW), options.kinds)
    masks = clusters.masks(options.soft_masks)
    progress.report(0.5)
    layers = (
        separate_layers(values, image, clusters, window, channel_scales)
        if options.structure
        else _all_noise(values, masks)
    )
    progress.report(0.7)
    noises = estimate_noises(layers, clusters, exemplar.usable, channel_scales)
    maps = {role: layers.structure[..., channels] for role, channels in channels_of(sample).items()}
    structure = with_maps(sample, maps, notes=[_note(clusters.count, window, options)])
    ranges = np.hstack([np.stack(exemplar.ranges[role]) for role in sample])
    masks = masks * layers.strength[..., None]
    return Decomposition(
        Layers(structure, masks, noises, exemplar.usable, exemplar.clear_side, ranges, _mean_direction(image)), clusters
    )


def guide_image(sample: Material) -> Image:
    """Return the main map scaled to span 0 to 1, so that no threshold depends on a float image's range."""
    image = grey_or_rgb(sample[main_role(sample)])
    return (image - image.min()) / np.float32(max(float(np.ptp(image)), 1e-6))


def _channel_scales(sample: Material) -> Vector:
    """Return a factor for each channel that weighs the maps by their fine detail, which is all that the noise holds."""
    steps = {role: subsampled(np.diff(v[::3], axis=1).reshape(-1, v.shape[2])) for role, v in sample.items()}
    scales = map_scales(steps, main_role(sample))
    return np.concatenate([np.full(values.shape[2], scales[role]) for role, values in sample.items()])


def _all_noise(values: Image, masks: Image) -> SeparatedLayers:
    """Return the layers of the paper's section 3, in which there is no structure but the mean of each kind."""
    means = np.einsum("yxk,yxc->kc", masks, values, dtype=float) / masks.sum(axis=(0, 1), dtype=float)[:, None]
    flat = np.einsum("yxk,kc->yxc", masks, means.astype(np.float32))
    return SeparatedLayers(flat, values - flat, np.ones(values.shape[:2], np.float32))


def _mean_direction(image: Image) -> Vector:
    """Return `Layers.direction`, a `(2,)` vector, of the fine or the coarser forms, whichever are more aligned."""
    means = [structure_tensors(blurred(image, sigma), 1, NO_WRAP).mean(axis=(0, 1), dtype=float) for sigma in (1, 3)]
    return max((mean[:2] / (mean[2] + 1e-12) for mean in means), key=lambda vector: np.hypot(*vector))


def _note(count: int, window: int, options: _Settings) -> str:
    """Return the sentences that tell the artist how the sample was taken apart."""
    note = f"Bent the sample's large forms, and made {counted(count, 'sort')} of grain anew, up to {window} px coarse."
    return f"{note} The sample has too little for {options.kinds} kinds." if count < (options.kinds or 0) else note
