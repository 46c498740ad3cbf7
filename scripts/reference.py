"""Write docs/options.md from the declarations of the options."""

from project import ROOT, enter_environment

PAGE = ROOT / "docs" / "options.md"
_INTRODUCTION = """# Options

Made by `scripts/reference.py` from the declarations. An option `patch_size` is `patch_size=` in Python and in a job
file, `--patch-size` on the command line, and Patch Size in Blender. An empty default is worked out from the sample, or
done without.
"""


def page() -> str:
    from texloom.tools import TOOLS
    from texloom.tools.endless import ENDLESS

    lines = [_INTRODUCTION]
    for tool in (*TOOLS.values(), ENDLESS):
        inputs = ", ".join(f"`{each.name}` (one or more)" if each.several else f"`{each.name}`" for each in tool.inputs)
        lines += [f"## {tool.name.title()}\n", f"{tool.summary}. Inputs: {inputs}.\n"]
        lines += ["| Option | Values | Default | What it does |", "|---|---|---|---|"]
        for name, declared in tool.options.declarations().items():
            choices = "".join(f"<br>`{k}`: {v}." for k, v in getattr(declared.type, "choices", {}).items())
            meaning = f"{declared.help}.{declared.condition}{choices}"
            cells = f"`{name}`", declared.type.describe(), declared.shown_default, meaning
            lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    enter_environment()
    PAGE.write_text(page(), encoding="utf-8")
