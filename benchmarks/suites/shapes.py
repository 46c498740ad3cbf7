"""Whether Grow's default keeps the shapes of drawn samples, and how fast."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np

import texloom

from ..costs import seconds
from ..figures import Figure
from ..samples import SampleSet, rgb
from ..scores import repeat
from ..shapes import KINDS
from .growing import MOST_REPEAT, TIMED_SIDE, gmic_time, run_command

_SIDE, _SEEDS = 1536, 5  # Smaller results, or fewer, hold too few shapes to count to a hundredth.


def _as_jpeg(image: np.ndarray) -> np.ndarray:
    encoded = cv2.imencode(".jpg", np.rint(255 * image).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 80])[1]
    return np.divide(cv2.imdecode(encoded, cv2.IMREAD_COLOR), 255, dtype=np.float32)


_COPIES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "as drawn": lambda image: image,
    "cropped": lambda image: image[31:471, 17:477],
    "flipped": lambda image: image[::-1, ::-1],
    "as JPEG": _as_jpeg,
}


def quality(_: SampleSet) -> Iterator[Figure]:
    for name, kind in KINDS.items():
        drawings = [kind.draw(seed) for seed in range(_SEEDS)]
        for words, copied in _COPIES.items():
            kept, repeats = [], []
            for seed, sample in enumerate(map(copied, drawings)):
                result = rgb(texloom.grow(sample, size=_SIDE, seed=seed))
                kept.append(kind.score(sample, result))
                repeats.append(repeat(result))
            yield Figure(f"{name}, {words}: mean share kept", float(np.mean(kept)), at_least=kind.target)
            if not kind.is_regular:
                yield Figure(f"{name}, {words}: worst repeat", max(repeats), at_most=MOST_REPEAT)


def speed(_: SampleSet) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for name, kind in KINDS.items():
            path = Path(folder, f"{name}.png")
            texloom.write(texloom.Material(kind.draw(0), {"color": 8}), path)
            yield (peer := gmic_time(path, TIMED_SIDE))
            whole = seconds(partial(run_command, path, Path(folder, "grown.png")), runs=4)
            yield Figure(f"{name}: the whole command, seconds", whole)
            yield Figure(f"{name}: the whole command, times as fast as G'MIC", peer.value / whole, at_least=5)
