"""The ground cover as arrays: a row for each tuft, patch, stick or rock, and setting them down."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...base.arrays import UP, Bools, Floats, Ints, offsets, rows, unit
from ...geometry.terrain import Terrain
from .kinds import KINDS, NUMBER, Substance

MAX_SKETCHES = 4000  # of one kind in the viewport
_WIDEST_SKETCH = 2.0  # times its own width, for one that stands for others too
_VARIANTS = np.array([kind.variants for kind in KINDS.values()])
_IS_UPRIGHT = np.array([kind.is_upright for kind in KINDS.values()])


@dataclass(frozen=True, eq=False)
class Pieces:
    """Placed copies of the meshes of KINDS."""

    kind: Ints  # its number in KINDS
    position: Floats  # (n, 3), in metres
    normal: Floats  # (n, 3), where the mesh's z axis points
    spin: Floats  # radians about the vertical
    size: Floats  # (n, 3), the scale along the mesh's own axes
    rank: Floats  # evenly from 0 to 1; those of high rank are the first to be left undrawn

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, which: Bools | Ints) -> "Pieces":
        index = np.flatnonzero(which) if which.dtype == bool else which
        return Pieces(*(getattr(self, own.name).take(index, axis=0) for own in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Pieces"]) -> "Pieces":
        """All their rows, in order."""
        columns = ([getattr(part, own.name) for part in (NOTHING, *parts)] for own in fields(cls))
        return cls(*map(np.concatenate, columns))

    def are(self, *names: str) -> Bools:
        """Which are of these kinds."""
        return np.isin(self.kind, [NUMBER[name] for name in names])

    def are_made_of(self, substance: Substance) -> Bools:
        """Which are of this substance."""
        return self.are(*(name for name, kind in KINDS.items() if kind.substance is substance))

    @property
    def mesh(self) -> Ints:
        """The number of each one's mesh, among the variants of all the kinds in order."""
        chance = (self.rank * 2**20).astype(np.intp)  # its last digits, which thinning ignores
        return offsets(_VARIANTS)[self.kind] + chance % _VARIANTS[self.kind]

    @property
    def euler_angles(self) -> Floats:
        """(n, 3) radians about x, then y, then z."""
        x, y, z = self.normal.T
        cos, sin = np.cos(self.spin), np.sin(self.spin)
        # The spin comes last, so the tilts are those towards the normal with the spin undone.
        about_x = np.arcsin((x * sin - y * cos).clip(-1, 1))
        return np.column_stack([about_x, np.arctan2(x * cos + y * sin, z), self.spin])

    @property
    def sketch_widths(self) -> Floats:
        """For the viewport: 0 for those that it leaves out, and else a factor on the width."""
        share = (MAX_SKETCHES / np.bincount(self.kind).clip(MAX_SKETCHES))[self.kind]
        return np.where(self.rank < share, np.minimum(share**-0.5, _WIDEST_SKETCH), 0.0)

    def set_down(self, ground: Terrain) -> "Pieces":
        """Those that are over the ground, at its height, and on its slope unless they are upright."""
        places = self.position[:, :2]
        low, high = ground.bounds
        x, y = places.T
        if ground.is_flat and np.isclose(ground.area, np.prod((high - low)[:2]), rtol=1e-9):
            is_over = (x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1])
            return self.lying(np.full(len(self), high[2]), self.normal)[is_over]
        heights, _, faces = ground.surface_at(places)
        return self.lying(heights, unit(rows(ground.normals, faces)))[~np.isnan(heights)]

    def lying(self, heights: Floats, normals: Floats) -> "Pieces":
        """On ground that has these heights and unit normals under them."""
        return replace(
            self,
            position=np.column_stack([self.position[:, :2], heights]),
            normal=np.where(_IS_UPRIGHT[self.kind, None], UP, normals),
        )


NOTHING = Pieces(
    kind=np.zeros(0, np.intp),
    position=np.zeros((0, 3)),
    normal=np.zeros((0, 3)),
    spin=np.zeros(0),
    size=np.zeros((0, 3)),
    rank=np.zeros(0),
)
