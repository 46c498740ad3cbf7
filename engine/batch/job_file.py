"""From a job file to its jobs, with every key and value checked."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import TexloomError, suggestion
from ..core.material import Material
from ..core.option_types import Choice
from ..core.options import Options
from ..core.tool import Tool
from ..files.reading import NORMALS
from ..files.writing import check_destination
from ..tools import MAP_TOOLS
from ..tools.grow.options import GrowOptions
from .job import Job
from .paths import existing, matches, spelled
from .toml_text import read_toml

FORMAT_VERSION = 1
_JOB_KEYS = ("tool", "inputs", "each", "output", "normals")
_TOOL = Choice({name: tool.summary for name, tool in MAP_TOOLS.items()})
_MOST_MISTAKES = 10  # More saves a round of fixing, and scrolls the first ones off the screen.

Table = dict[str, Any]


def read_jobs(path: Path) -> list[Job]:
    """Return the file's jobs, or raise one error that lists the first mistake of each."""
    defaults, tables = _tables(read_toml(path), path)
    jobs: list[Job] = []
    mistakes = []
    for number, table in enumerate(tables, 1):
        try:
            jobs += _jobs(number, table, defaults, path.absolute().parent)
        except TexloomError as error:
            output = table.get("output", defaults.get("output"))
            named = f" ({output})" if isinstance(output, str) and output.isprintable() else ""
            mistakes.append(f"In job {number}{named} of '{path}': {error}")
    if more := mistakes[_MOST_MISTAKES:]:
        mistakes[_MOST_MISTAKES:] = [f"{len(more)} more jobs have mistakes."]
    if mistakes:
        raise TexloomError("\n".join(mistakes))
    return jobs


def _tables(document: Table, path: Path) -> tuple[Table, list[Table]]:
    """Return a document's defaults and its table for each job, after checking its version and its shape."""
    version, defaults, tables = document.get("version"), document.get("defaults", {}), document.get("job")
    if type(version) is int and version > FORMAT_VERSION:
        raise TexloomError(f"'{path}' has version {version}, from a newer Texloom. Update Texloom.")
    _refuse_unknown(document, ("version", "defaults", "job"), f"The top of '{path}'")
    if type(version) is not int or version < 1:
        raise TexloomError(f"'{path}' has no valid 'version'. Make its first line: version = {FORMAT_VERSION}")
    if not (tables and isinstance(tables, list) and all(isinstance(table, dict) for table in tables)):
        raise TexloomError(f"'{path}' has no list of jobs. Start each job with the line [[job]], in double brackets.")
    if not isinstance(defaults, dict):
        raise TexloomError(f"'defaults' in '{path}' is no table. Start it with the line [defaults].")
    options = sorted({name for tool in MAP_TOOLS.values() for name in tool.options.declarations()})
    _refuse_unknown(defaults, (*_JOB_KEYS, *options), f"[defaults] in '{path}'")
    return defaults, tables


def _refuse_unknown(table: Table, known: Iterable[str], owner: str) -> None:
    """Raise an error that names the `owner`, if the table has a key that is not `known`."""
    for key in table:
        if key not in known:
            raise TexloomError(f"{owner} has no key {key!r}. {suggestion(key, known)}")


def _jobs(number: int, own: Table, defaults: Table, folder: Path) -> Iterator[Job]:
    """Yield the jobs of one table: one for each match of its pattern, and for each UDIM tile."""
    if "tool" not in own and "tool" not in defaults:
        typed = "".join(f" in place of {key!r}" for key in own if "'tool'?" in suggestion(key, _JOB_KEYS))
        raise TexloomError(f"It names no 'tool'. Add that key{typed}, with {_TOOL.describe()}.")
    tool = MAP_TOOLS[_TOOL.parse("tool", (defaults | own)["tool"])]
    known = (*_JOB_KEYS, *tool.options.declarations())
    _refuse_unknown(own, known, tool.name.title())
    # A default serves the tools that have it, so that one size can stand above jobs that grow and jobs that mend.
    table = {key: value for key, value in defaults.items() if key in known} | own
    if "output" not in table:
        raise TexloomError("It has no 'output'. Add the image or folder to write, as in output = \"out/rock\".")
    fillings: list[dict[str, str]] = [{}]
    if "each" in table:
        fillings = [{"path": path, "name": name} for path, name in matches(table["each"], folder).items()]
        table.setdefault("inputs", ["{path}"])
    for filling in fillings:
        yield from _checked(number, tool, {key: _filled(key, value, filling) for key, value in table.items()}, folder)


