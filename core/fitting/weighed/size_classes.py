"""A table's size classes, as the mass under each of the limits of our own classes."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...plant.size_classes import CLASS_LIMITS
from .columns import Column
from .headers import FINE
from .sheet import Sheet

LIMITS_MM = np.array(CLASS_LIMITS) * 1000
_SAME_EDGE = 1.2  # chosen: one class may end at 6 mm and the next begin at 7
_NEAR_A_LIMIT = 1.35  # chosen: so that 5, 10, 20, 30 and 100 mm each stand for one of ours
_ROUNDING = 1.05  # by which the parts of a plant may exceed its total


@dataclass(frozen=True, eq=False)
class Thinner:
    """The dry kg of each plant that are thinner than a diameter."""

    millimetres: float
    mass: Floats
    has_leaves: bool

    @property
    def limit(self) -> int:
        """The index of the nearest of LIMITS_MM."""
        return int(np.argmin(np.abs(np.log(LIMITS_MM / self.millimetres))))


def summed_classes(sheet: Sheet, total: Floats, foliage: Floats) -> list[Thinner]:
    """The classes summed from the finest up. If they cover all the wood, the last is infinite."""
    sums: list[Thinner] = []
    for column in sorted(sheet.choice.of("class"), key=lambda own: own.meaning.band[::-1]):
        (low, high), mass = column.meaning.band, sheet.numbers(column, total)
        below = [own for own in sums if _within(own.millimetres, low, _SAME_EDGE)]
        if low == 0:
            has_leaves = _has_leaves(sheet, column, mass, total, foliage)
            sheet.notes.append(
                f"{column.label!r} is taken as the wood under {high:g} mm, "
                + ("with the leaves" if has_leaves else "without the leaves")
            )
            sums.append(Thinner(high, mass, has_leaves))
        elif below:
            sums.append(Thinner(high, below[-1].mass + mass, below[-1].has_leaves))
        elif high == math.inf and not np.isnan(total).all():
            sums.append(Thinner(low, total - mass, has_leaves=True))
        else:
            sheet.warnings.append(
                f"{column.label!r} is not used, since no column has the wood under {low:g} mm"
            )
    return sums


def at_our_limits(sheet: Sheet, sums: list[Thinner]) -> tuple[Thinner, ...]:
    """For each of our limits, the sum that is nearest to it, if one is near."""
    finite = [own for own in sums if own.millimetres < math.inf and (own.mass > 0).any()]
    finite.sort(key=lambda own: abs(math.log(own.millimetres / LIMITS_MM[own.limit])))
    nearest: dict[int, Thinner] = {}
    for own in finite:
        ours, theirs = LIMITS_MM[own.limit], f"the division at {own.millimetres:g} mm"
        if own.limit in nearest or not _within(own.millimetres, ours, _NEAR_A_LIMIT):
            sheet.notes.append(f"{theirs} is not used: ours are at 6, 13, 25 and 76 mm")
            continue
        nearest[own.limit] = own
        if not _within(own.millimetres, ours, 1.1):
            sheet.notes.append(f"{theirs} stands for ours at {ours:.0f} mm")
    return tuple(nearest[limit] for limit in sorted(nearest))


def _within(one: float, other: float, factor: float) -> bool:
    return one <= factor * other and other <= factor * one


def _has_leaves(sheet: Sheet, column: Column, mass: Floats, total: Floats, foliage: Floats) -> bool:
    """Whether the finest class includes the foliage: by its header, or else by the figures."""
    if column.meaning.has_leaves is not None:
        return column.meaning.has_leaves
    if np.isnan(foliage).all():
        return True
    high = column.meaning.band[1]
    thicker = [own for own in sheet.choice.of("class") if own.meaning.band[0] * _SAME_EDGE >= high]
    all_wood = mass + sum(np.nan_to_num(sheet.numbers(own, total)) for own in thicker)
    too_heavy_without = (all_wood + foliage > _ROUNDING * total).sum()
    too_light_with = (_ROUNDING * mass < foliage).sum()
    if too_heavy_without != too_light_with:
        return bool(too_heavy_without > too_light_with)
    if any(own.meaning.band[1] == math.inf for own in thicker) and not np.isnan(total).all():
        return False  # the classes and the foliage together do not exceed the total
    if column.meaning.band == FINE and "fine" in column.label.lower():
        return True  # as fine fuel is defined
    name = f"under_{high:g}mm={column.label}"
    raise ShrubError(
        f"{column.label!r} may or may not include the leaves; say --column {name} if it does, "
        f"or --column wood_{name} if not"
    )
