"""Making the 3D View show a result. Solid view starts out showing no textures at all."""

from typing import cast

from bpy.types import Context, Material, Mesh, SpaceView3D, View3DShading

from ..context import active_object
from ..props.result import stored_in


def solid_shadings(context: Context) -> list[View3DShading]:
    areas = context.screen.areas if context.screen else ()
    shadings = (cast(SpaceView3D, area.spaces.active).shading for area in areas if area.type == "VIEW_3D")
    return [shading for shading in shadings if shading.type == "SOLID"]


def show_textures(context: Context, material: Material) -> str:
    """Returns what was changed, in words, or nothing."""
    target, shadings = active_object(context), solid_shadings(context)
    if not (target and shadings):
        return ""
    if isinstance(mesh := target.data, Mesh):
        active = mesh.uv_layers.active
        if active is None or stored_in(material).uv_map not in ("", active.name):
            show_materials(context)
            return "Switched to Material Preview, as Solid view cannot show it."
    plain = [shading for shading in shadings if shading.color_type != "TEXTURE"]
    for shading in plain:
        shading.color_type = "TEXTURE"
    return "Solid view now shows textures." if plain else ""


def show_materials(context: Context) -> None:
    for shading in solid_shadings(context):
        shading.type = "MATERIAL"
