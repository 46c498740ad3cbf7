"""The declaration of a tool, from which every front door builds its own face of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from .errors import TexloomError
from .material import Material
from .mesh import FIRST_TILE, Mesh
from .model import Model
from .options import Options
from .progress import Progress


@dataclass(frozen=True)
class Input:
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
class Pipeline:
    """Each function takes one argument for each input (a list where there may be several), the options and progress.

    A mesh comes before them.
    """

    run: Callable[..., Iterator[Material]]
    sketch: Callable[..., Iterator[Material]] | None = None
    """The same draws as `run`, faster and in less detail."""


@dataclass(frozen=True)
class Tool:
    name: str
    summary: str
    inputs: tuple[Input, ...]
    options: type[Options]
    pipeline: Callable[[], Pipeline]
    """Imports the tool's code, which is too heavy for Blender's own process."""
    examples: Mapping[str, str]
    """Command lines for `--help`, without the command's name, each under what it is for."""
    on_mesh: bool = False
    varies: bool = True
    """Another seed gives another result."""
    sample_options: tuple[str, ...] = ()
    """The options that hold a further material, whose maps are mixed with those of the inputs."""

    @property
    def paths(self) -> tuple[Input, ...]:
        """What a command or a job names, in order."""
        return (MESH, *self.inputs) if self.on_mesh else self.inputs

    def run(
        self,
        inputs: Mapping[str, Sequence[Material]],
        options: Options,
        progress: Progress,
        sketch: bool = False,
        mesh: Mesh | None = None,
    ) -> Iterator[Material]:
        """One result for each of the `tags_of`, made as it is asked for."""
        arguments = [
            *([mesh] if mesh else []),
            *(self._argument(each, inputs.get(each.name, ())) for each in self.inputs),
        ]
        pipeline = self.pipeline()
        work = pipeline.sketch if sketch and pipeline.sketch else pipeline.run
        yield from work(*arguments, options, progress)
        progress.report(1.0)

    def _argument(self, wanted: Input, given: Sequence[Material]) -> Material | list[Material]:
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
    """What follows the name in each result's files."""
    tiles = mesh.tiles if mesh else [FIRST_TILE]
    return options.tags if tiles == [FIRST_TILE] else [f"{tag}_{tile}" for tag in options.tags for tile in tiles]
