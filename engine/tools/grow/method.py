"""What a method of Grow declares, and the options that several methods share. This imports nothing heavy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ...core.material import Material
from ...core.model import Model
from ...core.option_types import Picture, PixelLength, Several, Size, Switch, Whole
from ...core.options import Options, option
from ...core.progress import Progress
from ...core.tool import SketchUse
from ...core.wrap import TILING, WRAPS, Wrap

if TYPE_CHECKING:
    from ...analysis.exemplar import ExemplarAtlas

MOST_KINDS = 8
"""There are this many label colours that anyone can tell apart."""


@dataclass(frozen=True, kw_only=True)
class MethodOptions(Options):
    """Every method takes these options."""

    size: tuple[int, int] = option(Size(), (2048, 2048), "Width and height of the result in pixels")
    tile: str = option(TILING, "both", "The directions in which the result tiles", label="Seamless")
    ignore: tuple[Material, ...] = option(
        Several(Picture()),
        (),
        "A mask whose white parts of the sample are never used. One for all samples, or one each",
        label="Leave Out",
    )
    patch_size: int | None = option(
        PixelLength(4),
        None,
        "Width of a patch in pixels. Larger keeps larger shapes, smaller gives more variety",
        advanced=True,
    )

    @property
    def shape(self) -> tuple[int, int]:
        """Return the result's height and width in pixels."""
        return self.size[1], self.size[0]

    @property
    def wrap(self) -> Wrap:
        """Return whether the result tiles vertically and horizontally."""
        return WRAPS[self.tile]


@dataclass(frozen=True, kw_only=True)
class MirrorOptions(MethodOptions):
    """This is a base of the options of each method that can mirror what it copies."""

    mirror: bool = option(Switch(), False, "Also use mirror images of patches", advanced=True)


@dataclass(frozen=True, kw_only=True)
class KindsOptions(MethodOptions):
    """This is a base of the options of each method that tells several textures apart in one sample."""

    kinds: int | None = option(
        Whole(1, MOST_KINDS),
        None,
        "How many different textures the sample has, such as 2 for moss on rock",
        label="Textures in It",
    )


OwnOptions = TypeVar("OwnOptions", bound=MethodOptions)
Analysis = TypeVar("Analysis")


@dataclass(frozen=True)
class Steps(Generic[OwnOptions, Analysis]):
    """These are the functions that run a method: one analysis, and then one synthesis for each seed."""

    analyse: Callable[["ExemplarAtlas", OwnOptions, Progress], Analysis]
    """It does all that does not depend on the seed. Costly steps go through `exemplar.derived`."""
    synthesize: Callable[[Analysis, OwnOptions, int, Progress], Material]
    sketch: Callable[[Analysis, OwnOptions, int, Progress], Material] | None = None
    """It returns the same result as `synthesize`, faster and in less detail."""


Inspect = Callable[["ExemplarAtlas", OwnOptions, Progress], dict[str, Material]]
"""It returns pictures of the analysis by the stems of their files, and the `Model` as "model" if the method has one."""
Restore = Callable[[Model], Any]
"""It returns what `analyse` did, after checking all that the model holds."""


@dataclass(frozen=True)
class Method(Generic[OwnOptions]):
    """This declares a method. Its code is heavy, so it comes from functions that import it only when called."""

    name: str
    help: str
    options: type[OwnOptions]
    steps: Callable[[], Steps[OwnOptions, Any]]
    inspect: Callable[[], Inspect[OwnOptions]] | None = None
    inspect_options: tuple[str, ...] = ()
    """These options shape its analysis."""
    restore: Callable[[], Restore] | None = None
    """Only a method whose model can be saved has this."""
    implied_by: tuple[str, ...] = ()
    """These options choose this method when they are given."""
    label: str = ""
    """Blender calls it this, where its name comes from a paper or from the code."""
    sketch_use: Callable[[OwnOptions, bool], SketchUse] | None = None
    """It takes the options and whether a model is grown. Without it, any sketch serves for the whole result."""
