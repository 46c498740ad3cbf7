"""Reading a material from an image, a folder of maps, or a vendor's zip.

Each takes the same three steps, once and in this order: `naming` turns names into roles, `decoding` turns bytes into
pixels, and `assembly` turns pixels into a `Material`. Before the last, `recognising` checks the roles by the pixels.
"""

import os
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from ..core.arrays import Pixels
from ..core.errors import TexloomError, warn
from ..core.material import Material
from ..core.model import MODEL_SUFFIX
from ..core.option_types import Choice
from ..core.tool import Input
from .archives import Archive
from .assembly import assembled, raw_data
from .decoding import Decoded, decode
from .models import load_model
from .naming import lone_part, named_by_files, only_set, parts_in_folder, parts_in_zip
from .recognising import could_be_a_set, looks_as_named, with_missing_roles, with_spare_channels
from .siblings import set_of, with_roles
from .staging import recover
from .vocabulary import Part

Source: TypeAlias = Material | Pixels | Mapping[str, Pixels] | str | os.PathLike[str]
"""What may stand for a material."""
Decoder = Callable[[str], Decoded]
"""The pixels of a file on disk, of an entry in a zip, or of an image in Blender."""

_MOST_LOOSE_MAPS = 8  # More would decode a whole folder of photos, only to say that it holds many.
NORMALS = Choice(
    {
        "auto": "Go by the file's name, or else by its data",
        "opengl": "Green points up",
        "directx": "Green points down",
    }
)


def read(path: str | os.PathLike[str], *, normals: str = "auto") -> Material:
    """Return the material in an image, or in a folder or zip of maps whose names tell their roles.

    `normals` overrides the direction of the normal map: "opengl" or "directx". The result's `notes` say which file was
    taken for which role. A `.texloom` file holds a model, which only `grow` takes.
    """
    return read_as_told(path, normals)


def read_as_told(
    given: str | os.PathLike[str], normals: str, whole_set: bool = False, roles: Mapping[str, str] = {}
) -> Material:
    """Return what `read` does, with the other maps of a file's `whole_set`, and with `roles` given by files' names."""
    path, normals = _checked(given), NORMALS.parse("normals", normals)
    if path.is_dir():
        return _read_only_set(parts_in_folder(path), path, decode, normals, roles)
    if whole_set and (found := set_of(path)):
        return _read_named(*found, _decoded(found[1], decode), normals, roles)
    if path.suffix.lower() == MODEL_SUFFIX:
        return load_model(path)
    if path.suffix.lower() == ".zip" or (path.is_file() and not path.suffix and zipfile.is_zipfile(path)):
        with Archive(path) as archive:
            material = _read_only_set(parts_in_zip(archive.names, path), path, archive.decode, normals, roles)
        material.files = dict.fromkeys(material.files, path)
        return material
    return read_image(str(path), path.stem, decode, normals, roles)


def read_set(name: str, parts: Sequence[Part], decoder: Decoder, normals: str) -> Material:
    """Return the material of exactly these parts, with no guess at their roles."""
    return assembled([_with_normals(part, normals) for part in parts], _decoded(parts, decoder), name)


def read_image(file: str, name: str, decoder: Decoder, normals: str, roles: Mapping[str, str] = {}) -> Material:
    """Return a lone image as a material. It is colour, unless both its name and its pixels say that it is data."""
    suggested = replace(lone_part(name + ".png"), file=file)
    image = decoder(file)
    part = suggested if looks_as_named(image, suggested) else Part("color", file)
    return _read_named(name, [part], {file: image}, normals, roles)


def open_picture(source: Any, data: bool) -> Material:
    """Return the picture that an option's path or mapping stands for. A file of `data` gets no colour conversion."""
    if isinstance(source, Mapping):
        return source if isinstance(source, Material) else Material(source)
    path = _checked(source)
    return raw_data(decode(str(path)), str(path), path.stem) if data and not path.is_dir() else read(path)


def open_input(wanted: Input, sources: Any, normals: str = "auto") -> list[Material]:
    """Return the materials that paths, arrays or nested lists of them stand for."""
    if sources is None:
        return []
    if isinstance(sources, list | tuple):
        return [material for source in sources for material in open_input(wanted, source, normals)]
    if not isinstance(sources, str | os.PathLike):
        return [sources if isinstance(sources, Material) else Material(sources)]
    if wanted.family and _checked(sources).is_dir():
        return _family(Path(sources), normals)
    return [read(sources, normals=normals)]


def _family(folder: Path, normals: str) -> list[Material]:
    """Return every material in a folder, with a warning for each that cannot be read."""
    members = []
    for name, parts in parts_in_folder(folder).items():
        try:
            members.append(_read_named(name, parts, _decoded(parts, decode), normals))
        except TexloomError as error:
            warn(f"Left out '{name}': {error}")
    return members


def _read_only_set(
    sets: dict[str, list[Part]], where: Path, decoder: Decoder, normals: str, roles: Mapping[str, str]
) -> Material:
    """Return the one material among the sets. A few pictures with unrelated names may still be the maps of one."""
    loose = [parts[0] for parts in sets.values() if len(parts) == 1]
    if 1 < len(loose) == len(sets) <= _MOST_LOOSE_MAPS:
        with suppress(TexloomError):
            images = _decoded(loose, decoder)
            if could_be_a_set(list(images.values())):
                return _read_named(where.resolve().stem, named_by_files(list(images)), images, normals, roles)
    name, parts = only_set(sets, where)
    return _read_named(name, parts, _decoded(parts, decoder), normals, roles)


def _read_named(
    name: str, parts: Sequence[Part], images: Mapping[str, Decoded], normals: str, roles: Mapping[str, str] = {}
) -> Material:
    """Return the material of these parts, once their pixels and then the user's `roles` have corrected them."""
    parts = with_spare_channels(with_missing_roles(parts, images), images)
    if roles and not (
        parts := with_roles(
            [*(Part(f"map{n}", file) for n, file in enumerate(images) if Path(file).name in roles), *parts], roles
        )
    ):
        raise TexloomError(f"No file of '{name}' is used. Give one of them a role.")
    return assembled([_with_normals(part, normals) for part in parts], images, name)


def _decoded(parts: Sequence[Part], decoder: Decoder) -> dict[str, Decoded]:
    """Return the image of each file that the parts use, decoded once."""
    return {file: decoder(file) for file in dict.fromkeys(part.file for part in parts)}


def _with_normals(part: Part, normals: str) -> Part:
    """Return the part with this direction of green, if it is a normal map and the direction is not "auto"."""
    return replace(part, normals=normals) if part.role == "normal" and normals != "auto" else part


def _checked(path: Any) -> Path:
    """Return the path once it is known to exist, and any interrupted write there is finished."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise TexloomError(f"{path!r} is not a path. Give the path of an image or of a folder of maps.")
    try:
        _finish_writes(Path(path))
        Path(path).stat()
    except (FileNotFoundError, NotADirectoryError):
        raise TexloomError(f"'{path}' does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        raise TexloomError(f"Cannot open '{path}': {error}. Check the path and its permissions.") from None
    return Path(path)


def _finish_writes(path: Path) -> None:
    """Finish the work of a writer that was killed, and may have left some new maps and some old ones."""
    if not path.is_dir():
        with suppress(OSError):  # One file is whole in any case.
            recover(path.parent)
        return
    try:
        recover(path)
    except OSError as error:
        raise TexloomError(
            f"'{path}' may hold a mixture of two sets, because a write was cut short and cannot be finished: "
            f"{error.strerror}. Close any program that has its maps open, or read it as a user who may write there."
        ) from None
