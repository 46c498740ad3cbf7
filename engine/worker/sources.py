"""Opening the sources that Blender has staged."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, assert_never, cast

import numpy as np

from ..core.arrays import Image
from ..core.errors import TexloomError
from ..core.material import Material
from ..core.mesh import Mesh
from ..core.option_types import Opener
from ..core.options import Options
from ..core.tool import Input, Tool
from ..files.assembly import raw_data
from ..files.decoding import Decoded, decode, of_pixels
from ..files.reading import open_input, open_picture, read_as_told, read_image, read_set
from .image_layouts import taken_apart
from .meshes import drawn_in_uv_space
from .staged import ImageFile, ImageSource, MaterialSource, MeshSource, PathSource, StagedRecipe, StagedSource

# Keeping more spares a preview or a new seed the decoding, and holds memory that the next job may need.
_KEPT_INPUTS, _KEPT_BYTES = 4, 2**30
_ONE_SOURCE = Input("source", "Source", "")
_recent: dict[str, list[Material]] = {}


def open_recipe(tool: Tool, staged: StagedRecipe) -> tuple[dict[str, list[Material]], Options]:
    """Return the tool's inputs by name, and its checked options, with all their pictures read."""
    options = tool.options.gather(staged.recipe.options, picture_opener(staged))
    inputs = {wanted.name: open_staged_input(staged, wanted) for wanted in tool.inputs}
    if not tool.mixes_inputs:
        return inputs, options
    further = {name: material for name in tool.sample_options if (material := getattr(options, name))}
    references = [each for wanted in tool.inputs for each in staged.recipe.inputs.get(wanted.name, ())]
    references += [staged.recipe.options[name] for name in further]
    materials = [*chain(*inputs.values()), *further.values()]
    completed = iter(_with_constants([staged.sources[each] for each in references], materials))
    inputs = {name: [next(completed) for _ in group] for name, group in inputs.items()}
    return inputs, replace(options, **cast(Any, dict(zip(further, completed, strict=True))))


def notes_on(sources: Iterable[Material]) -> list[str]:
    """Return which file was read as which map. A lone image has nothing to tell, unless it is a normal map."""
    return [note for source in sources if len(source.notes) > 1 or "normal" in source for note in source.notes]


def open_staged_input(staged: StagedRecipe, wanted: Input) -> list[Material]:
    """Return the materials for one of the tool's inputs."""
    references = staged.recipe.inputs.get(wanted.name, [])
    return _open_cached(wanted, [staged.sources[reference] for reference in references], staged.recipe.normals)


def open_staged_mesh(staged: StagedRecipe) -> Mesh | None:
    """Return the recipe's mesh, or None if it has none."""
    if not (mesh := staged.mesh):
        return None
    weights = np.load(mesh.weights) if mesh.weights else None
    corners, uvs, normals, *strokes = map(np.load, (mesh.corners, mesh.uvs, mesh.normals, *mesh.strokes))
    return Mesh(corners, uvs, mesh.name, weights, strokes, normals)


def _with_constants(sources: Sequence[StagedSource], materials: Sequence[Material]) -> list[Material]:
    """Return the materials with a flat map for each shader value, where another has a map or another value."""
    if len(sources) != len(materials):  # A folder stood for many.
        return list(materials)
    constants = [source.constants if isinstance(source, MaterialSource) else {} for source in sources]

    def completed(material: Material, own: Mapping[str, Sequence[float]]) -> Material:
        """Return one material with the maps that its `own` constants need to become."""
        differing = {
            role: np.full((*material.shape, len(values)), values, np.float32)
            for role, values in own.items()
            if role not in material
            and any(
                role in other or theirs.get(role, values) != values
                for other, theirs in zip(materials, constants, strict=True)
            )
        }
        depths = {role: 32 if values.max() > 1 else 8 for role, values in differing.items()}
        maps = Material({**material, **differing}, {**material.depths, **depths}, material.name, notes=material.notes)  # type: ignore[dict-item]
        return maps if differing else material

    return list(map(completed, materials, constants))


def colour_space_of(source: StagedSource) -> str:
    """Return Blender's name for the colour space of a source's colour, or "" if it is no image of Blender's."""
    match source:
        case ImageSource():
            return source.file.space
        case MaterialSource():
            return next((source.files[part.file].space for part in source.parts if part.role == "color"), "")
    return ""


def open_source(source: StagedSource) -> Material:
    """Return the material of one source."""
    return _open_cached(_ONE_SOURCE, [source], "auto")[0]


