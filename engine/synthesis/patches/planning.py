"""Choosing where on the sheet each patch comes from, on the coarse guide."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.guides import as_bytes
from ...core.material import Array
from ...core.progress import Progress
from ...imaging.compiled import kernel
from ...imaging.parallel import each
from ...imaging.randomness import stream
from ...imaging.resample import resized, shrunk
from .canvas import EMPTY, FIRST_PATCH, wrapped
from .exemplar import Exemplar
from .guided_canvas import GuidedCanvas
from .outlines import RIM, Outline, Window
from .rules import PatchRules
from .seams import Cut, Site
from .search import SearchSpace, best_poses, make_probes, overlap_probes
from .usage import Usage

_PROBES = 160
_STEERING_PROBES = 64
_CANDIDATES_PER_EFFORT = 150
_CLOSING_EFFORT = 8
_POOL = 2**15
_SEAM_SHARE = 0.7  # of a finalist's score. The rest is its error over the whole overlap.
_REPEAT_PENALTY = 0.6
_REPEAT_RANGE = 3.5  # in patch widths


class Planner:
    def __init__(
        self, exemplar: Exemplar, guided: GuidedCanvas, outlines: Sequence[Outline], rules: PatchRules, seed: int
    ) -> None:
        self.exemplar, self.guided, self.rules, self.seed = exemplar, guided, rules, seed
        self._shape = guided.canvas.labels.shape
        self.windows = [outline.window(self._shape) for outline in outlines]
        self.poses = np.zeros((len(outlines), 4))
        self.taken: dict[int, Array] = {}
        self._outlines = outlines
        self._anchors = np.array([(w.top + w.anchor[0], w.left + w.anchor[1]) for w in self.windows])
        self._patch = exemplar.patch_size / exemplar.step
        random = stream(seed, "candidates")
        places = np.argwhere(exemplar.room >= min(0.35 * self._patch * min(rules.stretch), exemplar.room.max()))
        self._pool = np.column_stack([random.choice(places, _POOL), *rules.random_turns(_POOL, random)])
        self._draws = random.integers(0, _POOL - _CANDIDATES_PER_EFFORT * rules.effort, len(outlines))
        self._safest = np.array([[*np.unravel_index(exemplar.room.argmax(), exemplar.room.shape), 0.0, 1.0]])
        self._space = SearchSpace.plain(exemplar.coarse)
        if steering := rules.steering:
            planes = np.stack([exemplar.coarse.values, as_bytes(self._on_guide(steering.on_sheet))])
            self._space = replace(self._space, planes=planes)
            self._steered = as_bytes(resized(steering.on_result, self._shape))
        if orientation := rules.orientation:
            doubled = np.stack([np.cos(2 * orientation.on_sheet), np.sin(2 * orientation.on_sheet)], axis=2)
            cos, sin = np.moveaxis(self._on_guide(doubled), 2, 0)
            self._space = replace(self._space, headings=np.arctan2(sin, cos) / np.float32(2))

    def plan(self, order: Sequence[Sequence[int]], progress: Progress) -> None:
        """Find each outline's pose. Penalties change only between batches, so threads cannot sway them."""
        usage = Usage(self.exemplar, self.rules)
        for done, batch in enumerate(order):
            self._space = replace(self._space, penalties=usage.penalties())
            for chosen in each(lambda laid: self._lay(*laid), [(index, self._repeats(index)) for index in batch]):
                usage.add(chosen.affine, chosen.taken)
            progress.report((done + 1) / len(order))

    def _lay(self, index: int, repeats: Array) -> Cut:
        window, rules = self.windows[index], self.rules
        site = self.guided.site(window, self._outlines[index].zones(window))
        judged = self._ends(site, window) if rules.courses else site
        probes = overlap_probes(judged, window.anchor, _PROBES)
        if rules.steering:
            random = stream(self.seed, "steering", index)
            probes = random.permutation(
                np.vstack([self._steering_probes(window, site, rules.steering.weight, random), probes])
            )
        candidates, radius = self._candidates(index, site), max(1, int(self._patch / 10))
        reach = np.add(window.reach, 0.5 * (self.exemplar.step > 1))  # room for rounding at full size
        effort = rules.effort * (_CLOSING_EFFORT if rules.courses and _closes(probes, rules.aspect) else 1)
        slack = rules.phase.slack(0) if rules.phase else (math.inf, math.inf)
        finalists = best_poses(self._space, probes, reach, candidates, effort, radius, repeats, slack)
        if not len(finalists):
            finalists = np.column_stack([self._safest, [0], [0]])
        self.poses[index], chosen = self._best_seam(window, judged, finalists)
        if judged is not site:
            chosen = self.guided.try_pose(window, site, self.poses[index])
        self.guided.paste(index, window, chosen)
        self.taken[index] = chosen.taken
        return chosen

    def _ends(self, site: Site, window: Window) -> Site:
        """A strip's long sides lie in joints, which always match, so only its ends are compared."""
        across = int(self.rules.aspect < 1)
        is_side = np.abs(np.arange(window.shape[across]) - window.anchor[across]) > 0.7 * window.reach[across]
        is_side = np.expand_dims(is_side, 1 - across)
        return site._replace(labels=np.where(is_side, np.int32(EMPTY), site.labels), zones=site.zones * ~is_side)

    def _candidates(self, index: int, site: Site) -> Array:
        """The neighbours carried on, and random poses."""
        poses = self._pool[self._draws[index] :][: _CANDIDATES_PER_EFFORT * self.rules.effort].copy()
        coherent = self.guided.canvas.continuations(self.windows[index], site.labels)
        if orientation := self.rules.orientation:
            field = orientation.on_result
            wanted = field[tuple(self._anchors[index] % self._shape * field.shape // self._shape)]
            poses[:, 2] -= poses[:, 3] * wanted
            # A neighbour lends its place, and turns to the local direction, either way round.
            coherent = np.concatenate([coherent, coherent])
            coherent[:, 2] = np.pi * (np.arange(len(coherent)) * 2 < len(coherent)) - coherent[:, 3] * wanted
        if phase := self.rules.phase:
            poses, on_result = (
                np.concatenate([coherent, poses]),
                (self._anchors[index] + 0.5) / self._shape * phase.shape,
            )
            poses[:, :2] += np.rint(
                phase.moves((poses[:, :2] + 0.5) * self.exemplar.step, on_result) / self.exemplar.step
            )
            return poses
        return np.concatenate([coherent, poses])

    def _steering_probes(self, window: Window, site: Site, weight: float, random: np.random.Generator) -> Array:
        places = random.choice(np.argwhere(site.zones > RIM), _STEERING_PROBES)
        on_canvas, shape = places + np.array([window.top, window.left]), np.array(self._shape)
        rows, columns = np.where(self.guided.canvas.wrap, on_canvas % shape, on_canvas.clip(0, shape - 1)).T
        return make_probes(places - window.anchor, self._steered[rows, columns], 1, weight)

    def _repeats(self, index: int) -> Array:
        """The places on the sheet that nearby patches came from. The eye catches a repeat best at short range."""
        canvas, repeats = self.guided.canvas, np.empty((128, 4))
        count = _find_repeats(canvas.labels, canvas.periods, self._anchors, self.poses, index, self._patch, repeats)
        return repeats[:count] * (1, 1, 1, self.rules.variety)

    def _best_seam(self, window: Window, site: Site, finalists: Array) -> tuple[Array, Cut]:
        """What shows in the end is the seam, so that is what the finalists are judged on."""
        cuts = [self.guided.try_pose(window, site, finalist[:4]) for finalist in finalists]
        seams, errors = np.array([each.cost for each in cuts]), finalists[:, 4]
        share = (0.95 if self.rules.courses else _SEAM_SHARE) / (
            1 + (self.rules.steering.weight if self.rules.steering else 0)
        )
        scores = seams * (share * errors.sum() / (seams.sum() + 1e-9)) + (1 - share) * errors + finalists[:, 5]
        winner = int(scores.argmin())
        return finalists[winner, :4], cuts[winner]

    def _on_guide(self, field: Array) -> Array:
        return shrunk(resized(field.astype(np.float32), self.exemplar.sheet.usable.shape), self.exemplar.step)


def _closes(probes: Array, aspect: float) -> bool:
    """Whether a strip has to meet finished ones at both of its ends, which few places in the sample allow."""
    along = probes[:, int(aspect > 1)]
    return bool(len(along) and along.min() < 0 < along.max())


@kernel
def _find_repeats(
    labels: Array, periods: tuple[int, int], anchors: Array, poses: Array, index: int, patch: float, repeats: Array
) -> int:
    """Rows of (y, x, radius, penalty), one for each patch that lies within range on the canvas."""
    span, stride = int(_REPEAT_RANGE * patch), max(1, int(patch / 2))
    seen, count = np.empty(len(repeats), np.int32), 0
    for down in range(-span, span + 1, stride):
        for across in range(-span, span + 1, stride):
            y, x = wrapped(anchors[index, 0] + down, periods[0]), wrapped(anchors[index, 1] + across, periods[1])
            other = labels[y, x] - FIRST_PATCH if 0 <= y < labels.shape[0] and 0 <= x < labels.shape[1] else -1
            is_new = other >= 0 and count < len(repeats)
            for earlier in range(count):
                is_new = is_new and seen[earlier] != other
            if is_new:
                squares = 0.0
                for axis in range(2):
                    gap = wrapped(abs(anchors[other, axis] - anchors[index, axis]), periods[axis])
                    squares += (min(gap, periods[axis] - gap) if periods[axis] else gap) ** 2
                repeats[count, 0], repeats[count, 1], seen[count] = poses[other, 0], poses[other, 1], other
                repeats[count, 2] = min(math.sqrt(squares), patch) + 1e-3
                repeats[count, 3] = _REPEAT_PENALTY * max(0.0, 1 - math.sqrt(squares) / (span + patch))
                count += 1
    return count
