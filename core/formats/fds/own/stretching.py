"""The faces of a mesh's cells along an axis that TRNX, TRNY or TRNZ lines stretch."""

import math

import numpy as np

from ....base.arrays import Floats
from .records import Record

MAX_STRETCH_DEGREE = 30  # of a polynomial


def lines_for(records: list[Record], number: int, name: str) -> list[Record]:
    """The lines that act on the mesh with this number, from 1, and this TRNX_ID or the like."""

    def acts(record: Record) -> bool:
        if record.text("ID"):
            return record.text("ID") == name
        return record.integer("MESH_NUMBER", 1) in (0, number)

    return [record for record in records if acts(record)]


def _polynomial(lines: list[Record], low: float, length: float, even: Floats) -> Floats:
    """The polynomial through both ends with the given values and derivatives, at the `even` places."""
    if len(lines) >= MAX_STRETCH_DEGREE:
        raise lines[-1].error(f"passes the limit of degree {MAX_STRETCH_DEGREE}")
    powers = range(1, len(lines) + 2)
    rows, values = [[1.0 for _ in powers]], [1.0]  # in shares of the length
    for line in lines:
        order = min(max(line.integer("IDERIV", 0), 0), MAX_STRETCH_DEGREE + 1)
        at, value = (line.number("CC") - low) / length, line.number("PC")
        rows.append([math.perm(power, order) * at ** max(power - order, 0) for power in powers])
        values.append(value * length ** (order - 1) if order else (value - low) / length)
    factors = np.linalg.solve(rows, values)
    return low + length * np.polyval([*factors[::-1], 0], (even - low) / length)


def stretched(lines: list[Record], even: Floats) -> Floats:
    """Where these lines move the evenly spaced faces to. CC is an even place, and PC the true one."""
    if not lines:
        return even
    low, high = float(even[0]), float(even[-1])
    failure = lines[0].error("gives its mesh cells without volume; correct CC and PC")
    if lines[-1].integer("IDERIV", -1) >= 0:
        try:
            faces = _polynomial(lines, low, high - low, even)
        except (np.linalg.LinAlgError, OverflowError):
            raise failure from None
    else:
        knots = [low, *(line.number("CC") for line in lines), high]
        if not (np.diff(knots) > 0).all():
            raise lines[0].error("begins CC values that do not rise inside the mesh; correct them")
        faces = np.interp(even, knots, [low, *(line.number("PC") for line in lines), high])
    faces[[0, -1]] = low, high
    if not (np.diff(faces) > 0).all():
        raise failure
    return faces
