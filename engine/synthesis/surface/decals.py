"""Whole elements on a surface, as decals. Each has a small chart of its own, in which it is drawn as on a plane."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Indices, Labels, Matrices, Plane, Points, Records
from ...core.progress import Progress
from ...imaging.compiled import Record, inlined, kernel, single
from ...imaging.radial import radii_of, relative_radius
from ..elements.coordinates import Warps, warp_scale, warps_of
from ..elements.ground import Ground
from ..elements.packing import pack
from ..elements.scattering import scatter
from ..elements.shapes import Shapes
from ..elements.synthesizer import ElementSynthesizer
from ..rendering.coordinates import CoordinateMap
from .charts import Charter, affines_of
from .halfedges import Surface
from .lapped import LappedPatchBuilder, LappedPatches, to_patch_pixel, to_patch_step
from .layout import SurfaceLayout, TexelMaps, show_on_texel, tangents_of
from .sites import Sites

_SPARE = 1.25  # An element's chart over its cell. Less leaves more of the slivers between cells to further elements.
_FACE_ENDS = 0.9  # The relative radius drawn out where no neighbour comes. More draws out the dark joint instead.
_TRIALS = 32  # Places where an element is tried. More judge a mesh more surely, and take longer.
_MOST_TORN = 0.15  # The share of those where it tears. More keeps larger stones whole, and mangles them on small forms.
_NO_MASK = np.zeros((0, 0), np.int8)


class Decals(NamedTuple):
    """The elements on a surface. Kernels take it as it is."""

    lapped: LappedPatches
    """Its patches are the elements. Their charts are in the sample's pixels, about their centres."""
    zoom: float
    """Those pixels along one of the surface's."""
    centres: Points
    """Each element's centre on the exemplar."""
    rotations: Matrices
    """What takes a step in its chart, with y down, to the exemplar."""
    warps: Warps
    labels: Indices
    owners: Labels
    coverage: Plane
    """With `owners`, that of the `Ground`. Both are empty where elements are packed."""


def lies_flat(surface: Surface, width: float) -> bool:
    """Return whether an element of this width would lie flat in most places. Smaller forms tear it."""
    charter, totals, torn = Charter(surface, None), np.cumsum(surface.areas, dtype=np.float64), []
    for face in np.searchsorted(totals, (np.arange(_TRIALS) + 0.5) / _TRIALS * totals[-1]):
        faces, places = charter.chart_around(int(face), 1 + 0j, width)
        others, ends = surface.twins.reshape(-1, 3)[faces] // 3, np.roll(places, -1, axis=1)
        is_tear = (others >= 0) & ~np.isin(others, faces) & (np.abs(places + ends) < 1.4 * width)
        torn.append(is_tear.any())
    return bool(np.mean(torn) < _MOST_TORN)


def decal_layout(
    sites: Sites, synthesizer: ElementSynthesizer, random: np.random.Generator, progress: Progress
) -> SurfaceLayout:
    """Return a layout of the synthesizer's elements on a mesh, as decals (Schmidt, Grimm and Wyvill 2006)."""
    exemplar, ground = synthesizer.exemplar, synthesizer.ground
    decals = lay_elements(sites, synthesizer.shapes, ground, random, progress)
    levelling = synthesizer.levelling if exemplar.palette is None else None
    bare = ground.exemplar.material if ground else None
    return SurfaceLayout(exemplar.material, decals.zoom, False, partial(_locate, decals), levelling, bare=bare)


def lay_elements(
    sites: Sites, shapes: Shapes, ground: Ground | None, random: np.random.Generator, progress: Progress
) -> Decals:
    """Return decals that cover the sites' surface: scattered as on their `ground`, or else packed edge to edge."""
    if ground:
        chosen = scatter(shapes, sites, ground.density, ground.gap, random, progress.part(0, 0.7))
        cells, margin = shapes.radials[chosen], ground.halo
    else:
        (chosen, cells), margin = pack(shapes, sites, random, progress.part(0, 0.7)), 0.0
    charter, builder = Charter(sites.surface, None), LappedPatchBuilder(len(sites.surface.areas))
    for index, (place, radius) in enumerate(zip(sites.places, _SPARE * radii_of(cells) + margin, strict=True)):
        _add(sites, charter, builder, place, radius)
        progress.report(0.7 + 0.3 * index / len(chosen))
    spares, radii = [], radii_of(shapes.radials)
    for face in () if ground else np.flatnonzero(builder.lapped.newest < 0):
        if builder.lapped.newest[face] < 0:  # A small part may have been given no element.
            spares.append(shapes.drawn(1, random)[0])
            _add(sites, charter, builder, sites.at(np.array([face]), random)[0], radii[spares[-1]])
    chosen, cells = np.array([*chosen, *spares]), np.concatenate([cells, shapes.radials[spares]])
    elements = chosen // len(shapes.rotations)
    owners, coverage = (
        (ground.owners, ground.coverage) if ground else (np.zeros((0, 0), np.int32), np.zeros((0, 0), np.uint8))
    )
    return Decals(
        builder.lapped,
        float(sites.zoom),
        shapes.elements.centres[elements].astype(np.float32),
        shapes.rotations_of(chosen),
        warps_of(shapes, chosen, cells),
        shapes.elements.numbers[elements].astype(np.int32),
        owners,
        coverage,
    )


