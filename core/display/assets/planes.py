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
_BROAD = 0.25  # the same, above which a flat piece is a broad leaf
_MOSTLY = 0.4  # of a tuft's surface, above which it is taken to be of such pieces
_MOST_TO_CROSS = 6.5  # pieces to a card
_SQUARENESS = 15.0  # the cost of two parallel cards, in squares of a piece's width
# The cost of a piece's distance along a card, against its distance off it. It keeps cards small.
_COMPACTNESS = 0.03
_NEVER = 1e30  # the cost of a card that has lost all its pieces
_FITTED_POINTS = 10_000


@dataclass(frozen=True, eq=False)
class Plane:
    """A card before it is painted."""

    centre: Floats
    frame: Floats  # its columns run across the card, along it, and out of it
    points: Samples  # in that frame, about the centre
    layers: int  # how many cards each of its pieces is on
    has_leaves: bool = False  # whether its pieces are broad, flat leaves


def plane_of(
    points: Samples, centre: Floats, frame: Floats, layers: int, has_leaves: bool = False
) -> Plane:
    """A card with this centre and frame, onto which the points are flattened."""
    turn = frame.T.astype(np.float32)
    position = turn @ (points.position - centre.astype(np.float32)[:, None])
    turned = Samples(position, turn @ points.normal, points.colour, points.piece, points.area)
    return Plane(centre, frame, turned, layers, has_leaves)


