"""Saving what an endless material looks up."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

import numpy as np

from ..core.arrays import Image
from ..core.material import Material, main_role, with_maps
from ..files.encoding import stored_pixels
from ..imaging.resample import analysed_shape, resized
from ..tools.endless import ENDLESS
from ..tools.endless.layers import layers_of, prepare_layers
from ..tools.endless.options import EndlessOptions
from ..tools.endless.pipeline import has_layers, prepare, warn_if_regular
from .handover import EndlessFiles, GrainFile, HistogramTable, LayerFiles, PrepareEndless
from .running_job import RunningJob
from .sources import notes_on, open_recipe


def prepare_endless(job: RunningJob[EndlessFiles], request: PrepareEndless) -> None:
    """Publish the images and tables that the shader for the recipe's sample looks up."""
    inputs, options = open_recipe(ENDLESS, request.staged)
    sample = inputs["source"][0]
    job.publish(_endless_files(job, sample, cast(EndlessOptions, options), notes_on([sample])))


def _endless_files(
    job: RunningJob[EndlessFiles], sample: Material, options: EndlessOptions, notes: Sequence[str]
) -> EndlessFiles:
    """Save the lookups and tables of the chosen method, and return their files."""
    warn_if_regular(sample)
    small = with_maps(sample, {"color": resized(sample[main_role(sample)], analysed_shape(sample.shape))})
    solid = job.save_png(stored_pixels(small, "color", 8, with_alpha=False))
    if has_layers(sample, options):
        forms, layers = _layer_files(job, sample)
        return EndlessFiles(sample.name, forms, {}, solid, notes, layers)
    prepared = prepare(sample, job.progress)
    lookups = {role.removesuffix("_lookup"): file for role, file in job.save_maps(prepared.images).items()}
    tables = {
        role: HistogramTable(job.save_array(table.entries[None]), table.axes.tolist(), table.mean.tolist())
        for role, table in prepared.tables.items()
    }
    return EndlessFiles(sample.name, lookups, tables, solid, notes)


def _layer_files(job: RunningJob[EndlessFiles], sample: Material) -> tuple[dict[str, Path], LayerFiles]:
    """Save the sample's two layers, and return the structure's file for each role and the files of all else."""

    def saved(values: Image, role: str = "") -> Path:
        """Save values from 0 to 1 as a PNG of the depth that their role needs, and return it."""
        # Steps of 8 bits would show in a bump.
        is_deep = role in ("height", "normal") or sample.depths.get(role, 8) > 8
        pixels = np.rint(values.clip(0, 1) * (65535 if is_deep else 255))
        return job.save_png(pixels.astype(np.uint16 if is_deep else np.uint8))

    layers = layers_of(sample, job.progress.part(0, 0.6, "Reading the sample"))
    found = prepare_layers(layers, job.progress.part(0.6, 1))
    forms, tones = ({role: saved(v, role) for role, v in maps.items()} for maps in (found.structure, found.tones))
    grains = [
        GrainFile(saved(grain.values), grain.kind, {role: axes.tolist() for role, axes in grain.axes.items()})
        for grain in found.grains
    ]
    greys = [role for role, values in sample.items() if values.shape[2] == 1]
    return forms, LayerFiles(found.ranges, greys, tones, [saved(masks) for masks in found.masks], grains)
