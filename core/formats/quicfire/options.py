"""The options of the QUIC-Fire export. Those of the fire and the weather are the previews' own."""

from dataclasses import replace

from ...base.parameters import Parameter, Values
from ...fire.ignition import IGNITE, IGNITER, IGNITER_SECONDS, is_upwind_edge
from ...fire.weather import AIR_OPTIONS, ROUGHNESS, WIND, WIND_DIRECTION, WIND_HEIGHT, WIND_PROFILE
from ..gridded import FUEL, GRID_OPTIONS, GROUND


def _calm(values: Values) -> str:
    return "" if values["wind"] else "there is no wind"


def _idle_direction(values: Values) -> str:
    return "" if is_upwind_edge(values["ignite"]) else _calm(values)


def _idle_profile(values: Values) -> str:
    is_uniform = values["wind_profile"] == "uniform"
    return "the deck's sensor always has the log law" if is_uniform else _calm(values)


def _unused(option: Parameter, why: str) -> Parameter:
    """An option that is taken only so that one command line or table serves every solver."""
    return replace(option, help=f"It has no effect, since {why}", idle=lambda values: why)


_NO_TORCH = "QUIC-Fire lights whole cells at once"
# fmt: off
OPTIONS = (
    *GRID_OPTIONS,
    Parameter("cells", "Cells", str, "", "NX,NY,NZ of your own grid, which then starts at the origin"),
    replace(FUEL, default="fine"),
    replace(
        GROUND, default="follow",
        choices={
            "follow": "Fuel heights are above the ground, and the terrain is the topography",
            "flat": "Fuel heights are above the ground, and the terrain is left out",
            "keep": "Plants stay at their heights in the grid, over level ground",
        },
    ),
    WIND,
    replace(WIND_DIRECTION, idle=_idle_direction),
    replace(WIND_PROFILE, idle=_idle_profile),
    replace(WIND_HEIGHT, idle=_calm),
    replace(ROUGHNESS, idle=_calm),
    IGNITE,
    Parameter(
        "duration", "Duration", float, None,
        "Time to simulate; auto is time for a slow fire to cross the grid",
        limits=(0.01, 100_000), usual=(60, 3600), unit="s",
    ),
    Parameter(
        "quicfire_version", "QUIC-Fire Version", int, 6, "The major version that is to read the deck",
        limits=(5, 6),
    ),
    Parameter("utm_zone", "UTM Zone", str, "", "Zone and band of the map coordinates, as in 11S"),
    _unused(replace(IGNITER, limits=(0, IGNITER.limits[1])), _NO_TORCH),
    _unused(IGNITER_SECONDS, _NO_TORCH),
    *(_unused(option, "a QUIC-Fire deck has no place for it") for option in AIR_OPTIONS),
)
# fmt: on
