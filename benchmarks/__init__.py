"""Texloom's benchmarks. `python3 -m benchmarks --help` lists them, and docs/performance.md holds their figures."""

import sys
from pathlib import Path

# The environment's set-up and the bundled samples are the scripts' own.
sys.path.append(str(Path(__file__).resolve().parents[1] / "scripts"))
