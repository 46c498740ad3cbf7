"""The declaration of a tool. Every front door builds its own face of the tool from it, and reads its traits there."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, TypeAlias

from .errors import TexloomError
from .material import Material
from .mesh import FIRST_TILE, Mesh
from .model import Model
from .options import Options
from .progress import Progress

Inputs: TypeAlias = Mapping[str, Sequence[Material]]
"""The materials for each of a tool's inputs, by its name."""


@dataclass(frozen=True)
class Input:
    """One positional input of a tool."""

    name: str
    """The operator's property in Blender. It says `source` where the tool has one input."""
    label: str
    help: str
    several: bool = False
    family: bool = False
    """A folder here may hold many materials, and stands for all of them."""
    models: bool = False
    """A saved model may stand in for the sample."""


MESH = Input("mesh", "Mesh", "An OBJ file with UVs, in metres")


@dataclass(frozen=True)
class PaintableMask:
    """How Blender offers a brush for an option that holds a mask."""

    help: str
    hint: str
    """Tells the artist what to paint."""
    is_soft: bool = False
    """Its shades of grey count."""


class SketchUse(Enum):
    """What a preview can use a pipeline's sketch for."""

    NOTHING = auto()
    SMALL_TRIAL = auto()
    """Even the sketch is slow, so only a result of a smaller size is sketched."""
    WHOLE_RESULT = auto()


@dataclass(frozen=True)
class Pipeline:
    """A tool's code.

    `run` and `sketch` yield the results. They take the mesh if there is one, then an argument for each input (a list
    where there may be several), then the options and the progress.
    """

    run: Callable[..., Iterator[Material]]
    sketch: Callable[..., Iterator[Material]] | None = None
    """Makes the same draws as `run`, faster and in less detail."""
    sketch_use: Callable[..., SketchUse] | None = None
    """Takes the inputs' arguments and the options. Without it, any sketch serves for the whole result."""


@dataclass(frozen=True)
class Tool:
    """All that generic code knows of a tool. It decides by these traits, and never by the name."""

    name: str
    summary: str
    inputs: tuple[Input, ...]
    options: type[Options]
    pipeline: Callable[[], Pipeline]
    """Imports the tool's code, which is too heavy for Blender's own process."""
    examples: Mapping[str, str]
    """Command lines for `--help`, without the command's name, each under what it is for."""
    presets: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """Options for common cases, by their labels in Blender's menu."""

    # What it takes
    on_mesh: bool = False
    """It takes a mesh too, and its result is an atlas for that."""
    mixes_inputs: bool = True
    """The maps of all inputs are mixed, so a shader's constant must stand in for a map that only another has."""
    sample_options: tuple[str, ...] = ()
    """The options that hold a further material, whose maps are mixed with those of the inputs."""
    paintable_masks: Mapping[str, PaintableMask] = field(default_factory=dict)
    """By the name of the option."""
    sample_masks: tuple[str, ...] = ()
    """The options whose masks mark the sample alone, so that they cannot be painted on a model."""

    # What it makes
    varies: bool = True
    """Another seed gives another result."""
    makes_shader: bool = False
    """Its result is a node tree, which only Blender can build. Its pipeline makes just a preview of that."""
    estimates_maps: bool = False
    """Its whole job is to add the maps that a photo lacks."""
    copies_source: bool = False
    """The result of one Blender material is a copy of it, with new images in the same nodes."""
    repeats: bool = False
    """Its result repeats over a surface, so its size and rotation there can be changed."""
    keeps_scale: bool = False
    """A pixel of its result is as large on a surface as one of its source."""
    lies_on_uvs: Callable[[Mapping[str, Any]], bool] = lambda options: False
    """Returns whether a recipe's options give each part of the result its own place in the UV map."""
    packing_options: tuple[str, ...] = ()
    """The options that join several results in one image, or split one into several. A preview leaves them out."""
    wiring_options: tuple[str, ...] = ()
    """Further options that a result's nodes are built for, and that cannot change when it is made again."""

    @property
    def paths(self) -> tuple[Input, ...]:
        """Return what a command or a job names, in order: the mesh if there is one, and then the inputs."""
        return (MESH, *self.inputs) if self.on_mesh else self.inputs

    @property
    def has_size(self) -> bool:
        """Return whether the size of its result can be chosen."""
        return "size" in self.options.declarations()

    @property
    def estimating_switch(self) -> str:
        """Return the name of the option that has it estimate missing maps first, or "" if it has none."""
        return next((name for name, declared in self.options.declarations().items() if declared.estimates_maps), "")

    def run(
        self, inputs: Inputs, options: Options, progress: Progress, sketch: bool = False, mesh: Mesh | None = None
    ) -> Iterator[Material]:
        """Yield one result for each of the `tags_of`, made as it is asked for."""
        arguments = self._arguments(inputs)
        pipeline = self.pipeline()
        work = pipeline.sketch if sketch and pipeline.sketch else pipeline.run
        yield from work(*([mesh] if mesh else []), *arguments, options, progress)
        progress.report(1.0)

    def sketch_use(self, inputs: Inputs, options: Options) -> SketchUse:
        """Return what a preview of this run can use the sketch for."""
        pipeline = self.pipeline()
        if pipeline.sketch_use:
            return pipeline.sketch_use(*self._arguments(inputs), options)
        return SketchUse.WHOLE_RESULT if pipeline.sketch else SketchUse.NOTHING

    def _arguments(self, inputs: Inputs) -> list[Material | list[Material]]:
        """Return the pipeline's argument for each input."""
        return [self._argument(wanted, inputs.get(wanted.name, ())) for wanted in self.inputs]

    def _argument(self, wanted: Input, given: Sequence[Material]) -> Material | list[Material]:
        """Return the one material, or a list where there may be several, after checking their number and kind."""
        if not given:
            raise TexloomError(f"{self.name.title()} got no {wanted.label.lower()}. Give it an image or a material.")
        if not wanted.models and any(isinstance(material, Model) for material in given):
            raise TexloomError(f"{self.name.title()} cannot use a model. Grow the model first, and give it the result.")
        if wanted.several:
            return list(given)
        if len(given) > 1:
            raise TexloomError(f"{self.name.title()} takes one {wanted.label.lower()}, not {len(given)}. Give it one.")
        return given[0]


def tags_of(options: Options, mesh: Mesh | None) -> list[str]:
    """Return what follows the name in each result's files: its number among several, and its UDIM tile's."""
    tiles = mesh.tiles if mesh else [FIRST_TILE]
    return options.tags if tiles == [FIRST_TILE] else [f"{tag}_{tile}" for tag in options.tags for tile in tiles]
