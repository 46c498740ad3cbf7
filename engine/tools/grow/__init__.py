"""Grow: one or more samples in, any size out."""

import math
from collections.abc import Mapping
from typing import Any

from ...core.tool import Input, PaintableMask, Pipeline, Tool
from .options import GrowOptions


def _pipeline() -> Pipeline:
    """Import and return the pipeline."""
    from .pipeline import run, sketch, sketch_use

    return Pipeline(run, sketch, sketch_use)


def _has_udim_tiles(options: Mapping[str, Any]) -> bool:
    """Return whether a recipe's options ask for more than one UDIM tile."""
    return math.prod(map(int, options.get("udim") or ())) > 1


GROW = Tool(
    name="grow",
    summary="Grow a small sample into a large, seamless texture with no visible repeat",
    inputs=(Input("source", "Sample", "The image or material to grow", several=True, models=True),),
    options=GrowOptions,
    pipeline=_pipeline,
    examples={
        "A photo, as a 2K image that tiles": "gravel.jpg -o gravel_2k.png",
        "A folder of PBR maps, as a 4K set": "Rock058_1K-JPG/ -o rock_4k/ --size 4096",
        "A strip that tiles from left to right": "bark.png -o trim.png --size 4096x512 --tile x",
        "Two photos at once, leaving out what the mask shows in white": "a.jpg b.jpg -o ab.png --ignore mask.png",
        "Moss and rock where you painted them": "mossy.png -o map.png --method composite --layout painted.png",
        "Four quick variations of a fine grain": "sand.png -o sand/ --method histogram --count 4",
        "Six UDIM tiles that join, from a saved model": "rock/model.texloom -o cliff/ --udim 3 2",
    },
    presets={
        "Quick 1K": {"size": 1024},
        "Hero 4K": {"size": 4096},
        "Ground from Above": {"rotation": "any", "mirror": True},
        "Trim Strip": {"size": (4096, 512), "tile": "x"},
        "Fine Grain": {"method": "histogram"},
        "Nothing Repeats": {"method": "layers"},
    },
    paintable_masks={"ignore": PaintableMask("What Grow never uses", "Paint over what should be left out.")},
    sample_masks=("ignore", "elements"),
    copies_source=True,
    repeats=True,
    keeps_scale=True,
    lies_on_uvs=_has_udim_tiles,
    packing_options=("udim",),
)
