"""A quilt of the sample as it is, with no analysis of its light, pattern or elements."""

from .....analysis.exemplar import ExemplarAtlas
from .....core.material import Material
from .....core.progress import Progress
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules
from .options import PatchesOptions

_PATCH_SHARE = 0.28  # Of the sample's side. Larger patches keep larger shapes, but cannot move about, and so repeat.


def analyse(exemplar: ExemplarAtlas, options: PatchesOptions, progress: Progress) -> Quilt:
    """Return the quilt that covers the result with patches of the exemplar."""
    rules = PatchRules(options.rotation, options.mirror, rolls=True)
    return Quilt(exemplar, options.shape, options.wrap, options.patch_size or _PATCH_SHARE * exemplar.side, rules)


def synthesize(quilt: Quilt, options: PatchesOptions, seed: int, progress: Progress) -> Material:
    """Return a seed's result."""
    return quilt.render(seed, progress)


def sketch(quilt: Quilt, options: PatchesOptions, seed: int, progress: Progress) -> Material:
    """Return the main map of the same result at a smaller size."""
    return quilt.render(seed, progress, sketch=True)
