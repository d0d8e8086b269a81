"""The input files around the fuel: those of the fire itself, and the writing of them all."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...base.parameters import Values, idle_warning
from ...fire.weather import Wind
from ..local_frame import is_far
from . import air
from .grid import Grid, GriddedFuel
from .ignition import LIST_FILE, Lighting, Shape
from .inputs import FIXED, START, Line, text_of
from .records import record, write_field
from .topography import TOPO_FILE, Topography

# Flag 3 says that the files match the grid, as ours do, but it fails up to QUIC-Fire 6.0.0.
_INTERPOLATED = 4
_LEAST_WIND = 0.1  # m/s; a sensor's speed must be above zero. Chosen
_SLOW_FRONT = 0.1  # m/s; chosen
_DURATIONS = (60, 10_800)  # s; the least that we choose, and the most that QUIC-Fire is tested for
_FRAMES = 50  # of output, in a run
_TESTED_CELL, _TESTED_COLUMNS = 0.5, 100  # the least edge in m, and the fewest along a side
_NO_LAND_USE = np.array([0, 1, 0], "<i4")  # the record that says there is no map of land use
_OUTPUTS = {
    "energy to the atmosphere": 1,
    "reaction rate": 0,
    "fuel density": 1,
    "wind on the fire's grid": 0,
    "wind on its own grid": 1,
    "mean wind on its own grid": 0,
    "paths of plumes": 0,
    "fuel moisture": 0,
    "share of the mass that has burned": 1,
    "paths of firebrands": 0,
    "emissions": 0,
    "thermal radiation": 0,
    "intensity of the surface fire": 0,
}


def write_deck(
    fuel: GriddedFuel, ground: Topography, lighting: Lighting, folder: Path, options: Values
) -> list[str]:
    """Write all but the fuel's own files, and return lines on them."""
    grid, version = fuel.grid, options["quicfire_version"]
    wind = Wind.of({**options, "wind_profile": "log"}, float(fuel.scene.heights.mean()))
    wind = replace(wind, speed=max(wind.speed, _LEAST_WIND))
    seconds = math.ceil(options["duration"] or _time_to_cross(grid))
    is_on_map = is_far(fuel.map_corner) and bool((fuel.map_corner >= 0).all())
    corner = fuel.map_corner if is_on_map else np.zeros(2)
    files = FIXED | {
        "QUIC_fire.inp": _fire(grid, lighting, seconds, version),
        "QU_simparams.inp": air.simparams(grid, ground.relief, corner, _zone(options["utm_zone"])),
        "QU_TopoInputs.inp": air.topo_inputs(ground),
        "QU_metparams.inp": air.metparams(),
        f"{air.SENSOR}.inp": air.sensor(wind, grid),
        "gridlist": _gridlist(grid),
        "rasterorigin.txt": _raster_origin(grid, corner),
    }
    for name, lines in files.items():
        (folder / name).write_text(text_of(lines), encoding="ascii", newline="\n")
    (folder / "QU_landuse.inp").write_bytes(record(_NO_LAND_USE.tobytes()))
    if ground.heights is not None:
        write_field(folder / TOPO_FILE, ground.heights)
    if lighting.shape is Shape.LISTED:
        (folder / LIST_FILE).write_text(lighting.listing, encoding="ascii", newline="\n")
    top = air.wind_layers(grid, ground.relief)[0].sum()
    return [
        f"a deck for QUIC-Fire {version}: {seconds:,} s, in a wind of {wind.speed:g} m/s at "
        f"{wind.height:.3g} m from {air.bearing(wind)} degrees, under a top at {top:.0f} m",
        *_cautions(grid, options, is_on_map),
    ]


