"""Saving a result's maps to a folder."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Event, Material

from ...engine.core.errors import TexloomError
from ...engine.files.presets import PRESETS
from ...engine.worker.handover import ExportMaps, Request
from ..data.staging import Staging
from ..props.declaring import PATH_OPTIONS, enum_items, with_properties
from ..props.result import stored_in
from ..shader.tracing import PRINCIPLED_INPUTS, maps_of
from ..stubs import OperatorReturn, inputs_of, required, socket_value
from .base import JobOperator
from .on_result import ResultOperator


@with_properties()
class TEXLOOM_OT_export(ResultOperator, JobOperator[Path]):
    bl_idname = "texloom.export"
    bl_label = "Export Maps"
    bl_description = "Save the result's maps to a folder, for Blender, glTF, Unreal or Unity"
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

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        with suppress(TexloomError):  # The file browser has no active image.
            self.material = self.chosen_material(context).name
        required(context.window_manager).fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        required(self.layout).prop(self, "preset")

    def request(self, context: Context, staging: Staging) -> Request[Path]:
        material = self.chosen_material(context)
        if not self.directory:
            raise TexloomError("Export needs a folder. Give its path as `directory`.")
        if stored_in(material).is_endless():
            raise TexloomError(f"'{material.name}' is a shader and has no maps. Grow its sample, and export that.")
        folder = Path(bpy.path.abspath(self.directory)).absolute()
        return ExportMaps(staging.material(material), folder, self.preset.lower(), _constants(material))

    def finish(self, context: Context, results: list[Path]) -> None:
        self.report({"INFO"}, f"Wrote {', '.join(file.name for file in results)} to '{results[0].parent}'.")


def _constants(material: Material) -> dict[str, float]:
    shader = maps_of(material).nodes.principled
    if shader is None:
        return {}
    return {role: socket_value(inputs_of(shader)[PRINCIPLED_INPUTS[role]]) for role in ("roughness", "metallic")}
