"""The words by which vendors name their maps, and what a file of each name holds."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

ALPHA = 3
"""The number of the alpha channel."""


@dataclass(frozen=True)
class Part:
    """The file and channel that one map of a material comes from, and how it is stored there."""

    role: str
    file: str = ""
    channel: int | None = None
    """The one channel to take, 0 to 3 for red to alpha."""
    invert: bool = False
    normals: str = "auto"
    """`opengl`, `directx`, or `auto` to work it out from the data."""
    opaque: bool = False
    """A colour map whose alpha channel is not its transparency."""
    has_z: bool = True
    """False for a normal map whose blue is known not to be its z."""
    is_brightness: bool = False
    """A single value is taken from a colour as a shader does it, and not from its red."""
    remark: str = ""
    """What was assumed in choosing it, in words for the user."""

    def describe(self) -> str:
        """Return the file's name for the user, with how it is read in brackets."""
        details = [] if self.channel is None else [("red", "green", "blue", "alpha")[self.channel]]
        if self.invert:
            details.append("inverted")
        if self.normals == "directx":
            details.append("DirectX")
        if self.remark:
            details.append(self.remark)
        return Path(self.file).name + (f" ({', '.join(details)})" if details else "")


def _packed(*roles: str) -> tuple[Part, ...]:
    """Return the parts of a file that has one role in each channel. An empty role skips its channel."""
    return tuple(Part(role, channel=channel) for channel, role in enumerate(roles) if role)


_SMOOTHNESS_IN_ALPHA = Part("roughness", channel=ALPHA, invert=True)
ORM = _packed("ao", "roughness", "metallic")
MASK_MAP = (*_packed("metallic", "ao"), _SMOOTHNESS_IN_ALPHA)
# In whichever order their name has them, glTF's roughness is green and its metallic blue.
_GLTF_NAMES = " ".join(f"{m}{r} {r}{m}" for m in ("metallic", "metalness", "metal") for r in ("roughness", "rough"))
# Where several files offer a role, the earlier line wins.
_VOCABULARY: tuple[tuple[str, tuple[Part, ...]], ...] = (
    ("color colour basecolor basecolour basemap albedo col clr alb bc", (Part("color"),)),
    ("diffuse diff dif d", (Part("color"),)),
    ("opacity alpha transparency", (Part("alpha"),)),
    ("normalgl normalopengl norgl nrmgl", (Part("normal", normals="opengl"),)),
    ("normaldx normaldirectx nordx nrmdx", (Part("normal", normals="directx"),)),
    ("normal normals nor nrm norm nrml n", (Part("normal"),)),
    ("height heightmap displacement disp displace depth hgt ht h", (Part("height"),)),
    ("bump", (Part("height"),)),
    ("roughness rough rgh r", (Part("roughness"),)),
    ("gloss glossiness smoothness", (Part("roughness", invert=True),)),
    ("metallic metalness metal mtl m", (Part("metallic"),)),
    ("ao mixedao ambientocclusion occlusion occ", (Part("ao"),)),
    ("emission emissive emit e", (Part("emission"),)),
    ("arm orm occlusionroughnessmetallic occlusionroughnessmetalness aoroughmetal", ORM),
    ("rma rmo rmao", _packed("roughness", "metallic", "ao")),
    ("mra mro mrao", _packed("metallic", "roughness", "ao")),
    ("ordp ord orh arh", _packed("ao", "roughness", "height")),
    ("ormh ormd armh", _packed("ao", "roughness", "metallic", "height")),
    (_GLTF_NAMES, _packed("", "roughness", "metallic")),
    ("maskmap", MASK_MAP),
    ("metallicsmoothness metallicgloss metalgloss", (*_packed("metallic"), _SMOOTHNESS_IN_ALPHA)),
    ("specular spec refl", (Part("specular"),)),
    ("roughao", (Part("rough_ao"),)),
    ("cavity", (Part("cavity"),)),
    ("translucency", (Part("translucency"),)),
)
VAGUE_COLOURS = ("b", "c", "a", "base", "tex", "texture", "rgb")
"""Endings that mean colour only in a set that has no other. The earlier one wins."""


class Meaning(NamedTuple):
    """What a file of some name holds. Where several files offer a role, the lowest `rank` wins."""

    rank: int
    parts: tuple[Part, ...]


_WORDS = {word: Meaning(rank, parts) for rank, (words, parts) in enumerate(_VOCABULARY) for word in words.split()}


def meaning(term: str) -> Meaning | None:
    """Return what a term stands for, or None. A term is lower-case words with nothing between them."""
    bare = term.removesuffix("16")
    return _WORDS.get(bare) or (_WORDS.get(bare.removesuffix("map")) if len(bare) > 4 else None) or _with_alpha(bare)


def _with_alpha(term: str) -> Meaning | None:
    """Return the meaning of a term for a colour or normal map and then its alpha, as in `alb_ht`, or None."""
    for cut in range(3, len(term) - 1):
        first, second = _WORDS.get(term[:cut]), _WORDS.get(term[cut:])
        if first and second and len(first.parts) == len(second.parts) == 1:
            (main,), (other,) = first.parts, second.parts
            if (main.role, other.role) == ("color", "alpha"):
                return first
            if main.role in ("color", "normal") and other.role in ("height", "roughness", "metallic", "ao"):
                return Meaning(len(_VOCABULARY), (replace(main, opaque=True), replace(other, channel=ALPHA)))
    return None
