"""Endless makes a shader that never repeats."""

from ...core.tool import Input, Pipeline, Tool
from .options import EndlessOptions


def _pipeline() -> Pipeline:
    """Return the pipeline. It is imported only now, because Blender reads this file and must not load numba."""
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
    presets={
        "Cracks or Moss": {"method": "layers", "scale": 4},
        "Ground": {"rotation": 180, "scale": 4},
        "Bark or Wood": {"patch_size": 0.5, "sharpness": 8},
    },
    makes_shader=True,
    repeats=True,
    wiring_options=("mapping",),
)
