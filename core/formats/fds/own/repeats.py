"""The copies that a MULT makes of a mesh, an obstacle or a hole."""

import math

import numpy as np

from ....base.arrays import Floats
from .records import Record

MAX_MULT_COPIES = 5_000_000  # of all meshes, or of all obstacles, or of all holes
_NO_SKIP = 999  # FDS's default for the ends of the block that is skipped


def _shifts(mult: Record) -> Floats:
    """What each copy adds to an XB, as (n, 3, 2), in FDS's order: x varies fastest."""
    step = mult.numbers("DXB", [0] * 6).reshape(3, 2)
    for axis, letter in enumerate("XYZ"):
        step[axis] = mult.number(f"D{letter}", 0) or step[axis]
    start = np.array([[mult.number(f"D{letter}0", 0)] for letter in "XYZ"])

    def ends(letters: str, kind: str, default: int) -> list[list[int]]:
        return [
            [
                mult.integer(f"{own}_LOWER{kind}", -default),
                mult.integer(f"{own}_UPPER{kind}", default),
            ]
            for own in letters
        ]

    letters = "N" if any(ends("N", "", 0)[0]) else "IJK"  # N steps along all axes at once
    first, last = np.transpose(ends(letters, "", 0))
    counts = (last + 1 - first).tolist()
    if min(counts) < 1:
        raise mult.error("has a LOWER above its UPPER; correct them")
    if math.prod(counts) > MAX_MULT_COPIES:
        raise mult.error(f"is over the limit of {MAX_MULT_COPIES:,} copies")
    index = np.indices(counts[::-1]).reshape(len(counts), -1)[::-1].T + first
    low, high = np.transpose(ends(letters, "_SKIP", _NO_SKIP))
    if (low >= first).any() or (high <= last).any():
        index = index[~((index >= low) & (index <= high)).all(axis=1)]
    return start + index[:, :, None] * step


def copies(
    records: list[Record], mults: dict[str, Record], default: tuple[float, ...] = (math.nan,) * 6
) -> list[Floats]:
    """The (n, 3, 2) boxes that each of the records stands for. `default` is that of their XB."""
    shifts: dict[str, Floats] = {"": np.zeros((1, 3, 2))}
    boxes, total = [], 0
    for record in records:
        name = record.text("MULT_ID")
        if name not in shifts:
            if name not in mults:
                raise record.error(f"has MULT_ID {name!r}, and no MULT has that ID; add one")
            shifts[name] = _shifts(mults[name])
        if (total := total + len(shifts[name])) > MAX_MULT_COPIES:
            raise record.error(f"passes the limit of {MAX_MULT_COPIES:,} copies")
        boxes.append(record.box(default) + shifts[name])
    return boxes
