"""The suites. Each yields its figures as it measures them, with the targets beside them."""

from collections.abc import Callable, Iterator

from ..figures import Figure
from ..samples import SampleSet
from . import augment, auto, batch, blend, composite, cover, grow, hybrid, layers, relief, scaling, shapes

SUITES: dict[str, Callable[[SampleSet], Iterator[Figure]]] = {
    "peers": auto.beside_peers,
    "bricks": auto.bricks,
    "shapes": shapes.quality,
    "grow": grow.quality,
    "layers": layers.quality,
    "mosaics": composite.mosaics,
    "composite": composite.quality,
    "basic-model": composite.against_basic_model,
    "blend": blend.quality,
    "augment": augment.quality,
    "hybrid": hybrid.quality,
    "cover": cover.quality,
    "relief": relief.quality,
    "auto-speed": auto.speed,
    "shapes-speed": shapes.speed,
    "grow-speed": grow.speed,
    "layers-speed": layers.speed,
    "composite-speed": composite.speed,
    "blend-speed": blend.speed,
    "augment-speed": augment.speed,
    "hybrid-speed": hybrid.speed,
    "cover-speed": cover.speed,
    "relief-speed": relief.speed,
    "batch-speed": batch.speed,
    "scaling-speed": scaling.speed,
    "blender-memory": scaling.memory_in_blender,
}
