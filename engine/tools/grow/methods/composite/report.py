"""These pictures of the analysis are for `texloom inspect`."""

import cv2
import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....core.arrays import Image, Table
from .....core.material import Material
from .....core.progress import Progress
from .cliques import Statistics
from .kinds import described, kinds_of
from .model import to_model
from .options import CompositeOptions
from .pipeline import field_of, layout_of

_PANEL = 260  # The side of one diagram, in pixels.
_INK, _FAINT = (40, 40, 40), (215, 215, 215)
_BAND_COLOURS = [(0, 0, 0), (200, 60, 40), (40, 110, 200), (40, 150, 80), (150, 90, 180)]


def inspect(exemplar: ExemplarAtlas, options: CompositeOptions, progress: Progress) -> dict[str, Material]:
    """Return the model, the label map, a mask for each kind, and diagrams of the cliques and of the convergence."""
    kinds = kinds_of(exemplar, options)
    layout, field = layout_of(kinds), field_of(kinds, options, progress.part(0.1, 1))
    model = to_model(kinds.colours, layout, field)
    counts = ", ".join(str(len(band.cliques)) for band in field.bands)
    model.notes = (described(kinds.colours, layout.shares), f"Clique types in each band: {counts}.")
    rows = [
        np.hstack([_clique_diagram(band, kind, kinds.colours, options.reach, number) for kind in range(kinds.count)])
        for number, band in enumerate(field.bands, 1)
    ]
    return {
        "model": model,
        "labels": Material(kinds.colours[kinds.labels], name="labels"),
        **{f"mask_{kind + 1}": Material(kinds.labels == kind) for kind in range(kinds.count)},
        "cliques": Material(np.vstack(rows)),
        "convergence": Material(_convergence_plot(field.distances)),
    }


def _clique_diagram(band: Statistics, kind: int, colours: Table, reach: int, number: int) -> Image:
    """Return a diagram of one kind's neighbourhood in the band of this `number`, as RGB bytes.

    A pixel lies in the middle. Its neighbours have their kinds' colours, as dots for its own kind and rings for others.
    """
    panel, middle, zoom = np.full((_PANEL, _PANEL, 3), 255, np.uint8), _PANEL // 2, 0.42 * _PANEL / reach
    cv2.circle(panel, (middle, middle), round(reach * zoom), _FAINT, 1, cv2.LINE_AA)
    cv2.drawMarker(panel, (middle, middle), _INK, cv2.MARKER_CROSS, 7)
    for tail, head, dy, dx in band.cliques.tolist():
        for own, other, sign in ((tail, head, 1), (head, tail, -1)):
            if own == kind:
                centre = round(middle + sign * dx * zoom), round(middle + sign * dy * zoom)
                radius, thickness = (2, cv2.FILLED) if other == kind else (4, 1)
                cv2.circle(panel, centre, radius, colours[other].tolist(), thickness, cv2.LINE_AA)
    _write(panel, f"Band {number}, kind {kind + 1}, reach {reach} px", 6, 14)
    return panel


def _convergence_plot(distances: tuple[list[float], ...]) -> Image:
    """Return a plot of each band's largest histogram distance by round, as RGB bytes."""
    page, (left, top, right, bottom) = np.full((360, 560, 3), 255, np.uint8), (60, 34, 470, 320)
    rounds, highest = max(2, *map(len, distances)), max(1e-3, *map(max, distances))
    _write(page, "Largest weighted histogram distance, by round of modelling", left, 18)
    for share in np.linspace(0, 1, 5):
        y = round(bottom + share * (top - bottom))
        cv2.line(page, (left, y), (right, y), _FAINT)
        _write(page, f"{share * highest:.3f}", 12, y + 4)
    places = np.linspace(left, right, rounds)
    for index, x in enumerate(places):
        _write(page, str(index), round(x) - 4, bottom + 20)
    for index, (band, colour) in enumerate(zip(distances, _BAND_COLOURS, strict=False)):
        points = np.column_stack([places[: len(band)], bottom + np.array(band) / highest * (top - bottom)])
        cv2.polylines(page, [np.rint(points).astype(np.int32)], False, colour, 2, cv2.LINE_AA)
        _write(page, f"Band {index + 1}", right + 16, top + 10 + 20 * index, colour)
    return page


def _write(page: Image, text: str, x: int, y: int, colour: tuple[int, int, int] = _INK) -> None:
    """Write text on a page, with its baseline starting at this pixel."""
    cv2.putText(page, text, (x, y), cv2.FONT_HERSHEY_SIMPLEX, 0.42, colour, 1, cv2.LINE_AA)
