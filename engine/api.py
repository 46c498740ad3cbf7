"""The public API. Everything else in the package may change between releases."""

from collections.abc import Callable, Mapping, Sequence
from inspect import cleandoc
from textwrap import fill
from typing import Any, TypeAlias, TypeVar, Unpack, overload

from .core.errors import Cancelled, TexloomError, TexloomWarning
from .core.limits import require_memory
from .core.material import Material, channel_count
from .core.mesh import Mesh
from .core.options import Declaration, Options
from .core.progress import Listener, Progress
from .core.tool import Tool, tags_of
from .files.meshes import MeshLike, open_mesh
from .files.reading import Source, open_input, open_picture, read
from .files.writing import write
from .keywords import (
    AugmentKeywords,
    BlendKeywords,
    CoverKeywords,
    GrowKeywords,
    HybridKeywords,
    InspectKeywords,
    MendKeywords,
    ReliefKeywords,
)
from .tools import AUGMENT, BLEND, COVER, GROW, HYBRID, MEND, RELIEF
from .tools.grow.inspection import INSPECT_OPTIONS, inspect_options

__all__ = [
    "Cancelled",
    "Material",
    "TexloomError",
    "TexloomWarning",
    "augment",
    "blend",
    "cover",
    "grow",
    "hybrid",
    "inspect",
    "mend",
    "read",
    "relief",
    "write",
]

Sources: TypeAlias = Source | Sequence[Source]
Function = TypeVar("Function", bound=Callable[..., Any])


def _listing(declarations: Mapping[str, Declaration]) -> Callable[[Function], Function]:
    """Return a decorator that adds the options to a function's docstring, so that `help` shows them."""

    def listed(function: Function) -> Function:
        options = (f"{name}: {declared.summary}" for name, declared in declarations.items())
        lines = (fill(option, 110, initial_indent="    ", subsequent_indent="        ") for option in options)
        function.__doc__ = "\n".join([cleandoc(function.__doc__ or ""), "", "Options:", *lines])
        return function

    return listed


@overload
def grow(
    *samples: Sources, count: None = None, progress: Listener | None = None, **options: Unpack[GrowKeywords]
) -> Material: ...
@overload
def grow(
    *samples: Sources, count: int, progress: Listener | None = None, **options: Unpack[GrowKeywords]
) -> list[Material]: ...
@_listing(GROW.options.declarations())
def grow(
    *samples: Sources, count: int | None = None, progress: Listener | None = None, **options: Unpack[GrowKeywords]
) -> Material | list[Material]:
    """Return one or more samples grown to any size, with no seam and no visible repeat.

    A sample is a material, an array or a path. With `count`, the result is a list, made from consecutive seeds.
    With `udim` it is a list too, from tile 1001 on.
    """
    as_list = 1 if count is None and options.get("udim") else count
    return _call(GROW, {"source": samples}, options, as_list, progress)


@_listing(INSPECT_OPTIONS)
def inspect(
    *samples: Sources, progress: Listener | None = None, **options: Unpack[InspectKeywords]
) -> dict[str, Material]:
    """Return how a method of Grow sees a sample: pictures by name, such as "labels", and the "model" if it has one.

    `grow` takes a model in place of the sample, and `write` saves it to a `.texloom` file.
    """
    from .tools.grow import pipeline

    checked = inspect_options(options, open_picture)
    return pipeline.inspect(open_input(GROW.inputs[0], samples), checked, Progress(progress))


@overload
def blend(
    a: Source, b: Source, *, count: None = None, progress: Listener | None = None, **options: Unpack[BlendKeywords]
) -> Material: ...
@overload
def blend(
    a: Source, b: Source, *, count: int, progress: Listener | None = None, **options: Unpack[BlendKeywords]
) -> list[Material]: ...
@_listing(BLEND.options.declarations())
def blend(
    a: Source,
    b: Source,
    *,
    count: int | None = None,
    progress: Listener | None = None,
    **options: Unpack[BlendKeywords],
) -> Material | list[Material]:
    """Return two materials blended into one natural transition, with no ghosting.

    `factor` is a number, the name of a ramp, "noise" or a picture: 0 is `a` and 1 is `b`. The result's "mask" map is
    white where `b` won.
    """
    return _call(BLEND, {"a": a, "b": b}, options, count, progress)


