"""The endless material's node group: histogram-preserving blending (Heitz and Neyret 2018) in stock nodes.

The plane is covered by triangles, and each corner carries a shifted and turned copy of the sample. The corners fall
into three classes, and each lookup serves one class. It then jumps to a new copy only where its weight is zero, which
keeps EEVEE from drawing mip-map seams along the triangles.
"""

import math
from collections.abc import Mapping
from typing import Any

import bpy
from mathutils import Color

from ...engine.core.material import COLOUR_ROLES
from ...engine.tools.endless import STEEPEST, EndlessOptions
from ..props.options import label_of
from .builder import Nodes

SETTINGS = ("scale", "patch_size", "rotation", "sharpness", "seed")
_CELL = (3.0, math.sqrt(3), 1.0)  # The corners of one class lie on the corners and the middles of these cells.
_X, _Y, _Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)
_BOX_SHARPNESS = 6


def socket_name(role: str) -> str:
    return "Occlusion" if role == "ao" else label_of(role)


def endless_group(name: str, lookups: Mapping[str, Any], tables: Mapping[str, Any], is_box: bool) -> Any:
    """`lookups` are images by role. Each of `tables` has an `image`, `axes` and a `mean`."""
    tree, nodes, given = _new_group(name)
    _add_socket(tree, "Vector", "Vector", "Where on the texture: UVs, or for a box, object coordinates")
    for setting in SETTINGS:
        declared: Any = EndlessOptions.declarations()[setting]
        socket = _add_socket(tree, label_of(setting), "Int" if setting == "seed" else "Float", declared.help)
        socket.default_value, socket.min_value, socket.max_value = (
            declared.default,
            declared.type.low,
            declared.type.high,
        )
    settings = [given[label_of(setting)] for setting in SETTINGS]
    lookup, totals = _lookup_group(f".{name} lookup", lookups), [None] * (1 + len(lookups))
    upward = nodes.node("TexCoord").outputs["Normal"] if is_box else _Z
    for plane, (across, up, weight) in enumerate(_box_planes(nodes, upward) if is_box else [(_X, _Y, 1.0)]):
        for corner in range(3):
            arguments = given["Vector"], across, up, weight, (corner, 0, plane), *settings, *totals
            totals = list(nodes.node("Group", *arguments, node_tree=lookup).outputs)
    # Dividing by the root of the summed squares keeps the variance, where a plain blend would lose it.
    spread = nodes.math("INVERSE_SQRT", totals[0])
    results = {}
    for role, total in zip(lookups, totals[1:], strict=True):
        blended = nodes.vector("SCALE", total, spread)
        results[role] = (
            _normal(nodes, blended, upward) if role == "normal" else _restored(nodes, blended, role, tables[role])
        )
        kind = "Float" if role in tables and len(tables[role]["mean"]) == 1 else "Color"
        _add_socket(tree, socket_name(role), kind, f"The {role} map", "OUTPUT")
    nodes.node("NodeGroupOutput", *results.values())
    nodes.arrange()
    return tree


def _new_group(name: str) -> tuple[Any, Nodes, Any]:
    tree = bpy.data.node_groups.new(name, "ShaderNodeTree")
    nodes = Nodes(tree)
    return tree, nodes, nodes.node("NodeGroupInput").outputs


def _add_socket(tree: Any, name: str, kind: str, help: str = "", side: str = "INPUT") -> Any:
    return tree.interface.new_socket(name, description=help, in_out=side, socket_type=f"NodeSocket{kind}")


def _box_planes(nodes: Nodes, normal: Any) -> list[tuple[Any, Any, Any]]:
    facing = [nodes.math("POWER", part, _BOX_SHARPNESS) for part in nodes.split(nodes.vector("ABSOLUTE", normal))]
    return [(_Y, _Z, facing[0]), (_X, _Z, facing[1]), (_X, _Y, facing[2])]


