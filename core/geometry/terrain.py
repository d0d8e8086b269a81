"""The ground of a stand: triangles, with a weight for the density of plants at each vertex."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..base import toml
from ..base.arrays import Bools, Floats, Ints, bounds, corner_weights, fraction, lengths, offsets
from ..base.constants import PLASTIC_RATIO
from ..base.errors import ShrubError
from .meshes import sheet
from .neighbours import near

MAX_TRIANGLES = 2_000_000
MAX_EXTENT = 100_000.0  # m
FAR = 1000.0  # m; coordinates further out are map coordinates, too large for single precision
PROBES = 40_000  # places at which a share of the ground is measured, which fixes it to about 0.2%
_DRAPE_STEP = 0.25  # m between the points of a draped rectangle
_DRAPE_STEPS = 200  # along a side, at most


def map_origin(points: Floats) -> tuple[float, float]:
    """The whole metres to take off x and y, if they lie far from zero."""
    x, y = np.round((points[:, :2].min(axis=0) + points[:, :2].max(axis=0)) / 2).tolist()
    return (x, y) if max(abs(x), abs(y)) > FAR else (0.0, 0.0)


def cell_centres(corner: Floats, cell: Floats | float, shape: tuple[int, int]) -> Floats:
    """The (x, y) of each of a grid's (ny, nx) cells, row by row."""
    y, x = np.indices(shape).reshape(2, -1)
    return corner[:2] + (np.stack([x, y], axis=1) + 0.5) * cell


