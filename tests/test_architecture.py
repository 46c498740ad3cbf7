import ast
import inspect
import json
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import reference
from project import ROOT

import texloom
from texloom.tools import MAP_TOOLS, TOOLS, TOOLS_BY_USE
from texloom.tools.grow.methods import METHODS

RELEASED = Path(__file__).parent / "engine" / "fixtures" / "interface.json"
FRONT_DOORS = {"api", "cli", "worker", "batch", "on_files", "keywords", "__main__", "__init__"}
LAYERS = ["core", "imaging", "files", "analysis", "synthesis"]
TOOL_ORDER = ["relief", "grow", "mend", "blend", "augment", "hybrid", "endless", "cover"]
# The files of the add-on and the worker that are wholly about one tool. All others are generic.
OWN_FILES = {
    "augment": "operators/paint_strokes props/strengths ui/augment_extras",
    "cover": "operators/cover",
    "endless": "data/endless_material operators/endless shader/copies shader/endless_group worker/endless_files",
    "grow": "operators/compare_windows operators/find_kinds operators/paint_elements operators/paint_layout "
    "props/inspecting props/kinds ui/grow_extras worker/analysis_tasks worker/trials",
    "hybrid": "operators/scatter_hybrids shader/atlas ui/hybrid_extras",
    "mend": "worker/region_edits",
}


def imports(package):
    """Each module of a package with each name that it imports, both split at their dots."""
    for file in (ROOT / package).rglob("*.py"):
        module = file.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((module, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(("root", *module[:-1])))
                yield from ((module, f"{base.removeprefix('root.')}.{alias.name}".split(".")) for alias in node.names)


def layer(parts):
    """The higher may import the lower. `files` stands beside analysis and synthesis, and only front doors use it."""
    if parts[1] == "__version__":
        return 0
    if parts[1] in FRONT_DOORS:
        return 99
    if parts[1] == "tools":
        return 10 + TOOL_ORDER.index(parts[2]) if parts[2] in TOOL_ORDER else 50
    return LAYERS.index(parts[1])


def test_imports_point_down_and_the_engine_knows_no_blender():
    found = list(imports("engine"))
    assert len(found) > 500
    assert not [(module, name) for module, name in found if name[0] in ("bpy", "mathutils", "addon")]
    assert not [(module, name) for module, name in found if name[0] == "engine" and layer(name) > layer(module)]
    assert {module[1] for module, name in found if name[:2] == ["engine", "files"]} <= {*FRONT_DOORS, "files"}


def tools_named_in(file):
    """The tools that a file imports, spells or takes the settings of. A method counts as Grow."""
    words = set()
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and "tools" in (module := (node.module or "").split(".")):
            words |= set(module[module.index("tools") + 1 :][:1] or (alias.name for alias in node.names))
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            words.add(node.value)
        elif isinstance(node, ast.Attribute) and node.attr in TOOLS:
            words.add(node.attr)
    words = {word.lower() for word in words} - {"auto"}  # Many options have that choice.
    return (words & set(TOOLS)) | ({"grow"} if words & set(METHODS) else set())


def test_generic_code_reads_traits_and_names_no_tool():
    files = [*(ROOT / "addon").rglob("*.py"), *(ROOT / "engine" / "worker").glob("*.py")]
    found = {(f"{file.parent.name}/{file.stem}", tool) for file in files for tool in tools_named_in(file)}
    own = {(file, tool) for tool, names in OWN_FILES.items() for file in names.split()}
    assert {(file, tool) for file, tool in found if file != "ui/extras"} == own


def test_the_tools_keep_their_stored_positions_and_each_has_a_button():
    assert list(TOOLS)[:8] == ["grow", "blend", "augment", "hybrid", "mend", "endless", "cover", "relief"]
    assert sorted(tool.name for tool in TOOLS_BY_USE) == sorted(TOOLS)


def test_the_traits_name_options_that_exist():
    for tool in TOOLS.values():
        named = {*tool.sample_options, *tool.paintable_masks, *tool.packing_options, *tool.wiring_options}
        assert named | set(tool.sample_masks) <= set(tool.options.declarations())


def test_the_declarations_load_nothing_heavy():
    code = "import sys, texloom.tools.grow.inspection"
    code += "; print(*{'numba', 'scipy', 'cv2', 'skimage', 'OpenImageIO'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def interface():
    """Every name that a program may depend on."""
    names = set(texloom.__all__)
    for name in texloom.__all__:
        member = getattr(texloom, name)
        if not (isinstance(member, type) and issubclass(member, BaseException)):
            names |= {f"{name}({parameter})" for parameter in inspect.signature(member).parameters}
    for tool in MAP_TOOLS.values():
        for option, declared in tool.options.declarations().items():
            choices = getattr(declared.type, "choices", None) or getattr(declared.type, "patterns", {})
            # A .blend file stores a choice by its position.
            names |= {f"{tool.name} --{option}", *(f"{tool.name} --{option} {n}={c}" for n, c in enumerate(choices))}
    return sorted(names)


def test_the_public_interface_is_the_pinned_one():
    """Names may be added to the fixture, and never taken out."""
    assert interface() == json.loads(RELEASED.read_text())
    assert (ROOT / "engine" / "py.typed").exists()


def test_the_option_reference_is_up_to_date():
    assert reference.page() == reference.PAGE.read_text(encoding="utf-8"), "run scripts/reference.py"


def test_the_code_that_the_manual_points_to_exists():
    """A dotted name may leave out the packages above its module."""
    names = set()
    for file in (ROOT / "engine").rglob("*.py"):
        module = file.with_suffix("").as_posix().replace("/", ".").removesuffix(".__init__")
        names.add(module)
        for node in ast.parse(file.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef | ast.FunctionDef):
                members = (f"{node.name}.{each.name}" for each in node.body if isinstance(each, ast.FunctionDef))
                names |= {f"{module}.{name}" for name in (node.name, *members)}
    names |= {f"{name}.py" for name in names}
    cited = re.findall(r"`(\w+(?:\.\w+)+)`", (ROOT / "docs" / "methods.md").read_text(encoding="utf-8"))
    assert len(cited) > 50
    assert not [each for each in cited if not any(name.endswith(f".{each}") for name in names)]
