"""Whole elements on a surface. Each has a small chart of its own, in which it is drawn as in a flat result."""

from typing import NamedTuple

import numpy as np

from ...core.material import Array
from ...core.progress import Progress
from ...imaging.compiled import inlined, kernel, single
from ...imaging.gauges import gauge, radii_of
from ..elements.ground import Ground
from ..elements.packing import pack
from ..elements.placing import Warps, warp_scale, warps_of
from ..elements.scattering import scatter
from ..elements.shapes import Shapes
from .charts import Charting, affines_of
from .coat import Coat, Coating, place_on
from .readings import carried, tangents_of
from .sites import Sites
from .surface import Surface

_SPARE = 1.25  # An element's chart over its cell. Less leaves more of the slivers between cells to further elements.
_FACE_ENDS = 0.9  # The gauge that is drawn out where no neighbour comes. More draws out the dark joint instead.
_PROBES = 32  # Places where an element is tried. More judge a mesh more surely, and take longer.
_MOST_TORN = 0.15  # The share of those where it tears. More keeps larger stones whole, and mangles them on small forms.
_NO_MASK = np.zeros((0, 0), np.int8)


class Inlay(NamedTuple):
    coat: Coat
    """Its patches are the elements. Their charts are in the sample's pixels, about their centres."""
    zoom: float
    """Those pixels along one of the surface's."""
    centres: Array
    """On the sheet, as y and x."""
    turns: Array
    warps: Warps
    labels: Array
    owners: Array
    cover: Array
    """These three are those of a `Ground`, and are empty where elements are packed."""


def lies_flat(surface: Surface, width: float) -> bool:
    """Whether an element of this width would, in most places. Smaller forms tear it, and are better left to patches."""
    charting, totals, torn = Charting(surface, None), np.cumsum(surface.areas, dtype=np.float64), []
    for face in np.searchsorted(totals, (np.arange(_PROBES) + 0.5) / _PROBES * totals[-1]):
        faces, places = charting.round(int(face), 1 + 0j, width)
        others, ends = surface.twins.reshape(-1, 3)[faces] // 3, np.roll(places, -1, axis=1)
        is_tear = (others >= 0) & ~np.isin(others, faces) & (np.abs(places + ends) < 1.4 * width)
        torn.append(is_tear.any())
    return bool(np.mean(torn) < _MOST_TORN)


def lay_elements(
    sites: Sites, shapes: Shapes, ground: Ground | None, random: np.random.Generator, progress: Progress
) -> Inlay:
    if ground:
        chosen = scatter(shapes, sites, ground.density, ground.gap, random, progress.part(0, 0.7))
        cells, margin = shapes.gauges[chosen], ground.halo
    else:
        (chosen, cells), margin = pack(shapes, sites, random, progress.part(0, 0.7)), 0.0
    charting, coating = Charting(sites.surface, None), Coating(len(sites.surface.areas))
    for index, (place, radius) in enumerate(zip(sites.places, _SPARE * radii_of(cells) + margin, strict=True)):
        _add(sites, charting, coating, place, radius)
        progress.report(0.7 + 0.3 * index / len(chosen))
    spares, radii = [], radii_of(shapes.gauges)
    for face in () if ground else np.flatnonzero(coating.coat.newest < 0):
        if coating.coat.newest[face] < 0:  # A small part may have been given no element.
            spares.append(shapes.drawn(1, random)[0])
            _add(sites, charting, coating, sites.at(np.array([face]), random)[0], radii[spares[-1]])
    chosen, cells = np.array([*chosen, *spares]), np.concatenate([cells, shapes.gauges[spares]])
    elements = chosen // len(shapes.turns)
    owners, cover = (
        (ground.owners, ground.cover) if ground else (np.zeros((0, 0), np.int32), np.zeros((0, 0), np.uint8))
    )
    return Inlay(
        coating.coat,
        float(sites.zoom),
        shapes.elements.centres[elements].astype(np.float32),
        shapes.turns_of(chosen),
        warps_of(shapes, chosen, cells),
        shapes.elements.numbers[elements].astype(np.int32),
        owners,
        cover,
    )


