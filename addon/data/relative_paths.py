"""Keeping the `//` paths in recipes and in the panel true when the file is saved to another folder.

Blender does that for its own paths, and not for an add-on's.
"""

from contextlib import suppress
from functools import partial
from pathlib import Path

import bpy
from bpy.app.handlers import persistent

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ..props.painting import canvas_of
from ..props.references import with_references
from ..props.result import all_results, stored_in
from ..props.settings import all_slots
from ..props.slots import SlotChanges

_moved_to: list[Path] = []


@persistent
def _before_saving(file: str, *_: object) -> None:
    _moved_to.clear()
    if bpy.data.filepath and file and Path(file).parent != Path(bpy.data.filepath).parent:
        _remap(Path(bpy.data.filepath).parent, Path(file).parent)
        _moved_to.append(Path(file).parent)


@persistent
def _after_saving(*_: object) -> None:
    """After Save Copy, or a failure, the open file is still the old one."""
    if _moved_to and (folder := _moved_to.pop()) != Path(bpy.data.filepath).parent:
        _remap(folder, Path(bpy.data.filepath).parent)


def _remap(old: Path, new: Path) -> None:
    moved = partial(_moved, old=old, new=new)
    for material in all_results():
        stored = stored_in(material)
        with suppress(TexloomError):  # A recipe that cannot be read is left as it is.
            recipe = Recipe.from_text(stored.recipe)
            if material.is_editable and '"//' in stored.recipe:
                stored.recipe = with_references(recipe, moved).to_text()
    for slot in (slot for scene in bpy.data.scenes if scene.is_editable for slot in all_slots(scene)):
        if slot.path.startswith("//"):
            SlotChanges.are_paused = True
            slot.path, slot.marks = moved(slot.path), slot.marks
            SlotChanges.are_paused = False
    for link in (link for image in bpy.data.images if image.is_editable for link in canvas_of(image).owners):
        link.name = moved(link.name)


def _moved(reference: str, old: Path, new: Path) -> str:
    if not reference.startswith("//"):
        return reference
    absolute = bpy.path.abspath(reference, start=str(old))
    try:
        return bpy.path.relpath(absolute, start=str(new))
    except ValueError:  # It is on another drive.
        return absolute


def register() -> None:
    bpy.app.handlers.save_pre.append(_before_saving)
    bpy.app.handlers.save_post.append(_after_saving)
    bpy.app.handlers.save_post_fail.append(_after_saving)


def unregister() -> None:
    bpy.app.handlers.save_post_fail.remove(_after_saving)
    bpy.app.handlers.save_post.remove(_after_saving)
    bpy.app.handlers.save_pre.remove(_before_saving)
