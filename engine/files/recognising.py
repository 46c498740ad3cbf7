"""Telling a map's role from its pixels, where names say too little or the wrong thing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.arrays import Image, Pixels
from ..core.errors import warn
from ..core.material import NEUTRAL
from ..imaging.components import subsampled
from ..imaging.normals import curl_agreement, lacks_z, looks_like_normals, tilts_of, with_z
from ..imaging.resample import analysed_shape, resized
from .decoding import Decoded, scaled
from .vocabulary import ALPHA, Part, meaning

_BY_PIXELS = "judged by its pixels"
_LEAST_CHROMA = 0.01  # Less takes a grey map's JPEG noise for colour, and more misses the colour of concrete.
_LEAST_AGREEMENT = 0.7  # Of a height's slopes with the normals. Less finds more heights, and takes occlusion for one.
_LEAST_INTEGRABILITY = 0.25  # Less finds more normal maps with other data in blue, and takes photos for them.


def looks_as_named(image: Decoded, part: Part) -> bool:
    """Return whether pixels look like the data map that their name suggests."""
    if part.role == "normal":
        some = _sampled_pixels(image)
        return looks_like_normals(some) or has_x_in_alpha(image) or _is_a_surface_without_z(image)
    return part.role in ("height", "roughness", "metallic", "ao") and image.is_grey and not part.invert


def has_x_in_alpha(image: Decoded) -> bool:
    """Return whether a normal map is laid out for DXT5, which leaves red white."""
    pixels = image.pixels
    return pixels.shape[2] == 4 and bool(scaled(pixels[..., 0].min()) > 0.98) and _varies(pixels[..., ALPHA])


def could_be_a_set(images: Sequence[Decoded]) -> bool:
    """Return whether pictures of one aspect are one normal map, at most one in colour, and otherwise grey."""
    normals = [image for image in images if _is_plainly_normals(image)]
    others = (image for image in images if all(image is not normal for normal in normals))
    aspects = [image.pixels.shape[0] / image.pixels.shape[1] for image in images]
    return len(normals) == 1 and sum(map(_is_colourful, others)) <= 1 and max(aspects) < 1.02 * min(aspects)


def with_missing_roles(parts: Sequence[Part], images: Mapping[str, Decoded]) -> list[Part]:
    """Return the parts, with unknown maps in place of a missing normal, colour or height that they resemble."""
    by_role = {part.role: part for part in parts}
    unknown = [part for part in parts if part.role not in NEUTRAL and not meaning(part.role.replace("_", ""))]
    assumed = []

    def assume(role: str, candidates: Sequence[Part]) -> None:
        if role not in by_role and len(candidates) == 1:
            unknown.remove(part := by_role.pop(candidates[0].role))
            by_role[role] = replace(part, role=role, remark=_BY_PIXELS)
            assumed.append(f"'{Path(part.file).name}' for the {role}")

    assume("normal", [part for part in unknown if _is_plainly_normals(images[part.file])])
    assume("color", [part for part in unknown if _is_colourful(images[part.file])])
    if normal := by_role.get("normal"):
        fits = {part: _fit_as_height(images[part.file], images[normal.file]) for part in unknown}
        assume("height", [part for part in unknown if fits[part] == max(fits.values()) > _LEAST_AGREEMENT])
    if assumed:
        warn(f"Not every name tells its map's role. By their pixels, Texloom took {', and '.join(assumed)}.")
    return list(by_role.values())


def with_spare_channels(parts: Sequence[Part], images: Mapping[str, Decoded]) -> list[Part]:
    """Return the parts, and one more for any unclaimed data in an alpha channel or in a normal map's blue."""
    found = [part for part in parts if not _is_absent(part, parts, images[part.file])]
    claimed = {(part.file, part.channel) for part in found}
    colour = next((images[part.file] for part in found if part.role == "color"), None)
    for file, part in {part.file: part for part in reversed(parts)}.items():
        for channel in _spare_channels(part, images[file], colour):
            if (file, channel) not in claimed:
                roles = {each.role for each in found}
                names = (f"extra{n}" if n > 1 else "extra" for n in range(1, len(roles) + 2))
                found.append(Part(next(name for name in names if name not in roles), file, channel))
    return found


