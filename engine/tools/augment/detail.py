"""The detail is a texture's lightness, synthesised at the image's size and split into weighted Laplacian levels."""

import math
from typing import Any

import numpy as np

from ...analysis.exemplar import make_exemplar
from ...analysis.margins import find_margin
from ...analysis.tiling import wrap_of
from ...core.arrays import Plane
from ...core.errors import TexloomError
from ...core.limits import MIN_SIDE
from ...core.material import Material
from ...core.progress import Progress
from ...core.wrap import NO_WRAP, Wrap
from ...imaging.components import subsampled
from ...imaging.masks import largest_box
from ...imaging.orientation import coherence, structure_tensors
from ...imaging.pyramid import laplacian_pyramid
from ...imaging.resample import blurred, resized
from ...synthesis.patches.quilt import Quilt
from ...synthesis.patches.rules import Orientation, PatchRules
from .bending import bent, placed_angles
from .direction_field import DirectionField
from .lightness import lightness, visible_colours
from .options import AugmentOptions

_LEVELS = 4  # at the texture's own scale. Equation 8 leaves a sixteenth for the next, which would only blotch the tone.
_PATCHES_ACROSS = 22  # A larger image has gentler curves, which larger patches can follow.
_PATCH_SIZES = 22, 64  # In pixels of the texture. Smaller patches follow tighter curves, and break its strokes.
_LEAST_PATCH = 8  # Smaller ones keep nothing of the texture whole, and take minutes.
_LEAST_SIDE = 56  # A smaller sample is repeated to this. More allows larger patches, which show that repeat.
_EFFORT = 2  # Low, since faint detail hides its seams. More takes longer in proportion.
_OVERLAP = 12  # The rows over which a static texture's ends meet. More hides the join, and shows ghosts.
_FLAT = 1e-4  # A contrast far below one step of 8 bits, and above rounding errors.
_LEAST_CONTRAST = 0.3  # of the boldest level. Below that, a level holds noise, which must not be blown up.


def detail_levels(
    texture: Material,
    field: DirectionField,
    shape: tuple[int, int],
    wrap: Wrap,
    options: AugmentOptions,
    seed: int,
    progress: Progress,
    *,
    rotate: bool,
) -> list[Plane]:
    """Return the synthesised texture's Laplacian levels, finest first, times equation 8's weights for a strength of 1.

    The finest has this `shape`, and there is no residual. With `rotate`, patches follow the direction field.
    """
    sample = _sample_lightness(texture, min(options.scale, 1))
    zoom = max(options.scale, 1)
    small = max(round(shape[0] / zoom), MIN_SIDE), max(round(shape[1] / zoom), MIN_SIDE)
    if options.static:
        synthesised = _repeated(sample, small, wrap)
    else:
        usual = float(np.clip(math.sqrt(math.prod(small)) / _PATCHES_ACROSS, *_PATCH_SIZES))
        patch_size = max(options.patch_size / zoom, _LEAST_PATCH) if options.patch_size else usual
        synthesised = _oriented_synthesis(sample, field, small, wrap, patch_size, seed, progress, rotate)
    level_count = _LEVELS + round(math.log2(zoom))
    levels = laplacian_pyramid(resized(synthesised, shape, wrap, sharp=True), level_count, wrap)[:-1]
    contrasts = np.array([_contrast(level) for level in levels])
    octaves = np.arange(len(levels)) - math.log2(zoom)
    # Levels finer than an enlarged texture's own pixels only sharpen its edges, so they share its finest weight.
    contrasts = np.where(octaves < 0, np.interp(0, octaves, contrasts), contrasts)
    weights = 0.5 ** octaves.clip(0) / np.maximum(contrasts, _LEAST_CONTRAST * contrasts.max() + _FLAT)
    for level, weight in zip(levels, weights, strict=True):
        level *= float(weight)
    return levels


