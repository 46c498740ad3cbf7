"""The colours and the size of Blender's own brush."""

from collections.abc import Iterable, Sequence

import bpy
import numpy as np
from bpy.types import Context, Palette, PaletteColor, UnifiedPaintSettings

from ...engine.imaging.srgb import to_linear
from ..stubs import required

WHITE, BLACK = (1, 1, 1), (0, 0, 0)


def brush_settings(context: Context) -> UnifiedPaintSettings:
    """Blender 5 moved these from the scene's tools to each paint mode."""
    tools = required(context.tool_settings)
    return required(getattr(tools.image_paint, "unified_paint_settings", None) or tools.unified_paint_settings)


def set_brush_colour(context: Context, colour: Sequence[float], erases: bool = False) -> None:
    """The second colour is black, so that X, which swaps the two, switches to erasing and back."""
    shared = brush_settings(context)
    shared.use_unified_color = shared.use_unified_size = True
    _set_colour(shared, "color", BLACK if erases else colour)
    _set_colour(shared, "secondary_color", colour if erases else BLACK)


def is_erasing(context: Context) -> bool:
    return not brush_settings(context).color.v


def use_palette(context: Context, name: str, colours: Iterable[Sequence[float]]) -> None:
    palette: Palette = bpy.data.palettes.get(name) or bpy.data.palettes.new(name)
    palette.colors.clear()
    for colour in colours:
        _set_colour(palette.colors.new(), "color", colour)
    required(required(context.tool_settings).image_paint).palette = palette


def _set_colour(owner: UnifiedPaintSettings | PaletteColor, name: str, colour: Sequence[float]) -> None:
    """`colour` is sRGB. Blender 5 holds these as linear."""
    is_linear = owner.bl_rna.properties[name].subtype == "COLOR"
    setattr(owner, name, to_linear(np.array(colour, np.float32)).tolist() if is_linear else colour)
