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
from .architecture import Architecture, Masses
from .billows import sites_on
from .girth import cross_sections
from .scaffold import Scaffold, scaffold_to
from .shoots import DEAD, SHADED, SUNNY, Shoot, spray_kinds
from .skeleton import Skeleton
from .spanning import spanning

MAX_SPRAYS = 30_000
_FEWEST_SPRAYS = 24  # fewer cannot fill a crown, so they are made smaller
_SPRAYS_ACROSS = 2.5  # and so they are in a crown that is not so many of them wide and tall
_SMALLEST = 0.25  # of a spray's true size
_LARGEST = 1.6
# The first sprays to die take little wood with them, since their stems live on. So the share of the
# sprays that are dead is about this power of the share of the wood. It only starts the search.
_DEAD_ENDS_POWER = 0.62
_MOST_DEAD_ENDS = 0.94
_FEWEST_OF_PLANNED = 0.7  # if fewer live sprays than this share are left, they would be too large
_TRIES = 4
_TOLERANCE = 0.02  # of the total mass
_LEAST_IN_LIMBS = 0.1  # share of the wood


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


@dataclass(frozen=True, eq=False)
class _Layout:
    """A shrub before it is weighed, with a row for each spray."""

    scaffold: Scaffold
    kinds: tuple[Spray, ...]
    kind: Ints  # while it lives
    heading: Floats
    roll: Floats
    size: Floats
    shaded: Bools

    @property
    def thinnest(self) -> float:
        """The least diameter of a limb, which is a little over that of a spray's foot."""
        return 2.1 * float(self.size.max()) * max(spray.twigs.radius[0] for spray in self.kinds)

    @property
    def dead_kind(self) -> Ints:
        return self.kind % len(DEAD) + DEAD.start

    def twig_masses(self, kind: Ints, size: Floats) -> Floats:
        return np.array([spray.twigs.dry_mass.sum() for spray in self.kinds])[kind] * size**3


@dataclass(frozen=True, eq=False)
class _Dieback:
    """What is dead in a layout."""

    sprays: Bools
    shed: Bools  # the dead sprays that have fallen off
    limbs: Bools
    load: Floats  # of each piece of the limbs, with what the dead ones once carried


def grow_full(
    design: Architecture,
    masses: Masses,
    traits: Traits,
    values: Values,
    pruning: PruningVolume | None,
    sprays: int | None = None,
) -> Plant:
    """The shrub, with `sprays` sprays if that is given. `values` has its shape and moistures."""
    kinds = spray_kinds(design.shoot, traits.month or 1)
    design = replace(design, shed=0.0) if sprays else design
    dying = _dead_ends_given(values)
    if dying is None:
        dying = ends_dead(masses.dead / masses.wood.sum())
        dying /= 1 + 0.3 * (design.dead_limb_weight - 1) * (1 - dying)  # heavier limbs, so fewer
    tries = 0
    while True:
        tries += 1
        layout = _laid_out(design, kinds, masses, dying, values, pruning, sprays)
        dead = _died_back(layout, design, masses, dying, values)
        alive = 1 - dead.sprays.mean()
        if alive > _FEWEST_OF_PLANNED * (1 - dying) or sprays or tries == _TRIES:
            break
        dying = 1 - (alive * (1 - dying)) ** 0.5  # and lay it out again with more
    held = _weighed(layout, dead, design, masses, values, spans=pruning is None)
    wood, foliage = held.wood(), held.foliage()
    if 2 * held.size.max() * max(kind.twigs.radius[0] for kind in kinds) >= FINE_LIMIT:
        wood, foliage = replace(wood), replace(foliage)  # sprays hold only the finest class
    count = len(held.kind)
    plant = Plant(
        wood, foliage, traits, int(held.limbs.branch.max()) + 1, derived={"sprays": count}
    )
    more = (
        [f"{sprays} branches are too few for this mass, so it has {count}"]
        if sprays and count > sprays
        else []
    )
    return replace(plant, warnings=(*more, *_missed_masses(plant, masses, values)))


def _missed_masses(plant: Plant, masses: Masses, values: Values) -> tuple[str, ...]:
    """A warning if the layout could not hold the total or the dead share, as only odd values make it."""
    wood = plant.pooled_wood
    dead = float(wood.dry_mass[wood.dead].sum()) / plant.dry_mass
    wanted = dead if _dead_ends_given(values) is not None else masses.dead / masses.total
    if abs(plant.dry_mass / masses.total - 1) < _TOLERANCE and abs(dead - wanted) < _TOLERANCE:
        return ()
    return (
        f"it came to {plant.dry_mass:.3g} kg with {dead:.0%} dead, and not {masses.total:.3g} kg with "
        f"{wanted:.0%}, since its branches cannot hold that; leave their number to the model",
    )


