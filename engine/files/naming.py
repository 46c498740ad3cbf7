"""Telling each map's role from the names that vendors give their files."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path, PurePath, PurePosixPath

from ..core.errors import TexloomError

# From the most precise format to the least, which settles ties between copies of one map.
IMAGE_SUFFIXES = (".exr", ".tif", ".tiff", ".png", ".hdr", ".tga", ".bmp", ".webp", ".jpg", ".jpeg")


@dataclass(frozen=True)
class Part:
    """Where one map of a material comes from."""

    role: str
    file: str = ""
    channel: int | None = None
    """The one channel to take, 0 to 3 for red to alpha."""
    invert: bool = False
    normals: str = "auto"
    """`opengl`, `directx`, or `auto` to work it out from the data."""
    opaque: bool = False
    """A colour map whose alpha channel is not its transparency."""

    def describe(self) -> str:
        details = [] if self.channel is None else [("red", "green", "blue", "alpha")[self.channel]]
        if self.invert:
            details.append("inverted")
        if self.normals == "directx":
            details.append("DirectX")
        return Path(self.file).name + (f" ({', '.join(details)})" if details else "")


def _packed(*roles: str) -> tuple[Part, ...]:
    return tuple(Part(role, channel=channel) for channel, role in enumerate(roles) if role)


_SMOOTHNESS_IN_ALPHA = Part("roughness", channel=3, invert=True)
ORM = _packed("ao", "roughness", "metallic")
MASK_MAP = (*_packed("metallic", "ao"), _SMOOTHNESS_IN_ALPHA)
# Where several files offer a role, the earlier line wins.
_VOCABULARY: tuple[tuple[str, tuple[Part, ...]], ...] = (
    ("color colour basecolor basecolour basemap albedo col alb bc", (Part("color"),)),
    ("diffuse diff dif d", (Part("color"),)),
    ("opacity alpha transparency", (Part("alpha"),)),
    ("normalgl normalopengl norgl nrmgl", (Part("normal", normals="opengl"),)),
    ("normaldx normaldirectx nordx nrmdx", (Part("normal", normals="directx"),)),
    ("normal normals nor nrm norm nrml n", (Part("normal"),)),
    ("height heightmap displacement disp displace depth h", (Part("height"),)),
    ("bump", (Part("height"),)),
    ("roughness rough rgh r", (Part("roughness"),)),
    ("gloss glossiness smoothness", (Part("roughness", invert=True),)),
    ("metallic metalness metal mtl m", (Part("metallic"),)),
    ("ao mixedao ambientocclusion occlusion occ", (Part("ao"),)),
    ("emission emissive emit e", (Part("emission"),)),
    ("arm orm occlusionroughnessmetallic", ORM),
    ("ordp ord", _packed("ao", "roughness", "height")),
    ("metallicroughness", _packed("", "roughness", "metallic")),
    ("maskmap", MASK_MAP),
    ("metallicsmoothness", (*_packed("metallic"), _SMOOTHNESS_IN_ALPHA)),
    ("specular spec refl", (Part("specular"),)),
    ("roughao", (Part("rough_ao"),)),
    ("cavity", (Part("cavity"),)),
    ("translucency", (Part("translucency"),)),
)
_WORDS = {word: (rank, parts) for rank, (words, parts) in enumerate(_VOCABULARY) for word in words.split()}
_PREVIEWS = {"preview", "previews", "thumb", "thumbs", "thumbnail", "thumbnails", "sphere", "cube", "flat"}
_RESOLUTION = re.compile(r"(\d{1,2})k")
_LONGEST_TERM = 3  # tokens, as in occlusion_roughness_metallic


@dataclass(frozen=True)
class _Match:
    file: str
    owner: tuple[str, ...]
    """The tokens before the role, which name the material."""
    parts: tuple[Part, ...]
    rank: tuple[int, ...]


def image_files(names: Iterable[str]) -> list[str]:
    """The names that look like images, in order, without hidden and system files."""
    paths = (PurePosixPath(name) for name in sorted(names))
    return [
        str(path)
        for path in paths
        if has_image_suffix(path) and not any(p.startswith((".", "__MACOSX")) for p in path.parts)
    ]


def sets_of_maps(files: Sequence[str]) -> dict[str, list[Part]]:
    """Each material among the image files, by name. Files that name no role are materials only if none does."""
    tokens = {file: _tokens(file) for file in files}
    shared = _shared_start(list(tokens.values()))
    maps = {file: words for file, words in tokens.items() if not _is_preview(file, words[shared:])} or tokens
    with_terms = [words for words in maps.values() if any(map(_meaning, words))]
    # What all names share is no role: in rusty_metal_05_diff, "metal" is part of the material's name.
    shared = _shared_start(with_terms) if len(set(with_terms)) > 1 else 0
    matches = _matches(maps, shared) or _matches(maps, 0)
    matches += _bare_colours(maps, matches)
    owners = sorted({match.owner for match in matches})
    if _are_loose(maps, matches):
        stems = Counter(PurePosixPath(file).stem for file in maps)
        return {file if stems[stem := PurePosixPath(file).stem] > 1 else stem: [Part("color", file)] for file in maps}
    sets: dict[str, list[Part]] = {}
    for owner in owners:
        name = _spelled(owner, matches)
        sets["_".join(owner) if name in sets else name] = _best_parts([m for m in matches if m.owner == owner])
    if len(owners) == 1:
        next(iter(sets.values())).extend(_named_extras(maps, matches))
    return sets


def parts_in_folder(folder: Path) -> dict[str, list[Part]]:
    """`sets_of_maps` for a folder on disk, with full paths. An unnamed set takes the folder's name."""
    try:
        files = image_files(entry.name for entry in folder.iterdir() if entry.is_file())
    except OSError as error:
        raise TexloomError(f"Cannot open the folder '{folder}': {error.strerror}. Check its permissions.") from None
    if not files:
        raise TexloomError(f"The folder '{folder}' holds no images. Pick the folder that holds the maps.")
    return {
        name or folder.resolve().name: [replace(part, file=str(folder / part.file)) for part in parts]
        for name, parts in sets_of_maps(files).items()
    }


