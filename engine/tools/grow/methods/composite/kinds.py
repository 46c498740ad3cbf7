"""A sample's kinds: found by segmentation, or read from the user's label images."""

from dataclasses import dataclass

import numpy as np

from .....core.errors import TexloomError, counted, warn
from .....core.material import Array, Material
from .....imaging.labels import LABEL_COLOURS
from .....synthesis.sheet import Sheet, fingerprint
from .label_images import colours_in, hex_of, snapped
from .label_maps import rescaled
from .options import CompositeOptions
from .segmentation import segment


@dataclass(frozen=True, eq=False)
class Kinds:
    sheet: Sheet
    labels: Array
    colours: Array
    """`(kinds, 3)` bytes that stand for the kinds in label images and layouts."""

    @property
    def count(self) -> int:
        return len(self.colours)

    @property
    def usable_labels(self) -> Array:
        """With `count` on the pixels that must not be used."""
        return np.where(self.sheet.usable, self.labels, np.uint8(self.count))


def kinds_of(sheet: Sheet, options: CompositeOptions) -> Kinds:
    if options.labels:
        return sheet.remember(("given kinds", *map(fingerprint, options.labels)), lambda: _given(sheet, options))
    kinds = sheet.remember(("kinds", options.kinds), lambda: _found(sheet, options.kinds))
    if kinds.count < (options.kinds or 0):
        warn(f"Only {kinds.count} of the {options.kinds} textures could be told apart. Give 'labels' to have more.")
    return kinds


def labels_of(sheet: Sheet, options: CompositeOptions) -> tuple[Material, ...]:
    """For each sample, a label image that gives the same kinds again."""
    kinds = kinds_of(sheet, options)
    return tuple(Material(kinds.colours[kinds.labels[box.place]], name="labels") for box in sheet.boxes)


def described(colours: Array, shares: Array) -> str:
    listed = ", ".join(f"{hex_of(colour)} {share:.0%}" for colour, share in zip(colours, shares, strict=True))
    return f"The sample has {counted(len(colours), 'texture')}: {listed}."


def _found(sheet: Sheet, count: int | None) -> Kinds:
    labels = segment(sheet, count)
    return Kinds(sheet, labels, LABEL_COLOURS[: labels.max() + 1])


def _given(sheet: Sheet, options: CompositeOptions) -> Kinds:
    if len(options.labels) != len(sheet.boxes):
        raise TexloomError(
            f"There are {len(options.labels)} label images for {len(sheet.boxes)} samples. Give one each."
        )
    colours, labels = colours_in(options.labels), np.zeros(sheet.usable.shape, np.uint8)
    for index, picture in enumerate(options.labels):
        labels[sheet.boxes[index].place] = rescaled(snapped(picture, colours), sheet.boxes[index].shape)
    present = np.bincount(labels[sheet.usable], minlength=len(colours)) > 0
    return Kinds(sheet, (np.cumsum(present) - 1).clip(0).astype(np.uint8)[labels], colours[present])
