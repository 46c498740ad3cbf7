"""Nodes that show one cell of an atlas, picked at random for each object or instance."""

from collections.abc import Sequence

from bpy.types import NodeTree, ShaderNodeCombineXYZ, ShaderNodeObjectInfo

from ...engine.tools.hybrid.options import atlas_grid
from ..stubs import outputs_of, required
from .builder import NodeBuilder
from .copying import MAPPING_NODE
from .principled import MAPPING_X

_TOP = -700  # below the Mapping node


def pick_cells_at_random(tree: NodeTree, count: int, atlas_size: Sequence[int]) -> None:
    """Squeeze the coordinates into the atlas's cell number floor(random × count), counted from the top left."""
    (rows, columns), (width, height) = atlas_grid(count), atlas_size
    coordinates = tree.nodes[MAPPING_NODE].outputs[0]
    readers = [required(link.to_socket) for link in coordinates.links or ()]
    nodes = NodeBuilder(tree)
    random = outputs_of(nodes.node(ShaderNodeObjectInfo))["Random"]
    number = nodes.math("FLOOR", nodes.math("MULTIPLY", random, count - 1e-3))  # The random number can be 1.
    row = nodes.math("FLOOR", nodes.math("MULTIPLY_ADD", number, 1 / columns, 0.5 / columns))
    column = nodes.math("MULTIPLY_ADD", row, -columns, number)
    corner = nodes.add(ShaderNodeCombineXYZ, column, nodes.math("SUBTRACT", rows - 1, row))
    # Half a pixel in from each edge, so that interpolation never reaches a neighbour.
    x, y = 0.5 * columns / width, 0.5 * rows / height
    inside = nodes.vector("MAXIMUM", nodes.vector("FRACTION", coordinates), (x, y, 0))
    inside = nodes.vector("MINIMUM", inside, (1 - x, 1 - y, 1))
    cell = nodes.vector("DIVIDE", nodes.vector("ADD", inside, corner), (columns, rows, 1))
    for socket in readers:
        tree.links.new(cell, socket)
    nodes.arrange(MAPPING_X, _TOP)
