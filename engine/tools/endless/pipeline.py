"""The endless shader does histogram-preserving blending (Heitz and Neyret 2018), from images that are prepared here."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import make_exemplar
from ...analysis.margins import find_margin, warn_of_margin
from ...core.arrays import Image, Matrix, Table, Vector
from ...core.errors import warn
from ...core.limits import MIN_SIDE
from ...core.material import COLOUR_ROLES, Depth, Material, with_maps
from ...core.model import Model
from ...core.progress import Progress
from ...imaging import gaussianise as transform
from ...imaging.resample import analysed_shape, resized_material
from ...imaging.srgb import to_linear
from ..grow import pipeline as grow
from ..grow.options import GrowOptions
from ..mend import pipeline as mend
from ..mend.options import MendOptions
from .layers import layers_of
from .options import REACH, STEEPEST, EndlessOptions

_ENTRIES = 2048  # Of a lookup table. Fewer would show as bands in a 16-bit map.
_SKETCH_SIDE = 384  # Of the preview. A larger one is sharper, and slower to follow a slider.
_REGULAR = "This sample is a regular pattern, and an endless material will break its lines. Use Grow to keep them."


@dataclass(frozen=True)
class InverseTransform:
    """A map's value is `mean + axes @ components`, with each component looked up in its column of `entries`."""

    entries: Table
    axes: Matrix
    mean: Vector


@dataclass(frozen=True)
class Lookups:
    """These are the images and the tables by role that the shader reads. Normals have no table."""

    images: Material
    """They hold each map as Gaussian components, or normals as slopes, under its role with `_lookup` added."""
    tables: dict[str, InverseTransform]


def has_layers(source: Material, options: EndlessOptions) -> bool:
    """Return whether the source gets the bi-layer shader, as a saved model always does."""
    return options.method == "layers" or isinstance(source, Model)


def warn_if_regular(sample: Material) -> None:
    """Warn if the sample has a lattice, which the shader would break."""
    if describe(make_exemplar([sample])).lattices:
        warn(_REGULAR)


def prepare(sample: Material, progress: Progress) -> Lookups:
    """Return the lookups for a sample. Patches wrap round its edges, so it is mended to tile first."""
    if (margin := find_margin(sample)) is not None:
        warn_of_margin(sample)
    mending = MendOptions(tile="both", transparency="keep", hole=None if margin is None else Material(margin))
    tileable = next(mend.run(sample, mending, progress.part(0.1, 0.6)))
    images: dict[str, Image] = {}
    tables: dict[str, InverseTransform] = {}
    for role, values in tileable.items():
        progress.part(0.6 + 0.4 * len(images) / len(tileable), 1, "Making the tables")
        if role == "normal":
            slopes = (values - 0.5) / np.maximum(values[..., 2:] - 0.5, 0.05)
            images[role] = 0.5 + (slopes - slopes.mean(axis=(0, 1), dtype=np.float64)) / (2 * STEEPEST)
        else:
            images[role], tables[role] = _gaussian(to_linear(values) if role in COLOUR_ROLES else values[..., :3])
    # Steps of 8 bits would show in a bump.
    depths: dict[str, Depth] = {f"{role}_lookup": 16 if role in ("height", "normal") else 8 for role in images}
    return Lookups(Material({f"{role}_lookup": v for role, v in images.items()}, depths, sample.name), tables)


def _gaussian(values: Image) -> tuple[Image, InverseTransform]:
    """Return a map's Gaussian components scaled from ±`REACH` to 0 to 1, and the transform that takes them back."""
    if values.shape[2] == 2:
        values = values[..., [0, 1, 1]]
    gaussian = transform.gaussianise(values, np.ones(values.shape[:2], bool))
    wanted = ((np.arange(_ENTRIES) + 0.5) / _ENTRIES * 2 - 1) * REACH
    known = np.linspace(-transform.REACH, transform.REACH, gaussian.tables.shape[1])
    entries = np.stack([np.interp(wanted, known, column) for column in gaussian.tables], axis=1)
    return 0.5 + gaussian.values / (2 * REACH), InverseTransform(
        entries.astype(np.float32), gaussian.axes, gaussian.mean
    )


def run(sample: Material, options: EndlessOptions, progress: Progress) -> Iterator[Material]:
    """Return an iterator over one picture of how the shader will look, across about three widths of the sample."""
    notes = [_REGULAR] if describe(make_exemplar([sample])).lattices else []
    if has_layers(sample, options):
        model = layers_of(sample, progress.part(0, 0.7)).to_model()
        shrink = min(max(3 * sample.size[0] / _SKETCH_SIDE, 1), 16)
        growth = GrowOptions(size=(_SKETCH_SIDE,) * 2, shrink=shrink, turn=options.rotation, seed=options.seed)
        return (with_maps(result, result, notes=notes) for result in grow.run([model], growth, progress.part(0.7, 1)))
    rows, columns = analysed_shape(sample.shape, _SKETCH_SIDE // 3)
    small = resized_material(sample, (max(MIN_SIDE, rows), max(MIN_SIDE, columns)))
    patch_size = max(4, round(options.patch_size * small.size[0]))
    growth = GrowOptions(size=(_SKETCH_SIDE,) * 2, method="histogram", patch_size=patch_size, seed=options.seed)
    return (with_maps(result, result, notes=notes) for result in grow.run([small], growth, progress))
