"""Grow's default method: its quality beside G'MIC and Texturize, whole bricks, and its speed."""

import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import texloom

from .. import drawn, internals, scores
from ..costs import seconds
from ..figures import Figure
from ..peers import gmic, kept_result, texturize
from ..samples import SampleSet, rgb
from .growing import (
    MOST_REPEAT,
    MOST_SEAM,
    SCORED_SIDE,
    TIMED_SIDE,
    gmic_time,
    is_regular,
    new_seed_seconds,
    run_command,
    unseen,
)

_PEERS = {"Texturize": texturize, "G'MIC": gmic}
_LEVEL = 0.005  # A gap in `texture` that counts as a draw. A narrower one would turn on the seed.
_PATTERNS = "brick", "tile", "herringbone"  # words in the names of the samples whose periods must be kept
_TURNS = 9  # More steady the serial share, which is a small difference of two noisy times.
_CROP = 123  # px cut off a result so that it no longer tiles: a period of no sample
_WALLS = {(72,): 32, (48, 90): 36, (40, 60, 80, 100): 40}  # the lengths of the bricks, and the height of a course
_LENGTH_SLACK, _LENGTH_STRETCH = 2, 0.05  # px and share by which a brick may be off, since a wall is stretched to tile


def beside_peers(samples: SampleSet) -> Iterator[Figure]:
    table: dict[str, list[scores.TextureScores]] = {tool: [] for tool in ("Texloom", *_PEERS)}
    level, floors, caught = [], [], []
    for path in samples.textures:
        sample, results = rgb(texloom.read(path)), _results(path, samples.results)
        row = {tool: scores.score(sample, result) for tool, result in results.items()}
        for tool, scored in row.items():
            table[tool].append(scored)
        ours = row["Texloom"]
        gap = ours.texture - min(row[peer].texture for peer in _PEERS)
        level.append(gap <= _LEVEL and (ours.repeat <= MOST_REPEAT or is_regular(path)))
        floors.append(scores.texture(sample, sample))
        caught.append(scores.seam(sample, results["Texloom"][_CROP:, _CROP:]) > MOST_SEAM)
        yield Figure(f"{path.stem}: texture less the better peer's", gap)
        yield Figure(f"{path.stem}: repeat", ours.repeat)
        yield Figure(f"{path.stem}: seam", ours.seam, at_most=MOST_SEAM)
        if any(word in path.stem for word in _PATTERNS):
            yield Figure(f"{path.stem}: pattern", scores.pattern(sample, results["Texloom"]), at_most=0.1)
            for peer in _PEERS:
                yield Figure(f"{path.stem}: pattern by {peer}", scores.pattern(sample, results[peer]))
    for tool, rows in table.items():
        for name, median in zip(scores.TextureScores._fields, np.median(rows, axis=0), strict=True):
            yield Figure(f"{tool}: median {name}", median)
        yield Figure(f"{tool}: results with a seam over {MOST_SEAM}", sum(each.seam > MOST_SEAM for each in rows))
    yield Figure(f"Samples level with the better peer, of {len(level)}", sum(level), at_least=0.8 * len(level))
    yield Figure("Control: median texture of a sample against itself", float(np.median(floors)))
    yield Figure(f"Control: cropped results with a seam over {MOST_SEAM}", sum(caught))


def bricks(_: SampleSet) -> Iterator[Figure]:
    """On drawn walls, because only there is every brick's length known."""
    for lengths, course in _WALLS.items():
        walls = texloom.grow(drawn.brick_wall(512, course, lengths), size=SCORED_SIDE, count=4)
        found = np.concatenate([drawn.brick_lengths(wall["color"]) for wall in walls]) + drawn.JOINT
        right = np.isclose(found[:, None], lengths, rtol=_LENGTH_STRETCH, atol=_LENGTH_SLACK).any(axis=1)
        yield Figure(f"Bricks of {list(lengths)} px: share with such a length", float(right.mean()), at_least=0.95)


def speed(samples: SampleSet) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "grown.png")
        yield from _speed_of_each_kind(samples, result)
        for path in (samples.grain, samples.wall):
            yield from _where_the_time_goes(path, result)
            yield from _preview_speed(path)
        command = partial(run_command, samples.grain, result, NUMBA_CACHE_DIR=folder)
        first, later = seconds(command, runs=1), seconds(command)
    yield Figure(f"{samples.grain.stem}: the first command ever, which compiles, seconds", first)
    yield Figure("That over a later one", first / later, at_most=6)
    material = texloom.read(samples.material)
    whole, alone = (new_seed_seconds(each, 4096) for each in (material, texloom.Material(material["color"])))
    yield Figure(f"{samples.material.stem} to 4096 px, {len(material)} maps: seconds", whole)
    yield Figure("That over the colour map alone", whole / alone, at_most=2)


