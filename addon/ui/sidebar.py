"""The Texloom tab, which is the same in the 3D View, the Shader Editor and the Image Editor."""

from collections.abc import Callable
from dataclasses import dataclass

from bpy.types import Context, Panel, SpaceNodeEditor, UILayout

from ..context import EDITORS, SIDEBAR_TAB
from ..data.selection import follow_selection
from ..data.sources import has_sample
from ..props.painting import painting_in
from ..props.result import active_result, all_results
from ..props.settings import current_tool
from ..stubs import required
from .maps_panel import draw_maps
from .menus import TEXLOOM_MT_presets
from .options_panel import draw_advanced, draw_options
from .painting_panel import draw_painting
from .preview_panel import draw_preview, draw_preview_header
from .result_panel import draw_result
from .results_panel import draw_results
from .tool_panel import draw_tool
from .widgets import Drawer


@dataclass(frozen=True)
class PanelContent:
    label: str
    draw: Drawer
    draw_header: Drawer | None = None
    draw_header_preset: Drawer | None = None
    starts_closed: bool = False
    is_wanted: Callable[[Context], object] = lambda _: True


def _draw_presets(layout: UILayout, context: Context) -> None:
    layout.emboss = "NONE"
    layout.menu(TEXLOOM_MT_presets.__name__, text="", icon="PRESET")
    follow_selection(context)  # The header is drawn even while the panel is closed.


def _has_sample(context: Context) -> bool:
    return has_sample(context, current_tool(context))


_MAIN = PanelContent("Texloom", draw_tool, draw_header_preset=_draw_presets)
_SUBPANELS = (
    PanelContent("Painting", draw_painting, is_wanted=lambda context: painting_in(required(context.scene)).canvas),
    PanelContent("Preview", draw_preview, draw_header=draw_preview_header, is_wanted=_has_sample),
    PanelContent("Options", draw_options, is_wanted=_has_sample),
    PanelContent("Result", draw_result, is_wanted=active_result),
    PanelContent("Results", draw_results, is_wanted=lambda _: all_results()),
    PanelContent("Advanced", draw_advanced, starts_closed=True),
    PanelContent("Maps", draw_maps, starts_closed=True, is_wanted=_has_sample),
)


def _panel_name(editor: str, content: PanelContent) -> str:
    return f"TEXLOOM_PT_{EDITORS[editor]}_{content.label.lower()}"


def _panel(editor: str, content: PanelContent) -> type[Panel]:
    def poll(_: type, context: Context) -> bool:
        if not content.is_wanted(context):
            return False
        return not isinstance(context.space_data, SpaceNodeEditor) or context.space_data.tree_type == "ShaderNodeTree"

    def method(draw: Drawer) -> Callable[[Panel, Context], None]:
        return lambda panel, context: draw(required(panel.layout), context)

    members = {
        "bl_label": content.label,
        "bl_space_type": editor,
        "bl_region_type": "UI",
        "bl_category": SIDEBAR_TAB,
        "bl_parent_id": "" if content is _MAIN else _panel_name(editor, _MAIN),
        "bl_options": {"DEFAULT_CLOSED"} if content.starts_closed else set(),
        "poll": classmethod(poll),
        "draw": method(content.draw),
    }
    if content.draw_header:
        members["draw_header"] = method(content.draw_header)
    if content.draw_header_preset:
        members["draw_header_preset"] = method(content.draw_header_preset)
    return type(_panel_name(editor, content), (Panel,), members)


PANELS = tuple(_panel(editor, content) for editor in EDITORS for content in (_MAIN, *_SUBPANELS))
