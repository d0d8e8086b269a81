"""The text of QUIC-Fire's input files, and those of them that are the same in every deck.

The solver reads a value from each line in turn, and passes over the rest of the line. The order of
the lines and the usual values are those that quicfire-tools 0.11 reads and documents.
"""

from collections.abc import Iterable

Line = str | tuple[object, str]  # as it is, or a value and what it means

HEADER = "!QUIC 6.26"  # the version of the wind solver's files, in QUIC-Fire 5 and 6 alike
START = 1_600_000_000  # s of Unix time at which the wind and the fire start; any time would do


def text_of(lines: Iterable[Line]) -> str:
    def shown(value: object) -> str:
        return repr(float(f"{value:.12g}")) if isinstance(value, float) else str(value)

    rows = (line if isinstance(line, str) else f"{shown(line[0])} ! {line[1]}" for line in lines)
    return "\n".join(rows) + "\n"


FIXED: dict[str, list[Line]] = {
    "QU_buildings.inp": [
        HEADER,
        (0.1, "roughness of walls, m"),
        (0, "buildings"),
        (0, "nodes of polygonal buildings"),
    ],
    "QP_buildout.inp": [(0, "buildings"), (0, "canopies of vegetation")],
    "QU_fileoptions.inp": [
        HEADER,
        (2, "output: 1 text, 2 binary, 3 both"),
        (0, "write the wind before mass is conserved"),
        (0, "write the wind at the sensors"),
        (0, "write the staggered wind"),
        (0, "write start-up files"),
    ],
    "QU_movingcoords.inp": [
        "!QUIC 6.3",
        (0, "the coordinates move"),
        (0, "bearing of a moving domain, degrees"),
        "! time, speed and bearing of the domain, speed and direction of a current",
        f"{START} 0 0 0 0",
    ],
    "Runtime_Advanced_User_Inputs.inp": [(1, "threads"), (0, "adaptive computation window")],
    "QFire_Advanced_User_Inputs.inp": [
        (0.05, "share of burning cells that launch firebrands"),
        (40.0, "factor on the radius that a firebrand stands for"),
        (1, "time step of a firebrand's flight, s"),
        (10, "time between launches, s"),
        (500, "firebrands over each landing area"),
        (20.0, "ratio of the area of landing to that of launch"),
        (50.0, "least coefficient of a firebrand's burning rate"),
        (0.75, "a firebrand's thickness, as a share of the most that can be lifted"),
        (180, "delay before a landed firebrand starts a fire, s"),
        (5.0, "factor on the updraft"),
        (50, "fewest ignitions by firebrands at a point"),
        (100, "most ignitions by firebrands at a point"),
        (0.523598, "least angle of landing, rad"),
        (0.03, "greatest thickness of a firebrand, m"),
    ],
    "QFire_Bldg_Advanced_User_Inputs.inp": [
        (0, "buildings are fuel"),
        (0.5, "fine fuel in buildings, kg/m3"),
        (2.0, "attenuation of the wind in buildings"),
        (0.01, "roughness in buildings, m"),
        (1, "the fuel is a canopy that slows the wind"),
        (1, "that canopy follows the fuel as it burns"),
        (1.0, "attenuation of the wind in the fuel"),
        (0.1, "roughness in the fuel, m"),
    ],
    "QFire_Plume_Advanced_User_Inputs.inp": [
        (150_000, "most plumes in a time step"),
        (0.1, "least updraft of a plume, m/s"),
        (100.0, "greatest updraft of a plume, m/s"),
        (0.1, "least ratio of updraft to wind"),
        (0.0, "square of the Brunt-Vaisala frequency, 1/s2"),
        (1, "the fire creeps"),
        (0, "the plumes' time step adapts"),
        (1.0, "the plumes' time step, s"),
        (1, "the wind solver keeps its multipliers between calls"),
        (10.0, "the wind solver's weight at a plume's centre"),
        (1.0, "the wind solver's weight at a plume's edge"),
        (30.0, "greatest angle between plumes that merge, degrees"),
        (0.7, "overlap at which plumes merge"),
        (1, "scheme that puts updrafts on the grid: 0 new, 1 old"),
        (10, "points along a plume's edge, in the new scheme"),
        (1, "where plumes meet: 0 sums their cubes, 1 takes the strongest"),
    ],
}
