"""Where a full crown carries its sprays: all over its outline, which is raised into billows.

The sites cover the outline evenly, so the foliage is one connected mass. Large and small billows
then push their middles out and up, and draw their rims in. Some sites lie deep inside, in the shade.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, Floats, lengths, unit
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from .crown import Crown
from .limbs import Habit
from .scaffold import Stool
from .sites import Sites, slant_of

_APEX = 0.07  # share of the outline's area
_MOST_BILLOWS = 500  # of one size


@dataclass(frozen=True)
class Billows:
    """The relief of a crown, and the limbs that carry it."""

    lobes: int  # large billows
    sprays_each: float  # in a small billow
    relief: tuple[float, float]  # how far a large and a small one stand out, in their radii
    tufting: float  # how far a billow's sprays close up on its middle, at the lowest fullness
    lift: float  # how much billows and sprays point up, against out
    depth: float  # of the leafy layer, as a share of the crown's radius
    hollowness: float  # at 1 sprays fill that depth evenly, and above it they keep out
    leaders: float  # share of the sprays that stand proud of the rest
    stem_tops: tuple[float, float]  # the part of the outline that stems end in, from 0 at the apex
    stool: Stool
    limbs: Habit


def sites_on(
    crown: Crown,
    billows: Billows,
    count: int,
    shaded_share: float,
    reach: float,
    values: Values,
    rng: KeyedRandom,
) -> Sites:
    """`count` sites for sprays `reach` metres long. The first are the tips of the stems."""
    index, stems = np.arange(count), billows.stool.stems
    wild, full = values["irregularity"], values["fullness"]
    spread = rng.spread("site", count)
    spread += 0.25 / np.sqrt(count) * rng.vectors("site jitter", index)[:, :2]
    spread[:, 0] = 1 - np.abs(1 - np.abs(spread[:, 0]))
    spread[:stems, 0] = np.interp(spread[:stems, 0], (0, 1), billows.stem_tops)
    spread[0, 0] = 0
    outline, normal = crown.surface(spread)
    lift = billows.lift * (1.45 - 1.5 * values["droop"])

    tip, proud = outline.copy(), np.zeros(count)
    # The lowest sprays lie out over the soil.
    heading = normal + np.outer(lift * np.minimum(0.55 + 2.5 * outline[:, 2] / crown.height, 1), UP)
    small = min(max(round(count / billows.sprays_each), 3), _MOST_BILLOWS)
    for name, number, relief in zip(
        ("lobe", "tuft"), (billows.lobes, small), billows.relief, strict=True
    ):
        push, aside, height = _billowed(crown, outline, name, number, lift, rng)
        tip += relief * (0.3 + 1.4 * wild) * push
        tip -= billows.tufting * (1 - full) ** (3 if name == "lobe" else 1.5) * aside
        heading += 0.3 * unit(aside)
        proud += height / 2
    heading = unit(heading + 0.2 * rng.vectors("heading", index))
    # The top is one stiff point.
    near_top = (1 - spread[:, 0] / _APEX).clip(0)[:, None]
    tip += near_top * (outline + 0.15 * reach * UP - tip)
    heading = unit(heading + 2.5 * near_top * UP)
    leads = rng.uniform("leader", index) < billows.leaders * (spread[:, 0] > _APEX)
    tip += (leads * reach * rng.between("lead", 0.25, 0.8, index))[:, None] * heading

    shaded = (rng.uniform("shaded", index) < shaded_share) & (index >= stems)
    chance = rng.uniform("depth", index) * (index >= stems)
    sunk = np.where(
        shaded, 0.08 + 0.5 * chance, billows.depth * (0.5 + full) * chance**billows.hollowness
    )
    tip[:, :2] *= (1 - sunk)[:, None]
    tip[:, 2] -= sunk * np.where(shaded, 1.2, 0.6) * (tip[:, 2] - 0.15 * crown.height).clip(0)
    heading[shaded] = unit(heading[shaded] + 0.45 * rng.vectors("tangle", index[shaded]))

    slant = slant_of(values)
    tip += tip[:, 2:] * slant
    sunny = 0.15 * proud + 0.9 * outline[:, 2] / crown.height + 0.17 - 1.5 * sunk
    return Sites(tip, unit(heading + slant), shaded, sunny.clip(0, 1))


def _billowed(
    crown: Crown, points: Floats, name: str, count: int, lift: float, rng: KeyedRandom
) -> tuple[Floats, Floats, Floats]:
    """For each point: its push in m, its offset from its billow's middle, and its height on that."""
    index = np.arange(count)
    places = rng.spread(name, count)
    places += 0.2 / np.sqrt(count) * rng.vectors(f"{name} jitter", index)[:, :2]
    centre, normal = crown.surface(np.abs(places))
    size = rng.between(f"{name} size", 0.7, 1.3, index)
    squares = lengths(centre) ** 2 - 2 * points @ centre.T + lengths(points)[:, None] ** 2
    own = np.argmin(squares / size**2, axis=1)
    area = 2.2 * crown.diameter * (crown.height + crown.diameter / 4)  # about that of the outline
    radius = (size * np.sqrt(area / count / np.pi))[own]
    aside = points - centre[own]
    vigour = rng.between(f"{name} vigour", 0.4, 1.5, index)[own]
    height = vigour * (1 - np.minimum(lengths(aside) / radius, 1.1) ** 2) - 0.35
    push = unit(normal + lift * UP)[own] * (height * radius)[:, None]
    push[:, 2] *= np.minimum(4 * points[:, 2] / crown.height, 1)  # the skirt stays on the ground
    return push, aside, height
