"""Covering a result with irregular patches of a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis.guides import CHANNELS
from ...core.limits import require_few_patches
from ...core.material import Array, Material, main_role, with_maps
from ...core.progress import SILENT, Progress
from ...core.wrap import Wrap
from ...imaging.parallel import each
from ...imaging.randomness import stream
from ...imaging.resample import resized, shrunk
from ..applier import apply
from ..sheet import Sheet
from .canvas import EMPTY, Canvas
from .collage import Collage
from .exemplar import make_stock
from .guided_canvas import Draft
from .outlines import Outline, batches, outline_patches
from .planning import Planner
from .rules import Rules
from .search import Field, best_poses, overlap_probes

_ROLL = 8
_FINE_PROBES = 400
_PATCH_BYTES = 4000


@dataclass(frozen=True)
class Plan:
    """Patches laid on the coarse guide."""

    planner: Planner
    outlines: Sequence[Outline]
    order: Sequence[Sequence[int]]

    def roll(self, shape: tuple[int, ...]) -> tuple[int, int]:
        """A bold line right on an edge looks like a seam wherever the image is clamped, or is viewed alone."""
        draft = self.planner.draft
        tone = draft.shown.view(np.uint8)[:, ::CHANNELS]
        down, across = (
            round(_calm_shift(lines) * length / len(lines)) if wraps and self.planner.rules.rolls else 0
            for lines, length, wraps in zip((tone, tone.T), shape, draft.canvas.wrap, strict=True)
        )
        return down, across

    def sketch(self) -> Material:
        """The main map at the coarse guide's resolution."""
        stock = self.planner.stock
        material, step, usable = stock.sheet.material, stock.step, stock.coarse.usable

        def small_sheet() -> Sheet:
            maps = {role: shrunk(material[role], step) for role in {main_role(material), "alpha"} & set(material)}
            return Sheet(with_maps(material, maps), usable, ((0, len(usable), usable.shape[1]),))

        canvas = self.planner.draft.canvas
        collage = Collage(canvas, stock.patch_size / step, roll=self.roll(canvas.labels.shape))
        return apply(collage, stock.sheet.remember(("sketch", step), small_sheet))


def quilt(
    sheet: Sheet,
    shape: tuple[int, int],
    wrap: Wrap,
    patch_size: float,
    seed: int,
    rules: Rules,
    progress: Progress = SILENT,
    base: Array | None = None,
) -> Collage:
    """Decide a result of `shape`: plan the patches on a small guide, and cut them again at full size.

    To mend the sheet's first sample, give its `base`: for each pixel, one of the canvas's EMPTY, LOOSE and LOCKED.
    """
    planned = plan(sheet, shape, wrap, patch_size, seed, rules, progress.part(0, 0.6), base)
    stock, canvas = planned.planner.stock, planned.planner.draft.canvas
    if stock.step > 1:
        canvas = Canvas.blank(shape, len(planned.outlines), wrap)
        _cut_at_full_size(planned, Draft.on(canvas, stock.fine, base), progress.part(0.6, 1))
    return Collage(canvas, stock.patch_size, rules.feather, planned.roll(shape))


def plan(
    sheet: Sheet,
    shape: tuple[int, int],
    wrap: Wrap,
    patch_size: float,
    seed: int,
    rules: Rules,
    progress: Progress = SILENT,
    base: Array | None = None,
) -> Plan:
    stock = make_stock(sheet, fitting_patch_size(sheet, shape, wrap, patch_size, rules), rules)
    largest, holes = (2 * stock.room.max() - 3) * stock.step, None if base is None else base == EMPTY
    require_few_patches((shape[0] * shape[1] if holes is None else holes.sum()) / stock.patch_size**2, _PATCH_BYTES)
    outlines = outline_patches(
        shape, wrap, stock.patch_size, largest, stock.step, rules, stream(seed, "outlines"), holes
    )
    small = tuple(max(1, round(n / stock.step)) for n in shape)
    if base is not None:
        base = np.floor(resized((base == EMPTY) * np.float32(-1e6) + base.astype(np.float32), small) + 0.5).clip(EMPTY)
    draft = Draft.on(Canvas.blank((small[0], small[1]), len(outlines), wrap), stock.coarse, base)
    planner, order = Planner(stock, draft, outlines, rules, seed), batches(outlines, wrap, holes)
    planner.plan(order, progress)
    return Plan(planner, outlines, order)


def _calm_shift(lines: Array) -> int:
    """The roll, of a few lines either way, that brings the smallest steps to the edge."""
    near = lines[np.arange(-_ROLL - 2, _ROLL + 2) % len(lines)].astype(np.float32)
    steps = np.abs(np.diff(near, axis=0)).mean(axis=1)
    return _ROLL - int(np.convolve(steps, (1, 2, 1), "valid").argmin())


def fitting_patch_size(sheet: Sheet, shape: tuple[int, int], wrap: Wrap, wanted: float, rules: Rules) -> float:
    """Small enough to move about on the sheet, and to go twice round a torus."""
    around = [n / 2 for n, wraps in zip(shape, wrap, strict=True) if wraps]
    room = sheet.clear_side * (0.42 if rules.turns_freely else 0.55)
    return max(3.0, min(wanted, min([room, *around]) / max(rules.stretch)))


def _cut_at_full_size(planned: Plan, draft: Draft, progress: Progress) -> None:
    """Each patch is nudged to its best place within a coarse pixel of the plan, and cut close to its planned seam."""
    planner, shape = planned.planner, draft.canvas.labels.shape
    field, step = Field.plain(draft.guide), planner.stock.step
    shrinking = np.divide(planner.draft.canvas.labels.shape, shape)

    def lay(index: int) -> None:
        window, rough = planned.outlines[index].window(shape), planner.windows[index]
        site = draft.site(window, planned.outlines[index].zones(window, planner.taken[index]))
        pose = window.pose_like(planner.poses[index], rough, shrinking, step)
        slack: Any = (step, step)
        if phase := planner.rules.phase:
            pose[:2] += np.rint(phase.moves(pose[None, :2], np.add(window.anchor, (window.top, window.left)))[0])
            slack = np.minimum(phase.slack(step // 3), step)
        coherent = draft.canvas.continuations(window, site.labels)
        gaps = np.abs(coherent - pose)
        alike = (gaps[:, :2] <= np.add(slack, 1)).all(axis=1) & (np.cos(gaps[:, 2]) > 1 - 1e-9) & (gaps[:, 3] == 0)
        probes, candidates = overlap_probes(site, window.anchor, _FINE_PROBES), np.vstack([coherent[alike], pose])
        nudged = best_poses(field, probes, window.reach, candidates, 1, step // 2, slack=slack)
        draft.paste(index, window, draft.try_pose(window, site, nudged[0, :4] if len(nudged) else pose))

    for done, batch in enumerate(planned.order):
        each(lay, batch)
        progress.report((done + 1) / len(planned.order))
