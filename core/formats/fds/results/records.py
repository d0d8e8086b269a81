"""Fortran's sequential records, in a file that may be cut off or still growing."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....base.errors import ShrubError

_MARK = 4  # bytes that give a record's length, before it and again after it


class CutOffError(Exception):
    """The file ends before the record does."""


class Frame(NamedTuple):
    time: float  # s
    start: int  # the byte after its time
    number: int  # among all the frames of its file


class Records:
    def __init__(self, file: BinaryIO, path: Path) -> None:
        self.file = file
        self._path = path
        self._size = os.fstat(file.fileno()).st_size

    def damaged(self) -> ShrubError:
        return ShrubError(
            f"{self._path} is damaged near byte {self.file.tell():,}, or is not from FDS; "
            "copy it afresh, or run the case again"
        )

    def _length(self, expected: int | None) -> int:
        mark = self.file.read(_MARK)
        length = int.from_bytes(mark, "little")
        if len(mark) < _MARK:
            raise CutOffError
        if expected not in (None, length):
            # A disk that filled up, or a machine that failed, leaves zeros after the last record.
            raise self.damaged() if length else CutOffError
        if self.file.tell() + length + _MARK > self._size:
            raise CutOffError
        return length

    def _close(self, length: int) -> None:
        if (again := int.from_bytes(self.file.read(_MARK), "little")) != length:
            raise self.damaged() if again else CutOffError

    def read(self, dtype: str, count: int) -> NDArray[Any]:
        """The next record, which must hold `count` numbers of this type."""
        length = self._length(count * np.dtype(dtype).itemsize)
        data = self.file.read(length)
        self._close(length)
        return np.frombuffer(data, dtype)

    def skip(self, length: int) -> None:
        """Pass over the next record, which must have so many bytes."""
        self.file.seek(self._length(length), os.SEEK_CUR)
        self._close(length)


@contextmanager
def opened(path: Path) -> Iterator[Records]:
    try:
        with path.open("rb") as file:
            yield Records(file, path)
    except OSError as error:
        raise ShrubError(
            f"cannot read {path}: {error.strerror}; keep all of FDS's output in its folder"
        ) from None
    except CutOffError:
        raise ShrubError(f"{path} changed while it was read; was FDS started again?") from None


def latest(frames: Sequence[Frame]) -> list[Frame]:
    """The frames in order of time. A restarted run goes back, and its frames replace the earlier."""
    kept: list[Frame] = []
    for frame in frames:
        while kept and kept[-1].time >= frame.time:
            kept.pop()
        kept.append(frame)
    return kept
