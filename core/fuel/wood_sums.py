"""The wood of many stretched copies of one plant, summed by class.

A stand has thousands of copies of each variant, and a variant has tens of thousands of cylinders.
Two things spare us from visiting every pair, and `classes.element_fuel` is the plain way that both are
tested against. Most cylinders are of the same class in all copies, so their mass is summed once. And
their surface is a smooth function of how tall a copy is for its width, so it is interpolated.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..base.arrays import Bools, Floats
from ..plant.elements import Wood
from ..plant.scaling import radius_scale, side_scale
from ..plant.sprays import Sprays
from .classes import PLANT_CLASSES, scaled_wood, wood_class

_CLASSES = len(PLANT_CLASSES)
_COPIES_AT_ONCE = 2000
_PAIRS_AT_ONCE = 40_000  # of a copy and a cylinder, so that they stay in the processor's cache
_TWIGS_AT_ONCE = 10_000
_SIDE = 2  # the row of the amounts that has the surface
_POWERS_OF_SIZE = np.array([[3], [3], [2], [3]])  # by which each amount of a spray's twigs grows
# So many Chebyshev nodes give 1e-12 over this range of the logarithm of height over width.
_NODES = 16
_WIDEST_RANGE = 1.0


class _Cylinders(NamedTuple):
    """What the sums need of some wood. The last axis of each array runs over the cylinders."""

    radius: Floats
    dead: Bools
    direction: Floats  # (3, n)
    amounts: Floats  # (4, n): dry mass, water, side surface and volume

    @classmethod
    def of(cls, wood: Wood) -> "_Cylinders":
        amounts = wood.dry_mass, wood.dry_mass * wood.moisture, wood.side_area, wood.volume
        return cls(wood.radius, wood.dead, wood.direction.T, np.array(amounts))

    def subset(self, chosen: Bools) -> "_Cylinders":
        return _Cylinders(*(own.compress(chosen, axis=-1) for own in self))


def _in_batches(wood: Wood) -> Iterator[_Cylinders]:
    """All the wood. The twigs of sprays come some thousands at a time, and are never all expanded."""
    sprays = wood.source
    if not isinstance(sprays, Sprays):
        yield _Cylinders.of(wood)
        return
    yield _Cylinders.of(sprays.limbs)
    for spray, own in sprays.by_kind():
        twigs = spray.twigs
        moisture = sprays.dead_moisture if spray.is_dead else sprays.live_moisture
        amounts = np.array(
            [twigs.dry_mass, twigs.dry_mass * moisture, twigs.side_area, twigs.volume]
        )
        step = 1 + _TWIGS_AT_ONCE // max(len(twigs), 1)
        for first in range(own.start, own.stop if len(twigs) else 0, step):
            some = slice(first, min(first + step, own.stop))
            size = sprays.size[some]
            turns = (sprays.matrix[some] / size[:, None, None]).transpose(1, 0, 2)
            yield _Cylinders(
                np.outer(size, twigs.radius).ravel(),
                np.tile(twigs.dead, len(size)),
                (turns.reshape(-1, 3) @ twigs.direction.T).reshape(3, -1),
                ((size**_POWERS_OF_SIZE)[:, :, None] * amounts[:, None]).reshape(4, -1),
            )


def wood_sums(wood: Wood, matrices: Floats, factors: Floats) -> Floats:
    """(4, copies, classes): dry mass, water, surface and volume, for copies with these mass factors."""
    if len(factors) == 1 and wood.source is None:
        kind, sides = scaled_wood(wood, matrices[0], factors[0])
        mass, volume = wood.dry_mass * factors[0], wood.volume * factors[0]
        amounts = mass, mass * wood.moisture, sides, volume
        return np.array([[np.bincount(kind, each, _CLASSES)] for each in amounts], dtype=float)
    # A unit direction d becomes sqrt(d' S d) long, where S is the copy's metric.
    metrics = matrices.transpose(0, 2, 1) @ matrices
    sums = np.zeros((4, len(factors), _CLASSES))
    # Copies whose wood is about equally thick go together, so that few cylinders change class.
    order = np.argsort(factors / np.sqrt(np.trace(metrics, axis1=1, axis2=2)))
    for some in np.array_split(order, 1 + len(order) // _COPIES_AT_ONCE):
        sums[:, some] = _of_like_copies(wood, metrics[some], factors[some])
    return sums


def _of_like_copies(wood: Wood, metrics: Floats, factors: Floats) -> Floats:
    extremes = np.sqrt(np.linalg.eigvalsh(metrics).clip(1e-300))
    thicker = radius_scale(factors[:, None], extremes)
    nodes, spread = _standing_for(metrics)
    sums = np.zeros((4, len(factors), _CLASSES))
    unscaled = np.zeros((4, _CLASSES))  # of the cylinders that are of one class in all copies
    sides = np.zeros((len(nodes), _CLASSES))  # their surface at each node
    for some in _in_batches(wood):
        kind = wood_class(some.radius * thicker.min(), some.dead)
        settled = kind == wood_class(some.radius * thicker.max(), some.dead)
        if not settled.all():
            sums += _changing_class(some.subset(~settled), metrics, factors)
        for number in np.flatnonzero(np.bincount(kind[settled])):
            chosen = settled & (kind == number)
            own = some if chosen.all() else some.subset(chosen)
            unscaled[:, number] += own.amounts.sum(axis=1)
            sides[:, number] += _sides(own, nodes)
    scaled = factors[:, None] * unscaled[:, None]
    scaled[_SIDE] = side_scale(factors[:, None], 1) * (sides if spread is None else spread @ sides)
    return sums + scaled


def _length_scales(products: Floats, metrics: Floats) -> Floats:
    """(copies, cylinders): how many times as long each cylinder is in each copy."""
    squares = metrics.reshape(-1, 9) @ products
    return np.sqrt(np.abs(squares, out=squares), out=squares)


def _products(direction: Floats) -> Floats:
    """(9, cylinders): the product of each pair of a direction's components."""
    components = np.ascontiguousarray(direction)
    return (components[:, None] * components).reshape(9, -1)


