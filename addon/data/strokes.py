"""Keeping what the user paints.

Blender holds strokes only in a cache. It frees that two minutes after an image was last shown, and does not save it
with the file. So painted images are packed as soon as the brush rests, and before each save.
"""

import math
import time
from collections import Counter
from collections.abc import Iterator

import bpy
from bpy.app.handlers import persistent
from bpy.types import Image

from ..context import redraw_sidebars
from ..props.references import by_uid, keep_in_file
from ..props.result import all_results, stored_in
from ..props.settings import all_slots
from ..stubs import is_rendering, required
from .canvases import restore_erased
from .packing import describe_repacked, has_our_path, original_checksum, pack_pixels, set_unpack_path, stored_files
from .upgrading import upgrade_results

_POLL_SECONDS = 0.5  # Shorter notices more of the brief strokes, and wakes Blender more often.
# Packing stalls Blender, for seconds at 4K, so a larger image waits for a longer rest of the brush. Longer rests
# interrupt less, and leave more to lose in a crash.
_REST_SECONDS_PER_MEGAPIXEL, _LONGEST_REST_SECONDS = 1.0, 10.0
_OVERDUE_SECONDS = 90.0  # Blender may free an image after 120, even while the user paints on another.

_latest: dict[int, list[bytes]] = {}
"""The files of each painted image, by its id. Packing is no undo step, so undo can bring back older ones."""


class StrokeTimes:
    last_stroke = 0.0
    first_seen: dict[int, float] = {}
    """For each image with strokes that are not packed, by its id."""
    changes: Counter[int] = Counter()
    """How often each image's pixels have been seen to change."""


def pack_strokes() -> None:
    upgrade_results()
    for image in _unpacked():
        _pack(image)


def tick(now: float | None = None) -> float:
    now = time.monotonic() if now is None else now
    if _is_painting():
        StrokeTimes.last_stroke = now
    elif not is_rendering():
        upgrade_results()
        for image in _unpacked():
            first_seen = StrokeTimes.first_seen.setdefault(image.session_uid, now)
            rest = min(math.prod(image.size) / 1e6 * _REST_SECONDS_PER_MEGAPIXEL, _LONGEST_REST_SECONDS)
            if now - max(first_seen, StrokeTimes.last_stroke) >= rest or now - first_seen > _OVERDUE_SECONDS:
                _pack(image)
    return _POLL_SECONDS


def _unpacked() -> list[Image]:
    return [image for image in bpy.data.images if image.is_dirty and _is_ours_to_keep(image)]


def _pack(image: Image) -> None:
    restore_erased(image)
    pack_pixels(image)
    _latest[image.session_uid] = stored_files(image)
    _note_change(image)
    StrokeTimes.first_seen.pop(image.session_uid, None)
    if not original_checksum(image):  # Ours are held by their result, or were kept when they were made.
        keep_in_file(image)


def _note_change(image: Image) -> None:
    StrokeTimes.changes[image.session_uid] += 1
    redraw_sidebars()


def _is_ours_to_keep(image: Image) -> bool:
    """Our own images, and those that a tool reads which have no file to be saved to."""
    if not image.is_editable or image.source not in ("FILE", "GENERATED", "TILED"):
        return False
    has_no_file = image.source == "GENERATED" or image.packed_file is not None
    return has_our_path(image) or (has_no_file and image in _images_in_use())


def _images_in_use() -> Iterator[Image | None]:
    for scene in bpy.data.scenes:
        yield from (slot.image for slot in all_slots(scene))
    for stored in map(stored_in, all_results()):
        yield stored.region
        yield from (link.image for link in stored.sources)


def _is_painting() -> bool:
    running = [each for window in required(bpy.context.window_manager).windows for each in window.modal_operators]
    return any(each.bl_idname.startswith("PAINT_OT") for each in running)


def _painted_images() -> list[Image]:
    images = (by_uid(bpy.data.images, uid) for uid in _latest)
    return [image for image in images if image and _is_ours_to_keep(image)]


@persistent
def _before_saving(*_: object) -> None:
    pack_strokes()
    for image in bpy.data.images:
        if image.packed_file and image.is_editable and has_our_path(image):
            set_unpack_path(image)  # Blender's own Save Image may have packed it again.


@persistent
def _before_undo(*_: object) -> None:
    _latest.update({image.session_uid: stored_files(image) for image in _painted_images()})


@persistent
def _after_undo(*_: object) -> None:
    """Pixels in the cache are right, because Blender undoes strokes there. Without them, the latest files are."""
    for image in _painted_images():
        files = _latest[image.session_uid]
        if stored_files(image) == files:
            continue
        _note_change(image)
        if image.has_data:
            pack_pixels(image)
        elif len(files) == 1:
            image.pack(data=files[0], data_len=len(files[0]))
            image.source = "FILE"
            describe_repacked(image)


@persistent
def _after_loading(*_: object) -> None:
    _latest.clear()
    upgrade_results()


_HANDLERS = (
    (bpy.app.handlers.save_pre, _before_saving),
    (bpy.app.handlers.undo_pre, _before_undo),
    (bpy.app.handlers.redo_pre, _before_undo),
    (bpy.app.handlers.undo_post, _after_undo),
    (bpy.app.handlers.redo_post, _after_undo),
    (bpy.app.handlers.load_post, _after_loading),
)


def register() -> None:
    for handlers, handler in _HANDLERS:
        handlers.append(handler)
    bpy.app.timers.register(tick, first_interval=_POLL_SECONDS, persistent=True)


def unregister() -> None:
    for handlers, handler in _HANDLERS:
        handlers.remove(handler)
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
    _latest.clear()
