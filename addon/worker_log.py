"""The file that gets all that the worker prints, which is kept for bug reports."""

import platform
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import bpy

from ..engine import __version__
from .context import user_folder

_LARGEST_BYTES = 2**20  # Larger reaches further back, and takes more of the disk.
_REPORT_CHARACTERS = 20_000  # More holds more earlier faults, and is harder to paste into a form.


def log_file() -> Path:
    return (user_folder("logs") or Path(bpy.app.tempdir)) / "texloom-worker.log"


def open_log() -> BinaryIO:
    """For a new worker to add to. Several Blenders may share it."""
    file = log_file()
    with suppress(OSError):
        if file.stat().st_size > _LARGEST_BYTES:
            file.replace(file.with_suffix(".old.log"))
    log = file.open("ab", buffering=0)
    log.write(f"\n{time.strftime('%Y-%m-%d %H:%M:%S')} {_versions()}\n".encode())
    return log


def note(text: str) -> None:
    with suppress(OSError), log_file().open("ab") as log:
        log.write(f"{text}\n".encode(errors="replace"))


def with_log_offered(message: str) -> str:
    return f"{message} Copy Log has the details for a bug report, from '{log_file()}'."


def bug_report() -> str:
    try:
        text = log_file().read_text(encoding="utf-8", errors="replace")
    except OSError:
        text = "The worker has not run yet."
    return f"{_versions()}\n{text[-_REPORT_CHARACTERS:]}"


def _versions() -> str:
    system = f"{platform.system()} {platform.release()} {platform.machine()}"
    return f"Texloom {__version__}, Blender {bpy.app.version_string}, Python {platform.python_version()}, {system}"
