"""Augment gives an image a texture's fine detail, which follows the image's forms."""

from ...core.tool import Input, PaintableMask, Pipeline, Tool
from .options import AugmentOptions


def _pipeline() -> Pipeline:
    """Return the pipeline. It is imported only now, because Blender reads this file and must not load numba."""
    from .pipeline import run

    return Pipeline(run)


AUGMENT = Tool(
    name="augment",
    summary="Put a texture's fine detail into an image, along its forms",
    inputs=(
        Input("image", "Image", "The photo, render or material that gets the detail"),
        Input(
            "texture",
            "Texture",
            "Where the detail comes from. With regions: one for all, or one each and perhaps one more for the rest",
            several=True,
        ),
    ),
    options=AugmentOptions,
    pipeline=_pipeline,
    examples={
        "Brush strokes that follow the forms of a photo": "photo.jpg strokes.png -o painted.png",
        "Film grain, used as it is": "render.exr grain.png -o film.exr --static --strength 0.05",
        "Fur in a mask, canvas on the rest": "dog.jpg fur.png canvas.png -o out.png --mask dog.png --strengths 0.2 0.1",
        "Bark on the object in a box": "photo.jpg bark.png -o out.png --box 120 80 640 700",
        "Strokes along edges, grain elsewhere": "face.jpg strokes.png -o out.png --isotropic grain.png",
        "Scratches in the colour, height and normals of a set": "metal/ scratches.png -o worn/",
    },
    presets={"Film Grain": {"strength": 0.04, "static": True}, "Bold Strokes": {"strength": 0.2, "scale": 1.5}},
    mixes_inputs=False,
    paintable_masks={
        "mask": PaintableMask("Where Augment puts its detail", "Paint where the detail goes.", is_soft=True)
    },
    copies_source=True,
)
