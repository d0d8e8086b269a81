"""The kinds of spray of a species, each derived by its L-system and given twigs and foliage.

The kinds do not depend on the seed, so every plant of a species shares them, in Blender too. In the
rules, F is a bare step, H is a leafy one, and K is a leafy tip that may flower or fruit. `/` is the
golden angle, `&` is the fork angle and `+` is a small kink. Each step and turn varies a little.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...base.arrays import UP, Floats, Ints, expand, frames, lengths, roll_facing, unit
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.tree_graph import sum_up
from ...lsystem import RuleSet, Strokes, derive, interpret, words_of
from ...plant.elements import Foliage, Organ, Wood
from ...plant.size_classes import FINE_LIMIT
from ...plant.sprays import Spray

# The kinds come in this order. Those in the sun may flower or fruit.
SUNNY, SHADED, DEAD = range(0, 3), range(3, 6), range(6, 9)
MAX_SHOOT_MODULES = 5000
_PIPE_POWER = 0.21  # a twig's radius goes as this power of the length that it carries; chosen
_UNIT_SWIVEL = 0.3  # radians by which a unit that faces up varies
_THICKEST_TWIG = FINE_LIMIT / 1.45  # m, so that an enlarged spray still holds only fine fuel
_SHED = 0.3  # share of a dead spray's tips that have broken off


@dataclass(frozen=True, eq=False)
class Shoot:
    """How a species builds a spray."""

    axiom: str
    rules: Sequence[RuleSet]
    steps: Mapping[str, float]  # m
    fork_angle: float  # degrees
    kink: float  # degrees; the deviation of `+`
    tip_radius: float  # m, of the thinnest twigs
    wood_density: float  # dry kg/m3
    unit_mass: float  # dry kg of a foliage unit of `unit_length`
    unit_length: float  # m
    unit_width: float  # m
    side_units: int  # that stand out from each leafy step; with 0, one unit sheathes the step
    leafy_tips: bool  # whether a tip has those too
    face_up: bool  # whether units turn their upper side, +y, to the sky
    is_flat: bool  # whether the spray is held level, with its own +y to the sky
    blossom: Organ
    blossom_place: float  # where it starts, from 0 at a spray's foot to 1 at its top
    blossom_width: float  # of a unit that flowers or fruits, over its length
    blossoming: tuple[float, ...]  # share of a sunny spray's tips, in each month from January


@lru_cache(maxsize=256)
def spray_kinds(shoot: Shoot, month: int) -> tuple[Spray, ...]:
    """The sunny, the shaded and the dead kinds. The month changes only which tips are in blossom."""
    kinds = list(_leafy_and_dead(shoot))
    for number in SUNNY:
        foliage = kinds[number].foliage
        # Blossom spreads from one part of a spray, so that it comes in clusters.
        tips = np.flatnonzero(foliage.organ)
        towards = UP + 0.5 * KeyedRandom(number).vectors("cluster", [0])[0]
        share = shoot.blossoming[month - 1]
        if not len(tips):
            continue
        along = foliage.end[tips] @ towards
        apart = np.abs(along - np.quantile(along, shoot.blossom_place))
        first = tips[np.argsort(apart)][: round(share * len(tips))]
        organ = np.zeros(len(foliage), np.int8)
        organ[first] = shoot.blossom
        width = np.where(organ, shoot.blossom_width * foliage.length, foliage.width)
        kinds[number] = Spray(kinds[number].twigs, replace(foliage, organ=organ, width=width))
    return tuple(kinds)


@lru_cache(maxsize=64)
def _leafy_and_dead(shoot: Shoot) -> tuple[Spray, ...]:
    """Every kind, with the sunny ones' tips marked as if all were in blossom."""
    kinds = []
    for number in range(DEAD.stop):
        rng = KeyedRandom(number)
        strokes = _strokes(shoot, 2 * shoot.kink if number in DEAD else shoot.kink, rng)
        twigs = _twigs(strokes, shoot, number in DEAD)
        foliage = _foliage(strokes, shoot, number in SUNNY, rng)
        if number in DEAD:
            is_tip = np.bincount(twigs.parent + 1, minlength=len(twigs) + 1)[1:] == 0
            kept = ~is_tip | (rng.uniform("shed", np.arange(len(twigs))) > _SHED)
            twigs = twigs._subset(kept, kept)
            foliage = foliage._subset(np.zeros(len(foliage), bool), kept)
        kinds.append(Spray(twigs, foliage))
    return tuple(kinds)