def parts_in_zip(entries: Iterable[str], path: Path) -> dict[str, list[Part]]:
    """`sets_of_maps` for a zip. An unnamed set takes the zip's name."""
    if not (files := image_files(entries)):
        raise TexloomError(f"'{path}' holds no images. Pick a zip of maps.")
    return {name or path.stem: parts for name, parts in sets_of_maps(files).items()}


def has_image_suffix(path: PurePath) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def only_set(sets: dict[str, list[Part]], where: object) -> tuple[str, list[Part]]:
    if len(sets) > 1:
        names = ", ".join(list(sets)[:12]) + (", ..." if len(sets) > 12 else "")
        raise TexloomError(
            f"'{where}' holds {len(sets)} materials: {names}. Pick one image, or give each material its own folder."
        )
    return next(iter(sets.items()))


def lone_part(file: str) -> Part:
    """What the name of a single file suggests. Only its end counts: rough_wall.png is no roughness map."""
    words = _without_resolution(_tokens(file))
    match = _match(file, words, max(len(words) - 2, 0))
    return match.parts[0] if match and len(match.parts) == 1 else Part("color", file)


def _tokens(file: str) -> tuple[str, ...]:
    words = re.findall(r"[^\W_]+", PurePosixPath(file).stem.lower())
    # Poliigon ends each name with the workflow, after the resolution: Name_COL_2K_METALNESS.
    if len(words) > 3 and words[-1] in ("metalness", "specular") and _RESOLUTION.fullmatch(words[-2]):
        before = words[-4] if words[-3].startswith("var") else words[-3]
        if before not in ("metal", "rough") and (_meaning(before) or before == "mask"):
            words.pop()
    return tuple(words)


def _is_preview(file: str, own_words: Sequence[str]) -> bool:
    folders = {part.lower() for part in PurePosixPath(file).parts[:-1]}
    ending = {word.rstrip("0123456789") for word in own_words[-2:]}
    return bool(_PREVIEWS & folders) or (bool(_PREVIEWS & ending) and not any(map(_meaning, own_words[-2:])))


def _shared_start(names: Sequence[tuple[str, ...]]) -> int:
    """How many tokens all the names begin with."""
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))))


def _meaning(term: str) -> tuple[int, tuple[Part, ...]] | None:
    bare = term.removesuffix("16")
    return _WORDS.get(bare) or (_WORDS.get(bare.removesuffix("map")) if len(bare) > 4 else None)


