"""Painting an atlas from the points that lie on its cards.

All cards are painted at once. Most of an atlas is clear, so the work is done on lists of texels.
"""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints, offsets
from ..colours import Colour
from ..png import Pixels
from .parts import ALPHA_CUTOFF, mean_colour, normal_pixels, to_srgb

_FINER = 2  # points are first drawn on a grid with so many cells to a texel's side
_RELIEF = 0.75  # share of a leaf's tilt that the normal map keeps
_SCORE_STEPS = 30_000  # to a cover of 1; in 16 bits numpy sorts in linear time


class Flattened(NamedTuple):
    """Points in the atlas. The vectors are (3, n), with z out of the picture."""

    position: Floats  # in texels
    normal: Floats
    colour: Floats
    area: Floats  # in square texels, that each stands for


def pictures(
    points: Flattened, owner: Ints, wider: Floats, side: int
) -> tuple[Pixels, Pixels, Colour]:
    """The pixels of colour and alpha, those of the normal map, and the mean colour of what is opaque.

    `owner` is the card of each texel, or -1. `wider` is how much each card's cover is widened.
    """
    x, y = (points.position[:2] * _FINER).astype(np.int32)
    texel = (y // _FINER * side + x // _FINER).astype(np.intp)
    front = _in_front((y * (_FINER * side) + x).astype(np.intp), points.position[2], side)
    cells = np.bincount(texel[front], minlength=side**2)
    drawn = np.flatnonzero(cells)
    number = np.zeros(side**2, np.intp)
    number[drawn] = np.arange(len(drawn))
    group = number[texel[front]]

    def averaged(values: Floats) -> Floats:
        """(3, drawn): the mean of the front points' values in each texel that has any."""
        return np.array([np.bincount(group, row) for row in values]) / cells[drawn]

    # Where a point stands for more than its cell, the layers of surface tell the cover better.
    layers = np.bincount(texel, np.abs(points.normal[2]) * points.area / 2, side**2)
    hidden = 1 - np.exp(-_blurred(layers.astype(np.float32).reshape(side, side)))
    cover = np.maximum(cells.astype(np.float32).reshape(side, side) / _FINER**2, hidden)
    is_solid = _solid(cover, owner, wider)

    colour = averaged(points.colour.take(front, axis=1))
    colours = _bled(drawn, colour, cells[drawn], side)
    colours[..., 3] = 255 * is_solid.view(np.uint8)
    shown = is_solid.ravel()[drawn]

    normal = points.normal.take(front, axis=1)
    normal = _RELIEF * averaged(normal * np.sign(normal[2]))
    normal[2] = 1
    normals = np.tile(normal_pixels(np.array([0.0, 0, 1])), (side**2, 1))
    normals[drawn] = normal_pixels(normal).T
    mean = mean_colour((colour[:, shown] if shown.any() else colour).T)
    return colours, normals.reshape(side, side, 3), mean


def _in_front(cell: Ints, depth: Floats, side: int) -> Ints:
    """The number of the foremost point in each cell of the finer grid that has any."""
    foremost = np.full((_FINER * side) ** 2, -np.inf, np.float32)
    np.maximum.at(foremost, cell, depth)
    front = np.flatnonzero(depth == foremost[cell])
    # Of points that are equally far forward, the last to write its number is kept.
    winner = foremost.view(np.int32)
    winner[cell[front]] = front
    return front[winner[cell[front]] == front]


def _solid(cover: Floats, owner: Ints, wider: Floats) -> Bools:
    """The texels to make opaque, so that each card hides as much as `wider` layers of its cover would."""
    near = _blurred(cover)
    around = _blurred(_blurred(near))
    texel = np.flatnonzero((around.ravel() > 0) & (owner >= 0))
    score = (_SCORE_STEPS * (cover + near + 0.1 * around).ravel()[texel]).astype(np.uint16)
    texel = texel[np.lexsort((~score, owner[texel]))]  # card by card, and the best covered first
    card = owner[texel].astype(np.intp)
    rank = np.arange(len(texel)) - offsets(np.bincount(card, minlength=len(wider)))[card]
    clear = (1 - around.ravel()[texel]).clip(0) ** wider.astype(np.float32)[card]
    wanted = np.bincount(card, 1 - clear, len(wider)).astype(float)

    def best(counts: Floats) -> Bools:
        chosen = np.zeros(cover.size, bool)
        chosen[texel[rank < counts[card]]] = True
        return chosen

    # The cut-off is below a half, and so draws every edge a little further out.
    is_solid = best(wanted)
    solid = np.flatnonzero(is_solid)
    steps = (-1, 1, -len(cover), len(cover))
    open_sides = np.sum([~is_solid.take(solid + step, mode="wrap") for step in steps], axis=0)
    edges = np.bincount(owner[solid], open_sides, len(wider))
    return best(np.maximum(wanted - (0.5 - ALPHA_CUTOFF) * edges, wanted / 2)).reshape(cover.shape)


def _blurred(values: Floats) -> Floats:
    """Each value averaged with its eight neighbours."""
    upright = values.copy()
    upright[1:] += values[:-1]
    upright[:-1] += values[1:]
    square = upright.copy()
    square[:, 1:] += upright[:, :-1]
    square[:, :-1] += upright[:, 1:]
    square /= 9
    return square


def _bled(texel: Ints, colour: Floats, weight: Floats | Ints, side: int) -> Pixels:
    """(side, side, 4) pixels with the (3, n) `colour` at each `texel`, and no alpha yet.

    Black behind the alpha would darken the smaller mipmaps. So bare texels take the colour of a
    picture half the size.
    """
    if side == 1:
        words = np.zeros((1, 1), np.uint32)  # each is the four bytes of a pixel
    else:
        row, column = np.divmod(texel, side)
        coarser = row // 2 * (side // 2) + column // 2
        weights = np.bincount(coarser, weight)
        used = np.flatnonzero(weights)
        sums = np.array([np.bincount(coarser, own * weight)[used] for own in colour])
        half = _bled(used, sums / weights[used], weights[used], side // 2)
        words = half.view(np.uint32)[..., 0].repeat(2, axis=1).repeat(2, axis=0)
    pixels = words[..., None].view(np.uint8)
    pixels.reshape(-1, 4)[texel, :3] = to_srgb(colour.astype(np.float32)).T
    return pixels
