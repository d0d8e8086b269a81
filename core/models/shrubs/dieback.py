"""Which sprays of a full shrub are dead: first those in the shade, and then whole limbs or stems."""

import numpy as np

from ...base.arrays import Bools, Floats, Ints
from ...base.keyed_random import KeyedRandom
from ...base.tree_graph import heads, max_up
from .scaffold import Scaffold

_FINER = 5  # within a dying limb, its parts of a fifth the size die one by one
_FEWEST_LIVE = 0.04  # share of the sprays that always live


def order_of_death(scaffold: Scaffold, shaded: Bools, limb_share: float, rng: KeyedRandom) -> Ints:
    """For each spray, how many die before it. A limb of up to `limb_share` of the crown dies as one."""
    skeleton, bearer = scaffold.skeleton, scaffold.bearer
    height = skeleton.end[bearer, 2] / max(skeleton.end[:, 2].max(), 1e-9)
    frailties = []
    for share in (limb_share / _FINER, limb_share):
        forks_off = scaffold.load[skeleton.parent] > share * scaffold.load[0]
        limb = heads(np.where(forks_off, -1, skeleton.parent))[bearer]
        mean_height = np.bincount(limb, height)[limb] / np.bincount(limb)[limb]
        frailties.append(rng.uniform("frailty", limb) - 0.8 * mean_height)
    ranking = np.lexsort((*(-frailty for frailty in frailties), ~shaded))
    return np.argsort(ranking)


def last_to_die(scaffold: Scaffold, order: Ints) -> Ints:
    """For each piece of the limbs, the latest `order` among the sprays that it carries; -1 for a stub."""
    own = np.full(len(scaffold.skeleton), -1)
    own[scaffold.bearer] = order
    return max_up(scaffold.skeleton.parent, own)


def deaths_for(dead_mass: float, order: Ints, twigs: Floats, last: Ints, limbs: Floats) -> int:
    """The fewest sprays whose death leaves `dead_mass` dead, given the kg of each spray and piece."""
    dying = np.bincount(last + 1, limbs, len(order) + 1) + np.bincount(order + 1, twigs)
    most = len(order) - max(1, round(_FEWEST_LIVE * len(order)))
    return min(int(np.searchsorted(np.cumsum(dying), dead_mass)), most)
