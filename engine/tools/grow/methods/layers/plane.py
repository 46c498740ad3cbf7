"""Rendering a window of the endless plane: structure and masks from the tiles, and then the noise (section 4)."""

import math
from itertools import product

import numpy as np

from .....core.arrays import Image, Stack, Vector
from .....core.material import Material, channels_of, with_maps
from .....core.progress import Progress
from .....imaging.compiled import Record, inlined, kernel
from .....imaging.components import subsampled
from .....imaging.normals import rotated_normal
from .....imaging.parallel import each
from .....imaging.randomness import stream
from .....imaging.ranges import clamp_to_role
from .....imaging.resample import blurred
from .contents import make_contents
from .model import Layers, joined
from .nodes import NodeLattice
from .noise import BLOCK, NoiseField
from .options import LayersOptions
from .strips import find_strip
from .tiles import INNER, OUTER, Tiling, cell_of, depth_inside, nearest_node, on_exemplar, plan_tiles

UNLEVELLED = "normal", "alpha", "metallic"
_DIRECTIONAL = 0.1  # The alignment from which forms may not rotate. More loses a faint direction, and less variety.
_FEATHER = 0.035  # Half the width of a seam, in steps. More hides it better, and shows ghosts.


def render(layers: Layers, options: LayersOptions, seed: int, progress: Progress) -> Material:
    """Return a window of the plane: structure and masks from deformed tiles, plus fresh noise (equation 6)."""
    tile_key, warp_key, noise_key = stream(seed, "layers").integers(0, 2**62, 3).tolist()
    notes = layers.structure.notes
    rotation, turbulence = _deformations(layers, options)
    lattice = NodeLattice.of(options, layers.side, turbulence, warp_key)
    if strip := None if rotation else find_strip(layers, lattice):
        layers = strip.repeated(layers)
    contents = make_contents(layers, lattice.spacings, rotation, options.mirror, 2**options.stretch, strip)
    tiling = plan_tiles(contents, lattice, strip, tile_key, progress.part(0, 0.3))
    noise = NoiseField(layers.noises, noise_key, options.shrink, lattice.pixel_periods)
    maps = _sum_layers(layers, lattice, tiling, noise, progress.part(0.3, 1))
    return with_maps(layers.structure, maps, notes=notes)


def _deformations(layers: Layers, options: LayersOptions) -> tuple[float, float]:
    """Return the greatest rotation in radians, and the turbulence. By default, directional forms get little."""
    aligned = min(math.hypot(*layers.direction), 1)
    degrees, turbulence = (0, 0.25 * (1 - aligned)) if aligned > _DIRECTIONAL else (180, 0.35)
    rotation = math.radians(degrees if options.turn is None else options.turn)
    return rotation, turbulence if options.turbulence is None else options.turbulence


def _sum_layers(
    layers: Layers, lattice: NodeLattice, tiling: Tiling, noise: NoiseField, progress: Progress
) -> dict[str, Image]:
    """Return the window's maps by role, within the sample's range. They are made block by block."""
    tones, source = _tones(layers, lattice.spacings.min()), _structure_and_masks(layers, lattice.shrink)
    channels, shape = channels_of(layers.structure), tuple(map(len, lattice.window))
    maps = {role: np.empty((*shape, part.stop - part.start), np.float32) for role, part in channels.items()}
    normal_at, steps = channels["normal"].start if "normal" in channels else -1, tuple(lattice.spacings)
    feather = min(max(_FEATHER, 0.7 * lattice.shrink / lattice.spacings.min()), INNER - 0.5)

    def render_block(block: tuple[range, ...]) -> None:
        """Write these rows and columns of the plane into the maps."""
        both = np.zeros((*map(len, block), source.shape[2]), np.float32)
        _composite_patches(source, tones, tiling, lattice.coordinates(*block), feather, normal_at, steps, both)
        values, masks = map(np.ascontiguousarray, np.split(both, [-len(layers.noises)], axis=2))
        noise.add(values, masks, block[0].start, block[1].start)
        at = tuple(
            slice(part.start - whole.start, part.stop - whole.start)
            for part, whole in zip(block, lattice.window, strict=True)
        )
        for role, part in channels.items():
            maps[role][at] = values[..., part]

    each(render_block, product(*map(_by_blocks, lattice.window)), progress)
    for role, part in channels.items():
        clamp_to_role(role, maps[role], *layers.ranges[:, part])
    return maps


def _by_blocks(lines: range) -> list[range]:
    """Return a range of rows or columns, cut where blocks meet.

    Blocks are fixed on the plane, so a pixel is worked out in the same way in every window that holds it.
    """
    starts = range(lines.start - lines.start % BLOCK, lines.stop, BLOCK)
    return [range(max(start, lines.start), min(start + BLOCK, lines.stop)) for start in starts]


def _structure_and_masks(layers: Layers, shrink: float) -> Image:
    """Return all maps of the structure and then the masks as channels, blurred for pixels `shrink` times as wide."""
    source = np.concatenate([joined(layers.structure), layers.masks], axis=2)
    return source if shrink == 1 else blurred(source, 0.35 * math.sqrt(shrink**2 - 1))


