"""The kinds that Grow's method Composite found in the sample, each with a slider for its share."""

import json
from collections.abc import Sequence
from typing import Annotated, cast

from bpy.types import PropertyGroup, Scene

from ...engine.core.option_types import as_number
from ...engine.core.recipe import Recipe
from ..stubs import CollectionProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty
from .declaring import Definition, PropertyList, with_properties
from .options import words
from .settings import settings_in


def _shares(scene: Scene) -> list[float]:
    """What is typed in the Shares field if it fits the kinds, and otherwise the sample's own."""
    kinds = kinds_in(scene).kinds
    typed = [max(as_number(word) or 0.0, 0.0) for word in words(settings_in(scene).grow.shares)]
    shares = typed if len(typed) == len(kinds) and any(typed) else [kind.in_sample for kind in kinds]
    return [share / sum(shares) for share in shares]


def _get_share(kind: "TexloomKind") -> float:
    return _shares(cast(Scene, kind.id_data))[kind.index]


def _set_share(kind: "TexloomKind", value: float) -> None:
    """The other kinds make room. They keep their proportions, or take the sample's if they have no share left."""
    scene = cast(Scene, kind.id_data)
    for others in (_shares(scene), [each.in_sample for each in kinds_in(scene).kinds]):
        del others[kind.index]
        if any(others):
            shares = [(1 - value) * share / sum(others) for share in others]
            shares.insert(kind.index, value)
            settings_in(scene).grow.shares = " ".join(f"{share:.4f}" for share in shares)
            return


def _swatch(description: str) -> Definition:
    return FloatVectorProperty(description=description, subtype="COLOR_GAMMA", min=0, max=1)


@with_properties()
class TexloomKind(PropertyGroup):
    index: Annotated[int, IntProperty(description="The kind's place in the list")]
    colour: Annotated[Sequence[float], _swatch("The kind's colour in a layout")]
    look: Annotated[Sequence[float], _swatch("The kind's mean colour in the sample")]
    in_sample: Annotated[float, FloatProperty(description="The kind's share of the sample")]
    share: Annotated[
        float,
        FloatProperty(
            name="Share",
            description="How much of this texture a new layout has",
            min=0,
            max=1,
            get=_get_share,
            set=_set_share,
        ),
    ]


@with_properties()
class TexloomKinds(PropertyGroup):
    kinds: Annotated[
        PropertyList[TexloomKind], CollectionProperty(type=TexloomKind, description="The kinds that were last found")
    ]
    origin: Annotated[str, StringProperty(description="The sample and the settings that they were found with")]


def kinds_in(scene: Scene) -> TexloomKinds:
    return scene.texloom_kinds  # type: ignore[attr-defined]


def origin_of_kinds(recipe: Recipe) -> str:
    """All of a recipe that the kinds depend on."""
    return json.dumps([recipe.inputs, *(recipe.options.get(name) for name in ("kinds", "labels", "ignore"))])
