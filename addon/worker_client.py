"""Blender's end of the worker process. Blender does not support threads, so jobs are polled."""

import atexit
import os
import shutil
import site
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Generic, cast

import bpy
import numpy as np

from .. import engine
from ..engine.core.errors import TexloomError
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
from .stubs import required

_ENGINE_PARENT = Path(engine.__file__).resolve().parent.parent
_WAIT_SECONDS = 0.005  # Shorter returns to a script sooner, and takes more of a core from the worker.
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_DIED = (
    "Texloom's worker process stopped, most likely because the memory ran out. Your scene is unchanged. "
    "Try again, with a smaller size if it happens again."
)


class WorkerProcess:
    current: "WorkerProcess | None" = None

    def __init__(self) -> None:
        _require_libraries()
        self.folder = Path(tempfile.mkdtemp(prefix="texloom-"))
        self.busy_with: set[Path] = set()
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(_module_folders())}
        environment["TMPDIR"] = str(self.folder)  # What it unpacks goes when it does, however it ends.
        environment.setdefault("NUMBA_CACHE_DIR", str(kernel_cache() or ""))
        self.process = subprocess.Popen(
            [sys.executable, "-s", "-P", "-m", "engine.worker", str(self.folder)],
            stdin=subprocess.PIPE,
            bufsize=0,
            env=environment,
            start_new_session=True,  # so that it outlives a closed terminal for long enough to clean up
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        atexit.register(stop)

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
        worker.process.kill()
        worker.process.communicate()
        shutil.rmtree(worker.folder, ignore_errors=True)


class JobHandle(Generic[ResultT]):
    """A folder to stage sources in, and then a request to the worker. `close` cancels it if need be, and cleans up."""

    def __init__(self) -> None:
        self._worker = WorkerProcess.running()
        self._worker.folder.mkdir(exist_ok=True)  # Systems sweep their temporary folders.
        self.folder = Path(tempfile.mkdtemp(prefix="job-", dir=self._worker.folder))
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
        if self.status.error or not (alive or self.status.finished):
            raise TexloomError(self.status.error or _DIED)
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
    """None where Texloom is not installed as an extension. The engine then picks a folder itself."""
    try:
        return Path(bpy.utils.extension_path_user((__package__ or "").rpartition(".")[0], path="kernels", create=True))
    except ValueError:
        return None


def reads_every_format() -> bool:
    return find_spec("OpenImageIO") is not None or (_bundled_modules() / "OpenImageIO").is_dir()


def _bundled_modules() -> Path:
    """Blender's own packages, which the `bpy` module leaves off its path."""
    return Path(bpy.utils.resource_path("LOCAL"), "python", "lib", f"python{_PYTHON}", "site-packages")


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
