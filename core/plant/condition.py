"""Dead plants: one that stands bare and grey, and one that has fallen over.

Both are made from the living plant, whichever model grew it. The shares and angles here are chosen by
eye, and are fitted to no measurement. A plant that is held as sprays stays so, with the same kinds.
"""

from dataclasses import replace

import numpy as np

from ..base.arrays import TINY, Bools, Floats, lengths, unit
from ..base.errors import ShrubError
from ..base.keyed_random import KeyedRandom
from ..base.tree_graph import heads, sum_up
from .elements import Wood
from .plant import ALIVE, DEAD, FALLEN, Plant
from .size_classes import FINE_LIMIT
from .sprays import Sprays

_USUAL_MOISTURE = 0.08  # of dead wood, for a model that has no setting for it
_SHED = {DEAD: 0.4, FALLEN: 0.75}  # share of the twigs that have broken off
_LARGEST_TWIG = 0.005  # share of the wood; what carries more is a limb, however thin it is
_TIPPED = np.radians(80)  # from upright, since a fallen crown props its stem up a little
# What is left of a point's distance from the ground, on the upper side of a fallen crown, which
# sags, and on its lower side, which is crushed under it.
_SAGGED, _CRUSHED = 0.6, 0.12
_TIPPING = np.array(
    [[np.cos(_TIPPED), 0, np.sin(_TIPPED)], [0, 1, 0], [-np.sin(_TIPPED), 0, np.cos(_TIPPED)]]
)


def in_condition(plant: Plant, condition: str, dead_moisture: float | None, seed: int) -> Plant:
    """The living plant as it is, or standing dead, or fallen along +x with its middle at the origin."""
    if condition == ALIVE:
        return plant
    if not len(plant.limbs):
        raise ShrubError(
            f"this plant has no wood, so nothing is left of it once it is {condition}; keep it alive"
        )
    rng = KeyedRandom(seed)
    dead_moisture = _USUAL_MOISTURE if dead_moisture is None else dead_moisture
    sprays = plant.sprays
    if sprays and any(kind.is_dead for kind in sprays.kinds):
        limbs = _dead_wood(sprays.limbs, condition, dead_moisture)
        bare = _bare_sprays(
            replace(sprays, limbs=limbs, dead_moisture=dead_moisture), condition, rng
        )
        if len(bare.kind):
            return replace(plant, wood=bare.wood(), foliage=bare.foliage(), condition=condition)
        plant = plant.limbs_alone()
    else:
        kept = ~_shed_twigs(plant.wood, _SHED[condition], rng)
        plant = plant.subset(kept, np.zeros(len(plant.foliage), bool))
    wood = _dead_wood(plant.wood, condition, dead_moisture)
    return replace(plant, wood=wood, condition=condition)


def _shed_twigs(wood: Wood, share: float, rng: KeyedRandom) -> Bools:
    """Which cylinders break off. A twig goes as a whole, with all that it carries."""
    is_light = sum_up(wood.parent, wood.dry_mass) < _LARGEST_TWIG * wood.dry_mass.sum()
    carries_thick = sum_up(wood.parent, 1.0 * (2 * wood.radius >= FINE_LIMIT)) > 0
    in_twig = is_light & ~carries_thick & (wood.parent >= 0)
    foot_of_twig = heads(np.where(in_twig & in_twig[wood.parent], wood.parent, -1))
    return in_twig & (rng.uniform("shed when dead", foot_of_twig) < share)


def _bare_sprays(sprays: Sprays, condition: str, rng: KeyedRandom) -> Sprays:
    """Each spray as a dead kind, less those that are shed or would reach into the ground."""
    index = np.arange(len(sprays.kind))
    dead_kinds = np.flatnonzero([kind.is_dead for kind in sprays.kinds])
    kind = np.where(sprays.dead, sprays.kind, dead_kinds[index % len(dead_kinds)])
    heading = sprays.heading
    if condition == FALLEN:
        heading = unit(heading @ _TIPPING.T * [1, 1, _SAGGED])
    bare = replace(sprays, kind=kind, heading=heading)
    lowest = np.zeros(len(index))
    for number in dead_kinds.tolist():
        own = kind == number
        below_foot = (bare.matrix[own, 2] @ bare.kinds[number].outline.T).min(axis=1)
        lowest[own] = bare.origin[own, 2] + below_foot
    kept = np.flatnonzero(
        (rng.uniform("shed when dead", index) >= _SHED[condition]) & (lowest >= 0)
    )
    kept = kept[np.argsort(kind[kept], kind="stable")]
    columns = ("kind", "bearer", "heading", "roll", "size")
    return replace(bare, **{name: getattr(bare, name)[kept] for name in columns})


def _dead_wood(wood: Wood, condition: str, moisture: float) -> Wood:
    dead = replace(wood, dead=np.ones(len(wood), bool), moisture=np.full(len(wood), moisture))
    return _felled(dead) if condition == FALLEN else dead


def _felled(wood: Wood) -> Wood:
    """The wood tipped over and pressed onto the ground.

    Pressing only shortens a cylinder. It keeps its thickness and density, and so its size class, and
    the mass that it loses stands for what broke off in the fall.
    """
    start, end = _pressed(wood.start @ _TIPPING.T), _pressed(wood.end @ _TIPPING.T)
    points = np.concatenate([start, end])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2 * [1, 1, 0]
    left = lengths(end - start) / np.maximum(wood.length, TINY)
    return replace(wood, start=start - middle, end=end - middle, dry_mass=wood.dry_mass * left)


def _pressed(points: Floats) -> Floats:
    """The points of a tipped crown, with none left below z = 0."""
    z = points[:, 2]
    return np.column_stack([points[:, :2], np.where(z > 0, _SAGGED * z, -_CRUSHED * z)])
