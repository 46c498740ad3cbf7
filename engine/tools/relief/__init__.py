"""Relief: a photo in, and a whole material out, with estimates of the maps that it lacks."""

from collections.abc import Sequence

from ...core.material import Material
from ...core.progress import Progress
from ...core.tool import Input, Pipeline, Tool
from .options import ReliefOptions, WithReliefOptions


def asked_for(samples: Sequence[Material], options: WithReliefOptions, progress: Progress) -> Sequence[Material]:
    """Return another tool's samples, with the maps that they lack if its options ask for relief."""
    if not options.relief:
        return samples
    from .pipeline import with_relief

    return [with_relief(sample, progress.part(0, 0)) for sample in samples]


def _pipeline() -> Pipeline:
    """Import and return the pipeline."""
    from .pipeline import run

    return Pipeline(run)


RELIEF = Tool(
    name="relief",
    summary="Estimate a photo's height, normals, roughness and occlusion, so that it catches the light",
    inputs=(Input("source", "Photo", "The image, or a material that lacks some of these maps"),),
    options=ReliefOptions,
    pipeline=_pipeline,
    examples={
        "A photo of a wall, as a set of maps": "wall.jpg -o wall/",
        "One that was taken with the sun at its top left": "cliff.jpg -o cliff/ --light 135 --depth 1.5",
        "The normals that go with a set's height map": "scan/ -o whole/",
    },
    varies=False,
    presets={"Subtle": {"depth": 0.4}, "Rugged": {"depth": 2, "roughness": 0.9}, "Glazed": {"roughness": 0.2}},
    estimates_maps=True,
    copies_source=True,
    repeats=True,
)
