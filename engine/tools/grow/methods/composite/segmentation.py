"""Step 1 segments a sample into kinds, by clique partitioning of its superpixels.

It looks twice. Large superpixels find regions with textures of their own, as in a mosaic. Where there are none, small
ones find kinds that mingle, such as moss and rock.
"""

from collections.abc import Callable
from itertools import combinations

import cv2
import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from .....analysis.exemplar import ExemplarAtlas
from .....core.arrays import Flags, Image, Indices, Labels, Mask, Table
from .....imaging.components import principal_axes, subsampled
from .....imaging.resample import blurred, resized, within
from ...method import MOST_KINDS
from .borders import without_false_borders
from .features import colours, structure
from .label_maps import argmax_labels
from .partition import partition
from .superpixel_graph import SuperpixelGraph, group_means, whitening

_PIXELS = 512**2  # Of the copy that is segmented. More sees finer grain, and takes longer.
_LARGE_SUPERPIXELS = 200  # More find smaller regions, with noisier features, at time by their square.
_SMALL_SUPERPIXELS = 2600  # More follow finer mingling, and take longer.
_REGIONS_APART = 3.0  # In standard deviations within a kind. Less tells closer kinds apart, and splits single ones.
_LEAST_SEPARATION = 1.45  # Two halves of one bell curve have 1.3. More joins groups that are really two.
_FEWEST_SUPERPIXELS = 20  # For a group to be searched again. In fewer, chance looks like kinds.
_OUTLIER = 4.0  # times the usual distance from a kind's colour. Less trims its own highlights.
_MINGLED = 0.35  # the contact from which two groups are parts of one region
_MOST_MINGLED = 4  # More kinds are seldom more than shades, and each slows the modelling.
_LIGHTNESS = 0.7  # Beside hue. More takes shadows for a kind, and less misses dark moss on pale rock.
_UNLIKE = 0.85  # of the usual distance between two superpixels' colours
_UNLIKE_RANGE = 10.0, 30.0  # Less would split a sample of one colour, and more would join the kinds of a gaudy one.
_UNLIKE_STRUCTURE = 18.0  # Less lets structure count more beside colour, which blurs small kinds.
# Below both, a sample is one noise. More overlooks faint kinds, and less invents some.
_BELL_MISFIT, _REGIONAL_VARIANCE = 0.13, 3.0


def segment(exemplar: ExemplarAtlas, count: int | None) -> Labels:
    """Return each pixel's kind, numbered from the most common. With no `count`, the sample decides their number."""
    if count == 1:
        return np.zeros(exemplar.usable.shape, np.uint8)
    height, width = within(exemplar.usable.shape, _PIXELS)
    usable = resized(exemplar.usable.astype(np.float32), (height, width)) > 0
    colour = colours(exemplar.material, (height, width))
    texture = structure(colour)
    graph = SuperpixelGraph.of(colour, texture, usable, max(8.0, (usable.sum() / _LARGE_SUPERPIXELS) ** 0.5))
    groups, features = _regions(graph, count), np.dstack([blurred(colour, 1.0), texture])
    rough, sigma = graph.to_pixels(groups), graph.spacing / 8
    if groups.max() + 1 >= (count or 2):
        for _ in range(2):
            rough = _renumbered_by_share(
                _log_posteriors(features, rough, usable, sigma, 2.0, graph.spacing).argmax(axis=2), usable
            )
        rough = rough if count else without_false_borders(rough, features)
    if rough.max() + 1 >= (count or 2):
        posteriors = _log_posteriors(features, rough, usable, sigma, 2.0, graph.spacing)
    else:
        graph = SuperpixelGraph.of(colour, texture, usable, max(7.0, (usable.sum() / _SMALL_SUPERPIXELS) ** 0.5))
        rough = graph.to_pixels(_mingled_kinds(graph, count))
        posteriors = _log_posteriors(blurred(colour, 1.0), rough, usable, 1.2, 0.8, graph.spacing)
    rough = posteriors.argmax(axis=2)
    kept = [kind for kind in range(posteriors.shape[2]) if count or not _is_rim(rough, kind, colour)] or [0]
    planes = (np.ascontiguousarray(posteriors[..., kind]) for kind in kept)
    return _renumbered_by_share(
        argmax_labels(resized(plane, exemplar.usable.shape) for plane in planes), exemplar.usable
    )


def _renumbered_by_share(labels: Labels, usable: Mask) -> Labels:
    """Return the labels numbered from the most common kind. One with no usable pixel joins the first."""
    areas = np.bincount(labels[usable], minlength=labels.max() + 1)
    ranks = np.argsort(np.argsort(-areas, kind="stable"))
    return np.where(areas > 0, ranks, 0).astype(np.uint8)[labels]


