"""How the ground slopes under a plant, and how far that turns it towards the sun."""

import numpy as np

from ..base.arrays import Floats, unit
from ..geometry.terrain import Terrain

# Both are chosen.
FULLY_EXPOSED = 20.0  # degrees of slope towards the noon sun, or away from it, that count in full
FULLY_STEEP = 30.0  # degrees
_STEPS = np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])


def gradients(ground: Terrain, places: Floats, reach: Floats | float) -> Floats:
    """The (n, 2) rise over run along x and y, measured `reach` metres to each side of each (x, y).

    At the ground's edge only the inner side counts, and off the ground it is level.
    """
    reach = np.broadcast_to(reach, len(places))[:, None]
    probes = places[:, None] + reach[..., None] * _STEPS
    heights = ground.height_at(probes.reshape(-1, 2)).reshape(len(places), len(_STEPS))
    middle = heights[:, :1]
    rises = np.stack([heights[:, 1:3] - middle, middle - heights[:, 3:]])
    sides = np.isfinite(rises).sum(axis=0)
    return np.nansum(rises, axis=0) / (reach * np.maximum(sides, 1))


def normals(gradient: Floats) -> Floats:
    """The (n, 3) unit vectors that stand square on ground of these gradients."""
    return unit(np.column_stack([-gradient, np.ones(len(gradient))]))


def sunniness(gradient: Floats, towards_sun: float) -> Floats:
    """From -1 on a slope that faces away from the noon sun to 1 on one that faces it; 0 if level.

    `towards_sun` is in degrees, anticlockwise from +x.
    """
    angle = np.radians(towards_sun)
    fall = -gradient @ np.array([np.cos(angle), np.sin(angle)])
    return (np.degrees(np.arctan(fall)) / FULLY_EXPOSED).clip(-1, 1)


def steepness(gradient: Floats) -> Floats:
    """From 0 on level ground to 1 on a steep slope."""
    return (np.degrees(np.arctan(np.hypot(*gradient.T))) / FULLY_STEEP).clip(0, 1)
