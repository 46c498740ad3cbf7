"""Taking a result out of the file: as maps in a folder, or as an asset."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy

from ...engine.core.errors import TexloomError
from ...engine.files.presets import PRESETS
from ..data.canvases import small_pixels
from ..data.images import fill_preview
from ..data.staging import Staging, maps_of, reference_to
from ..props.options import enum_items, props, with_properties
from ..props.slots import PATH_OPTIONS
from .base import ImmediateOperator, JobOperator
from .regenerate import MATERIAL, chosen_material

_ASSET_PREVIEW_SIDE = 256


@with_properties(
    **MATERIAL,
    directory=props.StringProperty(description="The folder for the maps", subtype="DIR_PATH", options=PATH_OPTIONS),
    preset=props.EnumProperty(
        name="For",
        description="The program whose names, packing and normal direction to use",
        items=enum_items({name: preset.help for name, preset in PRESETS.items()}),
    ),
)
class TEXLOOM_OT_export(JobOperator):
    bl_idname = "texloom.export"
    bl_label = "Export Maps"
    bl_description = "Save the result's maps to a folder, for Blender, glTF, Unreal or Unity"
    bl_options: Any = set()

    def invoke(self: Any, context: Any, event: Any) -> Any:
        with suppress(TexloomError):  # The file browser has no active image.
            self.material = chosen_material(self, context).name
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self: Any, context: Any) -> None:
        self.layout.prop(self, "preset")

    def submit(self: Any, context: Any, staging: Staging) -> None:
        material = chosen_material(self, context)
        if not self.directory:
            raise TexloomError("Export needs a folder. Give its path as `directory`.")
        if material.texloom.recipe and not material.texloom.maps:
            raise TexloomError(f"'{material.name}' is a shader and has no maps. Grow its sample, and export that.")
        shader = maps_of(material).nodes.get("ShaderNodeBsdfPrincipled")
        constants = {name.lower(): shader.inputs[name].default_value for name in ("Roughness", "Metallic") if shader}
        folder = str(Path(bpy.path.abspath(self.directory)).absolute())
        source = staging.source(reference_to(material))
        self.job.submit("export", source=source, folder=folder, preset=self.preset.lower(), constants=constants)

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        files = [Path(file) for file in results[0]["files"]]
        self.report({"INFO"}, f"Wrote {', '.join(file.name for file in files)} to '{files[0].parent}'.")


@with_properties(**MATERIAL)
class TEXLOOM_OT_mark_asset(ImmediateOperator):
    bl_idname = "texloom.mark_asset"
    bl_label = "Mark as Asset"
    bl_description = "Offer the result in the Asset Browser, with a preview"

    def act(self, context: Any) -> None:
        material = chosen_material(self, context)
        material.asset_mark()
        material.asset_data.tags.new("Texloom", skip_if_exists=True)
        if not bpy.app.background:
            material.asset_generate_preview()
        elif image := maps_of(material).images.get("color"):
            # Without a window, Blender may have nothing to render with.
            fill_preview(material.preview_ensure(), small_pixels(image, _ASSET_PREVIEW_SIDE).clip(0, 1))


CLASSES = (TEXLOOM_OT_export, TEXLOOM_OT_mark_asset)
