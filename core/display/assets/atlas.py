"""Painting cards, and packing them into one picture of colour and alpha and one of normals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Floats, Ints
from .packing import (
    least_triangle,
    on_its_side,
    plan_area,
    reaches,
    rectangle,
    shelved,
    texels_within,
)
from .parts import ALPHA_CUTOFF, Part, Surface, Texture, mean_colour, to_srgb
from .planes import Plane

_MARGIN = 2  # texels around a card's points, into which they may be widened
_USUAL_FILL = 0.8  # of an atlas, by its cards
_GROWTH = 1.04  # of the texel, each time that the cards do not fit
_FINER = 2  # points are first drawn on a grid with so many cells to a texel's side
_RELIEF = 0.75  # share of a leaf's tilt that the normal map keeps
_MOST_WIDER = 2.2
# The share of a twig's width that its card makes up, by the number of layers. Fitted to silhouettes.
_WIDTH = {1: 0.9, 2: 0.38}


@dataclass(frozen=True, eq=False)
class _Tile:
    """The picture of one card. Colour and normal are multiplied by the cover."""

    cover: Floats  # (height, width, 1)
    colour: Floats
    normal: Floats
    is_solid: Bools


@dataclass(frozen=True, eq=False)
class _Place:
    """Where a card is in the atlas."""

    outline: Floats  # in metres on its plane
    turn: Floats  # 2x2, from those to texels
    low: Floats  # what is then taken off, to count from the corner of its tile

    def texels(self, points: Floats) -> Floats:
        return points @ self.turn - self.low


def painted(planes: Sequence[Plane], side: int, surface: Surface, is_whole: bool) -> list[Part]:
    """A card for each plane, with the `surface` given textures `side` texels square.

    A card is one triangle. But if each `is_whole`, a picture of a whole plant, it is a rectangle.
    """
    places, corners = _placed(planes, side, rectangle if is_whole else least_triangle)
    cover, is_solid = np.zeros((side, side, 1), np.float32), np.zeros((side, side), bool)
    colour, normal = np.zeros((2, side, side, 3), np.float32)
    for plane, place, (x, y) in zip(planes, places, corners, strict=True):
        within = texels_within(place.texels(place.outline))
        tile = _tile(plane, place, within.shape, is_whole)
        box = np.s_[y : y + within.shape[0], x : x + within.shape[1]]
        cover[box] += tile.cover
        colour[box] += tile.colour
        normal[box] += tile.normal
        is_solid[box] |= tile.is_solid & within

    colour = _bled(colour, cover)
    normal = _RELIEF * normal / cover.clip(1e-6) * [1, 1, 0] + [0, 0, 1]
    pixels = np.dstack([to_srgb(colour), 255 * is_solid.astype(np.uint8)])
    surface = Surface(
        surface.name,
        mean_colour(colour[is_solid] if is_solid.any() else colour[0]),
        Texture(surface.name, pixels),
        Texture.of_normals(f"{surface.name} Normals", normal),
        surface.roughness,
        is_foliage=True,
    )
    cards = []
    for plane, place, corner in zip(planes, places, corners, strict=True):
        count = len(place.outline)
        vertices = plane.centre + place.outline @ plane.frame[:, :2].T
        triangles = np.array([[0, 1, 2], [0, 2, 3]])[: count - 2]
        uv = (corner + place.texels(place.outline)) / side
        cards.append(Part(surface, vertices, triangles, uv, np.ones((count, 3)), 0 * uv))
    return cards


def _placed(
    planes: Sequence[Plane], side: int, around: Callable[[Floats], Floats]
) -> tuple[list[_Place], Ints]:
    """The cards' places with the smallest texel at which they fit, and the corners of their tiles."""
    reach = [reaches(plane.points.position[:, :2]) for plane in planes]
    texel = 0.0
    for _ in range(3):  # the margins depend on the texel
        area = sum(plan_area(around(own + _MARGIN * texel + 1e-6)) for own in reach)
        texel = np.sqrt(area / _USUAL_FILL) / side
    while True:
        outlines = [around(own + _MARGIN * texel) for own in reach]
        heights = [np.ptp(own @ on_its_side(own, False), axis=0)[1] for own in outlines]
        rank = np.argsort(np.argsort(-np.array(heights), kind="stable"))
        places = []
        for outline, number in zip(outlines, rank, strict=True):
            turn = on_its_side(outline, is_flipped=number % 2) / texel  # so that they interlock
            places.append(_Place(outline, turn, (outline @ turn).min(axis=0) - 1))
        tallest_first = (places[number] for number in np.argsort(rank))
        corners = shelved([place.texels(place.outline) for place in tallest_first], side)
        if corners is not None:
            return places, corners[rank]
        texel *= _GROWTH


