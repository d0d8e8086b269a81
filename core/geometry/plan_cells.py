"""Sets of square cells in plan, on a lattice that is fixed in space.

Every edge is a power of two metres, so each cell lies wholly inside one cell of any coarser size.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, batches, expand
from .terrain import Terrain

_ROW = 2**32  # a cell's key is its row times this, plus its column
_CORNER = -0.3183  # m, in x and y; not round, so that a terrain's straight edge is on no cell's
_ROWS_AT_ONCE = 500_000


def power_of_two(length: float) -> float:
    """The least power of two that is no less than `length`."""
    return float(2.0 ** np.ceil(np.log2(length)))


def _keys(columns: Ints, rows: Ints) -> Ints:
    return rows * _ROW + columns


def _index(coordinates: Floats, edge: float) -> Ints:
    return np.floor((coordinates - _CORNER) / edge).astype(np.int64)


def _square(steps: Ints) -> Ints:
    """What to add to a key, for each pair of these steps along x and y."""
    return _keys(steps, steps[:, None]).ravel()


@dataclass(frozen=True, eq=False)
class PlanCells:
    """A part of the plane, as the cells of one size that it touches."""

    edge: float  # m, a power of two
    keys: Ints  # sorted, and each once

    @classmethod
    def at(cls, places: Floats, edge: float) -> "PlanCells":
        """The cells that hold any of the (x, y) places."""
        return cls(edge, np.unique(_keys(*_index(places, edge).T)))

    @classmethod
    def under(cls, ground: Terrain, edge: float) -> "PlanCells":
        """The cells that any face touches, which are the same however the ground is cut into faces."""
        y = ground.vertices[:, 1][ground.triangles.T]
        first_row = _index(y.min(axis=0), edge)
        row_counts = _index(y.max(axis=0), edge) - first_row + 1
        keys = []
        for some in batches(row_counts, _ROWS_AT_ONCE):
            face, step = expand(row_counts[some])
            row = first_row[some][face] + step
            corners = ground.triangles[some][face].T
            left, right = _spans(ground.vertices, corners, _CORNER + row * edge, edge)
            starts = _keys(_index(left, edge), row)
            keys.append(_in_runs(starts, _keys(_index(right, edge), row)))
        return cls(edge, np.unique(np.concatenate(keys)))

    @property
    def area(self) -> float:
        """In m2."""
        return len(self.keys) * self.edge**2

    def _columns_and_rows(self) -> tuple[Ints, Ints]:
        rows = (self.keys + _ROW // 2) // _ROW
        return self.keys - rows * _ROW, rows

    @property
    def corners(self) -> Floats:
        """The (x, y) of each cell's low corner."""
        return _CORNER + self.edge * np.stack(self._columns_and_rows(), axis=1)

    def holds(self, places: Floats) -> Bools:
        """Whether each (x, y) lies in one of the cells."""
        keys = _keys(*_index(places, self.edge).T)
        return self.keys.take(np.searchsorted(self.keys, keys), mode="clip") == keys

    def resized(self, edge: float) -> "PlanCells":
        """The cells of another edge that these touch."""
        columns, rows = self._columns_and_rows()
        if edge >= self.edge:
            ratio = round(edge / self.edge)
            return PlanCells(edge, np.unique(_keys(columns // ratio, rows // ratio)))
        ratio = round(self.edge / edge)
        parts = _keys(columns * ratio, rows * ratio)[:, None] + _square(np.arange(ratio))
        return PlanCells(edge, np.sort(parts.ravel()))

    def grown(self, margin: int) -> "PlanCells":
        """With `margin` more cells on every side."""
        steps = np.arange(-margin, margin + 1)
        wider = np.unique(self.keys[:, None] + steps)
        return PlanCells(self.edge, np.unique(wider[:, None] + steps * _ROW))

    def joined(self, other: "PlanCells") -> "PlanCells":
        """With the cells of another set of the same edge."""
        return PlanCells(self.edge, np.union1d(self.keys, other.keys))


def _spans(vertices: Floats, corners: Ints, low: Floats, depth: float) -> tuple[Floats, Floats]:
    """The least and greatest x of each of (3, n) triangles, between y = `low` and `depth` above it."""
    x = vertices[:, 0][corners]
    y = vertices[:, 1][corners] - low
    # The extremes lie at a corner within the strip, or where a side crosses one of the strip's lines.
    within = (y >= -1e-6 * depth) & (y <= (1 + 1e-6) * depth)
    extremes = [np.where(within, x, np.nan)]
    next_x = np.roll(x, 1, axis=0)
    next_y = np.roll(y, 1, axis=0)
    for line in (0, depth):
        crosses = (y < line) != (next_y < line)
        along = (line - y) / np.where(crosses, next_y - y, np.nan)
        extremes.append(x + along * (next_x - x))
    found = np.concatenate(extremes)
    return np.fmin.reduce(found), np.fmax.reduce(found)


def _in_runs(starts: Ints, ends: Ints) -> Ints:
    """Each whole number that lies in any of these runs, ends included, once."""
    order = np.argsort(starts)
    starts = starts[order]
    reached = np.maximum.accumulate(ends[order])
    starts[1:] = np.maximum(starts[1:], reached[:-1] + 1)
    run, step = expand((reached - starts + 1).clip(0))
    return starts[run] + step
