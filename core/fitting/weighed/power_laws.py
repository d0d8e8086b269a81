"""Least-squares fits of logarithms against a plant's size, and the choice among their forms.

A fit of logarithms gives the geometric mean, which is the median plant. No correction is made towards
the arithmetic mean. The constants here are chosen.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats

FEWEST_FOR_A_POWER = 6  # plants
_FEWEST_FOR_HEIGHT = 10
_FEWEST_FOR_A_BEND = 20
_FEWEST_FOR_SCATTER = 3
_LEAST_SPREAD = 1.5  # of the widest crown over the narrowest
_MOST_CORRELATION = 0.975  # of log width and log height; it inflates a power's variance twentyfold
_GAIN_OF_A_TERM = 0.98  # one more term must cut the leave-one-out error to this share
_GAIN_OF_A_BEND = 0.95
_STEEPER_AT_AN_END = 1  # by which a bent curve's power may there exceed the greatest believed


@dataclass(frozen=True)
class Powers:
    """The least and the greatest powers that are believed."""

    width: tuple[float, float]
    height: tuple[float, float] | None  # None if the height is no term
    together: tuple[float, float]  # their sum, which is the power of size at a constant shape


MASS_POWERS = Powers(width=(0.2, 4.5), height=(0, 3), together=(0.8, 4.2))
HEIGHT_POWERS = Powers(width=(0.05, 2), height=None, together=(0.05, 2))
SHARE_POWERS = Powers(width=(-2, 2), height=(-2, 2), together=(-1.2, 1.2))


@dataclass(frozen=True)
class Law:
    """factor * diameter^width * height^height, perhaps with a bend."""

    factor: float
    count: int  # of the plants that it was fitted to
    scatter: float | None  # one standard deviation of single plants, as a factor
    error: float  # the root mean square of the logarithms of plants that were each left out
    width: float = 0
    height: float = 0
    bend: float = 0  # on the square of ln(diameter / middle), which is held still outside `span`
    middle: float = 1
    span: tuple[float, float] = (1, 1)
    remarks: tuple[str, ...] = ()  # on the forms that were not taken

    def __call__(self, diameter: Floats, height: Floats) -> Floats:
        bent = self.bend * np.log(np.clip(diameter, *self.span) / self.middle) ** 2
        return self.factor * diameter**self.width * height**self.height * np.exp(bent)

    @property
    def formula(self) -> str:
        """As a species file has it."""
        terms = [f"{self.factor:.4g}"]
        terms += [f"diameter^{self.width:.3f}"] * bool(self.width)
        terms += [f"height^{self.height:.3f}"] * bool(self.height)
        if self.bend:
            held = f"min(max(diameter, {self.span[0]:.3g}), {self.span[1]:.3g})"
            terms.append(f"exp({self.bend:.3f} * ln({held} / {self.middle:.3g})^2)")
        return " * ".join(terms)

    @property
    def form(self) -> str:
        sizes = "width and height" if self.height else "width" if self.width else "a constant"
        return f"{sizes} with a bend" if self.bend else sizes

    def is_believed(self, powers: Powers) -> bool:
        ends = 2 * self.bend * np.log(np.array(self.span) / self.middle)
        low, high = powers.height or (0, 0)
        least, most = powers.width
        return (
            least <= self.width <= most
            and all(least <= self.width + more <= most + _STEEPER_AT_AN_END for more in ends)
            and self.width + self.height + ends.min() >= powers.together[0]
            and low <= self.height <= high
            and powers.together[0] <= self.width + self.height <= powers.together[1]
        )


def least_squares(terms: list[Floats], values: Floats) -> tuple[Floats, Floats, float]:
    """The constant and the factor of each term, the residuals, and the leave-one-out error."""
    design = np.column_stack([np.ones(len(values)), *terms])
    inverse = np.linalg.pinv(design)
    factors = inverse @ values
    residuals = values - design @ factors
    # A plant's residual from the fit to all the others is its own, over one less its leverage.
    spare = 1 - np.einsum("ij,ji->i", design, inverse)
    error = np.sqrt(np.mean((residuals / spare) ** 2)) if spare.min() > 1e-9 else np.inf
    return factors, residuals, float(error)


def fitted(
    values: Floats,
    diameter: Floats | None = None,
    height: Floats | None = None,
    bends: bool = False,
) -> Law:
    """The law in the sizes that are given. With none, it is the geometric mean."""
    terms, middle, span = {}, 1.0, (1.0, 1.0)
    if diameter is not None:
        terms["width"] = np.log(diameter)
        middle = float(f"{np.exp(terms['width'].mean()):.3g}")
        span = (float(diameter.min()), float(diameter.max()))
        if bends:
            terms["bend"] = np.log(diameter / middle) ** 2
    if height is not None:
        terms["height"] = np.log(height)
    (constant, *powers), residuals, error = least_squares(list(terms.values()), np.log(values))
    freedom = len(values) - len(terms) - 1
    scatter = None
    if len(values) >= _FEWEST_FOR_SCATTER:
        scatter = float(np.exp(np.sqrt(residuals @ residuals / freedom)))
    law = Law(float(np.exp(constant)), len(values), scatter, error, middle=middle, span=span)
    return replace(law, **{name: float(own) for name, own in zip(terms, powers, strict=True)})


def best_law(
    values: Floats,
    diameter: Floats,
    height: Floats | None,
    powers: Powers,
    simplest: Law | None = None,
) -> Law | str:
    """The believable form that best predicts plants left out of the fit, or else why there is none.

    Forms are tried from the `simplest`, and each must do clearly better than the best before it.
    """
    if len(values) < FEWEST_FOR_A_POWER:
        return simplest or f"it takes {FEWEST_FOR_A_POWER} plants to fit a power"
    if diameter.max() < _LEAST_SPREAD * diameter.min():
        return simplest or "the plants are too alike in width to fit a power"
    remarks, laws = [], [fitted(values, diameter)]
    if height is not None and powers.height:
        if why_not := _why_not_height(diameter, height):
            remarks.append(f"height is no term, since {why_not}")
        else:
            laws.append(fitted(values, diameter, height))
    if len(values) >= _FEWEST_FOR_A_BEND and powers.height:
        laws += [fitted(values, diameter, height if own.height else None, True) for own in laws]

    best = simplest
    for law in laws:
        gain = _GAIN_OF_A_BEND if law.bend else _GAIN_OF_A_TERM
        if law.is_believed(powers) and (best is None or law.error < gain * best.error):
            best = law
    if best is None:
        return f"the fit {laws[0].formula} has a power that is not believable"
    for law in laws:
        if law is not best and not law.bend:
            verdict = (
                f"gave {np.exp(law.error):.2f}" if law.is_believed(powers) else "had odd powers"
            )
            remarks.append(f"{law.form} {verdict}")
    return replace(best, remarks=tuple(remarks))


def _why_not_height(diameter: Floats, height: Floats) -> str:
    if len(height) < _FEWEST_FOR_HEIGHT:
        return f"that takes {_FEWEST_FOR_HEIGHT} plants"
    if np.ptp(height) < 0.1 * height.min():
        return "the plants are all about as tall"
    if abs(np.corrcoef(np.log(diameter), np.log(height))[0, 1]) > _MOST_CORRELATION:
        return "it follows the width too closely to be told from it"
    return ""
