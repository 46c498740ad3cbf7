"""References to sources, and handing those sources to the worker.

A reference is `image:NAME`, `material:NAME`, an attribute or a path. Scripts may leave the prefix out.
"""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...engine.core.errors import TexloomError, did_you_mean
from ...engine.core.limits import MAX_SIDE
from ...engine.core.recipe import Recipe
from ...engine.files.naming import IMAGE_SUFFIXES, Part
from ...engine.tools import TOOLS
from ...engine.tools.endless import ENDLESS
from ..shader.tracing import Traced, require_maps, trace
from ..worker_client import Job, reads_every_format
from .attributes import named_attribute, triangles_of

PANEL_TOOLS = {**TOOLS, ENDLESS.name: ENDLESS}


def reference_to(block: Any) -> str:
    return f"{'image' if isinstance(block, bpy.types.Image) else 'material'}:{block.name}"


def datablock(reference: str) -> Any:
    """The image or material that a reference names, or None. A material wins over an image of the same name."""
    kind, _, name = reference.partition(":")
    collections: dict[str, Any] = {"material": bpy.data.materials, "image": bpy.data.images}
    if kind in collections:
        return collections[kind].get(name)
    return bpy.data.materials.get(reference) or bpy.data.images.get(reference)


def with_references(recipe: Recipe, change: Callable[[str], Any]) -> Recipe:
    """The recipe with `change` of each of its references, in its inputs and in its options."""
    if recipe.tool not in PANEL_TOOLS:
        raise TexloomError(f"The recipe uses the tool '{recipe.tool}', which this Texloom lacks. Update Texloom.")
    declared = PANEL_TOOLS[recipe.tool].options.declarations()
    for name in recipe.options.keys() - declared.keys():
        raise TexloomError(f"The recipe has the option '{name}', which this Texloom lacks. Update Texloom.")
    options = {
        name: declared[name].type.opened(value, lambda reference, _: change(reference))
        for name, value in recipe.options.items()
    }
    return replace(
        recipe, inputs={name: list(map(change, refs)) for name, refs in recipe.inputs.items()}, options=options
    )


def maps_of(material: Any) -> Traced:
    """What the nodes link, and for one of our results also the maps that have no socket to go to."""
    traced = trace(material)
    for entry in material.texloom.maps:
        if entry.image and (entry.name not in traced.parts or traced.images[entry.name] == entry.image):
            traced.parts[entry.name] = Part(entry.name, entry.image.name, normals="opengl", opaque=True)
            traced.images[entry.name] = entry.image
    return traced


class Staging:
    """Describes sources to the worker. What is not in a file is copied into the job's folder."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._copies: dict[Any, str] = {}
        self.warnings: list[str] = []

    def recipe(self, recipe: Recipe) -> dict[str, Any]:
        return asdict(with_references(recipe, self.source))

    def source(self, reference: str) -> dict[str, Any]:
        block = datablock(reference)
        if block is None and (attribute := named_attribute(reference)):
            np.save(file := self._job.folder / f"mesh{len(self._copies)}.npy", triangles_of(*attribute))
            self._copies[file] = str(file)
            return {"name": attribute[0], "triangles": str(file)}
        if block is None:
            return {"path": _existing_path(reference)}
        if isinstance(block, bpy.types.Image):
            return {"name": _stem(block.name), "image": block.name, **self._files([block])}
        if block.texloom.recipe and not block.texloom.maps:
            raise TexloomError(f"'{block.name}' is an endless material, and has no maps. Pick its sample instead.")
        traced = maps_of(block)
        require_maps(block, traced)
        self.warnings += traced.warnings
        parts = [asdict(part) for part in traced.parts.values()]
        return {"name": block.name, "parts": parts, **self._files(list(traced.images.values()))}

    def _files(self, images: list[Any]) -> dict[str, Any]:
        files = {image.name: self._file(image) for image in images}
        copies = [file for file in files.values() if file in self._copies.values()]
        return {"files": files, "copies": copies, "alpha_modes": {i.name: i.alpha_mode for i in images}}

    def _file(self, image: Any) -> str:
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
        as_file = is_stored and reads_every_format() and path.suffix.lower() in ("", *IMAGE_SUFFIXES)
        if as_file and not image.packed_file:
            return str(path)
        if image not in self._copies:
            copy = self._job.folder / f"source{len(self._copies)}{path.suffix if as_file else '.npy'}"
            copy.write_bytes(image.packed_file.data) if as_file else np.save(copy, _pixels(image))
            self._copies[image] = str(copy)
        return self._copies[image]


def _pixels(image: Any) -> Any:
    """As a file would hold them: top row first, with straight alpha if there is any transparency."""
    width, height = image.size
    if not 0 < max(width, height) <= MAX_SIDE:
        raise TexloomError(f"The image '{image.name}' is empty or beyond {MAX_SIDE} px a side. Reload it or scale it.")
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    if image.channels == 4 and (pixels[..., 3] == 1).all():
        pixels = pixels[..., :3]
    elif image.channels == 4 and image.is_float and image.alpha_mode in ("STRAIGHT", "PREMUL"):
        straightens = (pixels[..., 3:] > 0) & (not image.colorspace_settings.is_data)
        np.divide(pixels[..., :3], pixels[..., 3:], out=pixels[..., :3], where=straightens)
    return pixels[::-1] if image.is_float else (pixels[::-1] * np.float32(255) + np.float32(0.5)).astype(np.uint8)


def _existing_path(reference: str) -> str:
    path = Path(bpy.path.abspath(reference)).expanduser().absolute()
    try:
        path.stat()
    except (OSError, ValueError):
        names = [block.name for block in (*bpy.data.materials, *bpy.data.images)]
        hint = did_you_mean(reference.partition(":")[2] or reference, names)
        raise TexloomError(f"There is no image, material or file named '{reference}'. {hint}Check the name.") from None
    return str(path)


def _stem(name: str) -> str:
    """An image's name without its file suffix, or the number that Blender adds after that."""
    for suffix in IMAGE_SUFFIXES:
        if (at := name.lower().rfind(suffix)) > 0 and not name[at + len(suffix) :].strip(".0123456789"):
            return name[:at]
    return name