def _regions(graph: SuperpixelGraph, count: int | None) -> Indices:
    """Return a group for each vertex, such that groups keep to areas of their own.

    Each group is searched again, because bold differences hide faint ones.
    """
    groups, points = _distinct_areas(graph, 0.015), graph.region_features
    if groups.max() == 0:
        return groups
    for group in np.flatnonzero(np.bincount(groups) >= _FEWEST_SUPERPIXELS).tolist():
        groups = _subdivided(groups, group, _distinct_areas(graph.subgraph(groups == group), 0.04))
    while groups.max() + 1 < (count or 0):
        parts = [graph.subgraph(groups == group).region_features[:, -1:] for group in range(groups.max() + 1)]
        widest = int(np.argmax([(part**2).sum() for part in parts]))
        if not parts[widest].min() < 0 < parts[widest].max():
            break
        groups = _subdivided(groups, widest, _k_means((parts[widest][:, 0] > 0).astype(int), parts[widest]))
    return _merged(groups, lambda a, b: _separation(points[a], points[b]), count or MOST_KINDS)


def _distinct_areas(graph: SuperpixelGraph, least: float) -> Indices:
    """Return each vertex's clique, with cliques joined where they mingle or are not separate in feature space.

    A clique with less than the `least` share of the vertices joins the nearest.
    """
    points = graph.region_features

    def spatial_separation(first: Flags, second: Flags) -> float:
        """Return less than 1 if two groups mingle."""
        return _MINGLED / (graph.contact(first, second) + 1e-9)

    groups = _merged(_cliques(cdist(points, points) / _REGIONS_APART, points, least), spatial_separation)
    return _merged(
        groups, lambda a, b: min(spatial_separation(a, b), _separation(points[a], points[b]) / _LEAST_SEPARATION)
    )


def _subdivided(groups: Indices, group: int, parts: Indices) -> Indices:
    """Return `(vertices,)` group numbers, with one group split by `parts`, which numbers its vertices from 0."""
    finer = groups.copy()
    finer[groups == group] = np.where(parts > 0, parts + groups.max(), group)
    return finer


def _mingled_kinds(graph: SuperpixelGraph, count: int | None) -> Indices:
    """Return a group for each vertex, by colour above all. What is unlike follows the sample's own range of colours."""
    if count is None and _is_plain(graph):
        return np.zeros(len(graph.colours), np.int64)
    colours = graph.colours * np.r_[_LIGHTNESS, np.ones(graph.colours.shape[1] - 1)]
    unlike = np.clip(_UNLIKE * np.sqrt(2 * colours.var(axis=0).sum()), *_UNLIKE_RANGE)
    points = np.hstack([colours / unlike, graph.region_features / _UNLIKE_STRUCTURE])
    gaps = cdist(points, points)
    for tolerance in 0.7 ** np.arange(8 if count else 1):
        groups = _cliques(gaps / tolerance, points, 0.01)
        if groups.max() + 1 >= (count or 1):
            break

    def distance(first: Flags, second: Flags) -> float:
        """Return the distance between two groups' centres, which is under 1 if they are alike."""
        return float(np.linalg.norm(points[first].mean(axis=0) - points[second].mean(axis=0))) / 0.95

    def loss(first: Flags, second: Flags) -> float:
        """Return Ward's cost, which is what joining two groups adds to the variance."""
        return distance(first, second) ** 2 / (1 / first.sum() + 1 / second.sum())

    most = count or _MOST_MINGLED
    groups = _k_means(_merged(_k_means(groups, points), loss, most), points)
    return groups if count else _k_means(_merged(groups, distance), points)


def _k_means(groups: Indices, points: Table) -> Indices:
    """Return `(vertices,)` group numbers after five rounds of Lloyd's algorithm, skipping any that empty a group.

    A large clique holds on to vertices by its size alone, and this lets each go to the nearest centre.
    """
    for _ in range(5):
        moved = cdist(points, group_means(points, groups)).argmin(axis=1)
        groups = moved if np.bincount(moved, minlength=groups.max() + 1).all() else groups
    return groups


def _is_plain(graph: SuperpixelGraph) -> bool:
    """Return whether colours scatter as in one noise: like a bell curve, and as much between neighbours as overall."""
    mean, axes, variances = principal_axes(graph.colours)
    along = np.sort(np.einsum("ni,ij->nj", graph.colours - mean, axes), axis=0)
    bell = ndtri((np.arange(len(along)) + 0.5) / len(along))[:, None] * np.sqrt(variances)
    misfit = np.sqrt(((along - bell) ** 2).mean(axis=0).sum() / (variances.sum() + 1))
    return bool(misfit < _BELL_MISFIT and graph.region_features.var(axis=0).max() < _REGIONAL_VARIANCE)


