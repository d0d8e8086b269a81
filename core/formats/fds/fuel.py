"""The fuel of an FDS case: a bulk density file, a material and particles for each class.

The kinetics are NIST's generic vegetation set (vegetation_model.txt, in its Douglas fir validation
cases), and not measurements of these species. Density, thickness and moisture are the plants' own.
"""

import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from ...base.arrays import Floats
from ...base.constants import WATER_DENSITY
from ...fire.combustion import CHAR_YIELD, GAS_HEAT_OF_COMBUSTION
from ...fuel.classes import FuelClass
from ...fuel.voxels import Voxels
from ..quicfire import record
from .gases import Gases, fragment_gases, plain_gases
from .namelists import DEFAULT_NAME, namelist
from .outputs import PARTICLE_OUTPUT
from .own import OwnCase
from .own.deck import FRAGMENT_MARK

_LONGEST_ID = 56  # FDS cuts an ID at 60 characters, and a device's has four more than its class's
_MOST_WATER = 0.99 * WATER_DENSITY  # kg in a m3 of material; FDS refuses the whole
_VOXEL = np.dtype(
    [("a", "<i4"), ("centre", "<f8", 3), ("b", "<i4", 2), ("density", "<f8"), ("c", "<i4")]
)
_SURFACE_COLOURS = {"grass": "KHAKI", "litter": "TAN", "duff": "SIENNA"}
_SPECIFIC_HEAT = ((0.0, 1.1), (200.0, 2.0), (800.0, 2.0))  # deg C, and kJ/kg/K
_PYROLYSIS = {"A": 1040.0, "E": 61041.0, "HEAT_OF_REACTION": 418.0}
_OXIDATION = {"A": 465.0, "E": 68000.0, "SURFACE_OXIDATION_MODEL": True}
_MASS = {"QUANTITY": "SURFACE DENSITY", "SPATIAL_STATISTIC": "SURFACE INTEGRAL"}


@dataclass(frozen=True)
class Fuel:
    """The namelists that load the .bdf files."""

    whole: str  # for our own case
    fragment: str  # for a user's case
    notes: list[str]  # on what was changed


@dataclass(frozen=True)
class _Particles:
    """One class of fuel, as FDS is given it."""

    name: str
    colour: str
    dry_mass: float  # kg
    voxels: int
    box: list[float]
    density: float  # dry kg per m3 of the material
    moisture: float
    surface_per_volume: float  # 1/m


@dataclass(frozen=True)
class _Setting:
    """What differs between the fuel of our own case and that of a fragment."""

    gases: Gases
    stem: str  # of the IDs that all classes share
    folder: PurePosixPath  # of the .bdf files, from where FDS runs
    is_fragment: bool


def part_id(fuel_class: FuelClass, name: str) -> str:
    """The ID of a class's PART, SURF and MATL, and the stem of its .bdf file, in the export `name`."""
    whole = fuel_class.name if name == DEFAULT_NAME else f"{name}_{fuel_class.name}"
    if len(whole) <= _LONGEST_ID:
        return whole
    mark = f"_{zlib.crc32(whole.encode()):08x}_"
    ending = whole[-20:]
    return whole[: _LONGEST_ID - len(mark) - len(ending)] + mark + ending


def box(voxels: Voxels) -> list[float]:
    """The outer faces of the voxels, as an XB."""
    return (voxels.origin + np.array(voxels.span) * voxels.cell).T.ravel().tolist()


def write_bdf(voxels: Voxels, path: Path) -> None:
    """Of voxels of one class. FDS invents mass for a density of zero, and `Voxels` holds none."""
    body = np.empty(len(voxels), _VOXEL)
    body["a"], body["b"], body["c"] = 24, (24, 8), 8  # the lengths around the two records
    body["centre"], body["density"] = voxels.centres, voxels.dry_mass / voxels.cell_volume
    head = np.array(box(voxels), "<f8"), voxels.cell.astype("<f8"), np.array(len(voxels), "<i4")
    with path.open("wb") as file:
        file.write(b"".join(record(part.tobytes()) for part in head))
        file.write(body.tobytes())


def _colour(entry: FuelClass) -> str:
    """Of its particles in Smokeview."""
    if entry.is_wood:
        return "GRAY" if entry.dead else "BROWN"
    if entry.is_surface:
        return _SURFACE_COLOURS.get(entry.part, "GRAY")
    return "FOREST GREEN"


def _particles(name: str, entry: FuelClass, own: Voxels, notes: list[str]) -> _Particles:
    """Of the voxels of one class. What FDS cannot take as it is gets a line in `notes`."""
    dry = float(own.dry_mass.sum())
    moisture, density = float(own.water.sum()) / dry, entry.density
    if density * moisture > _MOST_WATER:
        density = _MOST_WATER / moisture
        notes.append(
            f"{name}: FDS takes no more water in this material, so its density is {density:.0f} "
            f"kg/m3 and not {entry.density:.0f}; mass and surface area are kept"
        )
    if np.ptp(own.water / own.dry_mass) > 0.02:
        notes.append(
            f"{name}: FDS takes one moisture for a class, so all has the mean, {moisture:.3g}"
        )
    ratio = float(own.area.sum()) / (dry / density)
    return _Particles(name, _colour(entry), dry, len(own), box(own), density, moisture, ratio)


