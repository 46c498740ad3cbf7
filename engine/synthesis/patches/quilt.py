"""Covering a result with irregular patches of an exemplar (Doyle and Mould 2019, section 3.1.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...analysis.guides import CHANNELS
from ...core.arrays import Labels, Plane, Records
from ...core.limits import require_few_patches
from ...core.progress import SILENT, Progress
from ...core.wrap import Wrap
from ...imaging.parallel import each
from ...imaging.randomness import stream
from ...imaging.resample import resized
from ..rendering.layout import Layout, Synthesizer
from ..rendering.levelling import Levelling
from .canvas import EMPTY, FIRST_PATCH, Canvas
from .guided_canvas import GuidedCanvas
from .guides import make_guides
from .outlines import Outline, batches, outline_patches
from .planning import Planner
from .poses import POSE, Pose
from .rules import PatchRules, Phase
from .search import MATCH, SearchSpace, best_poses
from .targets import query_target

_ROLL = 8  # In coarse pixels. More finds a calmer line, and flatters the edge more.
_FINE_SAMPLES = 400  # More than when planning, since few poses are tried and grain needs more pixels to match.
_CELLS_PER_PATCH = 24  # Of the tone's offsets. More level finer steps, and smear texture along the seam.
_LEVELLED_CELLS = 4  # How far a step in tone is spread into a patch. More tints more of it.
_PATCH_BYTES = 4000  # What a patch takes until the result is rendered. More refuses jobs that would fit.


@dataclass(frozen=True)
class Quilt(Synthesizer):
    """A result that is to be covered. Its patches are planned on a small guide, and cut again at full size."""

    exemplar: ExemplarAtlas
    shape: tuple[int, int]
    wrap: Wrap
    patch_size: float
    rules: PatchRules
    base: Labels | None = None
    """To mend the exemplar's first sample: for each pixel, one of the canvas's `EMPTY`, `EDITABLE` and `LOCKED`."""

    def lay_out(self, seed: int, progress: Progress = SILENT, *, sketch: bool = False) -> Layout:
        """Return the layout of a seed's patches. A `sketch` is their plan, at the coarse guide's resolution."""
        if not sketch:
            return self.layout_of(self.cover(seed, progress))
        plan = self._plan(seed, progress)
        return self.layout_of(plan.rolled(plan.planner.guided.canvas), plan.planner.guides.step)

    def cover(self, seed: int, progress: Progress = SILENT) -> Canvas:
        """Return a canvas at full size that a seed's patches cover: planned on the coarse guide, and then cut again."""
        plan = self._plan(seed, progress.part(0, 0.6))
        guides, canvas = plan.planner.guides, plan.planner.guided.canvas
        if guides.step > 1:
            canvas = Canvas.blank(self.shape, len(plan.outlines), self.wrap)
            _cut_at_full_size(plan, GuidedCanvas.on(canvas, guides.fine, self.base), progress.part(0.6, 1))
        if (phase := self.rules.phase) and phase.is_exact and self.exemplar.palette is None:
            _bring_into_step(canvas.placements[FIRST_PATCH:], phase)
        return plan.rolled(canvas)

    def layout_of(self, canvas: Canvas, step: int = 1) -> Layout:
        """Return the layout of a covered canvas, which has one pixel for each `step` along a side of the result."""
        course_height = self.rules.phase.course_height if self.rules.phase else None
        return Layout(
            self.exemplar.sketched(step),
            canvas.coordinate_map(),
            patch_levelling(self.fitted_patch_size / step),
            self.rules.feather,
            course_height=course_height and course_height / step,
        )

    def _plan(self, seed: int, progress: Progress) -> "_Plan":
        """Return a seed's patches on the coarse guide: outline superpixels, order them, and match and cut each."""
        shape, wrap, rules = self.shape, self.wrap, self.rules
        guides = make_guides(self.exemplar, self.fitted_patch_size, rules)
        size, step = guides.patch_size, guides.step
        holes = None if self.base is None else self.base == EMPTY
        require_few_patches((shape[0] * shape[1] if holes is None else holes.sum()) / size**2, _PATCH_BYTES)
        largest = (2 * guides.clearances.max() - 3) * step
        outlines = outline_patches(shape, wrap, size, largest, step, rules, stream(seed, "outlines"), holes)
        rows, columns = (max(1, round(n / step)) for n in shape)
        base = None if self.base is None else _coarse_base(self.base, (rows, columns))
        guided = GuidedCanvas.on(Canvas.blank((rows, columns), len(outlines), wrap), guides.coarse, base)
        planner, order = Planner(guides, guided, outlines, rules, seed), batches(outlines, wrap, holes)
        planner.plan(order, progress)
        return _Plan(planner, outlines, order)

    @property
    def fitted_patch_size(self) -> float:
        """Return the patch size in pixels, small enough to move about on the exemplar and to go twice round a
        torus.
        """
        around = [n / 2 for n, wraps in zip(self.shape, self.wrap, strict=True) if wraps]
        room = self.exemplar.clear_side * (0.42 if self.rules.rotates_freely else 0.55)
        return max(3.0, min(self.patch_size, min([room, *around]) / max(self.rules.stretch)))


