"""MATLAB files as plain dicts, lists and arrays. Only numbers, structs and cells are read."""

import importlib
import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...base.errors import ShrubError

MAX_BYTES = 400_000_000  # once unpacked
MAX_VALUES, MAX_DEPTH = 200_000, 8  # arrays, structs and cells in a file; and within one another
# Parts of a TreeQSM model that are large and hold no cylinders.
_SKIPPED = {"treedata", "rundata", "pmdistance", "triangulation", "#refs#", "#subsystem#"}
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC = 1, 2, range(6, 16)
_TOO_LARGE = (
    f"it unpacks to over {MAX_BYTES // 10**6} MB or {MAX_VALUES:,} variables; save one model alone"
)


def is_matlab(data: bytes) -> bool:
    return data.startswith(b"MATLAB") or data[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


class _Reader:
    """Level 5, as MathWorks' "MAT-File Format" describes it."""

    def __init__(self, order: str) -> None:
        self.order, self.bytes_left, self.values_left = order, MAX_BYTES, MAX_VALUES

    def spend(self, size: int = 0) -> None:
        self.bytes_left, self.values_left = self.bytes_left - size, self.values_left - 1
        if self.bytes_left < 0 or self.values_left < 0:
            raise ShrubError(_TOO_LARGE)

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        place = 0
        while place + 8 <= len(data):
            kind, size = struct.unpack_from(self.order + "II", data, place)
            if kind >> 16:  # up to four bytes, packed into the tag
                yield kind & 0xFFFF, data[place + 4 : place + 4 + (kind >> 16)]
                place += 8
                continue
            if place + 8 + size > len(data):
                raise EOFError
            yield kind, data[place + 8 : place + 8 + size]
            place += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def numbers(self, element: tuple[int, memoryview]) -> Any:
        return np.frombuffer(element[1], self.order + _TYPES[element[0]])

    def matrix(self, data: memoryview, depth: int = 0) -> tuple[str, Any]:
        """Its name and value. A struct is a list of dicts, and what cannot be used is None."""
        self.spend()
        if not len(data) or depth > MAX_DEPTH:
            return "", None
        parts = self.elements(data)
        kind = int(self.numbers(next(parts))[0]) & 0xFF
        if kind not in (_CELL, _STRUCT, *_NUMERIC):
            return "", None
        shape, name = self.numbers(next(parts)).tolist(), bytes(next(parts)[1]).decode("latin-1")
        if kind in _NUMERIC:
            return name, self.numbers(next(parts)).reshape(shape, order="F")
        if kind == _CELL:
            return name, [self.matrix(part, depth + 1)[1] for _, part in parts]
        width, names = int(self.numbers(next(parts))[0]), bytes(next(parts)[1])
        keys = [
            names[at : at + width].split(b"\0")[0].decode("latin-1")
            for at in range(0, len(names), width or 1)
        ]
        records = []
        for _ in range(math.prod(shape) if keys else 0):
            self.spend()
            own = [(key, next(parts)[1]) for key in keys]
            records.append({k: self.matrix(v, depth + 1)[1] for k, v in own if k not in _SKIPPED})
        return name, records

    def variables(self, data: memoryview) -> dict[str, Any]:
        found = {}
        for kind, part in self.elements(data):
            if kind == _COMPRESSED:
                unpacked = zlib.decompressobj().decompress(part, self.bytes_left + 1)
                self.spend(len(unpacked))
                kind, part = next(self.elements(memoryview(unpacked)))
            if kind == _MATRIX:
                found.update([self.matrix(part)])
        return found


def _hdf5(data: bytes) -> Any:
    try:
        # The one optional package that the core may use.
        h5py: Any = importlib.import_module("h5py")
    except ImportError:
        raise ShrubError(
            "this is a MAT 7.3 file, and h5py is not here to read it; open the scan's text file "
            "instead, or have it saved again in MATLAB with -v7"
        ) from None
    budget = _Reader("<")

    def value(node: Any, depth: int) -> Any:
        budget.spend()
        if depth > MAX_DEPTH:
            return None
        if isinstance(node, h5py.Group):  # links to other files are never followed
            own = (key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink))
            return {key: value(node[key], depth + 1) for key in own if key not in _SKIPPED}
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return None
        budget.spend(math.prod(node.shape or ()) * max(node.dtype.itemsize, 8))
        if h5py.check_ref_dtype(node.dtype):
            return [value(node.file[link], depth + 1) for link in node[()].ravel() if link]
        return np.asarray(node[()]).T if node.dtype.kind in "fiub" else None

    with h5py.File(io.BytesIO(data), "r") as file:
        return value(file, 0)


def read_matlab(data: bytes) -> Any:
    try:
        if data.startswith(b"MATLAB 7.3"):
            return _hdf5(data)
        return _Reader({b"IM": "<", b"MI": ">"}[data[126:128]]).variables(memoryview(data)[128:])
    except ShrubError:
        raise
    except (
        EOFError,
        StopIteration,
        LookupError,
        ValueError,
        TypeError,
        OSError,
        RuntimeError,
        zlib.error,
    ):
        raise ShrubError("the MAT file is cut off or damaged; copy it again") from None
