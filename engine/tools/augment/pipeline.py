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
from .cache import Memory
from .detail import detail_levels
from .forms import Forms, guide_maps, read_forms, steered
from .headroom import headroom, shift_for
from .lightness import lightened, lightness, visible_colours
from .mixing import added_detail, by_coherence, without_tone
from .options import AugmentOptions
from .regions import Region, assigned, from_box, from_mask, from_strokes
from .relief import with_relief

_WORKING_PLANES = 14  # Float planes at the peak, beside the maps. More refuses jobs that would fit.
_RELIEF_ROLES = {"height", "normal"}
_memory, _lock = Memory(), threading.Lock()


def run(
    image: Material, textures: Sequence[Material], options: AugmentOptions, progress: Progress = SILENT
) -> Iterator[Material]:
    for material in (image, *textures, *filter(None, [options.isotropic])):
        require_usable_size(material)
    width, height = image.size
    planes = channel_count(image) + _WORKING_PLANES + 3 * len(textures)
    require_memory(width * height * 4 * planes, f"Augmenting {width}x{height} px", "Use a smaller image.")
    wrap = wrap_of(image) if options.tile == "auto" else WRAPS[options.tile]
    subject, colours = (fingerprint(image), wrap), visible_colours(image)
    for index, seed in enumerate(options.seeds):
        with _lock:
            _memory.turn_to(subject)
            share = progress.nth(index, options.count)
            result = _augment(_Augmentation(image, colours, wrap, options, seed), textures, share)
            _memory.keep()
        yield result


def _augment(augmentation: "_Augmentation", textures: Sequence[Material], progress: Progress) -> Material:
    """Figure 3: read the forms, spread each texture along them, make room at the extremes, and mix the pyramids."""
    options, wrap = augmentation.options, augmentation.wrap
    progress.part(0, 0.1, "Reading the image")
    regions = assigned(augmentation.selections(), textures, options)
    forms, light = augmentation.forms(), _memory.recall("lightness", partial(lightness, augmentation.colours))
    room = _memory.recall("headroom", partial(headroom, light, wrap)) if options.headroom else np.zeros_like(light)
    detail, shift = np.zeros_like(light), np.zeros_like(light)
    spreading = progress.part(0.1, 0.95, "Laying the texture")
    for index, region in enumerate(regions):
        levels = augmentation.levels(region, forms, spreading.nth(index, len(regions)))
        if strength := max(region.strength, augmentation.isotropic_strength(region)):
            eased = shift_for(room, strength)
            added = added_detail(laplacian_pyramid(light + eased, len(levels), wrap), levels, options.smoothness, wrap)
            detail += region.share * without_tone(added, len(levels), wrap)
            shift += region.share * eased
    progress.part(0.95, 1, "Mixing")
    return augmentation.rendered(detail, shift, forms)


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
            *(_memory.recall(box, partial(from_box, colours, box)) for box in boxes),
            *(_memory.recall(fingerprint(each), partial(from_strokes, colours, each)) for each in options.strokes),
        ]

    def forms(self) -> Forms:
        own = _memory.recall("forms", partial(read_forms, self.colours, self.wrap))
        return own if self.options.flow is None else steered(own, self.options.flow)

    def levels(self, region: Region, forms: Forms, progress: Progress) -> list[Array]:
        """The coefficients that a region offers, at its strength."""
        if (isotropic := self.options.isotropic) is None:
            return self._spread(region.texture, region.strength, forms, progress, turning=True)
        first = self._spread(region.texture, region.strength, forms, progress.part(0, 0.5), turning=True)
        second = self._spread(isotropic, self.isotropic_strength(region), forms, progress.part(0.5, 1), turning=False)
        return by_coherence(first, second, forms.coherence, self.wrap)

    def isotropic_strength(self, region: Region) -> float:
        """Its ratio to the other texture's is the same in every region, so a region of strength 0 stays bare."""
        options = self.options
        if options.isotropic is None or options.isotropic_strength is None:
            return region.strength
        strongest = max(options.strengths or (options.strength,))
        return options.isotropic_strength * (min(region.strength / strongest, 1) if strongest else 0)

    def _spread(
        self, texture: Material, strength: float, forms: Forms, progress: Progress, *, turning: bool
    ) -> list[Array]:
        options, shape = self.options, self.image.shape
        flow = options.flow and fingerprint(options.flow)
        key = fingerprint(texture), turning, flow, options.scale, options.static, options.patch_size, self.seed
        make = partial(detail_levels, texture, forms, shape, self.wrap, options, self.seed, progress, turning=turning)
        return [level * strength for level in _memory.recall(key, make)]

    def rendered(self, detail: Array, shift: Array, forms: Forms) -> Material:
        image, relief, role = self.image, self.options.relief, main_role(self.image)
        maps = {name: values.copy() for name, values in image.items() if name != role or name in _RELIEF_ROLES}
        if role not in _RELIEF_ROLES:
            maps[role] = lightened(image[role], detail + shift, math.inf if image.depths[role] == 32 else 1.0)
        if relief or (relief is None and _RELIEF_ROLES & image.keys()):
            maps |= with_relief(image, detail, relief or 1.0, self.wrap)
        if self.options.guides:
            maps |= guide_maps(forms, image.shape, self.wrap)
        return with_maps(image, maps)
