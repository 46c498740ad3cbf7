"""Getting a sample in: from the file browser, by dropping it, or the one that comes with Texloom."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, cast

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, FileHandler, OperatorFileListElement, PropertyGroup

from ...engine.core.errors import TexloomError, counted
from ...engine.core.model import MODEL_SUFFIX
from ...engine.files.naming import IMAGE_SUFFIXES
from ...engine.tools import TOOLS_BY_USE
from ..context import EDITORS
from ..data.sources import missing_source
from ..props.declaring import SKIP_SAVE, PropertyList, with_properties
from ..props.files import BUNDLED_PREFIX, FileReference
from ..props.sets import set_beside
from ..props.settings import current_tool, panel_settings
from ..props.slots import SampleSlot, SourceSlot, fill_slots, more_slots, slots_of
from ..stubs import OperatorReturn, required
from .base import ImmediateOperator, ModalJob, is_given

_SUFFIXES = (*IMAGE_SUFFIXES, ".zip", MODEL_SUFFIX)
_HIDDEN: Any = {"HIDDEN", "SKIP_SAVE"}


@with_properties()
class TEXLOOM_OT_open(ImmediateOperator):
    bl_idname = "texloom.open"
    bl_label = "Open"
    bl_description = "Pick a photo, any map of a set, or a zip. For a whole folder, go into it and pick nothing"

    directory: Annotated[str, StringProperty(description="The folder", subtype="DIR_PATH", options=_HIDDEN)]
    files: Annotated[
        PropertyList[OperatorFileListElement],
        CollectionProperty(type=OperatorFileListElement, description="The files in that folder", options=_HIDDEN),
    ]
    slot: Annotated[
        str, StringProperty(description="The input or option to fill. By default, the tool's first", options=_HIDDEN)
    ]
    index: Annotated[int, IntProperty(description="Which of its sources to replace", options=_HIDDEN)]
    run: Annotated[
        bool, BoolProperty(name="Use It at Once", description="Press the tool's button too", options=SKIP_SAVE)
    ]
    filter_glob: Annotated[
        str,
        StringProperty(
            description="The files to show", default=";".join(f"*{s}" for s in _SUFFIXES), options={"HIDDEN"}
        ),
    ]
    display_type: Annotated[
        str,
        EnumProperty(
            description="How the files are shown",
            items=[("THUMBNAIL", "Thumbnails", "Show each picture", 3)],
            options={"HIDDEN"},
        ),
    ]
    last_folder = ""

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        if self.directory:  # It was dropped.
            self.run = self.run or not is_given(self, "run")
            return self.execute(context)
        self.directory = TEXLOOM_OT_open.last_folder
        required(context.window_manager).fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context) -> None:
        tool = current_tool(context)
        settings, name = panel_settings(context).of(tool), self.slot or tool.inputs[0].name
        if not isinstance(getattr(settings, name, None), SourceSlot):
            raise TexloomError(f"{tool.name.title()} has no source named '{name}'. Leave the slot out.")
        picked = self._picked(isinstance(getattr(settings, name), SampleSlot))
        if more_slots(settings, name) is None and len(picked) > 1:
            self.report({"WARNING"}, f"Only one can be used here, so '{picked[0].path.name}' was taken.")
        slots = slots_of(settings, name)
        if 0 < self.index < len(slots):
            slots[self.index].fill(picked[0].reference)
            _add(settings, name, picked[1:])
        else:
            kept = [each for slot in slots[1:] for each in slot.references(())] if self.slot and not self.run else []
            fill_slots(settings, name, [*(each.reference for each in picked), *kept])
        for each in (each for each in picked if each.whole_set):
            others = counted(len(set_beside(each.path)) - 1, "other map")
            self.report({"INFO"}, f"Took '{each.path.name}' with the {others} of its set.")
        if self.run:
            press_tool(context)

    def _picked(self, are_samples: bool) -> list[FileReference]:
        """Several maps of one set count once. A name that is left over from another folder counts as none."""
        folder = Path(bpy.path.abspath(self.directory))
        if not (self.directory and folder.is_dir()):
            raise TexloomError(f"The folder '{self.directory}' does not exist. Pick another.")
        TEXLOOM_OT_open.last_folder = self.directory
        picked, taken = [], set[Path]()
        for path in (folder / each.name for each in self.files if each.name):
            if path.exists() and path not in taken:
                maps = set_beside(path) if are_samples else []
                picked.append(FileReference(_as_written(path), whole_set=bool(maps)))
                taken |= set(maps)
        return picked or [FileReference(_as_written(folder))]


class TEXLOOM_FH_samples(FileHandler):
    bl_label = "Texture with Texloom"
    bl_import_operator = TEXLOOM_OT_open.bl_idname
    bl_file_extensions = ";".join(_SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        """Elsewhere than on the viewport, an image has its usual meaning."""
        area, region = context.area, context.region
        return bool(area and (area.type == "VIEW_3D" or (area.type in EDITORS and region and region.type == "UI")))


class TEXLOOM_OT_try_sample(ImmediateOperator):
    bl_idname = "texloom.try_sample"
    bl_label = "Try a Sample"
    bl_description = "Use the gravel that comes with Texloom, and put the result on the active object"

    def act(self, context: Context) -> None:
        panel, tool = panel_settings(context), current_tool(context)
        if len(tool.inputs) > 1 or tool.inputs[0].family:
            tool = TOOLS_BY_USE[0]
            panel.tool = tool.name.upper()
        fill_slots(panel.of(tool), tool.inputs[0].name, [f"{BUNDLED_PREFIX}gravel"])
        press_tool(context)


def press_tool(context: Context) -> None:
    """As a click on its button would, if that can be pressed."""
    tool = current_tool(context)
    if not (missing_source(context, tool) or ModalJob.operator):
        try:
            getattr(cast(Any, bpy.ops).texloom, tool.name)("INVOKE_DEFAULT", use_panel=True)
        except RuntimeError as error:
            raise TexloomError(str(error).removeprefix("Error: ").strip()) from None


def _add(settings: PropertyGroup, name: str, files: list[FileReference]) -> None:
    for each in files:
        required(more_slots(settings, name)).add().fill(each.reference)


def _as_written(path: Path) -> str:
    if bpy.data.filepath and required(bpy.context.preferences).filepaths.use_relative_paths:
        with suppress(ValueError):  # It is on another drive.
            return bpy.path.relpath(str(path))
    return str(path)
