"""What Grow is given: samples, which become an exemplar, or a saved model."""

from collections.abc import Sequence

from ...analysis.exemplar import ExemplarAtlas, has_room, make_exemplar, stacked
from ...analysis.margins import find_margin, warn_of_margin
from ...core.arrays import Mask
from ...core.errors import TexloomError
from ...core.material import Material
from ...core.model import Model
from .method import MethodOptions


def only_model(samples: Sequence[Material]) -> Model | None:
    """Return the model that is to be grown, or None if these are samples. A model among others is refused."""
    if len(samples) > 1 and any(isinstance(sample, Model) for sample in samples):
        raise TexloomError("A model cannot be grown together with anything else. Give it alone.")
    return samples[0] if isinstance(samples[0], Model) else None


def exemplar_to_grow(samples: Sequence[Material], options: MethodOptions) -> ExemplarAtlas:
    """Return the exemplar of the samples, without what the `ignore` masks select or any transparent margin."""
    exemplar = make_exemplar(samples, options.ignore)
    margins = exemplar.derived(_margins, samples=samples)
    if all(margin is None for margin in margins):
        return exemplar
    masks = [exemplar.usable[box.place] for box in exemplar.boxes]
    masks = [mask if margin is None else mask & ~margin for mask, margin in zip(masks, margins, strict=True)]
    if not any(map(has_room, masks)):
        return exemplar
    for sample, margin in zip(samples, margins, strict=True):
        if margin is not None:
            warn_of_margin(sample)
    return exemplar.derived(_within, samples=samples, masks=masks)


def _margins(_: ExemplarAtlas, samples: Sequence[Material]) -> list[Mask | None]:
    """Return the transparent margin of each of an exemplar's samples, or None for one that has none."""
    return [find_margin(sample) for sample in samples]


def _within(_: ExemplarAtlas, samples: Sequence[Material], masks: Sequence[Mask]) -> ExemplarAtlas:
    """Return an exemplar's samples stacked anew, usable only within their masks."""
    return stacked(samples, masks)


def exemplar_to_inspect(samples: Sequence[Material], options: MethodOptions) -> ExemplarAtlas:
    """Return the same exemplar as `exemplar_to_grow`, but refuse a model."""
    if not samples or only_model(samples):
        raise TexloomError("Inspect needs a sample, and makes the model itself. Give it an image or a material.")
    return exemplar_to_grow(samples, options)
