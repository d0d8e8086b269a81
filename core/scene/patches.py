"""Species in patches: which species each place belongs to, and how much likelier its plants are there.

The plane is cut into cells with wandering edges, and each cell belongs to one species. That depends on
the seed, the place and the plot's outline, and never on heights or paint.

A plant's species is drawn as in any stand. The patches only change where it is likely to stand, so
the species keep their shares.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.keyed_random import KeyedRandom
from ..geometry.terrain import Terrain

_BLOCK = 3  # cells along a block, within which each species gets nearly its share of them
_AROUND = np.indices((3, 3)).reshape(2, -1).T - 1
# How far the edges wander, in cells, for bends of two widths. Chosen by eye.
_BENDS = ((0.9, 0.17), (0.3, 0.07))
_LEAST_GROUND = 0.03  # share that a species' patches have, which bounds the work of finding them
_PROBES = 4000  # places at which the patches are given their shares of a plot
_TIE_BREAK = 1e-6
_PLACES_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Patches:
    """The patches of one stand."""

    species_of: Callable[[Ints], Ints]  # the species of each numbered plant
    crown_areas: Floats  # of all the plants of each species, in any unit
    patchiness: float  # share of the plants that keep to their own species' patches
    size: float  # m across a cell
    rng: KeyedRandom
    fitted_steps: Floats | None = None  # of `_levels` between the species, if fitted to a plot

    @cached_property
    def ground_shares(self) -> Floats:
        """The share of the ground in each species' patches, at which all have about the same cover."""
        shares = self.crown_areas / self.crown_areas.sum()
        shares = np.where(shares > 0, np.maximum(shares, _LEAST_GROUND), 0)
        return shares / shares.sum()

    @cached_property
    def peaks(self) -> Floats:
        """Each species' density within its patches, over its mean density."""
        shares = np.where(self.ground_shares > 0, self.ground_shares, 1)
        return 1 - self.patchiness + self.patchiness / shares

    def fitted_to(self, plot: Terrain) -> "Patches":
        """With each species' share of the ground met on this plot, however few cells it spans."""
        steps = np.cumsum(self.ground_shares)[:-1].clip(0, 1)
        return replace(self, fitted_steps=np.quantile(self._levels(plot.probes(_PROBES)), steps))

    def owners(self, places: Floats) -> Ints:
        """The species whose patch each (x, y) is in."""
        fitted = self.fitted_steps
        steps = np.cumsum(self.ground_shares)[:-1] if fitted is None else fitted
        return np.searchsorted(steps, self._levels(places), side="right")

    def exceeds(self, needed: Floats, numbers: Ints, places: Floats) -> Bools:
        """Whether each numbered plant's species is denser at its (x, y) than `needed` times its mean."""
        species = self.species_of(numbers)
        enough = needed < 1 - self.patchiness  # which it is even outside its patches
        unsure = ~enough & (needed < self.peaks[species])
        enough[unsure] = self.owners(places[unsure]) == species[unsure]
        return enough

    def peak_of(self, numbers: Ints) -> Floats:
        """The one of `peaks` for each numbered plant."""
        return self.peaks[self.species_of(numbers)]

    def uniform(self, purpose: str, places: Floats) -> Floats:
        """A draw in [0, 1) for each (x, y), which is the same all over a cell."""
        cells, _ = self._cells(places)
        return self.rng.uniform(purpose, *cells.T)

    def _levels(self, places: Floats) -> Floats:
        """A number in [0, 1) for each place's cell. The cells of a block share that range evenly."""
        cells, distance = self._cells(places)
        block, within = np.divmod(cells, _BLOCK)
        slots = np.arange(_BLOCK**2)
        draws = self.rng.uniform("patch order", block[:, :1], block[:, 1:], slots)
        own = draws[np.arange(len(cells)), _BLOCK * within[:, 0] + within[:, 1]]
        rank = (draws < own[:, None]).sum(axis=1)
        level = (rank + self.rng.uniform("patch level", *cells.T)) / len(slots)
        # A fitted step may then part a cell into its middle and its rim.
        return level * (1 - 2 * _TIE_BREAK) + _TIE_BREAK * distance

    def _cells(self, places: Floats) -> tuple[Ints, Floats]:
        """The (n, 2) cell of each (x, y), which is that of the nearest site, and the way to that site."""
        parts = np.array_split(places[:, :2], 1 + len(places) // _PLACES_AT_ONCE)
        cells, distances = zip(*map(self._nearest_sites, parts), strict=True)
        return np.concatenate(cells), np.concatenate(distances)

    def _nearest_sites(self, places: Floats) -> tuple[Ints, Floats]:
        points = self._bent(places / self.size)
        cells = np.floor(points).astype(np.int64)[:, None] + _AROUND
        sites = cells + self.rng.uniform("patch site", cells[..., :1], cells[..., 1:], np.arange(2))
        apart = sites - points[:, None]
        squared = apart[..., 0] ** 2 + apart[..., 1] ** 2
        nearest = np.arange(len(points)), squared.argmin(axis=1)
        return cells[nearest], np.sqrt(squared[nearest])

    def _bent(self, points: Floats) -> Floats:
        """The points, each moved a little by a smooth field, so that no edge is straight."""
        level = np.column_stack([points, np.zeros(len(points))])
        bent = points + _BLOCK * self.rng.uniform("patch origin", np.arange(2))
        for width, reach in _BENDS:
            for axis in range(2):
                bent[:, axis] += reach * self.rng.noise(f"patch bend {width} {axis}", level / width)
        return bent
