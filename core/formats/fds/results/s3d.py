"""A 3-D smoke file: one quantity on the nodes of one mesh, as a byte from 0 to 254 for each."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ....base.errors import ShrubError
from ....base.files import read_text
from ....base.numerals import printed_number
from .records import CutOffError, Frame, latest, opened

TOP = 254  # the byte at the top of a quantity's range
_RUN = 255  # the byte before a value and its count


def unpacked(packed: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Undo the run-length code. No value and no count is 255, so each 255 begins a run."""
    runs = np.flatnonzero(packed[:-2] == _RUN)
    counts = np.ones(len(packed), np.intp)
    counts[runs] = counts[runs + 2] = 0
    counts[runs + 1] = packed[runs + 2]
    return np.repeat(packed, counts)


@dataclass(frozen=True, eq=False)
class SmokeFile:
    path: Path
    shape: tuple[int, ...]  # nodes along x, y and z
    version: int  # 0 up to FDS 6.10, where a gas is held as the opacity of a cell
    frames: list[Frame]  # those that are whole

    @classmethod
    def open(cls, path: Path, shape: tuple[int, ...]) -> "SmokeFile":
        """Find its frames, without reading their values."""
        version, frames = 0, []
        with opened(path) as records, suppress(CutOffError):
            head = records.read("<i4", 8)
            version = int(head[1])
            if tuple(head[3::2] - head[2::2] + 1) != shape:
                raise ShrubError(f"{path} is of another mesh than its case has; run FDS again")
            while True:
                time = float(records.read("<f4", 1)[0])
                frame = Frame(time, records.file.tell(), len(frames))
                records.skip(int(records.read("<i4", 2)[1]))
                frames.append(frame)
        return cls(path, shape, version, latest(frames))

    def read(self, number: int) -> NDArray[np.uint8]:
        """The bytes of a frame, indexed by x, y and z."""
        with opened(self.path) as records:
            records.file.seek(self.frames[number].start)
            values = unpacked(records.read("u1", int(records.read("<i4", 2)[1])))
            if len(values) != np.prod(self.shape):
                raise records.damaged()
        return values.reshape(self.shape, order="F")

    def maxima(self) -> list[float]:
        """What the top byte stands for in each frame of a gas, as far as its .sz file goes."""
        path = self.path.with_name(self.path.name + ".sz")
        rows = read_text(path).split("\n")[1:-1]
        try:
            return [
                printed_number(rows[own.number].split()[3])
                for own in self.frames
                if own.number < len(rows)
            ]
        except (ValueError, IndexError):
            raise ShrubError(f"{path} is damaged; copy it afresh, or run the case again") from None
