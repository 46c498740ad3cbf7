"""Pictures of the elements that were found, for `texloom inspect`."""

import cv2
import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....core.material import Material, main_role
from .....core.progress import Progress
from .....imaging.colour import as_rgb
from .....imaging.labels import LABEL_COLOURS
from .....imaging.radial import corners_of
from .options import ElementsOptions
from .pipeline import described, elements_for

_DIMMED = 0.35  # What is left of the parts that are not used. More shows them better, and the elements less.


def inspect(exemplar: ExemplarAtlas, options: ElementsOptions, progress: Progress) -> dict[str, Material]:
    """Return the elements as coloured "labels", as "outlines" over the sample, and as a "mask".

    The mask can be touched up, and given back as the option `elements`.
    """
    elements, shape = elements_for(exemplar, options), exemplar.usable.shape
    polygons = list(np.rint(8 * (corners_of(elements.radials) + elements.centres[:, None])[..., ::-1]).astype(np.int32))
    labels, thickness = np.zeros((*shape, 3), np.uint8), max(1, exemplar.side // 400)
    for index, polygon in enumerate(polygons):
        cv2.fillPoly(labels, [polygon], LABEL_COLOURS[index % (len(LABEL_COLOURS) - 1)].tolist(), shift=3)
    sample = as_rgb(exemplar.material[main_role(exemplar.material)]).clip(0, 1)
    outlines = np.rint(255 * sample * np.where(labels.any(axis=2, keepdims=True), 1, _DIMMED)).astype(np.uint8)
    cv2.polylines(outlines, polygons, True, LABEL_COLOURS[4].tolist(), thickness, cv2.LINE_AA, 3)
    cv2.polylines(labels, polygons, True, (0, 0, 0), 1 if elements.is_loose else 2 * thickness, shift=3)
    progress.report(1)
    return {
        "labels": Material(labels, name="labels", notes=[f"Found {described(elements)}."]),
        "outlines": Material(outlines, name="outlines"),
        "mask": Material(labels.any(axis=2) * np.uint8(255), name="mask"),
    }
