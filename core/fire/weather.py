"""The wind and the air, as options that the previews and the solvers' cases all share."""

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.parameters import Parameter, Values
from .combustion import AMBIENT_TEMPERATURE

OPEN_COUNTRY = 0.03  # m; the roughness length of open, flat land with grass (Wieringa 1992)
_LEAST_HEIGHT = 3  # roughness lengths; the log law means little nearer to the ground


def _calm(values: Values) -> str:
    return "" if values.get("wind") else "there is no wind"


def _no_profile(values: Values) -> str:
    return _calm(values) or ("wind_profile is uniform" * (values["wind_profile"] == "uniform"))


# fmt: off
WIND = Parameter(
    "wind", "Wind", float, 0.0, "Speed of the wind at the height of the flames, or at wind_height",
    limits=(0, 50), usual=(0, 10), unit="m/s", group="main",
)
WIND_DIRECTION = Parameter(
    "wind_direction", "Wind Towards", float, 0.0,
    "Where the wind blows to, anticlockwise from the +X axis",
    limits=(-360, 360), usual=(-180, 180), unit="deg", group="main",
)
WIND_PROFILE = Parameter(
    "wind_profile", "Wind Profile", str, "auto", "How the wind changes with height",
    choices={
        "auto": "The log law if a wind height or a roughness is given, and always in OpenFOAM and QUIC-Fire",
        "uniform": "The same speed at every height",
        "log": "The log law of a neutral atmosphere",
    },
    idle=_calm,
)
WIND_HEIGHT = Parameter(
    "wind_height", "Wind Height", float, None,
    "Height over the ground at which the wind has its speed; auto is the plants' mean height",
    limits=(0.1, 500), usual=(1, 10), unit="m", idle=_no_profile,
)
ROUGHNESS = Parameter(
    "roughness", "Roughness", float, None,
    f"Roughness length of the land upwind, for the log law; auto is {OPEN_COUNTRY} m, as of open grass",
    limits=(0.0001, 2), usual=(0.001, 1), unit="m", idle=_no_profile,
)
AIR_TEMPERATURE = Parameter(
    "air_temperature", "Air", float, AMBIENT_TEMPERATURE,
    "Temperature of the air, and of the fuel before the fire",
    limits=(-30, 60), usual=(0, 45), unit="°C",
)
HUMIDITY = Parameter(
    "humidity", "Humidity", float, 40.0,
    "Relative humidity of the air. It leaves the fuel's moisture as the recipe has it",
    limits=(0, 100), unit="%",
)
# fmt: on
WIND_OPTIONS = (WIND, WIND_DIRECTION, WIND_PROFILE, WIND_HEIGHT, ROUGHNESS)
AIR_OPTIONS = (AIR_TEMPERATURE, HUMIDITY)


def downwind(options: Values) -> Floats:
    """The unit vector in plan along which the wind blows."""
    angle = np.radians(options["wind_direction"])
    return np.array([np.cos(angle), np.sin(angle)])


@dataclass(frozen=True)
class Wind:
    """A wind, and how it changes with the height over the ground."""

    speed: float  # m/s, at `height`
    towards: float  # degrees anticlockwise from +X
    height: float  # m
    roughness: float  # m
    is_logarithmic: bool  # or else it is the same at every height

    @classmethod
    def of(cls, options: Values, plant_height: float, prefer_log: bool = False) -> "Wind":
        """The wind of WIND_OPTIONS, over plants that are `plant_height` metres tall on average."""
        given = options["wind_height"] or options["roughness"]
        profile = options["wind_profile"]
        is_logarithmic = profile == "log" or (profile == "auto" and bool(given or prefer_log))
        roughness = options["roughness"] or OPEN_COUNTRY
        least = _LEAST_HEIGHT * roughness
        height = options["wind_height"] or max(plant_height, least)
        if is_logarithmic and options["wind"] and height < least:
            raise ShrubError(
                f"wind_height {height:g} m is too near the ground for a roughness of {roughness:g} m; "
                f"give the wind at {least:g} m or higher"
            )
        return cls(options["wind"], options["wind_direction"], height, roughness, is_logarithmic)

    @property
    def along(self) -> Floats:
        """The unit vector in plan along which it blows."""
        return downwind({"wind_direction": self.towards})

    @property
    def from_north(self) -> float:
        """Where it comes from, in degrees clockwise from +Y, as meteorologists and solvers give it."""
        return (270 - self.towards) % 360

    def speed_at(self, height: float) -> float:
        """In m/s. The log law is in the form ln(1 + z / z0), which is zero at the ground."""
        if not self.is_logarithmic:
            return self.speed
        there = math.log1p(max(height, 0) / self.roughness)
        return self.speed * there / math.log1p(self.height / self.roughness)
