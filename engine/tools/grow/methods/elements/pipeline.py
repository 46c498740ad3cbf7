"""Find a sample's whole elements, and lay them anew."""

from collections.abc import Sequence

import numpy as np

from .....analysis.description import describe
from .....analysis.elements.finding import Elements, masked_elements, trace_elements
from .....analysis.exemplar import ExemplarAtlas, fingerprint
from .....core.errors import TexloomError, counted, warn
from .....core.material import Material, with_maps
from .....core.progress import Progress
from .....imaging.masks import mask_values
from .....synthesis.elements.ground import find_ground
from .....synthesis.elements.shapes import make_shapes
from .....synthesis.elements.synthesizer import ElementSynthesizer
from ..patches.options import PatchesOptions
from .options import ElementsOptions

_DOUBTFUL = 0.14  # Plain grain is about this sure. More also warns of rough stones that come out well.


def analyse(exemplar: ExemplarAtlas, options: ElementsOptions, progress: Progress) -> ElementSynthesizer:
    """Return the synthesizer of the sample's whole elements. It refuses a sample with none, and warns of doubt."""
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
    return synthesizer_of(exemplar, elements, options)


def synthesize(synthesizer: ElementSynthesizer, options: ElementsOptions, seed: int, progress: Progress) -> Material:
    """Return a seed's result, with a note on the elements."""
    return _noted(synthesizer.render(seed, progress), synthesizer)


def sketch(synthesizer: ElementSynthesizer, options: ElementsOptions, seed: int, progress: Progress) -> Material:
    """Return the main map of the same result at a smaller size, with a note on the elements."""
    return _noted(synthesizer.render(seed, progress, sketch=True), synthesizer)


def elements_for(exemplar: ExemplarAtlas, options: ElementsOptions) -> Elements:
    """Return the whole elements that the artist's masks show, or else those that are found. There may be none."""
    masks, is_loose = options.elements, None if options.arrangement is None else options.arrangement == "loose"
    if not masks:
        return exemplar.derived(_found_elements, is_loose)
    if len(masks) != len(exemplar.boxes):
        raise TexloomError(
            f"There are {counted(len(masks), 'mask')} of elements for {counted(len(exemplar.boxes), 'sample')}. "
            "Give one for each."
        )
    return exemplar.derived(_masked_elements, is_loose, tuple(map(fingerprint, masks)), masks=masks)


def _found_elements(exemplar: ExemplarAtlas, is_loose: bool | None) -> Elements:
    """Return the whole elements of the likeliest segmentation, however doubtful that is."""
    description = describe(exemplar)
    return trace_elements(description.forced_segmentation, exemplar.usable, description.guide, is_loose)


def _masked_elements(
    exemplar: ExemplarAtlas, is_loose: bool | None, _: tuple[bytes, ...], masks: Sequence[Material]
) -> Elements:
    """Return the whole elements that a mask for each sample shows in white. The masks' fingerprints key the cache."""
    faces = np.zeros(exemplar.usable.shape, np.float32)
    for mask, box in zip(masks, exemplar.boxes, strict=True):
        faces[box.place] = mask_values(mask, box.shape)
    return masked_elements(faces, exemplar.usable, describe(exemplar).guide, is_loose)


def synthesizer_of(exemplar: ExemplarAtlas, elements: Elements, options: PatchesOptions) -> ElementSynthesizer:
    """Return the synthesizer that packs these elements, or scatters them on their ground if they are loose."""
    shapes = make_shapes(elements, exemplar.boxes[0].shape, options.rotation, options.mirror)
    ground = exemplar.derived(find_ground, elements) if elements.is_loose else None
    return ElementSynthesizer(exemplar, options.shape, options.wrap, shapes, ground)


def described(elements: Elements) -> str:
    """Return a phrase that tells the artist how many elements there are, and how they lie."""
    lying = "loose on a ground" if elements.is_loose else "packed edge to edge"
    return f"{counted(len(elements), 'whole element')}, such as stones, {lying}"


def _noted(result: Material, synthesizer: ElementSynthesizer) -> Material:
    """Return the result with a note on the elements that were found."""
    return with_maps(result, result, notes=[f"Found {described(synthesizer.shapes.elements)}."])
