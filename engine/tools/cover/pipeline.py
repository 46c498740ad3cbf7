"""Cover's pipeline: check the job, prepare the surface once, and then lay out and draw it for each seed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Image, Records
from ...core.errors import TexloomError, warn
from ...core.limits import require_memory, side_seed
from ...core.material import Material, channel_count, main_role, with_maps
from ...core.mesh import Mesh
from ...core.model import Model
from ...core.progress import SILENT, Progress
from ...imaging.masks import mask_values
from ...imaging.palette import snap_to
from ...imaging.randomness import stream
from ...synthesis.surface.halfedges import areas_of
from ...synthesis.surface.layout import SurfaceLayout
from ...synthesis.surface.texels import Raster
from .. import relief
from ..grow.method import MethodOptions
from ..grow.samples import exemplar_to_grow
from . import mixing, views
from .covering import Prepared, draw_maps, guide_scale, lay_out, prepare, up_of
from .options import CoverOptions
from .tiles import radius_of

_MOST_PATCHES = 40_000  # Several minutes, and more than the largest atlas can show. More takes longer.
_PATCHES_TO_A_DISC = 3  # They overlap about this much. More refuses jobs sooner.
_SAMPLES_TO_A_MESH = 6  # By area, unless a size is given. More gives finer grain.
_MOST_OVERLAP = 0.002  # Of the texels. Less also warns of the slivers that any unwrapping leaves.
_BLURRED = 0.7  # Of the sample's density. From here down, a note says what size would be sharp.
_PICTURE_SIDE = 384  # Of a preview. More is sharper, and takes longer.


@dataclass(frozen=True)
class _Side:
    """One of the two materials, laid out on the mesh."""

    prepared: Prepared
    layouts: list[SurfaceLayout]
    notes: tuple[str, ...]

    @property
    def material(self) -> Material:
        """Return the flat maps of its top layout."""
        return self.layouts[-1].material


def run(
    mesh: Mesh, samples: Sequence[Material], options: CoverOptions, progress: Progress = SILENT
) -> Iterator[Material]:
    """Yield the mesh's atlas for each seed, or one for each of its UDIM tiles."""
    area, exemplars, sizes = _checked(mesh, samples, options, progress)
    if not (uv_area := views.uv_area(mesh)) > 1e-9:
        raise TexloomError(f"The UVs of '{mesh.name}' have no area. Unwrap it, and apply any modifier that drops UVs.")
    density, tiles = exemplars[0].boxes[0].width / sizes[0], views.tiles_of(mesh)
    sharp = views.sharp_size(density * math.sqrt(area / uv_area))
    width, height = size = options.size or sharp
    planes = sum(channel_count(exemplar.material) + 1 for exemplar in exemplars) * (1.5 * len(exemplars) - 0.5) + 5
    require_memory(width * height * 4 * planes, f"An atlas of {width}x{height} px")
    own = math.sqrt(width * height * uv_area / area)
    cure = f" A size of {sharp[0]} would be sharper." if own < _BLURRED * density and sharp[0] > max(size) else ""
    density_note = (
        f"The image has {own:,.0f} texels to a metre of the surface, and the sample has {density:,.0f}.{cure}"
    )
    for sides, drawing in _layouts(mesh, exemplars, sizes, options, progress):
        notes = [*sides[0].notes, sides[0].prepared.note, density_note]
        for index, tile in enumerate(tiles):
            seen = [views.atlas_view(side.prepared.triangles, tile, size) for side in sides]
            if seen[0].overlap > _MOST_OVERLAP:
                warn(
                    f"{seen[0].overlap:.1%} of the UVs of '{mesh.name}' overlap others, and show their texture. "
                    "Apply any Mirror or Array modifier, and unwrap it with no overlaps."
                )
            yield _result(mesh, sides, seen, options, notes, drawing.nth(index, len(tiles)))


def sketch(
    mesh: Mesh, samples: Sequence[Material], options: CoverOptions, progress: Progress = SILENT
) -> Iterator[Material]:
    """Yield a picture of the mesh with each seed's layout, since an atlas tells an eye little."""
    _, exemplars, sizes = _checked(mesh, samples, options, progress)
    for sides, drawing in _layouts(mesh, exemplars, sizes, options, progress):
        seen, lights = zip(
            *(
                views.picture_view(
                    side.prepared.surface, side.prepared.triangles, _PICTURE_SIDE, up_of(options.direction)
                )
                for side in sides
            ),
            strict=True,
        )
        notes = [sides[0].prepared.note]
        result, owners = _result(mesh, sides, seen, options, notes, drawing), seen[0].owners[::-1]
        lit = result[main_role(result)] * lights[0][seen[0].faces[owners]][..., None]
        yield Material({"color": lit, "alpha": (owners >= 0).astype(np.float32)}, name=result.name, notes=notes)