def _is_absent(part: Part, parts: Sequence[Part], image: Decoded) -> bool:
    """Return whether a name promises a second map in the alpha of a colour or normal map that has no alpha."""
    beside_a_whole_map = any(other.file == part.file and other.channel is None for other in parts)
    return part.channel == ALPHA and image.alpha is None and beside_a_whole_map


def _spare_channels(part: Part, image: Decoded, colour: Decoded | None) -> list[int]:
    """Return the channels of a part's image that vary, and are neither a normal's z nor the `colour`'s transparency."""
    if part.role == "normal" and (image.pixels.shape[2] < 3 or has_x_in_alpha(image)):
        return []
    spare = []
    if part.role == "normal" and lacks_z(_sampled_pixels(image)) and _varies(image.pixels[..., 2]):
        spare.append(2)
    if (alpha := image.alpha) is None or not _varies(alpha):
        return spare
    # The maps of a cut-out often all carry its transparency.
    is_transparency = colour and not colour.unused_alpha and np.array_equal(colour.alpha, alpha)  # type: ignore[arg-type]
    is_padding = part.role == "color" and image.unused_alpha
    return spare if is_transparency or is_padding else [*spare, ALPHA]


def _is_a_surface_without_z(image: Decoded) -> bool:
    """Return whether red and green are a surface's slopes, and blue is not its z.

    Any colour noise has its red and green about the middle, but only slopes have no curl.
    """
    if image.pixels.shape[2] < 3 or not lacks_z(values := scaled(image.pixels)):
        return False
    return not _varies(image.pixels[..., 2]) or abs(curl_agreement(with_z(values))) > _LEAST_INTEGRABILITY


def _is_plainly_normals(image: Decoded) -> bool:
    """Return whether an unnamed image is a normal map. A pale or bluish colour can have unit length too."""
    values = _sampled_pixels(image)
    return looks_like_normals(values) and bool(np.abs(values[..., :2].mean(axis=(0, 1)) - 0.5).max() < 0.1)


def _varies(channel: Pixels) -> bool:
    """Return whether a channel varies by more than compression makes of one value."""
    return bool(scaled(channel.max()) - scaled(channel.min()) > 0.02)


def _sampled_pixels(image: Decoded) -> Image:
    """Return float pixels from all over the image, as an image of one row."""
    return scaled(subsampled(image.pixels.reshape(-1, image.pixels.shape[2])))[None]


def _is_colourful(image: Decoded) -> bool:
    """Return whether an image has more chroma than the JPEG noise of a grey one."""
    values = np.nan_to_num(_sampled_pixels(image)[..., :3])
    return values.shape[2] == 3 and bool(np.ptp(values, axis=2).mean() > _LEAST_CHROMA)


def _fit_as_height(image: Decoded, normals: Decoded) -> float:
    """Return how well a grey image's slopes correlate with a normal map's, or 0 for one in colour.

    Only horizontal slopes count, since they do not depend on the direction of green.
    """
    if normals.pixels.shape[2] < 3 or _is_colourful(image):
        return 0.0
    shape = analysed_shape(normals.pixels.shape)
    height, vectors = (resized(np.nan_to_num(scaled(each.pixels)), shape) for each in (image, normals))
    ours, theirs = height[:, :-2, 0] - height[:, 2:, 0], tilts_of(vectors[..., :3])[:, 1:-1, 0]
    shared, energy = np.sum(ours * theirs, dtype=np.float64), np.sum(ours**2) * np.sum(theirs**2)
    return float(shared / (np.sqrt(energy) + 1e-30))
