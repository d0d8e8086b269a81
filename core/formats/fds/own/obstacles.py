"""The cells that a case's OBST and HOLE lines make solid at its start, as READ_OBST in FDS has it."""

import math
from dataclasses import dataclass

import numpy as np

from ....base.arrays import Bools, Floats, Ints
from .deck import Deck
from .meshes import Mesh
from .records import Record
from .repeats import copies

_THIN = 0.25  # cells; FDS gives a thinner obstacle no volume, even where it spans a cell's middle


@dataclass(frozen=True, eq=False)
class Blocks:
    """The boxes of all OBST lines, or of all HOLE lines."""

    records: list[Record]
    boxes: Floats  # (n, 3, 2)
    owner: Ints  # into `records`

    @classmethod
    def of(cls, deck: Deck, group: str) -> "Blocks":
        records = [own for own in deck[group] if group == "OBST" or _is_open_hole(own)]
        records = [own for own in records if "XB" in own]
        boxes = copies(records, deck.by_id("MULT"))
        owner = np.repeat(np.arange(len(boxes)), [len(own) for own in boxes])
        return cls(records, np.concatenate([np.zeros((0, 3, 2)), *boxes]), owner)

    def touching(self, box: Floats) -> "Blocks":
        near = ((self.boxes[..., 0] <= box[:, 1]) & (self.boxes[..., 1] >= box[:, 0])).all(axis=1)
        return Blocks(self.records, self.boxes[near], self.owner[near])

    def flags(self, name: str, default: bool) -> Bools:
        """A logical value for each box."""
        owners, each = np.unique(self.owner, return_inverse=True)
        return np.array([self.records[own].flag(name, default) for own in owners], bool)[each]


def _is_open_hole(record: Record) -> bool:
    """FDS places the fuel before a device or a control opens a hole or takes an obstacle away."""
    return not (record.text("DEVC_ID") or record.text("CTRL_ID"))


def _in_cells(mesh: Mesh, boxes: Floats) -> Floats:
    """The boxes, cut to the mesh, with their sides counted in its cells."""
    sides = [
        np.interp(boxes[:, axis], faces, np.arange(len(faces)))
        for axis, faces in enumerate(mesh.faces)
    ]
    return np.stack(sides, axis=1)


def _nearest_faces(mesh: Mesh, boxes: Floats) -> Ints:
    """The faces that the boxes' sides snap to.

    A side in the very middle of a cell goes by rounding error, so an even mesh has FDS's arithmetic.
    """
    low, high = mesh.box[:, :1], mesh.box[:, 1:]
    even = (boxes.clip(low, high) - low) * (1 / ((high - low) / mesh.counts[:, None]))
    true = _in_cells(mesh, boxes)
    whole, part = np.divmod(np.where(np.abs(even - true) < 1e-9, even, true), 1)
    return (whole + (part >= 0.5)).astype(np.intp)


def _snapped(mesh: Mesh, blocks: Blocks, thicken_all: bool) -> Ints:
    """The first cell of each obstacle along each axis, and one past its last, as (n, 3, 2)."""
    cells, sides = _nearest_faces(mesh, blocks.boxes), _in_cells(mesh, blocks.boxes)
    middle = blocks.boxes.mean(axis=2)
    is_inside = (middle >= mesh.box[:, 0]) & (middle <= mesh.box[:, 1])
    thickened = blocks.flags("THICKEN", thicken_all)[:, None] & is_inside
    is_flat = cells[..., 0] == cells[..., 1]
    at_middle = (sides.mean(axis=2) + 1e-12).astype(np.intp)
    cells[thickened & is_flat] = at_middle[thickened & is_flat][:, None] + [0, 1]
    cells[~thickened & (np.diff(sides)[..., 0] < _THIN)] = 0
    return cells.clip(0, mesh.counts[:, None])


def _in_shape(record: Record, points: Floats) -> Bools:
    """Whether each point is in the SHAPE that an OBST cuts out of its copies."""
    shape, offset = record.text("SHAPE"), points - record.numbers("XYZ", [0] * 3)
    if shape == "SPHERE":
        return np.linalg.norm(offset, axis=1) <= record.number("RADIUS")
    if shape == "BOX":
        turn = math.radians(record.number("THETA", 0))
        cos, sin = math.cos(turn), math.sin(turn)
        local = offset @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        edges = np.array([record.number(name) for name in ("LENGTH", "WIDTH", "HEIGHT")])
        return (np.abs(local) - edges / 2).max(axis=1) <= 0
    axis = record.numbers("ORIENTATION", [0, 0, 1])
    axis = axis / np.linalg.norm(axis) if axis.any() else np.array([0.0, 0, 1])
    along, height = offset @ axis, max(record.number("HEIGHT"), 1e-12)
    radius = record.number("RADIUS") * (1 - along / height * (shape == "CONE"))
    across = np.linalg.norm(offset - np.outer(along, axis), axis=1)
    return (along >= 0) & (along <= height) & (across <= radius)


def _kept_by_shapes(mesh: Mesh, blocks: Blocks, cells: Ints) -> Bools:
    kept = np.ones(len(cells), dtype=bool)
    for owner in np.unique(blocks.owner):
        record = blocks.records[owner]
        if record.text("SHAPE") in ("SPHERE", "BOX", "CYLINDER", "CONE"):
            own = blocks.owner == owner
            middles = [
                faces[cells[own, axis]].mean(axis=1) for axis, faces in enumerate(mesh.faces)
            ]
            kept[own] = _in_shape(record, np.column_stack(middles))
    return kept


@dataclass(frozen=True, eq=False)
class Obstacles:
    solids: Blocks
    holes: Blocks
    thicken_all: bool

    @classmethod
    def of(cls, deck: Deck) -> "Obstacles":
        thicken_all = any(misc.flag("THICKEN_OBSTRUCTIONS") for misc in deck["MISC"])
        return cls(Blocks.of(deck, "OBST"), Blocks.of(deck, "HOLE"), thicken_all)

    @property
    def notes(self) -> list[str]:
        return [
            f"{record.place} is a tilted BOX, which is taken as upright; check the dry_* devices"
            for record in self.solids.records
            if record.text("SHAPE") == "BOX" and record.numbers("ORIENTATION", [0, 0, 1])[:2].any()
        ]

    def solid_cells(self, mesh: Mesh, window: Ints) -> Bools:
        """Whether each cell is solid, in a (3, 2) window of the mesh's cells."""
        box = np.array([faces[ends] for faces, ends in zip(mesh.faces, window, strict=True)])
        solid = np.zeros(np.diff(window)[:, 0], dtype=bool)

        def fill(cells: Ints, value: bool) -> None:
            for x, y, z in (cells - window[:, :1]).clip(0).tolist():
                solid[slice(*x), slice(*y), slice(*z)] = value

        blocks = self.solids.touching(box)
        cells = _snapped(mesh, blocks, self.thicken_all)
        kept, permits = _kept_by_shapes(mesh, blocks, cells), blocks.flags("PERMIT_HOLE", True)
        fill(cells[kept & permits], True)
        fill(_nearest_faces(mesh, self.holes.touching(box).boxes), False)
        fill(cells[kept & ~permits], True)
        return solid
