"""The public API. Everything else in the package may change between releases."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, overload

from .core.errors import Cancelled, TexloomError, TexloomWarning
from .core.limits import require_memory
from .core.material import Array, Material, channel_count
from .core.options import Options
from .core.progress import Listener, Progress
from .files.reading import open_input, open_picture, read
from .files.writing import write
from .tools import TOOLS
from .tools.grow.inspection import inspect_options

__all__ = [
    "Cancelled",
    "Material",
    "TexloomError",
    "TexloomWarning",
    "augment",
    "blend",
    "grow",
    "hybrid",
    "inspect",
    "mend",
    "read",
    "write",
]

Source: TypeAlias = Material | Array | Mapping[str, Array] | str | os.PathLike[str]
Sources: TypeAlias = Source | Sequence[Source]


@overload
def grow(*samples: Sources, count: None = None, progress: Listener | None = None, **options: Any) -> Material: ...
@overload
def grow(*samples: Sources, count: int, progress: Listener | None = None, **options: Any) -> list[Material]: ...
def grow(*samples: Sources, count: int | None = None, progress: Listener | None = None, **options: Any) -> Any:
    """Grow one or more samples to any size, with no seam and no visible repeat.

    A sample is a material, an array or a path. With `count`, the result is a list, made from consecutive seeds.
    With `udim` it is a list too, from tile 1001 on. The options are those of `texloom grow --help`.
    """
    as_list = 1 if count is None and options.get("udim") else count
    return _call("grow", {"source": samples}, options, as_list, progress)


def inspect(*samples: Sources, progress: Listener | None = None, **options: Any) -> dict[str, Material]:
    """How a method of Grow sees a sample: pictures by name, such as "labels", and the "model".

    `grow` takes the model in place of the sample, and `write` saves it to a `.texloom` file. The options are those of
    `texloom inspect --help`.
    """
    from .tools.grow import pipeline

    checked = inspect_options(options, open_picture)
    return pipeline.inspect(open_input(TOOLS["grow"].inputs[0], samples), checked, Progress(progress))


@overload
def blend(
    a: Source, b: Source, *, count: None = None, progress: Listener | None = None, **options: Any
) -> Material: ...
@overload
def blend(a: Source, b: Source, *, count: int, progress: Listener | None = None, **options: Any) -> list[Material]: ...
def blend(a: Source, b: Source, *, count: int | None = None, progress: Listener | None = None, **options: Any) -> Any:
    """Blend two materials into one natural transition, with no ghosting.

    `factor` is a number, the name of a ramp, "noise" or a picture: 0 is `a` and 1 is `b`. The result's "mask" map is
    white where `b` won. The options are those of `texloom blend --help`.
    """
    return _call("blend", {"a": a, "b": b}, options, count, progress)


@overload
def augment(
    image: Source, *textures: Sources, count: None = None, progress: Listener | None = None, **options: Any
) -> Material: ...
@overload
def augment(
    image: Source, *textures: Sources, count: int, progress: Listener | None = None, **options: Any
) -> list[Material]: ...
def augment(
    image: Source, *textures: Sources, count: int | None = None, progress: Listener | None = None, **options: Any
) -> Any:
    """Put a texture's fine detail into an image, along its forms, and keep its colours and edges.

    With regions (`mask`, `box` or `strokes`), give one texture for all, or one each and perhaps one more for the rest.
    A second call that changes only the strength reuses the first one's work. The options are those of
    `texloom augment --help`.
    """
    return _call("augment", {"image": image, "texture": textures}, options, count, progress)


@overload
def hybrid(*images: Sources, count: None = None, progress: Listener | None = None, **options: Any) -> Material: ...
@overload
def hybrid(*images: Sources, count: int, progress: Listener | None = None, **options: Any) -> list[Material]: ...
def hybrid(*images: Sources, count: int | None = None, progress: Listener | None = None, **options: Any) -> Any:
    """Breed new individuals from a few similar images, or from a folder of them.

    With `count`, the result is a list, which holds just the atlas if there is one. The options are those of
    `texloom hybrid --help`.
    """
    return _call("hybrid", {"source": images}, options, count, progress)


@overload
def mend(sample: Source, *, count: None = None, progress: Listener | None = None, **options: Any) -> Material: ...
@overload
def mend(sample: Source, *, count: int, progress: Listener | None = None, **options: Any) -> list[Material]: ...
def mend(sample: Source, *, count: int | None = None, progress: Listener | None = None, **options: Any) -> Any:
    """Make a sample tile at its own size, fill the `hole` in it, and `flatten` its light. All else stays as it was.

    The options are those of `texloom mend --help`.
    """
    return _call("mend", {"source": sample}, options, count, progress)


def _call(
    name: str, sources: Mapping[str, Any], given: Mapping[str, Any], count: int | None, listener: Listener | None
) -> Material | list[Material]:
    tool = TOOLS[name]
    options = tool.options.gather({**given, "count": count}, open_picture)
    inputs = {wanted.name: open_input(wanted, sources.get(wanted.name)) for wanted in tool.inputs}
    _require_room_for_all([material for group in inputs.values() for material in group], options)
    results = list(tool.run(inputs, options, Progress(listener)))
    return results[0] if count is None else results


def _require_room_for_all(materials: Sequence[Material], options: Options) -> None:
    """A list holds every result at once, where the command line holds one."""
    if materials and (count := len(options.tags)) > 1:
        width, height = getattr(options, "size", None) or materials[0].size
        needed = count * width * height * 4 * max(map(channel_count, materials))
        require_memory(needed, f"A list of {count} results", "Ask for fewer at a time, or use the command line.")
