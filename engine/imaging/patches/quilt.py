"""Covering a result with irregular patches of a sheet."""

from collections.abc import Sequence

import numpy as np

from ...material import Array
from ...options import Wrap
from ...progress import SILENT, Progress
from ..parallel import each
from ..randomness import stream
from ..sheet import Sheet
from .canvas import Canvas
from .collage import Collage
from .outlines import Outline, batches, outline_patches
from .planning import Planner, coherent_poses, overlap_probes
from .rules import Rules
from .seams import cut
from .search import Field, best_poses
from .stock import Stock, make_stock

_FINE_PROBES = 600


def quilt(
    sheet: Sheet,
    shape: tuple[int, int],
    wrap: Wrap,
    patch_size: float,
    seed: int,
    rules: Rules,
    progress: Progress = SILENT,
) -> Collage:
    """Decide a result of `shape`: outline the patches, plan them on a small guide, and cut them at full size."""
    stock = make_stock(sheet, fitting_patch_size(sheet, shape, wrap, patch_size, rules))
    largest = (2 * stock.room.max() - 3) * stock.step
    outlines = outline_patches(
        shape, stock.patch_size, rules.overlap, largest, rules.turns_freely, wrap, stream(seed, "outlines"), rules.edges
    )
    order = batches(outlines, wrap)
    small = tuple(max(round(n / stock.step), least) for n, least in zip(shape, outlines[0].canvas, strict=True))
    canvas = Canvas.blank((small[0], small[1]), len(outlines), wrap)
    poses = Planner(stock, canvas, outlines, rules, seed).plan(order, progress.part(0, 0.55 if stock.step > 1 else 1))
    if stock.step > 1:
        canvas = Canvas.blank(shape, len(outlines), wrap)
        _cut_at_full_size(stock, canvas, outlines, order, poses, seed, progress.part(0.55, 1))
    return Collage(canvas, stock.patch_size)


def fitting_patch_size(sheet: Sheet, shape: tuple[int, int], wrap: Wrap, wanted: float, rules: Rules) -> float:
    """Small enough to move about on the sheet, and to go twice round a torus."""
    around = [n / 2 for n, wraps in zip(shape, wrap, strict=True) if wraps]
    return max(3.0, min(wanted, sheet.clear_side * (0.42 if rules.turns_freely else 0.55), *around))


def _cut_at_full_size(
    stock: Stock,
    canvas: Canvas,
    outlines: Sequence[Outline],
    order: Sequence[Sequence[int]],
    poses: Array,
    seed: int,
    progress: Progress,
) -> None:
    """Lay the planned patches again, each nudged to its best place within a coarse pixel of the plan."""
    field, step = Field.plain(stock.fine), stock.step

    def lay(index: int) -> None:
        window = outlines[index].window(canvas.labels.shape)
        labels, shown = canvas.look(window, stock.fine.values)
        planned = np.array([*np.floor((poses[index, :2] + 0.5) * step), *poses[index, 2:]])
        coherent = coherent_poses(canvas, window, labels)
        alike = (np.abs(np.exp(1j * coherent[:, 2]) - np.exp(1j * planned[2])) < 1e-6) & (coherent[:, 3] == planned[3])
        candidates = np.vstack([coherent[alike & (np.abs(coherent - planned)[:, :2].max(axis=1) <= 2 * step)], planned])
        probes = overlap_probes(window, labels, shown, _FINE_PROBES, stream(seed, "nudge", index))
        nudged = best_poses(field, probes, window.reach, candidates, 1, max(1, step // 2), slack=(step, step))
        pose = nudged[0, :4] if len(nudged) else planned
        canvas.paste(index, window, pose, cut(window, labels, shown, stock.fine, pose)[0])

    for done, batch in enumerate(order):
        each(lay, batch)
        progress.report((done + 1) / len(order))
