"""The exemplar atlas: all samples of a job stacked in one material, so that a y and an x name any source pixel."""

import hashlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import cv2
import numpy as np

from ..core.arrays import Mask, Table, Vector
from ..core.errors import TexloomError
from ..core.limits import require_usable_size
from ..core.material import Material, harmonised, main_role, with_maps
from ..imaging.channels import pixels_where
from ..imaging.masks import clearance, mask_values, without_hidden_colour
from ..imaging.palette import palette_of
from ..imaging.parallel import each
from ..imaging.resample import filled, shrunk

if TYPE_CHECKING:
    from .description import Description

Outcome = TypeVar("Outcome")

_GAP = 8  # unusable rows between samples, so that no patch spans two
_MIN_CLEAR = 12  # the side of the smallest square that a mask must leave
_KEPT_EXEMPLARS = 2  # Blend grows two samples in turn. Each further one holds all its maps in memory.
_KEPT_ANALYSES = 20  # Enough for one run of any method. More saves time between methods, and holds more memory.
_recent: dict[bytes, "ExemplarAtlas"] = {}


class Box(NamedTuple):
    """Where a sample lies on an exemplar atlas, in pixels. All start at its left edge."""

    top: int
    height: int
    width: int

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and width."""
        return self.height, self.width

    @property
    def place(self) -> tuple[slice, slice]:
        """Return the slices that cut the sample out of any array that lies on the atlas."""
        return np.s_[self.top : self.top + self.height, : self.width]


@dataclass(frozen=True, eq=False)
class ExemplarAtlas:
    """The samples of a job, one above the other, with a cache of what has been derived from them."""

    material: Material
    usable: Mask
    """False on ignored pixels, and between and beside the samples. Those hold a smooth fill, never their own values."""
    boxes: tuple[Box, ...]
    retouched_from: "Description | None" = None
    """The description of the exemplar that this one was made from, if only a few spots differ."""
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def derived(self, derive: Callable[..., Outcome], *arguments: Hashable, **context: Any) -> Outcome:
        """Return `derive(self, *arguments, **context)`, which runs once however many seeds and sizes follow.

        The outcome is kept under the function and its `arguments`. `context` is for what cannot be hashed and either
        follows from those or leaves the outcome alone, such as a `Progress`.
        """
        key, kept = (derive, *arguments), self._derived
        kept[key] = outcome = kept.pop(key) if key in kept else derive(self, *arguments, **context)
        for stale in list(kept)[:-_KEPT_ANALYSES]:
            del kept[stale]
        return outcome

    def sample(self, index: int) -> tuple[Material, Mask]:
        """Return one sample as a material, and where it is usable."""
        place = self.boxes[index].place
        return with_maps(self.material, {role: v[place] for role, v in self.material.items()}), self.usable[place]

    def sketched(self, step: int) -> "ExemplarAtlas":
        """Return the main map and the alpha with one pixel for each `step` along a side, or itself for a step of 1."""

        return self.derived(ExemplarAtlas._shrunk, step) if step > 1 else self

    def _shrunk(self, step: int) -> "ExemplarAtlas":
        """Return a new atlas for `sketched`, which is usable only where all pixels under one of its own are."""
        roles = {main_role(self.material), "alpha"} & set(self.material)
        maps = {role: shrunk(self.material[role], step) for role in roles}
        usable = shrunk((~self.usable).astype(np.float32), step) == 0
        return ExemplarAtlas(with_maps(self.material, maps), usable, (Box(0, *usable.shape),))

    @cached_property
    def ranges(self) -> dict[str, tuple[Vector, Vector]]:
        """Return the least and the greatest value of each channel, for each map."""
        return {role: (v.min(0).min(0), v.max(0).max(0)) for role, v in self.material.items()}

    @cached_property
    def palette(self) -> Table | None:
        """Return `(colours, channels)` if the samples are flat-colour art, and else None."""
        if "color" not in self.material:
            return None
        shown = self.usable & (self.material["alpha"][..., 0] > 0) if "alpha" in self.material else self.usable
        colours = self.material["color"]
        return palette_of(colours.reshape(-1, colours.shape[2]) if shown.all() else pixels_where(colours, shown))

    @cached_property
    def side(self) -> int:
        """Return the short side of the smallest sample, in pixels."""
        return min(min(box.shape) for box in self.boxes)

    @cached_property
    def clear_side(self) -> int:
        """Return the side of the largest squares that can reach half of the usable pixels without touching the rest."""
        if self.usable.sum() == sum(box.height * box.width for box in self.boxes):
            return self.side
        room = clearance(self.usable)
        low, high = 0, int(room.max())
        while low < high:
            reach = (low + high + 1) // 2
            covered = cv2.distanceTransform((room < reach).astype(np.uint8), cv2.DIST_C, 3) < reach
            low, high = (reach, high) if 2 * covered.sum() >= self.usable.sum() else (low, reach - 1)
        return min(self.side, max(2 * low - 1, min(_MIN_CLEAR, 2 * int(room.max()) - 1)))


def make_exemplar(samples: Sequence[Material], ignore: Sequence[Material] = ()) -> ExemplarAtlas:
    """Return the samples checked and stacked, without the white parts of any `ignore` masks.

    The same content gives the same atlas again, with all that has been derived from it.
    """
    if len(ignore) not in (0, 1, len(samples)):
        raise TexloomError(f"There are {len(ignore)} ignore masks for {len(samples)} samples. Give one, or one each.")
    for sample in samples:
        require_usable_size(sample)
    return _recalled(samples, b"".join(map(fingerprint, ignore)), lambda: _masked(samples, ignore))


def exemplar_with_holes(samples: Sequence[Material], masks: Sequence[Mask]) -> ExemplarAtlas:
    """Return an atlas as `make_exemplar` does, for checked samples that are usable where their masks are true."""
    has_holes = not all(mask.all() for mask in masks)
    holes = hashlib.sha256(b"".join(np.packbits(mask).tobytes() for mask in masks)).digest() if has_holes else b""
    return _recalled(samples, holes, lambda: stacked(samples, masks))


def _recalled(samples: Sequence[Material], masks: bytes, make: Callable[[], ExemplarAtlas]) -> ExemplarAtlas:
    """Return the recent atlas of these samples and this digest of their masks, or else `make` one and keep it."""
    key = b"".join(map(fingerprint, samples)) + b"/" + masks
    _recent[key] = exemplar = _recent.pop(key, None) or make()
    for stale in list(_recent)[:-_KEPT_EXEMPLARS]:
        _recent.pop(stale, None)
    return exemplar


def fingerprint(material: Material) -> bytes:
    """Return a digest that is equal for materials of equal name, depths and pixels."""
    layout = repr([material.name, [(role, v.shape, material.depths[role]) for role, v in material.items()]])
    digests = each(lambda values: hashlib.sha256(values.data).digest(), material.values())
    return hashlib.sha256(layout.encode(errors="replace") + b"".join(digests)).digest()


def _masked(samples: Sequence[Material], ignore: Sequence[Material]) -> ExemplarAtlas:
    """Return a new atlas without the ignored pixels, or raise `TexloomError` if too little is left."""
    masks = [
        mask_values(ignore[index % len(ignore)], sample.shape) < 0.5 if ignore else np.ones(sample.shape, bool)
        for index, sample in enumerate(samples)
    ]
    if ignore and not any(map(has_room, masks)):
        raise TexloomError(
            f"The ignore mask leaves nothing to grow from: no clear square of {_MIN_CLEAR} px. "
            "White is ignored, so paint more of the mask black."
        )
    return stacked(samples, masks)


def has_room(usable: Mask) -> bool:
    """Return whether the usable pixels hold a square that is large enough to grow from."""
    return bool(2 * clearance(usable).max() - 1 >= _MIN_CLEAR)


def stacked(samples: Sequence[Material], masks: Sequence[Mask]) -> ExemplarAtlas:
    """Return a new atlas of the samples, usable where their masks are true. Nothing is checked or kept."""
    samples = harmonised(samples)
    tops = np.cumsum([0] + [sample.shape[0] + _GAP for sample in samples]).tolist()
    boxes = tuple(Box(top, *sample.shape) for top, sample in zip(tops, samples, strict=False))
    shape = tops[-1] - _GAP, max(sample.shape[1] for sample in samples)
    usable = np.zeros(shape, bool)
    maps = {role: np.zeros((*shape, values.shape[2]), np.float32) for role, values in samples[0].items()}
    for sample, mask, box in zip(samples, masks, boxes, strict=True):
        usable[box.place] = mask
        for role, values in sample.items():
            maps[role][box.place] = values
    material = with_maps(samples[0], {role: filled(values, usable) for role, values in maps.items()})
    return ExemplarAtlas(without_hidden_colour(material), usable, boxes)
