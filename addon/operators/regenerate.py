"""Making a result again in place."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from bpy.props import BoolProperty, IntProperty, IntVectorProperty
from bpy.types import Context, Material, OperatorProperties

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ...engine.files.vocabulary import Part
from ...engine.tools import TOOLS
from ...engine.worker.handover import EndlessFiles, MadeMaps, MakeMaps, PrepareEndless, RegionEdit, Request
from ..data.endless_material import refill_endless_material
from ..data.materials import forget_edits, let_go_of_region, note_estimates, replace_result
from ..data.painting import finish_painting
from ..data.staging import Staging, usual_reading
from ..data.surfaces import targets_with, without_instances
from ..props.declaring import SKIP_SAVE, with_properties
from ..props.options import USUAL_SIZE
from ..props.painting import painting_in
from ..props.recipes import recipe_from_panel
from ..props.references import pinned
from ..props.result import Reading, recall, remember, stored_in
from ..stubs import required
from .base import is_given
from .on_result import InPlaceOperator


@with_properties()
class TEXLOOM_OT_regenerate(InPlaceOperator[MadeMaps | EndlessFiles]):
    bl_idname = "texloom.regenerate"
    bl_label = "Regenerate"
    bl_description = "Make the result again in place, and keep your changes to its nodes and the regions you redid"

    size: Annotated[
        Sequence[int],
        IntVectorProperty(description="Another width and height", size=2, default=USUAL_SIZE, options=SKIP_SAVE),
    ]
    seed: Annotated[int, IntProperty(description="Another seed", options=SKIP_SAVE)]
    use_panel: Annotated[
        bool, BoolProperty(description="Take the options from the panel, and not from the recipe", options=SKIP_SAVE)
    ]
    afresh: Annotated[bool, BoolProperty(description="Drop the regions that were redone", options=SKIP_SAVE)]

    @classmethod
    def description(cls, context: Context | None, properties: OperatorProperties | None) -> str:
        is_afresh = getattr(properties, "afresh", False)
        return "Make the result again in place, without the regions you redid" if is_afresh else cls.bl_description

    def request(self, context: Context, staging: Staging) -> Request[MadeMaps | EndlessFiles]:
        material = self.pin_material(context)
        self._made_by = pinned(self._changed(context, recall(material)))
        on_mesh = TOOLS[self._made_by.recipe.tool].on_mesh
        targets = without_instances(targets_with(context, material)) if on_mesh else []
        if on_mesh and not targets:
            raise TexloomError(f"No mesh in this scene has '{material.name}'. Assign it to the faces that it covers.")
        staged = staging.recipe(self._made_by.recipe, self._reading(material), targets, stored_in(material).uv_map)
        if TOOLS[staged.recipe.tool].makes_shader:
            return PrepareEndless(staged)
        edits = [] if self.afresh else stored_in(material).edits
        return MakeMaps(staged, [RegionEdit(staging.image(edit.mask), edit.seed) for edit in edits if edit.mask])

    def finish(self, context: Context, results: list[MadeMaps | EndlessFiles]) -> None:
        material, recipe, made = self.pinned_material(), self._made_by.recipe, results[0]
        if isinstance(made, EndlessFiles):
            refill_endless_material(
                material, made, recipe.options, Recipe.from_text(stored_in(material).recipe).options
            )
        else:
            made = _fitted_to(material, made, recipe)
            if painted := replace_result(material, made):
                self.report({"WARNING"}, f"'{material.name}' had been retouched. That is kept as '{painted.name}'.")
            note_estimates(material, made, recipe)
            if painting_in(required(context.scene)).result == material:
                finish_painting(context)
            let_go_of_region(material)
            if self.afresh:
                forget_edits(material)
        remember(material, self._made_by)
        self.report({"INFO"}, f"Made '{material.name}' again.")

    def _reading(self, material: Material) -> Reading:
        """As at first, since the nodes were made for that."""
        before, usual = Reading(stored_in(material).reading), usual_reading(self._made_by.recipe)
        is_of_a_material = isinstance(self._made_by.first_source, Material)
        if before == Reading.IMAGES and not (is_of_a_material and usual == before):
            raise TexloomError(
                f"'{material.name}' is a copy of one material, and its nodes do not fit these sources. "
                f"Press {self._made_by.recipe.tool.title()} to make a new material."
            )
        return usual if before == Reading.VALUES and not is_of_a_material else before

    def _changed(self, context: Context, recipe: Recipe) -> Recipe:
        tool = TOOLS[recipe.tool]
        if self.use_panel:
            panel = recipe_from_panel(context, tool)
            # The nodes were built for these.
            kept = "count", tool.estimating_switch, *tool.packing_options, *tool.wiring_options
            options = {name: value for name, value in panel.options.items() if name not in kept}
            fixed = {name: value for name, value in recipe.options.items() if name in kept}
            recipe = replace(panel, options=options | fixed)
        if is_given(self, "size"):
            if not tool.has_size:
                raise TexloomError(f"A result of {tool.name.title()} has the size of its input. Leave the size out.")
            recipe = recipe.with_options(size=list(self.size))
        return recipe.with_options(seed=self.seed) if is_given(self, "seed") else recipe


def _fitted_to(material: Material, made: MadeMaps, recipe: Recipe) -> MadeMaps:
    """Texloom 0.1 overlooked some maps, so its results go on without them."""
    stored = stored_in(material)
    held = set(stored.maps.keys())
    is_old = stored.reading == Reading.LINKS
    kept = [index for index, image in enumerate(made.images) if not is_old or image.parts[0].role in held]
    images = [made.images[index] for index in kept]
    parts = stored.parts()
    before = {_form([part for part in parts if part.file == file]) for file in {part.file for part in parts}}
    now = {_form(image.parts) for image in images}
    roles = {part.role for image in images for part in image.parts}
    if changed := sorted(held ^ roles or {part.role for form in before - now for part in form}):
        raise TexloomError(
            f"With these settings the maps differ from those that '{material.name}' has nodes for: "
            f"{', '.join(changed)}. Press {recipe.tool.title()} to make a new material."
        )
    tiles = [replace(tile, files=[tile.files[index] for index in kept]) for tile in made.more_tiles]
    return replace(made, images=images, more_tiles=tiles)


def _form(parts: Sequence[Part]) -> frozenset[Part]:
    """What one image holds, as far as its nodes depend on that."""
    return frozenset(Part(part.role, channel=part.channel, invert=part.invert) for part in parts)
