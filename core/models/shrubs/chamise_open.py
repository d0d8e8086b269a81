"""Chamise's open habit: wands on a bare scaffold. Stored recipes rely on every figure here."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, Bools, Floats, Ints, lengths, lerp, spherical, unit
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...geometry.pruning_volume import PruningVolume
from ...lsystem import RuleSet, rule
from ...species.chamise_data import ELEMENT_LENGTH, FORK_ANGLE
from . import chamise_thickness as thickness
from . import sprays
from .crown import Crown, scatter
from .limbs import Habit, Limbs, gather
from .skeleton import Skeleton

# A wand W has side shoots that shorten towards its long leader. S is a flower spray.
_WAND = (
    RuleSet(
        rule("W", "H/[&A]H/[&A]/[&B]H/[&B]H/[&B]H/[&C]H/[&C]HH[S]"),
        rule("W", "H/[&A]/[&B]H/[&A]H/[&B]/[&C]H/[&C]HHH[S]"),
        rule("W", "H/[&B]H/[&A]H/[&B]/[&B]H/[&B]H/[&C]/[&C]H[S]"),
    ),
    RuleSet(rule("A", "H^(8)H/[&C]H/[&C]HH[S]"), rule("A", "H^(8)[&C]H/[&B]HH[S(0.05)]")),
    RuleSet(rule("B", "H^(8)HH"), rule("B", "H^(8)H"), rule("B", "H^(8)[&C]HH[S(0.05)]", 0.6)),
    RuleSet(rule("C", "H"), rule("C", "HH", 0.6)),
    RuleSet(rule("H", "+F")),
)
_SPRAY = sprays.Spray("W", _WAND, {"F": 0.05, "S": 0.075}, FORK_ANGLE)
_REACH = 0.4  # m from the base of a wand to its tip
_SCAFFOLD = 0.12  # of the mean of diameter and height: the usual length of the branch under a wand
_LAYERS = len(thickness.BURL_PROFILE)
_FLOWERING = {"spring": 0.75, "summer": 0.7, "autumn": 0.4, "winter": 0.0}  # of the tips


@dataclass(frozen=True, eq=False)
class Growth:
    skeleton: Skeleton  # its leaf strokes are flowers, and `branch` is the number of the wand
    stem: Ints  # of each wand
    dead: Bools  # each wand
    burl: int  # this many leading strokes
    scaffold: int  # this many leading strokes, the burl's among them


def usual_maturity(height: float) -> float:
    return float(np.clip((height - 0.3) / 2, 0, 1))


def usual_stems(age: float) -> int:
    return round(lerp(13, 9, age))


def grow(
    diameter: float,
    height: float,
    total: float,
    stems: int,
    age: float,
    values: Values,
    pruning: PruningVolume | None,
    rng: KeyedRandom,
) -> Growth:
    """A shrub with about as much wood as weighs `total` dry kg."""
    length = thickness.needed_length(total, 1 - values["dead_fraction"])
    pool = sprays.draw_pool(_SPRAY, rng)
    largest = min(1.15, 0.42 * height / _REACH, 0.7 * diameter / _REACH)
    wand = largest * lengths(pool.end - pool.start)[pool.symbol == ord("F")].sum() / sprays.POOL
    count = max(stems, round(length / (0.95 * wand + _SCAFFOLD * (diameter + height) / 2)))
    index = np.arange(count)

    wild, droop = values["irregularity"], values["droop"]
    tall = float(np.clip(height / diameter - 0.4, 0, 1))
    crown = Crown(
        diameter,
        height,
        skirt=lerp(0.24, 0.46, age),
        widest=lerp(0.42, 0.66, max(age, tall)),
        foot=lerp(0.9, 0.72, age),
        roundness=2.1,
    )
    sites = scatter(crown, count, max(3, count // 7), 0.22, 0.5, 0.55, values, rng)
    lift = lerp(1.1, -0.4, droop)
    heading = 0.8 * unit(sites.tip) + 0.3 * sites.outward + lift * UP
    heading = unit(heading + 0.13 * rng.vectors("heading", index))
    size = largest * rng.between("wand size", 0.72, 1.18, index)
    tip = sites.tip if pruning is None else pruning.draw_in(sites.tip, 0.02)
    size = np.minimum(size, np.maximum(0.75 * tip[:, 2] / _REACH, 0.3 * largest))
    base = tip - _REACH * size[:, None] * heading
    base[:, 2] = np.hypot(base[:, 2], 0.03 * height)

    habit = Habit(
        step=min(ELEMENT_LENGTH, (diameter + height) / 40),
        fork_angle=FORK_ANGLE,
        limbs=0,
        sag=lerp(-0.1, 0.4, droop),
        wander=lerp(0.016, 0.026, age) * (0.25 + 1.5 * wild),
        splay=0.8,
        kink=0.03 + 0.07 * wild,
    )
    burl = min(max(thickness.burl_radius(total), 0.025), diameter / 8, height / 8)
    limbs = _on_burl(gather(_knobs(base[:stems], burl, rng), base, heading, habit, rng), burl)
    whole = sprays.place(limbs, pool, heading, size, np.full(count, 0.6 * lift), rng)
    dead = sites.dead(min(round(count * values["dead_fraction"]), count - 1))
    open_ = rng.uniform("flower", np.arange(len(whole))) < _FLOWERING[values["season"]]
    whole = whole.subset(~whole.leaf | (open_ & ~dead[whole.branch]))
    whole = whole.fitted(diameter, height, np.inf if pruning else 0.0)
    return Growth(whole, limbs.stem, dead, stems + _LAYERS, len(limbs.skeleton))


def _knobs(targets: Floats, radius: float, rng: KeyedRandom) -> Floats:
    """Where each stem leaves the burl: the first at its top, the others on the side they lean to."""
    index = np.arange(len(targets))
    lean = np.arctan2(np.hypot(targets[:, 0], targets[:, 1]), targets[:, 2])
    tilt = np.where(index == 0, 0.1, 0.6 + 0.55 * lean / max(lean.max(), 1e-6))
    around = spherical(tilt, np.arctan2(targets[:, 1], targets[:, 0]))
    return around * radius * rng.between("knob", 1.05, 1.35, index)[:, None]


def _on_burl(limbs: Limbs, radius: float) -> Limbs:
    """Stack the burl's layers on the root, and join each stem to them by a stroke that it continues."""
    old, stems = limbs.skeleton, len(limbs.skeleton.feet)
    layer, count = np.arange(_LAYERS), _LAYERS + stems
    end = np.concatenate([np.outer((layer + 1) * 0.8 * radius / _LAYERS, UP), old.feet])
    parent, zeros = np.zeros(count, dtype=np.intp), np.zeros(count, dtype=np.intp)
    parent[: _LAYERS + 1] = np.arange(-1, _LAYERS)
    branch = np.append(0 * layer, np.arange(stems))
    burl = Skeleton(end, parent, zeros, branch, zeros > 0, np.zeros((1, 3)))
    link = np.where(old.parent < 0, old.branch + _LAYERS, old.parent + count)
    whole = burl.extended(old.end, link, old.order, old.branch, old.leaf)
    return Limbs(whole, limbs.tips + count, limbs.stem)
