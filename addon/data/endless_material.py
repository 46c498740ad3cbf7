"""Making an endless material of the worker's files, and refilling one."""

from collections.abc import Mapping

from bpy.types import Image, Material, ShaderNodeGroup, ShaderNodeNormalMap, ShaderNodeTexImage

from ...engine.tools.endless.options import EndlessOptions
from ...engine.worker.handover import EndlessFiles
from ..props.declaring import label_of
from ..props.references import PinnedRecipe
from ..props.result import Reading, remember, stored_in
from ..shader.copies import GROUP_OPTIONS
from ..shader.endless_group import EndlessImages, endless_group, endless_groups_in, is_box_group
from ..shader.layers_group import BEND, LayerImages, layers_group
from ..shader.principled import TEXTURE_X, add_mapping, add_node, new_material, role_label, wire_shader
from ..shader.tracing import source_nodes
from ..shader.walking import all_nodes
from ..stubs import required, set_socket_value, socket_value
from .deleting import remove_group_if_unused
from .images import load_image

_GROUP_NODE = "Texloom Endless"
_SOLID_LABEL = "For Solid View"


def make_endless_material(files: EndlessFiles, made_by: PinnedRecipe, name: str, is_box: bool) -> Material:
    source = source_nodes(made_by.first_source)
    material = new_material(name)
    material.use_fake_user = True
    tree = required(material.node_tree)
    group = add_node(tree, ShaderNodeGroup, TEXTURE_X)
    group.name, group.width = _GROUP_NODE, 200
    _fill_group(group, name, files, made_by.recipe.options, is_box)
    tree.links.new(add_mapping(tree, source.unmapped() if is_box else source, not is_box), group.inputs["Vector"])
    wire_shader(tree, {role: group.outputs[role_label(role)] for role in files.lookups}, source)
    for node in tree.nodes:
        if is_box and isinstance(node, ShaderNodeNormalMap):
            node.space = "OBJECT"
    solid = tree.nodes.active = add_node(tree, ShaderNodeTexImage, TEXTURE_X, row=-0.4)
    solid.image = load_image(files.solid, f"{name}_solid", is_colour=True)
    solid.label, solid.hide = _SOLID_LABEL, True
    remember(material, made_by)
    stored_in(material).reading = Reading.VALUES
    return material


def group_node(material: Material) -> ShaderNodeGroup | None:
    node = material.node_tree.nodes.get(_GROUP_NODE) if material.node_tree else None
    return node if isinstance(node, ShaderNodeGroup) and node.node_tree else None


def refill_endless_material(
    material: Material, files: EndlessFiles, options: Mapping[str, float], before: Mapping[str, float]
) -> None:
    """Keep the user's links, and what they have set on the node, unless its option has changed since `before`."""
    if (group := group_node(material)) and (old := group.node_tree):
        usual = {name: declared.default for name, declared in EndlessOptions.declarations().items()}
        same = [name for name in _options_of(group) if {**usual, **options}[name] == {**usual, **before}[name]]
        tuned = {name: socket_value(group.inputs[label_of(name)]) for name in same if name != "seed"}
        _fill_group(group, material.name, files, {**options, **tuned}, is_box_group(old))
        remove_group_if_unused(old)


def endless_images(material: Material) -> list[Image]:
    nodes = [node for node, _ in all_nodes(material.node_tree) if node.label == _SOLID_LABEL]
    nodes += [node for group in endless_groups_in(material.node_tree) for node in group.nodes]
    return [node.image for node in nodes if isinstance(node, ShaderNodeTexImage) and node.image]


def _fill_group(
    group: ShaderNodeGroup, name: str, files: EndlessFiles, options: Mapping[str, float], is_box: bool
) -> None:
    """Give a group node a new tree of a result's images, with its inputs set to the options."""
    lookups = {role: load_image(file, f"{name}_{role}_lookup", is_colour=False) for role, file in files.lookups.items()}
    if layers := files.layers:
        tones = {role: load_image(file, f"{name}_{role}_tone", is_colour=False) for role, file in layers.tones.items()}
        masks = [load_image(file, f"{name}_masks", is_colour=False) for file in layers.masks]
        grains = [load_image(grain.file, f"{name}_grain", is_colour=False) for grain in layers.grains]
        group.node_tree = layers_group(name, LayerImages(lookups, tones, masks, grains, layers), is_box)
    else:
        tables = {role: load_image(t.file, f"{name}_{role}_table", is_colour=False) for role, t in files.tables.items()}
        group.node_tree = endless_group(name, EndlessImages(lookups, tables, files.tables), is_box)
    declared = EndlessOptions.declarations()
    for option in _options_of(group):
        set_socket_value(group.inputs[label_of(option)], options.get(option, declared[option].default))


def _options_of(group: ShaderNodeGroup) -> list[str]:
    return [option for option in (*GROUP_OPTIONS, BEND) if label_of(option) in group.inputs]
