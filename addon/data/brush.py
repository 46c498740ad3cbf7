"""Handing an image and colours to Blender's own painting tools."""

from collections.abc import Iterable, Sequence
from typing import cast

import bpy
import numpy as np
from bpy.types import Area, Context, Image, Palette, PaletteColor, SpaceImageEditor, UnifiedPaintSettings

from ...engine.imaging.srgb import to_linear
from ..stubs import required

WHITE = (1, 1, 1)
_SPLIT = 0.45  # the share of an editor that goes to a new Image Editor


def open_for_painting(context: Context, canvas: Image, colour: Sequence[float]) -> bool:
    """Set the brush's colour, and open the canvas in Paint mode. False if there is no editor to open it in."""
    set_brush_colour(context, colour)
    area = _image_editor(context)
    if area:
        space = cast(SpaceImageEditor, area.spaces.active)
        space.image, space.ui_mode = canvas, "PAINT"
    return area is not None


def set_brush_colour(context: Context, colour: Sequence[float]) -> None:
    tools = required(context.tool_settings)
    # Blender 5 moved these settings from the scene's tools to each paint mode.
    shared = required(getattr(tools.image_paint, "unified_paint_settings", None) or tools.unified_paint_settings)
    shared.use_unified_color = True
    _set_colour(shared, colour)


def use_palette(context: Context, name: str, colours: Iterable[Sequence[float]]) -> None:
    palette: Palette = bpy.data.palettes.get(name) or bpy.data.palettes.new(name)
    palette.colors.clear()
    for colour in colours:
        _set_colour(palette.colors.new(), colour)
    required(required(context.tool_settings).image_paint).palette = palette


def _set_colour(owner: UnifiedPaintSettings | PaletteColor, colour: Sequence[float]) -> None:
    """`colour` is sRGB. Blender 5 holds these as linear."""
    is_linear = owner.bl_rna.properties["color"].subtype == "COLOR"
    owner.color = to_linear(np.array(colour, np.float32)).tolist() if is_linear else colour


def _image_editor(context: Context) -> Area | None:
    """This editor or another on the screen, or else one that is split off this one."""
    for area in (context.area, *(context.screen.areas if context.screen else ())):
        if area and area.ui_type == "IMAGE_EDITOR":
            return area
    if context.area is None:
        return None
    bpy.ops.screen.area_split(direction="VERTICAL", factor=_SPLIT)
    area = required(context.screen).areas[-1]
    area.ui_type = "IMAGE_EDITOR"
    return area
