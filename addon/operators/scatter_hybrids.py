"""Hybrid's extras: thumbnails, a hybrid for each selected object, and one material that picks a hybrid at random."""

from contextlib import suppress
from typing import Any

import bpy
import bpy.utils.previews

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ...engine.tools.hybrid import HYBRID
from ...engine.tools.hybrid.options import atlas_grid
from ..data.canvases import small_pixels
from ..data.images import fill_preview
from ..data.materials import assign, takes_materials
from ..data.staging import Staging
from ..props.options import props, with_properties
from ..props.result import all_results, by_id
from ..shader.builder import Nodes
from ..shader.principled import MAPPING_NODE
from ..ui.tool_panel import TOOL_EXTRAS, obstacle
from .run_tool import ToolOperator, tool_properties

_THUMBNAILS = 24
_THUMBNAIL_SIDE = 128
_USUAL_COUNT = 16


class Thumbnails:
    previews: Any = None


@with_properties(**tool_properties(HYBRID))
class TEXLOOM_OT_hybrid_each(ToolOperator):
    bl_idname = "texloom.hybrid_each"
    bl_label = "One Each"
    bl_description = "Give each selected object a hybrid of its own"
    tool = HYBRID

    def recipe(self, context: Any) -> Recipe:
        return super().recipe(context).with_options(count=len(self.selected), atlas=False)

    def submit(self, context: Any, staging: Staging) -> None:
        self.selected = _selected_slots(context)
        if not self.selected:
            raise TexloomError("No selected object can take a material. Select the objects that get hybrids.")
        super().submit(context, staging)

    def deliver(self, context: Any, materials: list[Any]) -> None:
        for material, (uid, slot) in zip(materials, self.selected, strict=True):
            if takes_materials(target := by_id(uid)):
                _assign_alone(material, target, slot)


@with_properties(**tool_properties(HYBRID))
class TEXLOOM_OT_hybrid_random(ToolOperator):
    bl_idname = "texloom.hybrid_random"
    bl_label = "At Random"
    bl_description = "Give the selected objects one material, which picks a hybrid for each object or instance"
    tool = HYBRID

    def recipe(self, context: Any) -> Recipe:
        recipe = super().recipe(context)
        count = recipe.options.get("count", 1)
        return recipe.with_options(count=_USUAL_COUNT if count == 1 else count, atlas=True)

    def submit(self, context: Any, staging: Staging) -> None:
        self.selected = _selected_slots(context) if self.target(context) else []
        super().submit(context, staging)

    def deliver(self, context: Any, materials: list[Any]) -> None:
        _pick_cells_at_random(materials[0], self.order.recipe.options["count"])
        for uid, slot in self.selected:
            if takes_materials(target := by_id(uid)):
                assign(materials[0], target, slot)


@with_properties(material=props.StringProperty(description="The name of the hybrid's material"))
class TEXLOOM_OT_use_hybrid(bpy.types.Operator):
    bl_idname = "texloom.use_hybrid"
    bl_label = "Use"
    bl_description = "Put this hybrid on the active object"
    bl_options = {"INTERNAL", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return takes_materials(context.view_layer.objects.active)

    def execute(self: Any, context: Any) -> Any:
        target, material = context.view_layer.objects.active, bpy.data.materials.get(self.material)
        if material is None:
            self.report({"ERROR"}, f"There is no material '{self.material}'. Pick another hybrid.")
            return {"CANCELLED"}
        before = target.active_material
        assign(material, target, target.active_material_index)
        if before in hybrids():
            before.use_fake_user = True  # It stays on offer.
        context.scene.texloom.result = material
        return {"FINISHED"}


def hybrids() -> list[Any]:
    """The latest ones in the file, oldest first."""
    found = []
    for material in all_results():
        with suppress(TexloomError):
            if Recipe.from_text(material.texloom.recipe).tool == HYBRID.name:
                found.append(material)
    return sorted(found, key=lambda material: material.session_uid)[-_THUMBNAILS:]


def draw_hybrids(layout: Any, context: Any) -> None:
    row = layout.row(align=True)
    row.enabled = not obstacle(context, HYBRID)
    row.operator(TEXLOOM_OT_hybrid_each.bl_idname)
    row.operator(TEXLOOM_OT_hybrid_random.bl_idname)
    grid = layout.grid_flow(row_major=True, columns=3, even_columns=True)
    for material in hybrids():
        if image := next((entry.image for entry in material.texloom.maps if entry.image and entry.image.size[0]), None):
            cell = grid.column(align=True)
            cell.template_icon(_thumbnail(image).icon_id, scale=3.2)
            in_use = material == getattr(context.view_layer.objects.active, "active_material", None)
            cell.operator(TEXLOOM_OT_use_hybrid.bl_idname, depress=in_use).material = material.name


def _thumbnail(image: Any) -> Any:
    """Blender's own previews show the colour that lies under transparent pixels."""
    key = str(image.session_uid)
    if key not in Thumbnails.previews:
        small = small_pixels(image, _THUMBNAIL_SIDE).clip(0, 1)
        small[..., :3] *= small[..., 3:]
        fill_preview(Thumbnails.previews.new(key), small)
    return Thumbnails.previews[key]


def _selected_slots(context: Any) -> list[tuple[int, int]]:
    objects = sorted(filter(takes_materials, context.view_layer.objects.selected), key=lambda each: each.name)
    return [(each.session_uid, each.active_material_index) for each in objects]


def _assign_alone(material: Any, target: Any, slot: int) -> None:
    """Linked duplicates share their mesh, so they must hold the material themselves."""
    if target.data.users > 1:
        if not target.material_slots:
            target.data.materials.append(None)
        slot = min(slot, len(target.material_slots) - 1)
        target.material_slots[slot].link = "OBJECT"
    assign(material, target, slot)


def _pick_cells_at_random(material: Any, count: int) -> None:
    """Squeeze the coordinates into the atlas's cell number floor(random × count), counted from the top left."""
    tree, (rows, columns) = material.node_tree, atlas_grid(count)
    mapping = tree.nodes[MAPPING_NODE]
    readers = [link.to_socket for link in mapping.outputs[0].links]
    nodes = Nodes(tree)
    number = nodes.math("FLOOR", nodes.math("MULTIPLY", nodes.node("ObjectInfo").outputs["Random"], count - 1e-3))
    row = nodes.math("FLOOR", nodes.math("MULTIPLY_ADD", number, 1 / columns, 0.5 / columns))
    column = nodes.math("MULTIPLY_ADD", row, -columns, number)
    corner = nodes.add("CombineXYZ", column, nodes.math("SUBTRACT", rows - 1, row))
    # Half a pixel in from each edge, so that interpolation never reaches a neighbour.
    x, y = 0.5 * columns / material.texloom.size[0], 0.5 * rows / material.texloom.size[1]
    inside = nodes.vector("MAXIMUM", nodes.vector("FRACTION", mapping.outputs[0]), (x, y, 0))
    inside = nodes.vector("MINIMUM", inside, (1 - x, 1 - y, 1))
    cell = nodes.vector("DIVIDE", nodes.vector("ADD", inside, corner), (columns, rows, 1))
    for socket in readers:
        tree.links.new(cell, socket)
    nodes.arrange(-920, -700)


def register() -> None:
    Thumbnails.previews = bpy.utils.previews.new()


def unregister() -> None:
    bpy.utils.previews.remove(Thumbnails.previews)


TOOL_EXTRAS.setdefault("hybrid", []).append(draw_hybrids)
CLASSES = (TEXLOOM_OT_hybrid_each, TEXLOOM_OT_hybrid_random, TEXLOOM_OT_use_hybrid)
