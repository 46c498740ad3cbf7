"""Reading a sample: the size and direction of its elements, where they lie, and whether it has any."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..core.material import main_role
from ..core.wrap import NO_WRAP
from ..imaging.colour import luma
from ..imaging.orientation import structure_tensors
from ..imaging.pyramid import laplacian_pyramid
from ..imaging.resample import analysed_shape, blurred, resized
from ..synthesis.patches.exemplar import components
from ..synthesis.patches.rules import Rules
from ..synthesis.sheet import Sheet
from .elements import Bodies

_PATCH_SHARES = (0.26, 0.34)  # of the sample's side. Larger patches cannot move about, so their middles repeat.
_ELEMENTS_IN_A_PATCH = 4
_LONG_PATCH = 2.0
_DIRECTED = 0.3
_LEAST_BODY = 0.02  # of the sample's side. Smaller elements are grain, which a seam may cut.


@dataclass(frozen=True)
class Traits:
    element: float
    """The typical width of a stone, leaf or clump, in pixels."""
    aspect: float
    """The width over the height of a patch that lies along the sample's direction."""
    is_noise: bool
    """Every band is as Gaussian as noise is, and the fine ones rule: there are no shapes or kinds to keep."""
    bodies: Bodies | None
    patch_size: float

    @property
    def rules(self) -> Rules:
        if self.bodies is not None and self.bodies.are_sure:  # Known stones are worth a wider search.
            return Rules(bodies=self.bodies, aspect=self.aspect, overlap=0.28, effort=7)
        return Rules(bodies=self.bodies, aspect=self.aspect)


def traits_of(sheet: Sheet) -> Traits:
    return sheet.remember("traits", lambda: _read(sheet))


def _read(sheet: Sheet) -> Traits:
    shape = analysed_shape(sheet.usable.shape, round(256 * len(sheet.boxes) ** 0.5))
    image, zoom = resized(components(sheet), shape)[..., :3].astype(np.float32), len(sheet.usable) / shape[0]
    usable = resized(sheet.usable.astype(np.float32), shape) > 0.5
    bands = laplacian_pyramid(image, max(1, int(np.log2(min(shape))) - 3))[:-1]
    seen = [band[usable[:: 2**n, :: 2**n]] for n, band in enumerate(bands)]
    seen = [values for values in seen if len(values) > 8] or [np.zeros((1, 3))]
    energies = np.array([np.mean(values**2) for values in seen]) + 1e-6
    element = float(4 * zoom * 2 ** np.average(np.arange(len(seen)), weights=energies**2))
    kurtosis = max(np.mean(v[:, 0] ** 4) / (np.mean(v[:, 0] ** 2) ** 2 + 1e-6) for v in seen[:3])
    skew = max(abs(np.mean(v[:, 0] ** 3)) / (np.mean(v[:, 0] ** 2) ** 1.5 + 1e-6) for v in seen[:3])
    is_noise = bool(
        kurtosis < 3.3 and skew < 0.15 and element < _LEAST_BODY * sheet.side and "alpha" not in sheet.material
    )
    tensors = [structure_tensors(blurred(image, sigma), 1.0, NO_WRAP)[usable].sum(axis=0) for sigma in (1.0, 2.5)]
    across = max((tensor[0] / (tensor[2] + 1e-9) for tensor in tensors), key=abs)
    aspect = 1.0 if abs(across) <= _DIRECTED else _LONG_PATCH ** -np.sign(across)
    bodies = _bodies(sheet, shape, element / zoom)
    share = _PATCH_SHARES[1] if bodies and bodies.are_sure else _ELEMENTS_IN_A_PATCH * element / sheet.side
    return Traits(element, aspect, is_noise, bodies, float(np.clip(share, *_PATCH_SHARES)) * sheet.side)


def _bodies(sheet: Sheet, shape: tuple[int, int], element: float) -> Bodies | None:
    """What stands above its surroundings, by the height map, or else lies between dark crevices."""
    material = sheet.material
    if "height" in material and np.ptp(sheet.ranges["height"]) > 0:
        height = resized(material["height"], shape)[..., 0]
        relief = height - blurred(height, max(element, min(shape) / 16))
        low, high = np.percentile(relief, [10, 60])
        return Bodies(
            "height", ((relief - low) / (high - low + 1e-9)).clip(0, 1).astype(np.float32), 0.5, 1.5, are_sure=True
        )
    if element < _LEAST_BODY * min(shape):
        return None
    brightness = blurred(luma(resized(material[main_role(material)], shape)), 0.7)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(min(element, 16) / 2) + 3,) * 2)
    crevices = cv2.morphologyEx(brightness, cv2.MORPH_BLACKHAT, disc)
    inside = cv2.distanceTransform((crevices < np.percentile(crevices, 80)).view(np.uint8), cv2.DIST_L2, 3)
    return Bodies("crevices", 1 - np.exp(-inside.clip(0, 1e4) / np.float32(0.3 * element)), 0.25, 0.3)
