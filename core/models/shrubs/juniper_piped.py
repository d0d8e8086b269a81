"""Weighing juniper's paper form and its open habit, whose wood follows a pipe model."""

import numpy as np

from ...base.arrays import Bools, Floats, Ints, fraction, lengths, rows
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...base.tree_graph import fold_down, sum_up
from ...geometry.pruning_volume import PruningVolume
from ...plant.elements import Foliage, Organ, Wood
from ...plant.plant import Plant, Traits
from ...species import juniper_data as measured
from . import juniper_open as open_habit
from . import juniper_paper as paper
from .skeleton import Skeleton

MAX_BRANCHES = 5000
_MIN_BRANCHES = 5  # fewer cannot span a crown
# The paper gives wood no thickness. These four are chosen: the manual's validation shows what they give.
_PIPE_AREA = 2.4e-3  # m2 of cross-section per kg of foliage carried
_TWIG_RADIUS = 0.0004  # m
_SHED_FOLIAGE = 0.02  # kg per m of limb in an old tree, whose disused pipes still thicken the wood
_FLARE = 0.3  # extra radius at the ground
_FRUITING = {"spring": 0.02, "summer": 0.035, "autumn": 0.035, "winter": 0.008}  # of the units


def grow_piped(
    height: float, mass: float | None, values: Values, pruning: PruningVolume | None
) -> Plant:
    """A juniper with `mass` dry kg of foliage, or without that as much as its `branches` bear."""
    rng, diameter = KeyedRandom(values["seed"]), values["diameter"]
    if values["form"] == "paper":
        count, _ = _branch_count(mass, paper.units_per_branch(values["rules"]), 0, values)
        skeleton = paper.skeleton(diameter, height, count, values["rules"], rng)
        dead, age = np.zeros(count, dtype=bool), 0.0
    else:
        age = (
            open_habit.usual_maturity(diameter)
            if values["maturity"] is None
            else values["maturity"]
        )
        count, dead_count = _branch_count(
            mass, open_habit.units_per_branch(), values["dead_fraction"] or 0, values
        )
        skeleton, dead = open_habit.skeleton(
            diameter, height, count, dead_count, age, values, pruning, rng
        )

    wood, foliage = _weigh(
        skeleton, dead, mass, age, None if pruning else (diameter, height), values, rng
    )
    warnings = []
    if (unit_mass := foliage.dry_mass.mean()) > 1.8 * measured.UNIT_MASS:
        warnings.append(
            f"{count} branches are too few for this mass: a foliage unit weighs "
            f"{unit_mass * 1000:.2f} g, against a measured 0.10 g"
        )
    traits = Traits(
        "juniper",
        "juniper",
        measured.LEAF_DENSITY,
        values["leaf_surface_to_volume"],
        values["season"],
        age,
        values["month"],
    )
    weight = float(foliage.dry_mass.sum())
    derived = {"maturity": age, "dry_mass": weight, "branches": count}
    return Plant(wood, foliage, traits, count, tuple(warnings), derived)


def _branch_count(
    mass: float | None, units: float, dead_fraction: float, values: Values
) -> tuple[int, int]:
    """All primary branches, and the dead among them. The live ones carry the whole of `mass`."""
    if mass is None or values["branches"] is not None:
        count = values["branches"]
        if count > MAX_BRANCHES:
            raise ShrubError(
                f"{count:,} branches are over this form's limit of {MAX_BRANCHES:,}; use fewer"
            )
        return count, min(round(count * dead_fraction), count - 1)
    live = max(_MIN_BRANCHES, round(mass / (units * measured.UNIT_MASS)))
    count = round(live / (1 - dead_fraction))
    if count > MAX_BRANCHES:
        raise ShrubError(
            f"{mass:.3g} kg of foliage needs {count:,} branches, over the limit of "
            f"{MAX_BRANCHES:,}; lower the diameter, the mass or the dead fraction"
        )
    return count, count - live


