"""Deleting a result together with the images and node groups that were made for it."""

from collections.abc import Iterable

import bpy
from bpy.app.handlers import persistent
from bpy.types import ID, Material, NodeTree, Object, Screen, ShaderNodeTexImage

from ..props.references import keep_if_unused
from ..props.result import all_results, stored_in
from ..shader.copying import copied_groups_in, is_copied_group
from ..shader.endless_group import endless_groups_in, is_endless_group
from .packing import original_checksum


def delete_result(material: Material, wearer: Object | None) -> None:
    """`wearer` gets back the material that this one took over from."""
    stored = stored_in(material)
    for slot in wearer.material_slots if wearer and wearer.is_editable else ():
        if slot.material == material:
            slot.material = stored.replaced
    for other in all_results():
        if stored_in(other).replaced == material:
            stored_in(other).replaced = None if stored.replaced == other else stored.replaced
    parts = [*stored.images().values(), stored.region, *(edit.mask for edit in stored.edits)]
    in_nodes, held = _parts_of(material.node_tree), [*stored.source_blocks(), stored.replaced]
    bpy.data.materials.remove(material)
    keep_if_unused(held)
    remove_unused([*parts, *in_nodes])


def remove_group_if_unused(group: NodeTree) -> None:
    remove_unused([group, *_parts_of(group)])


def remove_unused(blocks: Iterable[ID | None]) -> None:
    """Remove those that only the others use. Being shown in an editor is no use."""
    unused = {block for block in blocks if block and block.is_editable and not block.use_fake_user}
    users = bpy.data.user_map(subset=list(unused))
    while used := {each for each in unused if any(not isinstance(user, Screen) for user in users[each] - unused)}:
        unused -= used
    bpy.data.batch_remove(list(unused))


def _parts_of(tree: NodeTree | None) -> list[ID]:
    """What Texloom made for a node tree, and nothing that the user added to it."""
    groups = endless_groups_in(tree) | copied_groups_in(tree)
    nodes = [node for each in (tree, *groups) if each for node in each.nodes]
    images = [node.image for node in nodes if isinstance(node, ShaderNodeTexImage)]
    return [*groups, *(image for image in images if image and original_checksum(image))]


@persistent
def _before_saving(*_: object) -> None:
    """Blender leaves out an unused group, but would save the inner group and the images that only it uses."""
    ours = [group for group in bpy.data.node_groups if is_endless_group(group) or is_copied_group(group)]
    for group in [group for group in ours if not group.users]:
        remove_group_if_unused(group)


def register() -> None:
    bpy.app.handlers.save_pre.append(_before_saving)


def unregister() -> None:
    bpy.app.handlers.save_pre.remove(_before_saving)
