"""Find a sample's whole elements, and lay them anew."""

import numpy as np

from .....analysis.elements.finding import Elements, masked_elements
from .....analysis.exemplar import ExemplarAtlas, fingerprint
from .....core.errors import TexloomError, counted, warn
from .....core.material import Material, with_maps
from .....core.progress import Progress
from .....imaging.masks import mask_values
from .....synthesis.analyses import elements_of, guide_of
from .....synthesis.elements.ground import find_ground
from .....synthesis.elements.laying import Laying
from .....synthesis.elements.shapes import make_shapes
from ..patches.options import PatchesOptions
from .options import ElementsOptions

_DOUBTFUL = 0.14  # Plain grain is about this sure. More also warns of rough stones that come out well.


def analyse(exemplar: ExemplarAtlas, options: ElementsOptions, progress: Progress) -> Laying:
    elements = elements_for(exemplar, options)
    if not len(elements):
        cure = "Paint each white, with black all round it" if options.elements else "Mark them in an 'elements' mask"
        raise TexloomError(
            f"No element lies whole in '{exemplar.material.name}', clear of its edges. "
            f"{cure}, or choose the method auto."
        )
    if elements.confidence < _DOUBTFUL:
        warn(
            f"'{exemplar.material.name}' has no clear elements, so the result may be cut up. "
            "Mark them in an 'elements' mask, or choose the method auto."
        )
    return laying_of(exemplar, elements, options)


def synthesize(laying: Laying, options: ElementsOptions, seed: int, progress: Progress) -> Material:
    return _noted(laying.render(seed, progress), laying)


def sketch(laying: Laying, options: ElementsOptions, seed: int, progress: Progress) -> Material:
    return _noted(laying.sketch(seed, progress), laying)


def elements_for(exemplar: ExemplarAtlas, options: ElementsOptions) -> Elements:
    masks, is_loose = options.elements, None if options.arrangement is None else options.arrangement == "loose"
    if not masks:
        return elements_of(exemplar, True, is_loose)
    if len(masks) != len(exemplar.boxes):
        raise TexloomError(
            f"There are {counted(len(masks), 'mask')} of elements for {counted(len(exemplar.boxes), 'sample')}. "
            "Give one for each."
        )

    def traced() -> Elements:
        faces = np.zeros(exemplar.usable.shape, np.float32)
        for mask, box in zip(masks, exemplar.boxes, strict=True):
            faces[box.place] = mask_values(mask, box.shape)
        return masked_elements(faces, exemplar.usable, guide_of(exemplar), is_loose)

    return exemplar.remember(("masked elements", *map(fingerprint, masks), is_loose), traced)


def laying_of(exemplar: ExemplarAtlas, elements: Elements, options: PatchesOptions) -> Laying:
    shapes = make_shapes(elements, exemplar.boxes[0].shape, options.rotation, options.mirror)
    ground = (
        exemplar.remember(("ground", elements), lambda: find_ground(exemplar, elements)) if elements.is_loose else None
    )
    return Laying(exemplar, options.shape, options.wrap, shapes, ground)


def described(elements: Elements) -> str:
    lying = "loose on a ground" if elements.is_loose else "packed edge to edge"
    return f"{counted(len(elements), 'whole element')}, such as stones, {lying}"


def _noted(result: Material, laying: Laying) -> Material:
    return with_maps(result, result, notes=[f"Found {described(laying.shapes.elements)}."])
