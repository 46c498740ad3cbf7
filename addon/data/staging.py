"""Describing sources to the worker. What is not in a file is copied into the job's folder."""

from itertools import count
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image, Material

from ...engine.core.errors import TexloomError, did_you_mean
from ...engine.core.recipe import Recipe
from ...engine.files.naming import IMAGE_SUFFIXES
from ...engine.worker.handover import (
    ImageFile,
    ImageSource,
    MaterialSource,
    MeshSource,
    PathSource,
    StagedRecipe,
    StagedSource,
)
from ..props.references import datablock, mesh_attribute, with_references
from ..props.result import stored_in
from ..shader.tracing import maps_of
from ..stubs import packed_bytes
from ..worker_client import reads_every_format
from .attributes import triangles_of
from .packing import has_our_path, packed_suffix
from .pixels import file_pixels


class Staging:
    def __init__(self, folder: Path) -> None:
        self._folder, self._file_numbers = folder, count()
        self._files: dict[Image, ImageFile] = {}
        self.warnings: list[str] = []

    def recipe(self, recipe: Recipe) -> StagedRecipe:
        sources: dict[str, StagedSource] = {}

        def stage(reference: str) -> str:
            sources[reference] = self.source(reference)
            return reference

        return StagedRecipe(with_references(recipe, stage), sources)

    def material(self, material: Material) -> MaterialSource:
        if stored_in(material).is_endless():
            raise TexloomError(f"'{material.name}' is an endless material, and has no maps. Pick its sample instead.")
        traced = maps_of(material)
        if not traced.parts:
            raise TexloomError(
                f"The material '{material.name}' has no image textures linked to its shader. "
                "Link one, or pick an image or a folder."
            )
        self.warnings += traced.warnings
        files = {image.name: self.file(image) for image in traced.images.values()}
        return MaterialSource(material.name, list(traced.parts.values()), files)

    def image(self, image: Image) -> ImageSource:
        return ImageSource(_stem(image.name), image.name, self.file(image))

    def source(self, reference: str) -> StagedSource:
        block = datablock(reference)
        if isinstance(block, Image):
            return self.image(block)
        if isinstance(block, Material):
            return self.material(block)
        if attribute := mesh_attribute(reference):
            np.save(file := self._new_file(".npy"), triangles_of(attribute))
            return MeshSource(attribute.name, file)
        return PathSource(_existing_path(reference))

    def file(self, image: Image) -> ImageFile:
        if image not in self._files:
            self._files[image] = self._own_file_or_copy(image)
        return self._files[image]

    def _own_file_or_copy(self, image: Image) -> ImageFile:
        """The image's own file where it has one, so that it reads exactly as on the command line."""
        if image.source not in ("FILE", "GENERATED"):
            raise TexloomError(f"'{image.name}' is a UDIM set, movie or render. Save one image of it, and pick that.")
        is_stored = image.source == "FILE" and not image.is_dirty
        path = Path(bpy.path.abspath(image.filepath_raw, library=image.library))
        if is_stored and not image.packed_file and not path.is_file():
            raise TexloomError(
                f"The file of the image '{image.name}' is missing: '{path}'. "
                "Find it with File > External Data > Find Missing Files."
            )
        if not (is_stored and reads_every_format() and path.suffix.lower() in ("", *IMAGE_SUFFIXES)):
            np.save(copy := self._new_file(".npy"), file_pixels(image))
        elif image.packed_file:
            (copy := self._new_file(packed_suffix(image))).write_bytes(packed_bytes(image))
        else:
            return ImageFile(path, image.alpha_mode, is_copy=False, is_packed_by_us=has_our_path(image))
        return ImageFile(copy, image.alpha_mode, is_copy=True, is_packed_by_us=has_our_path(image))

    def _new_file(self, suffix: str) -> Path:
        return self._folder / f"source{next(self._file_numbers)}{suffix}"


def _existing_path(reference: str) -> Path:
    path = Path(bpy.path.abspath(reference)).expanduser().absolute()
    try:
        path.stat()
    except (OSError, ValueError):
        names = [block.name for block in (*bpy.data.materials, *bpy.data.images)]
        hint = did_you_mean(reference.partition(":")[2] or reference, names)
        raise TexloomError(f"There is no image, material or file named '{reference}'. {hint}Check the name.") from None
    return path


def _stem(name: str) -> str:
    """An image's name without its file suffix, or the number that Blender adds after that."""
    for suffix in IMAGE_SUFFIXES:
        if (at := name.lower().rfind(suffix)) > 0 and not name[at + len(suffix) :].strip(".0123456789"):
            return name[:at]
    return name
