"""One operator for each tool, such as `bpy.ops.texloom.grow`."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated

from bpy.types import Context, Material, SpaceImageEditor

from ...engine.core.errors import TexloomError
from ...engine.core.limits import MAX_SEED
from ...engine.core.recipe import Recipe
from ...engine.core.tool import Tool
from ...engine.tools import MAP_TOOLS
from ...engine.worker.handover import MadeMaps, MakeMaps, Request, ResultT
from ..context import active_object
from ..data.materials import make_material, what_looks_different
from ..data.objects import TargetSlot, active_slot, assign, has_uvs, is_locked
from ..data.painting import leave_model
from ..data.sources import clicked_recipe
from ..data.staging import Staging, usual_reading
from ..data.viewports import show_textures
from ..props.declaring import SKIP_SAVE, Definition, enum_items, with_properties
from ..props.options import NORMALS, from_property, lines, option_property, source_help
from ..props.recipes import active_references
from ..props.references import PinnedRecipe, pinned
from ..props.result import all_results, recall, stored_in
from ..props.settings import panel_settings
from ..stubs import BoolProperty, EnumProperty, StringProperty
from .base import JobOperator, is_given

_ESTIMATED = "Its relief is estimated from the photo."


def tool_properties(tool: Tool) -> dict[str, Definition]:
    properties: dict[str, Definition] = {
        wanted.name: StringProperty(description=source_help(wanted.help, wanted.several), options=SKIP_SAVE)
        for wanted in tool.inputs
    }
    declarations = tool.options.declarations()
    return properties | {name: option_property(name, declared, SKIP_SAVE) for name, declared in declarations.items()}


@with_properties()
class ToolOperator(JobOperator[ResultT]):
    """Makes new materials. A subclass adds its `tool_properties`."""

    assign: Annotated[
        bool, BoolProperty(description="Put the result on the active object", default=True, options=SKIP_SAVE)
    ]
    result: Annotated[str, StringProperty(description="A name for the new material", options=SKIP_SAVE)]
    normals: Annotated[
        str, EnumProperty(description="Which way green points", items=enum_items(NORMALS), options=SKIP_SAVE)
    ]
    use_panel: Annotated[
        bool, BoolProperty(description="Start from the panel's settings, as its button does", options=SKIP_SAVE)
    ]
    tool: Tool
    made_by: PinnedRecipe
    target: TargetSlot | None

    def pin(self, context: Context) -> Recipe:
        """Settle what to make and where it goes, and return the recipe to stage."""
        self.clicked = self.clicked or self.use_panel
        follows_panel = self.clicked and not is_given(self, "assign")
        self.assigns = assigns = panel_settings(context).assign if follows_panel else self.assign
        self.target = active_slot(context) if assigns else None
        target = active_object(context)
        self._linked_name = target.name if assigns and target and is_locked(target) else ""
        self.made_by = pinned(self.recipe(context))
        if self.clicked and self.tool.varies and not is_given(self, "seed"):
            seed = panel_settings(context).of(self.tool).seed = _unused_seed(self.made_by.recipe)
            self.made_by = replace(self.made_by, recipe=self.made_by.recipe.with_options(seed=seed))
        return self.made_by.recipe

    def recipe(self, context: Context) -> Recipe:
        """A click starts from the panel's settings, and a script from the defaults. Arguments go on top."""
        tool = self.tool
        if self.clicked:
            recipe = clicked_recipe(context, tool)
        else:
            recipe = Recipe(tool.name, {tool.inputs[0].name: active_references(context, tool)})
        inputs, options = dict(recipe.inputs), dict(recipe.options)
        for wanted in tool.inputs:
            if is_given(self, wanted.name):
                inputs[wanted.name] = lines(getattr(self, wanted.name))
            if not inputs.get(wanted.name):
                raise TexloomError(
                    f"{tool.name.title()} needs its {wanted.label}. Pick an image, a material or a file."
                )
        for name, declared in tool.options.declarations().items():
            if is_given(self, name):
                options[name] = from_property(declared.type, getattr(self, name))
        options = {name: value for name, value in options.items() if value is not None}
        normals = self.normals.lower() if is_given(self, "normals") else recipe.normals
        return replace(recipe, inputs=inputs, options=options, normals=normals)

    def deliver(self, context: Context, materials: list[Material]) -> None:
        """Put the first result where the user is looking."""
        first = materials[0]
        if self.target and not assign(first, self.target):
            self.report({"WARNING"}, f"The object is gone, so '{first.name}' was not assigned.")
        if self._linked_name:
            self.report(
                {"WARNING"},
                f"'{self._linked_name}' or its data is linked from another file, so '{first.name}' was not assigned. "
                "Make the object local, and pick the material for it.",
            )
        if self.clicked and self.assigns:
            leave_model(context)
            if changed := show_textures(context, first):
                self.report({"INFO"}, changed)
        if isinstance(space := context.space_data, SpaceImageEditor) and stored_in(first).maps:
            space.image = stored_in(first).maps[0].image
            if space.ui_mode == "PAINT":  # The next stroke is meant for the mask, and not for the result.
                space.ui_mode = "VIEW"


class MapsOperator(ToolOperator[MadeMaps]):
    """For the tools whose results are maps."""

    def request(self, context: Context, staging: Staging) -> Request[MadeMaps]:
        return MakeMaps(staging.recipe(self.pin(context)))

    def finish(self, context: Context, results: list[MadeMaps]) -> None:
        reading = usual_reading(self.made_by.recipe)
        if warning := what_looks_different(results[0], self.made_by, reading):
            self.report({"WARNING"}, warning)
        materials = [
            make_material(made, self.made_by, reading, index, self.result, has_uvs(self.target))
            for index, made in enumerate(results)
        ]
        self.deliver(context, materials)
        panel_settings(context).result = materials[0]
        width, height = results[0].size
        others = f" and {len(materials) - 1} more" if len(materials) > 1 else ""
        notes = (
            [_ESTIMATED] if results[0].estimated and self.tool.estimating_switch in self.made_by.recipe.options else []
        )
        notes = [f"Made '{materials[0].name}'{others}, {width}x{height} px.", *results[0].notes, *notes]
        self.report({"INFO"}, " ".join(notes))


def _unused_seed(recipe: Recipe) -> int:
    """Its own, or the next from which it makes nothing that the file has already."""

    def essence(of: Recipe) -> Recipe:
        return of.with_options(seed=0, count=0)

    used: set[int] = set()
    for material in all_results():
        with suppress(TexloomError):
            if essence(other := recall(material)) == essence(recipe):
                used |= set(range(first := other.options.get("seed", 0), first + other.options.get("count", 1)))
    seed, count = recipe.options.get("seed", 0), recipe.options.get("count", 1)
    while clashes := [each for each in used if seed <= each < seed + count]:
        seed = max(clashes) + 1
    return int(seed) % (MAX_SEED + 1)


def operator_name(tool: Tool) -> str:
    return f"texloom.{tool.name}"


def _operator(tool: Tool) -> type[MapsOperator]:
    members = {
        "bl_idname": operator_name(tool),
        "bl_label": tool.name.title(),
        "bl_description": tool.summary,
        "tool": tool,
    }
    return with_properties(**tool_properties(tool))(type(f"TEXLOOM_OT_{tool.name}", (MapsOperator,), members))


TOOL_OPERATORS = tuple(_operator(tool) for tool in MAP_TOOLS.values() if not tool.on_mesh)
