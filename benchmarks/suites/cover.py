"""Cover beside UV tiling and Box projection, its normals, and its speed."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pictures import samples as bundled

import texloom

from .. import drawn, meshes, surfaces
from ..costs import fresh_cost, in_fresh_process, seconds
from ..figures import Figure
from ..samples import SampleSet, rgb
from .growing import TIMED_SIDE, gmic_time, run_command

_SAMPLE_SIZE, _SIDE = 2.0, 768  # metres, and pixels of an atlas
_SCAN_CUTS = 289  # for a million triangles


def quality(samples: SampleSet) -> Iterator[Figure]:
    named = {path.stem: path for path in samples.textures}
    paths = [named[stem] for stem in ("dead_leaves", "dry_stone_wall") if stem in named]
    pictures = [rgb(bundled.gravel()), *(rgb(texloom.read(path)) for path in paths), drawn.grain(384, 384, sigma=7)]
    for way, atlases in _atlases(pictures).items():
        rows = [
            [
                surfaces.score(make(), atlas, sample, _SAMPLE_SIZE)
                for make, atlas in zip(meshes.MESHES.values(), own, strict=True)
            ]
            for sample, own in zip(pictures, atlases, strict=True)
        ]
        seam, contrast, worst, scale, jumps, covered = np.moveaxis(np.array(rows), 2, 0)
        for name, value, bounds in (
            ("median seam", np.median(seam), {"at_most": 1.15}),
            ("worst seam", seam.max(), {"at_most": 1.35}),
            ("least contrast", contrast[:-1].min(), {"at_least": 0.92}),
            ("least contrast of the dullest tenth", worst[:-1].min(), {"at_least": 0.92}),
            ("worst scale on gravel", scale[0].max(), {"at_most": 1.15}),
            ("worst jumps on smooth noise", jumps[-1].max(), {"at_most": 3}),
            ("least share covered", covered.min(), {"at_least": 1}),
        ):
            yield Figure(f"{way}: {name}", float(value), **bounds if way == "Cover" else {})
    for name, error in in_fresh_process(_normal_errors).items():
        yield Figure(f"{name}: median degrees between the normals and Cycles' bake", error, at_most=2)


def speed(samples: SampleSet) -> Iterator[Figure]:
    yield (peer := gmic_time(samples.grain, TIMED_SIDE))
    with tempfile.TemporaryDirectory() as folder:
        rock, scan = (meshes.write_obj(meshes.rock(cuts), Path(folder, f"{cuts}.obj")) for cuts in (24, _SCAN_CUTS))
        atlas = Path(folder, "atlas.png")
        whole = seconds(partial(run_command, samples.grain, atlas, ("cover", str(rock), "--sample-size", "2")))
        yield Figure("A rock, as a whole command: seconds", whole)
        yield Figure("That over G'MIC's time for a flat result", whole / peer.value, at_most=0.5)
        cost = fresh_cost(partial(texloom.cover, scan, samples.grain, sample_size=2, size=TIMED_SIDE, direction="z"))
        yield Figure("A scan of a million triangles, with a direction: seconds", cost.seconds)
        yield Figure("That over G'MIC's time", cost.seconds / peer.value, at_most=5)
        yield Figure("Its peak memory, MB", cost.peak_megabytes, at_most=3000)


def _atlases(pictures: list[np.ndarray]) -> dict[str, list[list[np.ndarray]]]:
    """For each way, sample and mesh."""
    shapes = [make() for make in meshes.MESHES.values()]
    tiles = [rgb(texloom.grow(sample, size=2 * sample.shape[1])) for sample in pictures]
    return {
        "Cover": [
            [rgb(texloom.cover(m, each, sample_size=_SAMPLE_SIZE, size=_SIDE)) for m in shapes] for each in pictures
        ],
        "UV tiling": [[surfaces.tiled(mesh, tile, 2 * _SAMPLE_SIZE, _SIDE) for mesh in shapes] for tile in tiles],
        "Box projection": in_fresh_process(partial(_box_projections, shapes, tiles)),
    }


def _box_projections(shapes: list[meshes.Arrays], tiles: list[np.ndarray]) -> list[list[np.ndarray]]:
    baking = _quiet_blender()

    return [[baking.box_projected(mesh, tile, 2 * _SAMPLE_SIZE, _SIDE) for mesh in shapes] for tile in tiles]


def _normal_errors() -> dict[str, float]:
    baking = _quiet_blender()

    errors = {}
    for name in ("cube", "ball", "torus"):
        mesh = meshes.MESHES[name]()
        result = texloom.cover(mesh, baking.dunes(), sample_size=_SAMPLE_SIZE, size=1024, direction="none")
        target: Any = baking.object_of(mesh, is_smooth=name != "cube")
        errors[name] = baking.normal_error(target, baking.image_of(result["height"]), result["normal"], _SAMPLE_SIZE)
    return errors


def _quiet_blender() -> Any:
    """For a process of its own. Cycles' log would bury the figures."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    from .. import baking

    return baking