def _lookup_group(name: str, lookups: Mapping[str, Any]) -> Any:
    """One corner's copy of every map, weighted and added to running totals."""
    tree, nodes, given = _new_group(name)
    kinds = {"Vector": "Vector", "Across": "Vector", "Up": "Vector", "Weight": "Float", "Corner": "Vector"}
    totals = {"Squares": "Float"} | {f"{role} total": "Vector" for role in lookups}
    for socket, kind in (kinds | dict.fromkeys(map(label_of, SETTINGS), "Float") | totals).items():
        _add_socket(tree, socket, kind)
    for socket, kind in totals.items():
        _add_socket(tree, socket, kind, side="OUTPUT")
    on_plane = nodes.add(
        "CombineXYZ", *(nodes.vector("DOT_PRODUCT", given["Vector"], given[n]) for n in ("Across", "Up"))
    )
    place = nodes.vector("SCALE", on_plane, nodes.math("DIVIDE", given["Scale"], given["Patch Size"]))
    local = _from_nearest_corner(nodes, nodes.vector("SUBTRACT", place, nodes.vector("MULTIPLY", given["Corner"], _X)))
    weight = nodes.math("MULTIPLY", nodes.math("POWER", _nearness(nodes, local), given["Sharpness"]), given["Weight"])
    # The corner's place is rounded, because a hash blows up the least error.
    corner = nodes.vector("SUBTRACT", place, local)
    index = nodes.vector("FLOOR", nodes.vector("MULTIPLY_ADD", corner, (2, 2 / _CELL[1], 0), (0.5,) * 3))
    key = nodes.vector("MULTIPLY_ADD", given["Corner"], _Z, index)
    luck = nodes.node("TexWhiteNoise", key, given["Seed"], noise_dimensions="4D").outputs["Color"]
    most = nodes.math("RADIANS", given["Rotation"])
    angle = nodes.math("MULTIPLY", nodes.math("MULTIPLY_ADD", nodes.split(luck)[2], 2, -1), most)
    turned = nodes.add(
        "VectorRotate", nodes.vector("SCALE", local, given["Patch Size"]), None, angle, rotation_type="Z_AXIS"
    )
    spot = _in_image(nodes, turned, index, luck, given["Patch Size"], next(iter(lookups.values())).size)
    sums = [nodes.math("MULTIPLY_ADD", weight, weight, given["Squares"])]
    for role, image in lookups.items():
        value = nodes.vector("SUBTRACT", nodes.add("TexImage", spot, image=image, label=socket_name(role)), (0.5,) * 3)
        if role == "normal":  # The copy is turned by the angle, so its slopes turn back by as much.
            right, up, _ = nodes.split(
                nodes.add("VectorRotate", value, None, angle, rotation_type="Z_AXIS", invert=True)
            )
            value = nodes.vector("MULTIPLY_ADD", given["Across"], right, nodes.vector("SCALE", given["Up"], up))
        sums.append(nodes.vector("MULTIPLY_ADD", value, weight, given[f"{role} total"]))
    nodes.node("NodeGroupOutput", *sums)
    nodes.arrange()
    return tree


def _from_nearest_corner(nodes: Nodes, place: Any) -> Any:
    half, back = (_CELL[0] / 2, _CELL[1] / 2, 0.5), (-_CELL[0] / 2, -_CELL[1] / 2, -0.5)
    steps = [nodes.vector("WRAP", p, half, back) for p in (place, nodes.vector("ADD", place, (*half[:2], 0)))]
    second_is_nearer = nodes.math("GREATER_THAN", *(nodes.vector("LENGTH", step) for step in steps))
    return nodes.add("Mix", second_is_nearer, *steps, data_type="VECTOR")


def _nearness(nodes: Nodes, local: Any) -> Any:
    """The corner's barycentric weight: 1 on it, and 0 on the hexagon of its neighbours."""
    size = nodes.vector("ABSOLUTE", local)
    sides = [nodes.vector("DOT_PRODUCT", size, way) for way in ((0, 2 / _CELL[1], 0), (1, 1 / _CELL[1], 0))]
    return nodes.math("MAXIMUM", nodes.math("SUBTRACT", 1, nodes.math("MAXIMUM", *sides)), 0)


def _in_image(nodes: Nodes, turned: Any, index: Any, luck: Any, patch_size: Any, size: Any) -> Any:
    """A copy is shifted by whole pixels. A shift by part of one would blur the finest grain, and lose its contrast."""
    width, height = size
    corner = nodes.vector("SCALE", nodes.vector("MULTIPLY", index, (width / 2, width * _CELL[1] / 2, 0)), patch_size)
    shift = nodes.vector("FLOOR", nodes.vector("MULTIPLY", luck, (width, height, 0)))
    pixel = nodes.vector("MULTIPLY_ADD", turned, (width, width, 0), nodes.vector("FRACTION", corner))
    return nodes.vector("DIVIDE", nodes.vector("ADD", pixel, shift), (width, height, 1))


def _normal(nodes: Nodes, blended: Any, upward: Any) -> Any:
    direction = nodes.vector("NORMALIZE", nodes.vector("MULTIPLY_ADD", blended, (2 * STEEPEST,) * 3, upward))
    return nodes.vector("MULTIPLY_ADD", direction, (0.5,) * 3, (0.5,) * 3)


def _restored(nodes: Nodes, blended: Any, role: str, table: Mapping[str, Any]) -> Any:
    """From Gaussian components back to the sample's own histogram. Linear lookups would speckle in EEVEE."""
    places = nodes.split(nodes.vector("ADD", blended, (0.5,) * 3))
    value = _as_vector(table["mean"], role)
    for component, axis in enumerate(zip(*table["axes"], strict=True)):
        spot = nodes.add("CombineXYZ", places[component], 0.5)
        entry = nodes.add(
            "TexImage", spot, image=table["image"], interpolation="Closest", extension="EXTEND", label="Table"
        )
        value = nodes.vector("MULTIPLY_ADD", nodes.split(entry)[component], _as_vector(axis, role), value)
    return nodes.vector("MAXIMUM", value, (0, 0, 0)) if role in COLOUR_ROLES else value


def _as_vector(values: Any, role: str) -> tuple[float, ...]:
    """Colour goes to the scene's own primaries, which under ACES are not those of sRGB."""
    if len(values) == 1:
        return (values[0],) * 3
    return tuple(Color(values).from_rec709_linear_to_scene_linear()[:]) if role in COLOUR_ROLES else tuple(values)
