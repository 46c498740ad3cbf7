"""Measure speed, memory and quality against the targets, with the peers timed in the same run.

Needs Debian's `gmic`, and the textures in TEXLOOM_SAMPLES. Scores come from the module named by TEXLOOM_SCORER.
"""

import argparse
import importlib
import sys
from pathlib import Path

from project import enter_environment


def main() -> None:
    suites = sorted(path.stem for path in (Path(__file__).parent / "benchmarks").glob("[a-z]*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(suites)} (default: all)")
    chosen = parser.parse_args().suites or suites
    if unknown := set(chosen) - set(suites):
        parser.error(f"no suite named {', '.join(unknown)}; choose from {', '.join(suites)}")
    enter_environment()
    from benchmarks import missed

    for name in chosen:
        print(f"\n== {name} ==", flush=True)
        importlib.import_module(f"benchmarks.{name}").run()
    print(f"\n{len(missed)} targets missed" + "".join(f"\n  {name}" for name in missed))
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
