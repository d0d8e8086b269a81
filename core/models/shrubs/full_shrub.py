"""Growing the plant of a species file to a size and to its masses, as limbs and sprays.

The foliage sets how many sprays there are. They are placed as the habit has it, limbs are drawn
to them, and the limbs are made as thick as the wood's size classes need. Then sprays and limbs die
until the dead share is met.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import TINY, Bools, Floats
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...geometry.pruning_volume import PruningVolume
from ...plant.elements import Wood
from ...plant.plant import Plant, Traits
from ...plant.size_classes import FINE_LIMIT
from ...plant.sprays import Sprays
from . import dieback
from .architecture import Architecture, Masses
from .girth import cross_sections
from .layout import Layout, laid_out, spray_extents
from .shoots import DEAD, spray_kinds
from .skeleton import Skeleton
from .spanning import spanning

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


def given_dead_share(values: Values, wood_share: float) -> float | None:
    """The share of the dry mass that the user wants dead, or None if that is left to the species.

    From a share of the branch ends it is an estimate, for a plant whose mass is `wood_share` wood.
    """
    if (of_ends := _dead_ends_given(values)) is None:
        return values["dead_share"]
    return of_ends ** (1 / _DEAD_ENDS_POWER) * wood_share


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
    """The plant, with `sprays` sprays if that is given. `values` has its shape and moistures."""
    kinds = spray_kinds(design.shoot, traits.month or 1)
    design = replace(design, shed=0.0) if sprays else design
    dying = _dead_ends_given(values)
    if dying is None:
        dying = ends_dead(masses.dead / masses.wood.sum())
        dying /= 1 + 0.3 * (design.dead_limb_weight - 1) * (1 - dying)  # heavier limbs, so fewer
    tries = 0
    while True:
        tries += 1
        layout = laid_out(design, kinds, masses, dying, values, pruning, sprays)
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
    dead = plant.dead_share
    wanted = dead if _dead_ends_given(values) is not None else masses.dead / masses.total
    if abs(plant.dry_mass / masses.total - 1) < _TOLERANCE and abs(dead - wanted) < _TOLERANCE:
        return ()
    return (
        f"it came to {plant.dry_mass:.3g} kg with {dead:.0%} dead, and not {masses.total:.3g} kg with "
        f"{wanted:.0%}, since its branches cannot hold that; ask for less dead wood, or for more branches",
    )


def _dead_ends_given(values: Values) -> float | None:
    """The share of the sprays that is to be dead, if that is given in place of a share of the mass."""
    return values.get("dead_fraction") if values["dead_share"] is None else None


def _died_back(
    layout: Layout, design: Architecture, masses: Masses, dying: float, values: Values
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
    layout: Layout,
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
        extents = spray_extents(kinds, kind, heading, roll, size)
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
    layout: Layout,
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
    volumes = wanted / density
    sections = cross_sections(length, load, volumes, layout.thinnest, thickest, design.taper)
    return density * length * sections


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
