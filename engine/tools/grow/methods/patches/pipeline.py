"""A quilt of the sample as it is, with no analysis of its light, pattern or elements."""

from .....analysis.exemplar import ExemplarAtlas
from .....core.material import Material
from .....core.progress import Progress
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules
from .options import PatchesOptions

_PATCH_SHARE = 0.28  # Of the sample's side. Larger patches keep larger shapes, but cannot move about, and so repeat.


def analyse(exemplar: ExemplarAtlas, options: PatchesOptions, progress: Progress) -> Quilt:
    rules = PatchRules(options.rotation, options.mirror, rolls=True)
    return Quilt(exemplar, options.shape, options.wrap, options.patch_size or _PATCH_SHARE * exemplar.side, rules)


def synthesize(quilt: Quilt, options: PatchesOptions, seed: int, progress: Progress) -> Material:
    return quilt.render(seed, progress)


def sketch(quilt: Quilt, options: PatchesOptions, seed: int, progress: Progress) -> Material:
    return quilt.render(seed, progress, sketch=True)
