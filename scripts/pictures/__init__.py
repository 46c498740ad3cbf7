"""What the manual's pictures share. Each other module here draws those of one page, with a `draw()`."""

from collections.abc import Mapping

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from project import ROOT

import texloom

_GAP, _CAPTION = 8, 30


def save(name: str, *rows: Mapping[str, texloom.Material | np.ndarray]) -> None:
    """Write docs/pictures/NAME.jpg: rows of captioned images, each at its own size, on white."""
    panels = [[(caption, _image(picture)) for caption, picture in row.items()] for row in rows]
    heights = [max(image.height for _, image in row) + _CAPTION for row in panels]
    width = max(sum(image.width + _GAP for _, image in row) for row in panels) - _GAP
    page = Image.new("RGB", (width, sum(heights)), "white")
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(16)
    for index, row in enumerate(panels):
        left, top = 0, sum(heights[:index])
        for caption, image in row:
            page.paste(image, (left, top), image)
            pen.text((left + 2, top + image.height + 4), caption, "black", font)
            left += image.width + _GAP
    page.save(ROOT / "docs" / "pictures" / f"{name}.jpg", quality=86)


def _image(picture: texloom.Material | np.ndarray) -> Image.Image:
    material = picture if isinstance(picture, texloom.Material) else texloom.Material(picture)
    rgba = np.ones((*material.shape, 4), np.float32)
    rgba[..., :3], rgba[..., 3:] = material["color"], material.get("alpha", 1)
    return Image.fromarray(np.rint(rgba.clip(0, 1) * 255).astype(np.uint8))
