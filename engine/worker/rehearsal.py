"""The second compiler's work: the last steps of growing by patches, which take half of the time to compile."""

import numpy as np

from ..analysis.exemplar import make_exemplar
from ..core.material import Material
from ..core.progress import SILENT
from ..core.wrap import NO_WRAP
from ..files.deflate import deflated
from ..imaging.randomness import stream
from ..synthesis.applier import apply
from ..synthesis.patches.canvas import FIRST_PATCH, Canvas
from ..synthesis.patches.collage import Collage
from ..synthesis.patches.guided_canvas import GuidedCanvas
from ..synthesis.patches.guides import fine_guide
from ..synthesis.patches.outlines import Extent, Window
from ..synthesis.patches.seams import Site
from ..synthesis.patches.search import MATCH

_SIDE = 64


def rehearse() -> None:
    random, shape = stream(0, "rehearsal"), (_SIDE, _SIDE)
    exemplar, canvas = (
        make_exemplar([Material(random.random((*shape, 3), np.float32))]),
        Canvas.blank(shape, 1, NO_WRAP),
    )
    guided, middle = GuidedCanvas.on(canvas, fine_guide(exemplar, None), None), (_SIDE // 2, _SIDE // 2)
    window = Window(0, 0, shape, middle, middle, Extent(1.0, 1.0, 1.0), (0, 0, *shape))
    guided.lay(0, window, Site(canvas.labels, guided.shown, np.zeros(shape, np.uint8), middle), np.zeros(1, MATCH))

    canvas.labels[:], canvas.placements[FIRST_PATCH] = FIRST_PATCH, canvas.placements[0]
    apply(Collage(canvas, _SIDE), exemplar, SILENT)
    deflated(random.integers(0, 256, 2**16, np.uint8), is_last=True)


if __name__ == "__main__":
    rehearse()
