"""Blend makes one natural transition from two materials and a factor."""

from collections.abc import Mapping
from typing import Any

from ...core.option_types import as_number
from ...core.tool import Input, PaintableMask, Pipeline, Tool
from .options import BlendOptions


def _pipeline() -> Pipeline:
    """Return the pipeline. It is imported only now, because Blender reads this file and must not load numba."""
    from .pipeline import run

    return Pipeline(run)


def _has_placed_factor(options: Mapping[str, Any]) -> bool:
    """Return whether a recipe's factor says where each material goes, as a ramp or a map does."""
    factor = options.get("factor", "noise")
    return factor != "noise" and as_number(factor) is None


BLEND = Tool(
    name="blend",
    summary="Blend two materials into one natural transition, with no ghosting",
    inputs=(
        Input("a", "Material A", "The image or material that shows where the factor is 0, or black"),
        Input("b", "Material B", "The image or material that shows where the factor is 1, or white"),
    ),
    options=BlendOptions,
    pipeline=_pipeline,
    examples={
        "Patches of moss on rock, as a 4K set that tiles": "rock/ moss/ -o mossy/ --size 4096",
        "Sand that turns into gravel from left to right": "sand.png gravel.png -o shore.png --factor horizontal",
        "Rust where a painted map is white": "paint/ rust/ -o worn/ --factor wear.png",
        "A third of the lawn bare, in islands 80 px wide": "grass.png soil.png -o lawn.png --factor 0.33 --islands 80",
        "Sand in the joints between stones": "cobbles/ sand/ -o street/ --factor 0.3 --height 1",
    },
    presets={
        "Moss on Rock": {"factor": "noise", "size": 2048},
        "Sand in the Joints": {"factor": 0.3, "height": 1, "size": 2048},
        "Shoreline": {"factor": "horizontal", "size": 2048},
        "As in the Paper": {"factor": "horizontal", "separation": 0, "islands": 0, "height": 0, "method": "histogram"},
    },
    paintable_masks={
        "factor": PaintableMask("Where Blend shows material B", "Paint where Material B goes.", is_soft=True)
    },
    repeats=True,
    keeps_scale=True,
    lies_on_uvs=_has_placed_factor,
)
