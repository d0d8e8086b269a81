"""The wind's fields at the start, and at the inlet, the top and the walls.

The log law, with the turbulence and the stress at the top that keep it up over empty ground, is that
of Richards and Hoxey (1993).
"""

import math
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...fire.weather import Wind
from .block import Block
from .dictionaries import Entries, uniform, write_field, write_list
from .lines import Line

KARMAN = 0.41  # von Karman's constant, as OpenFOAM's wall functions have it
C_MU = 0.09  # of the standard k-epsilon model
_INTENSITY = 0.1  # of the turbulence in a uniform wind; chosen
_EDDY_SIZE = 0.1  # of the tallest plant's height, in a uniform wind; chosen
_LEVEL = 1e-3  # of a cell's height; ground that varies by less is level
_DIMENSIONS = {"U": "0 1 -1", "p": "0 2 -2", "k": "0 2 -2", "epsilon": "0 2 -3", "nut": "0 2 -1"}
_AT_WALLS = {
    "U": "noSlip",
    "p": "zeroGradient",
    "k": "kqRWallFunction",
    "epsilon": "epsilonWallFunction",
    "nut": "nutkWallFunction",
}
_LOG_INLETS = {"U": "Velocity", "k": "K", "epsilon": "Epsilon"}  # after "atmBoundaryLayerInlet"

Patches = dict[str, Entries]


def friction_velocity(wind: Wind) -> float:
    """In m/s, of the log law."""
    return KARMAN * wind.speed / math.log1p(wind.height / wind.roughness)


def _log_law(wind: Wind, heights: Floats) -> dict[str, Floats]:
    """The velocity, the turbulent energy and its dissipation at these heights over the ground."""
    friction = friction_velocity(wind)
    speeds = friction / KARMAN * np.log1p(heights / wind.roughness)
    return {
        "U": np.outer(speeds, [*wind.along, 0]),
        "k": np.full(len(heights), friction**2 / math.sqrt(C_MU)),
        "epsilon": friction**3 / (KARMAN * (heights + wind.roughness)),
    }


def write_fields(case: Path, block: Block, wind: Wind, tallest: float, line: Line) -> None:
    """Write U, p, k, epsilon and nut. `tallest` is the height of the tallest plant in m."""
    energy = 1.5 * (_INTENSITY * wind.speed) ** 2
    dissipation = C_MU**0.75 * energy**1.5 / (_EDDY_SIZE * tallest)
    if wind.is_logarithmic:
        aloft = _log_law(wind, np.array([tallest]))
        energy, dissipation = float(aloft["k"][0]), float(aloft["epsilon"][0])
    velocity = tuple(wind.speed * block.turn[:, 0])
    start = {"U": velocity, "p": 0.0, "k": energy, "epsilon": dissipation, "nut": 0.0}
    for name, value in start.items():
        patches = _in_uniform_wind(name, uniform(value))
        if wind.is_logarithmic:
            patches |= _in_log_wind(name, case, block, wind, line)
        patches = {patch: {"value": uniform(value), **own} for patch, own in patches.items()}
        write_field(case / "0" / name, _DIMENSIONS[name], value, patches)


def _in_uniform_wind(name: str, value: str) -> Patches:
    """The condition on the field `name` at each patch."""
    inlet: Entries = {"type": "fixedValue"}
    outlet: Entries = {
        "type": "inletOutlet",
        "inletValue": "uniform (0 0 0)" if name == "U" else value,
    }
    if name == "p":
        inlet, outlet = {"type": "zeroGradient"}, {"type": "fixedValue"}
    elif name == "nut":
        inlet = outlet = {"type": "calculated"}
    free = {"type": "calculated" if name == "nut" else "slip"}
    wall = {"type": _AT_WALLS[name]}
    return {
        "inlet": inlet,
        "outlet": outlet,
        "sides": free,
        "top": free,
        "ground": wall,
        '"stems.*"': wall,
    }


def _in_log_wind(name: str, case: Path, block: Block, wind: Wind, line: Line) -> Patches:
    """The conditions that differ from those in a uniform wind."""
    patches: Patches = {}
    if name in _LOG_INLETS:
        patches["inlet"] = _log_inlet(name, case, block, wind)
    if name == "U":
        stress = friction_velocity(wind) ** 2 * block.turn[:, 0]
        patches["top"] = {"type": "fixedShearStress", "tau": stress}
    elif name == "epsilon":
        height = np.array([block.top - block.ground.mean()])
        at_top = float(_log_law(wind, height)[name][0])
        patches["top"] = {"type": "fixedValue", "value": uniform(at_top)}
    elif name == "nut":
        patches["ground"] = {"type": line.rough_wall, "z0": uniform(wind.roughness)}
    return patches


def _log_inlet(name: str, case: Path, block: Block, wind: Wind) -> Entries:
    """OpenFOAM's own log law where the inlet is on the lowest ground, and otherwise a table of it.

    From v2006 its own measures heights from a lowest point that it finds itself. Other releases could
    take a ground height for each face, but only in the order that the finished mesh has them.
    """
    foot = block.ground[:, 0]
    if foot.max() - block.ground.min() < _LEVEL * block.z.cell:
        return {
            "type": f"atmBoundaryLayerInlet{_LOG_INLETS[name]}",
            "flowDir": block.turn[:, 0],
            "zDir": (0, 0, 1),
            "Uref": wind.speed,
            "Zref": wind.height,
            "z0": uniform(wind.roughness),
            "zGround": uniform(float(foot.mean())),  # up to v1912, and in the Foundation's line
            "d": uniform(0.0),  # the displacement height, from v2006
        }
    centres, heights = block.inlet_faces()
    table = case / "constant/boundaryData/inlet"
    write_list(table / "points", centres)
    write_list(table / "0" / name, _log_law(wind, heights)[name])
    return {"type": "timeVaryingMappedFixedValue", "mapMethod": "nearest"}
