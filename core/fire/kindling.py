"""A torch's mouth, and where it goes when the user names no place."""

import numpy as np

from ..base.arrays import Floats
from ..base.constants import GOLDEN_ANGLE

TORCH_RADIUS = 0.15  # m
TORCH_REACH = 3.0  # m from the fuel; an ignition further off is taken for a mistake
_LOW_SHARE = 0.25  # of the fuel, from the ground up, that counts as low
_UPWIND_SHARE = 0.3  # of the low fuel that counts as its upwind side


def torch_mouth(count: int) -> Floats:
    """(count, 3) points spread evenly over the mouth of a torch at the origin."""
    seeds = np.arange(count)
    radius, angle = TORCH_RADIUS * np.sqrt((seeds + 0.5) / count), GOLDEN_ANGLE * seeds
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), np.zeros(count)])


def under_the_fuel(places: Floats, fuel: Floats, along: Floats | None) -> Floats:
    """The point under the most of the low `fuel`, which lies at (n, 3) `places`.

    With a wind that blows `along` a direction in plan, only the upwind side is searched.
    """
    order = np.argsort(places[:, 2], kind="stable")
    lowest = order[: 1 + np.searchsorted(np.cumsum(fuel[order]), _LOW_SHARE * fuel.sum())]
    if along is not None:
        ahead = places[lowest, :2] @ along
        lowest = lowest[ahead <= np.quantile(ahead, _UPWIND_SHARE)]
    x, y = np.floor(places[lowest, :2] / (2 * TORCH_RADIUS) + 0.5).T
    column = np.unique(x + 1j * y, return_inverse=True)[1]
    lowest = lowest[column == np.bincount(column, fuel[lowest]).argmax()]
    return np.append(places[lowest, :2].mean(axis=0), places[lowest[len(lowest) // 20], 2])
