"""The endless material's node group: histogram-preserving blending (Heitz and Neyret 2018) in stock nodes.

The plane is covered by triangles, and each corner carries a shifted and turned copy of the sample. The corners fall
into three classes, and each lookup serves one class. It then jumps to a new copy only where its weight is zero, which
keeps EEVEE from drawing mip-map seams along the triangles.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import bpy
from bpy.types import (
    Image,
    NodeGroupInput,
    NodeGroupOutput,
    NodeOutputs,
    NodeSocket,
    NodeTree,
    NodeTreeInterfaceSocket,
    NodeTreeInterfaceSocketFloat,
    ShaderNodeCombineXYZ,
    ShaderNodeGroup,
    ShaderNodeMix,
    ShaderNodeTexCoord,
    ShaderNodeTexImage,
    ShaderNodeTexWhiteNoise,
    ShaderNodeTree,
    ShaderNodeVectorRotate,
)
from mathutils import Color

from ...engine.core.material import COLOUR_ROLES
from ...engine.core.option_types import Number, Whole
from ...engine.tools.endless.options import STEEPEST, EndlessOptions
from ...engine.worker.handover import HistogramTable
from ..props.declaring import label_of
from ..stubs import outputs_of, required
from .builder import NodeBuilder, Operand
from .principled import role_label

GROUP_OPTIONS = ("scale", "patch_size", "rotation", "sharpness", "seed")
"""The options that are inputs of the group."""
_CELL_WIDTH, _CELL_HEIGHT = 3.0, math.sqrt(3)  # The corners of one class lie on these cells' corners and middles.
_CORNER_CLASSES = 3
_X, _Y, _Z, _HALF = (1, 0, 0), (0, 1, 0), (0, 0, 1), (0.5, 0.5, 0.5)
_BOX_SHARPNESS = 6  # Higher mixes a box's sides over a narrower band, with a more visible change between them.


@dataclass(frozen=True)
class EndlessImages:
    """Each by role. Normals have a lookup and no table."""

    lookups: Mapping[str, Image]
    table_images: Mapping[str, Image]
    tables: Mapping[str, HistogramTable]


class _Projection(NamedTuple):
    across: Operand
    up: Operand
    weight: Operand


def endless_group(name: str, images: EndlessImages, is_box: bool) -> ShaderNodeTree:
    tree, nodes, given = _new_group(name)
    _add_socket(tree, "Vector", "Vector", "Where on the texture: UVs, or for a box, object coordinates")
    for option in GROUP_OPTIONS:
        _add_option_socket(tree, option)
    options = [given[label_of(option)] for option in GROUP_OPTIONS]
    lookup = _lookup_group(f".{name} lookup", images.lookups)
    upward = outputs_of(nodes.node(ShaderNodeTexCoord))["Normal"] if is_box else _Z
    totals: list[NodeSocket] = []
    for side, projection in enumerate(_box_sides(nodes, upward) if is_box else [_Projection(_X, _Y, 1.0)]):
        for corner in range(_CORNER_CLASSES):
            operands = given["Vector"], *projection, (corner, 0, side), *options, *totals
            totals = list(nodes.node(ShaderNodeGroup, *operands, node_tree=lookup).outputs)
    squared_weights, *sums = totals
    # Dividing by the root of the summed squares keeps the variance, where a plain blend would lose it.
    spread = nodes.math("INVERSE_SQRT", squared_weights)
    results = []
    for role, total in zip(images.lookups, sums, strict=True):
        blended = nodes.vector("SCALE", total, spread)
        results.append(_normal(nodes, blended, upward) if role == "normal" else _restored(nodes, blended, role, images))
        is_scalar = role in images.tables and len(images.tables[role].mean) == 1
        _add_socket(tree, role_label(role), "Float" if is_scalar else "Color", f"The {role} map", is_output=True)
    nodes.node(NodeGroupOutput, *results)
    nodes.arrange()
    return tree


def is_endless_group(tree: NodeTree) -> bool:
    """Texloom 0.1 left no mark on its groups, so they are known by their sockets."""
    names = {getattr(item, "name", "") for item in required(tree.interface).items_tree}
    return names >= {"Vector", *map(label_of, GROUP_OPTIONS)}


def endless_groups_in(tree: NodeTree | None) -> set[NodeTree]:
    """At any depth."""
    used = {node.node_tree for node in (tree.nodes if tree else ()) if isinstance(node, ShaderNodeGroup)}
    ours: set[NodeTree] = {group for group in used if group and is_endless_group(group)}
    return ours.union(*map(endless_groups_in, ours))


def is_box_group(tree: NodeTree) -> bool:
    return any(isinstance(node, ShaderNodeTexCoord) for node in tree.nodes)


def _new_group(name: str) -> tuple[ShaderNodeTree, NodeBuilder, NodeOutputs]:
    tree = cast(ShaderNodeTree, bpy.data.node_groups.new(name, "ShaderNodeTree"))
    nodes = NodeBuilder(tree)
    return tree, nodes, nodes.node(NodeGroupInput).outputs


def _add_socket(
    tree: NodeTree, name: str, kind: str, help: str = "", is_output: bool = False
) -> NodeTreeInterfaceSocket:
    return required(tree.interface).new_socket(
        name, description=help, in_out="OUTPUT" if is_output else "INPUT", socket_type=f"NodeSocket{kind}"
    )


def _add_option_socket(tree: NodeTree, option: str) -> None:
    declared = EndlessOptions.declarations()[option]
    assert isinstance(declared.type, Number | Whole)
    kind = "Int" if isinstance(declared.type, Whole) else "Float"
    socket = cast(NodeTreeInterfaceSocketFloat, _add_socket(tree, label_of(option), kind, declared.help))
    socket.default_value, socket.min_value, socket.max_value = declared.default, declared.type.low, declared.type.high


def _box_sides(nodes: NodeBuilder, normal: Operand) -> list[_Projection]:
    x, y, z = (nodes.math("POWER", part, _BOX_SHARPNESS) for part in nodes.split(nodes.vector("ABSOLUTE", normal)))
    return [_Projection(_Y, _Z, x), _Projection(_X, _Z, y), _Projection(_X, _Y, z)]


def _lookup_group(name: str, lookups: Mapping[str, Image]) -> NodeTree:
    """One corner's copy of every map, weighted and added to running totals."""
    tree, nodes, given = _new_group(name)
    kinds = {"Vector": "Vector", "Across": "Vector", "Up": "Vector", "Weight": "Float", "Corner": "Vector"}
    totals = {"Squares": "Float"} | {f"{role} total": "Vector" for role in lookups}
    for socket, kind in (kinds | dict.fromkeys(map(label_of, GROUP_OPTIONS), "Float") | totals).items():
        _add_socket(tree, socket, kind)
    for socket, kind in totals.items():
        _add_socket(tree, socket, kind, is_output=True)
    projected = (nodes.vector("DOT_PRODUCT", given["Vector"], given[axis]) for axis in ("Across", "Up"))
    on_plane = nodes.add(ShaderNodeCombineXYZ, *projected)
    place = nodes.vector("SCALE", on_plane, nodes.math("DIVIDE", given["Scale"], given["Patch Size"]))
    local = _from_nearest_corner(nodes, nodes.vector("SUBTRACT", place, nodes.vector("MULTIPLY", given["Corner"], _X)))
    sharpened = nodes.math("POWER", _barycentric_weight(nodes, local), given["Sharpness"])
    weight = nodes.math("MULTIPLY", sharpened, given["Weight"])
    # The corner's place is rounded, because a hash blows up the least error.
    corner = nodes.vector("SUBTRACT", place, local)
    index = nodes.vector("FLOOR", nodes.vector("MULTIPLY_ADD", corner, (2, 2 / _CELL_HEIGHT, 0), _HALF))
    key = nodes.vector("MULTIPLY_ADD", given["Corner"], _Z, index)
    random = outputs_of(nodes.node(ShaderNodeTexWhiteNoise, key, given["Seed"], noise_dimensions="4D"))["Color"]
    largest_angle = nodes.math("RADIANS", given["Rotation"])
    angle = nodes.math("MULTIPLY", nodes.math("MULTIPLY_ADD", nodes.split(random).z, 2, -1), largest_angle)
    turned = _turned(nodes, nodes.vector("SCALE", local, given["Patch Size"]), angle)
    uv = _in_image(nodes, turned, index, random, given["Patch Size"], next(iter(lookups.values())))
    sums = [nodes.math("MULTIPLY_ADD", weight, weight, given["Squares"])]
    for role, image in lookups.items():
        value = nodes.vector("SUBTRACT", nodes.add(ShaderNodeTexImage, uv, image=image, label=role_label(role)), _HALF)
        if role == "normal":  # The copy is turned by the angle, so its slopes turn back by as much.
            slope = nodes.split(_turned(nodes, value, angle, invert=True))
            value = nodes.vector("MULTIPLY_ADD", given["Across"], slope.x, nodes.vector("SCALE", given["Up"], slope.y))
        sums.append(nodes.vector("MULTIPLY_ADD", value, weight, given[f"{role} total"]))
    nodes.node(NodeGroupOutput, *sums)
    nodes.arrange()
    return tree


