"""Writing a material as an image or a folder of maps, whole or not at all."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..core.arrays import Pixels
from ..core.errors import TexloomError
from ..core.material import Material, main_role
from ..core.model import MODEL_SUFFIX, Model
from ..imaging.parallel import each
from .encoding import encode, holds_alpha, stored_depth
from .models import save_model
from .naming import IMAGE_SUFFIXES, has_image_suffix
from .staging import cause_and_cure, nearest_existing, staged

_UNWRITABLE_IMAGES = (".gif", ".psd", ".dds", ".avif", ".heic", ".jxl", ".ktx", ".ktx2", ".pdf", ".svg")


class FileContent(NamedTuple):
    """What goes in one image file: one map of a material, with or without the material's alpha."""

    material: Material
    role: str
    with_alpha: bool


def write(material: Material | Mapping[str, Pixels] | Pixels, path: str | os.PathLike[str]) -> list[Path]:
    """Write a material, and return the files written.

    A path with an image suffix gets the colour map, and any other maps go beside it as `STEM_normal.png` and so on.
    Any other path is a folder, which gets `NAME_color.png`, `NAME_normal.png` and so on, with `.exr` for float maps.
    A model from `inspect` is saved whole to a path that ends in `.texloom`.
    """
    path = output_path(path)
    if isinstance(material, Model) and path.suffix.lower() == MODEL_SUFFIX:
        return write_model(material, path)
    return write_result(material if isinstance(material, Material) else Material(material), path)


def output_path(path: object) -> Path:
    """Return the output as a path. An empty one, as from a variable that was never set, is refused."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise TexloomError(f"The output {path!r} is not a path. Give the name of an image or of a folder.")
    return Path(path)


def write_result(material: Material, path: Path, tag: str = "", protected: Iterable[Path] = ()) -> list[Path]:
    """Write a material as `write` does, with a `tag` after its name and over no `protected` file. Return the files."""
    check_destination(path, protected := list(protected))
    return write_files(files_of_result(material, path, tag), protected)


def files_of_result(material: Material, path: Path, tag: str = "") -> dict[Path, FileContent]:
    """Return the files that a material has at this path, for `write_files`."""
    targets = _targets(material, path, tag)
    apart = "alpha" in targets
    return {
        file: FileContent(material, role, _takes_alpha(material, role) and not apart) for role, file in targets.items()
    }


def write_files(files: Mapping[Path, FileContent], protected: Iterable[Path]) -> list[Path]:
    """Write files in one folder, all or none, and return them."""
    protected = list(protected)
    for file in files:
        check_destination(file, protected)
    with _writing_to(next(iter(files)).parent) as scratch:
        each(lambda file: encode(*files[file], scratch / file.name), files)
    return list(files)


def file_stem(material: Material) -> str:
    """Return the material's name in a form that any file system takes."""
    safe = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", material.name).strip(". ")
    return safe.encode(errors="ignore")[:160].decode(errors="ignore") or "texture"  # File systems count bytes.


def write_model(model: Model, path: Path) -> list[Path]:
    """Write a model's file whole or not at all, and return it in a list."""
    check_destination(path.parent)
    with _writing_to(path.parent) as scratch:
        save_model(model, scratch / path.name)
    return [path]


def check_destination(path: Path, protected: Iterable[Path] = ()) -> None:
    """Refuse what is sure to fail or to do harm, before any work is done."""
    if path.suffix.lower() == MODEL_SUFFIX:
        raise TexloomError(f"Only a model can be saved as '{path}'. Make one with `inspect`, or pick another name.")
    if path.suffix.lower() in _UNWRITABLE_IMAGES:
        raise TexloomError(f"Texloom does not write {path.suffix} files. Use one of {', '.join(IMAGE_SUFFIXES)}.")
    try:
        existing, real = nearest_existing(path), Path(os.path.realpath(path))  # new/../a.png is a.png
        is_input = real.exists() and any(file.exists() and real.samefile(file) for file in protected)
    except OSError as error:
        raise TexloomError(f"Cannot write to '{path}': {cause_and_cure(error)}") from None
    except ValueError as error:
        raise TexloomError(f"Cannot write to '{path}': {error}. Pick another place.") from None
    if is_input:
        raise TexloomError(f"'{path}' is one of the inputs, and would be overwritten. Pick another name or folder.")
    if existing == path and has_image_suffix(path):
        if path.is_dir():
            raise TexloomError(f"'{path}' is a folder, but is named like an image. Pick another name.")
    elif not existing.is_dir():
        raise TexloomError(f"'{existing}' is a file, so it cannot be the output folder. Pick another name.")


@contextmanager
def _writing_to(folder: Path) -> Iterator[Path]:
    """Yield the scratch folder of `staged`, and word any fault of the disk for the user."""
    try:
        with staged(folder) as scratch:
            yield scratch
    except OSError as error:
        raise TexloomError(f"Cannot write to '{folder}': {cause_and_cure(error)}") from None


def check_results(like: Material, path: Path, tags: Sequence[str], protected: Sequence[Path]) -> None:
    """Refuse before the first of several results, if a later one with the maps of `like` would replace an input."""
    names = {file.name.lower() for file in protected}
    for file in (file for tag in tags for file in _targets(like, path, tag).values() if file.name.lower() in names):
        check_destination(file, protected)


def _targets(material: Material, path: Path, tag: str) -> dict[str, Path]:
    """Return the file for each role. Alpha has none where it travels in the colour's file."""
    is_file = has_image_suffix(path)
    shares_file = "color" in material and (not is_file or holds_alpha(path.suffix))
    roles = [role for role in material if role != "alpha" or not shares_file]
    if is_file:
        endings = {role: "" if role == main_role(material) else f"_{role}" for role in roles}
        return {role: path.with_name(f"{path.stem}{tag}{ending}{path.suffix}") for role, ending in endings.items()}
    name = file_stem(material)
    floats = {role: stored_depth(material, role, _takes_alpha(material, role)) == 32 for role in roles}
    return {role: path / f"{name}{tag}_{role}{'.exr' if floats[role] else '.png'}" for role in roles}


def _takes_alpha(material: Material, role: str) -> bool:
    """Return whether this role's file would carry the material's alpha."""
    return role == "color" and "alpha" in material
