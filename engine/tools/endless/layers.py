"""The bi-layer shader (Guingo et al. 2017, section 7) looks up periodic tiles of structure, masks and grain.

Every image has three channels from 0 to 1.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Image, Matrix, Values
from ...core.errors import TexloomError
from ...core.material import Material, channels_of, main_role
from ...core.model import Model
from ...core.progress import Progress
from ...core.wrap import WRAPS
from ...imaging.colour import as_rgb, luma
from ...imaging.gaussianise import gaussianise
from ...imaging.resample import analysed_shape, blurred, padded, resized
from ..grow.methods.layers import LAYERS
from ..grow.methods.layers.analysis import analyse
from ..grow.methods.layers.model import Layers
from ..grow.methods.layers.noise import BLOCK, Noise, NoiseField
from ..grow.methods.layers.plane import UNLEVELLED
from ..grow.options import GrowOptions
from ..grow.samples import exemplar_to_grow
from ..mend import pipeline as mend
from ..mend.options import MendOptions

_TORUS = WRAPS["both"]
_TONE_REACH = 0.15  # Of the sample's side. Less levels smaller steps between copies, and leaves halos round bold forms.
_TONE_SIDE = 64
# How far a form's priority reaches round it, over the sample's side. More keeps larger forms whole, and frays less.
_PRIORITY_REACH = 0.02
_SHARPENING = 0.13  # Linear interpolation keeps (2 + cos w) / 3 of the power at frequency w. This about undoes that.
_FINE_SHARE = 0.35  # Of the priority. More follows the fine forms more closely, and breaks large ones.


@dataclass(frozen=True)
class GrainTile:
    """This is a periodic tile of three components of one kind's noise."""

    values: Image
    kind: int
    axes: dict[str, Matrix]
    """For each map, a row holds what a component adds to it per unit above 0.5, where the kind's mask is 1."""


@dataclass(frozen=True)
class LayerLookups:
    """These are all the images that the shader reads. The dictionaries are keyed by role."""

    structure: dict[str, Image]
    ranges: dict[str, tuple[float, float]]
    """They say what 0 and 1 stand for in each map's structure."""
    tones: dict[str, Image]
    """They are the structure's slow changes, which are mixed over the whole overlap of two copies."""
    masks: list[Image]
    """They come three to an image: each pixel's priority where copies overlap, and then each kind's mask."""
    grains: list[GrainTile]


def layers_of(source: Material, progress: Progress) -> Layers:
    """Return the bi-layer model of a sample, or the one that a saved model holds."""
    if not isinstance(source, Model):
        options = GrowOptions(method=LAYERS.name)
        return analyse(exemplar_to_grow([source], options), options, progress)
    if source.method != LAYERS.name:
        raise TexloomError(
            f"'{source.name}' is not a model of Forms and Grain. Save one with that method, or use its sample."
        )
    return Layers.from_model(source)


def prepare_layers(layers: Layers, progress: Progress) -> LayerLookups:
    """Return the shader's images for a bi-layer model, whose structure and masks are mended to tile."""
    channels, strongest = channels_of(layers.structure), max(float(layers.masks.max()), 1e-6)
    masks = {f"kind{kind}": mask / strongest for kind, mask in enumerate(np.moveaxis(layers.masks, 2, 0))}
    hole = None if layers.usable.all() else Material(~layers.usable)
    mending = MendOptions(tile="both", transparency="keep", hole=hole)
    tileable = next(mend.run(Material({**layers.structure, **masks}, name=layers.structure.name), mending, progress))
    structure, ranges, tones = {}, {}, {}
    for role, part in channels.items():
        low, high = (0.0, 1.0) if role == "normal" else (layers.ranges[0, part].min(), layers.ranges[1, part].max())
        ranges[role] = float(low), float(high)
        structure[role] = np.ascontiguousarray(as_rgb(tileable[role]) - low) / np.float32(max(high - low, 1e-9))
        structure[role] = _sharpened(structure[role])
        if role not in UNLEVELLED:
            tone = blurred(structure[role], _TONE_REACH * layers.side, _TORUS)
            tones[role] = resized(tone, analysed_shape(tone.shape, _TONE_SIDE))
    planes = [_priorities(structure[main_role(layers.structure)]), *(tileable[name] for name in masks)]
    grains = [
        GrainTile(values, kind, {role: as_rgb(strongest * axes[:, part]) for role, part in channels.items()})
        for kind, noise in enumerate(layers.noises)
        for values, axes in _grain_tiles(noise)
    ]
    return LayerLookups(structure, ranges, tones, _in_threes(np.dstack(planes), 2), grains)


def _priorities(structure: Image) -> Image:
    """Return one channel that is high on forms that stand out, so that the border between copies goes round them."""
    reach = _PRIORITY_REACH * min(structure.shape[:2])
    edges = np.linalg.norm(structure - blurred(structure, 2 * reach, _TORUS), axis=2)
    fine = luma(structure - blurred(structure, reach / 2, _TORUS))
    parts = np.dstack([blurred(edges, reach, _TORUS), blurred(fine, 1, _TORUS)])
    everywhere = np.ones(edges.shape, bool)
    broad, detail = (gaussianise(np.ascontiguousarray(parts[..., n : n + 1]), everywhere) for n in range(2))
    # A principal axis may point either way.
    return (0.5 + (broad.values * broad.axes[0, 0] + _FINE_SHARE * detail.values) / 6).clip(0, 1)


def _grain_tiles(noise: Noise) -> list[tuple[Image, Matrix]]:
    """Return a noise as `(BLOCK, BLOCK, 3)` tiles from 0 to 1, each with what its components add to every channel.

    That matrix is `(3, channels)`, and multiplies a tile less 0.5. All kinds share their phases.
    """
    count = len(noise.tables)
    values = np.zeros((BLOCK, BLOCK, count), np.float32)
    field = NoiseField([replace(noise, axes=np.eye(count, dtype=np.float32))], 0, 1, (BLOCK, BLOCK))
    field.add(values, np.ones((BLOCK, BLOCK, 1), np.float32), 0, 0)
    values = _sharpened(values)
    spans = 2 * np.abs(values).max(axis=(0, 1)) + np.float32(1e-12)
    return list(zip(_in_threes(0.5 + values / spans, 2), _in_threes((noise.axes * spans).T, 0), strict=True))


def _sharpened(tile: Image) -> Image:
    """Return a tile sharpened by as much as reading it between its pixels blurs it on average."""
    around = padded(tile, 1, _TORUS)
    around = around[1:-1] + _SHARPENING * (2 * around[1:-1] - around[:-2] - around[2:])
    return around[:, 1:-1] + _SHARPENING * (2 * around[:, 1:-1] - around[:, :-2] - around[:, 2:])


def _in_threes(values: Values, axis: int) -> list[Values]:
    """Return the values cut into arrays that are 3 long on `axis` and whole on the others. Zeros fill the last."""
    spare = [(0, -length % 3 if each == axis else 0) for each, length in enumerate(values.shape)]
    return np.split(np.pad(values, spare), -(-values.shape[axis] // 3), axis)
