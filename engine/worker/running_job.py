"""One job in the worker: its progress, its faults, and the results that it hands back."""

import shutil
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Generic

import numpy as np

from ..core.arrays import Image, Values
from ..core.errors import Cancelled, TexloomError, TexloomWarning
from ..core.material import Material, with_maps
from ..core.progress import Progress
from ..files.encoding import stored_depth, stored_pixels
from ..files.png import write_png
from ..files.vocabulary import Part
from ..imaging.compiled import before_compiling
from .compilers import further_compilers
from .faults import explain
from .handover import REQUEST_FILE, STATUS_FILE, MadeImage, ResultT, Status, WarmUp, read_message, write_message
from .image_layouts import MaterialOfImages

_REPORT_SECONDS = 0.05  # Shorter moves the bar and cancels sooner, and writes the status more often.


class RunningJob(Generic[ResultT]):
    """The worker's side of one job folder. `others_wait` returns whether another job is in the queue."""

    def __init__(self, folder: Path, others_wait: Callable[[], bool]) -> None:
        self.others_wait = others_wait
        self.progress = Progress(self._report)
        self._folder, self._file_numbers = folder, count()
        self._status: Status[ResultT] = Status()
        self._reported, self._writing = 0.0, threading.Lock()
        self.before_compiling: Callable[[], None] = self._note_compiling

    def run(self, perform: Callable[["RunningJob[ResultT]", object], None]) -> None:
        """Call `perform` with this job and its request, and tell Blender how that ended."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TexloomWarning)
            try:
                request = read_message(self._folder / REQUEST_FILE)
                with before_compiling(lambda: self.before_compiling()), further_compilers(isinstance(request, WarmUp)):
                    perform(self, request)
            except Exception as error:
                self._status.error = explain(error)
                if not (isinstance(error, TexloomError) or self._is_cancelled()):
                    traceback.print_exc()
                    self._status.is_logged = True
        self._status.warnings = list(dict.fromkeys(str(w.message) for w in caught if w.category is TexloomWarning))
        self._status.finished = True
        with suppress(OSError):
            write_message(self._status, self._folder / STATUS_FILE)
        if self._is_cancelled():
            shutil.rmtree(self._folder, ignore_errors=True)

    def publish(self, result: ResultT) -> None:
        """Hand back one result, which Blender may take in at once."""
        self._status.results.append(result)
        self._write_status()

    def save_maps(self, material: Material) -> dict[str, Path]:
        """Save a material, and return each role's file. Alpha goes in the colour's file, if there is one."""
        roles = [role for role in material if role != "alpha" or "color" not in material]
        return {role: self._save_map(material, role) for role in roles}

    def save_images(self, result: Material, source: Material | None = None, space: str = "") -> list[MadeImage]:
        """Save a result and return its images, in the form of the source's own if it keeps them.

        Any other colour map has the colour space `space`.
        """
        layouts = source.layouts if isinstance(source, MaterialOfImages) else ()
        made = [
            MadeImage(self._save(each.joined(result)), each.parts, each.file.space, each.file.alpha_mode, each.file.uid)
            for each in layouts
        ]
        placed = {part.role for layout in layouts for part in layout.all_parts}
        if others := {role: values for role, values in result.items() if role not in placed}:
            for role, file in self.save_maps(with_maps(result, others)).items():
                part = Part(role, normals="opengl", opaque=role != "color")
                made.append(MadeImage(file, [part], space if role == "color" else ""))
        return made

    def save_array(self, values: Values) -> Path:
        """Save an array as `.npy`, and return the file."""
        np.save(file := self._new_file(".npy"), values)
        return file

    def save_png(self, pixels: Image) -> Path:
        """Save 8-bit or 16-bit pixels as a PNG, and return the file."""
        write_png(pixels, file := self._new_file(".png"))
        return file

    def _save_map(self, material: Material, role: str) -> Path:
        """Save one map at its own depth, and return the file."""
        with_alpha = role == "color" and "alpha" in material
        depth = stored_depth(material, role, with_alpha)
        return self._save(stored_pixels(material, role, depth, with_alpha))

    def _save(self, pixels: Image) -> Path:
        """Save floats as `.npy` and integers as a PNG, and return the file."""
        return self.save_array(pixels) if pixels.dtype.kind == "f" else self.save_png(pixels)

    def _new_file(self, suffix: str) -> Path:
        """Return an unused path in the job's folder."""
        return self._folder / f"result{next(self._file_numbers)}{suffix}"

    def _report(self, share: float, step: str) -> None:
        self._status.share, self._status.step = share, step or self._status.step
        if time.monotonic() - self._reported > _REPORT_SECONDS:
            self._write_status()

    def _note_compiling(self) -> None:
        self._status.is_compiling = True
        self._write_status()

    def _write_status(self) -> None:
        """Write the status for Blender, or raise `Cancelled` if it no longer wants the job."""
        if self._is_cancelled():
            raise Cancelled("Cancelled.")
        with self._writing:
            write_message(self._status, self._folder / STATUS_FILE)
        self._reported = time.monotonic()

    def _is_cancelled(self) -> bool:
        """Return whether Blender has removed the request."""
        return not (self._folder / REQUEST_FILE).exists()