def _weigh(
    skeleton: Skeleton,
    dead_branch: Bools,
    mass: float | None,
    age: float,
    size: tuple[float, float] | None,
    values: Values,
    rng: KeyedRandom,
) -> tuple[Wood, Foliage]:
    bare, leaf_end, bearer = skeleton.split()
    borne = np.bincount(bearer, minlength=len(bare)).astype(float)
    dead, live = np.zeros(len(bare), dtype=bool), np.ones(len(bearer), dtype=bool)
    if dead_branch.any():
        live = ~dead_branch[bare.branch[bearer]]
        dead = sum_up(bare.parent, np.bincount(bearer, live, len(bare)).astype(float)) == 0

    units = np.flatnonzero(live)
    unit_mass = measured.UNIT_MASS if mass is None else mass / len(units)
    if mass is not None and unit_mass < 0.85 * measured.UNIT_MASS:
        # Too little foliage for these branches: thin it, so that the units keep their measured mass.
        wanted = max(1, round(mass / measured.UNIT_MASS))
        units = np.sort(units[np.argsort(rng.uniform("thinning", units))[:wanted]])
    pipes = borne * unit_mass
    if len(units) < len(bearer):
        keep = ~skeleton.leaf
        keep[np.flatnonzero(skeleton.leaf)[units]] = True
        left = skeleton.subset(keep)  # which may span less of the crown
        bare, leaf_end, bearer = (left.fitted(*size) if size else left).split()
    if mass is not None:
        unit_mass = mass / len(units)

    radius = _radii(bare, pipes, age, _FLARE if values["form"] == "natural" else 0)
    wood = Wood(
        start=bare.start,
        end=bare.end,
        parent=bare.parent,
        dry_mass=measured.WOOD_DENSITY * np.pi * radius**2 * bare.length,
        moisture=np.where(dead, values["dead_moisture"], values["moisture"]),
        radius=radius,
        order=bare.order,
        branch=bare.branch,
        dead=dead,
    )
    leaf_start = rows(bare.end, bearer)
    chance = rng.uniform("unit", units)
    foliage = Foliage(
        start=leaf_start,
        end=leaf_end,
        parent=bearer,
        dry_mass=np.full(len(units), unit_mass),
        moisture=np.full(len(units), values["moisture"]),
        roll=2 * np.pi * fraction(chance * 997),
        width=0.7 * lengths(leaf_end - leaf_start),
        organ=_organs(chance, bare.branch[bearer], len(dead_branch), values, rng),
    )
    return wood, foliage


def _radii(bare: Skeleton, foliage: Floats, age: float, flare: float) -> Floats:
    """The pipe model: a cross-section in proportion to the foliage that it feeds, or once fed."""
    load = sum_up(bare.parent, foliage)
    limbs = np.flatnonzero(load > 100 * measured.UNIT_MASS)
    if not flare or not len(limbs):
        return np.sqrt(_TWIG_RADIUS**2 + _PIPE_AREA / np.pi * load)
    above, length = bare.parent[limbs], bare.length[limbs]
    parent = np.where(above < 0, -1, np.searchsorted(limbs, above))
    load[limbs] += sum_up(parent, _SHED_FOLIAGE * age * length)
    radius = np.sqrt(_TWIG_RADIUS**2 + _PIPE_AREA / np.pi * load)
    from_root = fold_down(parent, length) - length / 2
    radius[limbs] *= 1 + flare * np.exp(-from_root / (2.5 * radius[0]))
    return radius


def _organs(chance: Floats, branch: Ints, count: int, values: Values, rng: KeyedRandom) -> Ints:
    if values["form"] == "paper":
        return np.full(len(branch), Organ.LEAVES, dtype=np.int8)
    crop = 3 * _FRUITING[values["season"]] * rng.uniform("crop", np.arange(count)) ** 2
    return np.where(chance < crop[branch], Organ.FRUIT, Organ.LEAVES).astype(np.int8)
