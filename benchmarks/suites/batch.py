"""`texloom batch`: 50 small jobs beside the same 50 calls in one Python. Both are timed as whole commands."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from . import report, seconds, textures

_JOBS = 50
_SIZE = 512
_ROUNDS = 3


def run() -> None:
    sources = textures()
    work = [(sources[n % len(sources)].as_posix(), f"out/{n}.png", n) for n in range(_JOBS)]
    calls = f"import texloom\nfor a, b, n in {work}: texloom.write(texloom.grow(a, size={_SIZE}, seed=n), b)"
    jobs = "".join(f"[[job]]\ninputs = ['{source}']\noutput = '{output}'\nseed = {n}\n" for source, output, n in work)
    batch = ["-m", "texloom", "batch", "jobs.toml", "--quiet"]
    commands = {"calls": ["-c", calls], "one": [*batch, "--workers=1"], "two": batch}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "jobs.toml").write_text(f"version = 1\n[defaults]\ntool = 'grow'\nsize = {_SIZE}\n{jobs}", "utf-8")
        # In turns, so that a busy spell of the machine does not fall on one command.
        rounds = [{name: _timed(words, folder) for name, words in commands.items()} for _ in range(_ROUNDS)]
    best = {name: min(times[name] for times in rounds) for name in commands}
    report(f"{_JOBS} calls that grow {_SIZE}² on two cores, seconds", best["calls"])
    report("The batch with one worker, times that", best["one"] / best["calls"], at_most=1.2)
    report("The batch with a worker on each core, times that", best["two"] / best["calls"], at_most=1)


def _timed(words: list[str], folder: str) -> float:
    shutil.rmtree(Path(folder, "out"), ignore_errors=True)
    two_cores = {**os.environ, "TEXLOOM_THREADS": "2"}
    return seconds(lambda: subprocess.run([sys.executable, *words], cwd=folder, env=two_cores, check=True), 1)
