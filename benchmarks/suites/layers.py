"""Grow's method `layers`: scores on composite textures, and time and memory beside G'MIC."""

from functools import partial

import texloom

from . import gmic, peak_megabytes, report, sample, scores, seconds


def run() -> None:
    for path in sorted(sample("composite").glob("*.png")):
        exemplar = texloom.read(path)
        found = scores(exemplar, texloom.grow(exemplar, method="layers", size=2048))
        report(f"{path.stem}: texture", found["texture"], at_most=0.1)
        report(
            f"{path.stem}: repeat (the sample has {scores(exemplar, exemplar)['repeat']:.2f})",
            found["repeat"],
            at_most=0.1,
        )

    source = sample("composite/lichen_rock.png")
    unseen = texloom.Material(dict(texloom.read(source)), name="unseen")
    taken = seconds(partial(texloom.grow, unseen, method="layers", size=16), 1)
    report("Analysis of 512², seconds", taken)
    report("That over G'MIC's time for 1024²", taken / gmic(source, 1024, 1024)[0], at_most=1)
    taken = seconds(partial(texloom.grow, texloom.inspect(unseen)["model"], size=2048))
    report("2048² from a model, seconds", taken)
    report("G'MIC's time for 2048² over that", gmic(source, 2048, 2048)[0] / taken, at_least=8)
    near, far = (peak_megabytes(f"texloom.grow({str(source)!r}, size=2048, offset=({n}, {n}))") for n in (0, 2 * 10**9))
    report("Peak memory for a 2048² window at the origin, MB", near)
    report("The same two thousand million pixels away, times that", far / near, at_most=1.05)