def _turned(nodes: NodeBuilder, vector: NodeSocket, angle: NodeSocket, invert: bool = False) -> NodeSocket:
    return nodes.add(ShaderNodeVectorRotate, vector, None, angle, rotation_type="Z_AXIS", invert=invert)


def _from_nearest_corner(nodes: NodeBuilder, place: NodeSocket) -> NodeSocket:
    x, y = _CELL_WIDTH / 2, _CELL_HEIGHT / 2
    places = place, nodes.vector("ADD", place, (x, y, 0))
    steps = [nodes.vector("WRAP", each, (x, y, 0.5), (-x, -y, -0.5)) for each in places]
    second_is_nearer = nodes.math("GREATER_THAN", *(nodes.vector("LENGTH", step) for step in steps))
    return nodes.add(ShaderNodeMix, second_is_nearer, *steps, data_type="VECTOR")


def _barycentric_weight(nodes: NodeBuilder, local: NodeSocket) -> NodeSocket:
    """1 on the corner, and 0 on the hexagon of its neighbours."""
    size = nodes.vector("ABSOLUTE", local)
    sides = [nodes.vector("DOT_PRODUCT", size, way) for way in ((0, 2 / _CELL_HEIGHT, 0), (1, 1 / _CELL_HEIGHT, 0))]
    return nodes.math("MAXIMUM", nodes.math("SUBTRACT", 1, nodes.math("MAXIMUM", *sides)), 0)


