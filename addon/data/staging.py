"""Describing sources to the worker. What is not in a file is copied into the job's folder."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image, Material

from ...engine.core.arrays import Values
from ...engine.core.errors import TexloomError, did_you_mean
from ...engine.core.option_types import Length
from ...engine.core.recipe import Recipe
from ...engine.files.naming import IMAGE_SUFFIXES
from ...engine.files.vocabulary import Part
from ...engine.tools import TOOLS
from ...engine.worker.handover import FIRST_TILE
from ...engine.worker.staged import (
    ImageFile,
    ImageSource,
    MaterialSource,
    MeshSource,
    PathSource,
    StagedMesh,
    StagedRecipe,
    StagedSource,
)
from ..props.files import FileReference
from ..props.painting import canvas_of
from ..props.references import datablock, mesh_attribute, with_references
from ..props.result import Reading, stored_in
from ..shader.channels import images_of, parts_for_a_copy
from ..shader.principled import new_material, wire_images
from ..shader.tracing import SourceNodes, TracedMaterial, maps_of
from ..stubs import packed_bytes, required
from ..worker_client import reads_every_format
from .attributes import triangles_of
from .baking import baked, can_bake
from .canvases import paint_alone
from .colour_spaces import float_space, is_data, space_of
from .packing import has_our_path, packed_suffix, stored_files
from .pixels import file_pixels, raw_pixels
from .shader_values import (
    DEFAULTS,
    as_stored,
    constants_of,
    has_usual_colours,
    other_values,
    roles_to_bake,
    unused_roles,
    what_is_lost,
)
from .surfaces import Target, annotation_strokes, shown_faces


def usual_reading(recipe: Recipe) -> Reading:
    """A tool that changes one thing hands back a copy of it. One that mixes several needs their values."""
    tool = TOOLS[recipe.tool]
    sources = recipe.inputs.get(tool.inputs[0].name, []) if tool.copies_source else []
    return Reading.IMAGES if len(sources) == 1 and not _further_samples(recipe) else Reading.VALUES


def _further_samples(recipe: Recipe) -> list[str]:
    names = TOOLS[recipe.tool].sample_options
    return [reference for name in names if (reference := recipe.options.get(name))]


class Staging:
    def __init__(self, folder: Path) -> None:
        self._folder, self._file_numbers = folder, count()
        self._files: dict[tuple[Image, int], ImageFile] = {}
        self._first_values: dict[str, list[float]] = {}
        self.warnings: list[str] = []

    def recipe(
        self, recipe: Recipe, reading: Reading | None = None, targets: Sequence[Target] = (), uv_map: str = ""
    ) -> StagedRecipe:
        """A tool that works on a mesh gets the `targets`, laid out by this `uv_map`."""
        tool, reading = TOOLS[recipe.tool], usual_reading(recipe) if reading is None else reading
        recipe, mesh = self._with_mesh(recipe, targets, uv_map) if tool.on_mesh else (recipe, None)
        sources: dict[str, StagedSource] = {}
        inputs = [each for wanted in tool.inputs for each in recipe.inputs.get(wanted.name, ())]
        inputs += _further_samples(recipe)
        for reference in inputs[:1] if reading == Reading.IMAGES else inputs:
            sources[reference] = sources.get(reference) or self.source(reference, reading)

        def stage(reference: str) -> str:
            sources[reference] = sources.get(reference) or self.source(reference)
            return reference

        return StagedRecipe(with_references(recipe, stage), sources, mesh)

    def source(self, reference: str, reading: Reading = Reading.LINKS) -> StagedSource:
        block = datablock(reference)
        if isinstance(block, Image) and canvas_of(block).is_soft and (paint := paint_alone(block)) is not None:
            pixels = np.rint(paint[::-1] * 255).astype(np.uint8)
            return ImageSource(block.name, block.name, ImageFile(self._saved(pixels), "NONE", is_copy=True))
        if isinstance(block, Image):
            is_converted = reading == Reading.VALUES and not (is_data(block) or has_usual_colours(block))
            return self._converted(block) if is_converted and can_bake() else self.image(block)
        if isinstance(block, Material):
            return self.material(block, reading)
        if attribute := mesh_attribute(reference):
            return MeshSource(attribute.name, self._saved(triangles_of(attribute)))
        file = FileReference.parse(reference)
        return PathSource(_existing_path(file), file.whole_set, file.roles)

    def material(self, material: Material, reading: Reading, tile: int = 0) -> MaterialSource:
        """`tile` picks one from UDIM images."""
        if stored_in(material).is_endless():
            raise TexloomError(f"'{material.name}' is an endless material, and has no maps. Pick its sample instead.")
        traced = maps_of(material)
        if not (traced.parts or traced.textures):
            raise TexloomError(
                f"The material '{material.name}' has no image textures linked to its shader. "
                "Link one, or pick an image or a folder."
            )
        images = images_of(traced)
        parts = (
            parts_for_a_copy(traced) if reading == Reading.IMAGES or not traced.parts else list(traced.parts.values())
        )
        files = {part.file: self.file(images[part.file], tile) for part in parts}
        source = MaterialSource(material.name, parts, files, keeps_images=reading == Reading.IMAGES)
        return self._with_values(source, material, traced, tile) if reading == Reading.VALUES else source

    def result(self, material: Material) -> MaterialSource:
        """A result's own images, whatever has become of its nodes."""
        stored = stored_in(material)
        files = {image.name_full: self.file(image) for image in stored.images().values()}
        return MaterialSource("the result", stored.parts(), files, keeps_images=True)

    def image(self, image: Image) -> ImageSource:
        return ImageSource(_stem(image.name), image.name, self.file(image))

    def file(self, image: Image, tile: int = 0) -> ImageFile:
        if (image, tile) not in self._files:
            self._files[image, tile] = self._own_file_or_copy(image, tile)
        return self._files[image, tile]

    def _with_mesh(self, recipe: Recipe, targets: Sequence[Target], uv_map: str) -> tuple[Recipe, StagedMesh]:
        """The engine takes metres. A factor that is painted on the mesh travels with it."""
        context, factor = bpy.context, recipe.options.get("factor")
        metres = required(context.scene).unit_settings.scale_length
        attribute = mesh_attribute(factor) if isinstance(factor, str) and not datablock(factor) else None
        shown = shown_faces(context, targets, uv_map, attribute.name if attribute else "")
        strokes = annotation_strokes(context, shown.corners) if len(shown.corners) else []
        declared = TOOLS[recipe.tool].options.declarations()
        lengths = {
            name: metres * value for name, value in recipe.options.items() if isinstance(declared[name].type, Length)
        }
        mesh = StagedMesh(
            targets[0].owner.name,
            self._saved(metres * shown.corners),
            self._saved(shown.uvs),
            self._saved(shown.weights) if attribute else None,
            [self._saved(metres * stroke) for stroke in strokes],
            self._saved(shown.normals),
        )
        return recipe.with_options(**lengths, **{"factor": 0} if attribute else {}), mesh

    def _with_values(
        self, source: MaterialSource, material: Material, traced: TracedMaterial, tile: int
    ) -> MaterialSource:
        constants, roles, lost = constants_of(traced), roles_to_bake(traced), what_is_lost(traced)
        values = other_values(traced)
        self._first_values = self._first_values or values
        lost += [f"its own {name}" for name, value in values.items() if self._first_values.get(name, value) != value]
        if roles and not can_bake():
            roles, lost = [], [*lost, "what its nodes do to the images, which needs the Cycles add-on"]
        if lost:
            self.warnings.append(f"Maps cannot keep all of '{material.name}'. Left out: {', '.join(lost)}.")
        # A socket gets a normal map as it is, even if that is the wrong way up.
        is_directx = getattr(traced.nodes.normal_map, "convention", "") == "DIRECTX"
        unused = unused_roles(traced, roles)
        parts = [
            replace(part, normals="directx" if is_directx else "opengl")
            for part in source.parts
            if part.role not in roles and part.role not in unused
        ]
        files, images = {part.file: source.files[part.file] for part in parts}, images_of(traced).values()
        width, height = max((tuple(image.size) for image in images), key=math.prod)
        offset = divmod(max(tile - FIRST_TILE, 0), 10)[::-1]
        for role in roles:
            pixels = baked(material, role, (width, height), offset)
            if role not in DEFAULTS or np.abs(pixels - DEFAULTS[role]).max() > 1 / 512:
                stored = as_stored(pixels, role, is_deep=any(image.is_float for image in images))
                files[label := f"{role}, as the nodes give it"] = ImageFile(self._saved(stored), "NONE", is_copy=True)
                parts.append(Part(role, label, normals="opengl", opaque=True))
        return replace(source, parts=parts, files=files, constants=constants)

    def _converted(self, image: Image) -> ImageSource:
        """Only a render applies a colour space to an image of 8 bits."""
        self.file(image)  # This checks it.
        material = new_material("Texloom bake")
        try:
            wire_images(required(material.node_tree), {"color": image}, True, SourceNodes(), has_uvs=True)
            pixels = as_stored(baked(material, "color", (image.size[0], image.size[1])), "color", image.is_float)
        finally:
            bpy.data.materials.remove(material)
        if image.channels == 4 and (alpha := raw_pixels(image)[::-1, :, 3:]).min() < 1:
            top = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1
            pixels = np.dstack([pixels, (np.rint(alpha * top) if top > 1 else alpha).astype(pixels.dtype)])
        return ImageSource(_stem(image.name), image.name, ImageFile(self._saved(pixels), "STRAIGHT", is_copy=True))

    def _own_file_or_copy(self, image: Image, tile: int) -> ImageFile:
        """The image's own file where it has one, which keeps its depth and needs no copy."""
        like = ImageFile(Path(), image.alpha_mode, True, has_our_path(image), space_of(image), image.session_uid)
        if image.source == "TILED" and tile:
            return replace(like, path=self._tile(image, tile))
        if image.source not in ("FILE", "GENERATED"):
            raise TexloomError(f"'{image.name}' is a UDIM set, movie or render. Save one image of it, and pick that.")
        is_stored = image.source == "FILE" and not image.is_dirty
        path = Path(bpy.path.abspath(image.filepath_raw, library=image.library))
        if is_stored and not image.packed_file and not path.is_file():
            raise _missing(image, path)
        if not (is_stored and reads_every_format() and path.suffix.lower() in ("", *IMAGE_SUFFIXES)):
            like = replace(like, path=self._saved(file_pixels(image)))
            if not image.is_float or is_data(image):
                return like
            return replace(
                like, space=float_space(), alpha_mode="STRAIGHT" if like.alpha_mode == "PREMUL" else like.alpha_mode
            )
        if image.packed_file:
            (copy := self._new_file(packed_suffix(image))).write_bytes(packed_bytes(image))
            return replace(like, path=copy)
        return replace(like, path=path, is_copy=False)

    def _tile(self, image: Image, tile: int) -> Path:
        contents = dict(zip(sorted(each.number for each in image.tiles), stored_files(image), strict=False))
        if tile not in contents:
            raise _missing(image, Path(image.filepath_raw.replace("<UDIM>", str(tile))))
        suffix = packed_suffix(image) if image.packed_file else Path(image.filepath_raw).suffix
        (copy := self._new_file(suffix)).write_bytes(contents[tile])
        return copy

    def _saved(self, values: Values) -> Path:
        """Save an array in the job's folder, and return the file."""
        np.save(file := self._new_file(".npy"), values)
        return file

    def _new_file(self, suffix: str) -> Path:
        return self._folder / f"source{next(self._file_numbers)}{suffix}"


def _missing(image: Image, path: Path) -> TexloomError:
    return TexloomError(
        f"The file of the image '{image.name}' is missing: '{path}'. "
        "Find it with File > External Data > Find Missing Files."
    )


def _existing_path(file: FileReference) -> Path:
    path, reference = file.path, file.written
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