def _results(path: Path, folder: Path) -> dict[str, np.ndarray]:
    """Each tool's result. All of them are left in `folder`, to be compared by eye."""
    files = {name: kept_result(peer, path, SCORED_SIDE, folder) for name, peer in _PEERS.items()}
    grown = texloom.grow(path, size=SCORED_SIDE)
    texloom.write(grown, folder / f"{path.stem}-texloom.png")
    return {"Texloom": rgb(grown)} | {name: rgb(texloom.read(file)) for name, file in files.items()}


def _speed_of_each_kind(samples: SampleSet, result: Path) -> Iterator[Figure]:
    """Of every texture as large as the grain. G'MIC takes about as long for any of them, so two stand for all."""
    yield from (peers := [gmic_time(path, TIMED_SIDE) for path in (samples.grain, samples.wall)])
    peer, shape, ratios = min(each.value for each in peers), texloom.read(samples.grain).shape, []
    for path in samples.textures:
        if (sample := texloom.read(path)).shape == shape:
            whole, another_seed = seconds(partial(run_command, path, result)), new_seed_seconds(sample, TIMED_SIDE)
            ratios.append((peer / whole, peer / another_seed))
            yield Figure(f"{path.stem}: the whole command, seconds", whole)
            yield Figure(f"{path.stem}: another seed, seconds", another_seed)
    (median, median_seed), (slowest, slowest_seed) = np.median(ratios, axis=0), np.min(ratios, axis=0)
    yield Figure(f"The whole command, times as fast as G'MIC: median of {len(ratios)}", median, at_least=10)
    yield Figure("The whole command, times as fast as G'MIC: slowest", slowest, at_least=8)
    yield Figure("Another seed, times as fast as G'MIC: median", median_seed)
    yield Figure("Another seed, times as fast as G'MIC: slowest", slowest_seed, at_least=25)


def _where_the_time_goes(path: Path, result: Path) -> Iterator[Figure]:
    whole = seconds(partial(run_command, path, result), runs=4)
    sample, grown = texloom.read(path), texloom.read(result)
    another_seed = new_seed_seconds(sample, TIMED_SIDE)
    with_analysis = seconds(lambda: texloom.grow(unseen(sample), size=TIMED_SIDE))
    files = seconds(partial(texloom.read, path)) + seconds(partial(texloom.write, grown, result))
    yield Figure(f"{path.stem}: seconds to analyse", with_analysis - another_seed)
    yield Figure(f"{path.stem}: seconds to synthesize, which is another seed", another_seed)
    yield Figure(f"{path.stem}: seconds to read and write", files)
    yield Figure(f"{path.stem}: seconds left over, for start-up", whole - with_analysis - files)
    if (cores := os.cpu_count() or 1) > 1:
        command, seeds = partial(run_command, path, result), itertools.count()
        yield Figure(f"{path.stem}: serial share of the whole command", _serial_share(command, cores))
        share = _serial_share(lambda: texloom.grow(sample, size=TIMED_SIDE, seed=next(seeds)), cores)
        yield Figure(f"{path.stem}: serial share of another seed", share)


def _serial_share(work: Callable[[], object], cores: int) -> float:
    """By Amdahl's law, so a thread's waiting counts as serial. One core and all take turns, as the pace drifts."""

    def timed(threads: int) -> float:
        with patch.dict(os.environ, TEXLOOM_THREADS=str(threads)):
            return seconds(work, runs=1)

    ratio = float(np.median([timed(cores) / timed(1) for _ in range(_TURNS)]))
    return (cores * ratio - 1) / (cores - 1)


def _preview_speed(path: Path) -> Iterator[Figure]:
    yield (peer := gmic_time(path, SCORED_SIDE))
    sample, seeds = texloom.read(path), itertools.count()
    taken = seconds(lambda: internals.preview(sample, SCORED_SIDE, next(seeds)))
    yield Figure(f"{path.stem}: a preview of that size, over G'MIC's time", taken / peer.value, at_most=0.1)
