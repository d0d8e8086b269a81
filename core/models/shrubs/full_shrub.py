"""Growing a shrub of the full habit to a size and to its masses, as limbs and sprays.

The foliage sets how many sprays there are. They are placed on the crown's billows, limbs are drawn
to them, and the limbs are made as thick as the wood's size classes need. Then sprays and limbs die
until the dead share is met.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import TINY, Bools, Floats, Ints, frames
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...geometry.pruning_volume import PruningVolume
from ...plant.elements import Wood
from ...plant.plant import Plant, Traits
from ...plant.size_classes import FINE_LIMIT
from ...plant.sprays import Spray, Sprays
from . import dieback
from .billows import Billows, sites_on
from .crown import Crown
from .girth import cross_sections
from .limbs import Habit
from .scaffold import Stool, scaffold_to
from .shoots import DEAD, SHADED, SUNNY, Shoot, spray_kinds
from .spanning import spanning

MAX_SPRAYS = 30_000
_FEWEST_SPRAYS = 24  # fewer cannot fill a crown, so they are made smaller
_SMALLEST = 0.25  # of a spray's true size
_LARGEST = 2.0  # which keeps its twigs in the finest class
# The first sprays to die take little wood with them, since their stems live on. So the share of the
# sprays that are dead is about this power of the share of the wood. It only starts the search.
_DEAD_ENDS_POWER = 0.62
_MOST_DEAD_ENDS = 0.94


@dataclass(frozen=True, eq=False)
class Masses:
    """The dry kg that a shrub is to have."""

    foliage: float
    wood: Floats  # live and dead, in each size class from the finest
    dead: float  # of that wood

    @property
    def total(self) -> float:
        return self.foliage + float(self.wood.sum())


@dataclass(frozen=True, eq=False)
class Architecture:
    """How a species lays out a shrub of one size and age."""

    crown: Crown
    billows: Billows
    stool: Stool
    habit: Habit
    shoot: Shoot
    sprays_across: float  # a crown is at least so many sprays wide and tall, or they are smaller
    thickest: float  # m; the diameter of its foot
    stubs: int
    shade_deaths: float  # share of the dead sprays that died one by one in the shade
    limb_share: float  # the largest share of the crown that dies as one
    dead_limb_weight: float  # a dead limb is as thick as a live one with so many times its sprays
    shed: float  # share of its sprays that a dead limb has lost


def ends_dead(of_wood: float) -> float:
    """About what share of the sprays is dead, if this share of the wood's mass is."""
    return min(of_wood**_DEAD_ENDS_POWER, _MOST_DEAD_ENDS)


def wood_dead(of_ends: float) -> float:
    """The inverse of `ends_dead`."""
    return of_ends ** (1 / _DEAD_ENDS_POWER)


def foliage_of_a_spray(shoot: Shoot) -> float:
    """Mean dry kg of foliage on a live spray of true size."""
    live = spray_kinds(shoot, 1)[: DEAD.start]
    return float(np.mean([spray.foliage.dry_mass.sum() for spray in live]))


