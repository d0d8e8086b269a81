"""Tufts drawn as cut-out cards, from an atlas that plants with the same kinds of tuft share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...base.arrays import TINY, UP, Ints, lengths, spherical
from .atlas import painted
from .parts import WHITE, Part, Surface
from .planes import Plane, fitted_planes, plane_of
from .samples import Samples, sample
from .tufts import Shape, Tufts

_LEAVES_TO_A_CARD = 6  # with more, a twig's leaves stay together; chosen
_LEAST_POINTS = 2000  # of one kind
_CARD_ROUGHNESS = 0.7
_BILLBOARD_SIDE = 512  # texels
_BILLBOARD_POINTS = 4 * _BILLBOARD_SIDE**2
_BILLBOARD_BEARINGS = np.radians([0, 60, 120])  # of its upright cards
_CARD_SHADE = 0.8  # twigs shade one another, which their flat picture cannot; chosen by eye
_BILLBOARD_SHADE = 0.7  # and so does a whole crown


class Resolution(NamedTuple):
    """How finely cards are fitted and painted."""

    side: int  # texels
    points: int  # that are spread over all its tufts
    most_cards: int = 160  # of one tuft
    is_quick: bool = False  # whether less care is taken to fit them


def as_cards(
    plants: Sequence[Tufts], triangles: int, resolution: Resolution, name: str
) -> list[Part]:
    """The cards of each plant, in at most so many triangles. All must have the same kinds."""
    kinds = plants[0].kinds
    copies = np.array([np.bincount(tufts.kind, minlength=len(kinds)) for tufts in plants])
    counts = _card_counts(kinds, copies, triangles, resolution.most_cards)
    cards = _cards_of_kinds(kinds, tuple(counts.tolist()), resolution, name)
    return [replace(tufts, kinds=cards).realised()[0] for tufts in plants]


def _card_counts(kinds: Sequence[Shape], copies: Ints, most: int, most_each: int) -> Ints:
    """How many cards each kind gets, so that no plant has over `most`. Larger kinds get more.

    The largest gets at most `most_each`.
    """
    counts = np.sign(copies.sum(axis=0))
    worth = np.sqrt([kind.area for kind in kinds]) * counts
    limits = most_each * worth / worth.max()
    while True:
        fits = ((copies @ counts)[:, None] + copies <= most).all(axis=0) & (counts < limits)
        need = fits * worth / (counts + 0.5)
        if not need.any():
            return counts
        counts[need.argmax()] += 1


@lru_cache(maxsize=12)
def _cards_of_kinds(
    kinds: tuple[Shape, ...], counts: tuple[int, ...], resolution: Resolution, name: str
) -> tuple[Part, ...]:
    """The cards of each kind, about its own origin."""
    areas = np.array([kind.area for kind in kinds]) * np.sign(counts)
    points = np.maximum(resolution.points * areas / areas.sum(), _LEAST_POINTS)
    planes = [
        _planes_of(kind, count, int(number), resolution.is_quick) if count else []
        for kind, count, number in zip(kinds, counts, points, strict=True)
    ]
    surface = Surface(name, WHITE, roughness=_CARD_ROUGHNESS)
    every = [plane for own in planes for plane in own]
    flats = painted(every, resolution.side, surface, is_whole=False)
    ends = np.cumsum([len(own) for own in planes]).tolist()
    return tuple(_some_cards(flats, first, stop) for first, stop in pairwise([0, *ends]))


def _planes_of(kind: Shape, cards: int, count: int, is_quick: bool) -> list[Plane]:
    """At most so many `cards` for a tuft, with `count` points on them.

    Where there are cards enough, each leaf goes to the one that suits it, and not each whole twig.
    Broad leaves then still shade one another, and so are not darkened.
    """
    by_leaf = kind.leaf_count <= _LEAVES_TO_A_CARD * cards
    points = sample(kind, count, by_leaf)
    planes = fitted_planes(points, cards, is_quick) if len(points) else []
    return [
        own if own.has_leaves else replace(own, points=_shaded(own.points, _CARD_SHADE))
        for own in planes
    ]


def _some_cards(cards: Part, first: int, stop: int) -> Part:
    """A run of triangular cards, which flutter more the further they are from their origin."""
    own = slice(3 * first, 3 * stop)
    out = lengths(cards.vertices[own])
    wind = np.column_stack([0 * out, out / out.max(initial=TINY)])
    triangles = cards.triangles[: stop - first]
    return Part(cards.surface, cards.vertices[own], triangles, cards.uv[own], cards.tint[own], wind)


def _shaded(points: Samples, light: float) -> Samples:
    return replace(points, colour=light * points.colour)


def billboard(whole: Tufts, name: str) -> Part:
    """Three upright cards, each with a picture of the whole plant."""
    points = _shaded(sample(whole, _BILLBOARD_POINTS), _BILLBOARD_SHADE)
    centre = points.position.mean(axis=1, dtype=float)
    across = spherical(np.full(3, np.pi / 2), _BILLBOARD_BEARINGS)
    frames = (np.column_stack([own, UP, np.cross(own, UP)]) for own in across)
    planes = [plane_of(points, centre, frame, len(across)) for frame in frames]
    surface = Surface(name, WHITE, roughness=1)
    part = painted(planes, _BILLBOARD_SIDE, surface, is_whole=True)
    up = part.vertices[:, 2].clip(0) / max(part.vertices[:, 2].max(), 1e-9)
    return replace(part, wind=np.column_stack([up**2, 0 * up]))
