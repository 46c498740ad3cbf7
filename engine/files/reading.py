"""Reading a material from an image, a folder of maps, or a vendor's zip."""

import os
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import TexloomError, warn
from ..core.material import Material
from ..core.model import MODEL_SUFFIX
from ..core.option_types import Choice
from ..core.tool import Input
from .archives import Archive
from .assembly import Decoder, assembled, lone_image
from .decoding import decode
from .models import load_model
from .naming import Part, only_set, parts_in_folder

NORMALS = Choice(
    {
        "auto": "Go by the file's name, or else by its data",
        "opengl": "Green points up",
        "directx": "Green points down",
    }
)


def read(path: str | os.PathLike[str], *, normals: str = "auto") -> Material:
    """Read an image, or a folder or zip of maps whose names tell their roles.

    `normals` overrides the direction of the normal map: "opengl" or "directx". The result's `notes` say which file
    was taken for which role. A `.texloom` file holds a model, which only `grow` takes.
    """
    path, normals = _checked(path), NORMALS.parse("normals", normals)
    if path.is_dir():
        return read_set(*only_set(parts_in_folder(path), path), decode, normals)
    if path.suffix.lower() == MODEL_SUFFIX:
        return load_model(path)
    if path.suffix.lower() == ".zip" or (path.is_file() and not path.suffix and zipfile.is_zipfile(path)):
        with Archive(path) as archive:
            material = read_set(*only_set(archive.sets, path), archive.decode, normals)
        material.files = dict.fromkeys(material.files, path)
        return material
    return lone_image(str(path), path.stem, decode, normals=normals)


def open_picture(source: Any, data: bool) -> Material:
    """A picture that an option refers to."""
    if isinstance(source, Mapping):
        return source if isinstance(source, Material) else Material(source)
    path = _checked(source)
    return lone_image(str(path), path.stem, decode, data=True) if data and not path.is_dir() else read(path)


def open_input(wanted: Input, sources: Any, normals: str = "auto") -> list[Material]:
    """The materials that paths, arrays or nested lists of them stand for."""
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
    members = []
    for name, parts in parts_in_folder(folder).items():
        try:
            members.append(read_set(name, parts, decode, normals))
        except TexloomError as error:
            warn(f"Left out '{name}': {error}")
    return members


def read_set(name: str, parts: list[Part], decoder: Decoder, normals: str) -> Material:
    if normals != "auto":
        parts = [replace(part, normals=normals) if part.role == "normal" else part for part in parts]
    return assembled(parts, name, decoder)


def _checked(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise TexloomError(f"{path!r} is not a path. Give the path of an image or of a folder of maps.")
    try:
        Path(path).stat()
    except (FileNotFoundError, NotADirectoryError):
        raise TexloomError(f"'{path}' does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        raise TexloomError(f"Cannot open '{path}': {error}. Check the path and its permissions.") from None
    return Path(path)
