"""Stochastic LIGNUM (Potapov et al. 2015): a Scots pine whose shoots are as long as its carbon allows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import UP, Bools, Floats, Ints, expand, lengths, rotated, rows, unit
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...base.tree_graph import fold_down, heads, primary_branches, renumber, sum_up, sums_up
from ...geometry.obstacles import Obstacles
from ...plant.elements import Wood
from ...plant.plant import Plant, Traits
from ..contract import Stage
from .crowding import collide, shadows
from .light import Surroundings, beam_shares
from .lignum_parameters import BUD_MASSES, NEEDLES_KEPT, PARAMETERS
from .yearly import Columns, check_size, shoots, yearly_model

_SMALL = 1e-5  # of foliage in kg, and of light or vigour
_BARE = 1e-8  # kg
_EAST = np.array([1.0, 0, 0])
# Needles of Scots pine, chosen as typical: dry kg/m3, 1/m, and the length of a foliage unit in m.
_NEEDLE_DENSITY, _NEEDLE_SURFACE, _UNIT = 500.0, 4500.0, 0.07


@dataclass(eq=False)
class Segments(Columns):
    """A step makes new arrays and changes none, so old years stay whole."""

    key: Ints  # for its draws; the same place in the tree has the same key, whatever the parameters
    order: Ints
    age: Ints
    axis: Floats  # unit vectors
    length: Floats
    section: Floats  # m2
    heartwood: Floats
    foliage: Floats
    first_foliage: Floats
    slenderness: Floats
    bud: Bools
    stub: Bools

    def ends(self) -> tuple[Floats, Floats]:
        end = fold_down(self.parent, self.axis * self.length[:, None])
        return rows(np.vstack([end, np.zeros(3)]), self.parent), end

    def branches(self) -> Ints:
        """The first segment of each one's branch."""
        return heads(np.where(self.order == self.order[self.parent], self.parent, -1))


def length_factor(cubic: float, square: float, constant: float) -> float | None:
    """The least positive root of the carbon balance, if it has one."""
    if constant >= 0 or (cubic <= 0 and square <= 0):
        return None
    roots = np.roots([cubic, square, 0, constant])
    real = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    return float(real.min()) if len(real) and real.min() < 10 else None


