"""A recipe: all that it takes to make a result again, as plain data with a format version."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from .errors import TexloomError

RECIPE_VERSION = 1


@dataclass(frozen=True)
class Recipe:
    """A tool's name, with its inputs, its options and the direction of its sources' normal maps."""

    tool: str
    inputs: dict[str, list[str]]
    """For each of the tool's inputs, the references to its sources. Options refer to pictures the same way."""
    options: dict[str, Any] = field(default_factory=dict)
    normals: str = "auto"

    def with_options(self, **changes: Any) -> "Recipe":
        """Return a copy with these options added or replaced."""
        return replace(self, options={**self.options, **changes})

    def to_text(self) -> str:
        """Return the recipe as JSON, with its format version."""
        return json.dumps({"version": RECIPE_VERSION, **asdict(self)})

    @classmethod
    def from_text(cls, text: str) -> "Recipe":
        """Return the recipe that `to_text` wrote, or raise an error if it is damaged or from a newer Texloom."""
        damaged = TexloomError("The recipe is damaged. Make the result again from the tool's panel.")
        try:
            stored = json.loads(text)
        except (ValueError, RecursionError):
            raise damaged from None
        if not isinstance(stored, dict) or type(stored.get("version")) is not int:
            raise damaged
        if stored["version"] > RECIPE_VERSION:
            raise TexloomError(f"The recipe has format {stored['version']}, from a newer Texloom. Update Texloom.")
        tool, inputs, options, normals = (stored.get(key) for key in ("tool", "inputs", "options", "normals"))
        if not (isinstance(tool, str) and isinstance(normals, str)):
            raise damaged
        if not (isinstance(inputs, dict) and all(map(_is_references, inputs.values()))):
            raise damaged
        if not (isinstance(options, dict) and all(map(_is_plain, options.values()))):
            raise damaged
        return cls(tool, inputs, options, normals)


def _is_references(value: Any) -> bool:
    """Return whether a value is a list of strings."""
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _is_plain(value: Any) -> bool:
    """Return whether a value is a string or a number, or a flat list of those."""
    return all(isinstance(item, str | int | float) for item in (value if isinstance(value, list) else [value]))
