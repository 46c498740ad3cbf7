"""Reading a sample: the size and direction of its elements, and where they lie."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Image, Mask
from ..core.material import Material
from ..core.wrap import NO_WRAP
from ..imaging.channels import moments, pixels_where
from ..imaging.orientation import structure_tensors
from ..imaging.pyramid import laplacian_pyramid
from ..imaging.resample import analysed_shape, blurred, resized
from .elements.segmentation import Segmentation, weighted_median
from .interiors import Interiors, find_interiors, interiors_of

_PATCH_SHARES = (0.26, 0.34)  # Of the sample's side. Larger patches cannot move about, so their middles repeat.
_ELEMENTS_IN_A_PATCH = 4  # Across it. More keeps more of them whole, and fewer gives more variety.
_LONG_PATCH = 2.0  # Its aspect along a direction. More keeps longer streaks, and leaves the patch less room to move.
_DIRECTED = 0.3  # The coherence from which a sample has a direction. Less stretches patches for a chance one.


@dataclass(frozen=True)
class Traits:
    """These are the size and direction of a sample's elements, and the patches that suit them."""

    element_size: float
    """This is the typical width of a stone, leaf or clump, in pixels."""
    aspect: float
    """This is the width over the height of a patch that lies along the sample's direction."""
    interiors: Interiors | None
    patch_size: float
    coherence: float
    """It runs from 0, where as many edges are horizontal as vertical, to 1."""

    def with_segmentation(self, segmentation: Segmentation, zoom: float, side: int) -> "Traits":
        """Return the traits with the size and interiors of a segmentation, which tells more than the spectrum.

        One of its pixels is `zoom` of the sample's, and `side` is the sample's short side.
        """
        areas = np.bincount(segmentation.labels.ravel(), minlength=len(segmentation.scores))
        width = 2 * np.sqrt(weighted_median(areas, areas * segmentation.scores) / np.pi)
        interiors = self.interiors if self.interiors and self.interiors.are_known else interiors_of(segmentation, width)
        share = np.clip(_ELEMENTS_IN_A_PATCH * width * zoom / side, *_PATCH_SHARES)
        return Traits(width * zoom, self.aspect, interiors, max(self.patch_size, share * side), self.coherence)


def read_traits(material: Material, usable: Mask, guide: Image, side: int, samples: int) -> Traits:
    """Return the traits of this many stacked `samples`, from their band energies and structure tensors.

    `side` is the short side of the smallest, and `guide` is their `byte_guide`.
    """
    shape = analysed_shape(usable.shape, round(256 * samples**0.5))
    image, zoom = resized(guide, shape)[..., :3].astype(np.float32), len(usable) / shape[0]
    inside = resized(usable.astype(np.float32), shape) > 0.5
    bands = laplacian_pyramid(image, max(1, int(np.log2(min(shape))) - 3))[:-1]
    seen = [pixels_where(band, inside[:: 2**n, :: 2**n]) for n, band in enumerate(bands)]
    seen = [values for values in seen if len(values) > 8] or [np.zeros((1, 3))]
    energies = np.array([np.mean(values**2) for values in seen]) + 1e-6
    element_size = float(4 * zoom * 2 ** np.average(np.arange(len(seen)), weights=energies**2))
    tensors = [moments(structure_tensors(blurred(image, sigma), 1.0, NO_WRAP), inside)[0] for sigma in (1.0, 2.5)]
    across = max((tensor[0] / (tensor[2] + 1e-9) for tensor in tensors), key=abs)
    aspect = 1.0 if abs(across) <= _DIRECTED else _LONG_PATCH ** -np.sign(across)
    interiors = find_interiors(material, shape, element_size / zoom)
    share = _PATCH_SHARES[1] if interiors and interiors.are_known else _ELEMENTS_IN_A_PATCH * element_size / side
    return Traits(element_size, aspect, interiors, float(np.clip(share, *_PATCH_SHARES)) * side, float(abs(across)))
