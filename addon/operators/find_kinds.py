"""Finding the different textures in Grow's sample, and resetting their shares."""

from dataclasses import replace

from bpy.types import Context

from ...engine.core.errors import TexloomError
from ...engine.tools.grow import GROW
from ...engine.worker.handover import FindKinds, FoundKinds, Request
from ..data.sources import missing_source
from ..data.staging import Staging
from ..props.kinds import kinds_in, origin_of_kinds
from ..props.recipes import recipe_from_panel
from ..props.settings import panel_settings
from ..stubs import required
from .base import ImmediateOperator, JobOperator


class KindsOperator(JobOperator[FoundKinds]):
    """Works on the settings of Grow's panel, from a script too."""

    def needs_layout(self, context: Context) -> bool:
        return False

    def request(self, context: Context, staging: Staging) -> Request[FoundKinds]:
        panel_settings(context).grow.method = "COMPOSITE"
        if reason := missing_source(context, GROW):
            raise TexloomError(reason)
        recipe = recipe_from_panel(context, GROW)
        self.sources, self._origin = recipe.inputs["source"], origin_of_kinds(recipe)
        self._shares_are_stale = kinds_in(required(context.scene)).origin not in ("", self._origin)
        dropped = ("layout", "shares") if self._shares_are_stale else ("layout",)
        options = {name: value for name, value in recipe.options.items() if name not in dropped}
        return FindKinds(staging.recipe(replace(recipe, options=options)), self.needs_layout(context))

    def finish(self, context: Context, results: list[FoundKinds]) -> None:
        if self._shares_are_stale:
            panel_settings(context).grow.shares = ""
        stored = kinds_in(required(context.scene))
        stored.origin = self._origin
        stored.kinds.clear()
        for index, found in enumerate(results[0].kinds):
            kind = stored.kinds.add()
            kind.index, kind.colour, kind.look, kind.in_sample = index, found.colour, found.look, found.share


class TEXLOOM_OT_find_kinds(KindsOperator):
    bl_idname = "texloom.find_kinds"
    bl_label = "Find Textures"
    bl_description = "Find the different textures in the sample, and show a slider for the share of each"


class TEXLOOM_OT_reset_shares(ImmediateOperator):
    bl_idname = "texloom.reset_shares"
    bl_label = "Reset Shares"
    bl_description = "Give each texture the share that it has in the sample"
    bl_options = {"INTERNAL", "UNDO"}

    def act(self, context: Context) -> None:
        panel_settings(context).grow.shares = ""