def _sample_lightness(texture: Material, scale: float) -> Plane:
    """Return a texture's lightness without its blank margin, resized by `scale`. Raise `TexloomError` if it is flat."""
    values = lightness(visible_colours(texture))
    if (margin := find_margin(texture)) is not None:  # It has no detail, so it would leave bare patches.
        values = values[largest_box(~margin)]
    if np.ptp(values) < 10 * _FLAT:
        raise TexloomError(f"The texture '{texture.name}' is flat, so it has no detail to give. Use one with a grain.")
    scale = max(scale, MIN_SIDE / min(values.shape))
    return resized(values, tuple(round(n * scale) for n in values.shape))


def _contrast(level: Plane) -> float:
    """Return equation 8's φ, which is the 95th percentile of a level's magnitudes.

    The root mean square stands in where a texture is so sparse that its percentile is next to nothing.
    """
    sizes = np.abs(subsampled(level.reshape(-1))).astype(np.float64)
    return max(float(np.percentile(sizes, 95)), 1.5 * math.sqrt(np.square(sizes).mean()))


def _oriented_synthesis(
    sample: Plane,
    field: DirectionField,
    shape: tuple[int, int],
    wrap: Wrap,
    patch_size: float,
    seed: int,
    progress: Progress,
    rotate: bool,
) -> Plane:
    """Return a texture of this shape, quilted from superpixel patches of the sample (section 3.1).

    Patches are matched on the fine detail alone, since nothing coarser reaches the result. With `rotate`, they are
    rotated to the direction field and then bent along it.
    """
    # A tiny sample would allow only tiny patches, which are slow and keep nothing of it whole.
    sample = _repeated(sample, (max(sample.shape[0], _LEAST_SIDE), max(sample.shape[1], _LEAST_SIDE)), NO_WRAP)
    fine = (sample - blurred(sample, 2**_LEVELS))[..., None]
    tensors = structure_tensors(fine, patch_size / 3, NO_WRAP)
    sample_angles = np.arctan2(-tensors[..., 1], -tensors[..., 0]) / 2
    orientation = Orientation(sample_angles, field.angles) if rotate else None
    rules = PatchRules("half" if rotate else "none", orientation=orientation, edges=field.colours, effort=_EFFORT)
    exemplar = make_exemplar([Material({"color": fine})])
    quilt = Quilt(exemplar, shape, wrap, patch_size, rules)
    canvas = quilt.cover(seed, progress.part(0, 0.8))
    synthesised = quilt.layout_of(canvas).render(progress.part(0.8, 0.95))["color"][..., 0]
    if not rotate:
        return synthesised
    # Only lines gain by bending. Pebbles would just be sheared.
    anisotropy = min(1.0, 2 * float(coherence(tensors, _FLAT**2).mean()))
    return bent(
        synthesised,
        canvas.labels,
        placed_angles(canvas, sample_angles),
        field.directions,
        quilt.fitted_patch_size,
        anisotropy,
        wrap,
    )


def _repeated(sample: Plane, shape: tuple[int, int], wrap: Wrap) -> Plane:
    """Return the sample extended to a shape that tiles by `wrap`. It repeats if it tiles, and is mirrored if not."""
    for length, tiles, wraps in zip(shape, wrap_of(sample[..., None]), wrap, strict=True):
        closed = tiles and length % len(sample) == 0
        mode: Any = "wrap" if tiles else "symmetric"
        sample = np.pad(sample, ((0, max(length - len(sample), 0)), (0, 0)), mode)[:length]
        if wraps and not closed:
            # The last rows fade into the mirror image of the first, with no loss of contrast, so that the ends meet.
            rows, mean = min(_OVERLAP, length // 2), sample.mean()
            angle = np.linspace(0, np.pi / 2, rows, dtype=np.float32)[:, None]
            last, first = sample[-rows:] - mean, sample[:rows][::-1] - mean
            sample[-rows:] = mean + np.cos(angle) * last + np.sin(angle) * first
        sample = sample.T
    return np.ascontiguousarray(sample)
