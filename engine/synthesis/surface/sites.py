"""A surface as a space in which elements are arranged."""

import numpy as np

from ...core.arrays import Flags, Indices, Points, Records, Vector
from ...imaging.compiled import kernel
from ..elements.neighbours import NEIGHBOUR
from .charts import Scratch, scratch_for, unfold
from .halfedges import Surface, edges_of, unit
from .lapping import DirectionField, aligning_rotations
from .texels import TEXEL, walk

_OVERHANG = 0.4  # Of an element's width: what lies past an open edge. More crowds the elements along it.
_CURVE_BITS = 14  # Along each axis of the curve that orders the faces. More spreads elements evenly on a vaster mesh.


class Sites:
    """The centres of elements on a mesh. It is a `Space`, whose lengths are in the sample's pixels."""

    def __init__(self, surface: Surface, field: DirectionField | None, zoom: float, width: float) -> None:
        """One pixel of the surface is `zoom` of the sample's, in which a usual element has this `width`."""
        self.surface, self.zoom, self._field, self._scratch = surface, zoom, field, scratch_for(surface)
        outline = float(np.abs(edges_of(surface)[surface.twins < 0]).sum()) * zoom
        self.area = float(surface.areas.sum(dtype=np.float64)) * zoom**2 + _OVERHANG * width * outline
        self.places: Records = np.zeros(0, TEXEL)
        """Each one's `right` is its own x axis."""

    def spread(self, areas: Vector, random: np.random.Generator, row_height: float = 0, is_even: bool = True) -> None:
        """Start with an element of each of these areas: evenly along a space-filling curve, or else by chance."""
        order = _along_a_curve(self.surface.middles)
        shares = (np.cumsum(areas) - areas / 2) / areas.sum() if is_even else random.random(len(areas))
        totals = np.cumsum(self.surface.areas[order], dtype=np.float64)
        self.places = self.at(order[np.searchsorted(totals, shares * totals[-1]).clip(0, len(order) - 1)], random)

    def at(self, faces: Indices, random: np.random.Generator) -> Records:
        """Return a `TEXEL` at a random point of each face, whose `right` follows the direction field, or else is
        random.
        """
        places: Records = np.zeros(len(faces), TEXEL)
        places["face"], places["right"] = faces, np.exp(2j * np.pi * random.random(len(faces)))
        places["local"] = (random.dirichlet((2, 2, 2), len(faces)) * self.surface.local[faces]).sum(axis=1)
        if self._field:
            places["right"] = aligning_rotations(self.surface, self._field, faces).conj()
        return places

    def near(self, radii: Vector) -> tuple[Records, Indices]:
        """Return the `NEIGHBOUR`s whose discs overlap each element's, and `(elements + 1,)` starts in that list."""
        order = np.argsort(self.places["face"], kind="stable")
        firsts = np.searchsorted(self.places["face"][order], np.arange(len(self.surface.areas) + 1))
        starts, found = np.zeros(len(order) + 1, np.int64), np.empty(16 * len(order), NEIGHBOUR)
        reaches = (radii / self.zoom).astype(np.float64)
        while True:
            _find(self.surface, self._scratch, self.places, reaches, order, firsts, self.zoom, starts, found)
            if starts[-1] <= len(found):
                return found[: starts[-1]], starts
            found = np.empty(starts[-1], NEIGHBOUR)

    def move(self, moves: Points) -> None:
        """Walk each element over the surface by a step down and across in its own plane. It stops at a boundary."""
        places = self.places
        places["local"] += (moves[:, 1] - 1j * moves[:, 0]) / self.zoom * places["right"]
        _walk_all(self.surface, places)
        if self._field:  # Half of the way, so that an element does not spin where the direction does.
            wanted = 1j * self._field.directions[places["face"]]
            places["right"] = unit(places["right"] + wanted * np.sign((places["right"] / wanted).real))

    def keep(self, kept: Flags) -> None:
        """Drop the elements that are not flagged."""
        self.places = self.places[kept]


def _along_a_curve(points: Points) -> Indices:
    """Return the indices of points in space in Morton's order, in which near points mostly follow each other."""
    steps = ((points - points.min(axis=0)) * ((2**_CURVE_BITS - 1) / (np.ptp(points, axis=0).max() + 1e-9))).astype(
        np.int64
    )
    keys = sum((steps[:, axis] >> bit & 1) << 3 * bit + axis for bit in range(_CURVE_BITS) for axis in range(3))
    return np.argsort(keys, kind="stable")


@kernel
def _walk_all(surface: Surface, places: Records) -> None:
    """Move each `TEXEL` in place onto the face that its point lies on, or else to just inside the boundary."""
    for index in range(len(places)):
        edge = walk(surface, places, index)
        places[index].local = places[index].local if np.isnan(edge.real) else 0.99 * edge


@kernel
def _noted(found: Records, count: int, other: int, offset: complex, rotation: complex) -> int:
    """Write a `NEIGHBOUR` at index `count` if there is room, and return the next index. Its y runs down, not up."""
    if count < len(found):
        own = found[count]
        own.index, own.down, own.across, own.cos, own.sin = (
            other,
            -offset.imag,
            offset.real,
            rotation.real,
            -rotation.imag,
        )
    return count + 1


@kernel
def _find(
    surface: Surface,
    scratch: Scratch,
    places: Records,
    radii: Vector,
    order: Indices,
    firsts: Indices,
    zoom: float,
    starts: Indices,
    found: Records,
) -> None:
    """Write each element's `NEIGHBOUR`s into `found`, as far as there is room, and where its part ends into `starts`.

    `order` sorts the elements by face, and `firsts` says where each face's begin. Beyond a boundary an element meets
    its own double, which keeps its cell from running into the void.
    """
    count, far, none = 0, np.percentile(radii, 90), np.zeros(0, np.complex64)
    for one in range(len(places)):
        own, rotation = places[one], complex(places[one].right).conjugate()
        centre, nearest, corner = rotation * own.local, complex(np.inf), complex(np.inf)
        size = unfold(surface, none, own.face + 0, rotation, radii[one] + far + abs(centre), scratch)[0]
        for face in scratch.faces[:size]:
            middle = -centre
            for k in range(3):
                middle += scratch.points[scratch.slots[surface.corners[face, k]]] / 3
            for other in order[firsts[face] : firsts[face + 1]]:
                offset = middle + scratch.rotations[face] * places[other].local
                if other != one and abs(offset) < radii[one] + radii[other]:
                    count = _noted(
                        found, count, other, zoom * offset, (scratch.rotations[face] * places[other].right).conjugate()
                    )
            for k in range(3):
                if surface.twins[3 * face + k] < 0:
                    start = middle + scratch.rotations[face] * surface.local[face, k]
                    edge = middle + scratch.rotations[face] * surface.local[face, (k + 1) % 3] - start
                    gap = abs(start + edge * min(max((-start / edge).real, 0.0), 1.0))
                    outward = -1j * edge / abs(edge) * max(gap, 1e-3)
                    is_across = not (outward / nearest).real > 0.5 * abs(outward / nearest)
                    if abs(outward) < abs(nearest):
                        nearest, corner = outward, nearest if is_across else corner
                    elif is_across and abs(outward) < abs(corner):
                        corner = outward
        for outward in (nearest, corner):
            if abs(outward) < radii[one] + far:
                count = _noted(found, count, one, zoom * outward * (2 + 0.8 * radii[one] / abs(outward)), 1 + 0j)
        for face in scratch.faces[:size]:
            scratch.rotations[face] = 0
            for k in range(3):
                scratch.slots[surface.corners[face, k]] = -1
        starts[one + 1] = count
