"""The endless material's node group for two layers (Guingo et al. 2017): bent forms, and grain that is not bent.

Of the three copies of the forms that overlap anywhere, the one with the highest priority takes the pixel whole, so
nothing ghosts. Its masks go with it, and say which grain is added.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce

from bpy.types import (
    Image,
    NodeGroupOutput,
    NodeOutputs,
    NodeSocket,
    NodeTree,
    ShaderNodeCombineXYZ,
    ShaderNodeGamma,
    ShaderNodeGroup,
    ShaderNodeTexImage,
    ShaderNodeTexNoise,
    ShaderNodeTexWhiteNoise,
    ShaderNodeTree,
)

from ...engine.core.material import COLOUR_ROLES
from ...engine.worker.handover import LayerFiles
from ..props.declaring import label_of
from ..stubs import outputs_of
from .builder import NodeBuilder, Operand
from .copies import (
    CORNER_CLASSES,
    GROUP_OPTIONS,
    HALF,
    X,
    Y,
    Z,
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

BEND = "turbulence"
_OPTION_SOCKETS = dict.fromkeys(map(label_of, GROUP_OPTIONS), "Float")  # An endless group is known by these.
# Waves to a width of the sample, and how far they move it at full strength.
_FORM_WAVES, _FORM_BEND = 2.0, 0.35
_GRAIN_WAVES, _GRAIN_BEND = 0.7, 0.12  # Enough that its tile does not line up with itself, and too little to see.
_PRIORITY_WEIGHT = (
    1.5  # Beside the logarithm of a copy's weight. More keeps forms whole further out, and shows more of them.
)
_HARDNESS, _HARDEST = 10, 48  # The power of the weights, for each step of sharpness. More would overflow.


@dataclass(frozen=True)
class LayerImages:
    forms: Mapping[str, Image]
    tones: Mapping[str, Image]
    masks: Sequence[Image]
    grains: Sequence[Image]
    files: LayerFiles

    @property
    def totals(self) -> dict[str, str]:
        """The kinds of the sockets that add up the copies."""
        names = [*(f"{role} forms" for role in self.forms), *(f"{role} tone" for role in self.tones)]
        names += [f"Masks {index}" for index in range(len(self.masks))]
        return {"Hard": "Float", "Soft": "Float"} | dict.fromkeys(names, "Vector")


def layers_group(name: str, images: LayerImages, is_box: bool) -> ShaderNodeTree:
    tree, nodes, given = new_group(name)
    add_socket(tree, "Vector", "Vector", "Where on the texture: UVs, or for a box, object coordinates")
    for option in GROUP_OPTIONS:
        add_option_socket(tree, option)
    for role in images.forms:
        kind = "Float" if role in images.files.greys else "Color"
        add_socket(tree, role_label(role), kind, f"The {role} map", is_output=True)
    add_option_socket(tree, BEND)  # Last, so that a material keeps its links when it changes its method.
    groups = _copy_group(f".{name} forms", images), _grain_group(f".{name} grain", images)
    maps = dict(zip(images.forms, _maps(nodes, given, given["Vector"], groups, is_box), strict=True))
    # Cycles works out one input of a shader at a time, and holds on its stack all that a later one needs too. So the
    # maps of the surface wait for each other, and the height, which is compiled apart, shares nothing with them.
    surface = [values for role, values in maps.items() if role != "height"]
    if len(surface) > 1:
        every = [reduce(partial(nodes.vector, "ADD"), surface)]
        maps = {role: _after(nodes, every, values) for role, values in maps.items()}
    if "height" in maps and surface:
        apart = nodes.vector("ADD", given["Vector"], (1e-9,) * 3)
        maps["height"] = _maps(nodes, given, apart, groups, is_box)[list(maps).index("height")]
    results = [_finished(nodes, values, role, images.files.ranges[role]) for role, values in maps.items()]
    nodes.node(NodeGroupOutput, *results)
    nodes.arrange()
    return tree


def _maps(
    nodes: NodeBuilder, given: NodeOutputs, vector: NodeSocket, groups: tuple[NodeTree, NodeTree], is_box: bool
) -> list[NodeSocket]:
    options = [given[label_of(option)] for option in GROUP_OPTIONS]
    bend = nodes.math("MULTIPLY", given[label_of(BEND)], _FORM_BEND)
    upward, sides = projections(nodes, is_box)
    sums: list[NodeSocket] = []
    for index, side in enumerate(sides):
        place = _after(nodes, sums[:1], nodes.vector("SCALE", on_plane(nodes, vector, side), given["Scale"]))
        bent, totals = _bent(nodes, place, _FORM_WAVES, bend, given["Seed"]), list[NodeSocket]()
        for corner in range(CORNER_CLASSES):
            operands: list[Operand] = [_after(nodes, totals, bent), (corner, 0, index), *options, *totals]
            totals = list(nodes.node(ShaderNodeGroup, *operands, node_tree=groups[0]).outputs)
        operands = [_after(nodes, totals, place), *options, *side, upward, *totals, *sums]
        sums = list(nodes.node(ShaderNodeGroup, *operands, node_tree=groups[1]).outputs)
    return [nodes.vector("DIVIDE", total, sums[0]) for total in sums[1:]]


def _after(nodes: NodeBuilder, totals: Sequence[NodeSocket], place: NodeSocket) -> NodeSocket:
    """The same vector, made to wait for the totals. Else Cycles looks up every image first, and runs out of stack."""
    if not totals:
        return place
    return nodes.vector("ADD", place, nodes.math("MINIMUM", nodes.vector("LENGTH", totals[-1]), 0))


def _bent(nodes: NodeBuilder, place: NodeSocket, waves: float, bend: Operand, seed: NodeSocket) -> NodeSocket:
    start = outputs_of(nodes.node(ShaderNodeTexWhiteNoise, seed, noise_dimensions="1D"))["Color"]
    at = nodes.vector("MULTIPLY_ADD", start, (50 / waves,) * 3, place)
    noise = outputs_of(nodes.node(ShaderNodeTexNoise, at, waves, 0))["Color"]
    return nodes.vector(
        "MULTIPLY_ADD", nodes.vector("SCALE", nodes.vector("SUBTRACT", noise, HALF), bend), (1, 1, 0), place
    )


def _copy_group(name: str, images: LayerImages) -> NodeTree:
    """One corner's copy of the forms and masks, weighted and added to running totals."""
    tree, nodes, given = new_group(name)
    kinds = {"Vector": "Vector", "Corner": "Vector", **_OPTION_SOCKETS}
    _add_sockets(tree, kinds, images.totals)
    place = nodes.vector("SCALE", given["Vector"], nodes.math("DIVIDE", 1, given["Patch Size"]))
    soft, uv, angle = corner_copy(nodes, place, given, images.masks[0])
    masks = [nodes.add(ShaderNodeTexImage, uv, image=image, label="Masks") for image in images.masks]
    priority = nodes.math("EXPONENT", nodes.vector("DOT_PRODUCT", masks[0], (_PRIORITY_WEIGHT, 0, 0)))
    hardness = nodes.math("MINIMUM", nodes.math("MULTIPLY", given["Sharpness"], _HARDNESS), _HARDEST)
    hard = nodes.math("POWER", nodes.math("MULTIPLY", soft, priority), hardness)
    soft = nodes.math("MULTIPLY", soft, soft)
    values: dict[str, tuple[NodeSocket, NodeSocket]] = {f"Masks {n}": (mask, hard) for n, mask in enumerate(masks)}
    for role, image in images.forms.items():
        forms = nodes.add(ShaderNodeTexImage, uv, image=image, label=role_label(role))
        if role == "normal":  # The copy is turned by the angle, so its slopes turn back by as much.
            forms = turned(nodes, nodes.vector("SUBTRACT", forms, HALF), angle, invert=True)
        if role in images.tones:
            tone = nodes.add(ShaderNodeTexImage, uv, image=images.tones[role], label="Tone")
            forms, values[f"{role} tone"] = nodes.vector("SUBTRACT", forms, tone), (tone, soft)
        values[f"{role} forms"] = forms, hard
    weights = [nodes.math("ADD", weight, given[total]) for total, weight in (("Hard", hard), ("Soft", soft))]
    sums = [nodes.vector("MULTIPLY_ADD", *values[total], given[total]) for total in images.totals if total in values]
    nodes.node(NodeGroupOutput, *weights, *sums)
    nodes.arrange()
    return tree


