"""Saving a result's maps to a folder."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ...engine.core.errors import TexloomError
from ...engine.files.presets import PRESETS
from ...engine.worker.handover import ExportedFiles, ExportMaps, Request
from ..data.staging import Staging
from ..props.declaring import PATH_OPTIONS, enum_items, with_properties
from ..props.references import reference_to
from ..props.result import Reading, stored_in
from ..shader.channels import images_of
from ..shader.tracing import maps_of
from ..stubs import OperatorReturn, required
from .base import JobOperator, is_given
from .on_result import ResultOperator


@with_properties()
class ExportOperator(ResultOperator, JobOperator[ExportedFiles]):
    bl_options = set()

    directory: Annotated[
        str, StringProperty(description="The folder for the maps", subtype="DIR_PATH", options=PATH_OPTIONS)
    ]
    preset: Annotated[
        str,
        EnumProperty(
            name="For",
            description="The program whose names, packing and normal direction to use",
            items=enum_items({name: preset.help for name, preset in PRESETS.items()}),
        ),
    ]
    overwrite: Annotated[
        bool,
        BoolProperty(
            description="Replace files that exist. A click asks first", default=True, options={"HIDDEN", "SKIP_SAVE"}
        ),
    ]

    def request(self, context: Context, staging: Staging) -> Request[ExportedFiles]:
        material = self.chosen_material(context)
        if not self.directory:
            raise TexloomError("Export needs a folder. Give its path as `directory`.")
        if stored_in(material).is_endless():
            raise TexloomError(f"'{material.name}' is a shader and has no maps. Grow its sample, and export that.")
        folder = Path(bpy.path.abspath(self.directory)).absolute()
        tiled = [image for image in images_of(maps_of(material)).values() if image.source == "TILED"]
        numbers = sorted({tile.number for image in tiled for tile in image.tiles}) or [0]
        tiles = {str(number or ""): staging.material(material, Reading.VALUES, number) for number in numbers}
        return ExportMaps(tiles, folder, self.preset.lower(), self.overwrite)

    def finish(self, context: Context, results: list[ExportedFiles]) -> None:
        written, in_the_way = results[0].written, results[0].in_the_way
        if written:
            self.report({"INFO"}, f"Wrote {_names(written)} to '{written[0].parent}'.")
        elif self.clicked:
            first, *others = in_the_way  # The dialog is as wide as its one line.
            files = f"{first.name} and {len(others)} more" if others else first.name
            arguments = {"material": self.material, "directory": self.directory, "preset": self.preset}
            bpy.ops.texloom.export_over("INVOKE_DEFAULT", files=files, **arguments)  # type: ignore[attr-defined]
        else:
            raise TexloomError(
                f"'{in_the_way[0].parent}' already has {_names(in_the_way)}, so nothing was written. "
                "Pick another folder, or give overwrite=True."
            )


class TEXLOOM_OT_export(ExportOperator):
    bl_idname = "texloom.export"
    bl_label = "Export Maps"
    bl_description = "Save the result's maps to a folder, for Blender, glTF, Unreal or Unity"

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        self.clicked, self.overwrite = True, self.overwrite and is_given(self, "overwrite")
        with suppress(TexloomError):  # The file browser has no active image.
            self.material = reference_to(self.chosen_material(context)).partition(":")[2]
        required(context.window_manager).fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        required(self.layout).prop(self, "preset")


@with_properties()
class TEXLOOM_OT_export_over(ExportOperator):
    bl_idname = "texloom.export_over"
    bl_label = "Replace Files?"
    bl_description = "Ask whether to replace the files that are in the way, and then export"
    bl_options = {"INTERNAL"}

    files: Annotated[str, StringProperty(description="The names of the files that are in the way")]

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        manager, message = required(context.window_manager), f"The folder already has {self.files}."
        return manager.invoke_confirm(self, event, message=message, confirm_text="Replace", icon="WARNING")


def _names(files: Sequence[Path]) -> str:
    return ", ".join(file.name for file in files)
