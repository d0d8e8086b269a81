"""The options of the FDS export. Those of the fire and the weather are the previews' own."""

from dataclasses import replace

from ...base.parameters import Parameter, Values, idle_at
from ...fire.ignition import IGNITE, IGNITER, IGNITER_SECONDS, TORCH_SECONDS, is_upwind_edge
from ...fire.weather import AIR_OPTIONS, WIND_OPTIONS
from ..gridded import FUEL, GRID_OPTIONS, GROUND

MAX_MESHES = 4096


def _idle_direction(values: Values) -> str:
    return "" if values["wind"] or is_upwind_edge(values["ignite"]) else "there is no wind"


_UNLIT = idle_at("igniter", 0)
# fmt: off
OPTIONS = (
    Parameter("name", "Name", str, "shrub", "The case's CHID and file name"),
    *GRID_OPTIONS,
    Parameter(
        "mesh_from", "Mesh From", str, "",
        "An FDS input file of yours, whose meshes then set the cells and the origin",
    ),
    Parameter(
        "bdf_folder", "BDF Folder", str, "",
        "The fragment's way to its .bdf files from where FDS runs, such as . or fuel; by default "
        "that of your case's CATF line, or else none",
    ),
    FUEL,
    GROUND,
    Parameter(
        "slopes", "Slopes", str, "steps", "How FDS is given a terrain",
        choices={
            "steps": "As obstacles, in whole cells. Every build of FDS runs these",
            "smooth": "As a surface that cuts the cells. It needs an FDS with HYPRE, as NIST's releases are",
        },
        idle=idle_at("ground", "flat"),
    ),
    *(replace(own, idle=_idle_direction) if own.name == "wind_direction" else own for own in WIND_OPTIONS),
    *AIR_OPTIONS,
    replace(IGNITE, idle=_UNLIT),
    replace(
        IGNITER, default=None, limits=(0, IGNITER.limits[1]), usual=(0, 1000),
        help=f"{IGNITER.help}; auto suits the cells, and 0 is none. By itself it is the kW/m² "
        "of a burner on the ground; ignite, igniter_seconds, igniter_model=gas or slopes=smooth make it kW",
    ),
    replace(
        IGNITER_SECONDS, default=None, idle=_UNLIT,
        help=f"{IGNITER_SECONDS.help}; auto is {TORCH_SECONDS:g} s",
    ),
    Parameter(
        "igniter_model", "Igniter Model", str, "glowing", "What stands for the igniter's flame in FDS",
        choices={
            "glowing": "Gas from spheres that also glow, as in NIST's own cases, for coarse cells",
            "gas": "The gas alone, which needs cells much finer than its flame",
        },
        idle=_UNLIT,
    ),
    Parameter(
        "duration", "Duration", float, None,
        "Time to simulate; auto is 30 s for a plant, and time for a fire to cross a plot",
        limits=(0.01, 100_000), usual=(1, 300), unit="s",
    ),
    Parameter(
        "headroom", "Headroom", float, None,
        "Air over the highest fuel; auto holds the flame that this fuel can feed",
        limits=(0.1, 2000), usual=(1, 30), unit="m",
    ),
    Parameter(
        "meshes", "Meshes", int, 1, "How many meshes to split the domain into, for as many MPI processes",
        limits=(1, MAX_MESHES), usual=(1, 64),
    ),
)
# fmt: on
