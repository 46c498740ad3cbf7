"""Grow's options: the choice of a method, and the options of them all."""

from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any

from ...core.errors import TexloomError
from ...core.model import Model
from ...core.options import Declaration, option
from ..relief.options import WithReliefOptions
from .method import Method
from .methods import AUTO, METHOD_NAMES, METHODS, MODELLED
from .methods.auto.options import AutoOptions
from .methods.composite.options import CompositeOptions
from .methods.elements.options import ElementsOptions
from .methods.layers.options import LayersOptions
from .methods.pixels.options import PixelsOptions


@dataclass(frozen=True, kw_only=True)
class GrowOptions(WithReliefOptions, ElementsOptions, CompositeOptions, LayersOptions, PixelsOptions, AutoOptions):
    """These are the options of Grow, with those of all its methods."""

    method: str = option(METHOD_NAMES, AUTO.name, "How new texture is made")

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        """Return the options by name, with the size and the method first. Each says which methods take it."""
        declared = super().declarations()
        return {name: replace(declared[name], only=_condition(name)) for name in ("size", "method", *declared)}

    def chosen_method(self, model: Model | None = None) -> Method[Any]:
        """Return the method to run. A model settles it, and so does an option that implies one."""
        if model and model.method not in MODELLED:
            raise TexloomError(f"The model '{model.name}' is of a method that this Texloom lacks. Update Texloom.")
        needs = {f"The model '{model.name}'": METHODS[model.method]} if model else {}
        given = {each.name for each in fields(self) if getattr(self, each.name) != each.default}
        needs |= {f"'{name}'": method for method in METHODS.values() for name in method.implied_by if name in given}
        chosen = METHODS[self.method]
        for what, needed in needs.items():
            if chosen not in (AUTO, needed):
                raise TexloomError(f"{what} needs the method {needed.name}, not {chosen.name}. Choose {needed.name}.")
            chosen = needed
        return chosen


@cache
def _condition(name: str) -> dict[str, tuple[str, ...]]:
    """Return an option's `only`: the methods that take it, or no condition if all or none do."""
    takers = tuple(method.name for method in METHODS.values() if name in method.options.declarations())
    return {"method": takers} if 0 < len(takers) < len(METHODS) else {}
