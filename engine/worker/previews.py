"""Small pictures of what a tool would make."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Image
from ..core.limits import MIN_SIDE
from ..core.material import Material, main_role
from ..core.option_types import OptionType, PixelLength, Several
from ..core.options import Options
from ..core.tool import Inputs, SketchUse, Tool
from ..imaging.resample import resized, resized_material, within
from ..imaging.srgb import from_linear, to_linear
from .thumbnails import icon_pixels

# In pixels. More of each show more of the result, and take longer.
_MOST_MADE = 2048**2  # by a method that is fast
_MOST_TRIED = 640**2  # by any other
_MOST_READ = 800**2  # of an input that sets the result's size
_LIT_SIDES = 2.5  # The lit view shows this many times its own side. More hides the relief of fine grain.
_SUN, _SKY = np.array([-0.62, 0.55, 0.56], np.float32), 0.18


def preview_run(tool: Tool, inputs: Inputs, options: Options, view: str) -> tuple[Inputs, Options, bool, list[str]]:
    """Return what to run for a view: the inputs, the options, whether to sketch, and notes for the user.

    The result itself is sketched if that is quick. Otherwise a large one is tried at a smaller size or on shrunk
    inputs, and a note says so.
    """
    use = tool.sketch_use(inputs, options)
    is_quick, is_sketched = use is SketchUse.WHOLE_RESULT, use is SketchUse.SMALL_TRIAL
    if is_quick and (tool.on_mesh or view in ("whole", "tiled")):
        return inputs, options, True, []
    first = next(iter(inputs.values()))[0]
    if size := getattr(options, "size", None):
        width, height = (max(n, MIN_SIDE) for n in within(size, _MOST_MADE if is_quick else _MOST_TRIED))
        notes = [f"This is a trial of {width}x{height} px. The full result differs in its details."]
        smaller: dict[str, Any] = {"size": (width, height)}
        return inputs, replace(options, **smaller), is_sketched, notes if (width, height) != size else []
    zoom = within(first.shape, _MOST_READ)[0] / first.shape[0]
    if zoom == 1 or view == "close":
        return inputs, options, False, []
    lengths = {name: _scaled(each.type, getattr(options, name), zoom) for name, each in options.declarations().items()}
    small = {name: [_shrunk(material, zoom) for material in group] for name, group in inputs.items()}
    return small, replace(options, **lengths), False, [f"This is a trial at {zoom:.0%} of the size."]


def picture(result: Material, view: str, side: int, is_grown: bool) -> Image:
    """Return the icon of a result in one of the `PREVIEW_VIEWS`, at most `side` pixels wide and high."""
    colour, alpha = result[main_role(result)][..., :3], result.get("alpha")
    if view == "lit" and "normal" in result:
        colour = _lit(colour, result)
    planes = colour if alpha is None else np.dstack([colour, alpha])
    if view == "close" or (view == "lit" and is_grown):
        planes = _middle(planes, side if view == "close" else round(_LIT_SIDES * side))
    if view == "tiled":
        planes = np.tile(_fitted(planes, side // 2), (2, 2, 1))
    planes = _fitted(planes, side) if view != "close" else planes
    return icon_pixels(planes, None) if alpha is None else icon_pixels(planes[..., :-1], planes[..., -1:])


def swatch(result: Material, side: int, is_grown: bool) -> Image:
    """Return the icon for the row of seeds. Whole textures look alike at that size, so a grown one shows its middle."""
    if is_grown:
        result = Material({role: _middle(values, max(result.shape) // 4) for role, values in result.items()})
    return picture(result, "whole", side, False)


def _lit(colour: Image, result: Material) -> Image:
    """Return the colour shaded by the result's normals and occlusion, under a low sun and a dim sky."""
    facing = np.einsum("yxc,c->yx", 2 * result["normal"] - 1, _SUN).clip(0)[..., None] / _SUN[2]
    return from_linear(to_linear(colour) * ((1 - _SKY) * facing + _SKY) * result.get("ao", 1))


def _middle(planes: Image, side: int) -> Image:
    """Return the middle of an image, at most `side` pixels wide and high."""
    top, left = (max(n - side, 0) // 2 for n in planes.shape[:2])
    return np.ascontiguousarray(planes[top : top + side, left : left + side])


def _fitted(planes: Image, side: int) -> Image:
    """Return the image resized so that its longer side is `side`."""
    return resized(
        np.ascontiguousarray(planes), [max(1, round(n * side / max(planes.shape[:2]))) for n in planes.shape[:2]]
    )


def _shrunk(material: Material, zoom: float) -> Material:
    """Return the material scaled by `zoom`, with no side shrunk below `MIN_SIDE`."""
    rows, columns = (min(n, max(MIN_SIDE, round(n * zoom))) for n in material.shape)
    return resized_material(material, (rows, columns))


def _scaled(kind: OptionType, value: Any, zoom: float) -> Any:
    """Return an option's value for inputs that were shrunk by `zoom`. Only lengths in pixels change."""
    if isinstance(kind, Several):
        return tuple(_scaled(kind.each, each, zoom) for each in value)
    return kind.scaled(value, zoom) if isinstance(kind, PixelLength) and value else value
