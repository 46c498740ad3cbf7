"""Blender's colour spaces. Each configuration has its own names, so they are found by asking Blender."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import bpy
import numpy as np
from bpy.types import Image

from ...engine.core.arrays import Values
from ..stubs import pixel_array, required

_LINEAR_REC709_NAMES = ("Linear Rec.709", "Linear Rec.709 (sRGB)", "Utility - Linear - sRGB", "lin_srgb", "Linear")


def space_of(image: Image) -> str:
    return str(required(image.colorspace_settings).name)


def is_data(image: Image) -> bool:
    return required(image.colorspace_settings).is_data


def set_space(image: Image, name: str) -> None:
    """This drops the image's pixels, which are then read again from its file."""
    required(image.colorspace_settings).name = name  # type: ignore[assignment]


def byte_space() -> str:
    """What the engine's encoded colour is shown in."""
    with _probe(is_float=False) as probe:
        return space_of(probe)


def float_space() -> str:
    """What the engine's linear colour is shown in, whatever space the scene works in."""
    with _probe() as probe:
        for name in _LINEAR_REC709_NAMES:
            with suppress(TypeError):
                set_space(probe, name)
                break
        return space_of(probe)


def working_space() -> str:
    with _probe() as probe:
        return space_of(probe)


def from_working_space(colours: Values) -> Values:
    """Return linear colours in `float_space`, given them as Blender holds them."""
    with _probe() as probe:
        required(probe.colorspace_settings).is_data = True
        pixel_array(probe).foreach_set(np.column_stack([np.eye(3), np.ones(3)]).astype(np.float32).ravel())
        probe.pack()
        set_space(probe, float_space())
        primaries = np.array(pixel_array(probe)[:], np.float32).reshape(3, 4)[:, :3]
    return colours if np.allclose(primaries, np.eye(3), atol=1e-4) else colours @ np.linalg.inv(primaries)


@contextmanager
def _probe(is_float: bool = True) -> Iterator[Image]:
    probe = bpy.data.images.new("probe", 3, 1, float_buffer=is_float)
    try:
        yield probe
    finally:
        bpy.data.images.remove(probe)
