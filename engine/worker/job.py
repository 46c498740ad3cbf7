"""One job in the worker: its progress, its faults, and the results that it hands back."""

import json
import shutil
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import Cancelled, TexloomError, TexloomWarning
from ..core.material import Material
from ..core.progress import Progress
from ..files.encoding import stored_depth, stored_pixels
from ..files.png import write_png
from .handover import JOB, Status

_REPORT_INTERVAL = 0.05


class Job:
    def __init__(self, folder: Path, others_wait: Callable[[], bool]) -> None:
        self.folder, self.others_wait = folder, others_wait
        self.progress = Progress(self._report)
        self._status, self._reported = Status(), 0.0

    def perform(self, tasks: Mapping[str, Callable[..., None]]) -> None:
        """Call the task that the job names, with this job and the job's other keys."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TexloomWarning)
            try:
                arguments = json.loads((self.folder / JOB).read_text())
                tasks[arguments.pop("task")](self, **arguments)
            except TexloomError as error:
                self._status.error = str(error)
            except MemoryError:
                self._status.error = "The memory ran out. Choose a smaller size, or close other programs."
            except OSError as error:
                self._status.error = f"Cannot use the temporary folder: {error.strerror}. Free some space on its disk."
            except Exception as error:
                traceback.print_exc()
                self._status.error = (
                    f"Texloom failed with {error!r}. Please report this, with Blender's console output."
                )
        self._status.warnings = list(dict.fromkeys(str(w.message) for w in caught if w.category is TexloomWarning))
        self._status.finished = True
        with suppress(OSError):
            self._status.write(self.folder)
        if not (self.folder / JOB).exists():
            shutil.rmtree(self.folder, ignore_errors=True)

    def publish(self, material: Material | None = None, **facts: Any) -> None:
        """Hand back one result: plain facts, and a material's maps as files that Blender takes in at once."""
        if material is not None:
            roles = [role for role in material if role != "alpha" or "color" not in material]
            maps = {role: self._map_file(material, role) for role in roles}
            about = {"name": material.name, "size": material.size, "roles": list(material), "notes": material.notes}
            facts = {"maps": maps, **about, **facts}
        self._status.results.append(facts)
        self._reported = 0.0
        self._report(self._status.share, self._status.step)

    def publish_tile(self, material: Material, number: int) -> None:
        """Add a UDIM tile to the last result, which is tile 1001."""
        result = self._status.results[-1]
        result.setdefault("tiles", {})[number] = {
            role: self._map_file(material, role, number) for role in result["maps"]
        }

    def _map_file(self, material: Material, role: str, tile: int = 0) -> str:
        with_alpha = role == "color" and "alpha" in material
        depth = stored_depth(material, role, with_alpha)
        pixels = stored_pixels(material, role, depth, with_alpha)
        path = self.folder / f"{len(self._status.results)}_{tile}_{role}.{'npy' if depth == 32 else 'png'}"
        np.save(path, pixels) if depth == 32 else write_png(pixels, path)
        return str(path)

    def _report(self, share: float, step: str) -> None:
        self._status.share, self._status.step = share, step or self._status.step
        if time.monotonic() - self._reported > _REPORT_INTERVAL:
            if not (self.folder / JOB).exists():
                raise Cancelled("Cancelled.")
            self._status.write(self.folder)
            self._reported = time.monotonic()
