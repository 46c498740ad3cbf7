"""A copy of the artist's material, with other images and with its coordinates adjusted for their size."""

from collections.abc import Iterable, Sequence

from bpy.types import (
    Material,
    Node,
    NodeSocket,
    NodeTree,
    ShaderNodeGroup,
    ShaderNodeMapping,
    ShaderNodeTexCoord,
)

from ..props.result import stored_in
from ..stubs import inputs_of, outputs_of, required, socket_value
from .builder import new_node
from .walking import Groups, Texture, all_nodes, live_link, place_of, tree_of

MAPPING_NODE = "Texloom Mapping"
_COPY_MARK = "texloom_copy"
_NODE_WIDTH = 200  # with a gap, in the editor's units


def copy_material(source: Material, groups: Iterable[Groups]) -> Material:
    """The groups along these paths are copied too, so that changing what is in them leaves the source alone."""
    material = source.copy()
    stored_in(material).forget()
    paths = {tuple(group.name for group in each[:depth]) for each in groups for depth in range(1, len(each) + 1)}
    for path in sorted(paths, key=len):
        group = _node_at(material, path)
        if isinstance(group, ShaderNodeGroup) and group.node_tree:
            group.node_tree = group.node_tree.copy()
            required(group.node_tree).use_fake_user = False
            required(group.node_tree)[_COPY_MARK] = True
    return material


def own_groups(material: Material) -> None:
    """A duplicate of a result shares its copied groups, until one of the two changes."""
    _unshare(required(material.node_tree))


def _unshare(tree: NodeTree) -> None:
    for node in tree.nodes:
        if isinstance(node, ShaderNodeGroup) and node.node_tree and is_copied_group(node.node_tree):
            if node.node_tree.users > 1:
                node.node_tree = node.node_tree.copy()
            _unshare(required(node.node_tree))


def counterpart(texture: Texture, copy: Material) -> Node:
    return _node_at(copy, [*(group.name for group in texture.groups), texture.node.name])


def is_copied_group(tree: NodeTree) -> bool:
    return bool(tree.get(_COPY_MARK))


def copied_groups_in(tree: NodeTree | None) -> set[NodeTree]:
    groups = (node.node_tree for node, _ in all_nodes(tree) if isinstance(node, ShaderNodeGroup))
    return {group for group in groups if group and is_copied_group(group)}


def add_scaling(material: Material, textures: Sequence[Node]) -> None:
    """Make our own Mapping node the last step before each texture, where it acts along the image's own axes."""
    for node, _ in all_nodes(material.node_tree):
        if node.name.startswith(MAPPING_NODE) and tree_of(node) in (
            material.node_tree,
            *copied_groups_in(material.node_tree),
        ):
            node.name = "Mapping"  # The source was a result, and this may scale images that stay as they are.
    readers: dict[tuple[NodeTree, NodeSocket | None], list[Node]] = {}
    for texture in textures:
        link = live_link(texture.inputs[0])
        readers.setdefault((tree_of(texture), link.from_socket if link else None), []).append(texture)
    for (tree, vector), nodes in readers.items():
        mapping = vector.node if vector and _only_scales(vector, nodes) else _inserted(tree, vector, nodes)
        required(mapping).name = MAPPING_NODE


def rescale(material: Material, old_size: Sequence[int], new_size: Sequence[int]) -> None:
    """Keep the texture's features the same size on the object, now that its images have another size."""
    wider, taller = (new / old for new, old in zip(new_size, old_size, strict=True))
    for tree in (required(material.node_tree), *copied_groups_in(material.node_tree)):
        for node in tree.nodes:
            if isinstance(node, ShaderNodeMapping) and node.name.startswith(MAPPING_NODE):
                scale = socket_value(inputs_of(node)["Scale"])
                for axis, growth in enumerate((wider, taller, taller)):
                    scale[axis] *= growth if node.vector_type == "TEXTURE" else 1 / growth


def _node_at(material: Material, path: Sequence[str]) -> Node:
    node = required(material.node_tree).nodes[path[0]]
    for name in path[1:]:
        node = node.node_tree.nodes[name]  # type: ignore[attr-defined]
    return node


def _only_scales(vector: NodeSocket, readers: Sequence[Node]) -> bool:
    """Whether the artist's own Mapping node can take the new scale: it does not turn, and serves only these."""
    node = vector.node
    if not isinstance(node, ShaderNodeMapping) or node.mute or node.vector_type == "NORMAL":
        return False
    rotation, scale = inputs_of(node)["Rotation"], inputs_of(node)["Scale"]
    is_driven = bool(tree_of(node).animation_data)
    is_plain = not (rotation.is_linked or scale.is_linked or any(socket_value(rotation)) or is_driven)
    return is_plain and all(link.to_node in readers for link in vector.links or ())


def _inserted(tree: NodeTree, vector: NodeSocket | None, readers: Sequence[Node]) -> Node:
    leftmost = min(readers, key=lambda node: node.location[0])

    def placed(node: Node, columns: int) -> Node:
        node.parent, node.location = (
            leftmost.parent,
            (leftmost.location[0] - columns * _NODE_WIDTH, leftmost.location[1]),
        )
        return node

    # What lies further left makes room.
    for node in tree.nodes:
        if node.type != "FRAME" and place_of(node)[0] < place_of(leftmost)[0] - _NODE_WIDTH / 2:
            node.location[0] -= _NODE_WIDTH if vector else 2 * _NODE_WIDTH
    mapping = placed(new_node(tree, ShaderNodeMapping), 1)
    tree.links.new(vector or outputs_of(placed(new_node(tree, ShaderNodeTexCoord), 2))["UV"], mapping.inputs[0])
    for reader in readers:
        tree.links.new(mapping.outputs[0], reader.inputs[0])
    return mapping
