"""These pictures of the analysis are for `texloom inspect`."""

import cv2
import numpy as np
from scipy import fft

from .....analysis.exemplar import ExemplarAtlas
from .....core.arrays import Image, Plane
from .....core.material import Material, main_role, with_maps
from .....core.progress import Progress
from .....imaging.labels import label_picture
from .analysis import decomposed, guide_image
from .noise import Noise
from .options import LayersOptions
from .trials import busiest_part, trials

_GAP, _CAPTION = 6, 22  # in pixels


def inspect(exemplar: ExemplarAtlas, options: LayersOptions, progress: Progress) -> dict[str, Material]:
    """Return the model, and pictures of its labels, masks, layers and spectra, and of the trials of the windows."""
    analysis = decomposed(exemplar, options, progress.part(0, 0.7))
    sample, structure, clusters = exemplar.material, analysis.layers.structure, analysis.clusters
    masks = np.moveaxis(clusters.masks(options.soft_masks), 2, 0)
    noise = {role: sample[role] - structure[role] + 0.5 for role in sample if role != "alpha" or len(sample) == 1}
    return {
        "model": analysis.layers.to_model(),
        "labels": label_picture(clusters.labels),
        **{f"mask_{number}": _picture(mask) for number, mask in enumerate(masks, 1)},
        "structure": structure,
        "noise": with_maps(sample, noise),
        "spectra": page([{f"Kind {n}": _spectrum(each) for n, each in enumerate(analysis.layers.noises, 1)}]),
        "windows": page(window_trials(exemplar, clusters.count)),
    }


def window_trials(exemplar: ExemplarAtlas, kinds: int | None) -> list[dict[str, Image]]:
    """Return the paper's figure 14 as rows of pictures by caption: results, structures and noises for each window."""
    image, original = guide_image(exemplar.material), exemplar.material[main_role(exemplar.material)][..., :3]
    low, high = np.clip([original.min(), original.max()], 0, 1)
    part = busiest_part(image, exemplar.usable)
    tried = trials(np.ascontiguousarray(image[part]), exemplar.usable[part], kinds)
    return [
        {f"Window {trial.window}": low + (high - low) * trial.result for trial in tried},
        {f"Structure {trial.window}": low + (high - low) * trial.structure for trial in tried},
        {f"Noise {trial.window}": 0.5 + trial.noise for trial in tried},
    ]


def _spectrum(noise: Noise) -> Image:
    """Return a picture of the main component's magnitudes, with the zero frequency in the middle."""
    power = fft.fftshift((np.abs(fft.fft2(noise.textons[0])) ** 2).sum(axis=0))
    return np.kron(np.sqrt(power / (power.max() + 1e-20)), np.ones((3, 3)))[..., None]


def page(rows: list[dict[str, Image]]) -> Material:
    """Return one picture that lays out rows of captioned pictures of one size."""
    height, width = next(iter(rows[0].values())).shape[:2]
    row_height, column_width = height + _CAPTION, max(width, 100) + _GAP
    page = np.full((row_height * len(rows), column_width * len(rows[0]) - _GAP, 3), 40, np.uint8)
    for row, pictures in enumerate(rows):
        for column, (caption, picture) in enumerate(pictures.items()):
            top, left = row * row_height + _CAPTION, column * column_width
            page[top : top + height, left : left + width] = np.rint(picture.clip(0, 1) * 255)
            cv2.putText(page, caption, (left + 2, top - 6), cv2.FONT_HERSHEY_SIMPLEX, 0.5, (255,) * 3, 1, cv2.LINE_AA)
    return Material(page)


def _picture(values: Plane) -> Material:
    """Return a mask as an 8-bit material."""
    return Material(values, {"color": 8})