def _grain_group(name: str, images: LayerImages) -> NodeTree:
    """Equation 6 for one projection, weighted and added to running totals."""
    tree, nodes, given = new_group(name)
    kinds = {"Vector": "Vector", **_OPTION_SOCKETS, "Across": "Vector", "Up": "Vector", "Weight": "Float"}
    totals = {"Weights": "Float"} | {f"{role} total": "Vector" for role in images.forms}
    _add_sockets(tree, kinds | {"Normal": "Vector"} | images.totals, totals)
    values = _forms(nodes, given, images)
    masks = [nodes.vector("DIVIDE", given[f"Masks {index}"], given["Hard"]) for index in range(len(images.masks))]
    zoom = images.masks[0].size[0] / images.grains[0].size[0]
    uv = nodes.vector("SCALE", _bent(nodes, given["Vector"], _GRAIN_WAVES, _GRAIN_BEND, given["Seed"]), zoom)
    for image, grain in zip(images.grains, images.files.grains, strict=True):
        centred = nodes.vector("SUBTRACT", nodes.add(ShaderNodeTexImage, uv, image=image, label="Grain"), HALF)
        index, channel = divmod(1 + grain.kind, 3)
        components = nodes.vector("SCALE", centred, nodes.vector("DOT_PRODUCT", masks[index], (X, Y, Z)[channel]))
        for role, axes in grain.axes.items():
            rows = list(zip(*axes, strict=True))[: 1 if role in images.files.greys else 3]
            parts = [nodes.vector("DOT_PRODUCT", components, row) for row in rows]
            added = nodes.add(ShaderNodeCombineXYZ, *parts) if len(parts) > 1 else parts[0]
            values[role] = nodes.vector("ADD", values[role], added)
        uv = _after(nodes, [components], uv)
    if "normal" in values:
        tilts, values["normal"] = nodes.split(values["normal"]), (0, 0, 0)
        for part, way in zip(tilts, ("Across", "Up", "Normal"), strict=True):
            values["normal"] = nodes.vector("MULTIPLY_ADD", part, given[way], values["normal"])
    sums = [
        nodes.vector("MULTIPLY_ADD", value, given["Weight"], given[f"{role} total"]) for role, value in values.items()
    ]
    nodes.node(NodeGroupOutput, _after(nodes, [uv], nodes.math("ADD", given["Weight"], given["Weights"])), *sums)
    nodes.arrange()
    return tree


