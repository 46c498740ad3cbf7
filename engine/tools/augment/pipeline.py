"""Augment (Doyle and Mould 2018, *Augmenting photographs with textures using the Laplacian pyramid*)."""

import math
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.exemplar import fingerprint
from ...analysis.tiling import wrap_of
from ...core.limits import require_memory, require_usable_size
from ...core.material import Array, Material, channel_count, main_role, with_maps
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
    """Figure 3: read the forms, spread each texture along them, make room at the extremes, and mix the pyramids."""
    options, wrap = augmentation.options, augmentation.wrap
    progress.part(0, 0.1, "Reading the image")
    regions = assign_regions(augmentation.selections(), textures, options)
    field, light = augmentation.direction_field(), _cache.get("lightness", partial(lightness, augmentation.colours))
    room = _cache.get("headroom", partial(headroom, light, wrap)) if options.headroom else np.zeros_like(light)
    detail, shift = np.zeros_like(light), np.zeros_like(light)
    spreading = progress.part(0.1, 0.95, "Laying the texture")
    for index, region in enumerate(regions):
        levels = augmentation.texture_levels(region, field, spreading.nth(index, len(regions)))
        if strength := max(region.strength, augmentation.isotropic_strength(region)):
            eased = scaled_headroom(room, strength)
            added = added_detail(laplacian_pyramid(light + eased, len(levels), wrap), levels, options.smoothness, wrap)
            detail += region.share * without_tone(added, len(levels), wrap)
            shift += region.share * eased
    progress.part(0.95, 1, "Mixing")
    return augmentation.rendered(detail, shift, field)


@dataclass(frozen=True)
class _Augmentation:
    """The augmentation for one result. The slow ones are remembered."""

    image: Material
    colours: Array
    wrap: Wrap
    options: AugmentOptions
    seed: int

    def selections(self) -> list[Array]:
        options, colours = self.options, self.colours
        boxes = [options.box[start : start + 4] for start in range(0, len(options.box), 4)]
        return [
            *(from_mask(mask, self.image.shape) for mask in options.mask),
            *(_cache.get(box, partial(from_box, colours, box)) for box in boxes),
            *(_cache.get(fingerprint(each), partial(from_strokes, colours, each)) for each in options.strokes),
        ]

    def direction_field(self) -> DirectionField:
        own = _cache.get("direction field", partial(estimate_direction_field, self.colours, self.wrap))
        return own if self.options.flow is None else with_flow_map(own, self.options.flow)

    def texture_levels(self, region: Region, field: DirectionField, progress: Progress) -> list[Array]:
        """The coefficients that a region offers, at its strength."""
        if (isotropic := self.options.isotropic) is None:
            return self._synthesised(region.texture, region.strength, field, progress, rotate=True)
        first = self._synthesised(region.texture, region.strength, field, progress.part(0, 0.5), rotate=True)
        second = self._synthesised(
            isotropic, self.isotropic_strength(region), field, progress.part(0.5, 1), rotate=False
        )
        return by_coherence(first, second, field.coherence, self.wrap)

    def isotropic_strength(self, region: Region) -> float:
        """Its ratio to the other texture's is the same in every region, so a region of strength 0 stays bare."""
        options = self.options
        if options.isotropic is None or options.isotropic_strength is None:
            return region.strength
        strongest = max(options.strengths or (options.strength,))
        return options.isotropic_strength * (min(region.strength / strongest, 1) if strongest else 0)

    def _synthesised(
        self, texture: Material, strength: float, field: DirectionField, progress: Progress, *, rotate: bool
    ) -> list[Array]:
        options, shape = self.options, self.image.shape
        flow = options.flow and fingerprint(options.flow)
        key = fingerprint(texture), rotate, flow, options.scale, options.static, options.patch_size, self.seed
        make = partial(detail_levels, texture, field, shape, self.wrap, options, self.seed, progress, rotate=rotate)
        return [level * strength for level in _cache.get(key, make)]

    def rendered(self, detail: Array, shift: Array, field: DirectionField) -> Material:
        image, relief, role = self.image, self.options.relief, main_role(self.image)
        maps = {name: values.copy() for name, values in image.items() if name != role or name in _RELIEF_ROLES}
        if role not in _RELIEF_ROLES:
            maps[role] = lightened(image[role], detail + shift, math.inf if image.depths[role] == 32 else 1.0)
        if relief or (relief is None and _RELIEF_ROLES & image.keys()):
            maps |= with_relief(image, detail, relief or 1.0, self.wrap)
        if self.options.guides:
            maps |= guide_maps(field, image.shape, self.wrap)
        return with_maps(image, maps)
