"""A sample's kinds: found by segmentation, or read from the user's label images."""

from dataclasses import dataclass

import numpy as np

from .....analysis.exemplar import ExemplarAtlas, fingerprint
from .....core.errors import TexloomError, counted, warn
from .....core.material import Array, Material
from .....imaging.labels import LABEL_COLOURS
from .label_images import colours_in, hex_of, snapped
from .label_maps import rescaled
from .options import CompositeOptions
from .segmentation import segment


@dataclass(frozen=True, eq=False)
class Kinds:
    exemplar: ExemplarAtlas
    labels: Array
    colours: Array
    """`(kinds, 3)` bytes that stand for the kinds in label images and layouts."""

    @property
    def count(self) -> int:
        return len(self.colours)

    @property
    def usable_labels(self) -> Array:
        """With `count` on the pixels that must not be used."""
        return np.where(self.exemplar.usable, self.labels, np.uint8(self.count))


def kinds_of(exemplar: ExemplarAtlas, options: CompositeOptions) -> Kinds:
    if options.labels:
        return exemplar.remember(
            ("given kinds", *map(fingerprint, options.labels)), lambda: _labelled_kinds(exemplar, options)
        )
    kinds = exemplar.remember(("kinds", options.kinds), lambda: _segmented_kinds(exemplar, options.kinds))
    if kinds.count < (options.kinds or 0):
        warn(f"Only {kinds.count} of the {options.kinds} textures could be told apart. Give 'labels' to have more.")
    return kinds


def labels_of(exemplar: ExemplarAtlas, options: CompositeOptions) -> tuple[Material, ...]:
    """For each sample, a label image that gives the same kinds again."""
    kinds = kinds_of(exemplar, options)
    return tuple(Material(kinds.colours[kinds.labels[box.place]], name="labels") for box in exemplar.boxes)


def described(colours: Array, shares: Array) -> str:
    listed = ", ".join(f"{hex_of(colour)} {share:.0%}" for colour, share in zip(colours, shares, strict=True))
    return f"The sample has {counted(len(colours), 'texture')}: {listed}."


def _segmented_kinds(exemplar: ExemplarAtlas, count: int | None) -> Kinds:
    labels = segment(exemplar, count)
    return Kinds(exemplar, labels, LABEL_COLOURS[: labels.max() + 1])


def _labelled_kinds(exemplar: ExemplarAtlas, options: CompositeOptions) -> Kinds:
    if len(options.labels) != len(exemplar.boxes):
        raise TexloomError(
            f"There are {len(options.labels)} label images for {len(exemplar.boxes)} samples. Give one each."
        )
    colours, labels = colours_in(options.labels), np.zeros(exemplar.usable.shape, np.uint8)
    for index, picture in enumerate(options.labels):
        labels[exemplar.boxes[index].place] = rescaled(snapped(picture, colours), exemplar.boxes[index].shape)
    present = np.bincount(labels[exemplar.usable], minlength=len(colours)) > 0
    return Kinds(exemplar, (np.cumsum(present) - 1).clip(0).astype(np.uint8)[labels], colours[present])
