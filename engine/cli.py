"""The `texloom` command. Each tool's flags and help are built from its declaration."""

import io
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click

from . import __version__
from .core.errors import TexloomError, TexloomWarning
from .core.material import Material
from .core.model import MODEL_SUFFIX, Model
from .core.option_types import (
    Bearing,
    Choice,
    Factor,
    Length,
    Number,
    OptionType,
    Picture,
    Several,
    Size,
    Switch,
    Whole,
    as_number,
)
from .core.options import Declaration
from .core.progress import SILENT, Progress
from .core.tool import Tool
from .files.reading import NORMALS, open_input, open_picture, read
from .files.writing import check_destination, write_model, write_result
from .on_files import FileRun
from .tools import GROW, MAP_TOOLS
from .tools.grow.inspection import INSPECT_OPTIONS, inspect_options
from .worker.compilers import further_compilers

_MESH_HELP = "The mesh is an OBJ file with UVs, in metres. Each sample"
_INPUT_HELP = "is an image, a folder of PBR maps, or a vendor's zip."
_OUTPUT_HELP = "An image file, or a folder for NAME_color.png, NAME_normal.png and so on."


class ToolCommand(click.Command):
    """The subcommand of one tool, with its arguments, flags and help."""

    def __init__(self, tool: Tool) -> None:
        self.tool = tool
        inputs = [
            click.Argument(
                [wanted.name],
                nargs=-1 if wanted.several else 1,
                required=True,
                metavar=wanted.label.upper().replace(" ", "_") + ("..." if wanted.several else ""),
            )
            for wanted in tool.paths
        ]
        flags = [_flag(name, declared) for name, declared in tool.options.declarations().items()]
        examples = (f"\b\n{why}:\n  texloom {tool.name} {line}" for why, line in tool.examples.items())
        super().__init__(
            tool.name,
            callback=partial(_run, tool),
            params=[
                *inputs,
                click.Option(["-o", "--output"], required=True, metavar="OUT", help=_OUTPUT_HELP),
                *flags,
                _normals_flag(),
                click.Option(["-q", "--quiet"], is_flag=True, help="Print only warnings and errors."),
            ],
            help=f"{tool.summary}.\n\n{_MESH_HELP if tool.on_mesh else 'Each input'} {_INPUT_HELP}",
            short_help=tool.summary,
            epilog="\n\n".join(["Examples:", *examples]),
        )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse as click does, but let numbers follow their flag as in `--weights 1 2 1`. Return what is left over."""
        lists = {
            _flag_name(name)
            for name, declared in self.tool.options.declarations().items()
            if isinstance(declared.type, Several) and isinstance(declared.type.each, Number | Whole)
        }
        spelled: list[str] = []
        for word in args:
            if len(spelled) > 1 and spelled[-2] in lists and as_number(word) is not None:
                spelled.append(spelled[-2])
            spelled.append(word)
        return super().parse_args(ctx, spelled)


def _flag_name(name: str) -> str:
    """Return an option's flag, such as `--patch-size`."""
    return "--" + name.replace("_", "-")


def _flag(name: str, declared: Declaration) -> click.Option:
    """Return the click option for a declaration. Its value is left for the declared type to parse."""
    option_type, flag = declared.type, _flag_name(name)
    text = f"{declared.help}.{declared.condition}"
    if isinstance(option_type, Choice):
        text += "".join(f" {choice}: {meaning}." for choice, meaning in option_type.choices.items())
    if shown := declared.shown_default:
        text += f" [default: {shown}]"
    if isinstance(option_type, Switch):
        return click.Option([f"{flag}/--no-{flag[2:]}", name], default=declared.default, help=text)
    return click.Option(
        [flag, name], multiple=isinstance(option_type, Several), metavar=_metavar(option_type), help=text
    )


def _metavar(option_type: OptionType) -> str:
    """Return what stands for a value of this type in the help."""
    match option_type:
        case Several(each):
            return _metavar(each)
        case Length():
            return "METRES"
        case Number(low, high):
            return f"{low:g}..{high:g}"
        case Whole():
            return "N"
        case Size():
            return "W[xH]"
        case Picture():
            return "IMAGE"
        case Choice(choices):
            return "|".join(choices)
        case Bearing(patterns):
            return "|".join([*patterns, "DEGREES"])
        case Factor(patterns):
            return "|".join(["0..1", *patterns, "IMAGE"])
    raise TypeError(f"The command line has no form for {option_type}.")


def _normals_flag() -> click.Option:
    """Return the click option `--normals`."""
    text = "Which way green points in the inputs' normal maps. By default, their names or data tell."
    return click.Option(["--normals"], default="auto", metavar=_metavar(NORMALS), help=text)


