"""`bpy.ops.texloom.endless`, which builds a material that never repeats and needs no add-on to render."""

from pathlib import Path
from typing import Any

import bpy

from ...engine.tools.endless import ENDLESS
from ..data.images import load_image, load_maps
from ..data.materials import Order, has_uvs, look_of
from ..data.staging import Staging
from ..props.options import label_of, with_properties
from ..props.result import by_id, remember
from ..shader.endless_group import SETTINGS, endless_group, socket_name
from ..shader.principled import add_node, coordinates, new_material, wire_shader
from .run_tool import ToolOperator, tool_properties

GROUP_NODE = "Texloom Endless"


@with_properties(**tool_properties(ENDLESS))
class TEXLOOM_OT_endless(ToolOperator):
    bl_idname = "texloom.endless"
    bl_label = "Endless"
    bl_description = ENDLESS.summary
    tool = ENDLESS

    def submit(self, context: Any, staging: Staging) -> None:
        recipe, target = self.recipe(context), self.target(context)
        mapping = recipe.options.get("mapping", "auto")
        self.is_box = mapping == "box" or (mapping == "auto" and not has_uvs(target))
        self.order = Order.place(recipe, target)
        self.job.submit("endless", **staging.recipe(self.order.recipe))

    def finish(self: Any, context: Any, results: list[dict[str, Any]]) -> None:
        order, name = self.order, self.result or f"{results[0]['name']} Endless"
        is_box, look = self.is_box, look_of(order.first_source).nodes
        if is_box:
            look = {kind: node for kind, node in look.items() if kind not in ("coordinates", "ShaderNodeMapping")}
        material = new_material(name)
        material.use_fake_user = True
        node = add_node(material.node_tree, "ShaderNodeGroup", -620, 0)
        node.name, node.width = GROUP_NODE, 200
        fill_group(node, name, results[0], order.recipe.options, is_box)
        material.node_tree.links.new(coordinates(material.node_tree, look, not is_box), node.inputs["Vector"])
        roles = [role.removesuffix("_lookup") for role in results[0]["maps"]]
        wire_shader(material, {role: node.outputs[socket_name(role)] for role in roles}, look)
        for each in material.node_tree.nodes:
            if each.type == "NORMAL_MAP" and is_box:
                each.space = "OBJECT"
        solid = material.node_tree.nodes.active = add_node(material.node_tree, "ShaderNodeTexImage", -620, 120)
        solid.image = load_image(Path(results[0]["solid"]), f"{name}_solid", is_colour=True)
        solid.label, solid.hide = "For Solid View", True
        remember(material, order.recipe, order.ids)
        material.texloom.notes = "\n".join(self.job.status.warnings + results[0]["read"])
        self.deliver(context, [material])
        context.scene.texloom.result = material
        self.report({"INFO"}, f"Made '{material.name}'" + ("." if by_id(order.target) else ", which is not assigned."))


def fill_group(node: Any, name: str, result: dict[str, Any], options: dict[str, Any], is_box: bool) -> None:
    """Give a group node a new tree of a result's images, with its inputs set to the options."""
    lookups = {role.removesuffix("_lookup"): image for role, image in load_maps(result, name).items()}
    tables = {
        role: {**table, "image": load_image(Path(table["file"]), f"{name}_{role}_table", is_colour=False)}
        for role, table in result["tables"].items()
    }
    node.node_tree = endless_group(name, lookups, tables, is_box)
    for setting in SETTINGS:
        socket = node.inputs[label_of(setting)]
        socket.default_value = options.get(setting, node.node_tree.interface.items_tree[socket.name].default_value)


def refill_group(material: Any, result: dict[str, Any], options: dict[str, Any]) -> None:
    """Keep the user's links, and what they have set on the node but for the seed."""
    for node in [each for each in material.node_tree.nodes if each.name == GROUP_NODE]:
        old, tuned = node.node_tree, {s: node.inputs[label_of(s)].default_value for s in SETTINGS if s != "seed"}
        fill_group(node, material.name, result, options | tuned, any(each.type == "TEX_COORD" for each in old.nodes))
        if not old.users:
            bpy.data.node_groups.remove(old)


CLASSES = (TEXLOOM_OT_endless,)
