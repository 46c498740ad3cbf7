"""Bringing the results of Texloom 0.1 up to date, whether their file was opened or they were appended from it."""

from bpy.types import Image, Material

from ..props.result import all_results, stored_in
from .endless_material import endless_images
from .packing import EDITED, adopt, original_checksum, set_original_checksum


def upgrade_results() -> None:
    """Their images have no checksums and may share paths, and they kept no record of which regions were redone."""
    for material in all_results():
        for image in _images_of(material):
            if image.is_editable and not original_checksum(image):
                adopt(image)
                if stored_in(material).redone:
                    set_original_checksum(image, EDITED)


def _images_of(material: Material) -> list[Image]:
    stored = stored_in(material)
    return endless_images(material) if stored.is_endless() else list(stored.images().values())
