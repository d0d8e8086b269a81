"""Fitting a few flat cards to a tuft, so that each of its pieces lies close to one of them.

This is a billboard cloud (Décoret et al. 2003), found as k-means finds its centres: pieces go to
their nearest card, and each card is fitted to its pieces, in turn.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.keyed_random import KeyedRandom
from .groups import Spreads, compact_groups
from .samples import Samples

Layer = tuple[Ints, Spreads]  # the card of each piece, and the spread of each card's pieces
_ROUNDS = 12
_TRIES = 4  # from first guesses that are drawn by lot
_FLAT = 0.35  # thickness over width, below which a piece is a leaf that one card can hold
_SLENDER = 0.06  # width over length, below which it is a bare twig
_MOST_TO_CROSS = 6.5  # pieces to a card
_SQUARENESS = 15.0  # the cost of two parallel cards, in squares of a piece's width
# The cost of a piece's distance along a card, against its distance off it. It keeps cards small.
_COMPACTNESS = 0.03
_FITTED_POINTS = 30_000


@dataclass(frozen=True, eq=False)
class Plane:
    """A card before it is painted."""

    centre: Floats
    frame: Floats  # its columns run across the card, along it, and out of it
    points: Samples  # in that frame, about the centre
    layers: int  # how many cards each of its pieces is on


def plane_of(points: Samples, centre: Floats, frame: Floats, layers: int) -> Plane:
    """A card with this centre and frame, onto which the points are flattened."""
    turn = frame.astype(np.float32)
    position = (points.position - centre.astype(np.float32)) @ turn
    return Plane(
        centre, frame, replace(points, position=position, normal=points.normal @ turn), layers
    )


def fitted_planes(points: Samples, most: int) -> list[Plane]:
    """At most `most` cards, among which the points are shared.

    A flat card vanishes edge on. So for round twigs the cards come in two layers, and each
    piece is on a card of both, which cross there as squarely as they can.
    """
    present = np.bincount(points.piece) > 0
    piece = (np.cumsum(present) - 1)[points.piece]
    count = int(present.sum())
    first = np.zeros(count, np.intp)
    first[piece] = np.arange(len(piece))  # a point of each piece, so that none is left without
    few = np.append(first, np.arange(0, len(piece), 1 + len(piece) // _FITTED_POINTS))
    pieces = Spreads.of_points(points.position[few]).pooled(piece[few], count)

    is_crossed = _is_worth_crossing(pieces, most)
    layers = _crossed_layers(pieces, most) if is_crossed else [_layer(pieces, most)]
    planes = []
    for card, cards in layers:
        frames = cards.axes()[1][:, :, [1, 2, 0]]
        order = np.argsort(card[piece].astype(np.int16), kind="stable")
        shares = np.split(order, np.cumsum(np.bincount(card[piece]))[:-1])
        planes += [
            plane_of(points.subset(own), centre, frame, len(layers))
            for own, centre, frame in zip(shares, cards.mean, frames, strict=True)
        ]
    return planes


def _is_worth_crossing(pieces: Spreads, cards: int) -> bool:
    """Whether a second layer repays its overdraw: the pieces are leafy twigs, and few to a card."""
    thickness, width, length = pieces.axes()[0].T
    is_bushy = (thickness > _FLAT * width) & (width > _SLENDER * length)
    are_few = len(pieces.weight) <= _MOST_TO_CROSS * cards
    return bool(cards > 1 and are_few and np.average(is_bushy, weights=pieces.weight) > 0.4)


def _layer(pieces: Spreads, most: int) -> Layer:
    """The best of several tries at sharing the pieces among at most `most` cards."""
    starts = [_by_place(pieces, most), _by_bearing(pieces, most)]
    starts += [_by_chance(pieces, most, n) for n in range(_TRIES)]
    card = min((_settled(pieces, start) for start in starts), key=lambda found: found[1])[0]
    return card, pieces.pooled(card, int(card.max()) + 1)


def _crossed_layers(pieces: Spreads, most: int) -> list[Layer]:
    """Each layer is fitted as if the pieces stuck out along the normals of the other."""
    width = np.average(pieces.axes()[0][:, 1] ** 2, weights=pieces.weight)

    def across(other: Layer) -> Spreads:
        normal = other[1].axes()[1][other[0], :, 0]
        sticking_out = _SQUARENESS * width * normal[:, :, None] * normal[:, None, :]
        return replace(pieces, covariance=pieces.covariance + sticking_out)

    first = _layer(pieces, most - most // 2)
    second = _layer(across(first), most // 2)
    first = _layer(across(second), most - most // 2)
    return [first, _layer(across(first), most // 2)]


def _by_chance(pieces: Spreads, most: int, seed: int) -> Ints:
    """A first guess, of the pieces nearest to a few that are drawn by lot."""
    chosen = np.argsort(KeyedRandom(seed).uniform("card", np.arange(len(pieces.weight))))[:most]
    nearest = ((pieces.mean[:, None] - pieces.mean[chosen]) ** 2).sum(axis=2).argmin(axis=1)
    return np.unique(nearest, return_inverse=True)[1]


def _by_place(pieces: Spreads, most: int) -> Ints:
    """A first guess, of pieces that lie together."""
    return compact_groups(pieces.mean, pieces.weight, most)


def _by_bearing(pieces: Spreads, most: int) -> Ints:
    """A first guess, of cards that cross in the tuft's long axis."""
    whole = pieces.pooled(np.zeros(len(pieces.weight), np.intp), 1)
    x, y, _ = ((pieces.mean - whole.mean) @ whole.axes()[1][0]).T
    sector = (np.arctan2(x, y) / np.pi * most + 0.5) % most
    return np.unique(sector.astype(np.intp), return_inverse=True)[1]


def _settled(pieces: Spreads, card: Ints) -> tuple[Ints, float]:
    """The card of each piece once they have stopped moving, and the cost of that."""
    total = np.inf
    for _ in range(_ROUNDS):
        cards = pieces.pooled(card, int(card.max()) + 1)
        normal = cards.axes()[1][:, :, 0]
        apart = pieces.mean[:, None] - cards.mean
        cost = np.einsum("pcj,cj->pc", apart, normal) ** 2
        cost += np.einsum("ci,pic->pc", normal, pieces.covariance @ normal.T)
        cost += _COMPACTNESS * (apart**2).sum(axis=2)
        total = float(cost.min(axis=1) @ pieces.weight)
        nearest = np.unique(cost.argmin(axis=1), return_inverse=True)[1]
        if np.array_equal(nearest, card):
            break
        card = nearest
    return card, total
