"""The block of cells that a case is meshed from. It lies along the wind and stands on the ground.

Its core has the user's cells and holds all the fuel. Around the core the cells grow, so that the
boundaries are far away at little cost. Coordinates here are the wind's: x downwind and y to its left.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Ints

PAD = 2  # empty cells of the core on each side of the fuel, and over it
# Air around the fuel, in heights of the tallest plant, as is usual for wind around buildings.
_UPWIND, _DOWNWIND, _BESIDE, _ABOVE = 5, 15, 5, 5
_GROWTH = 1.25  # from one cell to the next outside the core; chosen


def turning(towards: float) -> Floats:
    """The 3x3 matrix from the wind's coordinates to the scene's, for a wind `towards` degrees."""
    angle = math.radians(towards)
    cos, sin = round(math.cos(angle), 15), round(math.sin(angle), 15)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) + 0.0


def _growing(cell: float, length: float) -> Floats:
    """The widths of ever larger cells that follow one of `cell`, and reach at least `length`."""
    count = math.log1p(length / cell * (1 - 1 / _GROWTH)) / math.log(_GROWTH)
    return cell * _GROWTH ** np.arange(1, math.ceil(count) + 1)


@dataclass(frozen=True, eq=False)
class Axis:
    """The cells along one edge of the block: some that shrink, the core's, and some that grow."""

    start: float  # m, of the core
    cell: float  # m
    count: int  # of the core's cells
    air: tuple[float, float] = (0.0, 0.0)  # least metres before and after the core

    @cached_property
    def _runs(self) -> tuple[Floats, Floats, Floats]:
        before, after = (_growing(self.cell, length) for length in self.air)
        return before[::-1], np.full(self.count, self.cell), after

    def __len__(self) -> int:
        return self.count + sum(len(_growing(self.cell, length)) for length in self.air)

    @property
    def end(self) -> float:
        return self.start + self.count * self.cell

    @cached_property
    def nodes(self) -> Floats:
        """Where the faces between the cells are, in m, with both ends."""
        return self.start - self._runs[0].sum() + np.append(0, np.concatenate(self._runs).cumsum())

    @property
    def core(self) -> slice:
        """Of `nodes`."""
        first = len(self._runs[0])
        return slice(first, first + self.count + 1)

    @property
    def grading(self) -> list[tuple[float, int, float]]:
        """As blockMesh takes it: each run's length, its cells, and its last width over its first."""
        return [(run.sum(), len(run), run[-1] / run[0]) for run in self._runs if len(run)]


def plan_axes(corner: Floats, cell: Floats, counts: Ints, height: float) -> tuple[Axis, Axis]:
    """The x and y of a block whose core starts at `corner`, for plants up to `height` metres tall."""
    return (
        Axis(corner[0], cell[0], int(counts[0]), (_UPWIND * height, _DOWNWIND * height)),
        Axis(corner[1], cell[1], int(counts[1]), (_BESIDE * height, _BESIDE * height)),
    )


def upright_axis(cell: float, layers: int, obstacle: float, least: float) -> Axis:
    """Heights over the ground: room above an `obstacle` of so many metres, and `least` m in all."""
    return Axis(0.0, cell, layers, (0.0, max(_ABOVE * obstacle, least - layers * cell)))


@dataclass(frozen=True, eq=False)
class Block:
    """Cells and points are numbered with x varying fastest and then y, as blockMesh numbers them."""

    x: Axis
    y: Axis
    z: Axis  # heights over the ground, where the ground is highest
    ground: Floats  # (ny + 1, nx + 1), its height in m at each node in plan
    turn: Floats  # from the wind's coordinates to the scene's

    @property
    def counts(self) -> tuple[int, int, int]:
        return len(self.x), len(self.y), len(self.z)

    @property
    def is_level(self) -> bool:
        return not np.ptp(self.ground)

    @property
    def top(self) -> float:
        return float(self.ground.max() + self.z.nodes[-1])

    @property
    def core(self) -> "Block":
        """The core alone. Its cells all have one volume, since each is only sheared by the ground."""
        x, y, z = (replace(axis, air=(0.0, 0.0)) for axis in (self.x, self.y, self.z))
        return Block(x, y, z, self.ground[self.y.core, self.x.core], self.turn)

    def layer(self, number: int) -> Floats:
        """The (ny + 1, nx + 1, 3) points of one layer of nodes, in the scene's coordinates.

        The core's layers keep their heights over the ground. Those above even out to a level top.
        """
        height, of_core = self.z.nodes[number], self.z.end
        evened = 0.0
        if number > self.z.count:
            evened = (height - of_core) / (self.z.nodes[-1] - of_core)
        z = self.ground + evened * (self.ground.max() - self.ground) + height
        return np.stack([*np.meshgrid(self.x.nodes, self.y.nodes), z], axis=2) @ self.turn.T

    def inlet_faces(self) -> tuple[Floats, Floats]:
        """The (n, 3) centre of each face of the inlet, and its height over the ground."""
        nodes = np.array([self.layer(number)[:, 0] for number in range(len(self.z) + 1)])
        edges = (nodes[:, 1:] + nodes[:, :-1]) / 2
        centres = (edges[1:] + edges[:-1]) / 2
        return centres.reshape(-1, 3), (centres[..., 2] - edges[0, :, 2]).ravel()

    def ground_at(self, points: Floats) -> Floats:
        """The height of the ground under points that are in the scene's coordinates."""
        along = points @ self.turn
        (column, across), (row, up) = (
            _located(axis.nodes, along[:, number]) for number, axis in enumerate((self.x, self.y))
        )
        near, far = (
            (1 - across) * self.ground[own, column] + across * self.ground[own, column + 1]
            for own in (row, row + 1)
        )
        return (1 - up) * near + up * far


def _located(nodes: Floats, places: Floats) -> tuple[Ints, Floats]:
    """The cell that each place is in, and how far across it."""
    cell = (np.searchsorted(nodes, places) - 1).clip(0, len(nodes) - 2)
    return cell, (places - nodes[cell]) / np.diff(nodes)[cell]
