"""Fortran's sequential files."""

from pathlib import Path

from ...base.arrays import Floats


def record(payload: bytes) -> bytes:
    """A record of a Fortran sequential file."""
    size = len(payload).to_bytes(4, "little")
    return size + payload + size


def write_field(path: Path, values: Floats) -> None:
    """A file of one record of 32-bit floats."""
    path.write_bytes(record(values.astype("<f4").tobytes()))