@dataclass(frozen=True, eq=False)
class Terrain:
    vertices: Floats
    triangles: Ints  # all facing up
    weights: Floats  # 0 to 1
    origin: tuple[float, float] = (0.0, 0.0)  # the map coordinates of x = y = 0

    @classmethod
    def rectangle(cls, low: Floats, high: Floats, z: float = 0.0) -> "Terrain":
        (x0, y0), (x1, y1) = low, high
        corners = np.array([[x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]], dtype=float)
        return cls(corners, np.array([[0, 1, 2], [0, 2, 3]]), np.ones(4))

    @classmethod
    def from_mesh(
        cls, vertices: Floats, triangles: Ints, weights: Floats | None = None
    ) -> "Terrain":
        """The upper side of a mesh, in metres with z up. Values are rounded as a recipe stores them."""
        if len(triangles) > MAX_TRIANGLES:
            raise ShrubError(
                f"the terrain has {len(triangles):,} triangles, over the limit of "
                f"{MAX_TRIANGLES:,}; decimate it"
            )
        numbered = len(triangles) and 0 <= triangles.min() <= triangles.max() < len(vertices)
        if not numbered or not np.ptp(vertices, axis=0).max() < MAX_EXTENT:
            raise ShrubError("the terrain has no usable faces; give a mesh under 100 km across")
        weights = np.ones(len(vertices)) if weights is None else np.nan_to_num(weights).clip(0, 1)
        rounded = np.asarray(vertices, dtype=np.float32).astype(float)
        whole = cls(rounded, triangles, np.rint(255 * weights) / 255)
        if whole.normals[:, 2].sum() < -0.5 * np.abs(whole.normals[:, 2]).sum():  # inside out
            whole = replace(whole, triangles=triangles[:, ::-1])
        upward = whole.normals[:, 2] > 1e-12
        if not upward.any():
            raise ShrubError("no face of the terrain points up; check its rotation")
        return replace(whole, triangles=whole.triangles[upward])

    @cached_property
    def normals(self) -> Floats:
        """Each as long as its triangle's area, so that z is the area in plan."""
        a, b, c = (self.vertices[corner] for corner in self.triangles.T)
        return np.cross(b - a, c - a) / 2

    @cached_property
    def _running_area(self) -> Floats:
        return np.cumsum(self.normals[:, 2])

    @property
    def area(self) -> float:
        return float(self._running_area[-1])

    @property
    def is_flat(self) -> bool:
        return float(np.ptp(self.vertices[:, 2])) < 1e-3

    @property
    def mean_slope(self) -> float:
        """Rise over run, averaged by plan area. Faces that fall opposite ways do not cancel."""
        return float(np.hypot(*self.normals[:, :2].T).sum()) / self.area

    @property
    def mean_weight(self) -> float:
        """The painted weight, averaged by plan area."""
        return float(self.weights[self.triangles].mean(axis=1) @ self.normals[:, 2]) / self.area

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Low and high corner of the faces."""
        used = np.bincount(self.triangles.ravel(), minlength=len(self.vertices)) > 0
        return bounds(self.vertices[used])

    def transformed(self, matrix: Floats) -> "Terrain":
        """Under a 3x4 matrix. Faces that it mirrors are turned to point up again."""
        moved = replace(self, vertices=self.vertices @ matrix[:, :3].T + matrix[:, 3])
        down = moved.normals[:, 2:] < 0
        if not down.any():
            return moved
        return replace(moved, triangles=np.where(down, self.triangles[:, ::-1], self.triangles))

    @classmethod
    def joined(cls, parts: Sequence["Terrain"]) -> "Terrain":
        """All their faces as one ground. Where faces overlap, `height_at` gives the upper one."""
        if len(parts) == 1:
            return parts[0]
        firsts = offsets(np.array([len(part.vertices) for part in parts]))
        return cls(
            np.concatenate([part.vertices for part in parts]),
            np.concatenate([p.triangles + first for p, first in zip(parts, firsts, strict=True)]),
            np.concatenate([part.weights for part in parts]),
        )

    def draped(self, low: Floats, high: Floats) -> "Terrain":
        """The rectangle between two (x, y) corners, as a grid that follows this ground's heights."""
        counts = np.ceil((high - low) / _DRAPE_STEP).clip(1, _DRAPE_STEPS).astype(np.intp)
        step = (high - low) / counts
        nx, ny = (counts + 1).tolist()
        heights, _ = self.heights_on_grid(low - step / 2, step, (ny, nx))
        x, y = np.meshgrid(np.linspace(low[0], high[0], nx), np.linspace(low[1], high[1], ny))
        vertices = np.stack([x, y, heights], axis=2).reshape(-1, 3)
        return Terrain(vertices, sheet(ny, nx), np.ones(len(vertices)))

    def heights_on_grid(
        self, corner: Floats, cell: Floats, shape: tuple[int, int]
    ) -> tuple[Floats, Bools]:
        """For (ny, nx) cells: the height at each centre, and whether there is ground there.

        Past the ground's edge, the nearest height along a row or column holds.
        """
        known = self.height_at(cell_centres(corner, cell, shape)).reshape(shape)
        heights = known.copy()
        for _ in range(2):  # along the rows, and then along the columns
            for way in (slice(None), slice(None, None, -1)):
                found = np.arange(heights.shape[1]) * ~np.isnan(heights[:, way])
                last = np.maximum.accumulate(found, axis=1)
                heights[:, way] = np.take_along_axis(heights[:, way], last, axis=1)
            heights = heights.T
        return np.nan_to_num(heights, nan=self.bounds[0][2]), ~np.isnan(known)

    def probes(self, count: int = PROBES) -> Floats:
        """(count, 2) places that cover the ground evenly in plan, always the same."""
        steps = np.array([1 / count, 1 / PLASTIC_RATIO, 1 / PLASTIC_RATIO**2])
        return self.sample(fraction(np.outer(np.arange(count) + 0.5, steps)))[0][:, :2]

    def is_gentle(self, slope_limit: float) -> Bools:
        """Whether each face is no steeper than `slope_limit` degrees."""
        return self.normals[:, 2] >= lengths(self.normals) * np.cos(np.radians(slope_limit + 1e-3))

    def plantable(self, slope_limit: float) -> "Terrain":
        """The faces no steeper than `slope_limit` degrees that have any weight."""
        kept = self.is_gentle(slope_limit) & (self.weights[self.triangles].max(axis=1) > 0)
        if not kept.any():
            raise ShrubError(
                f"all of the terrain is steeper than {slope_limit:g} degrees or has zero weight; "
                "raise slope_limit, or paint some of it"
            )
        return replace(self, triangles=self.triangles[kept])

    def sample(self, draws: Floats) -> tuple[Floats, Floats]:
        """Points, even in plan, and their weights, for (n, 3) uniform draws."""
        face = np.searchsorted(self._running_area[:-1], draws[:, 0] * self.area, side="right")
        root = np.sqrt(draws[:, 1])
        shares = np.stack([1 - root, root * (1 - draws[:, 2]), root * draws[:, 2]], axis=1)
        corners = self.triangles[face]
        points = np.einsum("nk,nkj->nj", shares, self.vertices[corners])
        return points, (shares * self.weights[corners]).sum(axis=1)

    def height_at(self, places: Floats) -> Floats:
        """The top of the ground at each (x, y), or NaN where there is none."""
        return self.surface_at(places)[0]

    def surface_at(self, places: Floats) -> tuple[Floats, Floats, Ints]:
        """The height, weight and face of the top of the ground at each (x, y); NaN, 0 and 0 off it."""
        corners = self.vertices[self.triangles]
        middle = corners[:, :, :2].mean(axis=1)
        reach = np.linalg.norm(corners[:, :, :2] - middle[:, None], axis=2).max(axis=1) + 1e-4
        heights = np.full(len(places), -np.inf)
        weights = np.zeros(len(places))
        faces = np.zeros(len(places), dtype=np.intp)
        for face, point, _ in near(middle, reach, places):
            dx, dy = (corners[face, :, axis] - places[point, axis, None] for axis in range(2))
            shares = corner_weights(dx, dy)
            shares /= 2 * np.maximum(self.normals[face, 2:], 1e-300)
            hit = (shares > -1e-6).all(axis=1)
            face, point, shares = face[hit], point[hit], shares[hit]
            z = (shares * corners[face, :, 2]).sum(axis=1)
            np.maximum.at(heights, point, z)
            top = z == heights[point]
            faces[point[top]] = face[top]
            weights[point[top]] = (shares * self.weights[self.triangles[face]]).sum(axis=1)[top]
        return np.where(np.isfinite(heights), heights, np.nan), weights, faces

    @cached_property
    def table(self) -> dict[str, Any]:
        return {
            "origin": list(self.origin),
            "vertices": toml.pack(self.vertices, "<f4"),
            "triangles": toml.pack(self.triangles, "<i4"),
            "weights": toml.pack(np.rint(255 * self.weights), "u1"),
        }

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "Terrain":
        try:
            x, y = (float(part) for part in table["origin"])
            return _unpacked(table["vertices"], table["triangles"], table["weights"], (x, y))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ShrubError(
                'the [terrain] table is damaged; give it a line like file = "hill.obj"'
            ) from None


@lru_cache(maxsize=2)  # a stand's recipe is read again at each move of a slider
def _unpacked(vertices: str, triangles: str, weights: str, origin: tuple[float, float]) -> Terrain:
    points = toml.unpack(vertices, "<f4", 9 * MAX_TRIANGLES).reshape(-1, 3)
    faces = toml.unpack(triangles, "<i4", 3 * MAX_TRIANGLES).reshape(-1, 3)
    shares = toml.unpack(weights, "u1", 3 * MAX_TRIANGLES).reshape(len(points)) / 255
    if not np.isfinite(origin).all():
        raise ValueError(origin)
    return replace(Terrain.from_mesh(points, faces, shares), origin=origin)
