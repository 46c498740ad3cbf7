"""The extras of Grow's method Composite: a slider for each kind's share, and a layout to paint."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import as_number
from ...engine.core.recipe import Recipe
from ...engine.tools.grow import GROW
from ...engine.tools.grow.options import MOST_KINDS
from ..data.images import load_image
from ..data.painting import dip_brush, set_colour, show_for_painting
from ..data.staging import Staging, reference_to
from ..props.options import props, with_properties, words
from ..props.settings import recipe_from_panel
from ..props.slots import fill_slots, references_in
from ..ui.tool_panel import TOOL_EXTRAS, obstacle, paragraph
from .base import JobOperator

PALETTE = "Texloom Kinds"
_HINT = "Pick a kind's brush, paint on the layout, and press Grow. Clear the Layout to use the shares again."


def _shares(scene: Any) -> list[float]:
    """What is typed in the Shares field if it fits the kinds, and otherwise the sample's own."""
    kinds = scene.texloom_kinds.kinds
    typed = [max(as_number(word) or 0.0, 0.0) for word in words(scene.texloom.grow.shares)]
    shares = typed if len(typed) == len(kinds) and any(typed) else [kind.in_sample for kind in kinds]
    return [share / sum(shares) for share in shares]


def _get_share(kind: Any) -> float:
    return _shares(kind.id_data)[kind.index]


def _set_share(kind: Any, value: float) -> None:
    """The other kinds make room, and keep their proportions."""
    scene = kind.id_data
    others = [share * (index != kind.index) for index, share in enumerate(_shares(scene))]
    if not any(others):
        others = [other.in_sample * (other.index != kind.index) for other in scene.texloom_kinds.kinds]
    if any(others):
        shares = [value if index == kind.index else (1 - value) * n / sum(others) for index, n in enumerate(others)]
        scene.texloom.grow.shares = " ".join(f"{share:.4f}" for share in shares)


def _swatch(description: str) -> Any:
    return props.FloatVectorProperty(description=description, subtype="COLOR_GAMMA", min=0, max=1)


@with_properties(
    index=props.IntProperty(description="The kind's place in the list"),
    colour=_swatch("The kind's colour in a layout"),
    look=_swatch("The kind's mean colour in the sample"),
    in_sample=props.FloatProperty(description="The kind's share of the sample"),
    share=props.FloatProperty(
        name="Share", description="How much of this kind a new layout has", min=0, max=1, get=_get_share, set=_set_share
    ),
)
class TexloomKind(bpy.types.PropertyGroup):
    pass


@with_properties(
    kinds=props.CollectionProperty(type=TexloomKind, description="The kinds that were last found"),
    origin=props.StringProperty(description="The sample and the settings that they were found with"),
)
class TexloomKinds(bpy.types.PropertyGroup):
    pass


def _origin(recipe: Recipe) -> str:
    return json.dumps([recipe.inputs, *(recipe.options.get(name) for name in ("kinds", "labels", "ignore"))])


class KindsOperator(JobOperator):
    """Works on the settings of Grow's panel, from a script too."""

    with_layout = False

    def submit(self, context: Any, staging: Staging) -> None:
        settings = context.scene.texloom.grow
        settings.method = "COMPOSITE"
        if reason := obstacle(context, GROW):
            raise TexloomError(reason)
        recipe = recipe_from_panel(context, GROW)
        self.sources, self.origin = recipe.inputs["source"], _origin(recipe)
        self.is_new = context.scene.texloom_kinds.origin not in ("", self.origin)
        dropped = ("layout", "shares") if self.is_new else ("layout",)
        options = {name: value for name, value in recipe.options.items() if name not in dropped}
        staged = staging.recipe(replace(recipe, options=options))
        request = {"sources": staged["inputs"]["source"], "options": staged["options"], "normals": recipe.normals}
        self.job.submit("find_kinds", with_layout=self.with_layout, **request)

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        found = context.scene.texloom_kinds
        if self.is_new:
            context.scene.texloom.grow.shares = ""
        found.origin = self.origin
        found.kinds.clear()
        for index, facts in enumerate(results[0]["kinds"]):
            kind = found.kinds.add()
            kind.index, kind.colour, kind.look, kind.in_sample = index, facts["colour"], facts["look"], facts["share"]


class TEXLOOM_OT_find_kinds(KindsOperator):
    bl_idname = "texloom.find_kinds"
    bl_label = "Find Kinds"
    bl_description = "Find the kinds of texture in the sample, and show a slider for the share of each"