class Tree:
    def __init__(self, values: Values, obstacles: Obstacles | None = None) -> None:
        self.values, self.rng, self.year = values, KeyedRandom(values["seed"]), 1
        one = np.zeros(1, np.int64)
        self.segments = self._shoots(
            one, one - 1, one, UP[None], one + values["first_length"], "first"
        )
        self.roots = values["root_ratio"] * float(self.segments.foliage[0])
        self.start, self.end = self.segments.ends()
        self.reference = _EAST  # where the stem's next whorl begins
        reach = values["crown_radius"] + 3 * values["crown_radius_sd"] + 1
        self.around = obstacles and Surroundings(obstacles, reach, 2 + 0.6 * values["years"])
        self.balance: dict[str, float] = {}  # of the last year
        self.death = ""

    def _draw(self, name: str, purpose: str, keys: Ints) -> Floats:
        """From the parameter's normal distribution, again until it is not negative."""
        mean, deviation = self.values[name], self.values[name + "_sd"]
        drawn, again, turn = (
            np.full(len(keys), float(mean)),
            np.arange(len(keys) if deviation else 0),
            0,
        )
        while len(again):
            drawn[again] = mean + deviation * self.rng.normal(
                f"{name} {purpose} {self.year} {turn}", keys[again]
            )
            again, turn = again[drawn[again] < 0], turn + 1
        return drawn

    def _shoots(
        self, key: Ints, parent: Ints, order: Ints, axis: Floats, length: Any, purpose: str
    ) -> Segments:
        slenderness = self._draw("slenderness", purpose, key)
        radius, yes = slenderness * length, np.ones(len(key), bool)
        section, foliage = (
            np.pi * radius**2,
            self.values["foliage_load"] * 2 * np.pi * radius * length,
        )
        heartwood = self.values["heartwood"] * section
        return Segments(
            parent, key, order, 0 * order, axis, length, section, heartwood, foliage, foliage, slenderness,
            bud=yes, stub=~yes,
        )  # fmt: skip

    def light(self) -> Floats:
        """The radiation on each segment that has needles."""
        values, middle = self.values, (self.start + self.end) / 2
        leafy, towards = (
            np.flatnonzero(self.segments.foliage > _SMALL),
            np.radians(values["light_direction"]),
        )
        # Light from one side leans every shadow away from it, by up to 45 degrees.
        leaning = middle - np.outer(
            values["light_bias"] * middle[:, 2], [np.cos(towards), np.sin(towards), 0]
        )
        voxels = np.ceil(leaning / values["voxel"] + 0.5).astype(np.int64)
        depth = int(np.ceil(values["shadow_depth"] / values["voxel"] - 1e-9))
        sky = np.full(len(leafy), values["radiation"])
        if self.around:
            sky *= beam_shares(
                values["light_bias"], values["light_direction"]
            ) @ self.around.open_sky(middle[leafy])
        light = np.zeros(len(middle))
        light[leafy] = (sky - values["shadow"] * self.shadows(voxels, voxels[leafy], depth)).clip(0)
        return light

    shadows, collide = staticmethod(shadows), staticmethod(collide)

    def _trial_shoots(self, vigour: Floats) -> tuple[Segments, Bools]:
        """And which buds wait for another year."""
        own, values = self.segments, self.values
        buds = np.flatnonzero(own.bud)
        buds = buds[
            np.hypot(*self.end[buds, :2].T) <= self._draw("crown_radius", "bud", own.key[buds])
        ]
        strength = 1 - self._draw("dominance", "bud", own.key[buds]) * own.order[buds]
        waits = np.zeros(len(vigour), bool)
        waits[buds] = (vigour[buds] < _SMALL) | (strength < _SMALL)
        buds = buds[~waits[buds]]
        sides = np.searchsorted(BUD_MASSES[values["bud_table"]], own.foliage[buds])
        strength = 1 - self._draw("dominance", "sides", own.key[buds]) * (own.order[buds] + 1)
        sides *= (vigour[buds] >= values["bud_light"]) & (strength >= _SMALL)

        axis, on_stem = rows(own.axis, buds), own.order[buds] == 0
        upright = np.hypot(axis[:, 0], axis[:, 1]) < 1e-9
        towards = np.where(
            on_stem[:, None],
            self.reference,
            rotated(axis, np.where(upright[:, None], _EAST, UP), 1.0),
        )
        hinge = unit(np.cross(axis, towards))
        if (on_stem & (sides > 0)).any():
            self.reference = rotated(self.reference[None], UP, np.radians(144))[0]
        bud, place = expand(sides + 1)
        mother, goes_on = buds[bud], place == sides[bud]
        key = (self.rng.uniform("key", own.key[mother], ~goes_on * (place + 1)) * 2**53).astype(
            np.int64
        )[: len(bud)]
        turn = (
            np.radians(values["turn_sd"]) * self.rng.normal("turn", key)[: len(bud)] * ~on_stem[bud]
        )
        angle, along = (
            np.radians(self._draw("branch_angle", "side", key)) * ~goes_on,
            rows(axis, bud),
        )
        heading = rotated(
            rotated(along, rows(hinge, bud), angle),
            np.where(goes_on[:, None], UP, along),
            np.where(goes_on, turn, 2 * np.pi * place / sides[bud].clip(1)),
        )
        order = own.order[mother] + ~goes_on
        length = vigour[mother] * (1 - self._draw("dominance", "length", key) * order)
        return self._shoots(key, mother, order, heading, length, "trial"), waits

    def _bend(self, every: Segments) -> Floats:
        """The axes after each branch has sunk by a year's bending, in all but its last segment."""
        values, axis, head = self.values, every.axis.copy(), every.branches()
        inner = np.zeros(len(head), bool)
        inner[every.parent[(every.parent >= 0) & (every.order == every.order[every.parent])]] = True
        bent = np.flatnonzero(inner & (every.order > 0))
        bent = bent[np.argsort(every.order[bent], kind="stable")]
        first = rows(axis, head[bent])
        hinge = unit(np.stack([-first[:, 1], first[:, 0], 0 * first[:, 0]], axis=1))
        drawn = values["bend"] + values["bend_sd"] * self.rng.normal(
            "bend", self.year, every.key[bent]
        )
        turn, some = np.radians(drawn[: len(bent)]), lengths(hinge) > 0
        edges = np.flatnonzero(np.diff(every.order[bent], prepend=0, append=-1))
        for part in map(slice, edges[:-1], edges[1:]):  # by order, since a carrier bends first
            own = bent[part]
            mine, carrier = rows(axis, own), rows(axis, every.parent[head[own]])
            room = np.radians(values["max_angle"]) - np.arccos(
                np.einsum("ij,ij->i", mine, carrier).clip(-1, 1)
            )
            axis[own] = rotated(mine, hinge[part], np.minimum(turn[part], room) * some[part])
        return axis

    def step(self) -> bool:
        """Grow a year. If the carbon cannot be balanced, say why in `death` and stay as it was."""
        own, values = replace(self.segments, age=self.segments.age + 1), self.values
        density, sapwood, count = values["wood_density"], own.section - own.heartwood, len(own.key)
        upkeep = (
            values["foliage_respiration"] * own.foliage.sum()
            + values["root_respiration"] * self.roots
        )
        upkeep += values["sapwood_respiration"] * density * (own.length @ sapwood)
        light = self.light()
        production = values["production"] / 1000 * light.sum()
        self.balance = {"production": production, "respiration": upkeep}
        if production <= upkeep:
            self.death = "it respired more than it produced"
            return False
        threshold = values["light_threshold"]
        trial, waits = self._trial_shoots(
            ((light / values["radiation"] - threshold) / (1 - threshold)).clip(0)
        )

        # The pipe model. A side branch's share is a factor at each fork, so a power of its order.
        kept = np.array(NEEDLES_KEPT)[own.age.clip(max=len(NEEDLES_KEPT) - 1)] * own.first_foliage
        lost = values["sapwood_loss"] * sapwood * (own.age > values["sapwood_delay"])
        freed = (
            (own.foliage - kept)
            * (1 - values["heartwood"])
            * own.slenderness
            / (2 * values["foliage_load"])
        )
        children = np.bincount(np.append(own.parent, trial.parent) + 1, minlength=count + 1)[1:]
        mother, tip = np.bincount(trial.parent, minlength=count) > 0, children == 0
        weight = values["pipe_share"] ** own.order
        asked = (trial.section - trial.heartwood) * values["pipe_share"] ** trial.order
        sources = (
            np.bincount(trial.parent, asked, count),
            weight * (mother * sapwood + tip * (lost - freed)),
        )
        wanted, present = sums_up(own.parent, np.array(sources, float)) / weight
        cubic = density * (trial.section @ trial.length)
        square = (1 + values["root_ratio"]) * trial.foliage.sum() + density * (wanted @ own.length)
        constant = upkeep - production - density * ((~tip * (present + freed - lost)) @ own.length)
        if (factor := length_factor(cubic, square, constant)) is None:
            self.death = "no length of its shoots could balance its carbon"
            return False
        self.balance |= {
            "factor": factor,
            "residual": (cubic * factor + square) * factor**2 + constant,
        }

        new = self._shoots(
            trial.key, trial.parent, trial.order, trial.axis, factor * trial.length, "final"
        )
        added = np.where(tip, freed, (factor**2 * wanted - present + lost).clip(0))
        grown = replace(
            own,
            section=own.section + added,
            heartwood=own.heartwood + lost,
            foliage=kept,
            bud=waits,
        )
        every = grown.joined(new)
        check_size(len(every.key), self.year + 1)
        every.axis = self._bend(every)
        start, end = every.ends()
        gone = end[:, 2] < 0
        gone[count:] |= new.length < max(values["min_length"], 1e-9)
        if self.around:
            gone[1:] |= self.around.stop(start[1:], end[1:])
        gone = fold_down(every.parent, gone, np.logical_or) if gone[:count].any() else gone
        there = np.flatnonzero(~gone)
        radius = np.sqrt(np.append(own.section, new.section) / np.pi)
        fresh = np.flatnonzero(there >= count)
        gone[there[fresh]] = self.collide(
            start[there], end[there], radius[there], renumber(~gone)[every.parent[there]], fresh
        )
        self.roots += values["root_ratio"] * new.foliage[~gone[count:]].sum()
        self.roots *= 1 - values["root_loss"]
        gone = self._shed(every, gone)
        self.segments, self.start, self.end = every.kept(~gone), start[~gone], end[~gone]
        self.year += 1
        return True

    def _shed(self, every: Segments, gone: Bools) -> Bools:
        """Also the bare branches that carry no others and are old enough, from the outermost in."""
        values, head, count = self.values, every.branches(), len(gone)
        first = (head == np.arange(count)) & (every.order > 0)
        held = np.bincount(
            head,
            ~gone & ((every.foliage >= _BARE) | (every.age < values["shed_delay"]) | every.stub),
            count,
        )
        bare, sides = first & (held == 0), np.flatnonzero(first)
        while True:
            carries = np.bincount(head[every.parent[sides]], ~gone[sides], count) > 0
            falls = bare & ~gone & ~carries
            if not falls.any():
                return gone
            bare &= ~falls
            falling = falls[head] & ~gone
            if values["shed_segments"] and len(limbs := np.flatnonzero(falls & (every.order == 1))):
                own = np.flatnonzero(falling & (every.order == 1))
                own = own[np.argsort(head[own], kind="stable")]
                sizes = np.bincount(head[own], minlength=count)[limbs]
                limb, place = expand(sizes)
                stays = own[place < (sizes - self._broken_off(every.key[limbs], sizes))[limb]]
                falling[stays], every.stub[stays] = False, True
            gone = gone | falling

    def _broken_off(self, keys: Ints, sizes: Ints) -> Ints:
        """A Poisson number of segments from each limb, given that it has so many."""
        numbers = np.arange(sizes.max() + 1)
        chances = np.cumsum(np.cumprod(np.append(1, self.values["shed_segments"] / numbers[1:])))
        return np.searchsorted(chances, self.rng.uniform("shed", keys) * chances[sizes])


