"""Blend: two materials and a factor in, one natural transition out."""

from ...core.tool import Input, Pipeline, Tool
from .options import BlendOptions


def _pipeline() -> Pipeline:
    from .pipeline import run

    return Pipeline(run)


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
)
