"""The `Model`: what a method learnt from a sample, in a form that can be saved and grown from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Values
from .errors import TexloomError
from .material import Material

MODEL_SUFFIX = ".texloom"


class Model(Material):
    """Named arrays, and maps that have the sample's size, roles and depths. A method decides what both hold.

    It is a material so that it can go wherever a sample goes: through `read`, `write` and every front door.
    """

    def __init__(self, method: str, version: int, maps: Material, arrays: Mapping[str, Any]) -> None:
        super().__init__(maps, maps.depths, maps.name, notes=maps.notes, files=maps.files)
        self.method = method
        self.version = version
        """The version of the method's own choice of arrays. Raise it when older code could not use them."""
        self.arrays = {name: np.asarray(values, np.float32) for name, values in arrays.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.method, self.version, Material(self, self.depths, self.name), self.arrays)

    def array(self, name: str, *shape: int | range, low: float = -np.inf, high: float = np.inf) -> Values:
        """Return the array of this name, after checking its shape and values, since a model may come from anyone.

        Each entry of `shape` is an axis's length, or the range that it may lie in.
        """
        values = self.arrays.get(name)
        if values is None or values.ndim != len(shape):
            raise self.damaged(name)
        for length, allowed in zip(values.shape, shape, strict=True):
            if length not in (allowed if isinstance(allowed, range) else (allowed,)):
                raise self.damaged(name)
        if not ((values >= low) & (values <= high)).all():
            raise self.damaged(name)
        return values

    def require_version(self, newest: int) -> None:
        """Raise an error if the model is of a later version than `newest`."""
        if self.version > newest:
            raise TexloomError(f"The model '{self.name}' is from a newer Texloom. Update Texloom.")

    def damaged(self, part: str) -> TexloomError:
        """Return the error to raise for a `part` that fails its check."""
        return TexloomError(f"The model '{self.name}' is damaged in its {part}. Make it again with `texloom inspect`.")
