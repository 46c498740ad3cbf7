"""Making regions of a finished result anew."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..core.errors import Cancelled, TexloomError
from ..core.material import Material
from ..core.progress import Progress
from ..files.vocabulary import Part
from ..tools.mend import MEND
from ..tools.mend.options import MendOptions
from .handover import ImageFile, MadeMaps, MaterialSource, RedoneRegion, RedoRegion, RegionEdit, ResultT
from .running_job import RunningJob
from .sources import open_option, open_source


def redo_region(job: RunningJob[RedoneRegion], request: RedoRegion) -> None:
    mask = open_option(request.edit.mask, data=True)
    result = _mended(request.maps, mask, request.edit.seed, job.progress)
    job.publish(RedoneRegion(job.save_maps(result), next(iter(job.save_maps(mask).values()))))


def with_edits(job: RunningJob[ResultT], made: MadeMaps, edits: Sequence[RegionEdit], progress: Progress) -> MadeMaps:
    """Each edit starts from the files of the one before, as it did at first, so that it gives the same pixels."""
    for index, edit in enumerate(edits):
        files = {
            role: ImageFile(file, "CHANNEL_PACKED", is_copy=True, is_packed_by_us=True)
            for role, file in made.maps.items()
        }
        try:
            result = _mended(files, open_option(edit.mask, data=True), edit.seed, progress.nth(index, len(edits)))
        except Cancelled:
            raise
        except TexloomError as error:
            raise TexloomError(f"A redone region does not fit the new result, so use Start Afresh. {error}") from None
        made = replace(made, maps=job.save_maps(result))
    return made


def _mended(maps: Mapping[str, ImageFile], mask: Material, seed: int, progress: Progress) -> Material:
    parts = [Part(role, role, normals="opengl", opaque=role != "color") for role in sorted(maps)]
    result = open_source(MaterialSource("the result", parts, maps))
    return next(MEND.run({"source": [result]}, MendOptions(hole=mask, transparency="keep", seed=seed), progress))
