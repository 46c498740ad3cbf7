"""Relief's pipeline: get a height from the best map that there is, and work out the missing maps from that."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...analysis.exemplar import fingerprint
from ...analysis.tiling import DATA_LINES, wrap_of
from ...core.arrays import Plane
from ...core.errors import TexloomError
from ...core.limits import require_memory, require_usable_size
from ...core.material import Depth, Material
from ...core.model import Model
from ...core.progress import SILENT, Progress
from ...core.wrap import Wrap
from ...imaging.colour import luma
from ...imaging.heights import height_range, heights_of, normals_of, skylight
from ...imaging.masks import without_hidden_colour
from ...imaging.resample import analysed_shape, blurred, resized
from .estimate import SMALL_SIDE, Estimate, estimated, smoothly_resized
from .options import ReliefOptions

_DEPTHS: dict[str, Depth] = {"height": 16, "normal": 16, "roughness": 8, "ao": 8}
_SOURCES = {"color", "height", "normal"}
_NAMES = {"height": "height", "normal": "normals", "roughness": "roughness", "ao": "occlusion"}
_SPAN = 0.02  # Of the side: what a height map stands for where nothing tells. More gives it steeper normals.
_HEADROOM = 2.0  # The depth at which an estimate fills the range. More keeps room for deeper ones, and looks dull.
_VARIETY = 0.07  # Of the roughness, for a usual change in brightness. More makes pale parts shine.
_WORKING_PLANES = 16  # Float planes at the peak. More refuses jobs that would fit.
_SEAM_LINES = 256  # That a step across the edge is compared with.
_KEPT = 2  # Estimates, as Blend takes two photos in turn. Each further one holds a plane in memory.
_recent: dict[tuple[bytes, float | str, Wrap], Estimate] = {}


def run(photo: Material, options: ReliefOptions, progress: Progress = SILENT) -> Iterator[Material]:
    """Yield the photo with the maps that it lacks. Every seed gives the same result."""
    if not _SOURCES & set(photo):
        raise TexloomError(f"'{photo.name}' has no colour, height or normal map. Give Relief a photo.")
    result = completed(photo, options, progress)
    yield from (result for _ in options.seeds)


def with_relief(sample: Material, progress: Progress) -> Material:
    """Return another tool's sample with the maps that it lacks, or as it is if it has nothing to estimate from."""
    if isinstance(sample, Model):
        raise TexloomError("A model has no photo to estimate relief from. Run Relief on the result.")
    return completed(sample, ReliefOptions(), progress) if _SOURCES & set(sample) else sample


def completed(photo: Material, options: ReliefOptions, progress: Progress) -> Material:
    """Return the material with any height, normals, roughness and occlusion that it lacks, and notes on those."""
    require_usable_size(photo)
    missing = [role for role in _DEPTHS if role not in photo]
    if not missing:
        return Material(photo, photo.depths, photo.name, notes=["It has all of these maps already."])
    require_memory(math.prod(photo.size) * 4 * _WORKING_PLANES, f"The relief of '{photo.name}'")
    progress = progress.part(0, 1, "Estimating the relief")
    side = math.sqrt(math.prod(photo.size))
    # A seam that is missed does an estimate little harm, but one that is imagined stops it from tiling.
    given = next((role for role in ("height", "normal") if role in photo), None)
    wrap = wrap_of(photo[given], DATA_LINES) if given else wrap_of(photo, _SEAM_LINES)
    height, span, notes = _height(photo, options, wrap, side, progress.part(0, 0.8))
    maps = {"height": height}
    if "normal" in missing:
        maps["normal"] = normals_of(height, span, wrap)
    if "roughness" in missing:
        maps["roughness"] = _roughness(luma(photo["color"]) if "color" in photo else height, options.roughness, wrap)
    if "ao" in missing:
        small = resized(height, analysed_shape(height.shape, SMALL_SIDE))
        maps["ao"] = smoothly_resized(skylight(small * (span * len(small) / len(height)), wrap), height.shape, wrap)
    if "height" in missing or "normal" in missing:
        notes.append(f"From black to white, the height stands for {span / photo.size[0]:.2%} of the width.")
    guessed = [role for role in missing if role in ("roughness", "ao") or not given]
    notes[:0] = [f"Estimated the {_listed([_NAMES[role] for role in guessed])}."] if guessed else []
    return Material({**maps, **photo}, {**_DEPTHS, **photo.depths}, photo.name, notes=notes)


def _height(
    photo: Material, options: ReliefOptions, wrap: Wrap, side: float, progress: Progress
) -> tuple[Plane, float, list[str]]:
    """Return the height map, how many pixels a height of 1 stands for, and notes.

    It is the material's own, or else the integral of its normals, or else an estimate from its colour. `side` is that
    of a square with the photo's area.
    """
    if "height" in photo:
        height = photo["height"][..., 0]
        if "normal" in photo:
            return height, height_range(height, photo["normal"], wrap) or _SPAN * side, []
        return height, _SPAN * side * options.depth, ["Worked out the normals from the height."]
    if "normal" in photo:
        heights = heights_of(photo["normal"], wrap)
        span = max(float(np.ptp(heights)), 1e-3 * side)
        height = (heights - (heights.min() + heights.max()) / 2) / np.float32(span) + np.float32(0.5)
        return height.clip(0, 1), span, ["Worked out the height from the normals."]
    estimate = _cached_estimate(without_hidden_colour(photo), options.light, wrap, progress)
    limit, share = np.float32(estimate.reach), min(options.depth / _HEADROOM, 1)
    height = 0.5 + np.tanh(estimate.heights / limit) * np.float32(share * (-0.5 if options.invert else 0.5))
    return height, 2 * estimate.reach * side / SMALL_SIDE * max(options.depth, _HEADROOM), list(estimate.notes)


def _cached_estimate(photo: Material, light: float | str, wrap: Wrap, progress: Progress) -> Estimate:
    """Return the estimate for the photo's colour. The last few are kept, so that other options change quickly."""
    key = fingerprint(Material(photo["color"])), light, wrap
    _recent[key] = estimate = _recent.pop(key, None) or estimated(photo["color"], light, wrap, progress)
    for stale in list(_recent)[:-_KEPT]:
        _recent.pop(stale, None)
    return estimate


def _roughness(brightness: Plane, mean: float, wrap: Wrap) -> Plane:
    """Return a roughness about `mean` that is higher in dark parts, which are mostly pores and dirt."""
    smooth = blurred(brightness.clip(0, 1), max(0.6, math.sqrt(brightness.size) / SMALL_SIDE * 0.6), wrap)
    darkness = (np.float32(smooth.mean(dtype=np.float64)) - smooth) / np.float32(smooth.std(dtype=np.float64) + 0.02)
    return (mean + np.float32(_VARIETY * 4 * mean * (1 - mean)) * darkness).clip(0, 1)


def _listed(words: Sequence[str]) -> str:
    """Return the words as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
