"""The analyses of an exemplar. Each runs once, however many tools, seeds and sizes ask for it."""

from ..analysis.elements.finding import Elements, best_segmentation, is_confident, traced
from ..analysis.elements.segmentation import Segmentation
from ..analysis.energy import BandEnergy, band_energy
from ..analysis.exemplar import ExemplarAtlas
from ..analysis.guides import byte_guide
from ..analysis.lattices.fitting import find_lattice
from ..analysis.lattices.joints import Joints, find_joints
from ..analysis.lattices.lattice import Lattice, shared_lattices
from ..analysis.traits import Traits, read_traits
from ..core.material import Array

_GUIDING = 0.16  # The confidence from which seams follow a split. Less winds them round the blotches of plain ground.


def guide_of(exemplar: ExemplarAtlas) -> Array:
    return exemplar.remember("guide", lambda: byte_guide(exemplar.material, exemplar.usable))


def energy_of(exemplar: ExemplarAtlas) -> BandEnergy:
    return exemplar.remember("energy", lambda: band_energy(exemplar.material, exemplar.usable))


def traits_of(exemplar: ExemplarAtlas) -> Traits:
    return exemplar.remember(
        "traits",
        lambda: read_traits(exemplar.material, exemplar.usable, guide_of(exemplar), exemplar.side, len(exemplar.boxes)),
    )


def shapes_of(exemplar: ExemplarAtlas, seen_in: ExemplarAtlas | None = None) -> Traits:
    """Its traits, with the stones that were found in it, or in an exemplar that it was tidied from."""
    segmentation, traits = segmentation_of(seen_in or exemplar), traits_of(exemplar)
    if (
        segmentation
        and segmentation.confidence >= _GUIDING
        and (not segmentation.is_loose or is_confident(segmentation))
    ):
        return traits.with_segmentation(segmentation, len(exemplar.usable) / len(segmentation.labels), exemplar.side)
    return traits


def segmentation_of(exemplar: ExemplarAtlas, is_wanted: bool = False) -> Segmentation | None:
    return exemplar.remember(
        ("split", is_wanted),
        lambda: best_segmentation(
            exemplar.material, exemplar.usable, guide_of(exemplar), len(exemplar.boxes), is_wanted
        ),
    )


def elements_of(exemplar: ExemplarAtlas, is_wanted: bool, is_loose: bool | None = None) -> Elements:
    """Only after `segmentation_of` has found one, unless it `is_wanted`."""
    segmentation = segmentation_of(exemplar, is_wanted)
    assert segmentation
    return exemplar.remember(
        ("elements", is_wanted, is_loose), lambda: traced(segmentation, exemplar.usable, guide_of(exemplar), is_loose)
    )


def lattices_of(exemplar: ExemplarAtlas) -> list[Lattice]:
    """One for each sample, or none if they are not all the same regular pattern."""
    places = [box.place for box in exemplar.boxes]
    return exemplar.remember(
        "lattices", lambda: shared_lattices([find_lattice(guide_of(exemplar)[p], exemplar.usable[p]) for p in places])
    )


def joints_of(exemplar: ExemplarAtlas, basis: Array) -> Joints:
    """Of an exemplar that has been straightened to these waves."""
    rows = [range(box.top, box.top + box.height) for box in exemplar.boxes]
    return exemplar.remember(
        ("joints", basis.tobytes()), lambda: find_joints(guide_of(exemplar), exemplar.usable, rows, basis)
    )
