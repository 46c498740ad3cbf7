"""Growing by irregular patches (Doyle and Mould 2018, section 3.1.1)."""

from dataclasses import dataclass

from .....core.material import Material
from .....core.progress import Progress
from .....synthesis.applier import apply
from .....synthesis.patches.quilt import plan, quilt
from .....synthesis.patches.rules import Rules
from .....synthesis.sheet import Sheet
from ...options import GrowOptions

_PATCH_SHARE = 0.28  # of the sample's side. Larger patches cannot move about, so their middles repeat.


@dataclass(frozen=True)
class Setup:
    sheet: Sheet
    patch_size: float
    rules: Rules


def analyse(sheet: Sheet, options: GrowOptions, progress: Progress) -> Setup:
    return Setup(
        sheet, options.patch_size or _PATCH_SHARE * sheet.side, Rules(options.rotation, options.mirror, rolls=True)
    )


def synthesize(setup: Setup, options: GrowOptions, seed: int, progress: Progress) -> Material:
    collage = quilt(
        setup.sheet, options.shape, options.wrap, setup.patch_size, seed, setup.rules, progress.part(0, 0.8)
    )
    return apply(collage, setup.sheet, progress.part(0.8, 1))


def sketch(setup: Setup, options: GrowOptions, seed: int, progress: Progress) -> Material:
    return plan(setup.sheet, options.shape, options.wrap, setup.patch_size, seed, setup.rules, progress).sketch()
