"""Triangle meshes with a colour at each vertex."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..base.arrays import UP, Floats, Ints, expand, frames, offsets, rows, unit


@dataclass(frozen=True, eq=False)
class Mesh:
    vertices: Floats  # (n, 3)
    triangles: Ints  # (m, 3)
    colours: Floats  # (n, 3), linear

    @property
    def area(self) -> float:
        """Square metres of all its triangles, each counted on one side."""
        a, b, c = self.vertices[self.triangles.T]
        return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)

    def copies(self, matrices: Floats, origins: Floats, tints: Floats | None = None) -> "Mesh":
        """One copy for each (3, 3) matrix and origin, with the colours multiplied by its tint."""
        vertices = self.vertices @ matrices.transpose(0, 2, 1) + origins[:, None]
        tints = np.ones((len(origins), 3)) if tints is None else tints
        triangles = self.triangles + len(self.vertices) * np.arange(len(origins))[:, None, None]
        colours = self.colours * tints[:, None]
        return Mesh(vertices.reshape(-1, 3), triangles.reshape(-1, 3), colours.reshape(-1, 3))


_SIDES = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
)
CUBE = Mesh(
    np.array(list(product((-0.5, 0.5), repeat=3))),
    _SIDES[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3),
    np.ones((8, 3)),
)


def join(meshes: Sequence[Mesh]) -> Mesh:
    starts = offsets(np.array([len(mesh.vertices) for mesh in meshes])).tolist()
    return Mesh(
        np.concatenate([mesh.vertices for mesh in meshes]),
        np.concatenate([mesh.triangles + at for mesh, at in zip(meshes, starts, strict=True)]),
        np.concatenate([mesh.colours for mesh in meshes]),
    )


def sheet(lines: int, across: int) -> Ints:
    """The triangles of a grid of vertices that are numbered line by line."""
    corner = (across * np.arange(lines - 1)[:, None] + np.arange(across - 1)).reshape(-1, 1)
    return (corner + np.array([0, 1, across + 1, 0, across + 1, across])).reshape(-1, 3)


def tubes(points: Floats, sizes: Ints, radii: Floats, colours: Floats, sides: int) -> Mesh:
    """Open tubes along polylines of `sizes` points. Vertex `sides * i + j` is side j of point i.

    `radii` is (n, 1) or (n, sides), and `colours` is (n, 1, 3) or (n, sides, 3).
    """
    line, place = expand(sizes)
    index, last = np.arange(len(points)), place == sizes[line] - 1
    tangent = unit(rows(points, index + ~last) - rows(points, index - (place > 0)))
    first = offsets(sizes)
    chord = unit(points[first + sizes - 1] - points[first])
    side = rows(frames(chord, np.zeros(len(sizes)))[:, :, 0], line)
    side = unit(side - tangent * np.einsum("ij,ij->i", side, tangent)[:, None])
    angle = 2 * np.pi * np.arange(sides)[:, None] / sides
    ring = np.cos(angle) * side[:, None] + np.sin(angle) * np.cross(tangent, side)[:, None]
    vertices = points[:, None] + radii[:, :, None] * ring

    here = sides * index[~last, None] + np.arange(sides)
    beside = np.roll(here, -1, axis=1)
    corners = [here, beside, beside + sides, here, beside + sides, here + sides]
    return Mesh(
        vertices.reshape(-1, 3),
        np.stack(corners, axis=2).reshape(-1, 3),
        np.broadcast_to(colours, vertices.shape).reshape(-1, 3),
    )


def spindle(sides: int, profile: Sequence[tuple[float, float, float]]) -> Mesh:
    """A closed solid about z from (height, radius, brightness) rows, whose ends are points."""
    height, radius, shade = np.array(profile).T
    axis = height[:, None] * UP
    grey = np.repeat(shade[:, None, None], 3, axis=2)
    solid = tubes(axis, np.array([len(axis)]), radius[:, None], grey, sides)
    merged = np.clip(np.arange(len(solid.vertices)), sides - 1, len(solid.vertices) - sides)
    triangles = merged[solid.triangles] - (sides - 1)
    whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    used = slice(sides - 1, len(solid.vertices) - sides + 1)
    return Mesh(solid.vertices[used], triangles[whole], solid.colours[used])


def spokes(part: Mesh, start: Floats, reach: Floats, width: Floats, roll: Floats) -> Mesh:
    """Copies of `part`, which is 1 long along z and 1 wide, laid along the vectors `reach`."""
    size = np.stack([width, width, np.linalg.norm(reach, axis=1)], axis=1)
    return part.copies(frames(unit(reach), roll) * size[:, None], start)
