"""The habit of a fir: one straight stem with tiers of branches, each a flat frond of sprays."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, Floats, Ints, expand, roll_facing, spherical, unit
from ...base.constants import GOLDEN_ANGLE
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from .crown import Crown
from .scaffold import loaded
from .sites import Sites, slant_of
from .skeleton import Skeleton

_NODES = 4  # of the stem from one whorl to the next, and below the lowest
_PIECES = 8  # of a branch
_MOST_WHORLS = 80
_SPRAYS_A_BRANCH = 2.5  # at the least, on average; a plant with few sprays gets fewer branches
_SHORTER = (0.4, 0.8)  # a branch between whorls, against one in a whorl
_SMALLEST_SPRAY = 0.5  # of the usual size, near the top
_FORWARD = 0.75  # how much a side spray points along its branch, against aside


@dataclass(frozen=True)
class Whorls:
    """The branches of a whorled crown."""

    spacing: float  # m between whorls
    branches: int  # in a whorl
    between: int  # shorter branches from one whorl to the next
    top_angle: float  # degrees above level
    low_angle: float
    upturn: float  # of a branch's tip, as a share of its length
    breadth: float  # how far sprays stand aside from a branch, likewise
    hang: float  # how steeply side sprays point down


@dataclass(frozen=True, eq=False)
class _Branches:
    """A row for each branch."""

    node: Ints  # the piece of the stem at whose end it starts
    outward: Floats  # level unit vectors
    length: Floats  # m in plan, to the tip of its last spray
    points: Floats  # (n, _PIECES + 1, 3), from the stem on


def whorled_sites(
    crown: Crown,
    whorls: Whorls,
    count: int,
    shaded_share: float,
    reach: float,
    stubs: int,
    values: Values,
    rng: KeyedRandom,
) -> Sites:
    """`count` sites for sprays `reach` metres long: the leader, the tip of each branch, and the rest."""
    stem = _stem(crown, whorls, count, reach, values, rng)
    branches = _branches(crown, whorls, stem, count, reach, values, rng)
    tips = len(branches.node)

    # The other sprays are shared among the branches by the area of their fronds.
    index = np.arange(count - 1 - tips)
    area = np.cumsum((branches.length + 0.2 * reach) ** 1.8)
    host = np.searchsorted(area, (index + 0.5) / len(index) * area[-1])
    shaded = rng.uniform("shaded", index) < shaded_share
    chance = (index * GOLDEN_ANGLE / (2 * np.pi) + rng.uniform("frond", host)) % 1
    innermost = 0.45 - 0.5 * values["fullness"]
    along = np.where(shaded, 0.35 * chance, innermost + (1 - innermost) * chance**0.8)
    along = along.clip(1 / _PIECES, 0.999)
    piece = (along * _PIECES).astype(np.intp)
    before, after = branches.points[host, piece], branches.points[host, piece + 1]
    on_branch = before + (along * _PIECES - piece)[:, None] * (after - before)
    aside = np.cross(branches.outward[host], UP) * np.where(index % 2, 1, -1)[:, None]
    hang = whorls.hang * (0.4 + 2 * values["droop"]) * rng.between("hang", -0.5, 2, index)
    heading = unit(aside + _FORWARD * unit(after - before) - np.outer(hang, UP))
    room = whorls.breadth * branches.length[host] * 2.5 * np.sqrt(along) * (1.05 - along)
    stalk = np.maximum(room - 0.5 * reach, 0) * rng.uniform("stalk", index) + 0.05 * reach
    origin = on_branch + stalk[:, None] * heading

    first = len(stem) + _PIECES * np.arange(tips)  # the first piece of each branch
    skeleton = _skeleton(stem, branches, first, origin, first[host] + piece - 1, slant_of(values))
    bearer = np.concatenate([[len(stem) - 1], first + _PIECES - 1, first[-1] + _PIECES + index])
    onward = unit(branches.points[:, -1] - branches.points[:, -2])
    heading = np.concatenate([[UP], onward, heading])
    every = np.arange(count)
    heading = unit(heading + 0.1 * rng.vectors("heading", every) * (every > 0)[:, None])
    heading = unit(heading + heading[:, 2:] * slant_of(values))
    lengths = np.concatenate([[0], branches.length, branches.length[host]])
    ends = skeleton.end[bearer]
    return Sites(
        tip=ends + reach * heading,
        heading=heading,
        shaded=np.append(np.zeros(1 + tips, bool), shaded),
        sunny=(ends[:, 2] / crown.height + 0.25 * (every <= tips)).clip(0, 1) * (every > 0),
        scaffold=loaded(skeleton, bearer, stubs, 0.1 * crown.diameter**0.7, rng),
        roll=roll_facing(heading, np.tile(UP, (count, 1))) + 0.3 * rng.normal("tilt", every),
        size=np.clip(0.3 + 0.5 * lengths / reach, _SMALLEST_SPRAY, 1),
    )


def _stem(
    crown: Crown, whorls: Whorls, count: int, reach: float, values: Values, rng: KeyedRandom
) -> Floats:
    """The end of each piece of the stem. A whorl is at every `_NODES`-th, and the leader at the last."""
    top = max(crown.height - _SMALLEST_SPRAY * reach, 0.6 * crown.height)
    lowest = min(max(crown.skirt * crown.height, 0.3 * whorls.spacing), 0.85 * top)
    most = min(_MOST_WHORLS, int(count / _SPRAYS_A_BRANCH / whorls.branches))
    tiers = max(min(round((top - lowest) / whorls.spacing), most), 1)
    years = rng.between("year", 0.8, 1.2, np.arange(tiers))
    levels = np.append(0, lowest + (top - lowest) * np.append(0, np.cumsum(years)) / years.sum())
    z = np.interp(np.arange(1, _NODES * (tiers + 1) + 1) / _NODES, np.arange(tiers + 2), levels)
    sweep = 0.006 * values["irregularity"] * crown.height * np.sqrt(z / top)
    points = np.outer(z / crown.height * 3, UP)
    return np.column_stack([*(sweep * rng.noise(f"sweep {axis}", points) for axis in "xy"), z])


def _branches(
    crown: Crown,
    whorls: Whorls,
    stem: Floats,
    count: int,
    reach: float,
    values: Values,
    rng: KeyedRandom,
) -> _Branches:
    tiers = len(stem) // _NODES - 1
    room = int(count / _SPRAYS_A_BRANCH / tiers) - whorls.branches
    between = int(np.clip(room, 0, whorls.between))
    tier, place = expand(np.full(tiers, whorls.branches + between))
    index, in_whorl = np.arange(len(tier)), place < whorls.branches
    node = _NODES * (tier + 1) - 1 + ~in_whorl * (1 + place % (_NODES - 1))
    turn = np.where(in_whorl, 2 * np.pi * place / whorls.branches, GOLDEN_ANGLE * place)
    turn += GOLDEN_ANGLE * tier + 0.2 * rng.normal("turn", index)
    outward = spherical(np.full(len(index), np.pi / 2), turn)

    z, lowest = stem[node, 2], stem[_NODES - 1, 2]
    up_crown = (z - lowest) / (crown.height - lowest)
    angle = whorls.low_angle + (whorls.top_angle - whorls.low_angle) * up_crown**1.5
    angle += 30 * (0.3 - values["droop"]) * (1 - up_crown) + 5 * rng.normal("angle", index)
    slope = np.tan(np.radians(angle.clip(-65, 72)))

    outline = crown.surface(np.column_stack([np.linspace(1, 0, 64), np.zeros(64)]))[0]
    length = np.interp(z, outline[:, 2], outline[:, 0])
    for _ in range(3):  # a rising branch ends where the crown is narrower
        at_tip = np.interp(z + length * slope.clip(0), outline[:, 2], outline[:, 0])
        length = (length + at_tip) / 2
    length *= np.where(in_whorl, 1, rng.between("shorter", *_SHORTER, index))
    length *= np.exp(0.22 * values["irregularity"] * rng.normal("vigour", index).clip(-3, 1.5))

    wood = np.maximum(length - 0.8 * reach, 0.3 * length + 0.02 * reach)
    t = np.linspace(0, 1, _PIECES + 1)
    rise = np.outer(slope, t) + whorls.upturn * (2 * t**3 - 1.5 * t)
    bend = np.outer(0.12 * values["irregularity"] * rng.normal("bend", index), t**2)
    way = t[:, None] * outward[:, None] + rise[..., None] * UP
    way += bend[..., None] * np.cross(outward, UP)[:, None]
    points = stem[node, None] + wood[:, None, None] * way
    points[..., 2] = np.maximum(points[..., 2], 0.4 * stem[0, 2] * (1 + t))
    return _Branches(node, outward, length, points)


def _skeleton(
    stem: Floats, branches: _Branches, first: Ints, origins: Floats, hosts: Ints, slant: Floats
) -> Skeleton:
    """The stem, then the branches, and then a stalk from each piece `hosts` to each of `origins`."""
    end = np.concatenate([stem, branches.points[:, 1:].reshape(-1, 3), origins])
    end[:, 2] = np.maximum(end[:, 2], 0.4 * stem[0, 2])
    parent = np.arange(len(end)) - 1
    parent[first] = branches.node
    parent[len(end) - len(origins) :] = hosts
    order = np.repeat([0, 1, 2], [len(stem), _PIECES * len(first), len(origins)])
    none = np.zeros(len(end), np.intp)
    return Skeleton(end + end[:, 2:] * slant, parent, order, none, none > 0, np.zeros((1, 3)))