def _plant(
    own: Segments, start: Floats, end: Floats, values: Values, notes: tuple[str, ...]
) -> Plant:
    water, radius = values["moisture"], np.sqrt(own.section / np.pi)
    dead = sum_up(own.parent, own.foliage) < _BARE
    branch = primary_branches(own.parent, own.order)
    mass = values["wood_density"] * own.section * own.length
    wood = Wood(
        start,
        end,
        own.parent,
        mass,
        np.where(dead, min(water, 0.08), water),
        radius,
        own.order,
        branch,
        dead,
    )
    leafy = np.flatnonzero(own.foliage >= _BARE)
    foliage = shoots(start, end, leafy, own.key[leafy], own.foliage[leafy], water, _UNIT)
    traits = Traits("pine", "pine", _NEEDLE_DENSITY, _NEEDLE_SURFACE, age=0.05)
    return Plant(wood, foliage, traits, int(branch.max()) + 1, notes, {"died": float(bool(notes))})


def years(values: Values, obstacles: Obstacles | None) -> Iterator[Stage]:
    """The last year only ages the tree, so T years make T - 1 flushes of shoots."""
    tree, notes = Tree(values, obstacles), tuple[str, ...]()
    while True:
        plant = partial(_plant, tree.segments, tree.start, tree.end, values, notes)
        yield Stage(tree.year, (tree.year / values["years"]) ** 2, tree.segments.key, plant)
        if notes or tree.year == values["years"]:
            return
        if not tree.step():
            notes = (
                f"the tree died in year {tree.year}, since {tree.death}; this is how it last stood",
            )


LIGNUM = yearly_model("lignum", "Scots Pine", PARAMETERS, years, 1.0, ("pinus sylvestris", "pisy"))