def _dead_ends_given(values: Values) -> float | None:
    """The share of the sprays that is to be dead, if that is given in place of a share of the mass."""
    return values["dead_fraction"] if values["dead_share"] is None else None


def _laid_out(
    design: Architecture,
    kinds: tuple[Spray, ...],
    masses: Masses,
    dying: float,
    values: Values,
    pruning: PruningVolume | None,
    given: int | None,
) -> _Layout:
    """Enough sprays to hold the foliage once the share `dying` is dead, and the limbs to them."""
    rng, crown = KeyedRandom(values["seed"]), design.crown
    reach = float(np.mean([spray.outline[:, 2].max() for spray in kinds]))
    count, scale = _count_and_scale(design, masses.foliage, dying, reach, given)
    stool = replace(design.stool, stems=min(design.stool.stems, count))
    shaded = design.shade_deaths * min(dying, 0.5)
    sites = sites_on(crown, design.billows, count, stool.stems, shaded, scale * reach, values, rng)

    index = np.arange(count)
    size = scale * rng.between("spray size", 0.8, 1.18, index)
    roll = rng.between("spray roll", 0, 2 * np.pi, index)
    in_sun = rng.uniform("blossom", index) < 1.4 * (sites.sunny - design.blossom_from) / (
        1 - design.blossom_from
    )
    kind = (rng.uniform("kind", index) * len(SUNNY)).astype(np.intp)
    kind += np.where(in_sun, SUNNY.start, SHADED.start)

    extents = _extents(kinds, kind, sites.heading, roll, size)
    to_tip = (reach * size)[:, None] * sites.heading
    origins = spanning(sites.tip - to_tip, index, extents, crown.diameter, crown.height)
    if pruning:
        origins = pruning.draw_in(origins + to_tip, 0.02) - to_tip
        origins[:, 2] = np.maximum(origins[:, 2], -extents[0, :, 2])
    stubs = design.stubs if masses.dead else 0
    scaffold = scaffold_to(origins, sites.heading, stool, design.habit, stubs, rng)
    return _Layout(scaffold, kinds, kind, sites.heading, roll, size, sites.shaded)


def _died_back(
    layout: _Layout, design: Architecture, masses: Masses, dying: float, values: Values
) -> _Dieback:
    """As much dies as gives the dead mass, or else the share of the ends that is given."""
    rng, scaffold, count = KeyedRandom(values["seed"]), layout.scaffold, len(layout.kind)
    limb_share = max(design.limb_share, 0.7 * dying)
    order = dieback.order_of_death(scaffold, layout.shaded, limb_share, rng)
    last = dieback.last_to_die(scaffold, order)
    if _dead_ends_given(values) is not None:
        deaths = min(round(count * dying), count - 1)
        return _Dieback(order < deaths, np.zeros(count, bool), last < deaths, scaffold.load)

    on_dying_limb = ~layout.shaded & (order < count * dying)
    load = scaffold.load_with((design.dead_limb_weight - 1) * on_dying_limb)
    falls = ~layout.shaded & (rng.uniform("shed", np.arange(count)) < design.shed)
    dead_twigs = layout.twig_masses(layout.dead_kind, layout.size) * ~falls
    twigs = np.where(
        order < count * dying, dead_twigs, layout.twig_masses(layout.kind, layout.size)
    )
    limbs = _limb_masses(scaffold.skeleton, load, layout, design, masses.wood, twigs.sum())
    deaths = dieback.deaths_for(masses.dead, order, dead_twigs, last, limbs)
    return _Dieback(order < deaths, falls & (order < deaths), last < deaths, load)


