"""The wood of many stretched copies of one plant, summed by class.

A stand has thousands of copies of each variant, and a variant has tens of thousands of cylinders.
Two things spare us from visiting every pair, and `classes.element_fuel` is the plain way that both are
tested against. Most cylinders are of the same class in all copies, so their mass is summed once. And
their surface is a smooth function of how tall a copy is for its width, so it is interpolated.
"""

import numpy as np
from numpy.polynomial import chebyshev

from ..base.arrays import Bools, Floats, Ints
from ..plant.elements import Wood
from ..plant.scaling import radius_scale, side_scale
from .classes import PLANT_CLASSES, scaled_wood, wood_class

_CLASSES = len(PLANT_CLASSES)
_COPIES_AT_ONCE = 2000
_PAIRS_AT_ONCE = 300_000  # of a copy and a cylinder
# So many Chebyshev nodes give 1e-12 over this range of the logarithm of height over width.
_NODES = 16
_WIDEST_RANGE = 1.0


def wood_sums(wood: Wood, matrices: Floats, factors: Floats) -> Floats:
    """(4, copies, classes): dry mass, water, surface and volume, for copies with these mass factors."""
    if len(factors) == 1:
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
    kind = wood_class(wood.radius * thicker.min(), wood.dead)
    settled = kind == wood_class(wood.radius * thicker.max(), wood.dead)
    sums = _changing_class(wood, ~settled, metrics, factors)
    kind = kind[settled]
    for row, amounts in ((0, wood.dry_mass), (1, wood.dry_mass * wood.moisture), (3, wood.volume)):
        sums[row] += np.outer(factors, np.bincount(kind, amounts[settled], _CLASSES))
    sides = _sides(wood.direction[settled], wood.side_area[settled], kind, metrics)
    sums[2] += side_scale(factors[:, None], 1) * sides
    return sums


def _length_scales(products: Floats, metrics: Floats) -> Floats:
    """(copies, cylinders): how many times as long each cylinder is in each copy."""
    return np.sqrt(np.abs(metrics.reshape(-1, 9) @ products))


def _products(directions: Floats) -> Floats:
    """(9, cylinders): the product of each pair of a direction's components."""
    components = np.ascontiguousarray(directions.T)
    return (components[:, None] * components).reshape(9, -1)


def _chunks(copies: int, cylinders: int) -> list[slice]:
    step = max(1, _PAIRS_AT_ONCE // max(cylinders, 1))
    return [slice(first, first + step) for first in range(0, copies, step)]


def _changing_class(wood: Wood, chosen: Bools, metrics: Floats, factors: Floats) -> Floats:
    """The sums of the chosen cylinders, each visited in each copy."""
    sums = np.zeros((4, len(factors), _CLASSES))
    products = _products(wood.direction[chosen])
    radius, dead = wood.radius[chosen], wood.dead[chosen]
    mass, side, volume = wood.dry_mass[chosen], wood.side_area[chosen], wood.volume[chosen]
    water = mass * wood.moisture[chosen]
    for some in _chunks(len(factors), len(radius)):
        factor = factors[some, None]
        longer = _length_scales(products, metrics[some])
        kind = wood_class(radius * radius_scale(factor, longer), dead)
        key = (kind + _CLASSES * np.arange(len(factor))[:, None]).ravel()
        amounts = mass * factor, water * factor, side * side_scale(factor, longer), volume * factor
        for row, each in enumerate(amounts):
            total = np.bincount(key, each.ravel(), _CLASSES * len(factor))
            sums[row, some] = total.reshape(-1, _CLASSES)
    return sums


def _sides(directions: Floats, area: Floats, kind: Ints, metrics: Floats) -> Floats:
    """(copies, classes): the surface of cylinders that are stretched and keep their mass."""
    by_class = np.zeros((len(kind), _CLASSES))
    by_class[np.arange(len(kind)), kind] = area
    products = _products(directions)

    def exactly(metrics: Floats) -> Floats:
        chunks = _chunks(len(metrics), len(kind))
        scales = (side_scale(1, _length_scales(products, metrics[some])) for some in chunks)
        return np.concatenate([scale @ by_class for scale in scales])

    across, up = metrics[:, 0, 0], metrics[:, 2, 2]
    upright = np.abs(metrics / across[:, None, None] - _upright(up / across)).max() < 1e-10
    aspect = np.log(up / across) / 2
    if len(metrics) <= _NODES or not upright:
        return exactly(metrics)
    if np.ptp(aspect) > _WIDEST_RANGE:
        sides = np.empty((len(metrics), _CLASSES))
        for half in np.array_split(np.argsort(aspect), 2):
            sides[half] = _sides(directions, area, kind, metrics[half])
        return sides
    middle, reach = (aspect.min() + aspect.max()) / 2, np.ptp(aspect) / 2 + 1e-3
    nodes = chebyshev.chebpts1(_NODES)
    at_nodes = exactly(_upright(np.exp(2 * (middle + reach * nodes))))
    series = chebyshev.chebfit(nodes, at_nodes, _NODES - 1)
    of_unit_width = chebyshev.chebvander((aspect - middle) / reach, _NODES - 1) @ series
    return of_unit_width * side_scale(1, np.sqrt(across))[:, None]


def _upright(squared_heights: Floats) -> Floats:
    """The metrics of copies that are as wide as their variant, and stretched only along its axis."""
    metrics = np.tile(np.eye(3), (len(squared_heights), 1, 1))
    metrics[:, 2, 2] = squared_heights
    return metrics