def _matches(names: dict[str, tuple[str, ...]], start: int) -> list[_Match]:
    return [match for file, words in names.items() if (match := _match(file, words, start))]


def _match(file: str, words: tuple[str, ...], start: int) -> _Match | None:
    """The last term of the vocabulary in the name, taking the longest where several end together."""
    for end in range(len(words), start, -1):
        for begin in range(max(end - _LONGEST_TERM, start), end):
            term = "".join(words[begin:end])
            if meaning := _meaning(term):
                rank, parts = meaning
                resolution = max((int(found[1]) for word in words if (found := _RESOLUTION.fullmatch(word))), default=0)
                suffix = IMAGE_SUFFIXES.index(PurePosixPath(file).suffix.lower()) if image_files([file]) else 0
                owner = _without_resolution(words[:begin])
                order = rank, not term.endswith("16"), -resolution, suffix
                return _Match(file, owner, tuple(replace(part, file=file) for part in parts), order)
    return None


def _bare_colours(names: dict[str, tuple[str, ...]], matches: Sequence[_Match]) -> list[_Match]:
    """wall.png beside wall_normal.png is the colour. Beside wall_color.png it is a preview."""
    colourless = {m.owner for m in matches} - {m.owner for m in matches if m.parts[0].role == "color"}
    taken = {match.file for match in matches}
    owners = {file: _without_resolution(words) for file, words in names.items() if file not in taken}
    return [_Match(file, owner, (Part("color", file),), ()) for file, owner in owners.items() if owner in colourless]


def _are_loose(names: dict[str, tuple[str, ...]], matches: Sequence[_Match]) -> bool:
    """Whether these are separate pictures, some of whose names hold a term by chance."""
    roles = [part.role for match in matches for part in match.parts]
    endings = {words[-1] if words else "" for words in map(_without_resolution, names.values())}
    is_lettered = {"a", "b", "c"} <= endings  # leaf_a to leaf_e, where d and e are no diffuse and emission
    is_described = (  # rough_wall and metal_plate
        len(endings) == len(names) > 1
        and not any(match.owner for match in matches)
        and not any(map(_meaning, endings))
        and not {"color", "normal"} & set(roles)
    )
    are_single = len(matches) < len(names) and len({match.owner for match in matches}) == len(roles)
    return is_lettered or is_described or (are_single and roles != ["color"])


def _without_resolution(words: Sequence[str]) -> tuple[str, ...]:
    return tuple(word for word in words if not _RESOLUTION.fullmatch(word))


def _best_parts(matches: Sequence[_Match]) -> list[Part]:
    best: dict[str, tuple[_Match, Part]] = {}
    for match in sorted(matches, key=lambda match: match.rank):
        for part in match.parts:
            rival, _ = best.setdefault(part.role, (match, part))
            if rival is not match and rival.rank == match.rank:
                raise TexloomError(
                    f"Both '{rival.file}' and '{match.file}' look like the {part.role} map. Move one of them away."
                )
    return [part for _, part in best.values()]


def _named_extras(names: dict[str, tuple[str, ...]], matches: Sequence[_Match]) -> list[Part]:
    """Maps such as Rock_wetness.png beside Rock_color.png, under the word that their names add."""
    owner, taken = matches[0].owner, {match.file for match in matches}
    noise = {word for match in matches for word in names[match.file][len(owner) :] if not _meaning(word)}
    extras = {}
    for file, words in names.items():
        bare = _without_resolution(words)
        role = "_".join(word for word in bare[len(owner) :] if word not in noise)
        if owner and file not in taken and bare[: len(owner)] == owner and role[:1].isalpha():
            extras[role] = Part(role, file)
    return list(extras.values())


def _spelled(owner: tuple[str, ...], matches: Sequence[_Match]) -> str:
    """The material's name as its files spell it, without a trailing resolution and format."""
    stem = PurePosixPath(next(match.file for match in matches if match.owner == owner)).stem
    words = [word for word in re.finditer(r"[^\W_]+", stem) if not _RESOLUTION.fullmatch(word[0].lower())][: len(owner)]
    while len(words) > 1 and f".{words[-1][0].lower()}" in IMAGE_SUFFIXES:
        words.pop()
    return stem[: words[-1].end()] if words else ""
