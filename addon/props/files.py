"""References to files: a path, and after tabs what the user said about reading it."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, Self

import bpy

BUNDLED_PREFIX = "bundled:"
"""Names a sample that comes with Texloom, wherever that is installed."""
_BUNDLED = Path(__file__).resolve().parents[2] / "examples" / "samples"
_WHOLE_SET = "set"


class FileReference(NamedTuple):
    written: str
    """The path, which may start with `//`."""
    whole_set: bool = False
    """The other maps of its material are read too."""
    roles: Mapping[str, str] = {}
    """By the names of files, in place of what those suggest."""

    @classmethod
    def parse(cls, reference: str) -> Self:
        written, *rest = reference.split("\t")
        pairs = (each.rpartition("=") for each in rest if "=" in each)
        return cls(written, _WHOLE_SET in rest, {name: role for name, _, role in pairs})

    @property
    def reference(self) -> str:
        marks = [_WHOLE_SET] * self.whole_set + [f"{name}={role}" for name, role in self.roles.items()]
        return "\t".join([self.written, *marks])

    @property
    def path(self) -> Path:
        if self.written.startswith(BUNDLED_PREFIX):
            return _BUNDLED / self.written.removeprefix(BUNDLED_PREFIX)
        return Path(bpy.path.abspath(self.written)).expanduser().absolute()
