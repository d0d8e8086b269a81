"""A few lamps that stand for the light of a fire, which a volume sheds only slowly and noisily."""

from typing import NamedTuple

import numpy as np

from ....base.arrays import Floats
from .gas import FLAME, Gas

_MOST_LAMPS = 6
_METRES_A_LAMP = 2.5  # of the domain's longer side; chosen


class Lamps(NamedTuple):
    """A row for each lamp."""

    place: Floats  # (n, 3), in m: the centre of its share of the heat
    radius: Floats  # m, over which that is spread in plan
    heat: Floats  # kW


def lamp_count(gas: Gas) -> int:
    size = gas.grid.cell * (np.array(gas.grid.shape) - 1)
    return int(np.clip(size[:2].max() // _METRES_A_LAMP, 1, _MOST_LAMPS))


def lamps_at(gas: Gas, time: float) -> Lamps:
    """The fire, cut into equal shares of its heat along its longer side in plan."""
    count, grid, heat = lamp_count(gas), gas.grid, gas.at(FLAME, time)
    nodes = np.argwhere(heat > 0)
    if not len(nodes):
        return Lamps(np.tile(grid.low, (count, 1)), np.zeros(count), np.zeros(count))
    places = grid.low + nodes * grid.cell
    kilowatts = heat[tuple(nodes.T)].astype(float) * np.prod(grid.cell)
    order = np.argsort(places[:, places[:, :2].std(axis=0).argmax()], kind="stable")
    places, kilowatts = places[order], kilowatts[order]
    before = (kilowatts.cumsum() - kilowatts) / kilowatts.sum()
    lamp = (count * before).astype(np.intp).clip(max=count - 1)
    sums = np.bincount(lamp, kilowatts, count).astype(float)

    def mean(values: Floats) -> Floats:
        return np.bincount(lamp, kilowatts * values, count) / np.maximum(sums, 1e-12)

    centres = np.column_stack([mean(axis) for axis in places.T])
    spread = mean(((places - centres[lamp])[:, :2] ** 2).sum(axis=1))
    return Lamps(centres, np.sqrt(spread) + grid.cell[0], sums)
