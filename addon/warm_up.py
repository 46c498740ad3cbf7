"""Having the kernels compiled in the background, once for each version, ahead of the first click."""

from contextlib import suppress
from pathlib import Path

import bpy

from ..engine import __version__
from ..engine.core.errors import TexloomError
from ..engine.worker.handover import WarmUp
from .worker_client import JobHandle, is_busy, kernel_cache

_POLL_SECONDS = 2.0  # Shorter resumes sooner after another job, and is likelier to be in the way of the next.


class WarmUpState:
    job: JobHandle[bool] | None = None


def _marker() -> Path | None:
    cache = kernel_cache()
    return cache and cache / f"compiled-{__version__}-{bpy.app.version[0]}.{bpy.app.version[1]}"


def _tick() -> float | None:
    """The worker drops this job for any other, so it is offered again whenever the worker is idle."""
    try:
        if WarmUpState.job is None:
            if not is_busy():
                WarmUpState.job = JobHandle()
                WarmUpState.job.submit(WarmUp())
        elif WarmUpState.job.poll():
            job, WarmUpState.job = WarmUpState.job, None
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
            bpy.app.timers.register(_tick, first_interval=_POLL_SECONDS, persistent=True)


def unregister() -> None:
    WarmUpState.job = None
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
