"""The images that the suites run on: those of a folder that the user names, or the bundled ones."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pictures import samples as bundled
from skimage import data

import texloom

_TEXTURE_FOLDERS = "stochastic", "structured", "composite", "directional"
_SUFFIXES = ".png", ".jpg", ".jpeg", ".tif", ".tiff"  # what the peers read too


@dataclass(frozen=True)
class SampleSet:
    textures: list[Path]
    stochastic: list[Path]
    composite: list[Path]
    photos: list[Path]
    families: list[Path]
    """Folders, each of a few similar images."""
    materials: list[Path]
    """Folders, each of one set of maps."""
    scans: list[Path]
    """The same, of 512 px, with true normals in OpenGL's direction."""
    results: Path
    """The folder that keeps what the peers made of the textures."""

    @property
    def grain(self) -> Path:
        """Times are taken on this sample, and on the next three."""
        return preferred(self.stochastic, "grass")

    @property
    def wall(self) -> Path:
        return preferred(self.textures, "red_bricks")

    @property
    def mixed(self) -> Path:
        return preferred(self.composite, "lichen_rock")

    @property
    def material(self) -> Path:
        return preferred(self.materials, "rock")


def open_samples(folder: Path | None, scratch: Path, results: Path, scans: Path | None = None) -> SampleSet:
    """Return the samples in `folder`, with the materials in `scans` in place of those in its own folder of that name.

    The bundled samples are written to `scratch`. They stand in for the photos and materials that `folder` lacks.
    """
    if scans and not _folders_in(scans):
        raise texloom.TexloomError(f"'{scans}' holds no scans. Give a folder that has a folder of maps for each.")
    _write_bundled(scratch)
    folder = folder.resolve() if folder else scratch
    loose = images_in(folder)
    textures = loose + [path for name in _TEXTURE_FOLDERS for path in images_in(folder / name)]
    if not textures:
        raise texloom.TexloomError(
            f"'{folder}' holds no textures. Put images in it, or in its folders {', '.join(_TEXTURE_FOLDERS)}."
        )
    return SampleSet(
        textures,
        stochastic=images_in(folder / "stochastic") or textures,
        composite=images_in(folder / "composite") or textures,
        photos=images_in(folder / "photos") or images_in(scratch / "photos"),
        families=_folders_in(folder / "families"),
        materials=_folders_in(folder / "materials") or [bundled.FOLDER / "gravel"],
        scans=_folders_in(scans or folder / "scans") or [bundled.FOLDER / "bricks"],
        results=results,
    )


def images_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*") if path.suffix.lower() in _SUFFIXES)


def preferred(paths: list[Path], stem: str) -> Path:
    """The one of that name, which the manual's figures were taken on, or else the first."""
    return next((path for path in paths if path.stem == stem), paths[0])


def rgb(material: texloom.Material) -> np.ndarray:
    """The colour map in three channels, as an 8-bit file holds it, so that every tool is scored alike."""
    colours = np.rint(material["color"].clip(0, 1) * 255) / np.float32(255)
    return np.ascontiguousarray(np.broadcast_to(colours, (*material.shape, 3)))


def squares(paths: list[Path]) -> list[np.ndarray]:
    """A corner of each image, as large as the smallest allows."""
    images = [rgb(texloom.read(path)) for path in paths]
    side = min(min(image.shape[:2]) for image in images)
    return [image[:side, :side] for image in images]


def _folders_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*") if path.is_dir())


def _write_bundled(folder: Path) -> None:
    images = {
        "stochastic/grass": bundled.grass()["color"],
        "stochastic/gravel": bundled.gravel()["color"],
        "structured/red_bricks": bundled.bricks()["color"],
        "composite/overgrown_gravel": bundled.overgrown_gravel(),
        "photos/astronaut": data.astronaut(),
        "photos/cat": data.chelsea(),
        "photos/coffee": data.coffee(),
    }
    for name, image in images.items():
        texloom.write(texloom.Material(image, {"color": 8}), folder / f"{name}.png")
