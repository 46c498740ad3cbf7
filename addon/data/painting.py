"""Handing an image and a colour to Blender's own painting tools."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...engine.imaging.srgb import to_linear


def open_for_painting(context: Any, canvas: Any, colour: Sequence[float]) -> None:
    dip_brush(context.scene.tool_settings, colour)
    show_for_painting(context, canvas)


def dip_brush(tools: Any, colour: Sequence[float]) -> None:
    # Blender 5 moved these settings from the scene's tools to each paint mode.
    shared = getattr(tools.image_paint, "unified_paint_settings", None) or tools.unified_paint_settings
    shared.use_unified_color = True
    set_colour(shared, colour)


def set_colour(owner: Any, colour: Sequence[float]) -> None:
    """Give a brush or a swatch an sRGB colour. Blender 5 holds these as linear."""
    is_linear = owner.bl_rna.properties["color"].subtype == "COLOR"
    owner.color = to_linear(np.array(colour, np.float32)) if is_linear else colour


def show_for_painting(context: Any, canvas: Any) -> bool:
    """Open the canvas for painting in an Image Editor, which is split off this editor if there is none."""
    areas = [area for area in (context.area, *getattr(context.screen, "areas", ())) if area]
    area = next((area for area in areas if area.ui_type == "IMAGE_EDITOR"), None)
    if area is None and context.area is None:
        return False
    if area is None:
        bpy.ops.screen.area_split(direction="VERTICAL", factor=0.45)
        area = context.screen.areas[-1]
        area.ui_type = "IMAGE_EDITOR"
    space = area.spaces.active
    space.image, space.ui_mode = canvas, "PAINT"
    return True
