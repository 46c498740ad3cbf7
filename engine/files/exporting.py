"""Writing a material by a preset."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..core.arrays import Image
from ..core.errors import TexloomError
from ..core.material import NEUTRAL, Material, with_maps
from ..imaging.normals import flipped_green
from .encoding import depths_of, holds_alpha, stored_depth
from .presets import PRESETS
from .vocabulary import Part
from .writing import FileContent, file_stem, files_of_result


def files_to_export(
    material: Material, folder: Path, preset: str, constants: Mapping[str, float]
) -> dict[Path, FileContent]:
    """Return the files of a preset, for `write_files`.

    `constants` stand in for the maps that a packed file needs and the material lacks.
    """
    if not PRESETS[preset].files:
        return files_of_result(material, folder)
    prefix, files = PRESETS[preset].prefix, {}
    placed = {part.role for parts in PRESETS[preset].files.values() for part in parts} | (
        {"alpha"} if "color" in material else set()
    )
    endings = {**PRESETS[preset].files, **{role.title(): (Part(role),) for role in material if role not in placed}}
    for ending, parts in endings.items():
        if any(part.role in material for part in parts):
            image, role = (
                _packed(material, parts, constants) if parts[0].channel is not None else _single(material, parts[0])
            )
            with_alpha = role == "color" and "alpha" in image
            suffix = ".exr" if PRESETS[preset].takes_exr and stored_depth(image, role, with_alpha) == 32 else ".png"
            files[folder / f"{prefix}{file_stem(material)}_{ending}{suffix}"] = FileContent(image, role, with_alpha)
    return files


def chosen_maps(material: Material, name: str, roles: Sequence[str]) -> Material:
    """Return the material under another name and with only these roles, where either is given.

    The role "other" stands for all unknown ones.
    """
    maps = {role: v for role, v in material.items() if not roles or (role if role in NEUTRAL else "other") in roles}
    if not maps:
        raise TexloomError(f"'{material.name}' has none of the chosen maps. Choose one of {', '.join(material)}.")
    return with_maps(material, maps, name)


def in_format(files: Mapping[Path, FileContent], suffix: str, depth: int) -> dict[Path, FileContent]:
    """Return the files with another suffix and depth, where either is given. Alpha gets its own file if it has to."""
    changed = {}
    for file, (material, role, with_alpha) in files.items():
        file = file.with_suffix(suffix or (".exr" if depth == 32 else ".png" if depth else file.suffix))
        if depth:
            if depth not in depths_of(file.suffix):
                raise TexloomError(f"A {file.suffix} file cannot have {depth} bits. Choose another Format or Depth.")
            material = Material(material, dict.fromkeys(material, depth), material.name)
        changed[file] = FileContent(material, role, with_alpha and holds_alpha(file.suffix))
        if with_alpha and not holds_alpha(file.suffix):
            changed[file.with_stem(f"{file.stem}_alpha")] = FileContent(material, "alpha", False)
    for file, (material, role, _) in changed.items():
        if material[role].shape[2] == 4 and not holds_alpha(file.suffix):
            raise TexloomError(f"'{file.name}' needs four channels, which that format lacks. Choose PNG.")
    return changed


def _single(material: Material, part: Part) -> tuple[Material, str]:
    """Return the material and the role to write for a file of one map, with DirectX normals if the part says so."""
    if part.normals != "directx":
        return material, part.role
    return Material({"normal": flipped_green(material["normal"])}, material.depths), "normal"


def _packed(material: Material, parts: tuple[Part, ...], constants: Mapping[str, float]) -> tuple[Material, str]:
    """Return a material whose one map has each part in its channel, and that map's role."""
    channels: Image = np.zeros((*material.shape, 1 + max(2, *(part.channel or 0 for part in parts))), np.float32)
    for part in parts:
        values = (
            material[part.role][..., 0] if part.role in material else constants.get(part.role, NEUTRAL[part.role][0])
        )
        channels[..., part.channel] = 1 - values if part.invert else values
    depth = max(material.depths[part.role] for part in parts if part.role in material)
    return Material({"packed": channels}, {"packed": 8 if depth == 8 else 16}), "packed"
