"""Packing elements edge to edge, so that each has to be warped as little as can be.

The elements are the sites of a power diagram (Aurenhammer 1987), in which each measures distance by its own radial
function. In each iteration of a Lloyd relaxation (Lloyd 1982), a site moves to the centroid of its cell, its weight
brings the cell toward the element's own area, and it swaps shapes with any site whose shape fits better. Swaps keep
the set of elements, so sizes, elongation and direction stay those of the sample.
"""

import numpy as np

from ...core.arrays import Flags, Indices, Points, Records, Table, Vector
from ...core.progress import Progress
from ...imaging.compiled import inlined, kernel, single
from ...imaging.parallel import each
from ...imaging.radial import (
    ROUGH_RAYS,
    areas_of,
    centroids_of,
    convex_hulls,
    radial_functions,
    radii_of,
    rays_of,
    refined,
    relative_radius,
    thinned,
)
from .neighbours import to_neighbour_plane
from .shapes import Shapes
from .space import Space

_ITERATIONS = 18  # More fit the elements a little better, in proportion to their time.
_PARTNERS = 40  # Swaps that a site considers in an iteration. More find better fits, and take longer.
_DUPLICATE_COST = 0.02  # For lying beside a copy of itself. More parts the copies further, and accepts worse fits.
_WEIGHT_RATE = 0.22  # How fast a weight follows the area that its cell lacks. More settles sooner, and may swing.
_SPARES = 128  # Shapes that are offered to a cell that fits badly. More find a better one, and take longer.
# The log of the warp from which a cell takes any shape, and from which it is given up. Less changes the mix of shapes.
_BAD_FIT, _WORST_FIT = 0.16, 0.27
_OVER_RELAXATION = 1.8  # A site's move over the step to its centroid. More settles sooner, and may swing.
# How far a cell's ray is followed, as a relative radius, in stages. Longer stages may step over a small neighbour.
_STAGES = 1.2, 1.6, 2.2
_STRAIGHTENINGS = 2  # More leave less of a kink where a corner meets a side, and take longer.
_DENT_POWER = (
    1.15  # A joint is the mean of two outlines, which is calmer than either. More makes up for that, and dents.
)
_CHUNK = 256  # Cells for one thread at a time.


def pack(shapes: Shapes, space: Space, random: np.random.Generator, progress: Progress) -> tuple[Indices, Table]:
    """Fill the `space` with elements, and return their shapes and their cells.

    The shapes are `(kept,)` indices into `shapes`, and the cells are `(kept, rays + 1)` radial functions.
    """
    chosen = shapes.drawn(max(1, round(space.area / shapes.mean_area)), random)
    zoom = single(np.sqrt(space.area / shapes.areas[chosen].sum()))
    radials, areas = shapes.radials / zoom, shapes.areas * zoom**2
    hulls = convex_hulls(radials)
    # Squared ones start in rows, since from anywhere else they would settle into a honeycomb.
    space.spread(
        areas[chosen], random, _mean_height(hulls[chosen], areas[chosen]) if shapes.elements.are_squared else 0
    )
    chosen, weights, reach = _relax(shapes, hulls, areas, chosen, space, random, progress.part(0, 0.7))
    near = space.near(1.1 * reach)
    sites = _convex_cells(hulls[chosen], areas[chosen], weights, near, progress.part(0.7, 0.9))
    dents = (radials / hulls) ** single(_DENT_POWER)
    sites = refined(sites, radials.shape[1] - 1) * dents[chosen]
    return chosen, _power_cells(sites, areas[chosen], 0 * weights, near, refinements=5, unmet=1.0)


