"""The whole composite model is saved as histograms and colour tables, with no pixel of the sample."""

from dataclasses import dataclass

import numpy as np

from .....core.arrays import Labels, Table
from .....core.model import Model
from ...method import MOST_KINDS
from .bands import GAMUT_BANDS, INTENSITIES, MOST_BANDS, Palette, band_channels
from .cliques import HEAD, TAIL, Binning, Statistics
from .gibbs import GibbsField
from .kinds import Kinds
from .layout import LayoutModel
from .options import MOST_REACH

_VERSION = 1
_PALETTE_ARRAYS = ("tables", "ranges", "gamuts", "steps")
_MOST_CLIQUES = 512  # These three lie beyond what modelling makes, and bound what a forged file can ask for.
_MOST_SCALES = 11
_LARGEST = 1e30


@dataclass(frozen=True, eq=False)
class Composite:
    """This is the method's analysis: the kinds' label colours, the model of their layout, and what fills it."""

    colours: Table
    layout: LayoutModel
    source: Kinds | GibbsField
    """The layout is filled from the sample itself, or from a field."""
    own_layout: Labels | None = None
    """This is the first sample's label map, which a saved model does not have."""


def to_model(colours: Table, layout: LayoutModel, field: GibbsField) -> Model:
    """Return the model that saves a layout and a field."""
    arrays = {"colours": colours, **{name: getattr(field.palette, name) for name in _PALETTE_ARRAYS}}
    arrays |= {"cell": np.array(layout.cell), "scales": np.array(len(layout.scales))}
    for group, members in (("band", field.bands), ("scale", layout.scales)):
        for index, statistics in enumerate(members):
            arrays |= {f"{group}{index}_{name}": getattr(statistics, name) for name in ("singles", "cliques", "pairs")}
    return Model("composite", _VERSION, field.like, arrays)


def from_model(model: Model) -> Composite:
    """Return the analysis that a saved model holds. Raise `TexloomError` if any of its arrays is damaged."""
    model.require_version(_VERSION)
    colours = model.array("colours", range(1, MOST_KINDS + 1), 3, low=0, high=255).astype(np.uint8)
    kinds, channels = len(colours), max(place.stop for place in band_channels(model).values())
    if len(np.unique(colours, axis=0)) < kinds:
        raise model.damaged("colours")
    tables = model.array("tables", range(1, MOST_BANDS + 1), kinds, INTENSITIES, channels, low=-_LARGEST, high=_LARGEST)
    bands = [_statistics(model, f"band{index}", kinds, Binning(INTENSITIES)) for index in range(len(tables))]
    count = int(model.array("scales", low=1, high=_MOST_SCALES))
    scales = [_statistics(model, f"scale{index}", 1, Binning(kinds, False)) for index in range(count)]
    layout = LayoutModel(int(model.array("cell", low=1, high=64)), scales)
    gamuts = model.array("gamuts", kinds, *[INTENSITIES // 2] * min(len(tables), GAMUT_BANDS)) > 0
    if not all(gamut.any() for gamut in gamuts):
        raise model.damaged("gamuts")
    palette = Palette(tables, model.array("ranges", 2, channels), gamuts, model.array("steps", channels))
    return Composite(colours, layout, GibbsField(model, palette, bands))


def _statistics(model: Model, name: str, kinds: int, binning: Binning) -> Statistics:
    """Return the statistics saved under a name. The kernels index by these numbers blindly, so each is checked."""
    singles = model.array(f"{name}_singles", kinds, binning.value_count, low=0, high=1)
    cliques = model.array(f"{name}_cliques", range(1, _MOST_CLIQUES + 1), 4, low=-MOST_REACH, high=MOST_REACH)
    if not ((cliques[:, [TAIL, HEAD]] >= 0) & (cliques[:, [TAIL, HEAD]] < kinds)).all():
        raise model.damaged(f"{name}_cliques")
    if np.abs(singles.sum(axis=1) - 1).max() > 0.01:
        raise model.damaged(f"{name}_singles")
    pairs = model.array(f"{name}_pairs", len(cliques), binning.bins, low=0, high=1)
    return Statistics(binning, singles, cliques.astype(np.int64), pairs)
