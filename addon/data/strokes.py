"""Keeping what the user paints.

Blender holds strokes only in a cache. It frees that two minutes after an image was last shown, and does not save it
with the file. So painted images are packed as soon as the brush rests, and before each save.
"""

import time
from collections.abc import Iterator

import bpy
from bpy.app.handlers import persistent
from bpy.types import Image

from ..props.references import by_uid, keep_in_file
from ..props.result import all_results, stored_in
from ..props.settings import all_slots
from ..stubs import is_rendering, required
from .packing import describe_repacked, has_our_path, original_checksum, pack_pixels, set_unpack_path, stored_files
from .upgrading import upgrade_results

# Packing stalls Blender, for seconds at 4K. It takes at most this share of the time, unless strokes would be at risk.
_TIME_SHARE = 0.05
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 30.0  # seconds. Shorter loses less in a crash, and stalls more often.

_latest: dict[int, list[bytes]] = {}
"""The files of each painted image, by its id. Packing is no undo step, so undo can bring back older ones."""


def pack_strokes() -> None:
    upgrade_results()
    for image in [image for image in bpy.data.images if image.is_dirty and _is_ours_to_keep(image)]:
        pack_pixels(image)
        _latest[image.session_uid] = stored_files(image)
        if not original_checksum(image):  # Ours are held by their result, or were kept when they were made.
            keep_in_file(image)


def tick() -> float:
    started = time.monotonic()
    if not _pixels_are_in_use():
        pack_strokes()
    return min(max((time.monotonic() - started) / _TIME_SHARE, _SHORTEST_PAUSE), _LONGEST_PAUSE)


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


def _pixels_are_in_use() -> bool:
    running = [each for window in required(bpy.context.window_manager).windows for each in window.modal_operators]
    is_painting = any(each.bl_idname.startswith("PAINT_OT") for each in running)
    return is_painting or is_rendering()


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
    bpy.app.timers.register(tick, first_interval=_SHORTEST_PAUSE, persistent=True)


def unregister() -> None:
    for handlers, handler in _HANDLERS:
        handlers.remove(handler)
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
    _latest.clear()
