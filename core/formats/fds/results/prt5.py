"""A particle file: for each time, the place, tag and quantities of each particle in one mesh."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .records import CutOffError, Frame, Records, latest, opened

_LABEL_BYTES = 30
_NUMBER_BYTES = 4


class Particles(NamedTuple):
    """Those of one class at one time. A particle that has burnt away is no longer listed."""

    places: NDArray[np.float32]  # (n, 3), in m
    tags: NDArray[np.int32]  # by which each is known from frame to frame
    values: NDArray[np.float32]  # (quantities, n)


@dataclass(frozen=True, eq=False)
class ParticleFile:
    path: Path
    quantities: list[int]  # how many each class has
    frames: list[Frame]  # those that are whole

    @classmethod
    def open(cls, path: Path) -> "ParticleFile":
        """Find its frames, without reading their values."""
        quantities, frames = [], []
        with opened(path) as records, suppress(CutOffError):
            records.skip(_NUMBER_BYTES)  # a 1, to show the order of bytes
            records.skip(_NUMBER_BYTES)  # FDS's version
            for _ in range(int(records.read("<i4", 1)[0])):
                quantities.append(int(records.read("<i4", 2)[0]))
                for _ in range(2 * quantities[-1]):  # a name and a unit
                    records.skip(_LABEL_BYTES)
            while True:
                time = float(records.read("<f4", 1)[0])
                frame = Frame(time, records.file.tell(), len(frames))
                for count in quantities:
                    _skip_class(records, count)
                frames.append(frame)
        return cls(path, quantities, latest(frames))

    def read(self, classes: Collection[int]) -> Iterator[tuple[float, dict[int, Particles]]]:
        """The time of each frame in turn, and its particles of the classes with these numbers."""
        with opened(self.path) as records:
            for frame in self.frames:
                records.file.seek(frame.start)
                found = {}
                for number, count in enumerate(self.quantities):
                    if number in classes:
                        found[number] = _read_class(records, count)
                    else:
                        _skip_class(records, count)
                yield frame.time, found


def _skip_class(records: Records, quantities: int) -> None:
    column = _NUMBER_BYTES * int(records.read("<i4", 1)[0])
    records.skip(3 * column)
    records.skip(column)
    if quantities:
        records.skip(quantities * column)


def _read_class(records: Records, quantities: int) -> Particles:
    count = int(records.read("<i4", 1)[0])
    places = records.read("<f4", 3 * count).reshape(3, count).T
    tags = records.read("<i4", count)
    values = records.read("<f4", quantities * count) if quantities else np.zeros(0, np.float32)
    return Particles(places, tags, values.reshape(quantities, count))