def _add(sites: Sites, charting: Charting, coating: Coating, place: np.void, radius: float) -> None:
    flat = complex(place["flat"])
    faces, places = charting.round(
        int(place["face"]), complex(place["right"]).conjugate(), radius / sites.zoom + abs(flat)
    )
    origins, along, against = (each * sites.zoom for each in affines_of(sites.surface.flat[faces], places))
    centre = origins[0] + along[0] * flat + against[0] * flat.conjugate()
    coating.add(faces, (origins - centre, along, against), _NO_MASK, 0)


@inlined
def _mapped(matrices: Array, index: int, step: complex) -> complex:
    """The matrices have y down, and both steps have y up."""
    y, x, own = -step.imag, step.real, matrices[index]
    return complex(own[1, 0] * y + own[1, 1] * x, -(own[0, 0] * y + own[0, 1] * x))


@kernel
def _worth(inlay: Inlay, layer: int, flat: complex) -> float:
    """How much of a loose element shows, or for a packed one, the negative of its gauge."""
    place, index = place_on(inlay.coat, layer, flat), inlay.coat.layers[layer].patch
    if not len(inlay.owners):
        return -gauge(inlay.warps.cells, index, single(-place.imag), single(place.real))
    step = _mapped(inlay.turns, index, place)
    y, x = inlay.centres[index, 0] - step.imag + 0.5, inlay.centres[index, 1] + step.real + 0.5
    is_inside = 0 <= y < inlay.owners.shape[0] and 0 <= x < inlay.owners.shape[1]
    return (
        inlay.cover[int(y), int(x)] / 255 if is_inside and inlay.owners[int(y), int(x)] == inlay.labels[index] else 0.0
    )


@inlined
def _border(own: float, other: float) -> float:
    """The gauge at which two cells truly meet. It is 1 on flat ground, but on a sharp bend their charts disagree."""
    nearness = min(max(2 * own / (other + 1e-9) - 1, 0.0), 1.0)
    alone = max(1.0, own / _FACE_ENDS)
    return alone + nearness**2 * (3 - 2 * nearness) * ((own + other) / 2 - alone) if nearness else alone


@kernel
def read_inlay(inlay: Inlay, height: int, texels: Array, zoom: float, readings: Array) -> None:
    """On a sheet of this `height` whose rows run up, at this `zoom`."""
    coat = inlay.coat
    for n in range(len(texels)):
        texel, best, most, second = texels[n], -1, -np.inf, -np.inf
        layer = coat.newest[texel.face] if texel.face >= 0 else -1
        while layer >= 0:
            worth = _worth(inlay, layer, complex(texel.flat))
            second = max(second, min(worth, most))
            best, most, layer = (layer if worth > most else best), max(worth, most), coat.layers[layer].older
        if best < 0:
            continue
        own, reading, place = coat.layers[best], readings[n, 0], place_on(coat, best, complex(texel.flat))
        if len(inlay.owners):
            reading.share, step = most, _mapped(inlay.turns, own.patch, place)
        else:
            place *= 1 / _border(-most, -second)
            scale = warp_scale(inlay.warps, own.patch, single(-place.imag), single(place.real))
            reading.share, step = 1, scale * _mapped(inlay.warps.maps, own.patch, place)
        centre = complex(inlay.centres[own.patch, 1], height - 1 - inlay.centres[own.patch, 0])
        reading.place = (centre + step + 0.5 + 0.5j) * zoom - 0.5 - 0.5j
        maps, (tangent, bitangent) = inlay.turns if len(inlay.owners) else inlay.warps.maps, tangents_of(texel)
        reading.right = zoom * _mapped(maps, own.patch, carried(own, texel.right))
        reading.up = zoom * _mapped(maps, own.patch, carried(own, texel.up))
        reading.tangent = _mapped(maps, own.patch, carried(own, tangent)) / inlay.zoom
        reading.bitangent = _mapped(maps, own.patch, carried(own, bitangent)) / inlay.zoom
