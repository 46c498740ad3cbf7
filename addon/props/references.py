"""References, by which recipes and operators name their sources.

A reference is `image:NAME`, `material:NAME`, a path as in `files`, or `attribute:NAME` followed by a tab and an
object's name, for a colour attribute or a vertex group. A linked image or material is followed by a tab and its
library's name. Scripts may leave the prefix out.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar, cast

import bpy
from bpy.types import ID, Image, Material, Mesh, Object

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import Opener
from ...engine.core.recipe import Recipe
from ...engine.tools import TOOLS
from ..context import active_object

ATTRIBUTE_PREFIX = "attribute:"
DatablockT = TypeVar("DatablockT", bound=ID)


class MeshAttribute(NamedTuple):
    name: str
    owner: Object

    @property
    def reference(self) -> str:
        return f"{ATTRIBUTE_PREFIX}{self.name}\t{self.owner.name}"


def reference_to(block: Image | Material) -> str:
    library = f"\t{block.library.name}" if block.library else ""
    return f"{'image' if isinstance(block, Image) else 'material'}:{block.name}{library}"


def datablock(reference: str) -> Image | Material | None:
    """The image or material that a reference names. A material wins over an image of the same name."""
    kind, _, name = reference.partition(":")
    if kind == "material":
        return _named(bpy.data.materials, name)
    if kind == "image":
        return _named(bpy.data.images, name)
    return _named(bpy.data.materials, reference) or _named(bpy.data.images, reference)


def _named(blocks: Iterable[DatablockT], text: str) -> DatablockT | None:
    """Each library may have its own block of one name. With no library named, the local one is meant."""
    name, _, library = text.partition("\t")
    namesakes = {block.library.name if block.library else "": block for block in blocks if block.name == name}
    return namesakes.get(library) or (None if library else next(iter(namesakes.values()), None))


def keep_in_file(block: Image | Material) -> None:
    """Blender does not save what nothing uses."""
    if block.is_editable:
        block.use_fake_user = True


def keep_if_unused(blocks: Iterable[Image | Material | None]) -> None:
    """For sources that Texloom has just let go of. An image that has a file of its own can be opened again."""
    for block in blocks:
        is_on_disk = isinstance(block, Image) and block.source != "GENERATED" and not block.packed_file
        if block and not block.users and not is_on_disk:
            keep_in_file(block)


def by_uid(blocks: Iterable[DatablockT], uid: int | None) -> DatablockT | None:
    """A `session_uid` holds through undo and renaming, which a Python reference and a name do not."""
    return next((block for block in blocks if block.session_uid == uid), None)


def attribute_names(target: Object | None) -> list[str]:
    if target is None or not isinstance(target.data, Mesh):
        return []
    return [each.name for each in target.data.color_attributes] + [each.name for each in target.vertex_groups]


def split_attribute(reference: str) -> tuple[str, str]:
    """The attribute's name, and its object's if the reference gives one."""
    name, _, owner = reference.removeprefix(ATTRIBUTE_PREFIX).partition("\t")
    return name, owner


def mesh_attribute(reference: str) -> MeshAttribute | None:
    """It is the active object's, unless the reference names another."""
    name, owner = split_attribute(reference)
    target = bpy.data.objects.get(owner) if owner else active_object(bpy.context)
    if target and name in attribute_names(target):
        return MeshAttribute(name, target)
    if reference.startswith(ATTRIBUTE_PREFIX):
        raise TexloomError(
            f"The object '{target.name if target else owner}' is gone, or has no colour attribute or vertex group "
            f"'{name}'. Pick one of the active mesh."
        )
    return None


def with_references(recipe: Recipe, change: Callable[[str], str]) -> Recipe:
    """The recipe with `change` of each of its references, in its inputs and in its options."""
    if recipe.tool not in TOOLS:
        raise TexloomError(f"The recipe uses the tool '{recipe.tool}', which this Texloom lacks. Update Texloom.")
    declared = TOOLS[recipe.tool].options.declarations()
    if unknown := recipe.options.keys() - declared.keys():
        raise TexloomError(f"The recipe has the option '{min(unknown)}', which this Texloom lacks. Update Texloom.")
    # `opened` knows where an option's references are, and never looks at what takes their place.
    opener = cast(Opener, lambda reference, _: change(reference))
    options = {name: declared[name].type.opened(value, opener) for name, value in recipe.options.items()}
    inputs = {name: [change(reference) for reference in references] for name, references in recipe.inputs.items()}
    return replace(recipe, inputs=inputs, options=options)


@dataclass(frozen=True)
class PinnedRecipe:
    """A recipe that a running job can hold: it has ids for its datablocks, which undo may free meanwhile."""

    recipe: Recipe
    uids: dict[str, int]
    """By reference."""

    def source(self, reference: str) -> Image | Material | None:
        uid = self.uids.get(reference)
        return by_uid(bpy.data.materials, uid) or by_uid(bpy.data.images, uid)

    @property
    def first_source(self) -> Image | Material | None:
        references = [reference for group in self.recipe.inputs.values() for reference in group]
        return self.source(references[0]) if references else None


def pinned(recipe: Recipe) -> PinnedRecipe:
    uids: dict[str, int] = {}

    def in_full(reference: str) -> str:
        if block := datablock(reference):
            uids[reference_to(block)] = block.session_uid
            return reference_to(block)
        attribute = mesh_attribute(reference)
        return attribute.reference if attribute else reference

    return PinnedRecipe(with_references(recipe, in_full), uids)
