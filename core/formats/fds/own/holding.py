"""How much of each voxel FDS fills. It gives each cell of air the part of the voxel that is in it."""

import math
from dataclasses import dataclass

import numpy as np

from ....base.arrays import Floats, Ints
from ....base.errors import ShrubError
from ....fuel.voxels import MAX_CELLS, Voxels
from .cut_cells import batches, pairs, solid_shares
from .meshes import Mesh, shared_volumes
from .obstacles import Obstacles

_ROUNDING = 1e-4  # of a voxel; a share so near to all of it is all of it
_LEAST_AIR = 0.01  # of a voxel; one with less is left out whole


@dataclass(frozen=True, eq=False)
class Holding:
    """Shares of each row of the voxels."""

    meshed: Floats  # in any mesh
    air: Floats  # in a mesh and in no solid
    again: Floats  # held once more, by a mesh that overlaps another
    particles: dict[int, int]  # by the number of the mesh


def _air_in(mesh: Mesh, window: Ints, obstacles: Obstacles, bodies: list[Floats]) -> Floats:
    """The share of air in each cell of a (3, 2) window of the mesh's cells."""
    if (cells := math.prod(np.diff(window)[:, 0].tolist())) > MAX_CELLS:
        raise ShrubError(
            f"the fuel spans {cells:,} cells of mesh {mesh.number}, over the limit of "
            f"{MAX_CELLS:,}; export fewer plants at a time"
        )
    air = (~obstacles.solid_cells(mesh, window)).astype(np.float32)
    if bodies:
        faces = [own[low : high + 1] for own, (low, high) in zip(mesh.faces, window, strict=True)]
        air *= 1 - solid_shares(bodies, faces).round(9)
    return air.astype(float) if bodies else air


def _in_mesh(
    mesh: Mesh, boxes: Floats, obstacles: Obstacles, bodies: list[Floats]
) -> tuple[Floats, int]:
    """The m3 of the mesh's air in each of these (n, 3, 2) boxes, and the particles that they make."""
    spans = [mesh.cells_over(axis, boxes[:, axis, 0], boxes[:, axis, 1]) for axis in range(3)]
    first, end = np.transpose(spans, (1, 2, 0))
    window = np.column_stack([first.min(axis=0), end.max(axis=0)])
    volumes, particles = np.zeros(len(boxes)), 0
    if not np.diff(window).all():
        return volumes, particles
    air = _air_in(mesh, window, obstacles, bodies)
    for batch in batches(first, end):
        owner, cell = pairs(first[batch], end[batch])
        shared = air[tuple((cell - window[:, 0]).T)].astype(float)
        particles += int(np.count_nonzero(shared))
        for axis, faces in enumerate(mesh.faces):
            low, high = boxes[batch[owner], axis].T
            shared *= np.minimum(high, faces[cell[:, axis] + 1]) - np.maximum(
                low, faces[cell[:, axis]]
            )
        volumes[batch] = np.bincount(owner, shared, len(batch))
    return volumes, particles


def _tidied(shares: Floats) -> Floats:
    return np.where(shares > 1 - _ROUNDING, 1.0, shares * (shares >= _LEAST_AIR))


def holding_of(
    voxels: Voxels, meshes: list[Mesh], obstacles: Obstacles, bodies: list[Floats]
) -> Holding:
    boxes = voxels.centres[:, :, None] + voxels.cell[:, None] * [-0.5, 0.5]
    whole = voxels.origin[:, None] + np.transpose(voxels.span) * voxels.cell[:, None]
    by_x = np.argsort(voxels.index[:, 0], kind="stable")
    west, east = boxes[by_x, 0].T.copy()
    meshed, air, particles = np.zeros(len(voxels)), np.zeros(len(voxels)), {}
    for mesh in meshes:
        if not shared_volumes(whole, mesh.box):
            continue
        rows = by_x[np.searchsorted(east, mesh.box[0, 0]) : np.searchsorted(west, mesh.box[0, 1])]
        inside = shared_volumes(mesh.box, boxes[rows])
        meshed[rows] += inside / voxels.cell_volume
        if len(rows := rows[inside > 0]):
            volumes, particles[mesh.number] = _in_mesh(mesh, boxes[rows], obstacles, bodies)
            air[rows] += volumes / voxels.cell_volume
    # Where meshes overlap, a voxel has the mean of their shares of air.
    once = _tidied(air / np.maximum(meshed, 1))
    again = np.where((meshed > 1 + _ROUNDING) & (once > 0), air - once, 0)
    return Holding(np.maximum(_tidied(meshed), once), once, again, particles)
