"""The input files of QUIC-Fire's wind solver: its grid, its terrain and its one sensor."""

import math

import numpy as np

from ...base.arrays import Floats
from ...fire.weather import Wind
from .grid import Grid
from .inputs import HEADER, START, Line
from .topography import TOPO_FILE, Topography

SENSOR = "sensor1"
PLUME_ROOM = 300.0  # m; the height of the domain that quicfire-tools recommends
_RELIEFS = 3  # QUIC-Fire refuses a domain that is less than this many times as high as the relief
_EVEN_LAYERS = (5, 30)  # the fewest and the most of them, through the fuel; chosen
_GROWING_LAYERS = 20  # chosen
_NO_BUILDINGS = {  # the wind solver's schemes, which a deck without buildings must still name
    "rooftop": 2,
    "upwind cavity": 3,
    "street canyon": 4,
    "street intersection": 1,
    "wake": 4,
    "sidewall": 1,
    "tree wake": 1,
    "canopy": 2,
    "season": 1,
}


def wind_layers(grid: Grid, relief: float) -> tuple[Floats, int]:
    """The depth in m of each layer of the wind's grid, and how many of them are even.

    The even ones span the fuel, each a whole number of its layers. The rest deepen as a parabola.
    """
    fewest, most = _EVEN_LAYERS
    ratio = math.ceil(grid.shape[2] / most)
    even = max(fewest, math.ceil(grid.shape[2] / ratio))
    depths = np.full(even + _GROWING_LAYERS, ratio * grid.cell[2])
    top = grid.size[2] + _RELIEFS * relief + PLUME_ROOM
    squares = np.arange(_GROWING_LAYERS) ** 2
    depths[even:] += max(top - depths.sum(), 0) * squares / squares.sum()
    return depths.round(6), even


def simparams(grid: Grid, relief: float, corner: Floats, zone: tuple[int, int]) -> list[Line]:
    """The wind's grid has the fuel's columns, and its `corner` is on the map in a UTM `zone`."""
    depths, even = wind_layers(grid, relief)
    return [
        HEADER,
        (int(grid.shape[0]), "nx"),
        (int(grid.shape[1]), "ny"),
        (len(depths), "nz of the wind's grid"),
        (float(grid.cell[0]), "dx, m"),
        (float(grid.cell[1]), "dy, m"),
        (3, "the layers deepen as a parabola"),
        (float(depths[0]), "dz at the ground, m"),
        (even, "even layers at the ground"),
        "! dz of each layer, m",
        *map(repr, depths.tolist()),
        (1, "times at which the wind is given"),
        (0, "hours from UTC"),
        "! those times, in Unix time",
        str(START),
        *((flag, f"{name} scheme") for name, flag in _NO_BUILDINGS.items()),
        (10, "most iterations of the wind solver"),
        (3, "orders of magnitude by which its residual falls"),
        (0, "diffusion"),
        (10, "iterations of diffusion"),
        (0.0, "turn of the domain from north, degrees"),
        (float(corner[0]), "UTM x of the south-west corner, m"),
        (float(corner[1]), "UTM y of the south-west corner, m"),
        (zone[0], "UTM zone"),
        (zone[1], "UTM band, with 1 for A"),
        (0, "QUIC-CFD"),
        (0, "damage by explosions"),
        (0, "array of buildings"),
    ]


def topo_inputs(ground: Topography) -> list[Line]:
    """With the smoothing and the iterations that quicfire-tools recommends for real terrain."""
    is_level = ground.heights is None
    return [
        "The file of heights, if the terrain is custom",
        TOPO_FILE,
        (0 if is_level else 5, "terrain: 0 flat, 5 custom"),
        (0 if is_level else 2, "smoothing: 0 none, 1 blur, 2 by the second derivative"),
        (0 if is_level else 200, "passes of smoothing"),
        (200 if is_level else 500, "iterations for the wind before the fire"),
        (1 if is_level else 4, "cycles of those iterations"),
        (1.78 if is_level else 0.9, "their relaxation"),
        (0, "slope flow"),
        "The command that works out a slope flow",
        '""',
    ]


def metparams() -> list[Line]:
    return [
        HEADER,
        (0, "the weather is from QUIC's own sensor files"),
        (1, "sensors"),
        (1, "most points in a profile"),
        (SENSOR, "name of the sensor"),
        "! its file",
        f"{SENSOR}.inp",
    ]


def bearing(wind: Wind) -> int:
    """Where the wind comes from, in the whole degrees from north that a sensor takes."""
    return round(wind.from_north) % 360


def sensor(wind: Wind, grid: Grid) -> list[Line]:
    """A single sensor gives its profile to the whole domain, so it stands in the first column."""
    return [
        (SENSOR, "name"),
        (0, "it gives the upper wind"),
        (50, "height of the upper wind, m"),
        (1, "its place is in metres from the grid's corner"),
        (float(grid.cell[0] / 2), "x, m"),
        (float(grid.cell[1] / 2), "y, m"),
        (START, "start of this wind, in Unix time"),
        (1, "profile: 1 is the log law"),
        (float(wind.roughness), "roughness length, m"),
        (0.0, "inverse of the Obukhov length, 1/m; 0 is neutral"),
        "! height in m, speed in m/s, and where it comes from in degrees clockwise from north",
        f"{wind.height:.6g} {wind.speed:.6g} {bearing(wind)}",
    ]