def _filled(key: str, value: Any, filling: Mapping[str, str]) -> Any:
    """Return a value with each placeholder, such as {name}, replaced from `filling`."""

    def fill(found: re.Match[str]) -> str:
        if found[1] in filling:
            return filling[found[1]]
        cure = suggestion(found[1], filling) if filling else 'Add a pattern, as in each = "scans/*".'
        raise TexloomError(f"'{key}' has {found[0]}, which stands for nothing. {cure}")

    items = value if isinstance(value, list) else [value]
    if any(isinstance(item, dict | list) for item in items):
        raise TexloomError(f"'{key}' cannot be a table or a list of lists. Give a value, or a plain list.")
    filled = [re.sub(r"\{(\w+)\}", fill, item) if isinstance(item, str) else item for item in items]
    return filled if isinstance(value, list) else filled[0]


def _checked(number: int, tool: Tool, table: Table, folder: Path) -> list[Job]:
    """Return the job of a filled table, or one for each UDIM tile, after checking its options and paths."""
    given, options, pictures = _options(tool, table, folder)
    sources = _sources(tool, table.get("inputs", []), folder)
    output = spelled("output", table["output"])
    try:
        check_destination(folder / output)
    except TexloomError as error:
        raise TexloomError(f"'output' is unusable. {error}") from None
    normals = NORMALS.parse("normals", table.get("normals", "auto"))
    size = getattr(options, "size", None)
    job = Job(number, folder, tool.name, sources, given, pictures, normals, output, options.tags, size)
    if not isinstance(options, GrowOptions):
        return [job]
    options.chosen_method()  # It refuses options that belong to different methods.
    return _tiles(job, options) if options.udim else [job]


def _options(tool: Tool, table: Table, folder: Path) -> tuple[Table, Options, list[str]]:
    """Return the options as the job takes them, the same once checked, and the paths among them."""
    given, opened, pictures = {}, {}, []
    for key, declared in tool.options.declarations().items():
        if key not in table:
            continue

        def spell(reference: Any, data: bool, key: str = key) -> Any:
            return existing(key, reference, folder)

        def stand_in(path: str, data: bool) -> Material:
            pictures.append(path)
            return Material(np.zeros((1, 1), np.uint8))  # Reading it is the job's work.

        try:
            given[key] = declared.type.opened(table[key], spell)
        except TexloomError as error:
            raise TexloomError(str(error) if f"'{key}'" in str(error) else f"For '{key}', {error}") from None
        opened[key] = declared.type.opened(given[key], stand_in)
    return given, tool.options(**opened), pictures


def _sources(tool: Tool, inputs: Any, folder: Path) -> dict[str, list[str]]:
    """Return the paths by input, as on the command line: one each, and the rest for the one that takes several."""
    paths = [existing("inputs", path, folder) for path in (inputs if isinstance(inputs, list) else [inputs])]
    if len(paths) < len(tool.paths) or (len(paths) > len(tool.paths) and not tool.paths[-1].several):
        needs = ", ".join(f"{each.label} (one or more)" if each.several else each.label for each in tool.paths).lower()
        raise TexloomError(f"'inputs' has {len(paths)} paths. For {tool.name}, list: {needs}.")
    return {wanted.name: paths[n : None if wanted.several else n + 1] for n, wanted in enumerate(tool.paths)}


def _tiles(job: Job, options: GrowOptions) -> list[Job]:
    """Return a job for each UDIM tile. None needs another, so workers share them, and a rerun resumes among them."""
    windows = product(options.seeds, options.udim_offsets.values())
    return [
        replace(
            job,
            options=job.options | {"seed": seed, "count": 1, "offset": list(offset), "udim": []},
            tags=[tag],
            is_tile=True,
        )
        for tag, (seed, offset) in zip(job.tags, windows, strict=True)
    ]
