"""Laying out a plant: how many sprays it has, where they are, and the limbs to them."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Bools, Floats, Ints, frames
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...geometry.pruning_volume import PruningVolume
from ...plant.sprays import Spray
from .architecture import Architecture, Masses
from .billows import Billows, sites_on
from .scaffold import Scaffold, scaffold_to
from .shoots import DEAD, SHADED, SUNNY, Shoot, spray_kinds
from .spanning import spanning
from .tuft import SPRAY_HEIGHT, Tuft, tuft_sites
from .whorls import Whorls, whorled_sites

MAX_SPRAYS = 30_000
_FEWEST_SPRAYS = 24  # fewer cannot fill a crown, so they are made smaller
_SPRAYS_ACROSS = 2.5  # and so they are in a crown that is not so many of them wide and tall
_SMALLEST = 0.25  # of a spray's true size
_LARGEST = 1.6  # likewise, where too few branches are asked for


def foliage_of_a_spray(shoot: Shoot) -> float:
    """Mean dry kg of foliage on a live spray of true size."""
    live = spray_kinds(shoot, 1)[: DEAD.start]
    return float(np.mean([spray.foliage.dry_mass.sum() for spray in live]))


@dataclass(frozen=True, eq=False)
class Layout:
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


def laid_out(
    design: Architecture,
    kinds: tuple[Spray, ...],
    masses: Masses,
    dying: float,
    values: Values,
    pruning: PruningVolume | None,
    given: int | None,
) -> Layout:
    """Enough sprays to hold the foliage once the share `dying` is dead, and the limbs to them."""
    rng = KeyedRandom(values["seed"])
    reach = float(np.mean([spray.outline[:, 2].max() for spray in kinds]))
    if isinstance(design.habit, Tuft):  # whose height is that of its tallest sprays
        reach = max(float(spray.outline[:, 2].max()) for spray in kinds)
    count, scale = _count_and_scale(design, masses.foliage, dying, reach, given)
    shaded = design.shade_deaths * min(dying, 0.5)
    stubs = design.stubs if masses.dead else 0
    crown, habit = design.crown, design.habit
    if isinstance(habit, Whorls):
        sites = whorled_sites(crown, habit, count, shaded, scale * reach, stubs, values, rng)
    elif isinstance(habit, Tuft):
        outline = scale * np.concatenate([spray.outline for spray in kinds])
        sites = tuft_sites(crown, habit, count, outline, values, rng)
    else:
        habit = replace(habit, stool=replace(habit.stool, stems=min(habit.stool.stems, count)))
        sites = sites_on(crown, habit, count, shaded, scale * reach, values, rng)

    index = np.arange(count)
    # The habit's sizes are scaled so that the foliage stays the same.
    even = sites.size / np.sqrt(np.mean(np.square(sites.size)))
    size = scale * even * rng.between("spray size", 0.8, 1.18, index)
    roll = rng.between("spray roll", 0, 2 * np.pi, index) if sites.roll is None else sites.roll
    sunny = (sites.sunny - design.blossom_from) / (1 - design.blossom_from)
    kind = (rng.uniform("kind", index) * len(SUNNY)).astype(np.intp)
    kind += np.where(rng.uniform("blossom", index) < 1.4 * sunny, SUNNY.start, SHADED.start)

    scaffold = sites.scaffold
    if scaffold is None:
        assert isinstance(habit, Billows)
        extents = spray_extents(kinds, kind, sites.heading, roll, size)
        to_tip = (reach * size)[:, None] * sites.heading
        origins = spanning(sites.tip - to_tip, index, extents, crown.diameter, crown.height)
        if pruning:
            origins = pruning.draw_in(origins + to_tip, 0.02) - to_tip
            origins[:, 2] = np.maximum(origins[:, 2], -extents[0, :, 2])
        scaffold = scaffold_to(origins, sites.heading, habit.stool, habit.limbs, stubs, rng)
    return Layout(scaffold, kinds, kind, sites.heading, roll % (2 * np.pi), size, sites.shaded)


def _count_and_scale(
    design: Architecture, foliage: float, dying: float, reach: float, given: int | None
) -> tuple[int, float]:
    """How many sprays hold `foliage` kg if the share `dying` are dead, and how large they are."""
    of_true_size = foliage / foliage_of_a_spray(design.shoot) / (1 - dying)
    narrowest = min(design.crown.diameter, design.crown.height)
    scale = float(np.clip(narrowest / (_SPRAYS_ACROSS * reach), _SMALLEST, 1))
    fewest = _FEWEST_SPRAYS
    if isinstance(design.habit, Billows):
        fewest = max(fewest, 2 * design.habit.stool.stems)
    elif isinstance(design.habit, Tuft):
        scale = SPRAY_HEIGHT * design.crown.height / reach
    count = max(round(min(of_true_size / scale**2, MAX_SPRAYS)), fewest)
    if given:
        count = max(given, round(of_true_size / _LARGEST**2))
    if of_true_size > 1.5 * MAX_SPRAYS:
        raise ShrubError(
            f"{foliage:.3g} kg of foliage and its dead wood need {of_true_size:,.0f} sprays, over "
            f"the limit of {MAX_SPRAYS:,}; lower the mass or the dead share"
        )
    return count, float(np.sqrt(of_true_size / count))


def spray_extents(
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
