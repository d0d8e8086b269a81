"""A burn as it is drawn: tongues of flame, blocks that show a field, and the times at any place."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, bounds, expand
from ..base.keyed_random import KeyedRandom
from ..fire.burn import Burn
from ..fire.contact import flame_length
from ..fire.rothermel import HEAT

MAX_TONGUES, MAX_BLOCKS = 60_000, 40_000


def _grouped(places: Floats, edge: float, most: int) -> tuple[Ints, Floats, float]:
    """The block of each place, the blocks' centres, and their edge: a multiple of `edge` that gives few."""
    low = bounds(places)[0] - edge / 2
    for multiple in np.unique(np.rint(1.3 ** np.arange(60))):
        x, y, z = ((places - low) / (edge * multiple)).astype(np.int64).T
        _, first, group = np.unique(
            (z << 42) + (y << 21) + x, return_index=True, return_inverse=True
        )
        if len(first) <= most:
            return (
                group,
                low + (np.stack([x, y, z], axis=1)[first] + 0.5) * edge * multiple,
                edge * multiple,
            )
    raise AssertionError("one block holds any site")


def _mean(group: Ints, values: Floats, weights: Floats) -> Floats:
    return np.bincount(group, values * weights) / np.maximum(np.bincount(group, weights), 1e-300)


@dataclass(frozen=True, eq=False)
class Tongues:
    foot: Floats
    ignition: Floats
    burnout: Floats
    length: Floats
    width: Floats


def tongues(burn: Burn) -> Tongues:
    """The flames of a burn, and those of any front that crossed the ground under its plants."""
    each = [vars(_tongues(own)).values() for own in (burn, burn.surface) if own]
    return Tongues(*map(np.concatenate, zip(*each, strict=True)))


def _tongues(burn: Burn) -> Tongues:
    lit = np.flatnonzero(burn.lit)
    if not len(lit):
        return Tongues(np.zeros((0, 3)), *np.zeros((4, 0)))
    places, first, last = (
        (burn.start[lit] + burn.end[lit]) / 2,
        burn.ignition[lit],
        burn.burnout[lit],
    )
    power = burn.consumed[lit] * HEAT / (last - first) + 1e-9
    group, _, edge = _grouped(places, burn.cell * (2 if burn.plan is None else 1), MAX_TONGUES)
    if burn.plan is None:  # leaves flare and are gone, while twigs flicker on
        lasting = last - first > 1.5 * np.average(last - first, weights=power**2)
        group = np.unique(2 * group + lasting, return_inverse=True)[1]
        length = flame_length(np.bincount(group, power).astype(float))
        width = np.minimum(0.5 * length, 1.5 * edge)
    else:
        length = _mean(group, burn.flame[lit], power)
        width = np.minimum(np.maximum(0.4 * length, 0.9 * edge), length)
    foot = np.stack([_mean(group, part, power) for part in places.T], axis=1)
    times = _mean(group, first, power), _mean(group, last, power)
    copies = 1 if burn.plan is None else int(np.clip(MAX_TONGUES // len(foot), 1, 3))
    own, _ = expand(copies * (length > 0.02))
    rng, index = KeyedRandom(0), np.arange(len(own))
    aside = rng.between("aside", -0.5, 0.5, index[:, None], np.arange(3)) * [edge, edge, 0]
    if burn.plan is not None:
        aside[:, 2] -= burn.cell / 2 * (not burn.on_ground)
    vigour = rng.between("vigour", 0.6, 1.4, index)
    return Tongues(
        foot[own] + aside, times[0][own], times[1][own], length[own] * vigour, width[own] * vigour
    )


@dataclass(frozen=True, eq=False)
class Blocks:
    centre: Floats
    edge: float
    ignition: Floats  # 0 if it never burned, as is its burnout
    burnout: Floats
    fields: dict[str, Floats]


def blocks(burn: Burn) -> Blocks:
    places = (burn.start + burn.end) / 2
    group, centre, edge = _grouped(places, burn.cell * (2 if burn.plan is None else 1), MAX_BLOCKS)
    weight = burn.dry_mass + 1e-12
    if burn.on_ground:
        centre[:, 2] = _mean(group, places[:, 2], weight) + edge / 2
    burnt = (burn.consumed + 1e-12) * burn.lit
    first, last = (
        _mean(group, np.where(burn.lit, t, 0), burnt) for t in (burn.ignition, burn.burnout)
    )
    fields = {
        "fuel": np.bincount(group, burn.dry_mass),
        "consumed": np.bincount(group, burn.consumed),
        "moisture": _mean(group, burn.moisture, weight),
        "temperature": _mean(group, burn.temperature, np.where(last[group] > 0, burnt, weight)),
    }
    return Blocks(centre, edge, first, last, fields)


def times_at(burn: Burn, places: Floats) -> tuple[Floats, Floats]:
    """Ignition and burnout of the cell that holds each place; both 0 where nothing burned."""
    assert burn.plan is not None
    lit = np.flatnonzero(burn.lit)
    if not len(lit):
        return np.zeros(len(places)), np.zeros(len(places))

    def keys(points: Floats) -> Ints:
        x, y, z = (np.floor((points - burn.start[0]) / burn.cell + 0.5).astype(np.int64) + 2**20).T
        return ((z * (not burn.on_ground)) << 42) + (y << 21) + x

    known, wanted = keys(burn.start[lit]), keys(places)  # cells are listed in order of their keys
    found = np.searchsorted(known, wanted).clip(max=len(lit) - 1)
    first, last = (
        np.where(known[found] == wanted, t[lit[found]], 0) for t in (burn.ignition, burn.burnout)
    )
    return first, last
