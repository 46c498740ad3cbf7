"""Having the kernels compiled in the background, once for each version, ahead of the first click."""

from contextlib import suppress
from pathlib import Path

import bpy

from ..engine import __version__
from ..engine.core.errors import TexloomError
from .data.previews import Previews
from .operators.base import Activity
from .worker_client import Job, kernel_cache

_POLL_SECONDS = 2.0


class Warming:
    job: Job | None = None


def _marker() -> Path | None:
    cache = kernel_cache()
    return cache and cache / f"compiled-{__version__}-{bpy.app.version[0]}.{bpy.app.version[1]}"


def tick() -> float | None:
    """The worker drops this job for any other, so it is offered again whenever the worker is idle."""
    try:
        if Warming.job is None:
            if Activity.operator is None and Previews.running is None:
                Warming.job = Job()
                Warming.job.submit("warm_up")
        elif Warming.job.poll():
            job, Warming.job = Warming.job, None
            job.close()
            if job.status.results and (marker := _marker()):
                marker.touch()
                return None
    except (TexloomError, OSError):  # The first click will report what is wrong.
        return None
    return _POLL_SECONDS


def register() -> None:
    with suppress(OSError):
        if not bpy.app.background and (marker := _marker()) and not marker.exists():
            bpy.app.timers.register(tick, first_interval=_POLL_SECONDS, persistent=True)


def unregister() -> None:
    Warming.job = None
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)


CLASSES = ()
