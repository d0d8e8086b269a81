"""The ground of a plant by itself, which has surface fuel only if its recipe asks for some."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..base.parameters import Parameter, Values, idle_at, plain_name
from ..geometry.terrain import Terrain
from ..plant.plant import Plant
from .ground_parameters import LAYER_PARAMETERS, NONE, SURFACE_FUEL, layers_on
from .surface_fuel import SurfaceLayer

LEAST_EDGE = 0.01  # m, of the ground under one plant
_USUAL_EDGE = 1.4  # crown diameters; chosen, so that the crown covers 40% of its ground

# fmt: off
LONE_PARAMETERS = (
    replace(SURFACE_FUEL, default=NONE, help="What lies on the ground under and around the plant"),
    Parameter(
        "ground_size", "Ground Size", float, None,
        f"Edge of the square that the surface fuel lies on; auto is {_USUAL_EDGE} crown diameters",
        limits=(0.1, 1000), usual=(1, 10), unit="m", group="ground", idle=idle_at("surface_fuel", NONE),
    ),
    *LAYER_PARAMETERS,
)
# fmt: on
LONE_NAMES = frozenset(own.name for own in LONE_PARAMETERS)
HOW_TO_ASK = (
    "surface_fuel = FUELBED lays fuel on its ground, with ground_size and a stand's layers."
)


class LoneGround(NamedTuple):
    ground: Terrain
    cover: float  # share of it that is under the crown
    layers: tuple[SurfaceLayer, ...] = ()


def with_ground(declared: tuple[Parameter, ...], values: Values) -> tuple[Parameter, ...]:
    """A model's parameters, and those of the ground as well if the values name any."""
    asked = LONE_NAMES.intersection(map(plain_name, values))
    if not asked or LONE_NAMES.intersection(own.name for own in declared):
        return declared  # rules may have defined such a name for a use of their own
    return (*declared, *LONE_PARAMETERS)


def ground_values(values: Values) -> dict[str, Any]:
    """Of a plant's checked values, those that lay its surface fuel. It is empty if there is none."""
    if not values.keys() >= LONE_NAMES or values["surface_fuel"] == NONE:
        return {}
    return {name: values[name] for name in LONE_NAMES} | {"seed": values.get("seed", 0)}


def without_ground(values: Values) -> dict[str, Any]:
    """A plant's checked values, less those of its ground."""
    has_ground = values.keys() >= LONE_NAMES
    return {name: own for name, own in values.items() if not (has_ground and name in LONE_NAMES)}


def ground_of(plant: Plant) -> LoneGround:
    """The square under the crown, or else a wider one with the surface fuel that was asked for."""
    diameter = max(plant.crown_diameter, LEAST_EDGE)
    values = plant.surface_fuel
    edge = (values["ground_size"] or _USUAL_EDGE * diameter) if values else diameter
    ground = Terrain.rectangle(np.full(2, -edge / 2), np.full(2, edge / 2))
    cover = min(np.pi / 4 * (diameter / edge) ** 2, 1.0)
    if not values:
        return LoneGround(ground, cover)
    foot, radius = np.zeros((1, 3)), np.array([diameter / 2])
    return LoneGround(ground, cover, layers_on(ground, values, foot, radius, cover))
