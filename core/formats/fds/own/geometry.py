"""The triangles of a case's GEOM lines. Each has its corners anticlockwise, as seen from the air."""

import math
import struct
from dataclasses import dataclass

import numpy as np

from ....base.arrays import Floats
from ....base.errors import ShrubError
from ....base.files import MAX_TEXT_BYTES, read_bytes
from .deck import Deck, is_file
from .records import Record

MAX_CYLINDER_SIDES = 10_000
_SPHERE_SIDES = 48  # around its equator; chosen


def _sheet(nodes: Floats) -> Floats:
    """Two triangles for each square of a (rows, columns, 3) grid, cut as FDS cuts a terrain."""
    a, b, c, d = nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]
    return np.stack([np.stack([a, b, c], axis=2), np.stack([a, c, d], axis=2)]).reshape(-1, 3, 3)


def _outward(closed: Floats) -> Floats:
    """A closed surface, turned inside out if it was so."""
    return closed if np.linalg.det(closed - closed[0, 0]).sum() >= 0 else closed[:, ::-1]


def _prism(outline: Floats, along: Floats) -> Floats:
    """The solid that a flat (n, 3) polygon sweeps along a vector."""
    ring = np.vstack([outline, outline[:1]])
    hub = np.broadcast_to(ring[0], ring.shape)
    return _outward(_sheet(np.array([hub, ring, ring + along, hub + along])))


def _box(record: Record) -> Floats:
    (x0, x1), (y0, y1), (z0, z1) = record.box()
    floor = np.array([[x0, y0, z0], [x1, y0, z0], [x1, y1, z0], [x0, y1, z0]])
    return _prism(floor, np.array([0, 0, z1 - z0]))


def _terrain(record: Record) -> Floats:
    columns, rows, _ = record.integers("IJK", [2, 2, 0]).tolist()
    heights = record.array("ZVALS")
    if len(heights) != rows * columns or min(rows, columns) < 2:
        raise record.error(f"has {len(heights)} ZVALS for {columns} x {rows} points; correct IJK")
    (x0, x1), (y0, y1), _ = record.box([math.nan] * 4 + [0, 0])
    x, y = np.meshgrid(np.linspace(x0, x1, columns), np.linspace(y0, y1, rows))
    return _sheet(np.stack([x, y, heights.reshape(rows, columns)], axis=2))


def _sphere(record: Record) -> Floats:
    around, up = np.meshgrid(
        np.linspace(0, 2 * np.pi, _SPHERE_SIDES + 1),
        np.linspace(-np.pi / 2, np.pi / 2, _SPHERE_SIDES // 2 + 1),
    )
    unit = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], axis=2)
    return _sheet(record.numbers("SPHERE_ORIGIN", [0] * 3) + record.number("SPHERE_RADIUS") * unit)


def _unit(record: Record, vector: Floats, what: str) -> Floats:
    if not vector.any():
        raise record.error(f"has {what} of no size; correct it")
    return vector / np.linalg.norm(vector)


def _cylinder(record: Record) -> Floats:
    """A prism, of eight sides unless the line asks for more."""
    axis = _unit(record, record.numbers("CYLINDER_AXIS", [math.nan] * 3), "a CYLINDER_AXIS")
    if np.count_nonzero(axis) == 1:
        first = np.roll(np.abs(axis), 1)
    else:
        first = _unit(record, np.cross([1, 0, 0], axis), "a CYLINDER_AXIS")
    sides = record.integer("CYLINDER_NSEG_THETA", 8)
    if not 3 <= sides <= MAX_CYLINDER_SIDES:
        raise record.error(f"has {sides} sides; give 3 to {MAX_CYLINDER_SIDES:,}")
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    ring = np.cos(angles) * first + np.sin(angles) * np.cross(axis, first)
    along = record.number("CYLINDER_LENGTH") * axis
    foot = record.numbers("CYLINDER_ORIGIN", [math.nan] * 3) - along / 2
    return _prism(foot + record.number("CYLINDER_RADIUS") * ring, along)


def _corners(record: Record, vertices: Floats, numbers: Floats) -> Floats:
    """The vertices with these numbers, which count from 1."""
    if (
        len(vertices) % 3
        or not numbers.size
        or numbers.min() < 1
        or numbers.max() > len(vertices) / 3
    ):
        raise record.error("names vertices that it does not have; correct its VERTS")
    return vertices.reshape(-1, 3)[numbers.astype(np.intp) - 1]


