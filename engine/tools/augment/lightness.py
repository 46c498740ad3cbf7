"""Augment changes only lightness. Its CIELAB is over 100, and unlike scikit-image's is unclamped for float colour."""

import cv2
import numpy as np

from ...core.arrays import Image, Plane
from ...core.material import Material, main_role
from ...imaging.colour import grey_or_rgb
from ...imaging.masks import without_hidden_colour
from ...imaging.parallel import by_rows
from ...imaging.srgb import from_linear, to_linear

_PRIMARIES = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])  # sRGB's
_TO_XYZ = _PRIMARIES / _PRIMARIES.sum(axis=1, keepdims=True)  # relative to white
_FROM_XYZ = np.linalg.inv(_TO_XYZ)
_TO_LAB = np.array([[0, 1.16, 0, -0.16], [5, -5, 0, 0], [0, 2, -2, 0]])
_KNEE = 6 / 29  # where CIELAB's cube root becomes a line
_BRIGHTEST = 1e15  # Any more would overflow float32 as linear light.


def visible_colours(material: Material) -> Image:
    """Return a material's main map as grey or RGB, without what lies under transparent pixels."""
    return grey_or_rgb(without_hidden_colour(material)[main_role(material)])


def lab(colours: Image) -> Image:
    """Return the CIELAB values of an sRGB image over 100, or the lightness channel alone of a grey one."""
    roots = _cube_roots(colours)
    return cv2.transform(roots, _TO_LAB) if roots.shape[2] == 3 else 1.16 * roots - 0.16


def lightness(colours: Image) -> Plane:
    """Return the lightness of a grey or sRGB image, which is 0 for black and 1 for white."""
    return np.concatenate(by_rows(lambda top, bottom: lab(colours[top:bottom])[..., 0].copy(), colours.shape))


def lightened(colours: Image, change: Plane, ceiling: float) -> Image:
    """Return the colours with `change` added to their lightness, and no channel above `ceiling`.

    Pixels with no change keep their exact values.
    """
    result = colours.copy()

    def lighten_rows(top: int, bottom: int) -> None:
        """Write these rows of the result."""
        old, step = grey_or_rgb(colours[top:bottom]), change[top:bottom, :, None]
        roots = _cube_roots(old) + step / 1.16
        xyz = np.where(roots > _KNEE, roots * roots * roots, 3 * _KNEE**2 * (roots - 4 / 29))
        new = from_linear(cv2.transform(xyz, _FROM_XYZ) if xyz.shape[2] == 3 else xyz)
        np.copyto(grey_or_rgb(result[top:bottom]), new.clip(np.minimum(old, 0), ceiling), where=step != 0)

    by_rows(lighten_rows, colours.shape)
    return result


def _cube_roots(colours: Image) -> Image:
    """Return CIELAB's function f of the X, Y and Z of an sRGB image, or of the Y of a grey one."""
    linear = to_linear(colours.clip(-1, _BRIGHTEST))
    xyz = cv2.transform(linear, _TO_XYZ) if colours.shape[2] == 3 else linear
    return np.where(xyz > _KNEE**3, np.cbrt(xyz), xyz / (3 * _KNEE**2) + 4 / 29)
