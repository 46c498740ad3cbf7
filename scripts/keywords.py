"""Write `engine/keywords.py`, which tells editors and type checkers the options that each public function takes."""

import subprocess
import sys
import textwrap
from collections.abc import Mapping

from project import ROOT

from texloom.core.option_types import Bearing, Choice, Factor, Number, OptionType, Picture, Several, Size, Switch, Whole
from texloom.core.options import Declaration
from texloom.tools import MAP_TOOLS
from texloom.tools.augment.options import Boxes
from texloom.tools.grow.inspection import INSPECT_OPTIONS

MODULE = ROOT / "engine" / "keywords.py"
_HEADER = '''"""The options of each public function, for editors and type checkers.

`scripts/keywords.py` writes this file from the declarations. Change those, and run it.
"""

from collections.abc import Sequence
from typing import Literal, TypedDict

from .files.reading import Source
'''


def source() -> str:
    functions = {name: tool.options.declarations() for name, tool in MAP_TOOLS.items()} | {"inspect": INSPECT_OPTIONS}
    text = "\n".join([_HEADER, *(_typed_dict(name, declarations) for name, declarations in functions.items())])
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(MODULE)]
    return subprocess.check_output(formatter, input=text, encoding="utf-8")


def _typed_dict(function: str, declarations: Mapping[str, Declaration]) -> str:
    lines = [f"class {function.title()}Keywords(TypedDict, total=False):", f'    """The options of `{function}`."""\n']
    for name, declared in declarations.items():
        if name != "count":  # It decides what is returned, so it is a parameter of its own.
            optional = " | None" if declared.default is None else ""
            lines.append(f"    {name}: {_annotation(declared.type)}{optional}")
            lines += textwrap.wrap(f'"""{declared.summary}"""', 120, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)


def _annotation(option_type: OptionType) -> str:
    match option_type:
        case Boxes():
            return "Sequence[int] | Sequence[Sequence[int]]"
        case Several(each):
            return f"{_annotation(each)} | Sequence[{_annotation(each)}]"
        case Number():
            return "float"
        case Whole():
            return "int"
        case Switch():
            return "bool"
        case Size():
            return "int | Sequence[int] | str"
        case Picture():
            return "Source"
        case Choice(choices):
            return f"Literal{list(choices)}"
        case Bearing(patterns):
            return f"float | Literal{list(patterns)}"
        case Factor(patterns):
            return f"float | Literal{list(patterns)} | Source"
    raise TypeError(f"No annotation is known for {option_type}.")


if __name__ == "__main__":
    MODULE.write_text(source(), encoding="utf-8")
