"""The equations of a species, each fitted to the plants that have its quantity."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Bools, Floats
from ...species.species import Species
from .plants import Weighed
from .power_laws import (
    FEWEST_FOR_A_POWER,
    HEIGHT_POWERS,
    MASS_POWERS,
    SHARE_POWERS,
    Law,
    best_law,
    fitted,
    least_squares,
)

_MOST_DEAD = 0.8  # of the dry mass; chosen, so that a plant keeps some leaves


@dataclass(frozen=True, eq=False)
class Equation:
    """A fitted formula, with what it was fitted to."""

    formula: str
    measured: Floats  # for each plant; NaN where it was not
    law: Law | None = None  # None for the dead share, which is not fitted in logarithms
    only_level: str = ""  # why no powers were fitted, if none were

    @property
    def count(self) -> int:
        return int(np.isfinite(self.measured).sum())


def height_equation(plants: Weighed, like: Species) -> Equation | None:
    """The height against the width, or None if no height was measured."""
    has = np.isfinite(plants.height)
    if not has.any():
        return None
    law = best_law(plants.height[has], plants.diameter[has], None, HEIGHT_POWERS)
    if isinstance(law, Law):
        return Equation(law.formula, plants.height, law)
    level = fitted(plants.height[has] / like.at(plants.diameter[has])["height"])
    borrowed = like.document.entries["height.equation"]
    return Equation(f"{level.formula} * ({borrowed})", plants.height, level, law)


def mass_equation(
    plants: Weighed, mass: Floats, height: Floats, similar: str, of_similar: Callable[[], Floats]
) -> Equation | None:
    """A mass against the sizes, or None if it was not weighed.

    If no powers can be fitted, it is a multiple of the formula `similar`, whose values are `of_similar`.
    """
    has = np.isfinite(mass)
    if not has.any():
        return None
    law = best_law(mass[has], plants.diameter[has], _heights(plants, height, has), MASS_POWERS)
    if isinstance(law, Law):
        return Equation(law.formula, mass, law)
    level = fitted((mass / of_similar())[has])
    return Equation(f"{level.formula} * {similar}", mass, level, law)


def share_equation(plants: Weighed, mass: Floats, height: Floats, total: Floats) -> Equation:
    """A mass as a share of the total, given the `total` that the species' equation has for each plant.

    The powers are fitted to each plant's share of its own total, where it has one. The level is then
    set by the equation's totals, so that the mass is met even if only some plants had it weighed.
    """
    has = mass > 0
    shares = (mass / np.where(np.isnan(plants.total), total, plants.total))[has]
    diameter, heights = plants.diameter[has], _heights(plants, height, has)
    law = best_law(shares, diameter, heights, SHARE_POWERS, fitted(shares))
    assert isinstance(law, Law)
    level = fitted((mass / total)[has] / np.minimum(law(diameter, height[has]), 1)).factor
    law = replace(law, factor=level * law.factor)
    formula = law.formula if not law.width and law.factor < 1 else f"min({law.formula}, 1)"
    return Equation(formula, np.where(has, mass, np.nan), law)


def dead_equation(plants: Weighed) -> Equation | None:
    """The mean dead share, or a line in the logarithm of the width if that predicts better.

    Many plants have no dead wood, so the share itself is fitted, and not its logarithm.
    """
    measured = np.minimum(plants.dead / plants.total, 1)
    has = np.isfinite(measured)
    if not has.any():
        return None
    shares, width = measured[has], np.log(plants.diameter[has])
    (mean,), _, plain_error = least_squares([], shares)
    (constant, slope), _, error = least_squares([width], shares)
    if len(shares) < FEWEST_FOR_A_POWER or error >= plain_error or np.ptp(shares) < 1e-3:
        return Equation(f"{min(mean, _MOST_DEAD):.3f}", measured)
    line = f"{constant:.4f} {'-' if slope < 0 else '+'} {abs(slope):.4f} * ln(diameter)"
    return Equation(f"min(max({line}, 0), {min(shares.max(), _MOST_DEAD):.2f})", measured)


def _heights(plants: Weighed, height: Floats, has: Bools) -> Floats | None:
    """The heights of some plants, unless most of them were filled in."""
    return height[has] if np.isfinite(plants.height[has]).mean() > 0.5 else None
