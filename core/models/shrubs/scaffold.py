"""The bare limbs of a full shrub: its stool, a limb to each spray, and the stubs of broken ones."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, Floats, Ints, lengths, unit
from ...base.keyed_random import KeyedRandom
from ...base.tree_graph import sum_up
from .limbs import Habit, gather
from .skeleton import Skeleton

_LOAD_OF_SPRAY = 0.4  # m of limb that draw as much water as a spray; chosen
_FOOT = 0.06  # the height of the piece that stands on the ground, as a share of the stool's rise
_STUB_HOSTS = 0.015  # only limbs that carry this share of the crown have stubs
_STUB_LOADS = np.array([1, 0.7, 0.02])  # of its three pieces, the last a splinter


@dataclass(frozen=True)
class Stool:
    """The foot of a shrub, from which its stems rise."""

    stems: int
    radius: float  # m from its middle to the outermost stem
    rise: float  # m; how far its arms climb on the way out


@dataclass(frozen=True, eq=False)
class Scaffold:
    skeleton: Skeleton  # `branch` is the number of the stem
    bearer: Ints  # the piece that ends at each spray
    load: Floats  # what each piece carries, in metres of limb; a child's is less than its parent's

    def load_with(self, more: Floats) -> Floats:
        """The load if each spray's bearer carried so many more sprays."""
        borne = np.bincount(self.bearer, more, len(self.skeleton)).astype(float)
        return self.load + _LOAD_OF_SPRAY * sum_up(self.skeleton.parent, borne)


def scaffold_to(
    origins: Floats, headings: Floats, stool: Stool, habit: Habit, stubs: int, rng: KeyedRandom
) -> Scaffold:
    """Limbs that arrive at each spray's origin along its heading. The first sprays end the stems."""
    stems = np.arange(stool.stems)
    outward = origins[stems] * [1, 1, 0]
    leaning = lengths(outward) / max(lengths(outward).max(), 1e-9)
    apart = stool.radius * (0.35 + 0.65 * leaning) * rng.between("foot", 0.6, 1.15, stems)
    feet = unit(unit(outward) + 0.25 * rng.vectors("bearing", stems) * [1, 1, 0]) * apart[:, None]
    feet[:, 2] = stool.rise * rng.between("foot rise", 0.8, 1.3, stems)
    limbs = gather(feet, origins, headings, habit, rng)

    # One short piece stands on the ground, and an arm runs from its top to each stem's foot.
    above, first = limbs.skeleton, 1 + stool.stems
    zeros = np.zeros(first, np.intp)
    skeleton = Skeleton(
        end=np.concatenate([[_FOOT * stool.rise * UP], feet]),
        parent=np.append(-1, zeros[1:]),
        order=zeros,
        branch=np.append(0, stems),
        leaf=zeros > 0,
        feet=np.zeros((1, 3)),
    ).extended(
        above.end,
        np.where(above.parent < 0, 1 + above.branch, first + above.parent),
        above.order,
        limbs.stem[above.branch],
        above.leaf,
    )
    return loaded(skeleton, first + limbs.tips, stubs, habit.step, rng)


def loaded(skeleton: Skeleton, bearer: Ints, stubs: int, step: float, rng: KeyedRandom) -> Scaffold:
    """The scaffold of limbs with a spray on each piece `bearer`, and with stubs a `step` or two long."""
    borne = np.bincount(bearer, minlength=len(skeleton))
    load = sum_up(skeleton.parent, skeleton.length + _LOAD_OF_SPRAY * borne)
    return _with_stubs(skeleton, bearer, load, stubs, step, rng)


def _with_stubs(
    skeleton: Skeleton, bearer: Ints, load: Floats, count: int, step: float, rng: KeyedRandom
) -> Scaffold:
    """With up to `count` broken branches on the thick limbs, each as thick as what it once carried."""
    thick = np.flatnonzero((load > _STUB_HOSTS * load[0]) & (skeleton.end[:, 2] > step / 2))
    host = thick[
        np.argsort(rng.uniform("stub", thick) + skeleton.end[thick, 2] / skeleton.end[:, 2].max())[
            :count
        ]
    ]
    along = unit(skeleton.end[host] - skeleton.start[host])
    aside = unit(np.cross(along, rng.vectors("stub side", host)))
    heading = unit(aside + 0.7 * along)
    heading[:, 2] = np.abs(heading[:, 2])
    length = step * rng.between("stub length", 1.0, 2.6, host)
    pieces = len(_STUB_LOADS)
    ends = skeleton.end[host, None] + heading[:, None] * np.outer(length, [0.55, 0.8, 1])[..., None]
    ends[:, 1:] += (0.13 * length[:, None] * rng.vectors("stub bend", host))[:, None]
    parent = len(skeleton) - 1 + np.arange(len(host) * pieces).reshape(-1, pieces)
    parent[:, 0] = host
    whole = skeleton.extended(
        ends.reshape(-1, 3),
        parent.ravel(),
        np.repeat(skeleton.order[host] + 1, pieces),
        np.repeat(skeleton.branch[host], pieces),
        np.zeros(parent.size, bool),
    )
    once = load[host] * rng.between("stub load", 0.02, 0.1, host)
    return Scaffold(whole, bearer, np.append(load, np.outer(once, _STUB_LOADS)))
