"""Measure Texloom's quality, speed and memory against its targets. Exits with 1 if any is missed.

Quality does not depend on the machine. The suites that end in -speed need a quiet Linux machine.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from project import ROOT, enter_environment, samples_folder


def main() -> int:
    import texloom

    from .samples import open_samples
    from .suites import SUITES

    parser = argparse.ArgumentParser("python3 -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)} (default: all)")
    parser.add_argument(
        "--samples",
        type=Path,
        default=samples_folder(),
        metavar="FOLDER",
        help="textures to measure on (default: TEXLOOM_SAMPLES, or else the bundled ones)",
    )
    parser.add_argument(
        "--scans",
        type=Path,
        metavar="FOLDER",
        help="materials with true heights and normals, to measure Relief on (default: the samples' folder 'scans')",
    )
    parser.add_argument(
        "--results",
        type=Path,
        default=ROOT / "build" / "peers",
        metavar="FOLDER",
        help="keeps the peers' results for the next run, with Texloom's beside them (default: build/peers)",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite named {', '.join(unknown)}; choose from {', '.join(SUITES)}")
    missed = []
    with tempfile.TemporaryDirectory() as scratch:
        try:
            samples = open_samples(arguments.samples, Path(scratch), arguments.results, arguments.scans)
            for name in arguments.suites or SUITES:
                print(f"\n== {name} ==", flush=True)
                for figure in SUITES[name](samples):
                    print(figure, flush=True)
                    if figure.missed:
                        missed.append(f"{name}: {figure.name}")
        except texloom.TexloomError as error:
            parser.error(str(error))
    print(f"\nTargets missed: {len(missed)}", *missed, sep="\n  ")
    return 1 if missed else 0


if __name__ == "__main__":
    enter_environment()
    sys.exit(main())
