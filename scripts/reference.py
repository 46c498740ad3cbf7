"""Write docs/options.md from the declarations of the options."""

from project import ROOT, enter_environment

PAGE = ROOT / "docs" / "options.md"
_INTRODUCTION = """# Options

Each option has a name for Python and for job files, such as `patch_size`. On the command line that is
`--patch-size`, and in Blender it has the label that is shown here. Where no default is given, Texloom works one out
from the sample, or does without. `scripts/reference.py` writes this page.
"""


def page() -> str:
    from texloom.tools import TOOLS

    lines = [_INTRODUCTION]
    for tool in sorted(TOOLS.values(), key=lambda tool: tool.makes_shader):
        inputs = ", ".join(f"`{each.name}` (one or more)" if each.several else f"`{each.name}`" for each in tool.inputs)
        lines += [f"## {tool.name.title()}\n", f"{tool.summary}. Inputs: {inputs}.\n"]
        lines += ["| Option | In Blender | Values | Default | What it does |", "|---|---|---|---|---|"]
        for name, declared in tool.options.declarations().items():
            choices = "".join(f"<br>`{k}`: {v}." for k, v in getattr(declared.type, "choices", {}).items())
            meaning = f"{declared.help}.{declared.condition}{choices}"
            cells = (
                f"`{name}`",
                declared.label or name.replace("_", " ").title(),
                declared.type.describe(),
                declared.shown_default,
                meaning,
            )
            lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    enter_environment()
    PAGE.write_text(page(), encoding="utf-8")