def grow_full(
    design: Architecture,
    masses: Masses,
    traits: Traits,
    values: Values,
    pruning: PruningVolume | None,
    sprays: int | None = None,
) -> Plant:
    """The shrub, with `sprays` sprays if that is given. `values` has its shape and moistures."""
    rng, crown, shoot = KeyedRandom(values["seed"]), design.crown, design.shoot
    kinds = spray_kinds(shoot, traits.month or 1)
    by_count = values["dead_share"] is None and values["dead_fraction"] is not None
    dying = ends_dead(masses.dead / masses.wood.sum())
    dying /= 1 + 0.3 * (design.dead_limb_weight - 1) * (1 - dying)  # heavier limbs, so fewer
    dying = values["dead_fraction"] if by_count else dying
    true_reach = float(np.mean([spray.outline[:, 2].max() for spray in kinds]))
    count, scale = _count_and_scale(design, masses.foliage, dying, true_reach, sprays)
    stool = replace(design.stool, stems=min(design.stool.stems, count))

    index = np.arange(count)
    reach = scale * true_reach
    shaded_share = design.shade_deaths * min(dying, 0.5)
    sites = sites_on(crown, design.billows, count, stool.stems, shaded_share, reach, values, rng)
    size = scale * rng.between("spray size", 0.8, 1.18, index)
    roll = rng.between("spray roll", 0, 2 * np.pi, index)
    turn = frames(sites.heading, roll)
    choice = (rng.uniform("kind", index) * len(SUNNY)).astype(np.intp)
    in_sun = rng.uniform("blossom", index) < 1.3 * sites.sunny - 0.15
    kind = choice + np.where(in_sun, SUNNY.start, SHADED.start)
    extents = _extents(kinds, kind, turn) * size[:, None]
    origins = sites.tip - (true_reach * size)[:, None] * sites.heading
    origins = spanning(origins, index, extents, crown.diameter, crown.height)
    if pruning:
        tips = origins + (true_reach * size)[:, None] * sites.heading
        origins += pruning.draw_in(tips, 0.02) - tips
        origins[:, 2] = np.maximum(origins[:, 2], -extents[0, :, 2])

    stubs = design.stubs if masses.dead else 0
    scaffold = scaffold_to(origins, sites.heading, stool, design.habit, stubs, rng)
    skeleton, bearer = scaffold.skeleton, scaffold.bearer
    twig_masses = np.array([spray.twigs.dry_mass.sum() for spray in kinds])
    thinnest = 2 * scale * float(np.mean([spray.twigs.radius[0] for spray in kinds]))

    def limb_masses(length: Floats, twigs: float) -> Floats:
        """Dry kg of each piece, so that with `twigs` kg in the sprays the classes are met."""
        wanted = masses.wood.copy()
        wanted[0] = max(wanted[0] - twigs, 0.1 * wanted[0])
        wanted *= max(masses.wood.sum() - twigs, 0.1 * masses.wood.sum()) / wanted.sum()
        volumes = wanted / shoot.wood_density
        thickest = max(design.thickest, 1.01 * FINE_LIMIT)
        sections = cross_sections(length, load, volumes, thinnest, thickest)
        return shoot.wood_density * sections * length

    order = dieback.order_of_death(scaffold, sites.shaded, max(design.limb_share, 0.7 * dying), rng)
    last = dieback.last_to_die(scaffold, order)
    on_dying_limb = ~sites.shaded & (order < count * dying)
    load = scaffold.load_with((design.dead_limb_weight - 1) * on_dying_limb * (not by_count))
    is_shed = ~sites.shaded & (rng.uniform("shed", index) < design.shed * (not by_count))
    if by_count:
        deaths = min(round(count * dying), count - 1)
    else:
        twigs = twig_masses[kind] * size**3
        limbs = limb_masses(np.maximum(skeleton.length, TINY), twigs.sum())
        dead_twigs = twig_masses[choice + DEAD.start] * size**3 * ~is_shed
        deaths = dieback.deaths_for(masses.dead, order, dead_twigs, last, limbs)
    kind = np.where(order < deaths, choice + DEAD.start, kind)
    dead_limb = last < deaths
    kept = np.flatnonzero(~is_shed | (order >= deaths))
    kept = kept[np.argsort(kind[kept], kind="stable")]
    kind, bearer, heading, roll, turn, size = (
        own[kept] for own in (kind, bearer, sites.heading, roll, turn, size)
    )

    # The live sprays are scaled a little, to hold exactly the foliage.
    leaves = np.array([spray.foliage.dry_mass.sum() for spray in kinds])[kind] @ size**2
    size *= np.sqrt(masses.foliage / leaves)
    _check_size(float(size.mean()), masses.foliage, count)
    if not pruning:  # sites drawn into a shape must not be stretched out of it again
        extents = _extents(kinds, kind, turn) * size[:, None]
        ends = spanning(skeleton.end, bearer, extents, crown.diameter, crown.height)
        skeleton = replace(skeleton, end=ends)
    twigs = twig_masses[kind] * size**3
    length = np.maximum(skeleton.length, TINY)
    mass = limb_masses(length, twigs.sum())
    if not by_count:
        mass = _with_dead(mass, dead_limb, masses.dead - twigs[kind >= DEAD.start].sum())

    wood = Wood(
        start=skeleton.start,
        end=skeleton.end,
        parent=skeleton.parent,
        dry_mass=mass,
        moisture=np.where(dead_limb, values["dead_moisture"], values["moisture"]),
        radius=np.sqrt(mass / (np.pi * shoot.wood_density * length)),
        order=skeleton.order,
        branch=skeleton.branch,
        dead=dead_limb,
    )
    held = Sprays(
        wood, kinds, kind, bearer, heading, roll, size, values["moisture"], values["dead_moisture"]
    )
    return Plant(held.wood(), held.foliage(), traits, stool.stems)


def _count_and_scale(
    design: Architecture, foliage: float, dying: float, reach: float, given: int | None
) -> tuple[int, float]:
    """How many sprays hold `foliage` kg if the share `dying` are dead, and how large they are."""
    of_true_size = foliage / foliage_of_a_spray(design.shoot) / (1 - dying)
    narrowest = min(design.crown.diameter, design.crown.height)
    scale = float(np.clip(narrowest / (design.sprays_across * reach), _SMALLEST, 1))
    fewest = max(_FEWEST_SPRAYS, 2 * design.stool.stems)
    count = given or max(round(min(of_true_size / scale**2, MAX_SPRAYS)), fewest)
    if not given and of_true_size > 1.5 * MAX_SPRAYS:
        raise ShrubError(
            f"{foliage:.3g} kg of foliage and its dead wood need {of_true_size:,.0f} sprays, over "
            f"the limit of {MAX_SPRAYS:,}; lower the mass or the dead share"
        )
    return count, float(np.sqrt(of_true_size / count))


def _check_size(size: float, foliage: float, count: int) -> None:
    if size > _LARGEST:
        raise ShrubError(
            f"{count:,} sprays are too few for {foliage:.3g} kg of foliage, since each would be "
            f"{size:.1f} times its true size; use more branches or less mass"
        )


def _extents(kinds: tuple[Spray, ...], kind: Ints, turn: Floats) -> Floats:
    """(2, n, 3): the low and the high corner of each spray of true size, from its origin."""
    extents = np.empty((2, len(kind), 3))
    for number, spray in enumerate(kinds):
        own = np.flatnonzero(kind == number)
        points = spray.outline @ turn[own].reshape(-1, 3).T
        extents[0, own] = points.min(axis=0).reshape(-1, 3)
        extents[1, own] = points.max(axis=0).reshape(-1, 3)
    return extents


def _with_dead(mass: Floats, dead: Bools, wanted: float) -> Floats:
    """The same kg in all, with the dead pieces thinned towards `wanted` kg, as if they shed bark."""
    have = float(mass[dead].sum())
    if not have:
        return mass
    thinner = float(np.clip(wanted / have, 0.2, 1.05))
    thicker = 1 + have * (1 - thinner) / mass[~dead].sum()
    return mass * np.where(dead, thinner, thicker)
