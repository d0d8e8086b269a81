"""The bounded voxel environment of a fire. Rules address its cells by number, with z up."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Bools, Floats, Ints
from ..base.errors import ShrubError
from ..lsystem.environment import carry_out
from ..lsystem.words import Words
from .combustion import AMBIENT_TEMPERATURE, IGNITION_TEMPERATURE

MAX_CELLS = 50_000_000
NEVER = 1e9  # s
# The fields that every site has, with the value that they start from.
FIELDS = {
    "wall": 0.0,  # 1 in a wall, and beyond the site
    "fuel": 0.0,  # dry kg in the cell
    "moisture": 0.0,
    "temperature": AMBIENT_TEMPERATURE,
    "ignition": IGNITION_TEMPERATURE,
    "flame": 0.0,  # its stage, which is drawn as a length in metres
    "arrival": NEVER,
    "burnout": NEVER,
    "rate": 0.0,  # m/s of a head fire
    "heading": 0.0,  # of that head, in degrees
    "stretch": 1.0,  # length over breadth of the fire's ellipse
    "residence": 10.0,  # s
    "flamelength": 1.0,  # m, of a head fire
}
NUMBER = {name: number for number, name in enumerate(FIELDS)}


def check_shape(shape: Iterable[float]) -> tuple[int, int, int]:
    nx, ny, nz = shape
    if not min(nx, ny, nz) >= 1 or not nx * ny * nz <= MAX_CELLS:
        raise ShrubError(
            f"a site of {nx:,.0f} x {ny:,.0f} x {nz:,.0f} cells is out of range; use larger cells, "
            f"or a size of 1 to {MAX_CELLS:,} cells"
        )
    return int(nx), int(ny), int(nz)


@dataclass(frozen=True, eq=False)
class Layers:
    """A field as it starts. Most repeat upwards, so each distinct layer is held once."""

    distinct: NDArray[np.float32]  # (k, ny, nx), which may be a broadcast view
    which: Ints  # for each z

    @classmethod
    def uniform(cls, values: Any, shape: tuple[int, int, int]) -> "Layers":
        """A number or a (ny, nx) map, in every layer."""
        plan = np.broadcast_to(np.asarray(values, np.float32), (1, shape[1], shape[0]))
        return cls(plan, np.zeros(shape[2], np.intp))

    @classmethod
    def stacked(cls, layer: Callable[[int], Any], shape: tuple[int, int, int]) -> "Layers":
        distinct, which = list[Any](), []
        for z in range(shape[2]):
            plan = cls.uniform(layer(z), shape).distinct[0]
            if not distinct or not np.array_equal(plan, distinct[-1]):
                distinct.append(plan)
            which.append(len(distinct) - 1)
        return cls(np.stack(distinct), np.array(which))

    @property
    def is_constant(self) -> bool:
        return len(self.distinct) == 1 and not any(self.distinct.strides[1:])

    def layer(self, z: int) -> NDArray[np.float32]:
        return self.distinct[self.which[z]]

    def at(self, cells: Ints) -> Floats:
        """At flat cell numbers."""
        _, ny, nx = self.distinct.shape
        if self.is_constant:
            return np.full(cells.shape, float(self.distinct.flat[0]))
        if len(self.which) == 1 and self.distinct.flags.c_contiguous:
            return self.distinct.reshape(-1)[cells].astype(float)
        z = cells // (nx * ny)
        if self.distinct.flags.c_contiguous:
            return self.distinct.reshape(-1)[cells + (self.which[z] - z) * (nx * ny)].astype(float)
        return self.distinct[self.which[z], cells // nx % ny, cells % nx].astype(float)


class Site:
    """Cells that were written get a row of their own. A step thus costs what it touches, and no more."""

    def __init__(
        self, shape: tuple[int, int, int], cell: float, origin: Floats, fields: Mapping[str, Layers]
    ) -> None:
        self.shape, self.cell, self.origin = shape, cell, origin
        starts = {name: Layers.uniform(value, shape) for name, value in FIELDS.items()}
        self.starts = list((starts | dict(fields)).values())
        self.ground: Any = None  # (ny, nx) heights, if the one layer follows a terrain
        self.inert = Layers.uniform(0, shape)  # kg in each cell that is too thick to be fuel
        self.inert_surface = 0.0  # kg of surface fuel that is in no cell, since it does not flame
        # Where the fuel includes surface fuel: the plants' own part of it, and that part's moisture.
        self.of_plants: tuple[Layers, Layers] | None = None
        self._row = np.zeros(shape[0] * shape[1] * shape[2], np.int32)  # row 0 stands for none
        self._cells, self._rows = np.zeros(1024, np.int32), 1
        self._columns: dict[int, NDArray[np.float32]] = {}  # NaN where a field is as it started
        self.watch: Callable[[int, Ints, Floats], None] = lambda field, cells, values: None

    def number(self, x: Any, y: Any, z: Any) -> tuple[Ints, Bools]:
        """The flat number of each cell, which is 0 beyond the site, and whether it is within."""
        nx, ny, nz = self.shape
        x, y, z = (np.floor(part + 0.5) for part in (x, y, z))
        within = np.atleast_1d((x >= 0) & (x < nx) & (y >= 0) & (y < ny) & (z >= 0) & (z < nz))
        return np.where(within, (z * ny + y) * nx + x, 0).astype(np.intp), within

    def index(self, cells: Ints) -> Ints:
        """(n, 3) x, y and z."""
        return np.stack(np.unravel_index(cells, self.shape[::-1])[::-1], axis=1)

    def values(self, field: int, cells: Ints) -> Floats:
        start = self.starts[field].at(cells)
        if field not in self._columns:
            return start
        written = self._columns[field][self._row[cells]]
        return np.where(np.isnan(written), start, written)

    def read(self, x: Any, y: Any, z: Any, field: float) -> Floats:
        cells, within = self.number(x, y, z)
        beyond = (
            1.0
            if field == NUMBER["wall"]
            else [*FIELDS.values(), 0.0][min(int(field), len(FIELDS))]
        )
        return np.where(within, self.values(int(field), cells), beyond)

    def put(self, field: int, cells: Ints, values: Any) -> None:
        """Set a field in distinct cells."""
        new = cells[self._row[cells] == 0]
        if self._rows + len(new) > len(self._cells):
            more = max(len(new), len(self._cells) // 4)
            self._cells = np.pad(self._cells, (0, more))
            for number, column in self._columns.items():
                self._columns[number] = np.pad(column, (0, more), constant_values=np.nan)
        self._row[new] = np.arange(self._rows, self._rows + len(new))
        self._cells[self._rows : self._rows + len(new)] = new
        self._rows += len(new)
        if field not in self._columns:
            self._columns[field] = np.full(len(self._cells), np.nan, np.float32)
        self._columns[field][self._row[cells]] = np.clip(values, -1e30, 1e30)

    @property
    def touched(self) -> Ints:
        return self._cells[1 : self._rows]

    def write(self, words: Words) -> Words:
        """Carry out the W modules, but for those beyond the site, and return the word without them."""

        def keys(x: Floats, y: Floats, z: Floats) -> Ints:
            cells, within = self.number(x, y, z)
            return np.where(within, cells, -1)

        def store(field: int, cells: Ints, values: Floats) -> None:
            cells, values = cells[cells >= 0], values[cells >= 0]
            self.put(field, cells, values)
            self.watch(field, cells, values)

        return carry_out(words, keys, lambda cells, field: self.values(field, cells.clip(0)), store)

    def travel(self, x: Any, y: Any, z: Any, dx: Any, dy: Any) -> Floats:
        """Seconds that a front takes from a cell's centre to that of the cell dx, dy away, or NEVER.

        In each cell on the way it moves as on an ellipse lit at its rear focus, from `rate`, `heading`
        and `stretch`. It cannot enter a wall or a cell without a rate, nor slip between two walls.
        """
        dx, dy = (np.floor(np.fmin(np.fmax(part, -32), 32) + 0.5) for part in (dx, dy))
        first, within = self.number(x, y, z)
        within = within & self.number(x + dx, y + dy, z)[1]
        count = 2 * int(max(np.abs(dx).max(initial=1), np.abs(dy).max(initial=1)))
        share = ((np.arange(count) + 0.5) / count)[:, None]
        east, north = (np.floor(share * step + 0.5).astype(np.intp) for step in (dx, dy))
        north *= self.shape[0]
        cells = (first + (north + east)) * within
        rate, heading, stretch, wall = (
            self._seen(NUMBER[name], cells) for name in ("rate", "heading", "stretch", "wall")
        )
        blocked = ~within | ((wall > 0) | (rate <= 0)).any(axis=0)
        if wall.any() or wall.size > 1:
            one, other = (
                self._seen(NUMBER["wall"], (first + (north[a] + east[b])) * within) > 0
                for a, b in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:]))
            )
            blocked |= (one & other).any(axis=0)
        eccentricity = np.sqrt(1 - 1 / np.clip(stretch, 1, 100) ** 2)
        ahead = np.cos(np.radians(heading) - np.arctan2(dy, dx).astype(np.float32))
        pace = (1 - eccentricity * ahead) / ((1 - eccentricity) * np.maximum(rate, 1e-12))
        seconds = pace.mean(axis=0, dtype=float) * np.hypot(dx, dy) * self.cell
        return np.where(blocked, NEVER, np.minimum(seconds, NEVER))

    def _seen(self, field: int, cells: Ints) -> NDArray[np.float32]:
        """The values in a 2-D array of cells, or a single one if the whole site has it."""
        start = self.starts[field]
        if start.is_constant and field not in self._columns:
            return start.distinct[0, :1, :1]
        return self.values(field, cells).astype(np.float32)
