"""Telling each map's role from the names that vendors give their files."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path, PurePath, PurePosixPath

from ..core.errors import TexloomError
from .vocabulary import VAGUE_COLOURS, Part, meaning

# From the most precise format to the least, which settles ties between copies of one map.
IMAGE_SUFFIXES = (".exr", ".tif", ".tiff", ".png", ".hdr", ".tga", ".bmp", ".webp", ".jpg", ".jpeg")


_PREVIEWS = {"preview", "previews", "thumb", "thumbs", "thumbnail", "thumbnails", "sphere", "cube", "flat"}
_RESOLUTION = re.compile(r"(\d{1,2})k")
_GLUED_RESOLUTION = re.compile(r"(?<=[^\W\d_])\d{1,2}[kK](?![^\W_])")
_VARIANT = re.compile(r"(?:var|v)?(\d{1,2})")
_WORD = re.compile(r"[^\W_]+")
_LONGEST_TERM = 3  # tokens, as in occlusion_roughness_metallic


@dataclass(frozen=True)
class _Match:
    """One way to read a file's name, as a material's name and then a term for its role. The lowest `rank` wins."""

    file: str
    owner: tuple[str, ...]
    """The tokens before the role, which name the material."""
    parts: tuple[Part, ...]
    rank: tuple[int, ...]
    variant: int = 0
    """Its number among several maps of one role, as in COL_VAR2."""


def image_files(names: Iterable[str]) -> list[str]:
    """Return the names that look like images, in order, without hidden and system files."""
    paths = (PurePosixPath(name) for name in sorted(names))
    return [
        str(path)
        for path in paths
        if has_image_suffix(path) and not any(p.startswith((".", "__MACOSX")) for p in path.parts)
    ]


def sets_of_maps(files: Sequence[str]) -> dict[str, list[Part]]:
    """Return the parts of each material among the image files, by its name.

    Files that name no role are materials of their own only if the names do not tie them into sets.
    """
    stems = _with_separators({file: PurePosixPath(file).stem for file in files})
    tokens = {file: _tokens(stem) for file, stem in stems.items()}
    shared = _shared_start(list(tokens.values()))
    maps = {file: words for file, words in tokens.items() if not _is_preview(file, words[shared:])} or tokens
    with_terms = [words for words in maps.values() if any(map(meaning, words))]
    # What all names share is no role: in rusty_metal_05_diff, "metal" is part of the material's name.
    shared = _shared_start(with_terms) if len(set(with_terms)) > 1 else 0
    matches = _matches(maps, shared) or _matches(maps, 0)
    matches += _bare_colours(maps, matches)
    owners = sorted({match.owner for match in matches})
    if _are_loose(maps, matches):
        counts = Counter(PurePosixPath(file).stem for file in maps)
        return {file if counts[stem := PurePosixPath(file).stem] > 1 else stem: [Part("color", file)] for file in maps}
    sets: dict[str, list[Part]] = {}
    for owner in owners:
        name = _spelled(owner, next(stems[match.file] for match in matches if match.owner == owner))
        sets["_".join(owner) if name in sets else name] = _best_parts([m for m in matches if m.owner == owner])
    if len(owners) == 1:
        next(iter(sets.values())).extend(_named_extras(maps, matches))
    return sets


def parts_in_folder(folder: Path) -> dict[str, list[Part]]:
    """Return `sets_of_maps` for a folder on disk, with full paths. An unnamed set takes the folder's name."""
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
    """Return `sets_of_maps` for the entries of a zip. An unnamed set takes the zip's name."""
    if not (files := image_files(entries)):
        raise TexloomError(f"'{path}' holds no images. Pick a zip of maps.")
    return {name or path.stem: parts for name, parts in sets_of_maps(files).items()}


def named_by_files(files: Sequence[str]) -> list[Part]:
    """Return the files as the parts of one material. Those that name no data role, or a taken one, are numbered."""
    parts: dict[str, Part] = {}
    for number, file in enumerate(files, 1):
        part = replace(lone_part(Path(file).name), file=file)
        part = Part(f"map{number}", file) if part.role in ("color", *parts) else part
        parts[part.role] = part
    return list(parts.values())


def has_image_suffix(path: PurePath) -> bool:
    """Return whether the path ends as an image that Texloom reads, in any case."""
    return path.suffix.lower() in IMAGE_SUFFIXES


def only_set(sets: dict[str, list[Part]], where: object) -> tuple[str, list[Part]]:
    """Return the name and the parts of the one set, or raise an error that lists them if `where` holds more."""
    if len(sets) > 1:
        names = ", ".join(list(sets)[:12]) + (", ..." if len(sets) > 12 else "")
        raise TexloomError(
            f"'{where}' holds {len(sets)} materials: {names}. Pick one image, or give each material its own folder."
        )
    return next(iter(sets.items()))