def _run(tool: Tool, output: str, normals: str, quiet: bool, **given: Any) -> None:
    """Run a tool on the command's arguments, and print its notes and the files that it writes."""

    def tell(index: int, result: Material, files: list[Path]) -> None:
        read_notes = [
            f"Read {note}"
            for material in run.materials
            if len(material.files) > 1 or "normal" in material
            for note in material.notes
        ]
        notes = [*read_notes, *result.notes] if index == 0 else []
        for line in () if quiet else [*notes, *(f"Wrote {file}" for file in files)]:
            _print_above_bar(line)

    sources = {
        wanted.name: given.pop(wanted.name) if wanted.several else [given.pop(wanted.name)] for wanted in tool.paths
    }
    run = FileRun(tool, sources, {name: value for name, value in given.items() if value != ()}, output, normals)
    with _progress_bar(hidden=quiet) as progress, further_compilers() if tool is GROW else nullcontext():
        run.write(progress, tell)


@contextmanager
def _progress_bar(hidden: bool) -> Iterator[Progress]:
    """Yield a progress that draws a bar on a terminal, and is silent elsewhere."""
    if hidden or not sys.stderr.isatty():
        yield SILENT
        return
    from tqdm import tqdm

    with tqdm(total=100, leave=False, bar_format="{desc:<24} {bar} {percentage:3.0f}% {elapsed}") as bar:

        def show(done: float, step: str) -> None:
            if step != bar.desc:
                bar.set_description_str(step)
            bar.update(100 * done - bar.n)

        yield Progress(show)


def _print_above_bar(line: str, err: bool = False) -> None:
    click.echo(("\r\x1b[K" if sys.stderr.isatty() else ""), nl=False, err=True)
    click.echo(line, err=err)


@click.group(commands=[ToolCommand(tool) for tool in MAP_TOOLS.values()], context_settings={"max_content_width": 110})
@click.version_option(__version__)
def texloom() -> None:
    """Make new textures and PBR materials from examples. Start with: texloom grow --help"""


@texloom.command(params=[_normals_flag()])
@click.argument("source")
def maps(source: str, normals: str) -> None:
    """Show which file is taken for which role."""
    material = read(source, normals=normals)
    click.echo(f"{material.name}, {material.size[0]}x{material.size[1]} px")
    for note in material.notes:
        click.echo(f"  {note}")


@texloom.command(params=[*(_flag(name, declared) for name, declared in INSPECT_OPTIONS.items()), _normals_flag()])
@click.argument("samples", nargs=-1, required=True, metavar="SAMPLE...")
@click.option("-o", "--output", required=True, metavar="FOLDER", help="The folder for the pictures and the model.")
def inspect(samples: Sequence[str], output: str, normals: str, **given: Any) -> None:
    """Show how Grow splits a sample, and save its model.

    Writes labels.png and other pictures of the analysis. The methods layers and composite also write model.texloom,
    which `texloom grow` takes as a sample.
    """
    from .tools.grow import pipeline

    options = inspect_options({name: value for name, value in given.items() if value != ()}, open_picture)
    materials = open_input(GROW.inputs[0], samples, normals)
    masks = *options.ignore, *options.labels, *options.elements
    read_files = [file for material in (*materials, *masks) for file in material.files.values()]
    check_destination(Path(output, "labels.png"), read_files)
    with _progress_bar(hidden=False) as progress:
        found = pipeline.inspect(materials, options, progress)
    for note in found.get("model", found["labels"]).notes:
        click.echo(note)
    for name, part in found.items():
        if isinstance(part, Model):
            written = write_model(part, Path(output, name + MODEL_SUFFIX))
        else:
            suffix = ".exr" if 32 in part.depths.values() else ".png"
            written = write_result(part, Path(output, name + suffix), protected=read_files)
        click.echo("\n".join(f"Wrote {file}" for file in written))


@texloom.command()
@click.argument("jobs", type=click.Path(path_type=Path), metavar="JOBS.toml")
@click.option("--workers", type=click.IntRange(1), metavar="N", help="The most jobs at once. [default: one a core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which must be on a trusted network.")
@click.option("--check", is_flag=True, help="Check the file and list the jobs to do, but run none.")
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
def batch(jobs: Path, workers: int | None, scheduler: str | None, check: bool, quiet: bool) -> None:
    """Run every job in a file, skipping those that are finished and unchanged.

    Writes a contact sheet, JOBS.results.html. Exits with 1 if a job failed. This file grows a whole library:

    \b
      version = 1
      [[job]]
      tool = "grow"
      each = "scans/*"        # relative to this file
      output = "out/{name}"
      size = 4096             # any option of the tool
    """
    from .batch.command import run_batch

    if workers and scheduler:
        raise TexloomError("--workers counts local processes, and a cluster has its own. Leave one of the two out.")
    sys.exit(0 if run_batch(jobs, workers, scheduler, check, quiet) else 1)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command and exit. A user's mistake is printed as one message, and gives the status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected on Windows, it lacks most of the world's letters.
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", TexloomWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # Those are between our libraries.
        warnings.showwarning = lambda message, *_, **__: _print_above_bar(f"Warning: {message}", err=True)
        try:
            texloom.main(arguments, prog_name="texloom")
        except (TexloomError, MemoryError) as error:
            known = isinstance(error, TexloomError)
            click.echo(f"Error: {error if known else 'The memory ran out. Choose a smaller size.'}", err=True)
            sys.exit(2)