def _mean_height(radials: Table, areas: Vector) -> float:
    """Return the outlines' height through their centres in pixels, as a mean that is weighted by their areas."""
    down_and_up = [radials.shape[1] // 4, 3 * radials.shape[1] // 4]
    return float(np.average((1 / radials[:, down_and_up]).sum(axis=1), weights=areas))


def _relax(
    shapes: Shapes,
    hulls: Table,
    areas: Vector,
    chosen: Indices,
    space: Space,
    random: np.random.Generator,
    progress: Progress,
) -> tuple[Indices, Vector, Vector]:
    """Relax the sites of the `space`, and return three `(kept,)` arrays.

    They hold each site's index into `shapes`, its weight in square pixels, and a radius in pixels that holds its cell.

    `hulls` and `areas` have an entry for each shape, and `chosen` has the shape that each site starts with. A few
    sites may be dropped.
    """
    rough = thinned(hulls)
    outlines, radii = np.log(rough[:, :-1]), radii_of(hulls)
    weights = np.zeros(len(chosen), np.float32)
    reach = 1.3 * radii[chosen]
    for iteration in range(_ITERATIONS):
        near = space.near(reach)
        cells = _power_cells(rough[chosen], areas[chosen], weights, near, refinements=2, unmet=_STAGES[-1])
        weights += single(_WEIGHT_RATE) * (areas[chosen] - areas_of(cells))
        weights = (weights - weights.mean()).clip(-0.3 * areas[chosen], 0.3 * areas[chosen])
        if 2 <= iteration < _ITERATIONS - 4:
            partners = random.integers(0, len(chosen), (len(chosen), _PARTNERS))
            _swap_shapes(np.log(cells[:, :-1]), outlines, len(shapes.rotations), *near, partners, chosen)
        moves = centroids_of(cells)
        if iteration in (_ITERATIONS - 5, _ITERATIONS - 3):
            kept = _refit(np.log(cells[:, :-1]), outlines, chosen, shapes.drawn(_SPARES, random))
            chosen, weights, cells, moves = (part[kept] for part in (chosen, weights, cells, moves))
            space.keep(kept)
        space.move((_OVER_RELAXATION if iteration < _ITERATIONS - 2 else 1) * moves)
        reach = 1.1 * np.maximum(radii[chosen], radii_of(cells))
        progress.report((iteration + 1) / _ITERATIONS)
    return chosen, weights, reach


def _convex_cells(
    hulls: Table, areas: Vector, weights: Vector, near: tuple[Records, Indices], progress: Progress
) -> Table:
    """Return `(sites, rays + 1)` radial functions of straighter-sided cells, by making each cell's hull its site."""
    sites = thinned(hulls, 2 * ROUGH_RAYS)
    for iteration in range(_STRAIGHTENINGS):  # A dented cell's hull takes back half of the bulge that dented it.
        unmet = 1.0 if iteration else _STAGES[0]
        sites = convex_hulls(_power_cells(sites, areas, weights * (iteration == 0), near, refinements=2, unmet=unmet))
        progress.report((iteration + 1) / _STRAIGHTENINGS)
    return sites


def _refit(cells: Table, outlines: Table, chosen: Indices, spares: Indices) -> Flags:
    """Give each cell that fits badly the best of the `spares`, in `chosen`, and return which cells to keep.

    Those that are smaller than most and still fit very badly are dropped. `cells` and `outlines` are logs of radial
    functions.
    """
    misfits = np.square(cells - outlines[chosen]).mean(axis=1)
    for cell in np.flatnonzero(misfits > _BAD_FIT**2):
        spare_misfits = np.square(outlines[spares] - cells[cell]).mean(axis=1)
        if spare_misfits.min() < 0.7 * misfits[cell]:
            chosen[cell], misfits[cell] = spares[spare_misfits.argmin()], spare_misfits.min()
    sizes = cells.mean(axis=1)
    return (misfits < _WORST_FIT**2) | (sizes <= np.median(sizes))


def _power_cells(
    sites: Table, areas: Vector, weights: Vector, near: tuple[Records, Indices], refinements: int, unmet: float
) -> Table:
    """Return `(sites, rays + 1)`: the radial function of each site's cell in the power diagram, about its own centre.

    `sites` are radial functions too, and `near` comes from `Space.near`. Each border is found in this many
    `refinements`. A ray that meets no neighbour, as at the corner of a box, ends at the relative radius `unmet`.
    """
    rays, scales = rays_of(sites), areas / single(np.pi)
    reaches = np.zeros((len(sites), len(rays)), np.float32)
    each(
        lambda first: _cast_rays(
            sites, scales, weights, *near, rays, refinements, unmet, first, reaches[first:][:_CHUNK]
        ),
        range(0, len(sites), _CHUNK),
    )
    return radial_functions(reaches)


@inlined
def _power(radius: float, scale: float, weight: float) -> float:
    """Return the power of a point at this relative `radius` from a site, whose `scale` is its area over π.

    For a circle that is the squared length of the tangent, less the weight, as in a plain power diagram.
    """
    return (radius * radius - single(1)) * scale - weight


@kernel
def _cast_rays(
    sites: Table,
    scales: Vector,
    weights: Vector,
    neighbours: Records,
    starts: Indices,
    rays: Points,
    refinements: int,
    unmet: float,
    first: int,
    reaches: Table,
) -> None:
    """Write how far the cells from number `first` on go into `reaches`, `(cells, rays)`, in multiples of each ray.

    A cell ends at the nearest point where a neighbour's power falls below its own, which is found by false position.
    """
    for one in range(first, first + len(reaches)):
        scale, weight, near = scales[one], weights[one], neighbours[starts[one] : starts[one + 1]]
        for ray in range(len(rays)):
            own, down, across = sites[one, ray], rays[ray, 0], rays[ray, 1]
            found, is_met = single(0), False
            for stage in _STAGES:
                found = single(stage) / own
                for neighbour in near:
                    other = neighbour.index
                    if down * neighbour.down + across * neighbour.across < single(-0.1) * (
                        abs(neighbour.down) + abs(neighbour.across)
                    ):
                        continue
                    y, x = to_neighbour_plane(neighbour, -neighbour.down, -neighbour.across)
                    their_down, their_across = to_neighbour_plane(neighbour, down, across)
                    low, high, low_margin, high_margin, distance = single(0), found, single(0), single(0), found
                    for refinement in range(refinements + 2):
                        theirs = relative_radius(sites, other, y + distance * their_down, x + distance * their_across)
                        margin = _power(theirs, scales[other], weights[other]) - _power(distance * own, scale, weight)
                        if margin < 0:
                            high, high_margin, is_met = distance, margin, True
                        elif refinement:
                            low, low_margin = distance, margin + single(1e-6)
                        else:
                            break
                        distance = (
                            low + (high - low) * low_margin / (low_margin - high_margin)
                            if low_margin
                            else min(single(0.75) * high, single(0.95) / own)
                        )
                    found = distance
                if is_met:
                    break
            reaches[one - first, ray] = max(found, single(0.2) / own) if is_met else unmet / own


@kernel
def _misfit(cells: Table, cell: int, outlines: Table, shape: int) -> float:
    """Return the mean squared difference between the logs of a cell's radial function and of a shape's."""
    total = single(0)
    for ray in range(cells.shape[1]):
        total += (cells[cell, ray] - outlines[shape, ray]) ** 2
    return total / cells.shape[1]


@kernel
def _duplicate_cost(neighbours: Records, starts: Indices, chosen: Indices, poses: int, cell: int, shape: int) -> float:
    """Return the cost of giving a shape to a cell, for each neighbour that shows the same element in any pose."""
    count, first = 0, shape - shape % poses
    for n in range(starts[cell], starts[cell + 1]):
        count += first <= chosen[neighbours[n].index] < first + poses
    return count * _DUPLICATE_COST


@kernel
def _swap_shapes(
    cells: Table, outlines: Table, poses: int, neighbours: Records, starts: Indices, partners: Indices, chosen: Indices
) -> None:
    """Give each cell its element's best pose, and then swap shapes with any of its `partners` where that costs less.

    `chosen` is changed in place. `cells` and `outlines` are logs of radial functions.
    """
    costs = np.empty(len(cells), np.float32)
    for one in range(len(cells)):
        costs[one], first = np.inf, chosen[one] - chosen[one] % poses
        for shape in range(first, first + poses):
            misfit = _misfit(cells, one, outlines, shape)
            if misfit < costs[one]:
                costs[one], chosen[one] = misfit, shape
        costs[one] += _duplicate_cost(neighbours, starts, chosen, poses, one, first)
    for one in range(len(cells)):
        for other in partners[one]:
            most, ours = costs[one] + costs[other], _misfit(cells, one, outlines, chosen[other])
            theirs = _misfit(cells, other, outlines, chosen[one]) if ours < most else most
            if ours + theirs < most:
                ours += _duplicate_cost(neighbours, starts, chosen, poses, one, chosen[other])
                theirs += _duplicate_cost(neighbours, starts, chosen, poses, other, chosen[one])
                if ours + theirs < most:
                    chosen[one], chosen[other], costs[one], costs[other] = chosen[other], chosen[one], ours, theirs