def _add(sites: Sites, charter: Charter, builder: LappedPatchBuilder, place: np.void, radius: float) -> None:
    """Add an element's chart to the `builder`, out to `radius` pixels of the sample from its `TEXEL`."""
    local = complex(place["local"])
    faces, places = charter.chart_around(
        int(place["face"]), complex(place["right"]).conjugate(), radius / sites.zoom + abs(local)
    )
    origins, along, against = (each * sites.zoom for each in affines_of(sites.surface.local[faces], places))
    centre = origins[0] + along[0] * local + against[0] * local.conjugate()
    builder.add(faces, (origins - centre, along, against), _NO_MASK, 0)


@inlined
def _mapped(matrices: Matrices, index: int, step: complex) -> complex:
    """Return a step under one of the matrices. They have y down, and both steps have y up."""
    y, x, own = -step.imag, step.real, matrices[index]
    return complex(own[1, 0] * y + own[1, 1] * x, -(own[0, 0] * y + own[0, 1] * x))


@kernel
def _priority(decals: Decals, entry: int, local: complex) -> float:
    """Return an entry's priority at a point: a loose element's coverage, or minus a packed one's relative radius."""
    place, index = to_patch_pixel(decals.lapped, entry, local), decals.lapped.entries[entry].patch
    if not len(decals.owners):
        return -relative_radius(decals.warps.cells, index, single(-place.imag), single(place.real))
    step = _mapped(decals.rotations, index, place)
    y, x = decals.centres[index, 0] - step.imag + 0.5, decals.centres[index, 1] + step.real + 0.5
    is_inside = 0 <= y < decals.owners.shape[0] and 0 <= x < decals.owners.shape[1]
    return (
        decals.coverage[int(y), int(x)] / 255
        if is_inside and decals.owners[int(y), int(x)] == decals.labels[index]
        else 0.0
    )


@inlined
def _border(own: float, other: float) -> float:
    """Return the relative radius at which a cell truly ends, from a point's in its `own` cell and in the `other`.

    It is 1 on flat ground, but on a sharp bend the two charts disagree.
    """
    nearness = min(max(2 * own / (other + 1e-9) - 1, 0.0), 1.0)
    alone = max(1.0, own / _FACE_ENDS)
    return alone + nearness**2 * (3 - 2 * nearness) * ((own + other) / 2 - alone) if nearness else alone


@kernel
def _locate(decals: Decals, texels: Records, maps: TexelMaps) -> None:
    """Write the element that shows most on each texel into `maps`, and near a joint the one across it."""
    lapped = decals.lapped
    for n in range(len(texels)):
        texel, best, most, runner_up, second = texels[n], -1, -np.inf, -1, -np.inf
        entry = lapped.newest[texel.face] if texel.face >= 0 else -1
        while entry >= 0:
            priority = _priority(decals, entry, complex(texel.local))
            if priority > most:
                runner_up, second, best, most = best, most, entry, priority
            elif priority > second:
                runner_up, second = entry, priority
            entry = lapped.entries[entry].older
        if best < 0:
            continue
        is_loose = len(decals.owners) > 0
        _show(
            decals,
            best,
            1.0 if is_loose else _border(-most, -second),
            texel,
            maps.upper,
            maps.scale,
            n,
            most if is_loose else 1.0,
        )
        if maps.band and runner_up >= 0 and not is_loose:
            radius = abs(to_patch_pixel(lapped, best, complex(texel.local))) / (1e-9 - most)
            to_joint = (most - second) / 2 * radius / decals.zoom
            if to_joint < maps.band:
                share = 0.5 - 0.5 * to_joint / maps.band
                _show(decals, runner_up, _border(-second, -most), texel, maps.lower, maps.scale, n, share)


@kernel
def _show(
    decals: Decals,
    entry: int,
    border: float,
    texel: Record,
    out: CoordinateMap,
    scale: tuple[float, float],
    n: int,
    coverage: float,
) -> None:
    """Write what one element shows on texel `n` into `out`. Its cell ends at the relative radius `border`."""
    own, is_loose = decals.lapped.entries[entry], len(decals.owners) > 0
    point, linear = to_patch_pixel(decals.lapped, entry, complex(texel.local)) * (1 / border), decals.rotations
    if not is_loose:
        point, linear = (
            point * warp_scale(decals.warps, own.patch, single(-point.imag), single(point.real)),
            decals.warps.maps,
        )
    centre = complex(decals.centres[own.patch, 1], decals.centres[own.patch, 0])
    right, up = (
        _mapped(linear, own.patch, to_patch_step(own, texel.right)),
        _mapped(linear, own.patch, to_patch_step(own, texel.up)),
    )
    tangent, bitangent = tangents_of(texel)
    tangents = (
        _mapped(linear, own.patch, to_patch_step(own, tangent)) * (1 / decals.zoom),
        _mapped(linear, own.patch, to_patch_step(own, bitangent)) * (1 / decals.zoom),
    )
    pixel = centre + _mapped(linear, own.patch, point).conjugate()  # The exemplar's rows run down.
    piece = own.patch + (is_loose and coverage < 1) * len(decals.centres)  # A halo is levelled apart from its face.
    show_on_texel(out, scale, n, piece, coverage, pixel, (right.conjugate(), up.conjugate()), tangents)
