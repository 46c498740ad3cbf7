"""Choosing where on the exemplar each patch comes from, on the coarse guide."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.guides import as_bytes
from ...core.arrays import Image, Labels, Mask, Points, Records
from ...core.progress import Progress
from ...imaging.compiled import kernel
from ...imaging.parallel import each
from ...imaging.randomness import stream
from ...imaging.resample import resized, shrunk
from ..rendering.coordinates import wrapped
from .canvas import EMPTY, FIRST_PATCH
from .guided_canvas import GuidedCanvas
from .guides import PatchGuides
from .outlines import RIM, Extent, Outline, Window
from .poses import POSE
from .rules import PatchRules
from .seams import Cut, Target
from .search import MATCH, REPEAT, SearchSpace, best_poses, feature_samples, overlap_samples
from .targets import query_target
from .usage import Usage

_OVERLAP_SAMPLES = 160  # Pixels compared for each pose. More rank poses more surely, in proportion to their time.
_STEERING_SAMPLES = 64  # Fewer than for the overlap, since what steers is smooth. Too few miss a small kind.
_CANDIDATES_PER_EFFORT = 150  # More find better matches, take longer, and settle on the same few places.
_CLOSING_EFFORT = 8  # The factor for a strip that must fit at both ends. Less leaves broken bricks.
_POOL = 2**15  # Random poses, drawn once. In a smaller pool, patches are offered the same ones.
_SEAM_SHARE = 0.7  # of a finalist's score. The rest is its error over the whole overlap.
_STRIP_SEAM_SHARE = 0.95  # A strip's end shows only at its joint, so the rest of the overlap hardly matters.
_REPEAT_PENALTY = 0.6  # For using a neighbour's source. More hides repeats, and accepts worse seams.
_REPEAT_RANGE = 3.5  # In patch widths. More spreads repeats further apart, until a small sample has no free place.


class Planner:
    """The search for each outline's pose. It lays the patches on a coarse canvas as it goes.

    Afterwards `poses` has a `POSE` for each outline, and `taken` the mask that each patch took of its window.
    """

    def __init__(
        self, guides: PatchGuides, guided: GuidedCanvas, outlines: Sequence[Outline], rules: PatchRules, seed: int
    ) -> None:
        self.guides, self.guided, self.rules, self.seed = guides, guided, rules, seed
        self._shape = guided.canvas.labels.shape
        self.windows = [outline.window(self._shape) for outline in outlines]
        self.poses = np.zeros(len(outlines), POSE)
        self.taken: dict[int, Mask] = {}
        self._outlines = outlines
        self._anchors = np.array([(w.top + w.anchor[0], w.left + w.anchor[1]) for w in self.windows])
        self._patch = guides.patch_size / guides.step
        random = stream(seed, "candidates")
        places = np.argwhere(guides.clearances >= min(0.35 * self._patch * min(rules.stretch), guides.clearances.max()))
        self._pool = np.empty(_POOL, POSE)
        self._pool["y"], self._pool["x"] = random.choice(places, _POOL).T
        self._pool["angle"], self._pool["flip"] = rules.random_rotations(_POOL, random)
        self._draws = random.integers(0, _POOL - _CANDIDATES_PER_EFFORT * rules.effort, len(outlines))
        self._fallback = np.zeros(1, MATCH)
        self._fallback["y"], self._fallback["x"] = np.unravel_index(guides.clearances.argmax(), guides.clearances.shape)
        self._fallback["flip"] = 1
        self._space = SearchSpace.plain(guides.coarse)
        if steering := rules.steering:
            planes = np.stack([guides.coarse.values, as_bytes(self._on_guide(steering.on_exemplar))])
            self._space = replace(self._space, planes=planes)
            self._steered = as_bytes(resized(steering.on_result, self._shape))
        if orientation := rules.orientation:
            doubled = np.stack([np.cos(2 * orientation.on_exemplar), np.sin(2 * orientation.on_exemplar)], axis=2)
            cos, sin = np.moveaxis(self._on_guide(doubled), 2, 0)
            self._space = replace(self._space, directions=np.arctan2(sin, cos) / np.float32(2))

    def plan(self, order: Sequence[Sequence[int]], progress: Progress) -> None:
        """Find and lay each outline's patch, batch by batch.

        Penalties change only between batches, so threads cannot sway them.
        """
        usage = Usage(self.guides, self.rules)
        for done, batch in enumerate(order):
            self._space = replace(self._space, penalties=usage.penalties())
            for chosen in each(lambda laid: self._lay(*laid), [(index, self._repeats(index)) for index in batch]):
                usage.add(chosen.affine, chosen.taken)
            progress.report((done + 1) / len(order))

    def _lay(self, index: int, repeats: Records) -> Cut:
        """Find one outline's best patch, lay it, and return its cut. `repeats` are the `REPEAT`s to keep away from."""
        window, rules = self.windows[index], self.rules
        target, samples, coherent = query_target(self.guided, self._outlines[index], window, _OVERLAP_SAMPLES)
        if judged := self._ends(target, window) if rules.courses else None:
            samples = overlap_samples(judged, window.anchor, _OVERLAP_SAMPLES)
        if rules.steering:
            random = stream(self.seed, "steering", index)
            steering = self._steering_samples(window, target, rules.steering.weight, random)
            samples = _joined(steering, samples)
            samples = samples.take(random.permutation(len(samples)))
        candidates, radius = self._candidates(index, coherent), max(1, int(self._patch / 10))
        rounding = 0.5 if self.guides.step > 1 else 0.0  # room for the move to a pixel at full size
        extent = Extent(*(length + rounding for length in window.extent))
        effort = rules.effort * (_CLOSING_EFFORT if rules.courses and _closes(samples, rules.aspect) else 1)
        slack = rules.phase.slack(0) if rules.phase else (math.inf, math.inf)
        finalists = best_poses(self._space, samples, extent, candidates, effort, radius, repeats, slack)
        share = (_STRIP_SEAM_SHARE if judged else _SEAM_SHARE) / (1 + (rules.steering.weight if rules.steering else 0))
        pose, chosen = self.guided.lay(
            index, window, target, finalists if len(finalists) else self._fallback, share, judged
        )
        self.poses[index], self.taken[index] = pose, chosen.taken
        return chosen

    def _ends(self, target: Target, window: Window) -> Target:
        """Return a strip's target without its long sides. Those lie in joints, which always match."""
        across, half = (1, window.extent.across) if self.rules.aspect < 1 else (0, window.extent.down)
        is_side = np.abs(np.arange(window.shape[across]) - window.anchor[across]) > 0.7 * half
        is_side = np.expand_dims(is_side, 1 - across)
        return target._replace(labels=np.where(is_side, np.int32(EMPTY), target.labels), zones=target.zones * ~is_side)

    def _candidates(self, index: int, coherent: Records) -> Records:
        """Return the `POSE`s to try: the `coherent` ones and random ones, rotated and moved as the rules demand."""
        drawn = self._pool[self._draws[index] :][: _CANDIDATES_PER_EFFORT * self.rules.effort]
        if orientation := self.rules.orientation:
            # A neighbour lends its place, and turns to the local direction, either way round.
            poses = _joined(coherent, coherent, drawn)
            poses["angle"][: 2 * len(coherent)] = np.repeat([np.pi, 0], len(coherent))
            field = orientation.on_result
            poses["angle"] -= (
                poses["flip"] * field[tuple(self._anchors[index] % self._shape * field.shape // self._shape)]
            )
        else:
            poses = _joined(coherent, drawn)
        if phase := self.rules.phase:
            step, on_result = self.guides.step, (self._anchors[index] + 0.5) / self._shape * phase.shape
            on_exemplar = (np.column_stack([poses["y"], poses["x"]]) + 0.5) * step
            down, across = np.rint(phase.moves(on_exemplar, on_result) / step).T
            poses["y"] += down
            poses["x"] += across
        return poses

    def _steering_samples(self, window: Window, target: Target, weight: float, random: np.random.Generator) -> Records:
        """Return `FEATURE_SAMPLE`s of the steering features that the result wants, at random pixels of a patch."""
        places = random.choice(np.argwhere(target.zones > RIM), _STEERING_SAMPLES)
        on_canvas, shape = places + np.array([window.top, window.left]), np.array(self._shape)
        rows, columns = np.where(self.guided.canvas.wrap, on_canvas % shape, on_canvas.clip(0, shape - 1)).T
        return feature_samples(places - window.anchor, self._steered[rows, columns], 1, weight)

    def _repeats(self, index: int) -> Records:
        """Return a `REPEAT` for the source of each nearby patch. The eye catches a repeat best at short range."""
        canvas = self.guided.canvas
        repeats: Records = np.empty(128, REPEAT)
        count = _find_repeats(canvas.labels, canvas.periods, self._anchors, self.poses, index, self._patch, repeats)
        repeats["penalty"][:count] *= self.rules.variety
        return repeats[:count]

    def _on_guide(self, field: Image) -> Image:
        """Return a field that spans the exemplar at any resolution, resampled to the coarse guide."""
        return shrunk(resized(field.astype(np.float32), self.guides.exemplar.usable.shape), self.guides.step)


def _joined(*tables: Records) -> Records:
    """Return the records of all tables in one.

    They are joined as bytes, since numpy copies records a field at a time, and lets another thread in while it does.
    """
    return np.frombuffer(bytearray().join(table.view(np.uint8).data for table in tables), tables[0].dtype)


def _closes(samples: Records, aspect: float) -> bool:
    """Return whether a strip has to meet finished ones at both of its ends, which few places in the sample allow."""
    along = samples["across" if aspect > 1 else "down"]
    return bool(len(along) and along.min() < 0 < along.max())


@kernel
def _find_repeats(
    labels: Labels,
    periods: tuple[int, int],
    anchors: Points,
    poses: Records,
    index: int,
    patch: float,
    repeats: Records,
) -> int:
    """Write a `REPEAT` for each patch within range of patch `index` on the canvas, and return their number.

    `patch` is a patch's width in pixels of the canvas.
    """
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
                repeat, seen[count] = repeats[count], other
                repeat.y, repeat.x = poses[other].y, poses[other].x
                repeat.radius = min(math.sqrt(squares), patch) + 1e-3
                repeat.penalty = _REPEAT_PENALTY * max(0.0, 1 - math.sqrt(squares) / (span + patch))
                count += 1
    return count