class TEXLOOM_OT_paint_layout(KindsOperator):
    bl_idname = "texloom.paint_layout"
    bl_label = "Paint Layout"
    bl_description = "Make a new layout, and open it for painting with the kinds as the palette"
    with_layout = True

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        super().finish(context, results)
        settings, tools, kinds = context.scene.texloom.grow, context.scene.tool_settings, results[0]["kinds"]
        canvas = load_image(Path(results[0]["maps"]["color"]), "Layout", is_colour=True)
        # From now on the canvas is the active image, so the slot must stop following that.
        fill_slots(settings, "source", self.sources)
        fill_slots(settings, "layout", [reference_to(canvas)])
        settings.own_layout = False
        palette: Any = bpy.data.palettes.get(PALETTE) or bpy.data.palettes.new(PALETTE)
        palette.colors.clear()
        for kind in kinds:
            set_colour(palette.colors.new(), kind["colour"])
        tools.image_paint.palette = palette
        dip_brush(tools, kinds[-1]["colour"])
        if not show_for_painting(context, canvas):
            self.report({"INFO"}, f"Open '{canvas.name}' in an Image Editor, in Paint mode")


@with_properties(kind=props.IntProperty(description="The kind, counted from 1", default=1, min=1, max=MOST_KINDS))
class TEXLOOM_OT_paint_kind(bpy.types.Operator):
    bl_idname = "texloom.paint_kind"
    bl_label = "Paint Kind"
    bl_description = "Open the layout, and paint with this kind"
    bl_options = {"INTERNAL"}

    def execute(self: Any, context: Any) -> Any:
        kinds = context.scene.texloom_kinds.kinds
        if self.kind > len(kinds):
            self.report({"ERROR"}, f"There is no kind {self.kind}. Press Find Kinds to list them.")
            return {"CANCELLED"}
        dip_brush(context.scene.tool_settings, kinds[self.kind - 1].colour[:])
        # Grow puts its result in the editor, and that must not be what gets painted on.
        if (slot := context.scene.texloom.grow.layout).kind == "IMAGE" and slot.image:
            show_for_painting(context, slot.image)
        return {"FINISHED"}


class TEXLOOM_OT_reset_shares(bpy.types.Operator):
    bl_idname = "texloom.reset_shares"
    bl_label = "Reset Shares"
    bl_description = "Give each kind the share that it has in the sample"
    bl_options = {"INTERNAL", "UNDO"}

    def execute(self, context: Any) -> Any:
        context.scene.texloom.grow.shares = ""
        return {"FINISHED"}


def draw_kinds(layout: Any, context: Any) -> None:
    settings, found = context.scene.texloom.grow, context.scene.texloom_kinds
    if settings.method != "COMPOSITE":
        return
    row = layout.row(align=True)
    row.enabled = not obstacle(context, GROW)
    row.operator(TEXLOOM_OT_find_kinds.bl_idname)
    row.operator(TEXLOOM_OT_paint_layout.bl_idname)
    is_painted, column = bool(references_in(settings, "layout")), layout.column(align=True)
    for kind in found.kinds if found.origin == _origin(recipe_from_panel(context, GROW)) else ():
        split = column.split(factor=0.3, align=True)
        swatches = split.row(align=True)
        swatches.prop(kind, "look", text="")
        swatches.prop(kind, "colour", text="")
        if is_painted:
            button = split.operator(TEXLOOM_OT_paint_kind.bl_idname, text=f"Kind {kind.index + 1}", icon="BRUSH_DATA")
            button.kind = kind.index + 1
        else:
            split.prop(kind, "share", text=f"Kind {kind.index + 1}", slider=True)
    if is_painted:
        paragraph(layout, context, _HINT, "INFO")
    elif settings.shares:
        column.operator(TEXLOOM_OT_reset_shares.bl_idname)


def register() -> None:
    scene: Any = bpy.types.Scene
    scene.texloom_kinds = props.PointerProperty(type=TexloomKinds, description="The kinds of Grow's sample")
    TOOL_EXTRAS.setdefault(GROW.name, []).append(draw_kinds)


def unregister() -> None:
    TOOL_EXTRAS[GROW.name].remove(draw_kinds)
    scene: Any = bpy.types.Scene
    del scene.texloom_kinds


CLASSES = (
    TexloomKind,
    TexloomKinds,
    TEXLOOM_OT_find_kinds,
    TEXLOOM_OT_paint_layout,
    TEXLOOM_OT_paint_kind,
    TEXLOOM_OT_reset_shares,
)
