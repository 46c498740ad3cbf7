"""The Texloom tab, which is the same in the 3D View, the Shader Editor and the Image Editor."""

from typing import Any

import bpy

from ..data.previews import draw_preview, draw_preview_header
from ..operators.regenerate import active_result
from .result_panel import draw_maps, draw_result, follow_selection
from .tool_panel import Section, draw_advanced, draw_tool

_SPACES = {"VIEW_3D": "view", "NODE_EDITOR": "nodes", "IMAGE_EDITOR": "image"}
# The label, the content, whether it starts out folded away, and what its header shows.
_SUBPANELS: list[tuple[str, Section, bool, dict[str, Section]]] = [
    ("Result", draw_result, False, {}),
    ("Preview", draw_preview, False, {"draw_header": draw_preview_header}),
    ("Advanced", draw_advanced, True, {}),
    ("Maps", draw_maps, True, {}),
]


def _draw_presets(layout: Any, context: Any) -> None:
    layout.emboss = "NONE"
    layout.menu("TEXLOOM_MT_presets", text="", icon="PRESET")
    follow_selection(context)


def _panel(
    space: str, label: str, section: Section, folded: bool, headers: dict[str, Section], parent: str = ""
) -> Any:
    def poll(_: type, context: Any) -> bool:
        if section is draw_result and not active_result(context):
            return False
        return space != "NODE_EDITOR" or context.space_data.tree_type == "ShaderNodeTree"

    def method(content: Section) -> Any:
        return lambda self, context: content(self.layout, context)

    members = {
        "bl_label": label,
        "bl_space_type": space,
        "bl_region_type": "UI",
        "bl_category": "Texloom",
        "bl_parent_id": parent,
        "bl_options": {"DEFAULT_CLOSED"} if folded else set(),
        "poll": classmethod(poll),
        **{name: method(content) for name, content in {"draw": section, **headers}.items()},
    }
    return type(f"TEXLOOM_PT_{_SPACES[space]}_{label.lower()}", (bpy.types.Panel,), members)


def _panels(space: str) -> list[type]:
    main = _panel(space, "Texloom", draw_tool, False, {"draw_header_preset": _draw_presets})
    return [main, *(_panel(space, *subpanel, main.__name__) for subpanel in _SUBPANELS)]


CLASSES = tuple(panel for space in _SPACES for panel in _panels(space))