def lone_part(file: str) -> Part:
    """Return the part that a single file's name suggests. Only its end counts: rough_wall.png is no roughness map."""
    stem = PurePosixPath(file).stem
    cut = next((cut for cut in _role_starts(stem) if _is_boundary(stem, cut)), 0)
    words = _without_resolution(_tokens(_parted(stem, cut) if cut else stem))
    readings = _readings(file, words, max(len(words) - 2, 0))
    return next((match.parts[0] for match in readings if len(match.parts) == 1), Part("color", file))


def _with_separators(stems: dict[str, str]) -> dict[str, str]:
    """Return each file's stem, with WallNormal as Wall_Normal where another file confirms that the material is Wall."""
    cuts = {file: _role_starts(stem) for file, stem in stems.items()}
    owners = Counter(stems[file][:cut].lower() for file in stems for cut in cuts[file])
    whole = {stem.lower() for stem in stems.values()}

    def separated(stem: str, starts: list[int]) -> str:
        """Return a stem parted at the best of these `starts`, or as it is if the other names confirm none."""
        cut = max(starts, key=lambda cut: owners[stem[:cut].lower()], default=0)
        owner, term = stem[:cut].lower(), _tokens(stem[cut:])[0] if cut else ""
        is_lettered = len(term) == 1 and {owner + "a", owner + "b", owner + "c"} <= whole
        has_colour = owner in whole and (found := meaning(term)) and found.parts[0].role != "color"
        return _parted(stem, cut) if cut and not is_lettered and (owners[owner] > 1 or has_colour) else stem

    return {file: separated(stem, cuts[file]) for file, stem in stems.items()}


def _role_starts(stem: str) -> list[int]:
    """Return the places inside the name's last word at which a term could start that ends it, the earliest first."""
    words = [word for word in _WORD.finditer(stem) if not _is_suffix(word[0].lower())]
    if not words or meaning(words[-1][0].lower()):
        return []
    start, end = words[-1].start(), words[-1].start() + len(_GLUED_RESOLUTION.sub("", words[-1][0]))
    cuts = (cut for cut in range(start + 1, end) if end - cut > 1 or _is_boundary(stem, cut))
    return [cut for cut in cuts if meaning(stem[cut:end].lower())]


def _parted(stem: str, cut: int) -> str:
    """Return the stem with an underscore at `cut`, and another before a resolution that is joined to the rest."""
    return f"{stem[:cut]}_" + _GLUED_RESOLUTION.sub(r"_\g<0>", stem[cut:])


def _is_boundary(stem: str, cut: int) -> bool:
    """Return whether `cut` comes after a digit, or between a small letter and a capital."""
    return stem[cut - 1].isdigit() or (stem[cut - 1].islower() and stem[cut].isupper())


def _is_suffix(word: str) -> bool:
    """Return whether a word may follow a role, as a resolution, a variant or a format may."""
    return bool(_RESOLUTION.fullmatch(word) or _VARIANT.fullmatch(word)) or f".{word}" in IMAGE_SUFFIXES


def _tokens(stem: str) -> tuple[str, ...]:
    """Return a stem's words in lower case, without a closing word that only names the workflow."""
    words = _WORD.findall(stem.lower())
    # Poliigon ends each name with the workflow, after the resolution: Name_COL_2K_METALNESS.
    if len(words) > 3 and words[-1] in ("metalness", "specular") and _RESOLUTION.fullmatch(words[-2]):
        before = words[-4] if words[-3].startswith("var") else words[-3]
        if before not in ("metal", "rough") and (meaning(before) or before == "mask"):
            words.pop()
    return tuple(words)


def _is_preview(file: str, own_words: Sequence[str]) -> bool:
    """Return whether a file is a vendor's preview, by its folder or by the words that it does not share with others."""
    folders = {part.lower() for part in PurePosixPath(file).parts[:-1]}
    ending = {word.rstrip("0123456789") for word in own_words[-2:]}
    return bool(_PREVIEWS & folders) or (bool(_PREVIEWS & ending) and not any(map(meaning, own_words[-2:])))


def _shared_start(names: Sequence[tuple[str, ...]]) -> int:
    """Return how many tokens all the names begin with."""
    return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*names, strict=False))))


def _matches(names: dict[str, tuple[str, ...]], start: int) -> list[_Match]:
    """Return the best reading of each name that has a term from token `start` on.

    rusty_metal_roughness is the roughness of rusty_metal or a packed map of rusty, whichever the others name.
    """
    readings = [found for file, words in names.items() if (found := _readings(file, words, start))]
    owners = Counter(match.owner for found in readings for match in found)
    return [max(found, key=lambda match: owners[match.owner]) for found in readings]


