"""Running a tool from files to files: the step that a single command and a job of a batch share."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from .core.material import Material
from .core.progress import Progress
from .core.tool import MESH, Tool, tags_of
from .files.meshes import open_mesh
from .files.reading import open_input, open_picture
from .files.writing import check_destination, check_results, output_path, write_result


class FileRun:
    """A tool with its inputs read and its output checked. Relative paths start at `folder`."""

    def __init__(
        self,
        tool: Tool,
        sources: Mapping[str, Sequence[str]],
        given: Mapping[str, Any],
        output: str,
        normals: str,
        folder: Path | None = None,
    ) -> None:
        def placed(path: str) -> str | Path:
            """Return a path as seen from `folder`."""
            return path if folder is None else folder / path

        def open_noted(source: str, data: bool) -> Material:
            """Return an option's picture, and note its files so that none is overwritten."""
            picture = open_picture(placed(source), data)
            self._read.extend(picture.files.values())
            return picture

        self._tool, self._output = tool, output_path(placed(output))
        self._read: list[Path] = []
        self._options = tool.options.gather(given, open_noted)
        self._mesh = open_mesh(placed(sources[MESH.name][0])) if tool.on_mesh else None
        self._inputs = {
            wanted.name: open_input(wanted, [placed(path) for path in sources[wanted.name]], normals)
            for wanted in tool.inputs
        }
        self.materials = [material for group in self._inputs.values() for material in group]
        self._read.extend(file for material in self.materials for file in material.files.values())
        check_destination(self._output, self._read)

    def write(
        self, progress: Progress, on_written: Callable[[int, Material, list[Path]], object], tags: Sequence[str] = ()
    ) -> None:
        """Make and write each result, and pass on its index, itself and its files. `tags` replaces the usual ones."""
        results = self._tool.run(self._inputs, self._options, progress, mesh=self._mesh)
        tags = tags or tags_of(self._options, self._mesh)
        for index, tag in enumerate(tags):
            result = next(results)
            if index == 0:
                check_results(result, self._output, tags, self._read)
            on_written(index, result, write_result(result, self._output, tag, self._read))
            del result  # Only one is in memory at a time.
