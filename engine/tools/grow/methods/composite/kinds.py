"""A kind is what the paper calls a subtexture. Kinds are found by segmentation, or read from label images."""

from dataclasses import dataclass

import numpy as np

from .....analysis.exemplar import ExemplarAtlas, fingerprint
from .....core.arrays import Labels, Table, Vector
from .....core.errors import TexloomError, counted, warn
from .....core.material import Material
from .....imaging.labels import LABEL_COLOURS
from .label_images import colours_in, hex_of, snapped
from .label_maps import rescaled
from .options import CompositeOptions
from .segmentation import segment


@dataclass(frozen=True, eq=False)
class Kinds:
    """This is an exemplar with its label map, which gives each pixel's kind."""

    exemplar: ExemplarAtlas
    labels: Labels
    colours: Table
    """They are `(kinds, 3)` bytes that stand for the kinds in label images and layouts."""

    @property
    def count(self) -> int:
        """Return the number of kinds."""
        return len(self.colours)

    @property
    def usable_labels(self) -> Labels:
        """Return the labels, with `count` on the pixels that must not be used."""
        return np.where(self.exemplar.usable, self.labels, np.uint8(self.count))


def kinds_of(exemplar: ExemplarAtlas, options: CompositeOptions) -> Kinds:
    """Return the kinds in the options' label images, or else those that segmentation finds (step 1)."""
    if options.labels:
        return exemplar.derived(_labelled_kinds, tuple(map(fingerprint, options.labels)), options=options)
    kinds = exemplar.derived(_segmented_kinds, options.kinds)
    if kinds.count < (options.kinds or 0):
        warn(f"Only {kinds.count} of the {options.kinds} textures could be told apart. Give 'labels' to have more.")
    return kinds


def labels_of(exemplar: ExemplarAtlas, options: CompositeOptions) -> tuple[Material, ...]:
    """Return a label image for each sample, which gives the same kinds again."""
    kinds = kinds_of(exemplar, options)
    return tuple(Material(kinds.colours[kinds.labels[box.place]], name="labels") for box in exemplar.boxes)


def described(colours: Table, shares: Vector) -> str:
    """Return the sentence that tells the artist each kind's label colour and share."""
    listed = ", ".join(f"{hex_of(colour)} {share:.0%}" for colour, share in zip(colours, shares, strict=True))
    return f"The sample has {counted(len(colours), 'texture')}: {listed}."


def _segmented_kinds(exemplar: ExemplarAtlas, count: int | None) -> Kinds:
    """Return the kinds that segmentation finds, which are `count` at most if that is given."""
    labels = segment(exemplar, count)
    return Kinds(exemplar, labels, LABEL_COLOURS[: labels.max() + 1])


def _labelled_kinds(exemplar: ExemplarAtlas, _fingerprints: tuple[bytes, ...], options: CompositeOptions) -> Kinds:
    """Return the kinds in the options' label images, whose fingerprints key the outcome. Unusable kinds are dropped."""
    if len(options.labels) != len(exemplar.boxes):
        raise TexloomError(
            f"There are {len(options.labels)} label images for {len(exemplar.boxes)} samples. Give one each."
        )
    colours, labels = colours_in(options.labels), np.zeros(exemplar.usable.shape, np.uint8)
    for index, picture in enumerate(options.labels):
        labels[exemplar.boxes[index].place] = rescaled(snapped(picture, colours), exemplar.boxes[index].shape)
    present = np.bincount(labels[exemplar.usable], minlength=len(colours)) > 0
    return Kinds(exemplar, (np.cumsum(present) - 1).clip(0).astype(np.uint8)[labels], colours[present])
