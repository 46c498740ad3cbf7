"""Choosing where on the sheet each patch comes from, on the coarse guide."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...material import Array
from ...progress import Progress
from ..parallel import each
from ..randomness import stream
from ..resample import resized
from .canvas import AFFINE, Canvas
from .outlines import Outline, Window
from .rules import Rules
from .seams import cut
from .search import Field, best_poses, make_probes
from .stock import Stock, as_guide, shrunk
from .usage import Usage

_PROBES = 160
_STEERING_PROBES = 64
_CANDIDATES_PER_EFFORT = 110
_SEAM_SHARE = 0.7  # of a finalist's score. The rest is its error over the whole overlap.
_TWIN_PRICE = 0.6
_TWIN_RANGE = 3.5  # in patch widths


class Planner:
    def __init__(self, stock: Stock, canvas: Canvas, outlines: Sequence[Outline], rules: Rules, seed: int) -> None:
        self.stock, self.canvas, self.outlines, self.rules, self.seed = stock, canvas, outlines, rules, seed
        self.poses = np.zeros((len(outlines), 4))
        self._anchors = np.array([o.centre for o in outlines]) * np.divide(canvas.labels.shape, outlines[0].canvas)
        self._patch = stock.patch_size / stock.step
        self._places = np.argwhere(stock.room >= min(0.45 * self._patch, stock.room.max()))
        self._roomiest = np.unravel_index(stock.room.argmax(), stock.room.shape)
        self._field = Field.plain(stock.coarse)
        if steering := rules.steering:
            planes = np.stack([stock.coarse.values, as_guide(self._on_guide(steering.on_sheet))])
            self._field = replace(self._field, planes=planes)
            self._steered = as_guide(resized(steering.on_result, canvas.labels.shape))
        if orientation := rules.orientation:
            doubled = np.stack([np.cos(2 * orientation.on_sheet), np.sin(2 * orientation.on_sheet)], axis=2)
            cos, sin = np.moveaxis(self._on_guide(doubled), 2, 0)
            self._field = replace(self._field, headings=np.arctan2(sin, cos) / np.float32(2))

    def plan(self, order: Sequence[Sequence[int]], progress: Progress) -> Array:
        """A pose for each outline. Prices and twins change only between batches, so threads cannot change the outcome."""
        usage = Usage(self.stock)
        for done, batch in enumerate(order):
            self._field = replace(self._field, prices=usage.prices())
            twins = {index: self._twins(index) for index in batch}
            for index, taken in zip(batch, each(lambda laid: self._lay(*laid), twins.items()), strict=True):
                usage.add(self.canvas.placements[index, AFFINE], taken)
            progress.report((done + 1) / len(order))
        return self.poses

    def _lay(self, index: int, twins: Array) -> Array:
        random = stream(self.seed, "patch", index)
        window = self.outlines[index].window(self.canvas.labels.shape)
        labels, shown = self.canvas.look(window, self.stock.coarse.values)
        probes = overlap_probes(window, labels, shown, _PROBES, random)
        if self.rules.steering:
            probes = np.concatenate([self._steering_probes(window, self.rules.steering.weight, random), probes])
        candidates = self._candidates(window, labels, random)
        effort, radius = self.rules.effort, max(1, int(self._patch / 10))
        finalists = best_poses(self._field, probes, window.reach, candidates, effort, radius, twins)
        if not len(finalists):  # Only on a sheet of a few pixels, where outlines cannot be split any further.
            finalists = np.array([[*candidates[-1], 0, 0]])
        self.poses[index], taken = self._best_seam(window, labels, shown, finalists)
        self.canvas.paste(index, window, self.poses[index], taken)
        return taken

    def _candidates(self, window: Window, labels: Array, random: np.random.Generator) -> Array:
        """The neighbours carried on (Ashikhmin's coherence), random poses, and last, one that is sure to fit."""
        count = _CANDIDATES_PER_EFFORT * self.rules.effort
        places = self._places[random.integers(0, len(self._places), count)]
        places[-1] = self._roomiest
        poses = np.column_stack([places, *self.rules.random_turns(count, random)])
        coherent = coherent_poses(self.canvas, window, labels)
        if orientation := self.rules.orientation:
            field, shape = orientation.on_result, self.canvas.labels.shape
            y, x = (window.top + window.anchor[0]) % shape[0], (window.left + window.anchor[1]) % shape[1]
            wanted = field[y * field.shape[0] // shape[0], x * field.shape[1] // shape[1]]
            poses[:, 2] -= poses[:, 3] * wanted
            # A neighbour lends its place, and turns to the local direction, whichever way round is nearer its own.
            coherent = np.concatenate([coherent, coherent])
            coherent[:, 2] = np.pi * (np.arange(len(coherent)) * 2 < len(coherent)) - coherent[:, 3] * wanted
        return np.concatenate([coherent, poses])

    def _steering_probes(self, window: Window, weight: float, random: np.random.Generator) -> Array:
        inside = np.argwhere(window.depth < 0.5 * window.margin)
        places = inside[random.integers(0, len(inside), _STEERING_PROBES)]
        on_canvas, shape = places + np.array([window.top, window.left]), np.array(self.canvas.labels.shape)
        rows, columns = np.where(self.canvas.wrap, on_canvas % shape, on_canvas.clip(0, shape - 1)).T
        return make_probes(places - window.anchor, self._steered[rows, columns], 1, weight)

    def _twins(self, index: int) -> Array:
        """The places on the sheet that nearby patches came from. The eye catches a repeat best at short range."""
        span, stride = _TWIN_RANGE * self._patch, max(1, int(self._patch / 2))
        shape, steps = np.array(self.canvas.labels.shape), np.arange(-int(span), int(span) + 1, stride)
        lines = [self._anchors[index, axis].astype(int) + steps for axis in (0, 1)]
        lines = [
            p % n if wraps else p.clip(0, n - 1) for p, n, wraps in zip(lines, shape, self.canvas.wrap, strict=True)
        ]
        near = np.unique(self.canvas.labels[np.ix_(*lines)])
        near = near[(near >= 0) & (near < len(self.poses))]
        gaps = np.abs(self._anchors[near] - self._anchors[index])
        distances = np.hypot(*np.where(self.canvas.wrap, np.minimum(gaps % shape, -gaps % shape), gaps).T)
        prices = _TWIN_PRICE * (1 - distances / (span + self._patch)).clip(0)
        return np.column_stack([self.poses[near, :2], np.minimum(distances, self._patch) + 1e-3, prices])

    def _best_seam(self, window: Window, labels: Array, shown: Array, finalists: Array) -> tuple[Array, Array]:
        """What shows in the end is the seam, so that is what the finalists are judged on."""
        cuts = [cut(window, labels, shown, self.stock.coarse, finalist[:4]) for finalist in finalists]
        seams, errors = np.array([cost for _, cost in cuts]), finalists[:, 4]
        share = _SEAM_SHARE / (1 + (self.rules.steering.weight if self.rules.steering else 0))
        scores = share * seams * errors.sum() / (seams.sum() + 1e-9) + (1 - share) * errors + finalists[:, 5]
        winner = int(np.argmin(scores))
        return finalists[winner, :4], cuts[winner][0]

    def _on_guide(self, field: Array) -> Array:
        return shrunk(resized(field.astype(np.float32), self.stock.sheet.usable.shape), self.stock.step)


def overlap_probes(window: Window, labels: Array, shown: Array, count: int, random: np.random.Generator) -> Array:
    """Probes on the pixels that earlier patches have filled within this one's reach."""
    overlap = np.flatnonzero((labels >= 0) & (window.depth < window.margin))
    picked = overlap[random.integers(0, len(overlap), count)] if len(overlap) > count else overlap
    rows, columns = np.divmod(picked, labels.shape[1])
    return make_probes(np.column_stack([rows - window.anchor[0], columns - window.anchor[1]]), shown[rows, columns])


def coherent_poses(canvas: Canvas, window: Window, labels: Array) -> Array:
    """For each patch that shows in the window, the pose that would carry it on."""
    stride = max(1, min(labels.shape) // 12)
    sparse = labels[::stride, ::stride]
    neighbours, firsts = np.unique(sparse, return_index=True)
    y, x = window.top + window.anchor[0], window.left + window.anchor[1]
    poses = [
        canvas.continued(neighbour, y, x, (window.top + row * stride, window.left + column * stride))
        for neighbour, row, column in zip(neighbours, *np.divmod(firsts, sparse.shape[1]), strict=True)
        if neighbour >= 0
    ]
    return np.array(poses).reshape(-1, 4)