def _cautions(grid: Grid, options: Values, is_on_map: bool) -> list[str]:
    lines = []
    if options["wind"] < _LEAST_WIND:
        lines.append(f"QUIC-Fire takes no calm, so the wind is {_LEAST_WIND:g} m/s; set wind")
    if options["quicfire_version"] == 5:
        lines.append("QUIC-Fire 5 has no flag for treesss.dat, and so uses its own size of fuel")
    if grid.cell.min() < _TESTED_CELL or grid.shape[:2].min() < _TESTED_COLUMNS:
        lines.append(
            f"QUIC-Fire is tested on {_TESTED_COLUMNS} or more cells a side, of {_TESTED_CELL:g} m "
            "or more; its usual cells are cell=2 and cell_z=1"
        )
    if options["utm_zone"] and not is_on_map:
        lines.append(idle_warning("utm_zone", "these plants have no UTM coordinates"))
    return lines


def _time_to_cross(grid: Grid) -> float:
    return float(np.clip(np.hypot(*grid.size[:2]) / _SLOW_FRONT, *_DURATIONS))


def _zone(text: str) -> tuple[int, int]:
    """The number of a UTM zone, and that of its band's letter. Without one, the solver's own 1 and 1."""
    if not text:
        return 1, 1
    match = re.fullmatch(r"([0-9]{1,2})\s*([C-HJ-NP-X])", text.upper())
    if not match or not 1 <= int(match[1]) <= 60:
        raise ShrubError(f"utm_zone {text!r} is no zone and band; write it as 11S")
    return int(match[1]), ord(match[2]) - ord("A") + 1


def _gridlist(grid: Grid) -> list[Line]:
    """The grid of the fuel's files. An aa1 of 1 means layers of equal depth."""
    (nx, ny, nz), (dx, dy, dz) = grid.shape.tolist(), grid.cell.tolist()
    return [f"n={nx}", f"m={ny}", f"l={nz}", "aa1=1.0", f"dx={dx}", f"dy={dy}", f"dz={dz}"]


def _raster_origin(grid: Grid, corner: Floats) -> list[Line]:
    """The corner of the fuel's files, which must be the wind grid's own, and then their extent."""
    numbers = [*corner, *(corner + grid.size[:2]), *corner, grid.size[:2].max()]
    return [repr(float(f"{number:.12g}")) for number in numbers]


def _fire(grid: Grid, lighting: Lighting, seconds: int, version: int) -> list[Line]:
    interval = min(math.ceil(seconds / _FRAMES), 100)
    since_6: list[Line] = [
        (_INTERPOLATED, "size scale, from treesss.dat"),
        (0, "no patches and gaps"),
    ]
    return [
        (1, "run a fire"),
        (1, "random seed; -1 takes the clock"),
        "! FIRE TIMES",
        (START, "ignition, in Unix time"),
        (seconds, "time to simulate, s"),
        (1, "time step of the fire, s"),
        (1, "steps of the fire to one of the wind"),
        (interval, "steps between outputs of the fire"),
        (interval, "steps between outputs of the wind"),
        (interval, "steps between outputs of emissions and radiation"),
        (interval, "steps between outputs of the mean wind"),
        "! FIRE GRID",
        (int(grid.shape[2]), "layers"),
        (0, "they are of equal depth"),
        (float(grid.cell[2]), "dz, m"),
        "! FILE PATH",
        '""',
        (1, "all fuel types are in one file"),
        (2, "the files have Fortran's record headers"),
        "! FUEL",
        (_INTERPOLATED, "density, from treesrhof.dat on the grid of gridlist"),
        (_INTERPOLATED, "moisture, from treesmoist.dat"),
        *(since_6 if version >= 6 else ()),
        "! IGNITION LOCATIONS",
        (int(lighting.shape), f"1 a rectangle, 3 a ring, 7 the cells of {LIST_FILE}"),
        *((metres, f"{name}, m") for name, metres in lighting.metres.items()),
        (2, "ignitions in each cell"),
        "! FIREBRANDS",
        (0, "0 off, 1 on"),
        "! OUTPUT FILES",
        *((flag, name) for name, flag in _OUTPUTS.items()),
        "! AUTOKILL",
        (1, "stop once the fire is out"),
    ]
