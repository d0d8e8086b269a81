"""The box of cells that FDS solves in, and its division into meshes."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import ShrubError
from ...base.parameters import Values
from ...fire.weather import Wind
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from .flames import flame_length, leans

_TIPS = 1.5  # how far a flame's tips reach, over its mean length
_SPREAD = 0.12  # of a plume's radius for each metre that it rises
_LEAST_AIR = 3  # cells on every side of the fuel
_LEAST_MESH = 4  # cells along each edge of a mesh
# The particles, and so the work, lie near the ground. Meshes side by side share them; stacked ones do not.
_COST_OF_A_CUT = np.array([1.0, 1.0, 4.0])


@dataclass(frozen=True, eq=False)
class Domain:
    """Cells of the voxels' own grid, from index `low` up to `high`, in `split` meshes along each axis."""

    origin: Floats
    cell: Floats
    low: Ints
    high: Ints
    split: Ints

    @property
    def counts(self) -> Ints:
        return self.high - self.low

    @property
    def corner(self) -> Floats:
        """Its lowest corner in m."""
        return self.origin + self.low * self.cell

    @property
    def size(self) -> Floats:
        """Its edges in m."""
        return self.counts * self.cell

    def box(self, *sides: float) -> list[float]:
        """The XB of x0, x1, y0, y1, z0, z1, which are counted in cells from its corner."""
        return (self.corner + np.reshape(sides, (3, 2)).T * self.cell).T.ravel().tolist()

    def meshes(self) -> list[tuple[Ints, list[float]]]:
        """The IJK and the XB of each mesh."""
        each = self.counts // self.split
        starts = (np.array(place[::-1]) * each for place in product(*map(range, self.split[::-1])))
        return [
            (each, self.box(*np.column_stack([at, at + each]).ravel().tolist())) for at in starts
        ]


def _smooth(count: int) -> int:
    """The next count whose factors are 2, 3 and 5, which FDS's pressure solver wants."""
    rest = count
    for factor in (2, 3, 5):
        while rest % factor == 0:
            rest //= factor
    return count if rest == 1 else _smooth(count + 1)


def _divided(counts: Ints, meshes: int) -> tuple[Ints, Ints]:
    """The meshes along each axis, and the cells along each edge of one, that cost the least."""
    factors = [n for n in range(1, meshes + 1) if meshes % n == 0]
    splits = [(x, y, meshes // (x * y)) for x in factors for y in factors if meshes % (x * y) == 0]
    fitting = [split for split in np.array(splits) if (counts >= _LEAST_MESH * split).all()]
    if not fitting:
        raise ShrubError(
            f"{' x '.join(map(str, counts))} cells do not divide into {meshes} meshes of at least "
            f"{_LEAST_MESH} cells a side; use fewer meshes or a smaller cell"
        )

    def edges(split: Ints) -> Ints:
        return np.array([_smooth(count) for count in np.ceil(counts / split).astype(int).tolist()])

    def cost(split: Ints) -> float:
        """The cells, with one more layer at each cut between meshes."""
        whole = (edges(split) * split).astype(float)
        return float(whole.prod() * (1 + 2 * ((split - 1) * _COST_OF_A_CUT / whole).sum()))

    best = min(fitting, key=cost)
    return best, edges(best)


def _air(scene: Scene, voxels: Voxels, wind: Wind, headroom: float | None) -> Floats:
    """Metres of air on the low and the high side of each axis, as (2, 3)."""
    tallest = float(scene.heights.max())
    speed = wind.speed_at(tallest)
    flame = flame_length(scene, voxels, speed)
    reach = max(_TIPS * flame, 2 * tallest)
    least_lean, most_lean = leans(flame, speed)
    # A flame draws in over its crown, so the plume starts out half as wide as that.
    beside = max(_SPREAD * reach - float(scene.diameters.max()) / 4, tallest / 4)
    downwind = reach * math.sin(most_lean) * wind.along
    above = headroom or max(reach * math.cos(least_lean) - tallest, tallest)
    low_side = np.append(np.maximum(beside, -downwind), 0)
    high_side = np.append(np.maximum(beside, downwind), above)
    return np.array([low_side, high_side])


def domain_of(scene: Scene, voxels: Voxels, wind: Wind, lit: Floats, options: Values) -> Domain:
    """The fuel, the (n, 3) points that are `lit`, and air for the flame, from the lowest foot up."""
    air = np.ceil(_air(scene, voxels, wind, options["headroom"]) / voxels.cell - 1e-9)
    air = np.maximum(air, _LEAST_AIR).astype(np.intp)
    torch = np.floor((lit - voxels.origin) / voxels.cell).astype(np.intp)
    first = np.vstack([voxels.span[0], torch]).min(axis=0)
    last = np.vstack([voxels.span[1], torch + 1]).max(axis=0)
    floor = math.floor((scene.position[:, 2].min() - voxels.origin[2]) / voxels.cell[2] + 1e-6)
    low = np.append((first - air[0])[:2], min(floor, voxels.span[0][2]))
    wanted = last + air[1] - low
    split, edges = _divided(wanted, options["meshes"])
    low = low - (split * edges - wanted) // 2 * [1, 1, 0]
    return Domain(voxels.origin, voxels.cell, low, low + split * edges, split)
