"""Flames and smoke through time, from the 3-D smoke files of all meshes, on one even grid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ....base.arrays import Floats
from .s3d import TOP, SmokeFile
from .smv import Listing, SmokeEntry

MAX_VOLUME_NODES = 16_000_000  # a larger domain is drawn on a coarser grid
_MOST_ALONG_AXIS = 4000  # nodes
# The fields: heat release in kW/m3, soot's extinction coefficient in 1/m, and degrees Celsius.
FLAME, SMOKE, TEMPERATURE = FIELDS = ("flame", "smoke", "temperature")
_FIELD_OF = {
    "HRRPUV": FLAME,
    "SOOT DENSITY": SMOKE,
    "SOOT MASS FRACTION": SMOKE,  # the label of early releases
    "EFFECTIVE FLAME TEMPERATURE": TEMPERATURE,
    "TEMPERATURE": TEMPERATURE,
}
_SLACK = 0.01  # of a cell, since the .smv file rounds the places of nodes

Field = NDArray[np.float32]  # indexed by x, y and z


@dataclass(frozen=True, eq=False)
class Grid:
    low: Floats  # m, of the first node
    cell: Floats  # m between nodes along each axis
    shape: tuple[int, ...]
    coarsening: int  # how many of the finest mesh's cells make one of these, along an axis

    @classmethod
    def around(cls, meshes: list[list[Floats]]) -> "Grid":
        """It holds all the meshes, at the mean cell size of the finest if it can."""
        low = np.min([[nodes[0] for nodes in axes] for axes in meshes], axis=0)
        size = np.max([[nodes[-1] for nodes in axes] for axes in meshes], axis=0) - low
        finest = np.min([_mean_cell(axes) for axes in meshes], axis=0)
        coarsening = 1
        while True:
            cells = np.maximum(np.rint(size / (finest * coarsening)), 1)
            if np.prod(cells + 1) <= MAX_VOLUME_NODES and cells.max() < _MOST_ALONG_AXIS:
                return cls(low, size / cells, tuple(int(own) + 1 for own in cells), coarsening)
            coarsening += 1

    def fill(self, whole: Field, axes: list[Floats], values: Field) -> None:
        """Put the values of a mesh's nodes into its part of `whole`, interpolating where need be."""
        part = []
        for axis, nodes in enumerate(axes):
            own = (nodes - self.low[axis]) / self.cell[axis]
            wanted = np.arange(np.ceil(own[0] - _SLACK), np.floor(own[-1] + _SLACK) + 1)
            if not len(wanted):
                return
            part.append(slice(int(wanted[0]), int(wanted[-1]) + 1))
            if len(wanted) == len(own) and np.abs(wanted - own).max() < _SLACK:
                continue
            place = np.interp(wanted, own, np.arange(len(own)))
            below = np.minimum(place.astype(np.intp), len(own) - 2)
            share = (place - below).astype(np.float32).reshape(-1, *[1] * (2 - axis))
            values = values.take(below, axis) * (1 - share) + values.take(below + 1, axis) * share
        whole[tuple(part)] = values


def _mean_cell(axes: list[Floats]) -> list[float]:
    return [float(np.ptp(nodes)) / (len(nodes) - 1) for nodes in axes]


@dataclass(frozen=True, eq=False)
class _Source:
    """One field in one mesh."""

    field: str
    axes: list[Floats]
    file: SmokeFile
    frames: int  # that can be read
    meaning: Callable[[int], Floats]  # from a frame's number to the value of each byte


def _source(listing: Listing, entry: SmokeEntry) -> _Source:
    axes, field = listing.meshes[entry.mesh], _FIELD_OF[entry.quantity]
    file = SmokeFile.open(entry.path, tuple(map(len, axes)))
    shares = np.arange(256).clip(max=TOP) / TOP
    if field == SMOKE and file.version:
        maxima = file.maxima()
        per_maximum = entry.extinction * shares
        return _Source(field, axes, file, len(maxima), lambda frame: maxima[frame] * per_maximum)
    if field == SMOKE:  # a byte is 1 - exp(-extinction * dx), by the FDS User's Guide
        values = -np.log1p(-np.minimum(shares, 1 - 0.5 / TOP)) / _mean_cell(axes)[0]
    else:
        low, high = listing.heat_range if field == FLAME else listing.temperature_range
        values = low + (high - low) * shares
    return _Source(field, axes, file, len(file.frames), lambda _: values)


class Gas:
    """The frames that all meshes have. Only a few are in memory at a time."""

    def __init__(self, listing: Listing) -> None:
        known = (entry for entry in listing.smoke if entry.quantity in _FIELD_OF)
        sources = (_source(listing, entry) for entry in known)
        # Where meshes overlap the finer is filled in last, and so counts.
        self._sources = sorted(sources, key=lambda own: -np.prod(_mean_cell(own.axes)))
        self.grid = Grid.around(listing.meshes)
        self.fields = [name for name in FIELDS if any(own.field == name for own in self._sources)]
        count = min((own.frames for own in self._sources), default=0)
        frames = self._sources[0].file.frames[:count] if count else []
        self.times: Floats = np.array([frame.time for frame in frames])
        self.frame = lru_cache(maxsize=2 * len(FIELDS))(self._frame)

    def _frame(self, field: str, number: int) -> Field:
        """One of FDS's own frames. It is 0 outside the meshes, and for a field that the case lacks."""
        whole = np.zeros(self.grid.shape, np.float32)
        for own in self._sources:
            if own.field == field:
                values = own.meaning(number).astype(np.float32)[own.file.read(number)]
                self.grid.fill(whole, own.axes, values)
        return whole

    def at(self, field: str, time: float) -> Field:
        """A field at any time, blended from the frames on either side."""
        place = float(np.interp(time, self.times, np.arange(len(self.times))))
        before, share = int(place), np.float32(place % 1)
        if not share:
            return self.frame(field, before)
        first, second = self.frame(field, before), self.frame(field, before + 1)
        return (first + (second - first) * share).astype(np.float32, copy=False)
