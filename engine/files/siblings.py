"""Finding the set that one picked file belongs to, and overruling what the names of its files say."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from .naming import has_image_suffix, image_files, sets_of_maps
from .vocabulary import Part, meaning

UNUSED = "unused"
ROLE_CHOICES = {
    "color": "Colour",
    "normal": "Normal",
    "height": "Height",
    "roughness": "Roughness",
    "gloss": "Gloss",
    "metallic": "Metallic",
    "ao": "Occlusion",
    "alpha": "Opacity",
    "emission": "Emission",
    "orm": "Occlusion, Roughness and Metallic",
    UNUSED: "Not Used",
}
"""What a file can be said to hold, with its label."""
_SHARED_LETTERS = 3  # That the names of a set start with. Fewer lets a crowded folder's other sets get in the way.


def set_of(file: Path) -> tuple[str, list[Part]] | None:
    """Return the name and the parts of the material that has this file and at least one more, or None."""
    if not (has_image_suffix(file) and file.is_file()):
        return None
    names = image_files(entry.name for entry in os.scandir(file.parent) if entry.is_file())
    if not meaning(re.split(r"[\W_]", file.stem.lower())[0]):
        names = [name for name in names if name.lower().startswith(file.stem[:_SHARED_LETTERS].lower())]
    for name, parts in sets_of_maps(names).items():
        if len(files := {part.file for part in parts}) > 1 and file.name in files:
            return name or file.parent.name, [replace(part, file=str(file.parent / part.file)) for part in parts]
    return None


def with_roles(parts: Sequence[Part], roles: Mapping[str, str]) -> list[Part]:
    """Return the parts as the user's `roles` correct them. Any other file gives up a role that those take.

    `roles` has one of `ROLE_CHOICES` for the names of some files.
    """
    said = [
        replace(part, file=file, remark="as you set it")
        for file in dict.fromkeys(part.file for part in parts)
        if (meant := meaning(roles.get(Path(file).name, UNUSED)))
        for part in meant.parts
    ]
    rest = [part for part in parts if Path(part.file).name not in roles]
    return list({part.role: part for part in (*rest, *said)}.values())
