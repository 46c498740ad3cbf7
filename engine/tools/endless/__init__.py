"""Endless: a shader that never repeats. Only Blender can use it, so it is not one of `TOOLS`."""

from ...core.tool import Input, Pipeline, Tool
from .options import EndlessOptions


def _pipeline() -> Pipeline:
    from .pipeline import run

    return Pipeline(run)


ENDLESS = Tool(
    name="endless",
    summary="Build a material that never repeats at any scale, from stock shader nodes",
    inputs=(
        Input(
            "source", "Sample", "The image or material to start from. Ground suits it, and bricks do not", models=True
        ),
    ),
    options=EndlessOptions,
    pipeline=_pipeline,
    examples={},
)
