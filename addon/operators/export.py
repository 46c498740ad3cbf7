"""Saving a result's maps to a folder."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event

from ...engine.core.errors import TexloomError
from ...engine.core.material import NEUTRAL
from ...engine.files.presets import PRESETS
from ...engine.worker.handover import ExportedFiles, ExportForm, ExportMaps, Request
from ..data.staging import Staging
from ..props.declaring import PATH_OPTIONS, SKIP_SAVE, enum_items, with_properties
from ..props.references import reference_to
from ..props.result import Reading, stored_in
from ..shader.channels import images_of
from ..shader.principled import role_label
from ..shader.tracing import maps_of
from ..stubs import OperatorReturn, required
from .base import JobOperator, is_given
from .on_result import ResultOperator

_SETTINGS = "stem", "preset", "format", "depth", "maps"
_FORMATS = [
    ("AUTO", "Automatic", "PNG, or EXR for a map that needs it"),
    ("PNG", "PNG", "8 or 16 bits, with no loss"),
    ("JPG", "JPEG", "Small files of 8 bits, with some loss"),
    ("TIF", "TIFF", "8, 16 or 32 bits, with no loss"),
    ("EXR", "OpenEXR", "32 bits, with linear colour"),
    ("TGA", "Targa", "8 bits, with no loss"),
    ("WEBP", "WebP", "8 bits, with no loss"),
]
_DEPTHS = [
    ("AUTO", "Each Map's Own", "As the result has them"),
    *((n, f"{n} Bits", "For all maps") for n in ("8", "16", "32")),
]
_MAPS = [(role.upper(), role_label(role), "Save this map, if the result has it") for role in (*NEUTRAL, "other")]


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
    stem: Annotated[
        str,
        StringProperty(
            name="Name",
            description="What the files' names start with. By default, the result's name",
            options=SKIP_SAVE,
        ),
    ]
    format: Annotated[
        str, EnumProperty(name="Format", description="The kind of file", items=_FORMATS, options=SKIP_SAVE)
    ]
    depth: Annotated[
        str, EnumProperty(name="Depth", description="The bits of each channel", items=_DEPTHS, options=SKIP_SAVE)
    ]
    maps: Annotated[
        set[str],
        EnumProperty(
            name="Maps",
            description="The maps to save. Hold Shift to add or drop one",
            items=_MAPS,
            default={item[0] for item in _MAPS},
            options={"ENUM_FLAG", "SKIP_SAVE"},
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
        if not self.maps:
            raise TexloomError("No map is chosen. Tick at least one under Maps.")
        if stored_in(material).is_endless():
            raise TexloomError(f"'{material.name}' is a shader and has no maps. Grow its sample, and export that.")
        folder = Path(bpy.path.abspath(self.directory)).absolute()
        tiled = [image for image in images_of(maps_of(material)).values() if image.source == "TILED"]
        numbers = sorted({tile.number for image in tiled for tile in image.tiles}) or [0]
        tiles = {str(number or ""): staging.material(material, Reading.VALUES, number) for number in numbers}
        suffix, depth = (
            "" if self.format == "AUTO" else f".{self.format.lower()}",
            0 if self.depth == "AUTO" else int(self.depth),
        )
        form = ExportForm(self.preset.lower(), self.stem, suffix, depth, [each.lower() for each in self.maps])
        return ExportMaps(tiles, folder, form, self.overwrite)

    def execute(self, context: Context) -> OperatorReturn:
        """A file browser or a dialog ends here, and Blender should stay live after it."""
        return self.start_modal(context) if self.clicked and not bpy.app.background else super().execute(context)

    def finish(self, context: Context, results: list[ExportedFiles]) -> None:
        written, in_the_way = results[0].written, results[0].in_the_way
        if written:
            self.report({"INFO"}, f"Wrote {_names(written)} to '{written[0].parent}'.")
        elif self.clicked:
            first, *others = in_the_way  # The dialog is as wide as its one line.
            files = f"{first.name} and {len(others)} more" if others else first.name
            arguments = {name: getattr(self.properties, name) for name in ("material", "directory", *_SETTINGS)}
            self.cancel(context)  # One job at a time.
            bpy.ops.texloom.export_over("INVOKE_DEFAULT", files=files, **arguments)  # type: ignore[attr-defined]
        else:
            raise TexloomError(
                f"'{in_the_way[0].parent}' already has {_names(in_the_way)}, so nothing was written. "
                "Pick another folder, or give overwrite=True."
            )


class TEXLOOM_OT_export(ExportOperator):
    bl_idname = "texloom.export"
    bl_label = "Export"
    bl_description = "Save the result's maps to a folder, for Blender, glTF, Unreal or Unity"

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        self.clicked, self.overwrite = True, self.overwrite and is_given(self, "overwrite")
        with suppress(TexloomError):  # The file browser has no active image.
            self.material = reference_to(self.chosen_material(context)).partition(":")[2]
            self.stem = self.stem or self.chosen_material(context).name
        required(context.window_manager).fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        layout.use_property_split, layout.use_property_decorate = True, False
        for name in _SETTINGS:
            layout.column(align=True).prop(self, name)


@with_properties()
class TEXLOOM_OT_export_over(ExportOperator):
    bl_idname = "texloom.export_over"
    bl_label = "Replace Files?"
    bl_description = "Ask whether to replace the files that are in the way, and then export"
    bl_options = {"INTERNAL"}

    files: Annotated[str, StringProperty(description="The names of the files that are in the way")]

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        self.clicked = True
        manager, message = required(context.window_manager), f"The folder already has {self.files}."
        return manager.invoke_confirm(self, event, message=message, confirm_text="Replace", icon="WARNING")


def _names(files: Sequence[Path]) -> str:
    return ", ".join(file.name for file in files)
