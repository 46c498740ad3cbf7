"""Mend: a sample in, the same sample out, seamless, evenly lit and with its holes filled."""

from ...core.tool import Input, PaintableMask, Pipeline, Tool
from .options import MendOptions


def _pipeline() -> Pipeline:
    """Import and return the pipeline."""
    from .pipeline import run

    return Pipeline(run)


MEND = Tool(
    name="mend",
    summary="Make a photo tileable, remove things from it and even out its light",
    inputs=(Input("source", "Sample", "The image or material to mend"),),
    options=MendOptions,
    pipeline=_pipeline,
    examples={
        "Make a photo tile, with even light": "wall.jpg -o wall_tiling.png --flatten 1",
        "Take a sign off a scanned wall": "wall/ -o clean/ --hole sign_mask.png",
        "Fill a hole from a second photo, and tile": "lawn.png -o out.png --hole path.png --donor more.png --tile both",
    },
    presets={"Phone Photo": {"tile": "both", "flatten": 1}, "Remove an Object": {"margin": 24}},
    paintable_masks={"hole": PaintableMask("What Mend makes anew", "Paint over what should be removed.")},
    copies_source=True,
    repeats=True,
    keeps_scale=True,
)
