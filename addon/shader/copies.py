"""What both endless node groups share: their sockets, their projections, and where each copy of the sample lies.

The plane is covered by triangles, and each corner carries a shifted and turned copy of the sample. The corners fall
into three classes, and each lookup serves one class. It then jumps to a new copy only where its weight is zero, which
keeps EEVEE from drawing mip-map seams along the triangles.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import bpy
from bpy.types import (
    Image,
    NodeGroupInput,
    NodeOutputs,
    NodeSocket,
    NodeTree,
    NodeTreeInterfaceSocket,
    NodeTreeInterfaceSocketFloat,
    ShaderNodeCombineXYZ,
    ShaderNodeMix,
    ShaderNodeTexCoord,
    ShaderNodeTexWhiteNoise,
    ShaderNodeTree,
    ShaderNodeVectorRotate,
)
from mathutils import Color

from ...engine.core.option_types import Number, Whole
from ...engine.tools.endless.options import EndlessOptions
from ..props.declaring import label_of
from ..stubs import outputs_of, required
from .builder import NodeBuilder, Operand

GROUP_OPTIONS = ("scale", "patch_size", "rotation", "sharpness", "seed")
"""The options that are inputs of the group."""
_CELL_WIDTH, _CELL_HEIGHT = 3.0, math.sqrt(3)  # The corners of one class lie on these cells' corners and middles.
CORNER_CLASSES = 3
X, Y, Z, HALF = (1, 0, 0), (0, 1, 0), (0, 0, 1), (0.5, 0.5, 0.5)
_BOX_SHARPNESS = 6  # Higher mixes a box's sides over a narrower band, with a more visible change between them.


class Projection(NamedTuple):
    across: Operand
    up: Operand
    weight: Operand


def new_group(name: str) -> tuple[ShaderNodeTree, NodeBuilder, NodeOutputs]:
    tree = cast(ShaderNodeTree, bpy.data.node_groups.new(name, "ShaderNodeTree"))
    nodes = NodeBuilder(tree)
    return tree, nodes, nodes.node(NodeGroupInput).outputs


def add_socket(
    tree: NodeTree, name: str, kind: str, help: str = "", is_output: bool = False
) -> NodeTreeInterfaceSocket:
    return required(tree.interface).new_socket(
        name, description=help, in_out="OUTPUT" if is_output else "INPUT", socket_type=f"NodeSocket{kind}"
    )


def add_option_socket(tree: NodeTree, option: str) -> None:
    declared = EndlessOptions.declarations()[option]
    assert isinstance(declared.type, Number | Whole)
    kind = "Int" if isinstance(declared.type, Whole) else "Float"
    socket = cast(NodeTreeInterfaceSocketFloat, add_socket(tree, label_of(option), kind, declared.help))
    socket.default_value, socket.min_value, socket.max_value = declared.default, declared.type.low, declared.type.high


def turned(nodes: NodeBuilder, vector: NodeSocket, angle: NodeSocket, invert: bool = False) -> NodeSocket:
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
    nodes: NodeBuilder, spun: NodeSocket, index: NodeSocket, random: NodeSocket, patch_size: NodeSocket, image: Image
) -> NodeSocket:
    """A copy is shifted by whole pixels. A shift by part of one would blur the finest grain, and lose its contrast."""
    width, height = image.size
    corner = nodes.vector(
        "SCALE", nodes.vector("MULTIPLY", index, (width / 2, width * _CELL_HEIGHT / 2, 0)), patch_size
    )
    shift = nodes.vector("FLOOR", nodes.vector("MULTIPLY", random, (width, height, 0)))
    pixel = nodes.vector("MULTIPLY_ADD", spun, (width, width, 0), nodes.vector("FRACTION", corner))
    return nodes.vector("DIVIDE", nodes.vector("ADD", pixel, shift), (width, height, 1))


def projections(nodes: NodeBuilder, is_box: bool) -> tuple[Operand, list[Projection]]:
    """The direction that a flat normal map points in, and the sides that the texture is seen from."""
    if not is_box:
        return Z, [Projection(X, Y, 1.0)]
    normal = outputs_of(nodes.node(ShaderNodeTexCoord))["Normal"]
    x, y, z = (nodes.math("POWER", part, _BOX_SHARPNESS) for part in nodes.split(nodes.vector("ABSOLUTE", normal)))
    return normal, [Projection(Y, Z, x), Projection(X, Z, y), Projection(X, Y, z)]


def on_plane(nodes: NodeBuilder, vector: NodeSocket, side: Projection) -> NodeSocket:
    return nodes.add(
        ShaderNodeCombineXYZ, *(nodes.vector("DOT_PRODUCT", vector, axis) for axis in (side.across, side.up))
    )


def corner_copy(
    nodes: NodeBuilder, place: NodeSocket, given: NodeOutputs, image: Image
) -> tuple[NodeSocket, NodeSocket, NodeSocket]:
    """For a place in widths of a patch: the weight of the nearest corner of one class, its copy's UV, and its turn."""
    local = _from_nearest_corner(nodes, nodes.vector("SUBTRACT", place, nodes.vector("MULTIPLY", given["Corner"], X)))
    # The corner's place is rounded, because a hash blows up the least error.
    corner = nodes.vector("SUBTRACT", place, local)
    index = nodes.vector("FLOOR", nodes.vector("MULTIPLY_ADD", corner, (2, 2 / _CELL_HEIGHT, 0), HALF))
    key = nodes.vector("MULTIPLY_ADD", given["Corner"], Z, index)
    # Both outputs are used, and no Separate XYZ, because Cycles never frees the stack that an unused output takes.
    draw, random = outputs_of(nodes.node(ShaderNodeTexWhiteNoise, key, given["Seed"], noise_dimensions="4D"))
    turn = nodes.math("MULTIPLY_ADD", nodes.math("FRACT", nodes.math("MULTIPLY", draw, 64)), 2, -1)
    angle = nodes.math("MULTIPLY", turn, nodes.math("RADIANS", given["Rotation"]))
    spun = turned(nodes, nodes.vector("SCALE", local, given["Patch Size"]), angle)
    return _barycentric_weight(nodes, local), _in_image(nodes, spun, index, random, given["Patch Size"], image), angle


def in_scene_colours(linear: Sequence[float]) -> tuple[float, ...]:
    """In the scene's own primaries, which under ACES are not those of sRGB."""
    return tuple(Color(linear).from_rec709_linear_to_scene_linear()[:])
