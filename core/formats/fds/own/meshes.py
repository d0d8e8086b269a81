"""The meshes of a user's own FDS case, and the voxel that suits them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....base.arrays import Floats, Ints
from ....base.errors import ShrubError
from .deck import Deck
from .records import Record
from .repeats import copies
from .stretching import lines_for, stretched

MAX_OWN_MESHES = 100_000
MAX_MESH_EDGE = 1_000_000  # cells along one edge of a mesh
MICRON = 1e-6  # m; FDS gives no fuel to a cell that a voxel enters by less
_FAIR_SHARE = 0.1  # of the fuel; a finer mesh that holds less does not set the voxel. Chosen

Triple = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Mesh:
    number: int  # from 1, as FDS counts
    box: Floats  # (3, 2)
    counts: Ints
    record: Record
    deck: Deck

    @cached_property
    def faces(self) -> list[Floats]:
        """Along each axis, the places of its cells' faces."""
        faces = []
        for letter, (low, high), count in zip("XYZ", self.box, self.counts, strict=True):
            name = self.record.text(f"TRN{letter}_ID")
            lines = lines_for(self.deck[f"TRN{letter}"], self.number, name)
            faces.append(stretched(lines, np.linspace(low, high, count + 1)))
        return faces

    def cells_over(self, axis: int, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """The first cell that each stretch from `low` to `high` enters, and one past the last."""
        faces, count = self.faces[axis], self.counts[axis]
        first = np.searchsorted(faces, low + MICRON, "right") - 1
        return first.clip(0, count), np.searchsorted(faces, high - MICRON).clip(0, count)

    def grid_in(self, box: Floats) -> tuple[Triple, Triple]:
        """The edges and a corner of voxels that fit its cells in a (3, 2) box."""
        grids = []
        for axis, faces in enumerate(self.faces):
            first, end = self.cells_over(axis, box[axis, 0], box[axis, 1])
            first = min(int(first), len(faces) - 2)
            grids.append(_even_grid(faces, first, max(int(end), first + 1)))
        edges, corner = zip(*grids, strict=True)
        return edges, corner


def _even_grid(faces: Floats, first: int, end: int) -> tuple[float, float]:
    """The spacing and one face of an even grid that suits the cells from `first` up to `end`."""
    if np.allclose(np.diff(faces), faces[1] - faces[0], rtol=1e-6, atol=0):
        return float(faces[-1] - faces[0]) / (len(faces) - 1), float(faces[0])
    faces = faces[first : end + 1]
    widths = np.diff(faces)
    finest = np.flatnonzero(np.isclose(widths, widths.min(), rtol=1e-6, atol=0))
    if len(finest) >= max(2, len(widths) / 4):  # an even part, whose cells the voxels can be
        return float(widths[finest].mean()), float(faces[finest[0]])
    length = float(faces[-1] - faces[0])
    return length / round(length / np.quantile(widths, 0.25)), float(faces[0])


def meshes_of(deck: Deck) -> list[Mesh]:
    meshes = []
    records = deck["MESH"]
    for record, boxes in zip(records, copies(records, deck.by_id("MULT"), (0, 1) * 3), strict=True):
        counts = record.integers("IJK", [10] * 3)
        if counts.min() < 1 or not (np.diff(boxes) > 0).all():
            raise record.error("has no cells or no volume; correct its IJK or XB")
        if counts.max() > MAX_MESH_EDGE:
            raise record.error(f"is over the limit of {MAX_MESH_EDGE:,} cells along an edge")
        if len(meshes) + len(boxes) > MAX_OWN_MESHES:
            raise record.error(f"passes the limit of {MAX_OWN_MESHES:,} meshes")
        if record.flag("CYLINDRICAL"):
            raise record.error("is CYLINDRICAL, and would spin the plants round; use a plain mesh")
        for box in boxes:
            meshes.append(Mesh(len(meshes) + 1, box, counts, record, deck))
    if not meshes:
        why = "".join(f"{note}; " for note in deck.notes)
        raise ShrubError(f"{deck.path}: no line begins with &MESH; {why}give an FDS input file")
    return meshes


def shared_volumes(box: Floats, boxes: Floats) -> Floats:
    """The volume that a (3, 2) box shares with each of (n, 3, 2) boxes."""
    edges = np.minimum(box[:, 1], boxes[..., 1]) - np.maximum(box[:, 0], boxes[..., 0])
    return edges.clip(0).prod(axis=-1)


def grid_for(meshes: list[Mesh], crowns: Floats) -> tuple[Triple, Triple]:
    """The edges and a corner of the voxels for fuel that is in these (n, 3, 2) boxes.

    They are the cells of the finest meshes that, with all finer ones, hold a fair share of it.
    FDS shares a voxel among the cells of any other mesh.
    """
    boxes = np.array([mesh.box for mesh in meshes])
    whole = np.column_stack([crowns[..., 0].min(axis=0), crowns[..., 1].max(axis=0)])
    near = [meshes[number] for number in np.flatnonzero(shared_volumes(whole, boxes))]
    if not near:
        return meshes[0].grid_in(meshes[0].box)
    held = np.array([shared_volumes(mesh.box, crowns).sum() for mesh in near])
    grids = [mesh.grid_in(whole) for mesh in near]
    volumes = np.log([np.prod(edges) for edges, _ in grids]).round(6)
    order = np.lexsort((-held, volumes))
    enough = order[np.argmax(np.cumsum(held[order]) >= _FAIR_SHARE * held.sum())]
    return grids[order[np.argmax(volumes[order] == volumes[enough])]]
