"""Taking an artist's images apart into maps, and putting a result together again in the same form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Image
from ..core.material import COLOUR_ROLES, NEUTRAL, SCALAR_ROLES, Depth, Material
from ..files.assembly import assembled
from ..files.decoding import Decoded, scaled
from ..files.encoding import stored_pixels
from ..files.recognising import has_x_in_alpha
from ..files.vocabulary import ALPHA, Part
from ..imaging.normals import flipped_green, is_directx
from ..imaging.srgb import to_linear
from .staged import ImageFile, MaterialSource

_GREEN = 1  # It stands for the brightness of an image in colour that feeds a single value.


@dataclass(frozen=True)
class ImageLayout:
    """Which map lies in each channel of one of the artist's images."""

    file: ImageFile
    parts: Sequence[Part]
    """The parts that the nodes use."""
    all_parts: Sequence[Part]
    """The same, and one for every channel that they leave."""
    channels: int
    premultiplied: bool

    def joined(self, result: Material) -> Image:
        """Return the result's version of this image, as a file stores its pixels."""
        depth: Depth = max(result.depths[part.role] for part in self.all_parts)
        colours = 1 if self.channels < 3 else 3
        pixels = np.ones((*result.shape, self.channels), np.float32)
        for part in sorted(self.all_parts, key=lambda part: part.channel is not None):
            values = flipped_green(result[part.role]) if part.normals == "directx" else result[part.role]
            values = 1 - values if part.invert else values
            values = to_linear(values) if depth == 32 and part.role in COLOUR_ROLES else values
            first = 0 if part.channel is None else _index(part.channel, colours)
            pixels[..., first : colours if part.channel is None else first + 1] = values
        if self.premultiplied:
            pixels[..., :colours] *= pixels[..., colours:]
        return stored_pixels(Material({"image": pixels}), "image", depth, with_alpha=False)


class MaterialOfImages(Material):
    """A material that remembers the layout of each image that it was taken from."""

    def __init__(self, maps: Material, layouts: Sequence[ImageLayout]) -> None:
        super().__init__(maps, maps.depths, maps.name, notes=maps.notes, files=maps.files)
        self.layouts = layouts


def taken_apart(source: MaterialSource, images: Mapping[str, Decoded], normals: str) -> MaterialOfImages:
    """Return a material in which every channel of every image is part of a map, so that all of them move in step."""
    taken, layouts = {part.role for part in source.parts}, []
    for label, image in images.items():
        parts = [_checked(part, image, normals, taken) for part in source.parts if part.file == label]
        whole = _with_every_channel(parts, image, taken)
        is_premultiplied = image.premultiplied and image.alpha is not None and whole[0].role in COLOUR_ROLES
        channels = image.pixels.shape[2]
        layouts.append(ImageLayout(source.files[label], parts, whole, channels, is_premultiplied))
    parts = [part for layout in layouts for part in layout.all_parts]
    return MaterialOfImages(assembled(parts, images, source.name), layouts)


def _checked(part: Part, image: Decoded, normals: str, taken: set[str]) -> Part:
    """Return the part as it can be read and then written back. An unusual normal map becomes plain data."""
    if part.role == "normal" and (image.pixels.shape[2] < 3 or has_x_in_alpha(image)):
        return Part(_free_role(taken), part.file)
    if part.role == "normal" and normals != "auto":
        return replace(part, normals=normals)
    if part.role == "normal" and part.normals == "auto":
        direction = "directx" if is_directx(scaled(image.pixels[..., :3])) else "opengl"
        return replace(part, normals=direction, remark="judged by its data")
    if part.role in SCALAR_ROLES and part.channel is None and not image.is_grey:
        return replace(part, channel=_GREEN)
    return part


def _with_every_channel(parts: Sequence[Part], image: Decoded, taken: set[str]) -> list[Part]:
    """Return the parts of one image, and a new one for each channel that they leave, but for an opaque alpha."""
    colours, file = 1 if image.pixels.shape[2] < 3 else 3, parts[0].file
    whole = [replace(part, opaque=True) for part in parts if part.channel != ALPHA or image.alpha is not None]
    covered = {_index(part.channel, colours) for part in whole if part.channel is not None}
    for part in (part for part in whole if part.channel is None):
        covered |= set(range(colours if part.has_z else 2))
    whole += [Part(_free_role(taken), file, channel) for channel in range(colours) if channel not in covered]
    if image.alpha is not None and colours not in covered:
        is_transparency = any(part.role == "color" and not part.opaque for part in parts) and "alpha" not in taken
        if scaled(image.alpha.min()) < 1:
            whole.append(Part("alpha" if is_transparency else _free_role(taken), file, ALPHA))
    return whole


def _index(channel: int, colours: int) -> int:
    """Return where red, green, blue or alpha lies in an image of one or three `colours`."""
    return colours if channel == ALPHA else min(channel, colours - 1)


def _free_role(taken: set[str]) -> str:
    """Return the first role such as "channel1" that is not `taken`, and add it to those."""
    role = next(name for number in range(1, len(taken) + 2) if (name := f"channel{number}") not in {*taken, *NEUTRAL})
    taken.add(role)
    return role
