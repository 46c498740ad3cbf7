"""How Blender and the worker talk. Both sides import this, so it needs only the standard library.

Blender makes a folder for each job, writes `JOB` there, and sends the folder's name down the worker's standard input.
The worker keeps `STATUS` up to date, and leaves results beside it. Removing `JOB` cancels. When its input closes, the
worker deletes all folders and exits, so nothing outlives Blender even if that crashes.
"""

import json
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

JOB, STATUS = "job.json", "status.json"
_ATTEMPTS = 100


@dataclass
class Status:
    share: float = 0.0
    step: str = "Starting"
    results: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    finished: bool = False

    def write(self, folder: Path) -> None:
        fresh = folder / f"{STATUS}.new"
        fresh.write_text(json.dumps(asdict(self)))
        for attempt in range(_ATTEMPTS):
            try:
                fresh.replace(folder / STATUS)
                return
            except PermissionError:  # Windows, while Blender is reading the old one
                if attempt == _ATTEMPTS - 1:
                    raise
                time.sleep(0.005)

    @classmethod
    def read(cls, folder: Path) -> "Status | None":
        try:
            return cls(**json.loads((folder / STATUS).read_text()))
        except OSError:
            return None