def _weighed(
    layout: _Layout,
    dead: _Dieback,
    design: Architecture,
    masses: Masses,
    values: Values,
    spans: bool,
) -> Sprays:
    """The layout with exactly its masses, and if it `spans` its crown, at exactly that size."""
    kinds, skeleton = layout.kinds, layout.scaffold.skeleton
    kind = np.where(dead.sprays, layout.dead_kind, layout.kind)
    kept = np.flatnonzero(~dead.shed)
    kept = kept[np.argsort(kind[kept], kind="stable")]
    kind, bearer = kind[kept], layout.scaffold.bearer[kept]
    heading, roll, size = layout.heading[kept], layout.roll[kept], layout.size[kept]

    # The sprays are scaled a little, to hold exactly the foliage.
    leaves = np.array([spray.foliage.dry_mass.sum() for spray in kinds])[kind] @ size**2
    size *= np.sqrt(masses.foliage / leaves)
    if spans:  # sprays that were drawn into a shape must not be stretched out of it again
        extents = _extents(kinds, kind, heading, roll, size)
        ends = spanning(skeleton.end, bearer, extents, design.crown.diameter, design.crown.height)
        skeleton = replace(skeleton, end=ends)
    twigs = layout.twig_masses(kind, size)
    mass = _limb_masses(skeleton, dead.load, layout, design, masses.wood, twigs.sum())
    if _dead_ends_given(values) is None:
        least = design.shoot.wood_density * np.pi / 4 * layout.thinnest**2 * skeleton.length
        mass = _with_dead(mass, least, dead.limbs, masses.dead - twigs[kind >= DEAD.start].sum())
    volume = mass / design.shoot.wood_density
    limbs = Wood(
        start=skeleton.start,
        end=skeleton.end,
        parent=skeleton.parent,
        dry_mass=mass,
        moisture=np.where(dead.limbs, values["dead_moisture"], values["moisture"]),
        radius=np.sqrt(volume / (np.pi * np.maximum(skeleton.length, TINY))),
        order=skeleton.order,
        branch=skeleton.branch,
        dead=dead.limbs,
    )
    moistures = values["moisture"], values["dead_moisture"]
    return Sprays(limbs, kinds, kind, bearer, heading, roll, size, *moistures)


def _limb_masses(
    skeleton: Skeleton,
    load: Floats,
    layout: _Layout,
    design: Architecture,
    wood: Floats,
    twigs: float,
) -> Floats:
    """Dry kg of each piece, so that with `twigs` kg in the sprays each class has its kg of `wood`."""
    wanted, density = wood.copy(), design.shoot.wood_density
    wanted[0] = max(wanted[0] - twigs, _LEAST_IN_LIMBS * wanted[0])
    wanted *= max(wood.sum() - twigs, _LEAST_IN_LIMBS * wood.sum()) / wanted.sum()
    thickest = max(design.thickest, 1.01 * FINE_LIMIT)
    length = np.maximum(skeleton.length, TINY)
    return (
        density * length * cross_sections(length, load, wanted / density, layout.thinnest, thickest)
    )


def _count_and_scale(
    design: Architecture, foliage: float, dying: float, reach: float, given: int | None
) -> tuple[int, float]:
    """How many sprays hold `foliage` kg if the share `dying` are dead, and how large they are."""
    of_true_size = foliage / foliage_of_a_spray(design.shoot) / (1 - dying)
    narrowest = min(design.crown.diameter, design.crown.height)
    scale = float(np.clip(narrowest / (_SPRAYS_ACROSS * reach), _SMALLEST, 1))
    fewest = max(_FEWEST_SPRAYS, 2 * design.stool.stems)
    count = max(round(min(of_true_size / scale**2, MAX_SPRAYS)), fewest)
    if given:
        count = max(given, round(of_true_size / _LARGEST**2))
    if of_true_size > 1.5 * MAX_SPRAYS:
        raise ShrubError(
            f"{foliage:.3g} kg of foliage and its dead wood need {of_true_size:,.0f} sprays, over "
            f"the limit of {MAX_SPRAYS:,}; lower the mass or the dead share"
        )
    return count, float(np.sqrt(of_true_size / count))


def _extents(
    kinds: tuple[Spray, ...], kind: Ints, heading: Floats, roll: Floats, size: Floats
) -> Floats:
    """(2, n, 3): the low and the high corner of each spray, from its origin."""
    extents = np.empty((2, len(kind), 3))
    turn = frames(heading, roll) * size[:, None, None]
    for number, spray in enumerate(kinds):
        own = np.flatnonzero(kind == number)
        points = spray.outline @ turn[own].reshape(-1, 3).T
        extents[0, own] = points.min(axis=0).reshape(-1, 3)
        extents[1, own] = points.max(axis=0).reshape(-1, 3)
    return extents


def _with_dead(mass: Floats, least: Floats, dead: Bools, wanted: float) -> Floats:
    """The same kg in all, with `wanted` kg in the dead pieces. Only what a piece has over `least` moves.

    Dead pieces mostly lose a little, as if they had shed their bark.
    """
    spare = np.maximum(mass - least, 0.01 * mass)
    of_dead, of_live = float(spare[dead].sum()), float(spare[~dead].sum())
    if not of_dead:
        return mass
    moved = float(np.clip(wanted - mass[dead].sum(), -0.9 * of_dead, 0.7 * of_live))
    return mass + spare * np.where(dead, moved / of_dead, -moved / of_live)