def _readings(file: str, words: tuple[str, ...], start: int) -> list[_Match]:
    """Return a match for each term that ends where the last term in the name does, the longest first."""
    resolution = max((int(found[1]) for word in words if (found := _RESOLUTION.fullmatch(word))), default=0)
    suffix = IMAGE_SUFFIXES.index(PurePosixPath(file).suffix.lower()) if image_files([file]) else 0
    for end in range(len(words), start, -1):
        variant = next((int(found[1]) for word in words[end:] if (found := _VARIANT.fullmatch(word))), 0)
        terms = {begin: "".join(words[begin:end]) for begin in range(max(end - _LONGEST_TERM, start), end)}
        readings = [
            _Match(
                file,
                _without_resolution(words[:begin]),
                tuple(replace(part, file=file) for part in meant.parts),
                (meant.rank, not term.endswith("16"), -resolution, suffix),
                variant,
            )
            for begin, term in terms.items()
            if (meant := meaning(term))
        ]
        if readings:
            return readings
    return []


def _bare_colours(names: dict[str, tuple[str, ...]], matches: Sequence[_Match]) -> list[_Match]:
    """Return matches for the colour maps of sets that name none.

    wall_B.png or else wall.png is the colour beside wall_normal.png. Beside wall_color.png, neither is.
    """
    colourless = {m.owner for m in matches} - {m.owner for m in matches if m.parts[0].role == "color"}
    taken = {match.file for match in matches}
    bare = {file: _without_resolution(words) for file, words in names.items() if file not in taken}
    endings = [*((word,) for word in VAGUE_COLOURS), ()]
    found = []
    for owner in sorted(colourless):
        by_ending = ([file for file, words in bare.items() if words == owner + ending] for ending in endings)
        found += [_Match(file, owner, (Part("color", file),), ()) for file in next(filter(None, by_ending), [])]
    return found


def _are_loose(names: dict[str, tuple[str, ...]], matches: Sequence[_Match]) -> bool:
    """Return whether these are separate pictures, some of whose names hold a term by chance."""
    roles = [part.role for match in matches for part in match.parts]
    endings = {words[-1] if words else "" for words in map(_without_resolution, names.values())}
    is_lettered = {"a", "b", "c"} <= endings  # leaf_a to leaf_e, where d and e are no diffuse and emission
    is_described = (  # rough_wall and metal_plate
        len(endings) == len(names) > 1
        and not any(match.owner for match in matches)
        and not any(map(meaning, endings))
        and not {"color", "normal"} & set(roles)
    )
    are_single = len(matches) < len(names) and len({match.owner for match in matches}) == len(roles)
    return is_lettered or is_described or (are_single and roles != ["color"])


def _without_resolution(words: Sequence[str]) -> tuple[str, ...]:
    """Return the words without those such as "2k"."""
    return tuple(word for word in words if not _RESOLUTION.fullmatch(word))


def _best_parts(matches: Sequence[_Match]) -> list[Part]:
    """Return the best-ranked part for each role, or raise an error if two files tie."""
    best: dict[str, tuple[_Match, Part]] = {}
    for match in sorted(matches, key=lambda match: (match.rank, match.variant)):
        for part in match.parts:
            rival, chosen = best.setdefault(part.role, (match, part))
            if rival is match or rival.rank != match.rank:
                continue
            if rival.variant == match.variant:
                raise TexloomError(
                    f"Both '{rival.file}' and '{match.file}' look like the {part.role} map. Move one of them away."
                )
            best[part.role] = rival, replace(chosen, remark="the first variant")
    return [part for _, part in best.values()]


def _named_extras(names: dict[str, tuple[str, ...]], matches: Sequence[_Match]) -> list[Part]:
    """Return parts for maps such as Rock_wetness.png beside Rock_color.png, under the words that their names add."""
    owner, taken = matches[0].owner, {match.file for match in matches}
    noise = {word for match in matches for word in names[match.file][len(owner) :] if not meaning(word)}
    extras = {}
    for file, words in names.items():
        bare = _without_resolution(words)
        role = "_".join(word for word in bare[len(owner) :] if word not in noise)
        if owner and file not in taken and bare[: len(owner)] == owner and role[:1].isalpha():
            extras[role] = Part(role, file)
    return list(extras.values())


def _spelled(owner: tuple[str, ...], stem: str) -> str:
    """Return the material's name as its files spell it, without a trailing resolution and format."""
    words = [word for word in _WORD.finditer(stem) if not _RESOLUTION.fullmatch(word[0].lower())][: len(owner)]
    while len(words) > 1 and f".{words[-1][0].lower()}" in IMAGE_SUFFIXES:
        words.pop()
    return stem[: words[-1].end()] if words else ""
