"""Blender's end of the worker process. Blender does not support threads, so jobs are polled."""

import atexit
import os
import secrets
import shutil
import site
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Generic, cast

import bpy
import numpy as np

from .. import engine
from ..engine.core.errors import TexloomError
from ..engine.worker.faults import START_FAILURE_FILE, explain_exit
from ..engine.worker.handover import (
    REQUEST_FILE,
    STATUS_FILE,
    Request,
    ResultT,
    Status,
    WarmUp,
    read_message,
    write_message,
)
from .context import user_folder
from .stubs import required
from .worker_log import note, open_log, with_log_offered

_ENGINE_PARENT = Path(engine.__file__).resolve().parent.parent
_WAIT_SECONDS = 0.005  # Shorter returns to a script sooner, and takes more of a core from the worker.
_PRIVATE = 0o700
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_job_numbers = count()


class WorkerProcess:
    current: "WorkerProcess | None" = None
    has_failed = False
    """Something has gone wrong that is worth a bug report."""

    def __init__(self) -> None:
        _require_libraries()
        self.folder = Path(tempfile.gettempdir(), f"texloom-{secrets.token_hex(6)}")
        self.busy_with: set[Path] = set()
        self._last_words = ""
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(_module_folders()), "PYTHONIOENCODING": "utf-8"}
        environment["TMPDIR"] = str(self.folder)  # What it unpacks goes when it does, however it ends.
        environment.setdefault("NUMBA_CACHE_DIR", str(kernel_cache() or ""))
        with open_log() as log:
            self.folder.mkdir(_PRIVATE)  # Not `mkdtemp`, which on Windows retries for hours where it may not write.
            try:
                self.process = subprocess.Popen(
                    [sys.executable, "-s", "-P", "-u", "-m", "engine.worker", self.folder, *_dll_folders()],
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    bufsize=0,
                    env=environment,
                    start_new_session=True,  # so that it outlives a closed terminal for long enough to clean up
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
            except OSError as error:
                self.folder.rmdir()
                raise TexloomError(
                    f"Texloom could not start Blender's Python, '{sys.executable}': {error.strerror}. "
                    "Allow it in your security software, or install Blender again."
                ) from None
        atexit.register(stop)

    def why_it_ended(self) -> str:
        if not self._last_words:
            try:
                self._last_words = (self.folder / START_FAILURE_FILE).read_text(encoding="utf-8")
            except OSError:
                self._last_words = explain_exit(self.process.returncode)
            note(f"The worker ended with the code {self.process.returncode}. {self._last_words}")
        return self._last_words

    @classmethod
    def running(cls) -> "WorkerProcess":
        if cls.current is None or cls.current.process.poll() is not None:
            stop()
            cls.current = cls()
        return cls.current


def stop() -> None:
    if worker := WorkerProcess.current:
        WorkerProcess.current = None
        atexit.unregister(stop)
        if worker.process.poll() is not None:
            worker.why_it_ended()  # Its jobs may still ask, after its folder is gone.
        worker.process.kill()
        worker.process.communicate()
        shutil.rmtree(worker.folder, ignore_errors=True)


class JobHandle(Generic[ResultT]):
    """A folder to stage sources in, and then a request to the worker. `close` cancels it if need be, and cleans up."""

    def __init__(self) -> None:
        self._worker = WorkerProcess.running()
        self._worker.folder.mkdir(_PRIVATE, exist_ok=True)  # Systems sweep their temporary folders.
        self.folder = self._worker.folder / f"job-{next(_job_numbers)}"
        self.folder.mkdir()
        self.status: Status[ResultT] = Status()

    def submit(self, request: Request[ResultT]) -> None:
        write_message(request, self.folder / REQUEST_FILE)
        if not isinstance(request, WarmUp):
            self._worker.busy_with.add(self.folder)
        with suppress(OSError, ValueError):  # `poll` will find it dead.
            required(self._worker.process.stdin).write(f"{self.folder.name}\n".encode())

    def poll(self) -> bool:
        """Whether the job has finished. Raises its error if it failed."""
        alive = self._worker.process.poll() is None
        with suppress(OSError):  # There is none yet, or it is being replaced.
            self.status = cast(Status[ResultT], read_message(self.folder / STATUS_FILE))
        if self.status.is_logged or not (alive or self.status.finished):
            WorkerProcess.has_failed = True
            raise TexloomError(with_log_offered(self.status.error or self._worker.why_it_ended()))
        if self.status.error:
            raise TexloomError(self.status.error)
        return self.status.finished

    def wait(self) -> None:
        while not self.poll():
            time.sleep(_WAIT_SECONDS)

    def close(self) -> None:
        self._worker.busy_with.discard(self.folder)
        with suppress(OSError):  # First, so that a worker which is still writing knows to clean up after itself.
            (self.folder / REQUEST_FILE).unlink()
        shutil.rmtree(self.folder, ignore_errors=True)


def is_busy() -> bool:
    """Warming up does not count, because it gives way to any other job."""
    return WorkerProcess.current is not None and bool(WorkerProcess.current.busy_with)


def kernel_cache() -> Path | None:
    """Without one, the engine picks a folder itself."""
    return user_folder("kernels")


def reads_every_format() -> bool:
    return find_spec("OpenImageIO") is not None or (_bundled_modules() / "OpenImageIO").is_dir()


def _bundled_modules() -> Path:
    """Blender's own packages, which the `bpy` module leaves off its path."""
    library = Path(bpy.utils.resource_path("LOCAL"), "python", "lib")
    return (library if sys.platform == "win32" else library / f"python{_PYTHON}") / "site-packages"


def _dll_folders() -> list[Path]:
    """Windows' Blender has msvcp140.dll and OpenImageIO's DLLs, in folders that only its own executable searches."""
    home = Path(bpy.utils.resource_path("LOCAL")).resolve().parent
    folders = (home, home / "blender.crt", home / "blender.shared") if sys.platform == "win32" else ()
    return [folder for folder in folders if folder.is_dir()]


def _module_folders() -> list[str]:
    """Ours, and Blender's without the user's site packages, where a stray numpy would break the worker."""
    users = site.getusersitepackages()
    stray = None if Path(np.__file__).is_relative_to(users) else users
    return [
        str(_ENGINE_PARENT),
        *(folder for folder in sys.path if folder and folder != stray),
        str(_bundled_modules()),
    ]


def _require_libraries() -> None:
    spec = find_spec("numba")
    built_for = [file.name for file in Path(spec.origin).parent.glob("_dispatcher.*")] if spec and spec.origin else []
    tag = _PYTHON.replace(".", "")
    if not any(tag in name for name in built_for):
        system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")
        raise TexloomError(
            f"This Texloom was built for another Blender or system. "
            f"Remove it, and install the zip that has '{system}' and 'cp{tag}' in its name."
        )