def _tones(layers: Layers, step: float) -> Image:
    """Return the slow changes in each channel, for levelling the tone between patches `step` pixels apart.

    They are held within a narrow range, so that bold shapes leave no halo.
    """
    tones = []
    for role, values in layers.structure.items():
        smooth, points = blurred(values, step / 8), subsampled(values.reshape(-1, values.shape[2]))
        slow = blurred(values, step)
        limit = points.std(axis=0, dtype=float).astype(np.float32) * 0.5
        tone = slow + (smooth - slow).clip(-limit, limit)
        tones.append(np.zeros_like(tone) if role in UNLEVELLED else tone)
    return np.concatenate(tones, axis=2)


@inlined
def _cubic(t: float, weights: Vector) -> None:
    """Write the weights of the four taps round a fraction `t`.

    This is Keys's kernel with a = −0.65, which keeps fine contrast a little better than Catmull and Rom's.
    """
    a, s = -0.65, 1 - t
    weights[0], weights[3] = a * t * s * s, a * s * t * t
    weights[1], weights[2] = ((a + 2) * t - a - 3) * t * t + 1, ((a + 2) * s - a - 3) * s * s + 1


@inlined
def _sample_bicubic(source: Image, y: float, x: float, y_weights: Vector, x_weights: Vector, out: Vector) -> None:
    """Write the source's channels at a point into `out`. The two arrays of four weights are scratch space."""
    top, left = math.floor(y), math.floor(x)
    _cubic(y - top, y_weights)
    _cubic(x - left, x_weights)
    last = source.shape[1] - 1
    a, b = np.uint32(min(max(left - 1, 0), last)), np.uint32(min(max(left, 0), last))
    c, d = np.uint32(min(max(left + 1, 0), last)), np.uint32(min(max(left + 2, 0), last))
    for i in range(4):
        v = np.uint32(min(max(top + i - 1, 0), len(source) - 1))
        for n in range(len(out)):
            line = source[v, a, n] * x_weights[0] + source[v, b, n] * x_weights[1]
            line += source[v, c, n] * x_weights[2] + source[v, d, n] * x_weights[3]
            out[n] = line * y_weights[i] + (out[n] if i else np.float32(0))


@inlined
def _rotate_normal(value: Vector, at: int, pose: Record, steps: tuple[float, float]) -> None:
    """Rotate in place the normal that starts at index `at`, by the pose's matrix without its scale or the lattice's."""
    step_y, step_x = steps
    scale = math.hypot(pose.yy, pose.xy) / step_y
    yy, xy = pose.yy / (step_y * scale), pose.xy / (step_y * scale)
    yx, xx = pose.yx / (step_x * scale), pose.xx / (step_x * scale)
    value[at], value[at + 1] = rotated_normal(value[at], value[at + 1], yy, yx, xy, xx)


@kernel
def _composite_patches(
    source: Image,
    tones: Image,
    tiling: Tiling,
    coordinates: Stack,
    feather: float,
    normal_at: int,
    steps: tuple[float, float],
    out: Image,
) -> None:
    """Add to `out` the patches over each pixel's lattice coordinates, from the top down until it is covered.

    Borders are feathered by `feather` steps, and tones are mixed over the patches' whole overlap. `normal_at` is the
    normal map's first channel, or −1.
    """
    poses, borders, origin = tiling
    value, y_weights, x_weights = np.empty(out.shape[2], np.float32), np.empty(4, np.float32), np.empty(4, np.float32)
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            v, u, uncovered, tone_left = coordinates[0, y, x], coordinates[1, y, x], 1.0, 1.0
            for rank in range(3, -1, -1):
                i, j = nearest_node(v, u, rank)
                row, column, radius = i - origin[0], j - origin[1], math.sqrt((v - i) ** 2 + (u - j) ** 2)
                if rank and radius > OUTER + feather:
                    continue
                share, tone = uncovered, tone_left
                if rank:
                    tone *= min(max((OUTER - radius) / (OUTER - 0.5), 0.0), 1.0)
                if rank and share and radius > INNER - feather:
                    share *= min(max(0.5 + depth_inside(borders, row, column, v - i, u - j) / (2 * feather), 0.0), 1.0)
                source_y, source_x = on_exemplar(poses[row, column], v - i, u - j)
                if share:
                    _sample_bicubic(source, source_y, source_x, y_weights, x_weights, value)
                    if normal_at >= 0:
                        _rotate_normal(value, normal_at, poses[row, column], steps)
                    for c in range(len(value)):
                        out[y, x, c] += np.float32(share) * value[c]
                near_y, near_x = cell_of(tones, 1, source_y, source_x)
                for c in range(tones.shape[2]):
                    out[y, x, c] += np.float32(tone - share) * tones[near_y, near_x, c]
                uncovered, tone_left = uncovered - share, tone_left - tone
                if uncovered == tone_left == 0:
                    break
