"""Weighing chamise's paper form and its open habit, piece by piece, by the paper's Eqs. 1, 3 and 4."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Bools, Floats, Ints, lengths
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...base.tree_graph import fold_down, sum_up
from ...geometry.pruning_volume import PruningVolume
from ...plant.elements import Foliage, Organ, Wood
from ...plant.plant import Plant, Traits
from ...species import chamise_data as measured
from ...species.reading import shipped
from . import chamise_open as open_habit
from . import chamise_paper as paper
from . import chamise_thickness as thickness
from .skeleton import Pieces, cut

MAX_PIECES = 1_000_000
_SHOOT_WIDTH = 0.019  # m across a leafy twig
_LEAFY_SCAFFOLD = 0.82  # about the share of a natural shrub's twigs that are in its wands


def grow_paper(height: float, total: float, values: Values, rng: KeyedRandom) -> Plant:
    """The paper's form, of `total` dry kg unless its given `branches` weigh otherwise."""
    diameter, count = values["diameter"], values["branches"]
    recipe = values["rules"], values["derivations"], min(measured.BASAL_RADIUS, diameter / 10), rng
    if count is None:
        skeleton = paper.skeleton_of_length(
            diameter, height, thickness.needed_length(total), *recipe
        )
    else:
        skeleton = paper.skeleton(diameter, height, count, *recipe)
        total = values["dry_mass"] or thickness.mass_of_length(skeleton.length.sum())
    if (wanted := skeleton.length.sum() / values["element_length"]) > MAX_PIECES:
        raise ShrubError(
            f"these branches make {wanted:,.0f} elements, over the limit of {MAX_PIECES:,}; "
            "use fewer branches or derivations, or longer elements"
        )
    pieces = cut(skeleton, values["element_length"])
    # The way from the root to each piece's middle: a piece is never thicker than its parent.
    middle = (pieces.start + pieces.end) / 2
    joint = np.where(pieces.parent[:, None] < 0, pieces.start, pieces.start[pieces.parent])
    rank = fold_down(pieces.parent, lengths(pieces.start - joint)) + lengths(middle - pieces.start)
    rank = fold_down(pieces.parent, rank, np.maximum)
    none = np.zeros(len(rank), dtype=bool)
    plant = _weighed(pieces, rank, 1.0 - none, none, total, 0.0, values, rng)
    foliage = replace(plant.foliage, width=_true_widths(plant.foliage))
    return replace(plant, foliage=foliage, primary_branches=len(skeleton.feet))


def _true_widths(foliage: Foliage) -> Floats:
    """The width at which each unit is drawn with the surface of its mass.

    Its mesh is that of the full habit's unit, stretched. The surface of those needles goes about as
    the width to the power of 1.5, and as the root of the length.
    """
    species = shipped("chamise")
    heavier = foliage.dry_mass / species["shoot.unit_mass"]
    longer = foliage.length / species["shoot.unit_length"]
    return species["shoot.unit_width"] * (heavier / np.sqrt(longer.clip(0.01))) ** (1 / 1.5)


def grow_open(
    height: float, total: float, values: Values, pruning: PruningVolume | None, rng: KeyedRandom
) -> Plant:
    """The open habit, of `total` dry kg."""
    values = {**values, "dead_fraction": values["dead_fraction"] or 0.0}
    age = open_habit.usual_maturity(height) if values["maturity"] is None else values["maturity"]
    stems = values["branches"] or open_habit.usual_stems(age)
    growth = open_habit.grow(values["diameter"], height, total, stems, age, values, pruning, rng)
    bare, flower_end, bearer = growth.skeleton.split()

    in_wand = np.arange(len(bare)) >= growth.scaffold
    leafy = in_wand & ~growth.dead[bare.branch]
    dead = sum_up(bare.parent, leafy.astype(float)) == 0
    # The pipe model orders the wood: the more twig a piece feeds, the thicker it is.
    rank = -sum_up(bare.parent, bare.length)
    rank[: growth.burl] += rank[0]
    rank[: len(thickness.BURL_PROFILE)] = -np.inf
    pieces = Pieces(bare.start, bare.end, bare.parent, bare.order, growth.stem[bare.branch])
    plant = _weighed(pieces, rank, leafy / _LEAFY_SCAFFOLD, dead, total, age, values, rng)
    foliage = _with_flowers(plant.foliage, bare.end[bearer], flower_end, bearer)
    return replace(plant, foliage=foliage, primary_branches=stems)


def _weighed(
    pieces: Pieces,
    rank: Floats,
    leafy: Floats,
    dead: Bools,
    total: float,
    age: float,
    values: Values,
    rng: KeyedRandom,
) -> Plant:
    """Give the pieces their thickness, and put a foliage unit along each that bears leaves."""
    weights = thickness.weigh(
        lengths(pieces.end - pieces.start), rank, leafy, total, values["form"] == "natural"
    )
    wood = Wood(
        start=pieces.start,
        end=pieces.end,
        parent=pieces.parent,
        dry_mass=weights.wood,
        moisture=np.where(dead, values["dead_moisture"], values["moisture"]),
        radius=weights.radius,
        order=pieces.order,
        branch=pieces.branch,
        dead=dead,
    )
    units = np.flatnonzero(weights.leaves)
    foliage = Foliage(
        start=pieces.start[units],
        end=pieces.end[units],
        parent=units,
        dry_mass=weights.leaves[units],
        moisture=np.full(len(units), values["moisture"]),
        roll=rng.between("unit", 0, 2 * np.pi, units),
        width=_SHOOT_WIDTH * rng.between("unit width", 0.85, 1.15, units),
        organ=np.full(len(units), Organ.LEAVES, dtype=np.int8),
    )
    warnings = []
    if not 0.85 < weights.stretch < 1.18:
        warnings.append(
            f"to hold {total:.3g} kg on these branches, twigs are {weights.stretch:.2f} times "
            "as thick as the measured ones"
        )
    traits = Traits(
        "chamise",
        "chamise",
        measured.LEAF_DENSITY,
        values["leaf_surface_to_volume"],
        values["season"],
        age,
        values["month"],
    )
    return Plant(wood, foliage, traits, 0, tuple(warnings))


def _with_flowers(leaves: Foliage, start: Floats, end: Floats, bearer: Ints) -> Foliage:
    """Each flower spray weighs as much as a leafy unit, and the foliage as a whole no more than before."""
    count = len(bearer)
    mass = np.append(leaves.dry_mass, np.full(count, leaves.dry_mass.mean()))
    return Foliage(
        start=np.concatenate([leaves.start, start]),
        end=np.concatenate([leaves.end, end]),
        parent=np.append(leaves.parent, bearer),
        dry_mass=mass * leaves.dry_mass.sum() / mass.sum(),
        moisture=np.full(len(mass), leaves.moisture[0]),
        roll=np.append(leaves.roll, 2.4 * np.arange(count) % (2 * np.pi)),
        width=np.append(leaves.width, 0.55 * lengths(end - start)),
        organ=np.append(leaves.organ, np.full(count, Organ.FLOWERS, dtype=np.int8)),
    )
