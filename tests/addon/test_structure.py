"""The add-on's imports point one way."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from project import ROOT

LAYERS = [
    "stubs",
    "context",
    "worker_log",
    "worker_client",
    "warm_up",
    "props",
    "shader",
    "data",
    "operators",
    "ui",
    "__init__",
]


def modules():
    for file in (ROOT / "addon").rglob("*.py"):
        yield file.relative_to(ROOT / "addon").with_suffix("").parts, ast.parse(file.read_text(encoding="utf-8"))


def imports():
    """Each module of the add-on, with each one that it imports."""
    known = {module for module, _ in modules()}
    for module, tree in modules():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), ".".join(("root", "addon", *module[:-1])))
                for alias in node.names:
                    name = tuple(f"{base}.{alias.name}".removeprefix("root.addon.").split("."))
                    yield from ((module, each) for each in known & {name, name[:-1], (*name, "__init__")})


def test_imports_point_down():
    found = list(imports())
    assert len(found) > 200
    assert not [(module, other) for module, other in found if LAYERS.index(other[0]) > LAYERS.index(module[0])]


def test_no_modules_import_each_other():
    graph = defaultdict(set)
    for module, other in imports():
        graph[module].add(other)
    assert list(TopologicalSorter(graph).static_order())[-1] == ("__init__",)


def test_only_the_ui_draws_panels():
    users = {
        module[0] for module, tree in modules() for node in ast.walk(tree) if getattr(node, "id", "") == "UILayout"
    }
    assert users == {"ui"}
