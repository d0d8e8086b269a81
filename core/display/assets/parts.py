"""What an asset is made of: meshes with UVs, and plain materials that any program can draw."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import UP, Floats, Ints, lengths, offsets, unit
from ..colours import Colour
from ..png import png_bytes

# Less than a half, so that thin twigs outlast the smaller mipmaps that engines draw from afar.
ALPHA_CUTOFF = 0.35
_SMALL_SIDE = 512  # texels, up to which a picture's time to pack matters more than its size
WHITE: Colour = (1.0, 1.0, 1.0)


def to_srgb(linear: Floats) -> NDArray[np.uint8]:
    """Linear light as the bytes of an sRGB picture."""
    linear = np.clip(linear, 0, 1)
    encoded = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.rint(255 * encoded).astype(np.uint8)


def to_linear(pixels: NDArray[np.uint8]) -> Floats:
    """The bytes of an sRGB picture as linear light."""
    encoded = np.arange(256, dtype=np.float32) / 255
    table = np.where(encoded < 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    return table[pixels]


def normal_pixels(normals: Floats) -> NDArray[np.uint8]:
    """The bytes of a normal map. The first axis has the parts along u, v and the face's own normal."""
    return np.rint(127.5 + 127.5 * normals / np.sqrt((normals**2).sum(axis=0))).astype(np.uint8)


def mean_colour(colours: Floats) -> Colour:
    """The mean of (n, 3) colours."""
    red, green, blue = colours.mean(axis=0, dtype=float).tolist()
    return red, green, blue


@dataclass(frozen=True, eq=False)
class Texture:
    """A picture whose first row is at v = 0. A fourth channel is alpha, which cuts it out."""

    title: str
    pixels: NDArray[np.uint8]  # (height, width, 3 or 4)

    @property
    def has_alpha(self) -> bool:
        return self.pixels.shape[2] == 4

    @cached_property
    def digest(self) -> str:
        """A short text that differs between pictures."""
        return hashlib.sha256(self.pixels.tobytes()).hexdigest()[:10]

    @cached_property
    def png(self) -> bytes:
        return png_bytes(self.pixels[::-1], is_quick=len(self.pixels) <= _SMALL_SIDE)

    def at(self, uv: Floats) -> NDArray[np.uint8]:
        """The nearest pixel to each of (n, 2) places. The picture repeats."""
        height, width = self.pixels.shape[:2]
        column, row = np.floor(uv * [width, height]).astype(np.intp).T
        return self.pixels[row % height, column % width]


@dataclass(frozen=True, eq=False)
class Surface:
    """A plain material."""

    name: str
    colour: Colour  # linear; with a texture it is only the mean, for programs that cannot read that
    texture: Texture | None = None
    normal_map: Texture | None = None
    roughness: float = 0.85
    is_foliage: bool = False

    @property
    def is_cut_out(self) -> bool:
        return self.texture is not None and self.texture.has_alpha

    @property
    def textures(self) -> list[Texture]:
        return [own for own in (self.texture, self.normal_map) if own]

    @cached_property
    def key(self) -> str:
        """A text that is the same for surfaces that have the same name and look."""
        figures = [f"{value:.4f}" for value in (*self.colour, self.roughness)]
        return " ".join([self.name, *figures, *(own.digest for own in self.textures)])


