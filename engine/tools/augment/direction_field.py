"""An image's direction field says which way its lines run round each pixel, and how clearly (section 3.1.2)."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Image, Pixels, Plane, Points, Stack
from ...core.errors import TexloomError
from ...core.material import Material, main_role
from ...core.wrap import Wrap
from ...imaging.colour import log_compressed
from ...imaging.geodesic import geodesic_blur, steps_between
from ...imaging.orientation import coherence, structure_tensors
from ...imaging.resample import blurred, resized, within
from .lightness import lab

_MEASURED_PIXELS = 2**21  # Tensors are measured on this many at most, where hair and grain still show.
_SMOOTHED_PIXELS = 2**17  # More follow smaller forms, in proportion to their time.
_WEAK = 0.0015 / 64  # K, for gradients per pixel. The paper's value suits Sobel's, which are 8 times as large.
# In equation 2. More stops the smoothing at weaker edges, and leaves a noisier field.
_COLOUR_WEIGHT, _ORIENTATION_WEIGHT = 3, 5
_LEAST_COLOUR_STEP, _LEAST_ANGLE_STEP = 0.01, 0.05  # An image with no edges must not make edges of its noise.
# In smoothed pixels. More gives calmer directions, and loses small forms.
_REACH, _FAR_REACH, _COHERENCE_REACH = 50, 25, 10
_FAR_SHARE = 0.15  # More calms empty areas, and overrules faint forms.
_FINAL_SIGMA = 3  # A last blur. More keeps patches from rotating abruptly, and rounds corners.


@dataclass(frozen=True)
class DirectionField:
    """This is the paper's orientation guide. All its arrays have one reduced size."""

    colours: Image
    """They are the image's CIELAB values over 100."""
    directions: Image
    """Each is a unit (x, y) vector at twice the angle of the lines, so that opposite directions are one."""
    coherence: Plane
    """It is 0 where no direction stands out, and 1 along clear lines."""

    @property
    def angles(self) -> Plane:
        """Return the angle of the lines in radians, from the x axis toward the y axis, which points down."""
        return _half_angles(self.directions)


def estimate_direction_field(image: Image, wrap: Wrap) -> DirectionField:
    """Return the direction field of a grey or sRGB image, by equations 2 to 4.

    Its structure tensors are smoothed along geodesics, which stop at edges and at changes of direction.
    """
    fine = log_compressed(lab(resized(image, within(image.shape, _MEASURED_PIXELS))))
    shape = within(fine.shape, _SMOOTHED_PIXELS)
    colours = resized(fine, shape)
    # Half of the evidence comes from the small copy, where soft forms stand out from the noise.
    tensors = resized(structure_tensors(blurred(fine, 0.6, wrap), 1, wrap), shape)
    tensors = (blurred(tensors, 1, wrap) + structure_tensors(colours, 1.5, wrap)) * (colours.shape[2] / 2)
    edges = 1 + _COLOUR_WEIGHT * _normalised(steps_between(colours), _LEAST_COLOUR_STEP)
    steps = edges + _ORIENTATION_WEIGHT * _normalised(_orientation_distances(tensors), _LEAST_ANGLE_STEP)
    # Each counts by its contrast, not by the square of that, or one bold edge would overrule the grain all round it.
    weighted = tensors / np.sqrt(tensors[..., 2:].clip(0) + _WEAK)
    near = geodesic_blur(weighted, steps, _REACH, wrap)
    # A trace of the wider surroundings gives a calm direction to what has none of its own, such as a clear sky.
    far = blurred(weighted, _FAR_REACH, wrap) + _FAR_SHARE * weighted.mean(axis=(0, 1), dtype=np.float64)
    directions = _unit(blurred(_unit(-(near + _FAR_SHARE * far)[..., :2].astype(np.float32)), _FINAL_SIGMA, wrap))
    raw_coherence = coherence(blurred(tensors, 2, wrap), 8 * _WEAK)[..., None]
    return DirectionField(
        colours, directions, geodesic_blur(raw_coherence, edges, _COHERENCE_REACH, wrap)[..., 0].clip(0, 1)
    )


def with_flow_map(field: DirectionField, flow: Material) -> DirectionField:
    """Return the field with a flow map's directions taking over, as far as its vectors are long and opaque."""
    values = flow[main_role(flow)]
    if values.shape[2] < 2:
        raise TexloomError("The flow map is grey. Give one whose red points right and whose green points up.")
    right, down = 2 * values[..., 0].clip(0, 1) - 1, 1 - 2 * values[..., 1].clip(0, 1)
    # An 8-bit mid grey is not quite zero, and a long vector need not be of full length.
    weight = (4 * np.hypot(right, down) - 0.1).clip(0, 1)[..., None] * flow.get("alpha", np.float32(1))
    doubled = _unit(np.stack([right * right - down * down, 2 * right * down], axis=2)) * weight
    doubled, weight = (resized(each, field.coherence.shape) for each in (doubled, weight))
    directions = _unit(doubled + (1 - weight) * field.directions)
    return DirectionField(field.colours, directions, np.maximum(field.coherence, weight[..., 0]))


def guide_maps(field: DirectionField, shape: tuple[int, int], wrap: Wrap) -> dict[str, Pixels]:
    """Return the maps "flow" and "coherence" at this shape. The first can be edited and given back as a flow map."""
    angles = _half_angles(resized(field.directions, shape, wrap))
    flow = 0.5 + 0.5 * np.stack([np.cos(angles), -np.sin(angles), np.zeros_like(angles)], axis=2)
    return {"flow": flow, "coherence": resized(field.coherence, shape, wrap)}


def _orientation_distances(tensors: Image) -> Stack:
    """Return `(2, height, width)`: equation 3's distance from each pixel to the one above it and the one to its left.

    |sin Δθ| is half of the chord between the unit vectors at the doubled angles.
    """
    coherences = coherence(tensors, _WEAK)
    weakest = np.stack([np.minimum(coherences, np.roll(coherences, 1, axis)) for axis in (0, 1)])
    return steps_between(_unit(tensors[..., :2])) / 2 * weakest


def _normalised(distances: Stack, least: float) -> Stack:
    """Return `(2, height, width)` distances over their 95th percentile, or over `least` if that is greater."""
    return distances / max(float(np.percentile(distances, 95)), least)


def _unit(vectors: Points) -> Points:
    """Return the vectors at unit length. Those of length zero stay so."""
    return vectors / (np.hypot(vectors[..., :1], vectors[..., 1:]) + np.float32(1e-20))


def _half_angles(doubled: Points) -> Plane:
    """Return half of each (x, y) vector's angle, in radians."""
    return np.arctan2(doubled[..., 1], doubled[..., 0]) / 2
