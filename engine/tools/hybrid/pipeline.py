"""Hybrid's pipeline: analyse the family once, then breed one result for each seed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...core.errors import TexloomError
from ...core.limits import MAX_SIDE, require_memory
from ...core.material import Array, Material, channel_count, with_maps
from ...core.progress import SILENT, Progress
from ...core.wrap import NO_WRAP
from ...imaging.resample import reduced_by
from ...synthesis.applier import apply
from ...synthesis.pixelwise.coordinates import SAMPLE, CoordinateMap
from ...synthesis.sheet import Sheet
from .family import Family, analyse
from .levelling import tone_offsets
from .options import MAX_PARENTS, HybridOptions, atlas_grid
from .palette import recoloured
from .population import offspring
from .weights import Weights, given_weights


def run(parents: Sequence[Material], options: HybridOptions, progress: Progress = SILENT) -> Iterator[Material]:
    _check(parents, options)
    scales = given_weights(len(parents), options)
    reading = 10 / (10 + options.count)
    family = analyse(parents, options, progress.part(0, reading, "Reading the images"))
    weights = Weights.of(family, parents, scales, options.weight_maps)
    hybrids = _hybrids(family, weights, options, progress.part(reading, 1, "Breeding"))
    yield from [_atlas(hybrids, family, options.count)] if options.atlas else hybrids


def _hybrids(family: Family, weights: Weights, options: HybridOptions, progress: Progress) -> Iterator[Material]:
    for index, (places, palette) in enumerate(islice(offspring(family, weights, options), options.count)):
        sources = family.frame.unframed(family.levels[-1].grid.coordinates(places))
        share = progress.nth(index, options.count)
        hybrid = apply(Individual(family, sources, palette), family.sheet, share)
        yield with_maps(hybrid, hybrid, "hybrid")


@dataclass(frozen=True)
class Individual:
    """A decision: where each pixel comes from, and the colour of each part."""

    family: Family
    sources: Array
    palette: list[Array | None]

    def render(self, sheet: Sheet, progress: Progress) -> dict[str, Array]:
        frame = self.family.frame
        coordinates = CoordinateMap(frame.shape, self.sources, frame.cell, NO_WRAP)
        spans = [box.place for box in sheet.boxes]
        alpha = sheet.material.get("alpha", np.ones((*sheet.usable.shape, 1), np.float32))
        opaque = np.stack([reduced_by(alpha[span], frame.cell) for span in spans]).clip(0, 1)
        maps = {}
        for role, values in sheet.material.items():
            if role == "color":
                values = values.copy()
                for parent in np.unique(self.sources[..., SAMPLE]):
                    values[spans[parent]] = recoloured(values[spans[parent]], parent, self.family.parts, self.palette)
            maps[role] = coordinates.gather(values, sheet)
            if role not in ("alpha", "normal", "metallic"):
                small = np.stack([reduced_by(values[span], frame.cell) for span in spans])
                maps[role] += tone_offsets(small, opaque, self.sources // [1, frame.cell, frame.cell], frame.shape)
        return maps


def _atlas(hybrids: Iterator[Material], family: Family, count: int) -> Material:
    (height, width), (rows, columns) = family.frame.shape, atlas_grid(count)
    shape = rows * height, columns * width
    what = f"An atlas of {shape[1]}x{shape[0]} px"
    if max(shape) > MAX_SIDE:
        raise TexloomError(f"{what} is over the limit of {MAX_SIDE} px. Lower the count, or make separate images.")
    require_memory(4 * math.prod(shape) * channel_count(family.sheet.material), what, "Lower the count.")
    maps = {role: np.empty((*shape, values.shape[2]), np.float32) for role, values in family.sheet.material.items()}
    made = list[Material]()
    for index in range(rows * columns):
        # Spare cells repeat the first hybrids, so that any cell can be picked.
        top, left = index // columns * height, index % columns * width
        hybrid = next(hybrids) if index < count else made[index - count]
        if index < columns:
            made.append(hybrid)
        for role, values in hybrid.items():
            maps[role][top : top + height, left : left + width] = values
    notes = [f"Atlas of {columns} columns and {rows} rows"]
    return with_maps(family.sheet.material, maps, "hybrids", notes)


def _check(parents: Sequence[Material], options: HybridOptions) -> None:
    if len(parents) > MAX_PARENTS:
        raise TexloomError(f"There are {len(parents)} images. Pick at most {MAX_PARENTS}: five or six are plenty.")
    if (options.palette or 0) > len(parents):
        raise TexloomError(f"There is no image {options.palette} to take the palette from. Use 1 to {len(parents)}.")
    for parent in parents:
        invisible = "alpha" in parent and parent["alpha"].max() <= 0
        if invisible or all((values == values[0, 0]).all() for values in parent.values()):
            raise TexloomError(f"The image '{parent.name}' is blank, so it has nothing to pass on. Leave it out.")
