"""The same detail in height and normals, so that it catches the light."""

import cv2
import numpy as np

from ...core.material import NEUTRAL, Array, Material
from ...core.wrap import Wrap
from ...imaging.components import subsampled
from ...imaging.normals import tilts_of
from ...imaging.ranges import clamp_to_role
from ...imaging.resample import blurred, padded

_DEPTH = 5.0  # In pixels, for a change of 1 in lightness. More catches more light, and rivals the surface's own relief.
_USUAL_RANGE = 25.0  # the pixels that a height map spans, where no normal map tells


def with_relief(material: Material, detail: Array, amount: float, wrap: Wrap) -> dict[str, Array]:
    """The material's height and normal maps with the detail raised on them. With neither, a new normal map."""
    rise = blurred(detail, 0.6, wrap) * (_DEPTH * amount)
    touched, maps = (detail != 0)[..., None], {}
    if "height" in material:
        height = material["height"] + touched * rise[..., None] / _height_range(material, wrap)
        maps["height"] = height if material.depths["height"] == 32 else height.clip(0, 1)
    if "normal" in material or "height" not in material:
        old = material.get("normal", np.broadcast_to(np.array(NEUTRAL["normal"], np.float32), (*detail.shape, 3)))
        normals = old.copy()
        # Slopes add. Scaling the new one by the normal's z does that without dividing by it.
        normals[..., :2] += _tilt(rise, wrap) * (old[..., 2:] - 0.5)
        clamp_to_role("normal", normals, 0, 1)
        maps["normal"] = np.where(touched, normals, old)
    return maps


def _tilt(height: Array, wrap: Wrap) -> Array:
    """The x and y of the OpenGL normal whose z is 1."""
    wider = padded(height, 1, wrap)
    right, down = (cv2.Sobel(wider, cv2.CV_32F, dx, 1 - dx, ksize=1, scale=0.5)[1:-1, 1:-1] for dx in (1, 0))
    return np.stack([-right, down], axis=2)


def _height_range(material: Material, wrap: Wrap) -> float:
    """How many pixels a height of 1 stands for, so that the new height and the new normals agree."""
    if "normal" not in material:
        return _USUAL_RANGE
    tilts = tilts_of(subsampled(material["normal"].reshape(-1, 3)).astype(np.float64))
    slopes = subsampled(_tilt(material["height"][..., 0], wrap).reshape(-1, 2)).astype(np.float64)
    shared, own = float((tilts * slopes).sum()), float(np.square(slopes).sum())
    related = shared > 0.3 * np.sqrt(own * np.square(tilts).sum())
    return shared / own if related else _USUAL_RANGE
