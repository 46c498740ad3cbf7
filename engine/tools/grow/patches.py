"""Growing by irregular patches (Doyle and Mould 2018, section 3.1.1)."""

from ...imaging.applier import apply
from ...imaging.patches.quilt import quilt
from ...imaging.patches.rules import Rules
from ...imaging.sheet import Sheet
from ...material import Material
from ...progress import Progress
from .options import GrowOptions

_PATCH_SHARE = 0.28  # of the sample's side. Larger patches cannot move about, so their middles repeat.


def analyse(sheet: Sheet, options: GrowOptions, progress: Progress) -> Sheet:
    return sheet


def synthesize(sheet: Sheet, options: GrowOptions, seed: int, progress: Progress) -> Material:
    patch_size = options.patch_size or _PATCH_SHARE * sheet.side
    rules = Rules(options.rotation, options.mirror)
    collage = quilt(sheet, options.shape, options.wrap, patch_size, seed, rules, progress.part(0, 0.8))
    return apply(collage, sheet, progress.part(0.8, 1))
