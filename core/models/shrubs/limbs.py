"""Limbs that reach given targets by forking from one another.

Branch i runs to target i from the point of the earlier branches that minimises
`distance + cos(fork angle) * path from the root`. Along a straight parent that minimum lies where the
new branch leaves at the fork angle. Branches are added in generations of growing size, each as whole
arrays, and never depend on later ones.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, Floats, Ints, expand, lengths, offsets, rows, unit
from ...base.keyed_random import KeyedRandom
from .skeleton import Skeleton

_STEPS_AN_ELBOW = 3.0
_CORNERS, _CORNERS_APART = (
    400,
    37.618,
)  # random offsets that all branches share, and the stride among them
_MAX_HOSTS = 3000  # points that a branch may fork from; later ones are twig ends
_PAIRS_AT_ONCE = 50_000  # so that they stay in the processor's cache


@dataclass(frozen=True)
class Habit:
    step: float  # length of one stroke
    fork_angle: float  # degrees
    limbs: int  # this many branches after the stems fork low, at a narrow angle
    sag: float  # these three as shares of a branch's length
    wander: float
    splay: float  # how far out a stem sets off, before it turns up
    kink: float  # sideways jog at each node, as a share of a step
    bole: float = 0.0  # m of stem that seldom forks
    hug: float = 0.7  # how long a branch keeps to its parent's direction; more blends the fork
    crook: float = 0.0  # how far a branch jogs aside at its elbows, as a share of their spacing
    growth: float = 1.6  # of the number of branches, in each generation
    wanderers: int | None = None  # only so many of the first branches wander; the rest are short
    sampled_hosts: int | None = None  # so many points of all the wood may fork; or else the first


@dataclass(frozen=True, eq=False)
class Limbs:
    skeleton: Skeleton  # `branch` is the number of the target
    tips: Ints  # the last stroke of each branch
    stem: Ints  # the stem that each branch springs from


def gather(
    feet: Floats, targets: Floats, headings: Floats, habit: Habit, rng: KeyedRandom
) -> Limbs:
    """One stem from each of `feet` to the first targets, then a branch to each of the others.

    Each branch arrives along its unit heading.
    """
    count, stems = len(targets), len(feet)
    index = np.arange(count)
    wandering = index[: habit.wanderers]
    waves = np.stack([rng.vectors(f"wander {wave}", wandering) for wave in range(4)], axis=1)
    phases = rng.between("wander phase", 0, 2 * np.pi, wandering[:, None], np.arange(4))
    corners = rng.vectors("elbow", np.arange(_CORNERS if habit.crook else 0))
    tips, stem, order = np.zeros(count, np.intp), index.copy(), np.zeros(count, np.intp)
    end, tangent = np.zeros((0, 3)), np.zeros((0, 3))
    path, toll = np.zeros(0), np.zeros(0)
    parent, branch = np.zeros(0, np.intp), np.zeros(0, np.intp)

    done = 0
    while done < count:
        upto = stems if done == 0 else int(done * habit.growth) + 1
        if 0 < done < stems + habit.limbs:
            upto = min(upto, stems + habit.limbs)
        new = index[done:upto]
        if done == 0:
            host, base, walked = np.full(stems, -1), feet, np.zeros(stems)
            leaving = unit(unit(targets[new] - feet) * [habit.splay, habit.splay, 0] + 0.6 * UP)
        else:
            angle = 8 if done < stems + habit.limbs else habit.fork_angle
            price = np.cos(np.radians(angle)) * path + toll
            host = _hosts(targets[new], end, price, habit.sampled_hosts)
            base, walked = end[host], path[host]
            leaving = unit(habit.hug * tangent[host] + unit(targets[new] - base))
            stem[new], order[new] = stem[branch[host]], order[branch[host]] + 1

        span = lengths(targets[new] - base)
        counts = np.clip(np.ceil(span / habit.step), 2, 80).astype(np.intp)
        which, place = expand(counts)
        t = (place + 1) / counts[which]
        points = _arc(base, leaving, targets[new], headings[new], habit.sag, which, t)
        if new[-1] < len(wandering):
            points += _wander(span, waves[new], phases[new], which, t) * habit.wander
        if habit.crook:
            spacing = _STEPS_AN_ELBOW * habit.step
            points += _elbows(span / spacing, new, which, t, corners) * habit.crook * spacing
        if habit.kink:
            kink = rng.vectors("kink", (new[which] << 8) + place)
            points += kink * (habit.kink * habit.step * np.minimum(3 * t, 1) * (t < 1))[:, None]
        points[:, 2] = np.hypot(points[:, 2], 0.25 * habit.step)  # rests on the ground

        first = offsets(counts)
        before, link = np.roll(points, 1, axis=0), len(end) + np.arange(len(points)) - 1
        before[first], link[first] = base, host
        stride = lengths(points - before)
        run = np.cumsum(stride)
        tips[new] = len(end) + first + counts - 1
        # A toll that varies from point to point keeps forks from bunching; tips are left free.
        fee = habit.step * (0.35 * rng.uniform("toll", new[which], place) + 3 * (t > 0.85))
        fee += 0.25 * np.maximum(habit.bole - points[:, 2], 0) * (done == 0)
        path = np.append(path, (walked - run[first] + stride[first])[which] + run)
        toll, parent = np.append(toll, fee), np.append(parent, link)
        branch = np.append(branch, new[which])
        tangent = np.concatenate([tangent, unit(points - before)])
        end = np.concatenate([end, points])
        done = upto
    skeleton = Skeleton(end, parent, order[branch], branch, np.zeros(len(end), dtype=bool), feet)
    return Limbs(skeleton, tips, stem)


def _hosts(targets: Floats, points: Floats, price: Floats, sampled: int | None) -> Ints:
    """For each target, the point whose distance and price are least together."""
    every = 1 + len(points) // sampled if sampled else 1
    points, price = points[::every][:_MAX_HOSTS], price[::every][:_MAX_HOSTS]
    wide = np.vstack([-2 * points.T, lengths(points) ** 2, np.ones(len(points))])
    # The small constant keeps rounding from making a square negative.
    ends = np.column_stack([targets, np.ones(len(targets)), lengths(targets) ** 2 + 1e-9])
    if sampled:  # single precision is twice as quick, and needs a larger constant
        ends[:, -1] += 1e-5 * (1 + ends[:, -1].max())
        wide, ends, price = (own.astype(np.float32) for own in (wide, ends, price))
    best = []
    for start in range(0, len(targets), size := 1 + _PAIRS_AT_ONCE // len(points)):
        cost = ends[start : start + size] @ wide
        np.sqrt(cost, out=cost)
        cost += price
        best.append(cost.argmin(axis=1))
    return every * np.concatenate(best)


def _arc(
    base: Floats, leaving: Floats, tip: Floats, arriving: Floats, sag: float, which: Ints, t: Floats
) -> Floats:
    """Cubic Bezier curves that hang in proportion to how far they reach sideways."""
    chord = tip - base
    span = lengths(chord)[:, None]
    drop = sag * np.hypot(chord[:, :1], chord[:, 1:2]) * UP
    near = base + 0.3 * span * leaving
    far = tip - 0.3 * span * unit(arriving + 0.5 * unit(chord)) - drop
    # Clear of the ground.
    far[:, 2] = np.maximum(far[:, 2], 0.6 * np.minimum(base[:, 2], tip[:, 2]))
    s = 1 - t
    weights = np.stack([s**3, 3 * s * s * t, 3 * s * t * t, t**3], axis=1)
    return np.einsum("nk,nkj->nj", weights, rows(np.stack([base, near, far, tip], axis=1), which))


def _wander(span: Floats, waves: Floats, phases: Floats, which: Ints, t: Floats) -> Floats:
    """A few sine waves along each branch that die out at its ends. Long branches bend more often."""
    bends = np.array([2.6, 5.0, 9.0, 15.0]) * np.sqrt(span[which] + 0.3)[:, None]
    swing = np.sin(bends * t[:, None] + rows(phases, which)) * [1.0, 0.6, 0.33, 0.17]
    fade = np.minimum(2.6 * t, 1) ** 1.3 * np.minimum(3 * (1 - t), 1) * span[which] ** 0.75
    return np.einsum("nk,nkj->nj", swing * fade[:, None], rows(waves, which))


def _elbows(count: Floats, numbers: Ints, which: Ints, t: Floats, corners: Floats) -> Floats:
    """Straight runs between about `count` random corners of each branch, which leave its ends alone."""
    along = count[which] * t
    own = (numbers * _CORNERS_APART % (_CORNERS - 2))[which]  # where each branch starts among them
    uneven = along + own + 0.3 * np.sin(2.3 * along + own) + 1
    corner = uneven.astype(np.intp)
    before, after = (corners.take(corner + n, axis=0, mode="wrap") for n in (0, 1))
    fade = np.minimum(np.minimum(along, count[which] - along), 1)
    return (before + (after - before) * (uneven - corner)[:, None]) * fade[:, None]
