"""Model files: a zip of `model.json` and raw little-endian float32 arrays. Nothing in one is ever run or unpickled."""

import json
import math
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Values
from ..core.errors import TexloomError
from ..core.limits import MAX_SIDE, MIN_SIDE, require_memory
from ..core.material import Material
from ..core.model import Model

FORMAT_VERSION = 1
_INDEX = "model.json"
_MAX_INDEX_BYTES = 2**16  # Many times a real index, and too little to fill the memory.
_FLOAT = np.dtype("<f4")
_FAULTS = (OSError, EOFError, RuntimeError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error)


def save_model(model: Model, path: Path) -> None:
    """Write a model's file straight to `path`. Equal models give equal bytes."""
    groups = {"maps": dict(model), "arrays": model.arrays}
    index = {
        "format": FORMAT_VERSION,
        "method": model.method,
        "version": model.version,
        "name": model.name,
        "depths": dict(model.depths),
        **{group: {name: values.shape for name, values in members.items()} for group, members in groups.items()},
    }
    with zipfile.ZipFile(path, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal models give equal files.
        archive.writestr(zipfile.ZipInfo(_INDEX), json.dumps(index, indent=1))
        for group, members in groups.items():
            for name, values in members.items():
                entry = zipfile.ZipInfo(f"{group}/{name}")
                archive.writestr(entry, values.astype(_FLOAT).tobytes(), zipfile.ZIP_DEFLATED, compresslevel=1)


def load_model(path: Path) -> Model:
    """Return the model in a file, or raise an error if it is damaged or from a newer Texloom."""
    try:
        with zipfile.ZipFile(path) as archive:
            index = json.loads(_entry(archive, _INDEX, _MAX_INDEX_BYTES))
            if _typed(index["format"], int) > FORMAT_VERSION:
                raise TexloomError(f"'{path}' has format {index['format']}, from a newer Texloom. Update Texloom.")
            maps, arrays = (_arrays(archive, group, _typed(index[group], dict)) for group in ("maps", "arrays"))
        depths = {role: {8: 8, 16: 16, 32: 32}[index["depths"][role]] for role in maps}
        material = Material(maps, depths, _typed(index["name"], str), files=dict.fromkeys(maps, path))  # type: ignore[arg-type]
        if not MIN_SIDE <= min(material.size) <= max(material.size) <= MAX_SIDE:
            raise ValueError("its maps have an impossible size")
        return Model(_typed(index["method"], str), _typed(index["version"], int), material, arrays)
    except _FAULTS as error:
        raise TexloomError(
            f"'{path}' is damaged, or is no Texloom model ({str(error)[:80]}). Make it again with `texloom inspect`."
        ) from None


def _arrays(archive: zipfile.ZipFile, group: str, shapes: dict[str, Any]) -> dict[str, Values]:
    """Return a group's arrays by name, after checking that they have these shapes and are finite."""
    sizes = {name: _FLOAT.itemsize * math.prod(_typed(n, int) for n in shape) for name, shape in shapes.items()}
    if any(archive.getinfo(f"{group}/{name}").file_size != size for name, size in sizes.items()):
        raise ValueError("an array has the wrong length")
    require_memory(2 * sum(sizes.values()), f"The model '{archive.filename}'", "Make it from a smaller sample.")
    arrays = {
        name: np.frombuffer(_entry(archive, f"{group}/{name}", size), _FLOAT).reshape(shapes[name]).astype(np.float32)
        for name, size in sizes.items()
    }
    if not all(np.isfinite(values).all() for values in arrays.values()):
        raise ValueError("it holds values that are not finite")
    return arrays


def _entry(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    """Return at most `most` bytes of an entry. Other methods than deflate would unpack more, and so are refused."""
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("unknown compression")
    with archive.open(name) as entry:
        return entry.read(most)


def _typed(value: Any, expected: type) -> Any:
    """Return the value if it has exactly this type, and otherwise raise `ValueError`."""
    if type(value) is not expected:
        raise ValueError("its index is malformed")
    return value
