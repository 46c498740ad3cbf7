"""`texloom batch`: many small jobs beside the same calls in one Python. Both are timed as whole commands."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..costs import seconds
from ..figures import Figure
from ..samples import SampleSet

_JOBS, _SIDE = 50, 512  # Larger jobs would hide what the batch adds to each, and fewer would time its start.
_ROUNDS = 2  # More are steadier, and each takes about a minute.


def speed(samples: SampleSet) -> Iterator[Figure]:
    # A JSON string is a string in Python and in TOML too.
    sources = (json.dumps(str(path), ensure_ascii=False) for path in itertools.cycle(samples.textures))
    calls, jobs = ["import texloom"], ["version = 1", "[defaults]", "tool = 'grow'", f"size = {_SIDE}"]
    for seed, source in enumerate(itertools.islice(sources, _JOBS)):
        calls.append(f"texloom.write(texloom.grow({source}, size={_SIDE}, seed={seed}), 'out/{seed}.png')")
        jobs += ["[[job]]", f"inputs = [{source}]", f"output = 'out/{seed}.png'", f"seed = {seed}"]
    batch = ["-m", "texloom", "batch", "jobs.toml", "--quiet"]
    commands = ["calls.py"], [*batch, "--workers=1"], [*batch, "--workers=2"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "calls.py").write_text("\n".join(calls), "utf-8")
        Path(folder, "jobs.toml").write_text("\n".join(jobs), "utf-8")
        # In turns, so that a busy spell of the machine does not fall on one command.
        plain, one, two = np.min([[_timed(words, folder) for words in commands] for _ in range(_ROUNDS)], axis=0)
    yield Figure(f"{_JOBS} calls that grow to {_SIDE} px on two threads, seconds", plain)
    yield Figure("The batch with one worker, over that", one / plain, at_most=1.2)
    yield Figure("The batch with two workers, over that", two / plain, at_most=1)


def _timed(words: list[str], folder: str) -> float:
    shutil.rmtree(Path(folder, "out"), ignore_errors=True)  # or the batch would skip its jobs
    two_threads = os.environ | {"TEXLOOM_THREADS": "2"}
    return seconds(lambda: subprocess.run([sys.executable, *words], cwd=folder, env=two_threads, check=True), runs=1)
