"""Making regions of a finished result anew."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.errors import Cancelled, TexloomError
from ..core.material import Material
from ..core.progress import Progress
from ..imaging.masks import mask_values
from ..tools.mend import MEND
from ..tools.mend.options import MendOptions
from .handover import MadeImage, MadeMaps, RedoneRegion, RedoRegion, RegionEdit, ResultT
from .running_job import RunningJob
from .sources import open_option, open_source
from .staged import ImageFile, MaterialSource


def redo_region(job: RunningJob[RedoneRegion], request: RedoRegion) -> None:
    """Publish a result's images with the painted region made anew by Mend."""
    mask = open_option(request.edit.mask, data=True)
    if not (share := float(np.mean(mask_values(mask, mask.shape) >= 0.5))):
        raise TexloomError(
            "Nothing is painted, so there is nothing to redo. Press Paint Region, and paint over a part."
        )
    images = _mended(job, request.result, mask, request.edit.seed, job.progress)
    job.publish(RedoneRegion(images, next(iter(job.save_maps(mask).values())), share))


def with_edits(job: RunningJob[ResultT], made: MadeMaps, edits: Sequence[RegionEdit], progress: Progress) -> MadeMaps:
    """Return a result with its edits made again.

    Each starts from the files of the one before, as it did at first, so that it gives the same pixels.
    """
    for index, edit in enumerate(edits):
        try:
            mask = open_option(edit.mask, data=True)
            images = _mended(job, _as_source(made.images), mask, edit.seed, progress.nth(index, len(edits)))
        except Cancelled:
            raise
        except TexloomError as error:
            raise TexloomError(f"A redone region does not fit the new result, so use Start Afresh. {error}") from None
        made = replace(made, images=[replace(old, file=new.file) for old, new in zip(made.images, images, strict=True)])
    return made


def _as_source(images: Sequence[MadeImage]) -> MaterialSource:
    """Return a result's images as a source that keeps their form."""
    files = {image.file.name: ImageFile(image.file, image.alpha_mode, is_copy=True) for image in images}
    parts = [replace(part, file=image.file.name) for image in images for part in image.parts]
    return MaterialSource("the result", parts, files, keeps_images=True)


def _mended(
    job: RunningJob[ResultT], source: MaterialSource, mask: Material, seed: int, progress: Progress
) -> list[MadeImage]:
    """Fill the mask's region of a source anew, and return the saved images."""
    result, options = open_source(source), MendOptions(hole=mask, transparency="keep", seed=seed)
    return job.save_images(next(MEND.run({"source": [result]}, options, progress)), result)