def patch_levelling(patch_size: float, least_cell: float = 3.0) -> Levelling:
    """Return the scales at which tone is levelled between patches that are this many pixels wide."""
    cell = max(least_cell, patch_size / _CELLS_PER_PATCH)
    return Levelling(cell, _LEVELLED_CELLS * cell)


@dataclass(frozen=True)
class _Plan:
    """Patches laid on the coarse guide."""

    planner: Planner
    outlines: Sequence[Outline]
    order: Sequence[Sequence[int]]

    def rolled(self, canvas: Canvas) -> Canvas:
        """Return a canvas of these patches, rolled round its torus until its edges fall on calm lines.

        A bold line right on an edge looks like a seam wherever the image is clamped, or is viewed alone.
        """
        guided = self.planner.guided
        tone = guided.shown.view(np.uint8)[:, ::CHANNELS]
        down, across = (
            round(_calm_shift(lines) * length / len(lines)) if wraps and self.planner.rules.rolls else 0
            for lines, length, wraps in zip((tone, tone.T), canvas.labels.shape, guided.canvas.wrap, strict=True)
        )
        return canvas.rolled(down, across) if down or across else canvas


def _bring_into_step(placements: Records, phase: Phase) -> None:
    """Shift each `PATCH` in place by the fraction of a pixel that puts it exactly in phase.

    Patches are cut on whole pixels, but a period is seldom a whole number of those.
    """
    middles = np.column_stack([placements["height"], placements["width"]]) / 2
    on_exemplar = np.column_stack([placements["y0"], placements["x0"]]) + middles
    moves = phase.moves(on_exemplar, np.column_stack([placements["top"], placements["left"]]) + middles)
    moves = np.where((np.abs(moves) < 1.5) & (np.abs(moves) > 0.02), moves, 0)
    placements["y0"] += moves[:, 0]
    placements["x0"] += moves[:, 1]


def _coarse_base(base: Labels, shape: tuple[int, int]) -> Labels:
    """Return a mended sample's labels at a smaller shape. A coarse pixel is empty if any part of it is."""
    return np.floor(resized((base == EMPTY) * np.float32(-1e6) + base.astype(np.float32), shape) + 0.5).clip(EMPTY)


def _calm_shift(lines: Plane) -> int:
    """Return the roll, of a few rows either way, that brings the smallest steps between rows to the edge."""
    near = lines[np.arange(-_ROLL - 2, _ROLL + 2) % len(lines)].astype(np.float32)
    steps = np.abs(np.diff(near, axis=0)).mean(axis=1)
    return _ROLL - int(np.convolve(steps, (1, 2, 1), "valid").argmin())


def _cut_at_full_size(planned: _Plan, guided: GuidedCanvas, progress: Progress) -> None:
    """Lay the planned patches on a canvas at full size.

    Each is nudged to its best position within a coarse pixel of the plan, and cut close to its planned seam.
    """
    planner, shape = planned.planner, guided.canvas.labels.shape
    space, step = SearchSpace.plain(guided.guide), planner.guides.step
    shrinking = np.divide(planner.guided.canvas.labels.shape, shape)

    def lay(index: int) -> None:
        window, rough = planned.outlines[index].window(shape, planner.taken[index]), planner.windows[index]
        target, samples, coherent = query_target(
            guided, planned.outlines[index], window, _FINE_SAMPLES, planner.taken[index]
        )
        pose = window.pose_like(Pose.of(planner.poses[index]), rough, shrinking, step)
        slack: tuple[float, float] = step, step
        if phase := planner.rules.phase:
            anchor = np.add(window.anchor, (window.top, window.left))
            [(down, across)] = np.rint(phase.moves(np.array([(pose.y, pose.x)]), anchor))
            pose = pose._replace(y=pose.y + down, x=pose.x + across)
            down, across = phase.slack(0 if phase.is_exact else step // 3)
            slack = min(down, step), min(across, step)
        nudged = best_poses(
            space, samples, window.extent, _with_alike(pose, coherent, slack), 1, step // 2, slack=slack
        )
        guided.lay(index, window, target, nudged if len(nudged) else np.array([(*pose, 0, 0)], MATCH))

    for done, batch in enumerate(planned.order):
        each(lay, batch)
        progress.report((done + 1) / len(planned.order))


def _with_alike(pose: Pose, others: Records, slack: tuple[float, float]) -> Records:
    """Return those of the other `POSE`s that differ from this one by little more than `slack`, and then itself."""
    alike = [
        other
        for other in map(Pose._make, others.tolist())
        if abs(other.y - pose.y) <= slack[0] + 1
        and abs(other.x - pose.x) <= slack[1] + 1
        and math.cos(other.angle - pose.angle) > 1 - 1e-9
        and other.flip == pose.flip
    ]
    return np.array([*alike, pose], POSE)
