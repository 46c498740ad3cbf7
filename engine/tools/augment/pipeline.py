"""Augment follows Doyle and Mould (2018), *Augmenting photographs with textures using the Laplacian pyramid*."""

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.exemplar import fingerprint
from ...analysis.tiling import wrap_of
from ...core.arrays import Image, Plane
from ...core.limits import require_memory, require_usable_size
from ...core.material import Material, channel_count, main_role, with_maps
from ...core.progress import SILENT, Progress
from ...core.wrap import WRAPS, Wrap
from ...imaging.pyramid import laplacian_pyramid
from .cache import StepCache
from .detail import detail_levels
from .direction_field import DirectionField, estimate_direction_field, guide_maps, with_flow_map
from .headroom import headroom, scaled_headroom
from .lightness import lightened, lightness, visible_colours
from .mixing import added_detail, by_coherence, without_tone
from .options import AugmentOptions
from .regions import Region, assign_regions, from_box, from_mask, from_strokes
from .relief import with_relief

_WORKING_PLANES = 14  # Float planes at the peak, beside the maps. More refuses jobs that would fit.
_RELIEF_ROLES = {"height", "normal"}
_cache, _lock = StepCache(), threading.Lock()


def run(
    image: Material, textures: Sequence[Material], options: AugmentOptions, progress: Progress = SILENT
) -> Iterator[Material]:
    """Yield the image with the textures' detail, once for each seed."""
    for material in (image, *textures, *filter(None, [options.isotropic])):
        require_usable_size(material)
    width, height = image.size
    planes = channel_count(image) + _WORKING_PLANES + 3 * len(textures)
    require_memory(width * height * 4 * planes, f"Augmenting {width}x{height} px", "Use a smaller image.")
    wrap = wrap_of(image) if options.tile == "auto" else WRAPS[options.tile]
    image_key, colours = (fingerprint(image), wrap), visible_colours(image)
    for index, seed in enumerate(options.seeds):
        with _lock:
            _cache.begin(image_key)
            share = progress.nth(index, options.count)
            result = _augment(_Augmentation(image, colours, wrap, options, seed), textures, share)
            _cache.prune()
        yield result


def _augment(augmentation: "_Augmentation", textures: Sequence[Material], progress: Progress) -> Material:
    """Return one augmented image, by the pipeline of figure 3."""
    progress.part(0, 0.1, "Reading the image")
    regions = assign_regions(augmentation.selections(), textures, augmentation.options)  # section 3.3
    field = augmentation.direction_field()  # section 3.1.2
    light = augmentation.image_lightness()
    room = augmentation.range_compression(light)  # section 3.2.1
    detail, shift = np.zeros_like(light), np.zeros_like(light)
    synthesising = progress.part(0.1, 0.95, "Laying the texture")
    for index, region in enumerate(regions):
        levels = augmentation.texture_levels(region, field, synthesising.nth(index, len(regions)))  # section 3.1
        if strength := max(region.strength, augmentation.isotropic_strength(region)):
            compression = scaled_headroom(room, strength)
            detail += region.share * augmentation.mixed_detail(light + compression, levels)  # section 3.2.2
            shift += region.share * compression
    progress.part(0.95, 1, "Mixing")
    return augmentation.rendered(detail, shift, field)


@dataclass(frozen=True)
class _Augmentation:
    """These are the inputs and the steps of one result. The slow steps go through the cache."""

    image: Material
    colours: Image
    wrap: Wrap
    options: AugmentOptions
    seed: int

    def selections(self) -> list[Plane]:
        """Return how much of each pixel each region selects, from 0 to 1: masks first, then boxes, then strokes."""
        options, colours = self.options, self.colours
        boxes = [options.box[start : start + 4] for start in range(0, len(options.box), 4)]
        return [
            *(from_mask(mask, self.image.shape) for mask in options.mask),
            *(_cache.get(box, partial(from_box, colours, box)) for box in boxes),
            *(_cache.get(fingerprint(each), partial(from_strokes, colours, each)) for each in options.strokes),
        ]

    def direction_field(self) -> DirectionField:
        """Return the image's direction field, overruled by the flow map if there is one."""
        own = _cache.get("direction field", partial(estimate_direction_field, self.colours, self.wrap))
        return own if self.options.flow is None else with_flow_map(own, self.options.flow)

    def image_lightness(self) -> Plane:
        """Return the lightness of the image, from 0 for black to 1 for white."""
        return _cache.get("lightness", partial(lightness, self.colours))

    def range_compression(self, light: Plane) -> Plane:
        """Return the change of lightness that makes room in highlights and shadows, or zeros if that is off."""
        if not self.options.headroom:
            return np.zeros_like(light)
        return _cache.get("headroom", partial(headroom, light, self.wrap))

    def mixed_detail(self, light: Plane, levels: list[Plane]) -> Plane:
        """Return what mixing a texture's levels into the pyramid of `light` adds to it."""
        pyramid = laplacian_pyramid(light, len(levels), self.wrap)
        return without_tone(added_detail(pyramid, levels, self.options.smoothness, self.wrap), len(levels), self.wrap)

    def texture_levels(self, region: Region, field: DirectionField, progress: Progress) -> list[Plane]:
        """Return the Laplacian levels of a region's texture at its strength, blended with any isotropic texture's."""
        if (isotropic := self.options.isotropic) is None:
            return self._synthesised(region.texture, region.strength, field, progress, rotate=True)
        first = self._synthesised(region.texture, region.strength, field, progress.part(0, 0.5), rotate=True)
        second = self._synthesised(
            isotropic, self.isotropic_strength(region), field, progress.part(0.5, 1), rotate=False
        )
        return by_coherence(first, second, field.coherence, self.wrap)

    def isotropic_strength(self, region: Region) -> float:
        """Return the strength of the isotropic texture in a region.

        Its ratio to the other texture's is the same in every region, so a region of strength 0 stays bare.
        """
        options = self.options
        if options.isotropic is None or options.isotropic_strength is None:
            return region.strength
        strongest = max(options.strengths or (options.strength,))
        return options.isotropic_strength * (min(region.strength / strongest, 1) if strongest else 0)

    def _synthesised(
        self, texture: Material, strength: float, field: DirectionField, progress: Progress, *, rotate: bool
    ) -> list[Plane]:
        """Return the `detail_levels` of one texture, times its strength."""
        options, shape = self.options, self.image.shape
        flow = options.flow and fingerprint(options.flow)
        key = fingerprint(texture), rotate, flow, options.scale, options.static, options.patch_size, self.seed
        make = partial(detail_levels, texture, field, shape, self.wrap, options, self.seed, progress, rotate=rotate)
        return [level * strength for level in _cache.get(key, make)]

    def rendered(self, detail: Plane, shift: Plane, field: DirectionField) -> Material:
        """Return the image with `detail` and `shift` added to its lightness, and `detail` alone to its relief."""
        image, relief, role = self.image, self.options.relief, main_role(self.image)
        maps = {name: values.copy() for name, values in image.items() if name != role or name in _RELIEF_ROLES}
        if role not in _RELIEF_ROLES:
            maps[role] = lightened(image[role], detail + shift, math.inf if image.depths[role] == 32 else 1.0)
        if relief or (relief is None and _RELIEF_ROLES & image.keys()):
            maps |= with_relief(image, detail, relief or 1.0, self.wrap)
        if self.options.guides:
            maps |= guide_maps(field, image.shape, self.wrap)
        return with_maps(image, maps)