@overload
def augment(
    image: Source,
    *textures: Sources,
    count: None = None,
    progress: Listener | None = None,
    **options: Unpack[AugmentKeywords],
) -> Material: ...
@overload
def augment(
    image: Source, *textures: Sources, count: int, progress: Listener | None = None, **options: Unpack[AugmentKeywords]
) -> list[Material]: ...
@_listing(AUGMENT.options.declarations())
def augment(
    image: Source,
    *textures: Sources,
    count: int | None = None,
    progress: Listener | None = None,
    **options: Unpack[AugmentKeywords],
) -> Material | list[Material]:
    """Return an image with a texture's fine detail put in along its forms, and with its colours and edges kept.

    With regions (`mask`, `box` or `strokes`), give one texture for all, or one each and perhaps one more for the rest.
    A second call that changes only the strength reuses the first one's work.
    """
    return _call(AUGMENT, {"image": image, "texture": textures}, options, count, progress)


@overload
def hybrid(
    *images: Sources, count: None = None, progress: Listener | None = None, **options: Unpack[HybridKeywords]
) -> Material: ...
@overload
def hybrid(
    *images: Sources, count: int, progress: Listener | None = None, **options: Unpack[HybridKeywords]
) -> list[Material]: ...
@_listing(HYBRID.options.declarations())
def hybrid(
    *images: Sources, count: int | None = None, progress: Listener | None = None, **options: Unpack[HybridKeywords]
) -> Material | list[Material]:
    """Return a new individual, bred from a few similar images, or from a folder of them.

    With `count`, the result is a list, which holds just the atlas if there is one.
    """
    return _call(HYBRID, {"source": images}, options, count, progress)


@overload
def mend(
    sample: Source, *, count: None = None, progress: Listener | None = None, **options: Unpack[MendKeywords]
) -> Material: ...
@overload
def mend(
    sample: Source, *, count: int, progress: Listener | None = None, **options: Unpack[MendKeywords]
) -> list[Material]: ...
@_listing(MEND.options.declarations())
def mend(
    sample: Source, *, count: int | None = None, progress: Listener | None = None, **options: Unpack[MendKeywords]
) -> Material | list[Material]:
    """Return a sample that tiles at its own size, with its `hole` filled and its light flattened. All else stays."""
    return _call(MEND, {"source": sample}, options, count, progress)


@overload
def cover(
    mesh: MeshLike,
    *samples: Sources,
    count: None = None,
    progress: Listener | None = None,
    **options: Unpack[CoverKeywords],
) -> Material: ...
@overload
def cover(
    mesh: MeshLike, *samples: Sources, count: int, progress: Listener | None = None, **options: Unpack[CoverKeywords]
) -> list[Material]: ...
@_listing(COVER.options.declarations())
def cover(
    mesh: MeshLike,
    *samples: Sources,
    count: int | None = None,
    progress: Listener | None = None,
    **options: Unpack[CoverKeywords],
) -> Material | list[Material]:
    """Return a mesh's atlas, with one or more samples grown over its surface.

    `mesh` is the path of an OBJ file, or `(points, faces, uvs)`: rows of x, y and z in metres, rows of indices into
    those, and a u and v for each corner of each face or else for each point. With `count`, the result is a list. If
    the UVs fill several UDIM tiles it is a list too, in the order of their numbers.
    """
    return _call(COVER, {"source": samples}, options, count, progress, open_mesh(mesh))


@overload
def relief(
    photo: Source, *, count: None = None, progress: Listener | None = None, **options: Unpack[ReliefKeywords]
) -> Material: ...
@overload
def relief(
    photo: Source, *, count: int, progress: Listener | None = None, **options: Unpack[ReliefKeywords]
) -> list[Material]: ...
@_listing(RELIEF.options.declarations())
def relief(
    photo: Source, *, count: int | None = None, progress: Listener | None = None, **options: Unpack[ReliefKeywords]
) -> Material | list[Material]:
    """Return a photo with estimates of the height, normal, roughness and occlusion maps that it lacks."""
    return _call(RELIEF, {"source": photo}, options, count, progress)


def _call(
    tool: Tool,
    sources: Mapping[str, Any],
    given: Mapping[str, Any],
    count: int | None,
    listener: Listener | None,
    mesh: Mesh | None = None,
) -> Material | list[Material]:
    """Run a tool, and return its one result, or a list if `count` was given or there are several."""
    options = tool.options.gather({**given, "count": count}, open_picture)
    inputs = {wanted.name: open_input(wanted, sources.get(wanted.name)) for wanted in tool.inputs}
    _require_room_for_all([each for group in inputs.values() for each in group], options, len(tags_of(options, mesh)))
    results = list(tool.run(inputs, options, Progress(listener), mesh=mesh))
    return results[0] if count is None and len(results) == 1 else results


def _require_room_for_all(materials: Sequence[Material], options: Options, count: int) -> None:
    """Raise an error unless `count` results fit in memory. A list holds them all, where the command holds one."""
    if materials and count > 1:
        width, height = getattr(options, "size", None) or materials[0].size
        needed = count * width * height * 4 * max(map(channel_count, materials))
        require_memory(needed, f"A list of {count} results", "Ask for fewer at a time, or use the command line.")
