"""The bi-layer model is a structure layer plus a masked sum of noises (equation 6). It can be saved."""

from dataclasses import dataclass

import numpy as np

from .....core.arrays import Image, Mask, Table, Vector
from .....core.material import Material, channel_count
from .....core.model import Model
from ...method import MOST_KINDS
from .noise import MOST_COMPONENTS, SIDE, Noise

_VERSION = 1
_LARGEST = 1e12  # Products of larger values could overflow.


@dataclass(frozen=True, eq=False)
class Layers:
    """This is the bi-layer model of one exemplar."""

    structure: Material
    masks: Image
    """They have a channel for each kind, which says how much of its noise a pixel takes."""
    noises: list[Noise]
    usable: Mask
    side: int
    """Squares of this side fit in the usable pixels."""
    ranges: Table
    """They are `(2, channels)`, with the sample's least and greatest values."""
    direction: Vector
    """It is the doubled angle of the sample's gradients, as an (x, y) vector that is 1 long for perfect stripes."""

    def to_model(self) -> Model:
        """Return the model that saves these layers."""
        arrays = {name: getattr(self, name) for name in ("masks", "usable", "side", "ranges", "direction")}
        arrays |= {name: [getattr(noise, name) for noise in self.noises] for name in ("textons", "tables", "axes")}
        return Model("layers", _VERSION, self.structure, arrays)

    @classmethod
    def from_model(cls, model: Model) -> "Layers":
        """Return the layers that a saved model holds. Raise `TexloomError` if any of its arrays is damaged."""
        model.require_version(_VERSION)
        masks = model.array("masks", *model.shape, range(1, MOST_KINDS + 1), low=0, high=1e6)
        kinds, channels = masks.shape[2], channel_count(model)
        tables = model.array("tables", kinds, range(1, MOST_COMPONENTS + 1), range(2, 2**16), low=-1e9, high=1e9)
        textons = model.array("textons", kinds, *[tables.shape[1]] * 2, SIDE, SIDE, low=-1.01, high=1.01)
        axes = model.array("axes", kinds, channels, tables.shape[1], low=-_LARGEST, high=_LARGEST)
        usable = model.array("usable", *model.shape) > 0
        if not usable.any() or max(np.abs(values).max() for values in model.values()) > _LARGEST:
            raise model.damaged("structure")
        return cls(
            model,
            masks,
            [Noise(*parts) for parts in zip(textons, tables, axes, strict=True)],
            usable,
            int(model.array("side", low=8, high=min(model.shape))),
            model.array("ranges", 2, channels),
            model.array("direction", 2, low=-1, high=1),
        )


def joined(material: Material) -> Image:
    """Return all maps as the channels of one array."""
    return np.concatenate(list(material.values()), axis=2)