def _extruded(record: Record) -> Floats:
    outline = _corners(record, record.array("VERTS"), record.array("POLY"))
    normal = np.cross(outline - outline[0], np.roll(outline, -1, axis=0) - outline[0]).sum(axis=0)
    return _prism(outline, record.number("EXTRUDE") * _unit(record, normal, "a POLY"))


def _listed(record: Record) -> Floats:
    faces = record.array("FACES")
    if len(faces) % 4:
        raise record.error("has FACES that are not three vertices and a surface each; correct them")
    return _corners(record, record.array("VERTS"), faces.reshape(-1, 4)[:, :3])


def _binary(record: Record, data: bytes) -> Floats:
    """The Fortran records of a .bingeom file: its kind, its counts, its vertices and its faces."""
    try:
        vertices, faces = struct.unpack_from("<2i", data, 16)
        points = np.frombuffer(data, "<f8", 3 * vertices, 40)
        numbers = np.frombuffer(data, "<i4", 3 * faces, 48 + 24 * vertices).reshape(-1, 3)
    except (struct.error, ValueError):
        raise record.error("has a BINARY_FILE that is cut off; write it again") from None
    if not np.isfinite(points).all():
        raise record.error("has a BINARY_FILE that is not FDS's; write it again")
    return _corners(record, points, numbers.astype(float))


def _moved(triangles: Floats, move: Record) -> Floats:
    """As a MOVE has it: by its matrix, or else scaled, turned and then shifted."""
    matrix = move.numbers("T34", [0] * 12).reshape(4, 3).T
    if not matrix.any():
        axis = _unit(move, move.numbers("AXIS", [0, 0, 1]), "an AXIS")
        angle, along = math.radians(move.number("ROTATION_ANGLE", 0)), np.outer(axis, axis)
        turn = along + math.cos(angle) * (np.eye(3) - along)
        turn += math.sin(angle) * np.cross(np.eye(3), axis)
        linear = turn * move.number("SCALE", 1) * [move.number(f"SCALE{own}", 1) for own in "XYZ"]
        pivot = np.array([move.number(f"{own}0", 0) for own in "XYZ"])
        shift = np.array([move.number(f"D{own}", 0) for own in "XYZ"])
        matrix = np.column_stack([linear, pivot - linear @ pivot + shift])
    moved = triangles @ matrix[:, :3].T + matrix[:, 3]
    return moved[:, ::-1] if np.linalg.det(matrix[:, :3]) < 0 else moved


# By the name that tells the kind; the first that a line has counts.
_KINDS = {
    "ZVALS": _terrain,
    "POLY": _extruded,
    "FACES": _listed,
    "SPHERE_RADIUS": _sphere,
    "CYLINDER_RADIUS": _cylinder,
    "XB": _box,
}


def _triangles(record: Record, deck: Deck) -> Floats:
    if name := record.text("BINARY_FILE"):
        if not is_file(path := deck.path.parent / name):
            raise record.error(f"has the BINARY_FILE {name}, which is not there")
        triangles = _binary(record, read_bytes(path, 2 * MAX_TEXT_BYTES))
    elif kind := next((kind for kind in _KINDS if kind in record), None):
        triangles = _KINDS[kind](record)
    else:
        raise record.error("has a form that Shrubwright does not know")
    if not (name := record.text("MOVE_ID")):
        return triangles
    if name not in (moves := deck.by_id("MOVE")):
        raise record.error(f"has MOVE_ID {name!r}, and no MOVE has that ID")
    return _moved(triangles, moves[name])


@dataclass(frozen=True, eq=False)
class Geometry:
    """Closed bodies, and terrains, which are solid all the way down."""

    bodies: list[Floats]  # the (n, 3, 3) triangles of each
    notes: list[str]

    @classmethod
    def of(cls, deck: Deck) -> "Geometry":
        bodies, notes = [], []
        for record in deck["GEOM"]:
            try:
                bodies.append(_triangles(record, deck))
                if record.flag("EXTEND_TERRAIN"):
                    notes.append(f"fuel in the ground that extends {record.place} is not counted")
            except ShrubError as error:
                notes.append(f"{error}. Any fuel that FDS loses inside it is not counted")
        return cls(bodies, notes)
