"""What the shader of two layers looks up (Guingo et al. 2017, section 7): tiles of forms, masks and grain.

Every image has three channels from 0 to 1.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import TexloomError
from ...core.material import Array, Material, channels_of, main_role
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
# How far a form's claim reaches round it, over the sample's side. More keeps larger forms whole, and frays less.
_PRIORITY_REACH = 0.02
_SHARPENING = (
    0.13  # Linear interpolation keeps (2 + cos w) / 3 of the power at frequency w, and this about undoes that.
)
_FINE_SHARE = 0.35  # Of the claim. More follows the fine forms more closely, and breaks large ones.


@dataclass(frozen=True)
class GrainTile:
    values: Array
    kind: int
    axes: dict[str, Array]
    """For each map, what each channel adds to it for each step from 0.5, where the kind's mask is 1."""


@dataclass(frozen=True)
class LayerLookups:
    structure: dict[str, Array]
    ranges: dict[str, tuple[float, float]]
    """What 0 and 1 stand for in each map's forms."""
    tones: dict[str, Array]
    """Their slow changes, which are mixed over the whole overlap of two copies."""
    masks: list[Array]
    """Three to an image: how strongly each pixel claims its place where copies overlap, and then each kind's mask."""
    grains: list[GrainTile]


def layers_of(source: Material, progress: Progress) -> Layers:
    if not isinstance(source, Model):
        options = GrowOptions(method=LAYERS.name)
        return analyse(exemplar_to_grow([source], options), options, progress)
    if source.method != LAYERS.name:
        raise TexloomError(
            f"'{source.name}' is not a model of Forms and Grain. Save one with that method, or use its sample."
        )
    return Layers.from_model(source)


def prepare_layers(layers: Layers, progress: Progress) -> LayerLookups:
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


def _priorities(structure: Array) -> Array:
    """A form that stands out from the ground claims more, so that the border between copies goes round it."""
    reach = _PRIORITY_REACH * min(structure.shape[:2])
    edges = np.linalg.norm(structure - blurred(structure, 2 * reach, _TORUS), axis=2)
    fine = luma(structure - blurred(structure, reach / 2, _TORUS))
    parts = np.dstack([blurred(edges, reach, _TORUS), blurred(fine, 1, _TORUS)])
    everywhere = np.ones(edges.shape, bool)
    broad, detail = (gaussianise(np.ascontiguousarray(parts[..., n : n + 1]), everywhere) for n in range(2))
    # A principal axis may point either way.
    return (0.5 + (broad.values * broad.axes[0, 0] + _FINE_SHARE * detail.values) / 6).clip(0, 1)


def _grain_tiles(noise: Noise) -> list[tuple[Array, Array]]:
    """Tiles of three components each, with what each adds to every channel. All kinds share their phases."""
    count = len(noise.tables)
    values = np.zeros((BLOCK, BLOCK, count), np.float32)
    field = NoiseField([replace(noise, axes=np.eye(count, dtype=np.float32))], 0, 1, (BLOCK, BLOCK))
    field.add(values, np.ones((BLOCK, BLOCK, 1), np.float32), 0, 0)
    values = _sharpened(values)
    spans = 2 * np.abs(values).max(axis=(0, 1)) + np.float32(1e-12)
    return list(zip(_in_threes(0.5 + values / spans, 2), _in_threes((noise.axes * spans).T, 0), strict=True))


def _sharpened(tile: Array) -> Array:
    """A bent image is read between its pixels, which dulls it. This puts back what that takes on average."""
    around = padded(tile, 1, _TORUS)
    around = around[1:-1] + _SHARPENING * (2 * around[1:-1] - around[:-2] - around[2:])
    return around[:, 1:-1] + _SHARPENING * (2 * around[:, 1:-1] - around[:, :-2] - around[:, 2:])


def _in_threes(values: Array, axis: int) -> list[Array]:
    spare = [(0, -length % 3 if each == axis else 0) for each, length in enumerate(values.shape)]
    return np.split(np.pad(values, spare), -(-values.shape[axis] // 3), axis)
