"""What the suites of Grow's methods have in common."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import texloom

from ..costs import seconds
from ..figures import Figure
from ..peers import gmic_seconds
from ..samples import rgb
from ..scores import repeat

# Larger results show more repeats and hide more of the start-up, but the peers take minutes over them.
SCORED_SIDE, TIMED_SIDE = 1024, 2048
# The targets. A lower limit catches fainter seams and repeats, and more of those that come by chance.
MOST_SEAM, MOST_REPEAT = 1.25, 0.2
# Less fails borders on an untouched sample and seamless results by chance, and more passes more feathered collages.
MOST_BORDER = 1.25
_names = itertools.count()


def is_regular(path: Path) -> bool:
    """A sample that is over the limit for `repeat` by itself is a pattern, and its result should repeat too."""
    return repeat(rgb(texloom.read(path))) > MOST_REPEAT


def unseen(sample: texloom.Material) -> texloom.Material:
    """The same pixels under a new name, so that no analysis of them is reused."""
    return texloom.Material(sample, sample.depths, f"sample {next(_names)}")


def new_seed_seconds(sample: texloom.Material, side: int) -> float:
    """The first run analyses the sample, and so is never the best."""
    seeds = itertools.count()
    return seconds(lambda: texloom.grow(sample, size=side, seed=next(seeds)), runs=4)


def gmic_time(path: Path, side: int) -> Figure:
    return Figure(f"G'MIC, {path.stem} to {side} px: seconds", gmic_seconds(path, side, side))


def run_command(path: Path, result: Path, start: tuple[str, ...] = ("grow",), **environment: str) -> None:
    words = *start, str(path), "--size", str(TIMED_SIDE), "--quiet", "-o", str(result)
    as_installed = {"PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([sys.executable, "-m", "texloom", *words], env=os.environ | as_installed | environment, check=True)