def _in_image(
    nodes: NodeBuilder, turned: NodeSocket, index: NodeSocket, random: NodeSocket, patch_size: NodeSocket, image: Image
) -> NodeSocket:
    """A copy is shifted by whole pixels. A shift by part of one would blur the finest grain, and lose its contrast."""
    width, height = image.size
    corner = nodes.vector(
        "SCALE", nodes.vector("MULTIPLY", index, (width / 2, width * _CELL_HEIGHT / 2, 0)), patch_size
    )
    shift = nodes.vector("FLOOR", nodes.vector("MULTIPLY", random, (width, height, 0)))
    pixel = nodes.vector("MULTIPLY_ADD", turned, (width, width, 0), nodes.vector("FRACTION", corner))
    return nodes.vector("DIVIDE", nodes.vector("ADD", pixel, shift), (width, height, 1))


def _normal(nodes: NodeBuilder, blended: NodeSocket, upward: Operand) -> NodeSocket:
    direction = nodes.vector("NORMALIZE", nodes.vector("MULTIPLY_ADD", blended, (2 * STEEPEST,) * 3, upward))
    return nodes.vector("MULTIPLY_ADD", direction, _HALF, _HALF)


def _restored(nodes: NodeBuilder, blended: NodeSocket, role: str, images: EndlessImages) -> NodeSocket:
    """From Gaussian components back to the sample's own histogram. Linear lookups would speckle in EEVEE."""
    table, image = images.tables[role], images.table_images[role]
    places = nodes.split(nodes.vector("ADD", blended, _HALF))
    value: Operand = _as_vector(table.mean, role)
    for component, axis in enumerate(zip(*table.axes, strict=True)):
        uv = nodes.add(ShaderNodeCombineXYZ, places[component], 0.5)
        entry = nodes.add(
            ShaderNodeTexImage, uv, image=image, interpolation="Closest", extension="EXTEND", label="Table"
        )
        value = restored = nodes.vector("MULTIPLY_ADD", nodes.split(entry)[component], _as_vector(axis, role), value)
    return nodes.vector("MAXIMUM", restored, (0, 0, 0)) if role in COLOUR_ROLES else restored


def _as_vector(values: Sequence[float], role: str) -> tuple[float, ...]:
    """Colour goes to the scene's own primaries, which under ACES are not those of sRGB."""
    if len(values) == 1:
        return (values[0],) * 3
    return tuple(Color(values).from_rec709_linear_to_scene_linear()[:]) if role in COLOUR_ROLES else tuple(values)
