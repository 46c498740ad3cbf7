"""The `Material`: same-size maps keyed by role. Every tool takes and returns these."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, TypeAlias

import numpy as np

from .arrays import Image, Pixels
from .errors import TexloomError, warn

Depth: TypeAlias = Literal[8, 16, 32]
"""The bits per channel in a file. 32 is float, and the only depth that holds values beyond 0..1."""

# The known roles in their usual order, each with the value of a map that changes nothing.
NEUTRAL: dict[str, tuple[float, ...]] = {
    "color": (0.5,),
    "alpha": (1.0,),
    "normal": (0.5, 0.5, 1.0),
    "height": (0.5,),
    "roughness": (0.5,),
    "metallic": (0.0,),
    "ao": (1.0,),
    "emission": (0.0,),
}
COLOUR_ROLES = ("color", "emission")
SCALAR_ROLES = ("alpha", "height", "roughness", "metallic", "ao")
USUAL_ROUGHNESS = 0.7
"""The mean of an estimated roughness map, unless another is asked for."""
LUMA = np.array([0.2126, 0.7152, 0.0722], np.float32)  # Rec. 709


class Material(Mapping[str, Image]):
    """Maps of one size, each float32 `(height, width, channels)` with the top row first.

    Colour is sRGB-encoded and unclamped, with straight alpha in a map of its own. Data maps are raw, and normals
    follow OpenGL. Give a mapping of roles to arrays, or a lone array as the colour. Integer arrays are scaled to
    0..1, and the last of a colour's two or four channels becomes the alpha map.
    """

    __eq__ = object.__eq__  # A mapping's own comparison is ambiguous for arrays.
    __hash__ = object.__hash__

    def __init__(
        self,
        maps: Mapping[str, Image] | Pixels,
        depths: Mapping[str, Depth] | None = None,
        name: str = "texture",
        *,
        notes: Sequence[str] = (),
        files: Mapping[str, Path] | None = None,
    ) -> None:
        found: dict[str, tuple[Image, Depth]] = {}
        for role, given in (maps if isinstance(maps, Mapping) else {"color": maps}).items():
            values, depth = _as_map(role, given)
            depth = (depths or {}).get(role, depth)
            if role == "color" and values.shape[2] in (2, 4):
                found.setdefault("alpha", (np.ascontiguousarray(values[..., -1:]), depth))
            found[role] = (_with_role_channels(role, values), depth)
        sizes = {role: values.shape[:2] for role, (values, _) in found.items()}
        if len(set(sizes.values())) != 1:
            listed = ", ".join(f"{role} {w}x{h}" for role, (h, w) in sizes.items()) or "no maps"
            raise TexloomError(f"A material needs maps of one size, but got {listed}. Give it maps of one size.")
        roles = [role for role in NEUTRAL if role in found] + sorted(found.keys() - NEUTRAL.keys())
        self._maps = {role: found[role][0] for role in roles}
        self.depths: Mapping[str, Depth] = MappingProxyType({role: found[role][1] for role in roles})
        self.name = name
        self.notes = tuple(notes)
        """What a reader or tool worked out by itself, in words for the user."""
        self.files = dict(files or {})
        """The file that each role was read from."""

    def __getitem__(self, role: str) -> Image:
        return self._maps[role]

    def __iter__(self) -> Iterator[str]:
        return iter(self._maps)

    def __len__(self) -> int:
        return len(self._maps)

    def __repr__(self) -> str:
        return f"<Material {self.name!r} {self.size[0]}x{self.size[1]}: {', '.join(self)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Material, (self._maps, dict(self.depths), self.name), {"notes": self.notes, "files": self.files}

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and width, as numpy counts them."""
        height, width = next(iter(self.values())).shape[:2]
        return height, width

    @property
    def size(self) -> tuple[int, int]:
        """Return the width and height, as artists count them."""
        return self.shape[1], self.shape[0]


def main_role(material: Material) -> str:
    """Return the role that stands for the material: its colour, or else its first map that is not alpha."""
    return next((role for role in material if role != "alpha"), "alpha")


def channel_count(material: Material) -> int:
    """Return the number of channels in all of its maps together."""
    return sum(values.shape[2] for values in material.values())