def _strokes(shoot: Shoot, kink: float, rng: KeyedRandom) -> Strokes:
    """One derivation of the rules, drawn with every step and turn varied."""
    words = derive(words_of(shoot.axiom, 1), shoot.rules, rng)
    if len(words) > MAX_SHOOT_MODULES:
        raise ShrubError(f"a spray has over {MAX_SHOOT_MODULES:,} modules; shorten its rules")
    if not np.isin(words.symbols, [ord("H"), ord("K")]).any():
        raise ShrubError("a spray has no leaves; give each of its rules a leafy step H or a tip K")
    angle = shoot.fork_angle
    means_and_deviations = {"/": (137.5, 25.0), "&": (angle, 0.22 * angle), "+": (0.0, kink)}
    means_and_deviations |= {name: (step, 0.14 * step) for name, step in shoot.steps.items()}
    usual, deviation = np.full(256, np.nan), np.zeros(256)
    for symbol, pair in means_and_deviations.items():
        usual[ord(symbol)], deviation[ord(symbol)] = pair
    mean = np.where(np.isnan(words.arguments), usual[words.symbols], words.arguments)
    jitter = deviation[words.symbols] * rng.between("jitter", -1.7, 1.7, np.arange(len(mean)))
    return interpret(replace(words, parameters=(mean + jitter)[None]), shoot.steps, angle)


def _twigs(strokes: Strokes, shoot: Shoot, dead: bool) -> Wood:
    length = lengths(strokes.end - strokes.start)
    carried = sum_up(strokes.parent, length)
    radius = shoot.tip_radius * (carried / shoot.steps["K"]) ** _PIPE_POWER
    radius = np.minimum(radius, _THICKEST_TWIG / 2)
    return Wood(
        start=strokes.start,
        end=strokes.end,
        parent=strokes.parent.astype(np.intp),
        dry_mass=shoot.wood_density * np.pi * radius**2 * length,
        moisture=np.zeros(len(length)),  # the plant has it
        radius=radius,
        order=strokes.depth.astype(np.intp),
        branch=np.zeros(len(length), np.intp),
        dead=np.full(len(length), dead),
    )


def _foliage(strokes: Strokes, shoot: Shoot, sunny: bool, rng: KeyedRandom) -> Foliage:
    """The units on the leafy steps. Each weighs in proportion to the surface that it is drawn with."""
    is_tip = strokes.symbol == ord("K")
    leafy = is_tip | (strokes.symbol == ord("H"))
    if shoot.side_units:
        sides = shoot.side_units * (leafy if shoot.leafy_tips else leafy & ~is_tip)
        bearer, place = expand(sides + is_tip)
        place += shoot.side_units - sides[bearer]  # so that a bare tip's one unit goes on
        start, end = _standing_out(strokes, bearer, place, shoot, rng)
        ends_twig = place == shoot.side_units
    else:
        bearer = np.flatnonzero(leafy)
        start, end = strokes.start[bearer], strokes.end[bearer]
        ends_twig = is_tip[bearer]
    larger = lengths(end - start) / shoot.unit_length
    index = np.arange(len(bearer))
    roll = rng.between("roll", 0, 2 * np.pi, index)
    if shoot.face_up:
        sky = np.tile([0.0, 1.0, 0.0] if shoot.is_flat else UP, (len(index), 1))
        roll = roll_facing(unit(end - start), sky) + _UNIT_SWIVEL * rng.normal("swivel", index)
    return Foliage(
        start=start,
        end=end,
        parent=bearer,
        dry_mass=shoot.unit_mass * larger**2,
        moisture=np.zeros(len(bearer)),  # the plant has it
        roll=roll % (2 * np.pi),
        width=shoot.unit_width * larger,
        organ=(ends_twig & sunny).astype(np.int8),
    )


def _standing_out(
    strokes: Strokes, bearer: Ints, place: Ints, shoot: Shoot, rng: KeyedRandom
) -> tuple[Floats, Floats]:
    """Starts and ends of units that fork from their step in crosswise pairs. A tip's last goes on."""
    index = np.arange(len(bearer))
    step = (strokes.end - strokes.start)[bearer]
    goes_on = place == shoot.side_units
    along = np.where(goes_on, 1, (place + rng.uniform("along", index)) / shoot.side_units)
    around = np.pi * (place + place // 2 / 2) + 2.4 * bearer + 0.4 * rng.normal("around", index)
    tilt = np.radians(shoot.fork_angle) * rng.between("tilt", 0.45, 1.1, index) * ~goes_on
    turned = frames(unit(step), around)
    heading = np.cos(tilt)[:, None] * turned[..., 2] + np.sin(tilt)[:, None] * turned[..., 0]
    length = shoot.unit_length * rng.between("length", 0.78, 1.2, index)
    start = strokes.start[bearer] + along[:, None] * step
    return start, start + length[:, None] * heading
