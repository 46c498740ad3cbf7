"""Cover: a sample grown straight onto a mesh, into its own atlas."""

from ...core.tool import Input, Pipeline, Tool
from .options import CoverOptions


def _pipeline() -> Pipeline:
    """Return the pipeline. It is imported only now, because Blender reads this file and must not load numba."""
    from .pipeline import run, sketch

    return Pipeline(run, sketch)


COVER = Tool(
    name="cover",
    summary="Grow a sample over a mesh at its true size, with no seam and no stretch",
    inputs=(Input("source", "Sample", "The image or material to grow over the surface", several=True),),
    options=CoverOptions,
    pipeline=_pipeline,
    examples={
        "Gravel on a rock, from a photo of 2 m of it": "rock.obj gravel/ -o rock/ --sample-size 2",
        "Bark along each branch, in a 4K atlas": "tree.obj bark/ -o tree/ --sample-size 0.6 --size 4096",
        "Level courses on a house whose Y is up": "house.obj bricks.png -o house.png --sample-size 1.5 --direction y",
        "Moss on the parts that face up": "rock.obj granite/ -o rock/ --sample-size 2 --second moss/",
    },
    on_mesh=True,
    sample_options=("second",),
    presets={"Any Way Up": {"direction": "none"}, "Upright, 4K": {"direction": "z", "size": 4096}},
    copies_source=True,
)
