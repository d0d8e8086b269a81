"""The fuel of an FDS case: a bulk density file, a material and particles for each class.

The kinetics are NIST's generic vegetation set (vegetation_model.txt, in its Douglas fir validation
cases), and not measurements of these species. Density, thickness and moisture are the plants' own.
"""

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.constants import WATER_DENSITY
from ...fire.combustion import CHAR_YIELD, GAS_HEAT_OF_COMBUSTION
from ...fuel.classes import FuelClass
from ...fuel.voxels import Voxels
from ..quicfire import record
from .namelists import namelist
from .outputs import PARTICLE_OUTPUT
from .own import OwnCase

DEFAULT_NAME = "shrub"
_LONGEST_ID = 56  # FDS cuts an ID at 60 characters, and a device's has four more than its class's
_MOST_WATER = 0.99 * WATER_DENSITY  # kg in a m3 of material; FDS refuses the whole
_VOXEL = np.dtype(
    [("a", "<i4"), ("centre", "<f8", 3), ("b", "<i4", 2), ("density", "<f8"), ("c", "<i4")]
)
_SURFACE_COLOURS = {"grass": "KHAKI", "litter": "TAN", "duff": "SIENNA"}
_HEAT = {"SPECIFIC_HEAT_RAMP": "vegetation_cp"}
# fmt: off
_SHARED = "".join([
    "\n! Gases. If your own case has a REAC line, keep one, and make SPEC_ID below its fuel.\n",
    namelist("SPEC", ID="WATER VAPOR"),
    namelist(
        "REAC", FUEL="VOLATILES", C=2.1, H=6.2, O=2.16, SOOT_YIELD=0.01,
        HEAT_OF_COMBUSTION=GAS_HEAT_OF_COMBUSTION, IDEAL=True,
    ),
])
# FDS takes the first of a particle's materials in the file for the moist one, so these come last.
_RESIDUES = "".join([
    "\n! Residues, from NIST's generic vegetation model. Keep them after the fuels, which else swell.\n",
    *(namelist("RAMP", ID="vegetation_cp", T=t, F=f) for t, f in ((0.0, 1.1), (200.0, 2.0), (800.0, 2.0))),
    namelist(
        "MATL", ID="vegetation_char", DENSITY=300.0, CONDUCTIVITY=0.052, **_HEAT, A=465.0, E=68000.0,
        SURFACE_OXIDATION_MODEL=True, HEAT_OF_REACTION=-25000.0, SPEC_ID=["PRODUCTS", "AIR"],
        NU_SPEC=[8.13, -7.17], MATL_ID="vegetation_ash", NU_MATL=0.04,
    ),
    namelist("MATL", ID="vegetation_ash", DENSITY=67.0, CONDUCTIVITY=0.1, **_HEAT),
])
_PYROLYSIS = {
    "CONDUCTIVITY": 0.2, **_HEAT, "A": 1040.0, "E": 61041.0, "HEAT_OF_REACTION": 418.0,
    "SPEC_ID": "VOLATILES", "NU_SPEC": 1 - CHAR_YIELD,
    "MATL_ID": "vegetation_char", "NU_MATL": CHAR_YIELD,
}
# fmt: on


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
        body.tofile(file)


def _colour(entry: FuelClass) -> str:
    """Of its particles in Smokeview."""
    if entry.is_wood:
        return "GRAY" if entry.dead else "BROWN"
    if entry.is_surface:
        return _SURFACE_COLOURS.get(entry.part, "GRAY")
    return "FOREST GREEN"


@dataclass(frozen=True)
class Fuel:
    """The namelists that load the .bdf files."""

    whole: str  # for our own case
    fragment: str  # for a user's case
    notes: list[str]  # on what was changed


def part_id(fuel_class: FuelClass, name: str) -> str:
    """The ID of a class's PART, SURF and MATL, and the stem of its .bdf file, in the export `name`."""
    whole = fuel_class.name if name == DEFAULT_NAME else f"{name}_{fuel_class.name}"
    if len(whole) <= _LONGEST_ID:
        return whole
    mark = f"_{zlib.crc32(whole.encode()):08x}_"
    ending = whole[-20:]
    return whole[: _LONGEST_ID - len(mark) - len(ending)] + mark + ending


def write_fuel(voxels: Voxels, folder: Path, case_name: str, case: OwnCase | None) -> Fuel:
    """Write the .bdf files, and return the namelists that load them."""
    text = "\n! Fuel from Shrubwright. Masses are dry, and FDS adds the water. FDS silently loses any\n"
    text += (
        "! fuel inside an OBST, so compare the first row of the devices with the masses below.\n"
    )
    text += f"! MAXIMUM_PARTICLES on the DUMP line must be at least {len(voxels)}.\n" + _SHARED
    notes = []
    for number in np.unique(voxels.kind).tolist():
        own, entry = voxels.subset(voxels.kind == number), voxels.classes[number]
        name, dry = part_id(entry, case_name), float(own.dry_mass.sum())
        write_bdf(own, folder / f"{name}.bdf")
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
        shape = {"GEOMETRY": "CYLINDRICAL", "LENGTH": 0.05, "SURFACE_VOLUME_RATIO": ratio}
        mass = {"QUANTITY": "SURFACE DENSITY", "SPATIAL_STATISTIC": "SURFACE INTEGRAL"}
        text += f"\n! {dry:.9g} kg dry, in {len(own)} voxels.\n"
        text += namelist("MATL", ID=name, DENSITY=density, **_PYROLYSIS)
        text += namelist("SURF", ID=name, MATL_ID=name, **shape, MOISTURE_FRACTION=moisture)
        text += namelist(
            "PART",
            ID=name,
            SURF_ID=name,
            STATIC=True,
            DRAG_COEFFICIENT=2.8,
            COLOR=_colour(entry),
            **PARTICLE_OUTPUT,
        )
        text += namelist("INIT", PART_ID=name, BULK_DENSITY_FILE=f"{name}.bdf", CELL_CENTERED=True)
        text += namelist("DEVC", ID=f"dry_{name}", XB=box(own), PART_ID=name, MATL_ID=name, **mass)
        text += namelist("DEVC", ID=f"all_{name}", XB=box(own), PART_ID=name, **mass)
    return Fuel(text + _RESIDUES, text + _RESIDUES, notes)