def picture_opener(staged: StagedRecipe) -> Opener:
    """Return the function that opens the references among a recipe's options."""
    return lambda reference, data: open_option(staged.sources[reference], data)


def open_option(source: StagedSource, data: bool) -> Material:
    """Return the picture of an option. A lone image of `data` gets no colour conversion."""
    if isinstance(source, PathSource) and (data or not (source.whole_set or source.roles)):
        return open_picture(source.path, data)
    if isinstance(source, ImageSource) and data:
        return raw_data(_decode({source.label: source.file}, source.label), source.label, source.name)
    return open_source(source)


def _open_cached(wanted: Input, sources: Sequence[StagedSource], normals: str) -> list[Material]:
    """Return the sources' materials, from among the last few inputs if their content has not changed."""
    key = repr((wanted.family, normals, [_stamp(source) for source in sources]))
    materials = _recent.pop(key, None) or [each for source in sources for each in _open(wanted, source, normals)]
    _recent[key] = materials
    while len(_recent) > _KEPT_INPUTS or _recent_bytes() > _KEPT_BYTES:
        del _recent[next(iter(_recent))]
    return materials


def _recent_bytes() -> int:
    """Return the size of all the maps that are kept."""
    return sum(values.nbytes for kept in _recent.values() for material in kept for values in material.values())


def _open(wanted: Input, source: StagedSource, normals: str) -> list[Material]:
    """Return a source's material, or several for a folder that holds a family."""
    match source:
        case PathSource() if source.whole_set or source.roles:
            return [read_as_told(source.path, normals, source.whole_set, source.roles)]
        case PathSource():
            return open_input(wanted, source.path, normals)
        case ImageSource():
            decoder = partial(_decode, {source.label: source.file})
            return [read_image(source.label, source.name, decoder, normals)]
        case MaterialSource(keeps_images=True):
            return [taken_apart(source, {label: _decode(source.files, label) for label in source.files}, normals)]
        case MaterialSource():
            parts = [replace(part, is_brightness=True) for part in source.parts]
            return [read_set(source.name, parts, partial(_decode, source.files), normals)]
        case MeshSource():
            return [Material(drawn_in_uv_space(np.load(source.triangles)), name=source.name)]
    assert_never(source)


def _decode(files: Mapping[str, ImageFile], label: str) -> Decoded:
    """Return one of the images as Blender takes it, by its alpha mode and with no profile or EXIF orientation."""
    file = files[label]
    try:
        image = of_pixels(np.load(file.path)) if file.path.suffix == ".npy" else decode(str(file.path), as_stored=True)
    except TexloomError as error:
        raise TexloomError(str(error).replace(str(file.path), label) if file.is_copy else str(error)) from None
    has_alpha = image.pixels.shape[2] in (2, 4)
    if has_alpha and (file.alpha_mode == "NONE" or (file.is_packed_by_us and _is_opaque(image.pixels))):
        return replace(image, pixels=image.pixels[..., :-1], premultiplied=False)
    # Blender goes by the image's setting, whatever its format says.
    return replace(image, premultiplied=has_alpha and file.alpha_mode == "PREMUL", unused_alpha=False)


def _is_opaque(pixels: Image) -> bool:
    """Return whether the last channel is at its maximum everywhere."""
    return bool((pixels[..., -1] == (np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1)).all())


def _stamp(source: StagedSource) -> object:
    """Return a value that changes whenever the source's content does."""
    match source:
        case PathSource():
            return source, _dates_and_sizes(source.path.parent if source.whole_set else source.path)
        case ImageSource():
            return source.name, source.label, _image_stamp(source.file)
        case MaterialSource():
            stamps = {label: _image_stamp(file) for label, file in source.files.items()}
            return source.name, source.parts, source.keeps_images, stamps
        case MeshSource():
            return source.name, _digest(source.triangles)
    assert_never(source)


def _image_stamp(file: ImageFile) -> object:
    """Return an image's settings, with the hash of a copy or the date and size of its own file."""
    return replace(file, path=Path()), _digest(file.path) if file.is_copy else _dates_and_sizes(file.path)


def _digest(file: Path) -> str:
    """Return the hash of a file's bytes."""
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _dates_and_sizes(path: Path) -> object:
    """Return the path, date and size of a file or of each one in a folder, or None if it cannot be read."""
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        return [(file, file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.is_file()]
    except (OSError, ValueError):
        return None
