"""Grow's default beside G'MIC and Texturize. The results are left in build/peers, to be compared by eye."""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from project import ROOT

import texloom
from texloom.core.progress import SILENT
from texloom.tools.grow import GROW

from . import gmic, report, sample, scores, seconds, textures
from ._peers import SIDE, peer_results
from .grow import REGULAR, TIMED

sys.path.append(str(ROOT / "tests"))


def run() -> None:
    _quality()
    _bricks()
    for name in (TIMED, "structured/red_bricks.png"):
        _speed(sample(name))
    rock = texloom.read(sample("materials/rock"))
    whole, alone = (_seconds_for_a_new_seed(m, 4096) for m in (rock, texloom.Material(rock["color"])))
    report(f"4096 px with {len(rock)} maps: seconds", whole)
    report("4096 px: those maps over the colour alone", whole / alone, at_most=2)


def _quality() -> None:
    table = {}
    for path in textures():
        exemplar = texloom.read(path)
        results = {"texloom": texloom.grow(exemplar, size=SIDE), **peer_results(path)}
        texloom.write(results["texloom"], ROOT / "build" / "peers" / f"{path.stem}-texloom.png")
        table[path.stem] = row = {name: scores(exemplar, result) for name, result in results.items()}
        print(f"  {path.stem:<20}", *(f"{name} {figures['texture']:.3f}" for name, figures in row.items()), sep="  ")
    for name, score in itertools.product(results, ("colour", "texture", "seam", "repeat")):
        report(f"{name}: median {score}", float(np.median([row[name][score] for row in table.values()])))
    level = [
        row["texloom"]["texture"] <= min(row[peer]["texture"] for peer in ("gmic", "texturize")) + 0.005
        and (stem in REGULAR or row["texloom"]["repeat"] <= 0.2)
        for stem, row in table.items()
    ]
    report("share of samples level with the best peer", float(np.mean(level)), at_least=0.8)
    report("worst seam", max(row["texloom"]["seam"] for row in table.values()), at_most=1.25)
    for stem in ("red_bricks", "floor_tiles", "herringbone"):
        report(f"pattern of {stem}", table[stem]["texloom"]["pattern"], at_most=0.1)
        report(f"pattern of {stem}, by Texturize", table[stem]["texturize"]["pattern"])


def _bricks() -> None:
    """On drawn walls, because only there is every brick's length known."""
    made_up = __import__("made_up")
    for course, lengths in ((32, (72,)), (36, (48, 90)), (40, (40, 60, 80, 100))):
        walls = texloom.grow(made_up.brick_wall(512, course, lengths), size=SIDE, count=4)
        found = np.concatenate([made_up.brick_lengths(wall["color"]) for wall in walls])[:, None] + 5
        right = (np.abs(found - lengths) <= 0.05 * np.array(lengths) + 2).any(axis=1)
        report(f"bricks of {lengths} px: share with one of those lengths", float(right.mean()), at_least=0.95)


def _speed(path: Path) -> None:
    peer, material = gmic(path, 2048, 2048)[0], texloom.read(path)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "texloom", "grow", str(path), "-q", "-o", f"{folder}/grown.png"]
        whole = seconds(lambda: subprocess.run(command, check=True), 4)
    report(f"{path.stem}, 2048 px, G'MIC: seconds", peer)
    report(f"{path.stem}, 2048 px, whole command: seconds", whole)
    report(f"{path.stem}: whole command, times as fast as G'MIC", peer / whole, at_least=5)
    report(
        f"{path.stem}: another seed, times as fast as G'MIC",
        peer / _seconds_for_a_new_seed(material, 2048),
        at_least=10,
    )
    seeds = itertools.count()
    preview = seconds(
        lambda: next(
            GROW.run(
                {"source": [material]},
                GROW.options.gather({"size": SIDE, "seed": next(seeds)}, lambda *_: material),
                SILENT,
                sketch=True,
            )
        )
    )
    report(
        f"{path.stem}: a preview of {SIDE} px over G'MIC at that size", preview / gmic(path, SIDE, SIDE)[0], at_most=0.1
    )


def _seconds_for_a_new_seed(material: texloom.Material, size: int) -> float:
    seeds = itertools.count()
    return seconds(lambda: texloom.grow(material, size=size, seed=next(seeds)), 4)