def _checked(
    mesh: Mesh, samples: Sequence[Material], options: CoverOptions, progress: Progress
) -> tuple[float, list[ExemplarAtlas], list[float]]:
    """Return the mesh's area in square metres, and each material's exemplar and width in metres, or refuse the job."""
    area = float(areas_of(mesh.corners).sum())
    if not area > 1e-11 * np.ptp(mesh.corners, axis=(0, 1)).max() ** 2:
        raise TexloomError(f"The faces of '{mesh.name}' have no area. Check its scale, or give another mesh.")
    if isinstance(options.second, Model):
        raise TexloomError("Cover cannot use a model. Grow the model first, and give it the result.")
    exemplars = [exemplar_to_grow(relief.asked_for(samples, options, progress), MethodOptions(ignore=options.ignore))]
    if options.second:
        exemplars.append(exemplar_to_grow(relief.asked_for([options.second], options, progress), MethodOptions()))
    first = options.sample_size or float(f"{math.sqrt(area / _SAMPLES_TO_A_MESH):.2g}")
    sizes = [first, options.second_size or first][: len(exemplars)]
    for exemplar, size, name in zip(exemplars, sizes, ("sample_size", "second_size"), strict=False):
        patches = _PATCHES_TO_A_DISC * area * (guide_scale(exemplar, size) / radius_of(exemplar)) ** 2 / math.pi
        if patches > _MOST_PATCHES:
            raise TexloomError(
                f"A sample {size:g} m wide needs {patches:,.0f} patches for the {area:,.3g} m² of '{mesh.name}', which "
                f"would take too long. Set '{name}' to {1.06 * size * math.sqrt(patches / _MOST_PATCHES):.2g} or more."
            )
        if area * guide_scale(exemplar, size) ** 2 < 1:
            raise TexloomError(
                f"All of '{mesh.name}' is smaller than a pixel or two of a sample {size:g} m wide. "
                f"Set '{name}' to about {math.sqrt(area / _SAMPLES_TO_A_MESH):.2g}."
            )
    return area, exemplars, sizes


def _layouts(
    mesh: Mesh, exemplars: list[ExemplarAtlas], sizes: list[float], options: CoverOptions, progress: Progress
) -> Iterator[tuple[list[_Side], Progress]]:
    """Yield each seed's laid-out materials, with the part of the progress that is left for drawing them."""
    start = 0.1 / options.count
    progress.part(0, start, "Reading the mesh")
    surfaces = [
        prepare(mesh, exemplar, size, options.direction) for exemplar, size in zip(exemplars, sizes, strict=True)
    ]
    rest = progress.part(start, 1)
    for index, seed in enumerate(options.seeds):
        share = rest.nth(index, options.count)
        sides, height = [], options.height if all("height" in exemplar.material for exemplar in exemplars) else 0
        laying = share.part(0, 0.8)
        for n, prepared in enumerate(surfaces):
            own_seed = side_seed(seed, n)
            layouts, notes = lay_out(prepared, options.tidy, own_seed, laying.nth(n, len(surfaces)))
            if len(surfaces) > 1:
                layouts = [
                    mixing.with_score(p, prepared.exemplar.side, height, stream(own_seed, "vote")) for p in layouts
                ]
            sides.append(_Side(prepared, layouts, notes))
        yield sides, share.part(0.8, 1, "Drawing")


def _result(
    mesh: Mesh,
    sides: list[_Side],
    seen: Sequence[Raster],
    options: CoverOptions,
    notes: list[str],
    progress: Progress,
) -> Material:
    """Return the material that the sides show on their rasters, mixed if there are two, with its top row first."""
    drawings = []
    for index, (side, raster) in enumerate(zip(sides, seen, strict=True)):
        shares = _shares(mesh, side.prepared, options) if index else lambda texels: {}
        maps = draw_maps(side.prepared, side.layouts, raster, progress.nth(index, len(sides)), shares)
        if (palette := side.prepared.exemplar.palette) is not None:
            snap_to(palette, maps["color"])
        drawings.append(with_maps(side.material, maps))
    like, maps = drawings[0], dict(drawings[0])
    if len(drawings) > 1:
        factor = drawings[1][mixing.FACTOR][..., 0]
        maps = mixing.mixed(drawings[0], drawings[1], [side.material for side in sides], factor, options.height)
    del drawings
    return with_maps(like, {role: maps.pop(role)[::-1] for role in list(maps)}, f"{mesh.name}_{like.name}", notes)


def _shares(mesh: Mesh, prepared: Prepared, options: CoverOptions) -> Callable[[Records], dict[str, Image]]:
    """Return a function that gives the second material's share on an image of `TEXEL`s, as the map `FACTOR`."""
    factor = options.factor
    if mesh.weights is not None:
        return partial(mixing.shares_at, mixing.painted(prepared.triangles))
    if isinstance(factor, str):
        return partial(mixing.shares_at, mixing.facing(prepared.surface, up_of(options.direction)))
    if isinstance(factor, Material):
        return partial(mixing.shares_by_uv, mixing.uv_maps(prepared.triangles), mask_values(factor, factor.shape))
    return lambda texels: {mixing.FACTOR: np.full((*texels.shape, 1), factor, np.float32)}