def _tile(plane: Plane, place: _Place, shape: tuple[int, ...], is_whole: bool) -> _Tile:
    points, (height, width) = plane.points, shape
    x, y = (place.texels(points.position[:, :2]) * _FINER).astype(np.intp).T
    cell = y * (_FINER * width) + x
    depth = np.full(_FINER**2 * height * width, -np.inf, np.float32)
    np.maximum.at(depth, cell, points.position[:, 2])
    front = np.flatnonzero(points.position[:, 2] == depth[cell])
    front = front[np.unique(cell[front], return_index=True)[1]]
    where = y[front] // _FINER * width + x[front] // _FINER

    def summed(values: Floats) -> Floats:
        sums = [np.bincount(where, column, height * width) for column in values.T]
        return np.stack(sums, axis=1).reshape(height, width, -1) / _FINER**2

    drawn = summed(np.ones((len(front), 1)))
    # Where a point stands for more than its cell, the layers of surface tell the cover better.
    texels = np.abs(points.normal[:, 2]) * points.area * np.linalg.det(place.turn)
    layers = np.bincount(y // _FINER * width + x // _FINER, texels / 2, height * width)
    cover = np.maximum(
        drawn[..., 0], 1 - np.exp(-_blurred(layers.astype(float).reshape(height, width)))
    )
    normal = points.normal[front] * np.sign(points.normal[front, 2:])
    normal[:, :2] = normal[:, :2] @ place.turn / np.linalg.norm(place.turn[0])
    # A flat card hides less from the side than the round twigs on it did, so they are painted wider.
    facing = max(float(np.abs(points.normal[:, 2]).mean()), 1 / _MOST_WIDER)
    wider = 1 if is_whole else _WIDTH[plane.layers] / facing
    return _Tile(drawn, summed(points.colour[front]), summed(normal), _solid(cover, wider))


def _solid(cover: Floats, wider: float) -> Bools:
    """The texels to make opaque, so that they hide as much as `wider` layers of the cover would."""
    near = _blurred(cover)
    around = _blurred(_blurred(near))
    wanted = float((1 - (1 - around) ** wider).sum())
    rank = np.argsort(np.argsort(-(cover + near + 0.1 * around).ravel(), kind="stable"))
    is_solid = rank.reshape(cover.shape) < wanted
    # The cut-off is below a half, and so draws every edge a little further out.
    edges = sum(np.count_nonzero(np.diff(is_solid, axis=axis)) for axis in (0, 1))
    return rank.reshape(cover.shape) < max(wanted - (0.5 - ALPHA_CUTOFF) * edges, wanted / 2)


def _blurred(values: Floats) -> Floats:
    """Each value averaged with its eight neighbours."""
    for axis in (0, 1):
        values = (np.roll(values, 1, axis) + values + np.roll(values, -1, axis)) / 3
    return values


def _bled(colour: Floats, cover: Floats) -> Floats:
    """A colour for every texel, since black behind the alpha would darken the smaller mipmaps.

    `colour` is multiplied by the cover. Bare texels take the colour of a picture half the size.
    """
    own = colour / cover.clip(1e-9)
    if len(colour) == 1:
        return own

    def halved(values: Floats) -> Floats:
        return values[::2, ::2] + values[1::2, ::2] + values[::2, 1::2] + values[1::2, 1::2]

    coarser = _bled(halved(colour), halved(cover)).repeat(2, axis=0).repeat(2, axis=1)
    return np.where(cover > 0, own, coarser)
