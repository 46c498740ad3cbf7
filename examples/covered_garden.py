"""A corner of a garden, twice: tiled by its UVs on the left, and by Cover, Blend and Hybrid on the right.

blender -b --python examples/covered_garden.py -- OUTPUT_FOLDER
"""

import math
import sys
from pathlib import Path
from typing import Any

import bpy
from mathutils import Vector, noise

sys.path.append(str(Path(__file__).parent))
import stage

ops: Any = bpy.ops  # The type stubs know only Blender's own operators.
GRAVEL, GRASS, BRICKS, POTS = (str(stage.SAMPLES / name) for name in ("gravel", "grass", "bricks", "pots"))
SAMPLE_SIZES = {"wall": 1.5, "well": 1.5, "rock": 0.3, "ground": 1.0}
SIDE = 4.6


def added(name: str, x: float, y: float, z: float = 0) -> Any:
    made: Any = bpy.context.object
    made.name, made.location = name, (x, y, z)
    return made


def add_ground(x: float) -> Any:
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=64, y_subdivisions=64, size=SIDE)
    ground = added("ground", x, 0)
    lawn = ground.vertex_groups.new(name="Lawn")
    for vertex in ground.data.vertices:
        off_path = abs(vertex.co.x - 0.55 * math.sin(1.1 * vertex.co.y + 0.6) + 0.1)
        lawn.add([vertex.index], 1.7 * off_path - 0.55 + 0.5 * noise.noise(1.5 * vertex.co), "REPLACE")
    return ground


def add_wall(x: float) -> Any:
    bpy.ops.mesh.primitive_cube_add(size=1, scale=(SIDE, 0.3, 1.25))
    wall = added("wall", x, SIDE / 2 - 0.15, 0.625)
    ops.object.mode_set(mode="EDIT")
    ops.uv.cube_project(cube_size=5.2)
    ops.object.mode_set(mode="OBJECT")
    wall.modifiers.new("Worn", "BEVEL").width = 0.012
    return wall


def add_well(x: float) -> Any:
    bpy.ops.mesh.primitive_cylinder_add(vertices=64, radius=0.55, depth=0.8)
    well = added("well", x + 1.4, 1.05, 0.4)
    ops.object.shade_smooth_by_angle()
    return well


def add_rock(x: float, y: float, radius: float) -> Any:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=5, radius=radius)
    rock = added("rock", x, y, 0.3 * radius)
    for vertex in rock.data.vertices:
        vertex.co *= 1 + 0.24 * noise.fractal(0.95 * vertex.co / radius + Vector((y, radius, 0)), 1.1, 2, 4)
        vertex.co.z *= 0.8
    rock.data.shade_smooth()
    return rock


def add_pots(x: float) -> list[Any]:
    """Cards, which stand on the wall."""
    pots = [stage.add_plane(0.62) for _ in range(7)]
    for index, pot in enumerate(pots):
        pot.location, pot.rotation_euler.x = (x + 0.62 * (index - 3), SIDE / 2 - 0.2, 1.52), math.radians(80)
    return pots


def build(x: float) -> dict[str, list[Any]]:
    rocks = [
        add_rock(x + at, y, radius) for at, y, radius in ((-1.35, 0.3, 0.78), (-1.2, -1.25, 0.4), (1.35, -0.9, 0.52))
    ]
    return {"ground": [add_ground(x)], "wall": [add_wall(x)], "well": [add_well(x)], "rock": rocks, "pots": add_pots(x)}


def select(objects: list[Any]) -> None:
    layer: Any = bpy.context.view_layer
    for each in layer.objects:
        each.select_set(each in objects)
    layer.objects.active = objects[0]


def tile(objects: list[Any], sample: str, sample_size: float) -> None:
    """The sample as an artist would have it: made to tile, and repeated at the right mean size."""
    select(objects)
    ops.texloom.mend(source=sample, result="Tiled")
    material, repeats = (
        objects[0].active_material,
        sum(face.area for face in objects[0].data.polygons) ** 0.5 / sample_size,
    )
    material.node_tree.nodes["Texloom Mapping"].inputs["Scale"].default_value = (1.3 * repeats,) * 3
    for each in objects[1:]:
        each.active_material = material


stage.clear()
left, right = build(-SIDE / 2 - 0.12), build(SIDE / 2 + 0.12)

stage.say("Tiling the left side")
for name, sample in (("ground", GRASS), ("wall", BRICKS), ("well", BRICKS), ("rock", GRAVEL)):
    tile(left[name], sample, SAMPLE_SIZES[name])
select(left["pots"])
ops.texloom.mend(source=f"{POTS}/pot1.webp", tile="NONE", transparency="KEEP", result="Pot")
for pot in left["pots"][1:]:
    pot.active_material = left["pots"][0].active_material

stage.say("Covering the wall and the well")
for name in ("wall", "well"):
    select(right[name])
    ops.texloom.cover(source=BRICKS, sample_size=SAMPLE_SIZES[name], size=(stage.ATLAS, stage.ATLAS))

stage.say("Covering the rocks, with moss on top")
select(right["rock"])
ops.texloom.cover(source=GRAVEL, second=GRASS, sample_size=SAMPLE_SIZES["rock"], size=(stage.ATLAS, stage.ATLAS))

stage.say("Blending a path into the lawn")
select(right["ground"])
ops.texloom.blend(a=GRAVEL, b=GRASS, factor="Lawn", size=(stage.ATLAS, stage.ATLAS))

stage.say("Breeding pots")
select(right["pots"])
ops.texloom.hybrid_random(source=POTS, count=16, symmetric=True)

stage.finish("covered_garden", distance=13.9, tilt=59, height=0.52)
