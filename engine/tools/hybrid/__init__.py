"""Hybrid makes any number of new individuals from a few similar images."""

from ...core.tool import Input, Pipeline, Tool
from .options import HybridOptions


def _pipeline() -> Pipeline:
    """Return the pipeline. It is imported only now, because Blender reads this file and must not load numba."""
    from .pipeline import run

    return Pipeline(run)


HYBRID = Tool(
    name="hybrid",
    summary="Breed new individuals from a few similar images",
    inputs=(
        Input("source", "Image", "The parents: images, materials, or a folder of them", several=True, family=True),
    ),
    options=HybridOptions,
    pipeline=_pipeline,
    examples={
        "Sixteen new leaves from a folder of them": "leaves/ -o new_leaves/ --count 16",
        "One image with 64 symmetric butterflies": "butterflies/ -o atlas.png --count 64 --atlas --symmetric",
        "Mostly b, in the colours of c": "a.png b.png c.png -o d.png --weights 1 4 1 --palette 3",
    },
    presets={"Close Relatives": {"jitter": 0.15, "count": 9}, "Symmetric Creatures": {"symmetric": True, "count": 9}},
    packing_options=("atlas",),
)
