"""The recipe by which the worker analyses Grow's sample without growing it."""

from dataclasses import replace

from bpy.types import Context

from ...engine.core.recipe import Recipe
from ...engine.tools.grow import GROW
from ...engine.tools.grow.inspection import INSPECT_OPTIONS
from .recipes import recipe_from_panel


def recipe_to_inspect(context: Context, method: str = "") -> Recipe:
    """Return the panel's recipe with only the options that shape the analysis, and with any other `method`."""
    recipe = recipe_from_panel(context, GROW)
    options = {name: value for name, value in recipe.options.items() if name in INSPECT_OPTIONS}
    return replace(recipe, options=options | {"method": method} if method else options)