def _cliques(gaps: Table, points: Table, least: float) -> Indices:
    """Return each vertex's group by clique partitioning, where gaps under 1 attract and wider ones repel.

    A group with less than the `least` share of the vertices joins the nearest.
    """
    groups = partition(np.maximum(1 - gaps, -1).astype(np.float32))
    sizes = np.bincount(groups)
    large = np.flatnonzero(sizes >= min(max(least * len(groups), 2), int(sizes.max())))
    nearest = large[cdist(points, group_means(points, groups)[large]).argmin(axis=1)]
    return np.unique(np.where(np.isin(groups, large), groups, nearest), return_inverse=True)[1]


def _merged(groups: Indices, dissimilarity: Callable[[Flags, Flags], float], most: int | None = None) -> Indices:
    """Return `(vertices,)` group numbers, after joining the closest two groups again and again.

    Joining stops when `most` are left, or without `most` when none are closer than 1.
    """
    while groups.max() >= (most or 1):
        gap, a, b = min(
            (dissimilarity(groups == a, groups == b), a, b) for a, b in combinations(range(groups.max() + 1), 2)
        )
        if most is None and gap >= 1:
            break
        groups = np.unique(np.where(groups == b, a, groups), return_inverse=True)[1]
    return groups


def _separation(first: Table, second: Table) -> float:
    """Return the distance between two clouds of points over their widths along it."""
    step = first.mean(axis=0) - second.mean(axis=0)
    length = np.linalg.norm(step) + 1e-9
    widths = sum(1.25 * np.abs(((cloud - cloud.mean(axis=0)) * step).sum(axis=1)).mean() for cloud in (first, second))
    return float(length / (widths / length + 0.3))


def _is_rim(labels: Labels, kind: int, colour: Image) -> bool:
    """Return whether a kind is only the border of two others: thin, and between them in colour, unlike a crack."""
    own = (labels == kind).view(np.uint8)
    if not own.any() or cv2.erode(own, np.ones((4, 4), np.uint8)).sum() > 0.1 * own.sum():
        return False
    means = {other: colour[labels == other].mean(axis=0) for other in np.unique(labels)}
    mean = means.pop(kind)
    detours = (
        (np.linalg.norm(a - mean) + np.linalg.norm(b - mean)) / (np.linalg.norm(a - b) + 1e-6)
        for a, b in combinations(means.values(), 2)
    )
    return bool(min(detours, default=2) < 1.15)


def _log_posteriors(
    features: Image, labels: Labels, usable: Mask, sigma: float, prior_weight: float, spacing: float
) -> Image:
    """Return a channel for each kind, with each pixel's unnormalised log-probability of being of that kind.

    The likelihood is blurred by `sigma`, and the prior is how much of the kind lies within about `spacing` pixels.
    """
    shares = [blurred((labels == kind).astype(np.float32), spacing) for kind in range(labels.max() + 1)]
    log_priors = np.log(np.dstack(shares) + np.float32(0.03))
    return blurred(_log_likelihoods(features, labels, usable), sigma) + prior_weight * log_priors


def _without_outliers(points: Table) -> Table:
    """Return `(kept, features)`: the rows whose colour, in the first three columns, is near the median.

    Pixels of another kind's colour, taken in along a border, would widen this kind until it took in more.
    """
    offsets = np.linalg.norm(points[:, :3] - np.median(points[:, :3], axis=0), axis=1)
    return points[offsets <= _OUTLIER * np.median(offsets)]


def _log_likelihoods(features: Image, labels: Labels, usable: Mask) -> Image:
    """Return a channel for each kind, with each pixel's log-likelihood under a Gaussian, relative to the best kind's.

    Superpixels miss thin and small things, so pixels decide.
    """
    likelihoods = np.empty((*labels.shape, labels.max() + 1), np.float32)
    for kind in range(likelihoods.shape[2]):
        points = features.reshape(-1, features.shape[2])[subsampled(np.flatnonzero((labels == kind) & usable), 8192)]
        points = _without_outliers(points)
        matrix = whitening(points - points.mean(axis=0))
        white = cv2.transform(features - points.mean(axis=0), matrix.T)
        likelihoods[..., kind] = np.linalg.slogdet(matrix)[1] - 0.5 * np.einsum("yxc,yxc->yx", white, white)
    return np.maximum(likelihoods - likelihoods.max(axis=2, keepdims=True), -6)