def channels_of(maps: Mapping[str, Image]) -> dict[str, slice]:
    """Return where each map lies among the channels of all of them, joined in their order."""
    ends = accumulate(values.shape[2] for values in maps.values())
    return {role: slice(end - maps[role].shape[2], end) for role, end in zip(maps, ends, strict=True)}


def with_maps(
    like: Material, maps: Mapping[str, Image], name: str | None = None, notes: Sequence[str] = ()
) -> Material:
    """Return a material of new maps, with the depths of `like` and by default its name.

    A role that `like` lacks takes the depth of its main map.
    """
    depths = {role: like.depths.get(role, like.depths[main_role(like)]) for role in maps}
    return Material(maps, depths, name or like.name, notes=notes)


def harmonised(materials: Sequence[Material]) -> list[Material]:
    """Return the materials with the same roles, channels and depths. A missing map gets a neutral stand-in."""
    if len(materials) == 1:
        return list(materials)
    roles = {role for material in materials for role in material}
    channels = {role: max(m[role].shape[2] for m in materials if role in m) for role in roles}
    depths = {role: max(m.depths[role] for m in materials if role in m) for role in roles}

    def filled(material: Material, role: str) -> Image:
        """Return a material's map or the neutral value, broadcast to the shared number of channels."""
        values = material[role] if role in material else np.array(NEUTRAL.get(role, (0.0,)), np.float32)
        if values.shape[-1] not in (1, channels[role]):
            raise TexloomError(f"The '{role}' maps differ in their number of channels. Make them alike, or remove one.")
        return np.broadcast_to(values, (*material.shape, channels[role]))

    return [Material({role: filled(m, role) for role in roles}, depths, m.name) for m in materials]


def _as_map(role: object, given: object) -> tuple[Image, Depth]:
    """Return what was given as a checked and finite float32 image, with the depth that its type implies."""
    if not isinstance(role, str) or not re.fullmatch(r"\w+", role):
        raise TexloomError(f"{role!r} cannot name a map. Use letters, digits and underscores, as in 'color'.")
    try:
        values = np.asarray(given)
    except ValueError:
        raise TexloomError(f"The '{role}' map is not an array. Give rows of one length.") from None
    if values.ndim == 2:
        values = values[..., None]
    if values.ndim != 3 or not values.size or values.shape[2] > 4:
        raise TexloomError(
            f"The '{role}' map has shape {values.shape}. Give (height, width) or (height, width, 1 to 4 channels)."
        )
    if values.dtype.kind == "b":
        return values.astype(np.float32), 8
    if values.dtype.kind == "u" and values.itemsize <= 2:
        top = np.float32(np.iinfo(values.dtype).max)
        return np.divide(values, top, dtype=np.float32), 8 if values.itemsize == 1 else 16
    if values.dtype.kind != "f":
        raise TexloomError(f"The '{role}' map holds {values.dtype}. Convert it to uint8, uint16 or float.")
    with np.errstate(over="ignore"):
        values = values.astype(np.float32, copy=False)
    return (values if np.isfinite([values.min(), values.max()]).all() else _repaired(role, values)), 32


def _repaired(role: str, values: Image) -> Image:
    """Return a copy with each NaN replaced by its channel's median, and each infinity by its extreme, and warn."""
    sound = np.isfinite(values)
    warn(f"The '{role}' map has {values.size - sound.sum()} NaN or infinite values, which were replaced.")
    repaired = np.empty_like(values)
    for channel in range(values.shape[2]):
        rest = values[..., channel][sound[..., channel]]
        low, middle, high = np.percentile(rest, [0, 50, 100]) if rest.size else (0.0, 0.0, 1.0)
        repaired[..., channel] = np.nan_to_num(values[..., channel], nan=middle, neginf=low, posinf=high)
    return repaired


def _with_role_channels(role: str, values: Image) -> Image:
    """Return just the channels that a known role has: one for a scalar, and otherwise one or three."""
    channels = values.shape[2]
    if role == "normal" and channels < 3:
        raise TexloomError(f"The normal map has {channels} of 3 channels. Give an RGB map, or call it 'height'.")
    if role in SCALAR_ROLES:
        values = values[..., :1]
    elif role in NEUTRAL:
        values = values[..., : 1 if channels < 3 else 3]
    return np.ascontiguousarray(values)