def _chunks(copies: int, cylinders: int) -> list[slice]:
    step = max(1, _PAIRS_AT_ONCE // max(cylinders, 1))
    return [slice(first, first + step) for first in range(0, copies, step)]


def _changing_class(wood: _Cylinders, metrics: Floats, factors: Floats) -> Floats:
    """The sums of cylinders that are each visited in each copy."""
    sums = np.zeros((4, len(factors), _CLASSES))
    products = _products(wood.direction)
    for some in _chunks(len(factors), len(wood.radius)):
        factor = factors[some, None]
        longer = _length_scales(products, metrics[some])
        kind = wood_class(wood.radius * radius_scale(factor, longer), wood.dead)
        wider = side_scale(factor, longer)
        for number in range(kind.min(), kind.max() + 1):
            is_own = (kind == number).astype(float)
            sums[:, some, number] = (factor * (is_own @ wood.amounts.T)).T
            sums[_SIDE, some, number] = (is_own * wider) @ wood.amounts[_SIDE]
    return sums


def _sides(wood: _Cylinders, metrics: Floats) -> Floats:
    """For each copy, the surface of cylinders that are stretched and keep their mass."""
    products = _products(wood.direction)
    chunks = _chunks(len(metrics), len(wood.radius))
    scales = (side_scale(1, _length_scales(products, metrics[some])) for some in chunks)
    return np.concatenate([scale @ wood.amounts[_SIDE] for scale in scales])


def _standing_for(metrics: Floats) -> tuple[Floats, Floats | None]:
    """A few metrics, and the (copies, few) matrix that gives each copy's surface from theirs.

    Where the copies are few or lean, it is their own metrics, and no matrix.
    """
    across, up = metrics[:, 0, 0], metrics[:, 2, 2]
    upright = np.abs(metrics / across[:, None, None] - _upright(up / across)).max() < 1e-10
    aspect = np.log(up / across) / 2
    count = int(np.ceil(_NODES * max(np.ptp(aspect) / _WIDEST_RANGE, 1)))
    if len(metrics) <= count or not upright:
        return metrics, None
    middle, reach = (aspect.min() + aspect.max()) / 2, np.ptp(aspect) / 2 + 1e-3
    nodes = chebyshev.chebpts1(count)
    series = np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
    of_unit_width = chebyshev.chebvander((aspect - middle) / reach, count - 1) @ series
    spread = of_unit_width * side_scale(1, np.sqrt(across))[:, None]
    return _upright(np.exp(2 * (middle + reach * nodes))), spread


def _upright(squared_heights: Floats) -> Floats:
    """The metrics of copies that are as wide as their variant, and stretched only along its axis."""
    metrics = np.tile(np.eye(3), (len(squared_heights), 1, 1))
    metrics[:, 2, 2] = squared_heights
    return metrics
