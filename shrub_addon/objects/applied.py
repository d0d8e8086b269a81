"""Telling a transform that was applied to a shrub from an edit to it.

The data keeps each point's place as it was grown. If one matrix takes most of those to where they
are now, that is the applied transform, and any point that is elsewhere was edited. A stand's points
may all lie in a plane, which leaves the matrix open. So each object also remembers its own last
transform, and what that lost is the first guess.
"""

import json
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Bools, Floats, lengths
from ..nodes.applied import APPLIED
from ..nodes.trees import REST
from .data_blocks import read, write

# These three are JSON, since Blender's USD exporter warns of every list.
_MATRIX = "shrubwright_applied"
_BASIS = "shrubwright_basis"
_SUMS = "shrubwright_sums"
_PROBE = "shrubwright_probe"  # of release 0.1.0: the number of points, and the places of a few
_SUMMED = ("radius", "size", "heading")  # attributes whose change is an edit too
_TOLERANCE = 2e-4  # m
_ROUNDING = 4e-6  # of a coordinate in single precision, after a few transforms
_FITTED_POINTS, _QUICK_POINTS = 2000, 7


def doubles(matrix: Any) -> Floats:
    """Blender 5 hands numpy its matrices in single precision, which sums would then keep."""
    return np.array(matrix, dtype=float)


def moved(matrix: Floats, points: Floats) -> Floats:
    """(n, 3) points under a 4x4 matrix."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def stored_matrix(data: Any) -> Floats:
    """The applied transform that the data is drawn with."""
    return np.reshape(json.loads(data[_MATRIX]), (4, 4)) if _MATRIX in data else np.eye(4)


def is_tracked(data: Any) -> bool:
    """False for data of release 0.1.0, whose node groups know of no applied transform."""
    return _SUMS in data


def track(data: Any, matrix: Floats) -> None:
    """Note newly grown data as it stands, and then apply a transform to it."""
    points = read(data, "position")
    write(data, REST, "FLOAT_VECTOR", "POINT", points)
    data[_SUMS] = json.dumps(_sums(data))
    data.pop(_PROBE, None)
    data.pop(_MATRIX, None)
    if not np.array_equal(matrix, np.eye(4)):
        write(data, "position", "FLOAT_VECTOR", "POINT", moved(matrix, points))
        _store(data, matrix)


def _store(data: Any, matrix: Floats) -> None:
    data[_MATRIX] = json.dumps(matrix.ravel().tolist())
    count = len(data.attributes["position"].data)
    write(data, APPLIED, "FLOAT4X4", "POINT", np.tile(matrix.T.ravel().astype(np.float32), count))
    data.update_tag()


def _sums(data: Any) -> list[float]:
    """The number of points, and a weighted sum of each attribute that shapes the plant."""
    sums = [float(len(data.attributes["position"].data))]
    for name in _SUMMED:
        if name in data.attributes:
            values = read(data, name).ravel()
            sums.append(float(values[::2].sum(dtype=float) + 1.7 * values[1::2].sum(dtype=float)))
    return sums


def _then_and_now(data: Any) -> tuple[Floats, Floats]:
    """The places of points as they were grown, and as they are."""
    now = read(data, "position") if "position" in data.attributes else np.zeros((0, 3))
    if REST in data.attributes:
        return read(data, REST), now
    count, *probe = data.get(_PROBE, [-1])
    if count != len(now):
        return now[:0], now[:0]
    return np.reshape(probe, (-1, 3)), now[:: -max(1, len(now) // 16)]


def _explained(matrix: Floats, then: Floats, now: Floats) -> Bools:
    """Which points are where the matrix puts them."""
    tolerance = _TOLERANCE * np.cbrt(abs(np.linalg.det(matrix)))
    return lengths(moved(matrix, then) - now) <= tolerance + _ROUNDING * np.abs(now).max(initial=0)


def _guesses(obj: Any, then: Floats, now: Floats, is_stand: bool) -> Iterator[Floats]:
    before, basis = stored_matrix(obj.data), doubles(obj.matrix_basis)
    if _BASIS in obj and abs(np.linalg.det(basis)) > 1e-18:
        lost = np.linalg.solve(basis, np.reshape(json.loads(obj[_BASIS]), (4, 4)))
        if not np.allclose(lost, np.eye(4), rtol=0, atol=1e-6):
            yield lost @ before
    yield before
    if is_stand:  # all of whose plants may be moved at once
        return
    rows = np.column_stack([then, np.ones(len(then))])
    for _ in range(6):  # each time without the points that fit worst
        solution, _, rank, _ = np.linalg.lstsq(rows, now, rcond=1e-6)
        if rank < 4:
            return
        yield np.vstack([solution.T, [0, 0, 0, 1]])
        off = lengths(rows @ solution - now)
        rows, now = rows[off <= np.quantile(off, 0.88)], now[off <= np.quantile(off, 0.88)]


def _seems_unmoved(obj: Any) -> bool:
    """A quick look at the object and a few points, since a panel asks at every redraw."""
    attributes = obj.data.attributes
    if obj.get(_BASIS) != _basis_text(obj) or REST not in attributes:
        return False
    then, now = attributes[REST].data, attributes["position"].data
    picks = range(len(now) - 1, -1, -1 - len(now) // _QUICK_POINTS)
    pairs = np.array([(then[own].vector[:], now[own].vector[:]) for own in picks]).reshape(-1, 2, 3)
    return bool(_explained(stored_matrix(obj.data), pairs[:, 0], pairs[:, 1]).all())


def matrix_of(obj: Any) -> Floats:
    """The 4x4 transform from the plant as it was grown to the object's data."""
    data = obj.data
    if obj.mode != "OBJECT" or _seems_unmoved(obj):
        return stored_matrix(data)
    then, now = _then_and_now(data)
    few = slice(None, None, 1 + len(then) // _FITTED_POINTS)
    then, now = then[few].astype(float), now[few].astype(float)
    for guess in _guesses(obj, then, now, "plant_variant" in data.attributes) if len(now) else ():
        if abs(np.linalg.det(guess)) > 1e-18 and _explained(guess, then, now).mean() > 0.5:
            return guess
    return stored_matrix(data)


def moved_points(obj: Any) -> Bools:
    """Which points are not where they grew, whatever transform was applied."""
    return ~_explained(matrix_of(obj), *_then_and_now(obj.data))


def is_edited(obj: Any) -> bool:
    """Whether a point was moved, added or deleted, or a radius or a twig changed."""
    data = obj.data
    if isinstance(data, bpy.types.Mesh) and data.is_editmode:
        return False  # the mesh is read again when Edit Mode ends
    is_moved = moved_points(obj)
    if not len(is_moved) or is_moved.any():
        return True
    if not is_tracked(data):
        return False
    before, sums = json.loads(data[_SUMS]), _sums(data)
    return len(before) != len(sums) or not np.allclose(before, sums, rtol=1e-9, atol=1e-9)


def follow(obj: Any) -> bool:
    """Have the nodes draw the object with the transform that was applied. True if that is new."""
    matrix = matrix_of(obj)
    is_new = not np.array_equal(matrix, stored_matrix(obj.data))
    if is_new:
        _store(obj.data, matrix)
    remember_basis(obj)
    return is_new


def _basis_text(obj: Any) -> str:
    return json.dumps([value for row in obj.matrix_basis for value in row])


def remember_basis(obj: Any) -> None:
    """Note the object's own transform, which is what a later Apply takes from it."""
    obj[_BASIS] = _basis_text(obj)
