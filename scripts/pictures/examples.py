"""The renders of the scripts in examples/."""

import shutil
import sys
import tempfile
from pathlib import Path

from demo import EXAMPLES
from project import ROOT, run


def draw() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run(sys.executable, ROOT / "scripts" / "demo.py", *EXAMPLES, "-o", folder)
        for name in EXAMPLES:
            shutil.copy(Path(folder, f"{name}.jpg"), ROOT / "docs" / "pictures")
