"""How much memory a job will take, judged from its files' headers. It errs on the high side."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import OpenImageIO

from ..core.limits import WORKING_BYTES
from ..files.naming import has_image_suffix
from .job import Job
from .ledger import files_of, stamp

# Float planes that a tool holds at its peak: copies of each channel, and guides whatever the channels.
_COPIES = 4
_GUIDES_OF_INPUT = 40
_GUIDES_OF_RESULT = 16
_CHANNELS_IN_ARCHIVE = 12  # A full set's, since the zip is not opened. Too many only runs fewer jobs at once.


def memory_needed(job: Job) -> int:
    """Return the bytes that a job may take at its peak."""
    with _no_exr_threads():
        shapes = [_shape(path) for path in job.inputs]
    reading = sum(pixels * (_COPIES * channels + _GUIDES_OF_INPUT) for pixels, channels in shapes)
    pixels, channels = map(max, zip(*shapes, strict=True))
    making = max(pixels, math.prod(job.size or (0,))) * (_COPIES * channels + _GUIDES_OF_RESULT)
    return WORKING_BYTES + 4 * (reading + making)


@contextmanager
def _no_exr_threads() -> Iterator[None]:
    """Keep an EXR from starting its pool of threads, which a worker that is forked later would wait for for ever."""
    threads = OpenImageIO.get_int_attribute("exr_threads")
    OpenImageIO.attribute("exr_threads", -1)
    try:
        yield
    finally:
        OpenImageIO.attribute("exr_threads", threads)


def _shape(path: Path) -> tuple[int, int]:
    """Return the pixels in an input's largest map, and the channels of all its maps."""
    if path.is_file() and not has_image_suffix(path):
        # A zip of JPEG maps holds about two bytes for each pixel of the set.
        return stamp(path)[0] // 2, _CHANNELS_IN_ARCHIVE
    pixels = channels = 0
    for file in files_of(path):
        if image := OpenImageIO.ImageInput.open(str(file)):
            spec = image.spec()
            pixels, channels = max(pixels, spec.width * spec.height), channels + spec.nchannels
            image.close()
    OpenImageIO.geterror()  # A damaged file is the job's to report. Unread, the complaint is printed at exit.
    return pixels, channels