@dataclass(frozen=True, eq=False)
class Part:
    """The triangles of one surface. Every other array has a row for each vertex."""

    surface: Surface
    vertices: Floats
    triangles: Ints
    uv: Floats
    tint: Floats  # (n, 3) factors on the surface's colour
    wind: Floats  # (n, 2) from 0 to 1: how far it bends with its limb, and how much it flutters

    @cached_property
    def facing(self) -> Floats:
        """For each triangle, its normal, as long as its area."""
        a, b, c = (self.vertices[corner] for corner in self.triangles.T)
        return np.cross(b - a, c - a) / 2

    @cached_property
    def area(self) -> float:
        return float(lengths(self.facing).sum())

    @cached_property
    def normal_spread(self) -> Floats:
        """(3, 3): the mean over its area of the product of each pair of its normal's components."""
        return unit(1e9 * self.facing).T @ self.facing / max(self.area, 1e-300)

    @cached_property
    def islands(self) -> Ints:
        """For each vertex, the lowest number of any vertex that triangles join it to."""
        island = np.arange(len(self.vertices))
        while True:
            corners = island[self.triangles.T]
            lower = island.copy()
            np.minimum.at(lower, corners.ravel(), np.tile(corners.min(axis=0), 3))
            lower = lower[lower[island]]
            if np.array_equal(lower, island):
                return island
            island = lower

    @cached_property
    def leaf_count(self) -> int:
        """How many separate pieces it has, such as the leaves of a twig."""
        return len(np.unique(self.islands))

    @cached_property
    def normals(self) -> Floats:
        """Smooth unit normals at the vertices."""
        return self._at_vertices(self.facing, otherwise=np.tile(UP, (len(self.vertices), 1)))

    @cached_property
    def tangents(self) -> Floats:
        """(n, 4): the unit vector along which u rises, and the sign of the one along which v does."""
        sides = self.vertices[self.triangles[:, 1:]] - self.vertices[self.triangles[:, :1]]
        steps = self.uv[self.triangles[:, 1:]] - self.uv[self.triangles[:, :1]]
        sign = np.sign(steps[:, 0, 0] * steps[:, 1, 1] - steps[:, 1, 0] * steps[:, 0, 1])
        along_u = sides[:, 0] * steps[:, 1, 1:] - sides[:, 1] * steps[:, 0, 1:]
        any_way = unit(np.cross(self.normals, [0.36, 0.48, 0.8]))
        tangent = self._at_vertices(along_u * sign[:, None], otherwise=any_way)
        signs = np.bincount(self.triangles.ravel(), sign.repeat(3), len(self.vertices))
        return np.column_stack([tangent, np.where(signs < 0, -1, 1)])

    def _at_vertices(self, of_triangles: Floats, otherwise: Floats) -> Floats:
        """The direction of the sum of the vectors of each vertex's triangles."""
        corners, count = self.triangles.ravel(), len(self.vertices)
        sums = [np.bincount(corners, part.repeat(3), count) for part in of_triangles.T]
        directions = unit(1e9 * np.stack(sums, axis=1))
        return np.where(lengths(directions)[:, None] < 0.99, otherwise, directions)

    def copies(self, matrices: Floats, origins: Floats, tints: Floats, bends: Floats) -> "Part":
        """A copy for each 3x3 matrix and origin, with a factor on its tint and a weight of bending."""
        count, size = len(origins), len(self.vertices)
        vertices = self.vertices @ matrices.transpose(0, 2, 1) + origins[:, None]
        triangles = self.triangles + size * np.arange(count)[:, None, None]
        return replace(
            self,
            vertices=vertices.reshape(-1, 3),
            triangles=triangles.reshape(-1, 3),
            uv=np.tile(self.uv, (count, 1)),
            tint=(self.tint * tints[:, None]).reshape(-1, 3),
            wind=np.column_stack([bends.repeat(size), np.tile(self.wind[:, 1], count)]),
        )


def merged(parts: Sequence[Part]) -> tuple[Part, ...]:
    """One part for each surface that has any triangles."""
    groups: dict[str, list[Part]] = {}
    for part in parts:
        if len(part.triangles):
            groups.setdefault(part.surface.key, []).append(part)
    return tuple(_joined(group) for group in groups.values())


def _joined(parts: Sequence[Part]) -> Part:
    firsts = offsets(np.array([len(part.vertices) for part in parts]))
    triangles = [part.triangles + first for part, first in zip(parts, firsts, strict=True)]
    columns = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name in ("vertices", "uv", "tint", "wind")
    }
    return Part(parts[0].surface, triangles=np.concatenate(triangles), **columns)


@dataclass(frozen=True, eq=False)
class Asset:
    """One plant at one level of detail, in metres with z up."""

    name: str
    parts: tuple[Part, ...]

    @property
    def triangle_count(self) -> int:
        return sum(len(part.triangles) for part in self.parts)


@dataclass(frozen=True, eq=False)
class Look:
    """What an artist has put in the place of a plant's own twig and materials."""

    twig: tuple[Part, ...] = ()  # it starts at the origin, and reaches 1 along z
    bark: Surface | None = None
    leaves: Surface | None = None
    blossom: Surface | None = None


OWN_LOOK = Look()
