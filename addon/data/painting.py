"""The one painting mode that all tools share: opening a canvas, putting it on the model, and leaving."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Area, Context, Image, Material, Mesh, Object, SpaceImageEditor, SpaceView3D

from ...engine.core.errors import TexloomError
from ...engine.tools import TOOLS
from ..context import active_object, all_areas
from ..props.painting import canvas_of, painting_in
from ..shader.coordinates import rendered_uv_map
from ..shader.tracing import source_nodes
from ..stubs import required
from .attributes import read_field
from .brush import set_brush_colour

_SPLIT = 0.4  # the share of an editor that goes to a new Image Editor
_ON_SAMPLES = {option for tool in TOOLS.values() for option in tool.sample_masks}
_UV_MAP = "Texloom Paint"


def start_painting(
    context: Context, canvas: Image, colour: Sequence[float], hint: str, result: Material | None = None
) -> bool:
    """False if there is no editor to open it in."""
    state = painting_in(required(context.scene))
    if state.canvas != canvas:
        leave_model(context)
    area = _image_editor(context)
    space = cast(SpaceImageEditor, area.spaces.active) if area else None
    if state.canvas is None and space:
        state.shown_before = space.image
    state.canvas, state.hint, state.colour, state.result = canvas, hint, colour, result
    set_brush_colour(context, colour)
    if space:
        space.image, space.ui_mode = canvas, "PAINT"
        if not bpy.app.background and not bpy.app.timers.is_registered(_fit_view):
            bpy.app.timers.register(_fit_view, first_interval=0.1)  # A new editor has a size only once it is drawn.
    return space is not None


def finish_painting(context: Context) -> None:
    state = painting_in(required(context.scene))
    leave_model(context)
    for area in _editors_of(state.canvas):
        space = cast(SpaceImageEditor, area.spaces.active)
        space.ui_mode, space.image = "VIEW", state.shown_before
        if state.has_own_editor and not bpy.app.background:
            with suppress(RuntimeError), context.temp_override(area=area):  # It may be the last one by now.
                bpy.ops.screen.area_close()
            break
    state.canvas = state.shown_before = state.result = None
    state.has_own_editor = False


def fits_model(context: Context) -> bool:
    canvas, target = painting_in(required(context.scene)).canvas, active_object(context)
    return bool(canvas and canvas_of(canvas).purpose not in _ON_SAMPLES and target and target.type == "MESH")


def put_on_model(context: Context) -> None:
    """Solid view shows the canvas there, where the texture lies."""
    state, target = painting_in(required(context.scene)), active_object(context)
    if not (state.canvas and target and fits_model(context)):
        raise TexloomError("This cannot be painted on the active object. Select a mesh, or paint it flat.")
    mesh, tools = cast(Mesh, target.data), required(required(context.tool_settings).image_paint)
    if not (target.is_editable and mesh.is_editable):
        raise TexloomError(f"'{target.name}' is linked from another file. Make it local, or paint it flat.")
    leave_model(context)
    before: dict[str, Any] = {
        "mode": target.mode,
        "source": tools.mode,
        "shading": [space.shading.type for space in _viewports()],
    }
    _set_mode(target, "OBJECT")
    before["uv_map"] = mesh.uv_layers.active.name if mesh.uv_layers.active else ""
    try:
        mesh.uv_layers.active = mesh.uv_layers[_uv_map_for(target, state.canvas, state.result)]
    except TexloomError:
        _set_mode(target, str(before["mode"]))
        raise
    state.model, state.to_restore, state.canvas_before = target, json.dumps(before), tools.canvas
    tools.mode, tools.canvas = "IMAGE", state.canvas
    for space in _viewports():
        space.shading.type = "SOLID"
    _set_mode(target, "TEXTURE_PAINT")


def leave_model(context: Context) -> None:
    state, tools = painting_in(required(context.scene)), required(required(context.tool_settings).image_paint)
    if not state.to_restore:
        return
    before = json.loads(state.to_restore)
    tools.mode, tools.canvas = before["source"], state.canvas_before
    for space, shading in zip(_viewports(), before["shading"], strict=False):
        space.shading.type = shading
    if target := state.model:
        is_painting, layers = target.mode == "TEXTURE_PAINT", cast(Mesh, target.data).uv_layers
        if is_painting:
            _set_mode(target, "OBJECT")
        if _UV_MAP in layers:
            layers.remove(layers[_UV_MAP])
        layers.active = layers.get(before["uv_map"]) or layers.active
        if is_painting:
            _set_mode(target, before["mode"])
    state.model, state.to_restore, state.canvas_before = None, "", None


def _uv_map_for(target: Object, canvas: Image, result: Material | None) -> str:
    """Blender paints by plain UVs. Where nodes scale or turn those, a map is added that does the same, until Done."""
    mesh, material = cast(Mesh, target.data), result or target.active_material
    nodes = source_nodes(None if canvas_of(canvas).purpose == "factor" else material)
    source, linear, offset = nodes.coordinates.source, nodes.coordinates.linear[:2, :2], nodes.coordinates.offset[:2]
    layer = mesh.uv_layers.get((source and getattr(source.node, "uv_map", "")) or rendered_uv_map(mesh))
    if not layer or (source and source.socket.name != "UV") or (nodes.texture and nodes.texture.projection != "FLAT"):
        raise TexloomError(f"The texture does not lie on '{target.name}' by UVs. Unwrap it, or paint it flat.")
    if np.allclose(linear, np.eye(2)) and np.allclose(offset, 0):
        return layer.name
    uvs = read_field(layer.data, "uv", 2, np.float32) @ linear.T + offset
    if not (added := mesh.uv_layers.new(name=_UV_MAP, do_init=False)):
        raise TexloomError(f"'{target.name}' has no room for one more UV map. Remove one, or paint it flat.")
    added.data.foreach_set("uv", uvs.astype(np.float32).ravel())
    return added.name


def _set_mode(target: Object, mode: Any) -> None:
    if target.mode != mode:
        with bpy.context.temp_override(active_object=target, object=target):
            bpy.ops.object.mode_set(mode=mode)


def _viewports() -> list[SpaceView3D]:
    return [cast(SpaceView3D, area.spaces.active) for area in all_areas() if area.type == "VIEW_3D"]


def _editors_of(canvas: Image | None) -> list[Area]:
    editors = [area for area in all_areas() if area.ui_type == "IMAGE_EDITOR"]
    showing = [area for area in editors if cast(SpaceImageEditor, area.spaces.active).image == canvas]
    return showing or editors[-1:] * painting_in(required(bpy.context.scene)).has_own_editor


def _fit_view() -> None:
    for window in required(bpy.context.window_manager).windows:
        for area in set(window.screen.areas) & set(_editors_of(painting_in(window.scene).canvas)):
            region = next(region for region in area.regions if region.type == "WINDOW")
            with bpy.context.temp_override(window=window, area=area, region=region):
                bpy.ops.image.view_all(fit_view=True)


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
    cast(SpaceImageEditor, area.spaces.active).show_region_ui = False
    painting_in(required(context.scene)).has_own_editor = True
    return area


def unregister() -> None:
    if bpy.app.timers.is_registered(_fit_view):
        bpy.app.timers.unregister(_fit_view)
