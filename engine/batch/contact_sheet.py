"""The contact sheet: one HTML page with its thumbnails inside, so that it can be sent on by itself."""

import base64
import os
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from urllib.parse import quote

import cv2
import numpy as np

from ..core.arrays import Image
from ..core.material import Material, main_role
from .job import Job, Outcome

_SIDE = 256  # Of a thumbnail. Larger shows more, and swells the page and the ledger.
_GREY = 0.5  # what shows through transparent pixels
# Colour at full resolution, or a fine coloured grain would turn dull.
_JPEG = [cv2.IMWRITE_JPEG_QUALITY, 90, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444]
_STYLE = """
body { font: 14px system-ui, sans-serif; background: #222; color: #ddd; margin: 24px }
main { display: grid; grid-template-columns: repeat(auto-fill, 256px); gap: 20px }
figure { margin: 0; overflow-wrap: anywhere }
img { display: block; width: 256px; height: 256px; object-fit: contain; margin-bottom: 6px }
p { margin: 4px 0; color: #aaa }
.failed { border: 2px solid #e66; padding: 10px; order: -1 }
.warning { color: #eb6 }
"""


def thumbnail(material: Material) -> str:
    """Return the main map as a small JPEG in base 64, on grey where it is transparent."""
    scale = min(1.0, _SIDE / max(material.size))
    width, height = (max(1, round(side * scale)) for side in material.size)

    def small(role: str) -> Image:
        """Return one map at the thumbnail's size, within 0 to 1."""
        return np.atleast_3d(cv2.resize(material[role], (width, height), interpolation=cv2.INTER_AREA)).clip(0, 1)

    pixels = small(main_role(material))
    if "alpha" in material:
        pixels = _GREY + (pixels - _GREY) * small("alpha")
    in_bgr = pixels[..., 2::-1] if pixels.shape[2] > 2 else pixels[..., 0]
    _, jpeg = cv2.imencode(".jpg", np.rint(in_bgr * 255).astype(np.uint8), _JPEG)
    return base64.b64encode(jpeg.tobytes()).decode()


def page(title: str, summary: str, outcomes: Iterable[tuple[Job, Outcome]]) -> str:
    """Return the HTML of the contact sheet."""
    figures = "\n".join(figure for job, outcome in outcomes for figure in _figures(job, outcome))
    return (
        f'<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{escape(title)}</title>\n'
        f"<style>{_STYLE}</style>\n<h1>{escape(title)}</h1>\n<h2>{escape(summary)}</h2>\n<main>\n{figures}\n</main>\n"
        "</html>\n"
    )


def _figures(job: Job, outcome: Outcome) -> Iterator[str]:
    """Yield an HTML figure for a job's failure, or for each of its results."""
    made_by = escape(f"{job.tool} {', '.join(path for paths in job.sources.values() for path in paths)}")
    if outcome.error:
        reason = escape(outcome.error)
        yield f'<figure class="failed">Failed: {escape(job.label)}<p>{made_by}</p><p>{reason}</p></figure>'
    warnings = "".join(f'<p class="warning">{escape(warning)}</p>' for warning in outcome.warnings)
    for result in outcome.results:
        file = next(iter(result.files))
        link = Path(file).as_uri() if Path(file).is_absolute() else quote(os.fsencode(file))
        facts = "×".join(map(str, result.size)) + " px"
        if len(result.files) > 1:
            facts += f", {len(result.files)} maps"
        yield (
            f'<figure><a href="{escape(link)}"><img alt="{escape(file)}" '
            f'src="data:image/jpeg;base64,{escape(result.thumbnail)}"></a>'
            f"<figcaption>{escape(file)}<p>{made_by}</p><p>{escape(facts)}</p>{warnings}</figcaption></figure>"
        )
