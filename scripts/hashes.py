"""Print a hash of a small run of every method and tool that makes maps, to show that a change kept their pixels.

Hashes depend on the processor and on the libraries' versions, so compare two lists from one machine.
"""

import argparse
import hashlib
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from project import ROOT, enter_environment

if TYPE_CHECKING:
    from texloom import Material


def runs() -> dict[str, Callable[[], Any]]:
    """Return each run by its name. A run returns a material, or a list or a mapping of them."""
    import numpy as np

    import texloom
    from benchmarks import kinds, meshes
    from benchmarks.drawn import brick_wall, grain
    from texloom.core.progress import SILENT
    from texloom.tools import TOOLS

    folder = ROOT / "examples" / "samples"
    gravel, grass, bricks = (texloom.read(folder / name) for name in ("gravel", "grass", "bricks"))
    pots = [texloom.read(path) for path in sorted((folder / "pots").iterdir())[:4]]
    y, x = np.indices((256, 256))
    disc = (np.hypot(y - 120, x - 140) < 36).astype(np.float32)

    def with_maps(colour: np.ndarray) -> "Material":
        return texloom.relief(colour.astype(np.float32))

    pebbles, cobbles = with_maps(kinds.pebbles(0)), with_maps(kinds.cobbles(0))
    crack = (2.5 - np.abs(x - 128 - 6 * np.sin(y / 23))).clip(0, 1)[..., None]
    joints = (y % 64 < 2 + y // 64 % 3 * 2)[..., None]
    routes = {
        "gravel": gravel,
        "bricks": bricks,
        "pebbles": pebbles,
        "cobbles": cobbles,
        "grid": with_maps(kinds.grid(0)),
        "landmark": kinds.landmark(0),
        "stripes": 0.9 * grain(1, 256, sigma=4) + 0.1 * grain(256, 256),
        "crack": with_maps((1 - 0.85 * crack) * (0.3 + 0.5 * grain(256, 256, sigma=1.2))),
        "planks": (1 - 0.8 * joints) * (0.3 + 0.5 * grain(256, 256, sigma=1.2)),
        "flat-art": np.rint(grain(128, 128, sigma=3) * 8) / 8,
        "drawn-wall": brick_wall(lengths=(60, 90)),
    }
    mixed = np.where(grain(256, 256, 1, sigma=14) > 0.5, gravel["color"][:256, :256], grass["color"][:256, :256])
    grow, cover = partial(texloom.grow, size=(640, 512)), partial(texloom.cover, size=384, sample_size=1.5)
    photo = texloom.Material(kinds.cobbles(1, 256))

    def preview(tool: str, **inputs: "Material") -> "Material":
        options = TOOLS[tool].options.gather({"size": 1536}, lambda *_: gravel)
        return next(TOOLS[tool].run({name: [each] for name, each in inputs.items()}, options, SILENT, sketch=True))

    return {
        **{f"grow-auto-{name}": partial(grow, sample) for name, sample in routes.items()},
        "grow-patches": lambda: grow(gravel, grass, method="patches", rotation="any", mirror=True, tile="x"),
        "grow-histogram": lambda: grow(gravel, method="histogram"),
        "grow-pixels": lambda: grow(gravel, method="pixels"),
        "grow-pixels-magnified": lambda: grow(gravel, pebbles, method="pixels"),
        "grow-layers": lambda: grow(mixed, method="layers"),
        "grow-composite": lambda: grow(mixed, method="composite", kinds=2),
        "grow-composite-gibbs": lambda: grow(mixed[:128, :128], method="composite", kinds=2, fill="gibbs", size=96),
        "grow-elements": lambda: grow(cobbles, method="elements", arrangement="loose", rotation="any"),
        "inspect-elements": lambda: texloom.inspect(pebbles, method="elements"),
        "inspect-layers": lambda: texloom.inspect(mixed, method="layers"),
        "preview-gravel": lambda: preview("grow", source=gravel),
        "preview-bricks": lambda: preview("grow", source=bricks),
        "preview-pebbles": lambda: preview("grow", source=pebbles),
        "preview-blend": lambda: preview("blend", a=gravel, b=grass),
        "blend": lambda: texloom.blend(gravel, grass, factor="noise"),
        "blend-islands": lambda: texloom.blend(bricks, bricks, factor=0.4, islands=40, separation=0),
        "augment": lambda: texloom.augment(photo, grass, guides=True),
        "augment-isotropic": lambda: texloom.augment(photo, grass, isotropic=gravel),
        "augment-static": lambda: texloom.augment(gravel, grass, static=True),
        "hybrid": lambda: texloom.hybrid(*pots, count=2),
        "hybrid-pixels": lambda: texloom.hybrid(*pots, whole_parts=False, symmetric=True),
        "mend": lambda: texloom.mend(gravel, flatten=1),
        "mend-pattern": lambda: texloom.mend(bricks),
        "mend-hole": lambda: texloom.mend(gravel, hole=disc, donor=grass),
        "relief-gravel": lambda: texloom.relief(gravel["color"], light="auto"),
        "relief-bricks": lambda: texloom.relief(bricks["color"]),
        "relief-cobbles": lambda: cobbles,
        "cover-gravel": lambda: cover(meshes.rock(), gravel, second=grass),
        "cover-bricks": lambda: cover(meshes.cube(), bricks),
        "cover-cobbles": lambda: cover(meshes.torus(), cobbles),
        "cover-pebbles": lambda: cover(meshes.tube(), pebbles),
    }


def hash_of(material: "Material") -> str:
    """Return twelve hexadecimal digits that change with any map's role or pixels."""
    content = b"".join(role.encode() + values.tobytes() for role, values in material.items())
    return hashlib.sha256(content).hexdigest()[:12]


def main() -> None:
    """Print one line for each run that was asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("starts", nargs="*", metavar="START", help="only the runs whose names start with these")
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="also write each run's maps there")
    arguments = parser.parse_args()
    enter_environment()
    sys.path.append(str(ROOT))  # for the benchmark's drawings
    import texloom

    warnings.simplefilter("ignore", texloom.TexloomWarning)
    for name, run in runs().items():
        if name.startswith(tuple(arguments.starts or [""])):
            made = run()
            made = [made] if isinstance(made, texloom.Material) else made
            results = list(made.values() if isinstance(made, dict) else made)
            print(name, *map(hash_of, results), flush=True)
            if arguments.pictures:
                texloom.write(texloom.Material(results[0], name=name), arguments.pictures / name)


if __name__ == "__main__":
    main()
