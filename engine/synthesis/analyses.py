"""The analyses of a sheet. Each runs once, however many tools, seeds and sizes ask for it."""

from ..analysis.elements.finding import Elements, find_elements
from ..analysis.energy import BandEnergy, band_energy
from ..analysis.guides import byte_guide
from ..analysis.lattices.fitting import find_lattice
from ..analysis.lattices.joints import Joints, find_joints
from ..analysis.lattices.lattice import Lattice, shared_lattices
from ..analysis.traits import Traits, read_traits
from ..core.material import Array
from .sheet import Sheet


def guide_of(sheet: Sheet) -> Array:
    return sheet.remember("guide", lambda: byte_guide(sheet.material, sheet.usable))


def energy_of(sheet: Sheet) -> BandEnergy:
    return sheet.remember("energy", lambda: band_energy(sheet.material, sheet.usable))


def traits_of(sheet: Sheet) -> Traits:
    return sheet.remember(
        "traits", lambda: read_traits(sheet.material, sheet.usable, guide_of(sheet), sheet.side, len(sheet.boxes))
    )


def elements_of(sheet: Sheet, is_loose: bool | None = None) -> Elements:
    return sheet.remember(
        ("elements", is_loose),
        lambda: find_elements(sheet.material, sheet.usable, guide_of(sheet), len(sheet.boxes), is_loose),
    )


def sure_elements_of(sheet: Sheet) -> Elements | None:
    """Only if they are clear enough, and many enough, to make a better result than patches would."""
    found = elements_of(sheet)
    return found if found.is_sure else None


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
