"""Opening the sources that Blender describes.

A source has a `name`, and one of: a `path` to read as the command line would, an `image`, or the `parts` of a
material. Images are files, under the labels that `files` maps to them. A `.npy` file holds pixels that Blender decoded.
An option's picture may also be the `triangles` of a mesh.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import TexloomError
from ..core.material import Material
from ..core.tool import Input
from ..files.assembly import raw_data
from ..files.decoding import Decoded, decode, of_pixels
from ..files.naming import Part
from ..files.reading import open_input, open_picture, read_image, read_set
from .meshes import drawn

Source = Mapping[str, Any]

_KEPT_BYTES = 2**30
_recent: dict[str, list[Material]] = {}


def open_sources(wanted: Input, sources: Sequence[Source], normals: str = "auto") -> list[Material]:
    """The latest ones are kept, so that a preview or a new seed does not decode them again."""
    key = json.dumps([wanted.family, normals, [_stamp(source) for source in sources]])
    materials = _recent.pop(key, None) or [m for source in sources for m in _materials(wanted, source, normals)]
    _recent[key] = materials
    while (
        len(_recent) > 4 or sum(v.nbytes for kept in _recent.values() for m in kept for v in m.values()) > _KEPT_BYTES
    ):
        del _recent[next(iter(_recent))]
    return materials


def open_source(source: Source, normals: str = "auto") -> Material:
    return open_sources(Input("source", "Source", ""), [source], normals)[0]


def open_option(source: Source, data: bool) -> Material:
    if "triangles" in source:
        return Material(drawn(np.load(source["triangles"])), name=source["name"])
    if "path" in source:
        return open_picture(source["path"], data)
    if data and "image" in source:
        return raw_data(_decoded(source, source["image"]), source["image"], source["name"])
    return open_source(source)


def _materials(wanted: Input, source: Source, normals: str) -> list[Material]:
    if "path" in source:
        return open_input(wanted, source["path"], normals)
    if "image" in source:
        return [read_image(source["image"], source["name"], lambda label: _decoded(source, label), normals)]
    parts = [Part(**part) for part in source["parts"]]
    return [read_set(source["name"], parts, lambda label: _decoded(source, label), normals)]


def _decoded(source: Source, label: str) -> Decoded:
    file = source["files"][label]
    try:
        image = of_pixels(np.load(file)) if file.endswith(".npy") else decode(file)
    except TexloomError as error:
        raise TexloomError(str(error).replace(file, label) if file in source["copies"] else str(error)) from None
    mode = source["alpha_modes"][label]
    if mode == "NONE" and image.pixels.shape[2] in (2, 4):
        return replace(image, pixels=image.pixels[..., :-1], premultiplied=False)
    # Our own float results are channel packed: Blender stores them as EXR, but with straight alpha.
    return replace(image, premultiplied=False) if mode == "CHANNEL_PACKED" else image


def _stamp(source: Source) -> Any:
    """What changes whenever the source's content does."""
    if "path" in source:
        return source, _file_stamps(Path(source["path"]))
    contents = [
        hashlib.sha256(Path(file).read_bytes()).hexdigest() if file in source["copies"] else _file_stamps(Path(file))
        for file in source["files"].values()
    ]
    return {**source, "files": list(source["files"]), "copies": contents}


def _file_stamps(path: Path) -> Any:
    try:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        return [(str(file), file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.is_file()]
    except (OSError, ValueError):
        return None
