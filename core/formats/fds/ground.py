"""The ground of an FDS case, as steps or as a smooth surface, and the fuel's place on it.

FDS silently loses fuel that is inside a solid. So fuel that the ground would bury is raised onto it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...base.arrays import Floats, Ints
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from .domain import Domain
from .namelists import namelist

_SURFACE = "ground"
_LEAST_GAS = 0.5  # share of a cut cell that must be gas for it to hold fuel
_THINNEST = 0.1  # cells of smooth ground over the domain's floor
_VALUES_IN_A_LINE = 10


@dataclass(frozen=True, eq=False)
class Ground:
    """Heights in cells over the domain's floor."""

    domain: Domain
    solid: Ints  # (ny, nx); the cells of each column that can hold no fuel
    nodes: Floats | None = None  # (ny + 1, nx + 1), of a smooth ground

    @classmethod
    def of(cls, scene: Scene, domain: Domain, is_smooth: bool) -> "Ground":
        nx, ny, nz = domain.counts.tolist()
        plan, floor, cell_z = domain.cell[:2], domain.corner[2], domain.cell[2]
        if scene.ground.is_flat and not scene.plots and not scene.surface_fuel:
            return cls(domain, np.zeros((ny, nx), np.intp))  # a lone plant may hang below its foot
        if scene.ground.is_flat or not is_smooth:
            heights, _ = scene.ground.heights_on_grid(domain.corner, plan, (ny, nx))
            return cls(domain, np.rint((heights - floor) / cell_z).clip(0, nz - 1).astype(np.intp))
        corner = domain.corner[:2] - plan / 2
        heights, _ = scene.ground.heights_on_grid(corner, plan, (ny + 1, nx + 1))
        nodes = ((heights - floor) / cell_z).clip(_THINNEST, nz - 2).round(4)
        lowest = np.min(_corners(nodes), axis=0).astype(np.intp)
        steepest = int(np.ptp(_corners(nodes), axis=0).max()) + 2
        buried = [_gas_share(_corners(nodes), lowest + up) < _LEAST_GAS for up in range(steepest)]
        return cls(domain, lowest + np.sum(buried, axis=0), nodes)

    def under(self, voxels: Voxels) -> "Ground":
        """Steps that stop below all of this fuel, for fuel that must not move."""
        x, y, z = (voxels.index - self.domain.low).T
        solid = self.solid.copy()
        np.minimum.at(solid, (y, x), z)
        return Ground(self.domain, solid)

    def bearing(self, voxels: Voxels) -> tuple[Voxels, float]:
        """The fuel with all that was buried raised to the first cell of air, and its dry kg."""
        x, y, z = (voxels.index - self.domain.low).T
        rise = (self.solid[y, x] - z).clip(0)
        if not rise.any():
            return voxels, 0.0
        rows = np.column_stack([voxels.index + np.outer(rise, [0, 0, 1]), voxels.kind])
        rows, group = np.unique(rows, axis=0, return_inverse=True)
        sums = {
            name: np.bincount(group.ravel(), getattr(voxels, name))
            for name in ("dry_mass", "water", "area")
        }
        raised = replace(voxels, index=rows[:, :3], kind=rows[:, 3], **sums)
        return raised, float(voxels.dry_mass[rise > 0].sum())

    def gas_shares(self, voxels: Voxels) -> Floats:
        """The share of each voxel that is above the ground, which is all of it that FDS fills."""
        if self.nodes is None:
            return np.ones(len(voxels))
        x, y, z = (voxels.index - self.domain.low).T
        return _gas_share(_corners(self.nodes)[:, y, x], z)

    def height_at(self, places: Floats) -> Floats:
        """In m, a height at each of (n, 2 or 3) places that is not below the ground."""
        plan = np.floor((places[:, :2] - self.domain.corner[:2]) / self.domain.cell[:2])
        x, y = plan.clip(0, self.domain.counts[:2] - 1).astype(np.intp).T
        cells = self.solid if self.nodes is None else _corners(self.nodes).max(axis=0)
        return self.domain.corner[2] + cells[y, x] * self.domain.cell[2]

    def upwind_height(self, along: Floats) -> float:
        """The mean height in m of the ground at the sides through which a wind `along` comes in."""
        west_or_east = self.solid[:, 0 if along[0] > 0 else -1].mean()
        south_or_north = self.solid[0 if along[1] > 0 else -1].mean()
        cells = np.average([west_or_east, south_or_north], weights=np.abs(along))
        return float(self.domain.corner[2] + cells * self.domain.cell[2])

    def lines(self, roughness: float | None) -> str:
        """Its namelists. With a `roughness` length in m, it holds back the wind as the log law has it."""
        rough = {"Z_0": roughness} if roughness else {}
        text = namelist("SURF", ID=_SURFACE, DEFAULT=True, COLOR="TAN", **rough)
        if self.nodes is not None:
            return text + self._surface(self.nodes)
        return text + "".join(
            namelist("OBST", XB=self.domain.box(x0, x1, y0, y1, 0, top))
            for x0, x1, y0, y1, top in rectangles(self.solid)
        )

    def _surface(self, nodes: Floats) -> str:
        """A GEOM, which reaches a cell past the domain, since FDS wants no edge on a mesh's side."""
        nx, ny, _ = self.domain.counts.tolist()
        heights = self.domain.corner[2] + np.pad(nodes, 1, "edge").ravel() * self.domain.cell[2]
        rows = np.array_split(heights, -(-len(heights) // _VALUES_IN_A_LINE))
        values = ",\n".join("      " + ",".join(f"{z:.10g}" for z in row) for row in rows)
        plan = self.domain.box(-1, nx + 1, -1, ny + 1, 0, 0)[:4]
        head = namelist("GEOM", ID="terrain", SURF_ID=_SURFACE, IJK=[nx + 3, ny + 3], XB=plan)
        return head.removesuffix(" /\n") + f", ZVALS=\n{values} /\n"


def _corners(nodes: Floats) -> Floats:
    """(4, ny, nx) heights at the corners of each column, anticlockwise from the lowest x and y."""
    return np.array([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]])


def _mean_above_zero(triangles: Floats) -> Floats:
    """The mean of max(h, 0) over each triangle, where h is linear between its (3, ...) corners."""
    low, middle, high = np.sort(triangles, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        tip_above = high**3 / (3 * (high - low) * (high - middle))
        tip_below = -(low**3) / (3 * (high - low) * (middle - low))
    mean = (low + middle + high) / 3
    return np.select([high <= 0, low >= 0, middle <= 0], [0, mean, tip_above], mean + tip_below)


def _gas_share(corners: Floats, layer: Ints) -> Floats:
    """The share of the cell in each column's `layer` that is above the two triangles of its ground."""
    halves = (corners[[0, 1, 2]], corners[[0, 2, 3]])  # as FDS cuts a grid of heights
    solid = [_mean_above_zero(own - layer) - _mean_above_zero(own - layer - 1) for own in halves]
    return 1 - np.mean(solid, axis=0)


def rectangles(codes: Ints) -> list[tuple[int, int, int, int, int]]:
    """(x0, x1, y0, y1, code) of rectangles of one code that cover all of the map but its zeros."""
    found, open_ = [], {}
    for y, row in enumerate([*codes, np.zeros_like(codes[0])]):
        cuts = np.flatnonzero(np.diff(row, prepend=-1, append=-1)).tolist()
        runs = [(a, b, int(row[a])) for a, b in pairwise(cuts) if row[a]]
        going_on = {run: open_.pop(run, y) for run in runs}
        found += [(a, b, first, y, code) for (a, b, code), first in open_.items()]
        open_ = going_on
    return found


def floating(scene: Scene, tolerance: float) -> list[str]:
    """A line on the plants whose feet are over `tolerance` metres above the case's ground."""
    gap = np.nan_to_num(scene.position[:, 2] - scene.ground.height_at(scene.position[:, :2]))
    line = (
        f"the feet of {np.count_nonzero(gap > tolerance)} of the plants are up to {gap.max():.3g} m "
        "above the case's ground, since only a stand brings its terrain; "
        "ground=flat sets them down"
    )
    return [line] if gap.max() > tolerance else []
