"""The detail also goes into height and normals, so that it catches the light."""

import numpy as np

from ...core.arrays import Image, Plane
from ...core.material import NEUTRAL, Material
from ...core.wrap import Wrap
from ...imaging.heights import height_range, tilts_from
from ...imaging.ranges import clamp_to_role
from ...imaging.resample import blurred

_DEPTH = 5.0  # In pixels, for a change of 1 in lightness. More catches more light, and rivals the surface's own relief.
_USUAL_RANGE = 25.0  # the pixels that a height map spans, where no normal map tells


def with_relief(material: Material, detail: Plane, amount: float, wrap: Wrap) -> dict[str, Image]:
    """Return the material's height and normal maps with the detail raised on them, or a new normal map if it has none.

    `detail` is a change of lightness, and `amount` scales its depth.
    """
    rise = blurred(detail, 0.6, wrap) * (_DEPTH * amount)
    touched, maps = (detail != 0)[..., None], {}
    if "height" in material:
        span = height_range(material["height"][..., 0], material["normal"], wrap) if "normal" in material else None
        height = material["height"] + touched * rise[..., None] / (span or _USUAL_RANGE)
        maps["height"] = height if material.depths["height"] == 32 else height.clip(0, 1)
    if "normal" in material or "height" not in material:
        old = material.get("normal", np.broadcast_to(np.array(NEUTRAL["normal"], np.float32), (*detail.shape, 3)))
        normals = old.copy()
        # Slopes add. Scaling the new one by the normal's z does that without dividing by it.
        normals[..., :2] += tilts_from(rise, wrap) * (old[..., 2:] - 0.5)
        clamp_to_role("normal", normals, 0, 1)
        maps["normal"] = np.where(touched, normals, old)
    return maps