def _class_lines(own: _Particles, setting: _Setting) -> str:
    name, gases = own.name, setting.gases
    material = {"CONDUCTIVITY": 0.2, "SPECIFIC_HEAT_RAMP": f"{setting.stem}_cp", **_PYROLYSIS}
    material |= {"SPEC_ID": gases.volatiles, "NU_SPEC": 1 - CHAR_YIELD}
    material |= {"MATL_ID": f"{setting.stem}_char", "NU_MATL": CHAR_YIELD}
    if gases.is_borrowed:
        material["HEAT_OF_COMBUSTION"] = GAS_HEAT_OF_COMBUSTION
    where: dict[str, object] = {"XB": own.box}
    if setting.is_fragment:
        # A case's own MATL 'MOISTURE' may come before this one, and would make it swell.
        material["ALLOW_SWELLING"] = False
        # A particle is in the middle of its cell, which in a coarser mesh is outside its voxel.
        where = {"DB": "WHOLE DOMAIN"}
    shape = {"GEOMETRY": "CYLINDRICAL", "LENGTH": 0.05}
    shape["SURFACE_VOLUME_RATIO"] = own.surface_per_volume
    still = {"STATIC": True, "DRAG_COEFFICIENT": 2.8}
    file = str(setting.folder / f"{name}.bdf")
    return "".join(
        [
            f"\n! {own.dry_mass:.9g} kg dry, in {own.voxels} voxels.\n",
            namelist("MATL", ID=name, DENSITY=own.density, **material),
            namelist("SURF", ID=name, MATL_ID=name, **shape, MOISTURE_FRACTION=own.moisture),
            namelist("PART", ID=name, SURF_ID=name, **still, COLOR=own.colour, **PARTICLE_OUTPUT),
            namelist("INIT", PART_ID=name, BULK_DENSITY_FILE=file, CELL_CENTERED=True),
            namelist("DEVC", ID=f"dry_{name}", **where, PART_ID=name, MATL_ID=name, **_MASS),
            namelist("DEVC", ID=f"all_{name}", **where, PART_ID=name, **_MASS),
        ]
    )


def _residue_lines(setting: _Setting) -> str:
    """FDS takes the first of a particle's materials in the file for the moist one, so these come last."""
    ramp, char, ash = (f"{setting.stem}_{what}" for what in ("cp", "char", "ash"))
    heat, oxidation = {"SPECIFIC_HEAT_RAMP": ramp}, {}
    if gases := setting.gases.of_char:
        oxidation = {**_OXIDATION, "HEAT_OF_REACTION": -25000.0}
        oxidation |= {"SPEC_ID": list(gases), "NU_SPEC": list(gases.values())}
        oxidation |= {"MATL_ID": ash, "NU_MATL": 0.04}
    return "".join(
        [
            "\n! Residues, from NIST's generic vegetation model. Keep them last, or moist fuel swells.\n",
            *(namelist("RAMP", ID=ramp, T=degrees, F=value) for degrees, value in _SPECIFIC_HEAT),
            namelist("MATL", ID=char, DENSITY=300.0, CONDUCTIVITY=0.052, **heat, **oxidation),
            namelist("MATL", ID=ash, DENSITY=67.0, CONDUCTIVITY=0.1, **heat),
        ]
    )


def _lines(classes: list[_Particles], setting: _Setting) -> str:
    text = (
        f"\n{FRAGMENT_MARK} Masses are dry, and FDS adds the water. FDS silently loses any\n"
        "! fuel inside an OBST, so compare the first row of the devices with the masses below.\n"
        "! MAXIMUM_PARTICLES on the DUMP line must be at least "
        f"{sum(own.voxels for own in classes)}.\n"
    )
    if setting.is_fragment:
        text += (
            "! Include this file after your own REAC and SPEC lines: burners give off the first fuel.\n"
            "! FDS looks for each BULK_DENSITY_FILE from the folder in which it runs.\n"
        )
    text += "\n" + setting.gases.text
    return text + "".join(_class_lines(own, setting) for own in classes) + _residue_lines(setting)


def _clashes(classes: list[_Particles], case: OwnCase) -> list[str]:
    taken = {name for group in ("MATL", "SURF", "PART") for name in case.deck.by_id(group)}
    return [
        f"your case already has the ID {own.name}; take that fuel out, or export with another name"
        for own in classes
        if own.name in taken
    ][:1]


def write_fuel(
    voxels: Voxels,
    air_shares: Floats,
    folder: Path,
    name: str,
    case: OwnCase | None,
    bdf_folder: PurePosixPath,
) -> Fuel:
    """Write the .bdf files into `folder`, and return the namelists that load them.

    The fragment is for this `case`, or else for any, and looks for them in `bdf_folder`. FDS fills
    only the share of a voxel that is in the air, so the files are that much denser.
    """
    packed, notes = case.packed(voxels) if case else (voxels.scaled(1 / air_shares), [])
    classes = []
    for number in np.unique(voxels.kind).tolist():
        rows, entry = voxels.kind == number, voxels.classes[number]
        classes.append(_particles(part_id(entry, name), entry, voxels.subset(rows), notes))
        write_bdf(packed.subset(rows), folder / f"{classes[-1].name}.bdf")
    gases = fragment_gases(name, case.chemistry if case else None)
    notes += gases.notes + (_clashes(classes, case) if case else [])
    whole = _Setting(plain_gases(), "vegetation", PurePosixPath(), is_fragment=False)
    fragment = _Setting(gases, f"{name}_vegetation", bdf_folder, is_fragment=True)
    return Fuel(_lines(classes, whole), _lines(classes, fragment), notes)