def _forms(nodes: NodeBuilder, given: NodeOutputs, images: LayerImages) -> dict[str, Operand]:
    """Each map's, from the totals of the copies, in its own units."""
    values: dict[str, Operand] = {}
    for role in images.forms:
        (low, high), forms = images.files.ranges[role], nodes.vector("DIVIDE", given[f"{role} forms"], given["Hard"])
        if role in images.tones:
            forms = nodes.vector("ADD", forms, nodes.vector("DIVIDE", given[f"{role} tone"], given["Soft"]))
        values[role] = nodes.vector("MULTIPLY_ADD", forms, (high - low,) * 3, (low,) * 3)
    return values


def _add_sockets(tree: NodeTree, inputs: Mapping[str, str], totals: Mapping[str, str]) -> None:
    for socket, kind in {**inputs, **totals}.items():
        add_socket(tree, socket, kind)
    for socket, kind in totals.items():
        add_socket(tree, socket, kind, is_output=True)


def _finished(nodes: NodeBuilder, value: NodeSocket, role: str, limits: Sequence[float]) -> NodeSocket:
    if role == "normal":
        return nodes.vector("MULTIPLY_ADD", nodes.vector("NORMALIZE", value), HALF, HALF)
    value = nodes.vector("MINIMUM", nodes.vector("MAXIMUM", value, (limits[0],) * 3), (limits[1],) * 3)
    if role not in COLOUR_ROLES:
        return value
    # sRGB's curve, but for its straight foot, which lies within a thousandth of black.
    linear = nodes.add(
        ShaderNodeGamma, nodes.vector("MULTIPLY_ADD", value, (1 / 1.055,) * 3, (0.055 / 1.055,) * 3), 2.4
    )
    colour: Operand = (0, 0, 0)
    for part, primary in zip(nodes.split(linear), (X, Y, Z), strict=True):
        colour = mixed = nodes.vector("MULTIPLY_ADD", part, in_scene_colours(primary), colour)
    return mixed
