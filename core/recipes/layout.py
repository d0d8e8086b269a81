"""The layout of a stand: who stands where and how large, before any plant is grown."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, frames
from ..base.parameters import Values
from ..geometry.terrain import Terrain
from ..plant.plant import CONDITIONS, FALLEN
from ..scene import slopes
from ..scene.scatter import cover_of

NO_ONE = -1  # the `member` of a guest's row, and the `guest` of a plant's
_RESTS_AT = 0.35  # of its size from its middle, where a fallen plant lies on the ground; chosen
_COLUMNS = (
    "member", "guest", "position", "sizes", "condition", "moisture", "turn", "rank", "stands",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Layout:
    """A row for each plant and then for each object of a guest, and their ground."""

    member: Ints  # the place of its species in the mix
    guest: Ints  # or else of its guest among the guests
    position: Floats
    sizes: Floats  # diameter and height
    condition: Ints  # into CONDITIONS; a dead plant has the sizes that it had in life
    moisture: Floats  # NaN where it was not measured
    turn: Floats  # about its stem, in whole turns
    rank: Ints  # a number that stays with it, and picks among variants that fit it equally well
    stands: Bools  # false if paint, slope or a guest left it out; it may still be moved by hand
    ground: Terrain
    plot: Terrain  # the part of the ground that figures are per square metre of
    origin: tuple[float, float]
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.member)

    def __getitem__(self, rows: Ints | Bools) -> "Layout":
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    @property
    def is_plant(self) -> Bools:
        return self.guest == NO_ONE

    @property
    def turns(self) -> Floats:
        """The (n, 3, 3) rotation of each row. Only a fallen plant is tilted, to lie on its ground."""
        up = np.tile(UP, (len(self), 1))
        lying = np.flatnonzero(self.condition == CONDITIONS.index(FALLEN))
        if len(lying) and not self.ground.is_flat:
            reach = _RESTS_AT * self.sizes[lying].mean(axis=1)
            up[lying] = slopes.normals(
                slopes.gradients(self.ground, self.position[lying, :2], reach)
            )
        return frames(up, 2 * np.pi * self.turn)

    @cached_property
    def cover(self) -> float:
        """The share of the plot under the crown of a plant, living or dead, that is not left out."""
        counted = self.stands & self.is_plant
        return cover_of(self.plot, self.position[counted], self.sizes[counted, 0] / 2)


def ranks_within(member: Ints) -> Ints:
    """For each row, how many earlier rows are of the same member."""
    rank = np.zeros(len(member), dtype=np.intp)
    for number in np.unique(member):
        own = member == number
        rank[own] = np.arange(own.sum())
    return rank


def rectangle_for(values: Values, low: Floats, high: Floats) -> Terrain:
    """The rectangle of the recipe's size about the middle of this one, or without a size this one."""
    size = values["size"] or high[0] - low[0]
    half = np.array([size, values["length"] or values["size"] or high[1] - low[1]]) / 2
    return Terrain.rectangle((low + high) / 2 - half, (low + high) / 2 + half)
