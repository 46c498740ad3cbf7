"""What the worker does for each request."""

import os
from dataclasses import replace
from itertools import chain, cycle
from pathlib import Path
from typing import Any

from ..files.exporting import chosen_maps, files_to_export, in_format
from ..files.writing import FileContent, write_files
from ..tools import TOOLS
from . import previews
from .analysis_tasks import compare_windows, find_kinds, mark_elements, save_model
from .endless_files import prepare_endless
from .handover import (
    FIRST_TILE,
    CompareWindows,
    ExportedFiles,
    ExportMaps,
    FindKinds,
    MadeMaps,
    MakeMaps,
    MakeThumbnails,
    MarkElements,
    PrepareEndless,
    RedoRegion,
    SaveModel,
    SeedThumbnail,
    UdimTile,
    WarmUp,
)
from .region_edits import redo_region, with_edits
from .running_job import RunningJob
from .sources import colour_space_of, notes_on, open_recipe, open_source, open_staged_mesh
from .warm_up import warm_up


def perform(job: RunningJob[Any], request: object) -> None:
    """Do the task for a request."""
    match request:
        case MakeMaps():
            make_maps(job, request)
        case RedoRegion():
            redo_region(job, request)
        case MakeThumbnails():
            make_thumbnails(job, request)
        case PrepareEndless():
            prepare_endless(job, request)
        case ExportMaps():
            export_maps(job, request)
        case CompareWindows():
            compare_windows(job, request)
        case FindKinds():
            find_kinds(job, request)
        case MarkElements():
            mark_elements(job, request)
        case SaveModel():
            save_model(job, request)
        case WarmUp():
            warm_up(job)
        case _:
            raise TypeError(f"{request!r} has no task.")


def make_maps(job: RunningJob[MadeMaps], request: MakeMaps) -> None:
    """Run a tool, and publish each result as it is saved. Further UDIM tiles are added to their first."""
    job.progress.part(0, 0, "Opening the images")
    tool = TOOLS[request.staged.recipe.tool]
    inputs, options = open_recipe(tool, request.staged)
    sources = list(chain(*inputs.values()))
    first = request.staged.sources[request.staged.recipe.inputs[tool.inputs[0].name][0]]
    mesh = open_staged_mesh(request.staged)
    udim_tiles = mesh.tiles if mesh else options.udim_tiles
    udim_tiles = udim_tiles if len(udim_tiles) > 1 else [FIRST_TILE]  # One image repeats, and so serves any tile.
    tiles = cycle(udim_tiles)
    is_estimating = tool.estimates_maps or getattr(options, tool.estimating_switch, False)
    made_at = 0.6 if request.edits else 0.97
    for result in tool.run(inputs, options, job.progress.part(0.02, made_at), mesh=mesh):
        # A colour space fits either integers or floats.
        is_alike = (result.depths.get("color") == 32) == (sources[0].depths.get("color") == 32)
        images = job.save_images(result, sources[0], colour_space_of(first) if is_alike else "")
        if (tile := next(tiles)) == udim_tiles[0]:
            made = MadeMaps(
                name=result.name,
                images=images,
                has_alpha="alpha" in result and bool(result["alpha"].min() < 1),
                size=result.size,
                source_size=sources[0].size,
                notes=result.notes,
                source_notes=notes_on(sources),
                estimated=[role for role in result if is_estimating and all(role not in each for each in sources)],
            )
            made = with_edits(job, made, request.edits, job.progress.part(made_at, 0.97))
            job.publish(made)
            if tile != FIRST_TILE:  # A set in Blender always has that one, so this tile also stands in for it.
                images = job.save_images(result, sources[0])
        if tile != FIRST_TILE:
            made.more_tiles.append(UdimTile(tile, [image.file for image in images]))
        del result  # Only one is in memory at a time.


def make_thumbnails(job: RunningJob[SeedThumbnail], request: MakeThumbnails) -> None:
    """Publish a preview and a swatch for each seed."""
    tool = TOOLS[request.staged.recipe.tool]
    whole, options = open_recipe(tool, request.staged)
    source_notes = notes_on(chain(*whole.values()))
    mesh = open_staged_mesh(request.staged)
    inputs, options, is_sketch, notes = previews.preview_run(tool, whole, options, request.view)
    is_grown = bool(getattr(options, "size", None)) and not tool.on_mesh
    for seed in request.seeds:
        result = next(tool.run(inputs, replace(options, seed=seed), job.progress, sketch=is_sketch, mesh=mesh))
        large = previews.picture(result, "whole" if tool.on_mesh else request.view, request.side, is_grown)
        files = job.save_array(large), job.save_array(previews.swatch(result, request.side // 3, is_grown))
        job.publish(SeedThumbnail(seed, *files, [*notes, *result.notes], source_notes))


def export_maps(job: RunningJob[ExportedFiles], request: ExportMaps) -> None:
    """Write the maps of every tile and publish the files, or else publish those that are in the way."""
    files: dict[Path, FileContent] = {}
    for number, source in request.tiles.items():
        constants = {role: values[0] for role, values in source.constants.items()}
        material, form = open_source(source), request.form
        of_tile = files_to_export(chosen_maps(material, form.name, form.roles), request.folder, form.preset, constants)
        of_tile = in_format(of_tile, form.suffix, form.depth)
        files |= {file.with_suffix(f".{number}{file.suffix}") if number else file: of for file, of in of_tile.items()}
    in_the_way = [] if request.overwrite else [file for file in files if os.path.lexists(file)]
    protected = [file.path for source in request.tiles.values() for file in source.files.values()]
    job.publish(ExportedFiles(in_the_way=in_the_way) if in_the_way else ExportedFiles(write_files(files, protected)))
