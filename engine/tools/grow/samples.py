"""Telling the samples that Grow is given from a saved model."""

from collections.abc import Sequence

from ...core.errors import TexloomError
from ...core.material import Material
from ...core.model import Model
from ...synthesis.sheet import Sheet, make_sheet
from .method import MethodOptions


def only_model(samples: Sequence[Material]) -> Model | None:
    if len(samples) > 1 and any(isinstance(sample, Model) for sample in samples):
        raise TexloomError("A model cannot be grown together with anything else. Give it alone.")
    return samples[0] if isinstance(samples[0], Model) else None


def sheet_to_inspect(samples: Sequence[Material], options: MethodOptions) -> Sheet:
    if not samples or only_model(samples):
        raise TexloomError("Inspect needs a sample, and makes the model itself. Give it an image or a material.")
    return make_sheet(samples, options.ignore)
