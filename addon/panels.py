"""The Texloom tab, which is the same in the 3D View, the Shader Editor and the Image Editor."""

from typing import Any

import bpy

from .sections import Section, draw_advanced, draw_tool

_SPACES = {"VIEW_3D": "view", "NODE_EDITOR": "nodes", "IMAGE_EDITOR": "image"}
_SUBPANELS: list[tuple[str, Section, bool]] = [("Advanced", draw_advanced, True)]
"""The label, the content, and whether it starts out folded away."""


def _panel(space: str, label: str, section: Section, folded: bool, parent: str = "") -> Any:
    def poll(_: type, context: Any) -> bool:
        return space != "NODE_EDITOR" or context.space_data.tree_type == "ShaderNodeTree"

    def draw(self: Any, context: Any) -> None:
        section(self.layout, context)

    members = {
        "bl_label": label,
        "bl_space_type": space,
        "bl_region_type": "UI",
        "bl_category": "Texloom",
        "bl_parent_id": parent,
        "bl_options": {"DEFAULT_CLOSED"} if folded else set(),
        "poll": classmethod(poll),
        "draw": draw,
    }
    return type(f"TEXLOOM_PT_{_SPACES[space]}_{label.lower()}", (bpy.types.Panel,), members)


def _panels(space: str) -> list[type]:
    main = _panel(space, "Texloom", draw_tool, False)
    return [main, *(_panel(space, *subpanel, main.__name__) for subpanel in _SUBPANELS)]


CLASSES = tuple(panel for space in _SPACES for panel in _panels(space))
