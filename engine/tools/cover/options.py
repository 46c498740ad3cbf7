"""Cover's options."""

from dataclasses import dataclass

from ...core.material import Material
from ...core.option_types import Choice, Factor, Length, Number, Picture, Several, Size, Switch
from ...core.options import option
from ..relief.options import WithReliefOptions

DIRECTIONS = {
    "auto": "Any way for gravel, along the form or your strokes for a grain, and level for courses",
    "none": "Any way",
    "x": "The sample's top points along X",
    "y": "The sample's top points along Y",
    "z": "The sample's top points along Z",
}
_LENGTH = Length(1e-4, 1e5)


@dataclass(frozen=True, kw_only=True)
class CoverOptions(WithReliefOptions):
    """Cover's options: the sample's size and direction on the mesh, the atlas, and any second material."""

    sample_size: float | None = option(
        _LENGTH, None, "The sample's width in metres. By default, six samples cover the mesh", label="Sample Width"
    )
    size: tuple[int, int] | None = option(
        Size(),
        None,
        "Width and height of the atlas in pixels. By default, what keeps the sample sharp",
        label="Image Size",
    )
    direction: str = option(Choice(DIRECTIONS), "auto", "Which way the sample lies on the surface")
    second: Material | None = option(  # noqa: RUF009 (it makes a field)
        Picture(data=False), None, "A second image or material to blend in, such as moss", label="Second Material"
    )
    factor: float | str | Material = option(  # noqa: RUF009
        Factor({"up": "On what faces up: along the direction's axis, or else Z"}),
        "up",
        "The share of the second material: a number, up, or a map by the mesh's UVs",
        label="Where It Goes",
    )
    second_size: float | None = option(
        _LENGTH,
        None,
        "The second material's width in metres. By default, the sample's",
        advanced=True,
        label="Its Width",
    )
    height: float = option(
        Number(0, 1),
        0.5,
        "How far the higher of the two materials wins. Needs two height maps",
        advanced=True,
        label="Higher Wins",
    )
    ignore: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "A mask whose white parts of the sample are never used. One for all samples, or one each",
        advanced=True,
        label="Leave Out",
    )
    tidy: bool = option(
        Switch(), True, "Even out the light, and leave out lone landmarks", advanced=True, label="Tidy the Sample"
    )
