"""The endless material's node group: histogram-preserving blending (Heitz and Neyret 2018) in stock nodes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bpy.types import (
    Image,
    NodeGroupOutput,
    NodeSocket,
    NodeTree,
    ShaderNodeCombineXYZ,
    ShaderNodeGroup,
    ShaderNodeTexCoord,
    ShaderNodeTexImage,
    ShaderNodeTree,
)

from ...engine.core.material import COLOUR_ROLES
from ...engine.tools.endless.options import STEEPEST
from ...engine.worker.handover import HistogramTable
from ..props.declaring import label_of
from ..stubs import required
from .builder import NodeBuilder, Operand
from .copies import (
    CORNER_CLASSES,
    GROUP_OPTIONS,
    HALF,
    Projection,
    add_option_socket,
    add_socket,
    corner_copy,
    in_scene_colours,
    new_group,
    on_plane,
    projections,
    turned,
)
from .principled import role_label


@dataclass(frozen=True)
class EndlessImages:
    """Each by role. Normals have a lookup and no table."""

    lookups: Mapping[str, Image]
    table_images: Mapping[str, Image]
    tables: Mapping[str, HistogramTable]


def endless_group(name: str, images: EndlessImages, is_box: bool) -> ShaderNodeTree:
    tree, nodes, given = new_group(name)
    add_socket(tree, "Vector", "Vector", "Where on the texture: UVs, or for a box, object coordinates")
    for option in GROUP_OPTIONS:
        add_option_socket(tree, option)
    options = [given[label_of(option)] for option in GROUP_OPTIONS]
    lookup = _lookup_group(f".{name} lookup", images.lookups)
    upward, sides = projections(nodes, is_box)
    totals: list[NodeSocket] = []
    for side, projection in enumerate(sides):
        for corner in range(CORNER_CLASSES):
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
        add_socket(tree, role_label(role), "Float" if is_scalar else "Color", f"The {role} map", is_output=True)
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


def _lookup_group(name: str, lookups: Mapping[str, Image]) -> NodeTree:
    """One corner's copy of every map, weighted and added to running totals."""
    tree, nodes, given = new_group(name)
    kinds = {"Vector": "Vector", "Across": "Vector", "Up": "Vector", "Weight": "Float", "Corner": "Vector"}
    totals = {"Squares": "Float"} | {f"{role} total": "Vector" for role in lookups}
    for socket, kind in (kinds | dict.fromkeys(map(label_of, GROUP_OPTIONS), "Float") | totals).items():
        add_socket(tree, socket, kind)
    for socket, kind in totals.items():
        add_socket(tree, socket, kind, is_output=True)
    side = Projection(given["Across"], given["Up"], given["Weight"])
    place = nodes.vector(
        "SCALE", on_plane(nodes, given["Vector"], side), nodes.math("DIVIDE", given["Scale"], given["Patch Size"])
    )
    share, uv, angle = corner_copy(nodes, place, given, next(iter(lookups.values())))
    weight = nodes.math("MULTIPLY", nodes.math("POWER", share, given["Sharpness"]), side.weight)
    sums = [nodes.math("MULTIPLY_ADD", weight, weight, given["Squares"])]
    for role, image in lookups.items():
        value = nodes.vector("SUBTRACT", nodes.add(ShaderNodeTexImage, uv, image=image, label=role_label(role)), HALF)
        if role == "normal":  # The copy is turned by the angle, so its slopes turn back by as much.
            slope = nodes.split(turned(nodes, value, angle, invert=True))
            value = nodes.vector("MULTIPLY_ADD", given["Across"], slope.x, nodes.vector("SCALE", given["Up"], slope.y))
        sums.append(nodes.vector("MULTIPLY_ADD", value, weight, given[f"{role} total"]))
    nodes.node(NodeGroupOutput, *sums)
    nodes.arrange()
    return tree


def _normal(nodes: NodeBuilder, blended: NodeSocket, upward: Operand) -> NodeSocket:
    direction = nodes.vector("NORMALIZE", nodes.vector("MULTIPLY_ADD", blended, (2 * STEEPEST,) * 3, upward))
    return nodes.vector("MULTIPLY_ADD", direction, HALF, HALF)


def _restored(nodes: NodeBuilder, blended: NodeSocket, role: str, images: EndlessImages) -> NodeSocket:
    """From Gaussian components back to the sample's own histogram. Linear lookups would speckle in EEVEE."""
    table, image = images.tables[role], images.table_images[role]
    places = nodes.split(nodes.vector("ADD", blended, HALF))
    value: Operand = _as_vector(table.mean, role)
    for component, axis in enumerate(zip(*table.axes, strict=True)):
        uv = nodes.add(ShaderNodeCombineXYZ, places[component], 0.5)
        entry = nodes.add(
            ShaderNodeTexImage, uv, image=image, interpolation="Closest", extension="EXTEND", label="Table"
        )
        value = restored = nodes.vector("MULTIPLY_ADD", nodes.split(entry)[component], _as_vector(axis, role), value)
    return nodes.vector("MAXIMUM", restored, (0, 0, 0)) if role in COLOUR_ROLES else restored


def _as_vector(values: Sequence[float], role: str) -> tuple[float, ...]:
    if len(values) == 1:
        return (values[0],) * 3
    return in_scene_colours(values) if role in COLOUR_ROLES else tuple(values)
