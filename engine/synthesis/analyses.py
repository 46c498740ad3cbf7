"""The analyses of a sheet. Each runs once, however many tools, seeds and sizes ask for it."""

from ..analysis.elements.finding import Elements, best_split, is_sure, traced
from ..analysis.elements.split import Split
from ..analysis.energy import BandEnergy, band_energy
from ..analysis.guides import byte_guide
from ..analysis.lattices.fitting import find_lattice
from ..analysis.lattices.joints import Joints, find_joints
from ..analysis.lattices.lattice import Lattice, shared_lattices
from ..analysis.traits import Traits, read_traits
from ..core.material import Array
from .sheet import Sheet

_GUIDING = 0.16  # The sureness from which seams follow a split. Less winds them round the blotches of plain ground.


def guide_of(sheet: Sheet) -> Array:
    return sheet.remember("guide", lambda: byte_guide(sheet.material, sheet.usable))


def energy_of(sheet: Sheet) -> BandEnergy:
    return sheet.remember("energy", lambda: band_energy(sheet.material, sheet.usable))


def traits_of(sheet: Sheet) -> Traits:
    return sheet.remember(
        "traits", lambda: read_traits(sheet.material, sheet.usable, guide_of(sheet), sheet.side, len(sheet.boxes))
    )


def shapes_of(sheet: Sheet, seen_in: Sheet | None = None) -> Traits:
    """Its traits, with the stones that were found in it, or in a sheet that it was tidied from."""
    split, traits = split_of(seen_in or sheet), traits_of(sheet)
    if split and split.sureness >= _GUIDING and (not split.is_loose or is_sure(split)):
        return traits.with_split(split, len(sheet.usable) / len(split.labels), sheet.side)
    return traits


def split_of(sheet: Sheet, is_wanted: bool = False) -> Split | None:
    return sheet.remember(
        ("split", is_wanted),
        lambda: best_split(sheet.material, sheet.usable, guide_of(sheet), len(sheet.boxes), is_wanted),
    )


def elements_of(sheet: Sheet, is_wanted: bool, is_loose: bool | None = None) -> Elements:
    """Only after `split_of` has found one, unless it `is_wanted`."""
    split = split_of(sheet, is_wanted)
    assert split
    return sheet.remember(
        ("elements", is_wanted, is_loose), lambda: traced(split, sheet.usable, guide_of(sheet), is_loose)
    )


def lattices_of(sheet: Sheet) -> list[Lattice]:
    """One for each sample, or none if they are not all the same regular pattern."""
    places = [box.place for box in sheet.boxes]
    return sheet.remember(
        "lattices", lambda: shared_lattices([find_lattice(guide_of(sheet)[p], sheet.usable[p]) for p in places])
    )


def joints_of(sheet: Sheet, waves: Array) -> Joints:
    """Of a sheet that has been straightened to these waves."""
    rows = [range(box.top, box.top + box.height) for box in sheet.boxes]
    return sheet.remember(("joints", waves.tobytes()), lambda: find_joints(guide_of(sheet), sheet.usable, rows, waves))