def fitted_planes(points: Samples, most: int, is_quick: bool = False) -> list[Plane]:
    """At most `most` cards, among which the points are shared.

    A flat card vanishes edge on. So for round twigs the cards come in two layers, and each
    piece is on a card of both, which cross there as squarely as they can.
    A fit that `is_quick` draws no first guesses by lot, and fits each layer only once.
    """
    present = np.bincount(points.piece) > 0
    piece = (np.cumsum(present) - 1)[points.piece]
    count = int(present.sum())
    counts = np.bincount(piece)
    first = np.zeros(count, np.intp)
    first[piece] = np.arange(len(piece))  # a point of each piece, so that none is left without
    few = np.append(first, np.arange(0, len(piece), 1 + len(piece) // _FITTED_POINTS))
    pieces = Spreads.of_groups(points.position.take(few, axis=1), piece[few], count)

    bushy, leafy = _shares(pieces, most)
    if most > 1 and bushy > _MOSTLY:
        layers = _crossed_layers(pieces, most, is_quick)
    else:
        layers = [_layer(pieces, _guesses(pieces, most, is_quick))]
    planes = []
    for card, cards in layers:
        frames = cards.axes()[1][:, :, [1, 2, 0]]
        order = np.argsort(card.astype(np.int16)[piece], kind="stable")
        ends = np.cumsum(np.bincount(card, counts)).astype(np.intp)
        shares = np.split(order, ends[:-1])
        planes += [
            plane_of(points.subset(own), centre, frame, len(layers), leafy > _MOSTLY)
            for own, centre, frame in zip(shares, cards.mean, frames, strict=True)
        ]
    return planes


def _shares(pieces: Spreads, cards: int) -> tuple[float, float]:
    """The shares of the surface that are on leafy twigs and on flat leaves, if those are few to a card.

    Only such twigs repay the overdraw of a second layer, and only such leaves keep their outlines.
    """
    if len(pieces.weight) > _MOST_TO_CROSS * cards:
        return 0, 0
    thickness, width, length = pieces.axes()[0].T
    is_round = thickness > _FLAT * width
    is_bushy = is_round & (width > _SLENDER * length)
    is_leaf = ~is_round & (width > _BROAD * length)
    shares = pieces.weight / pieces.weight.sum()
    return float(shares @ is_bushy), float(shares @ is_leaf)


def _layer(pieces: Spreads, guesses: Ints) -> Layer:
    """The best sharing of the pieces among cards that any of the first `guesses` settles into."""
    card = np.unique(_settled(pieces, guesses), return_inverse=True)[1]
    return card, pieces.pooled(card, int(card.max()) + 1)


def _crossed_layers(pieces: Spreads, most: int, is_quick: bool) -> list[Layer]:
    """Each layer is fitted as if the pieces stuck out along the normals of the other."""
    width = np.average(pieces.axes()[0][:, 1] ** 2, weights=pieces.weight)

    def across(other: Layer) -> Spreads:
        normal = other[1].axes()[1][other[0], :, 0]
        sticking_out = _SQUARENESS * width * normal[:, :, None] * normal[:, None, :]
        return replace(pieces, covariance=pieces.covariance + sticking_out)

    of_first = _guesses(pieces, most - most // 2, is_quick)
    of_second = _guesses(pieces, most // 2, is_quick) if most % 2 else of_first
    first = _layer(pieces, of_first)
    second = _layer(across(first), of_second)
    if is_quick:
        return [first, second]
    first = _layer(across(second), of_first)
    return [first, _layer(across(first), of_second)]


def _guesses(pieces: Spreads, most: int, is_quick: bool) -> Ints:
    """(tries, pieces): first guesses at the card of each piece, among at most `most` cards."""
    if most == 1:
        return np.zeros((1, len(pieces.weight)), np.intp)
    guesses = [compact_groups(pieces.mean, pieces.weight, most), _by_bearing(pieces, most)]
    return np.vstack(guesses if is_quick else [*guesses, _by_chance(pieces, most)])


def _by_chance(pieces: Spreads, most: int) -> Ints:
    """Several first guesses, of the pieces nearest to a few that are drawn by lot."""
    index = np.arange(len(pieces.weight))
    lots = np.array([KeyedRandom(seed).uniform("card", index) for seed in range(_TRIES)])
    chosen = pieces.mean[np.argsort(lots)[:, :most]]
    return ((chosen**2).sum(axis=2)[..., None] - 2 * chosen @ pieces.mean.T).argmin(axis=1)


def _by_bearing(pieces: Spreads, most: int) -> Ints:
    """A first guess, of cards that cross in the tuft's long axis."""
    whole = pieces.pooled(np.zeros(len(pieces.weight), np.intp), 1)
    x, y, _ = ((pieces.mean - whole.mean) @ whole.axes()[1][0]).T
    return ((np.arctan2(x, y) / np.pi * most + 0.5) % most).astype(np.intp)


def _settled(pieces: Spreads, guesses: Ints) -> Ints:
    """The card of each piece once they have stopped moving, from the guess that ends best.

    A piece's cost on a card is a quadratic form of its points, and so is linear in their moments.
    Thus one matrix product pools the pieces of every card of every guess, and another gives all costs.
    """
    mean = pieces.mean - pieces.mean.mean(axis=0)
    squares = pieces.covariance + mean[:, :, None] * mean[:, None, :]
    moments = np.column_stack([squares.reshape(-1, 9), mean, np.ones(len(mean))])
    weighted = moments * pieces.weight[:, None]
    numbers = np.arange(guesses.max() + 1)[:, None]
    cards = guesses.copy()
    totals = np.zeros(len(cards))
    moving = np.arange(len(cards))
    for _ in range(_ROUNDS):
        sums = (cards[moving, None] == numbers).reshape(-1, len(mean)).astype(float) @ weighted
        costs = (_cost_forms(sums) @ moments.T).reshape(len(moving), -1, len(mean))
        nearest = costs.argmin(axis=1)
        totals[moving] = costs.min(axis=1) @ pieces.weight
        has_moved = (nearest != cards[moving]).any(axis=1)
        cards[moving] = nearest
        moving = moving[has_moved]
        if not len(moving):
            break
    return cards[totals.argmin()]


def _cost_forms(sums: Floats) -> Floats:
    """For each card, from the summed moments of its pieces, the factors on a piece's moments.

    They give the piece's mean square distance off the card, and a share of that from its centre.
    """
    weight = sums[:, 12:]
    means = sums / np.maximum(weight, 1e-300)
    centre = means[:, 9:12]
    covariance = means[:, :9].reshape(-1, 3, 3) - centre[:, :, None] * centre[:, None, :]
    normal = np.linalg.eigh(covariance)[1][:, :, 0]
    form = normal[:, :, None] * normal[:, None, :] + _COMPACTNESS * np.eye(3)
    pull = np.einsum("cij,cj->ci", form, centre)
    constant = np.where(weight > 0, (pull * centre).sum(axis=1, keepdims=True), _NEVER)
    return np.concatenate([form.reshape(-1, 9), -2 * pull, constant], axis=1)
