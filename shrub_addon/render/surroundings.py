"""Scenery that carries a stand on over the hills: copies of its plants and its ground cover.

The plot is repeated as tiles, each shifted and mirrored, so that litter stays under crowns and
species stay in their patches. Further off, broad patches of one species or size hide the repeats.
None of this is fuel.
"""

import math
from dataclasses import replace

import numpy as np

from ...core import Scene
from ...core.base.arrays import UP, Bools, Floats, Ints, fraction, frames
from ...core.base.keyed_random import KeyedRandom
from ...core.display.ground.kinds import NUMBER
from ...core.display.ground.noise import noise, ramp
from ...core.display.ground.pieces import Pieces
from .hills import HALF_VIEW, Hills

_CLOSE_SET_PLANTS = 16_000  # out to where they begin to thin
_THINNING = 2.0  # times as far as that, they end
_PLANT_REACHES = (120.0, 900.0)  # m
_WIDEST = 1.5  # times its own width, for a far plant that stands for several
_SCENERY_PIECES = 120_000
_COVER_REACH = 110.0  # m at most
_BESIDE_VIEW = 6.0  # m, within which a plant may reach or cast a shadow into the view
_BOULDER_REACH = 800.0  # m
_BOULDER_TRIES = 90_000  # for ground that is all rock
_BOULDER_WIDTHS = (0.8, 4.2)  # m
_STRAY_BOULDERS = 0.05  # their chance away from an outcrop
_COPIES_AT_ONCE = 1_000_000
_RANDOM = KeyedRandom(0)


def plant_reach(stand: Scene) -> float:
    """Metres from the camera at which real plants give way to painted ones."""
    close_set = math.sqrt(_CLOSE_SET_PLANTS * stand.area / len(stand) / HALF_VIEW)
    return float(np.clip(_THINNING * close_set, *_PLANT_REACHES))


def cover_reach(stand: Scene, pieces: Pieces) -> float:
    """Metres from the camera at which the ground cover gives way to a tint."""
    return min(
        math.sqrt(_SCENERY_PIECES * stand.area / (len(pieces) + 1) / HALF_VIEW), _COVER_REACH
    )


def _in_view(hills: Hills, places: Floats, reach: float, margin: float) -> Bools:
    distance, angle = hills.from_eye(places)
    outside = distance * np.sin((np.abs(angle) - HALF_VIEW).clip(0, np.pi / 2))
    return (distance < reach + margin) & (outside < margin)


def _tiled(hills: Hills, places: Floats, reach: float) -> tuple[Ints, Floats]:
    """Copies of the plot's (n, 2) places, in view within `reach`: the row of each, and its place."""
    size = 2 * hills.half
    first, last = (np.rint((hills.eye[:2] + way) / size).astype(int) for way in (-reach, reach))
    tiles = np.mgrid[first[0] : last[0] + 1, first[1] : last[1] + 1].reshape(2, -1).T
    margin = float(np.hypot(*hills.half)) + _BESIDE_VIEW
    tiles = tiles[tiles.any(axis=1) & _in_view(hills, tiles * size, reach, margin)]
    rows, found = [], []
    for some in np.array_split(tiles, 1 + len(tiles) * len(places) // _COPIES_AT_ONCE):
        keys = some[:, :1], some[:, 1:], np.arange(2)
        shifted = fraction(places / size + _RANDOM.uniform("shift", *keys)[:, None]) - 0.5
        mirror = np.where(_RANDOM.uniform("mirror", *keys) < 0.5, -1, 1)
        copies = ((some[:, None] + shifted * mirror[:, None]) * size).reshape(-1, 2)
        kept = np.flatnonzero(_in_view(hills, copies, reach, _BESIDE_VIEW))
        rows.append(kept % max(len(places), 1))
        found.append(copies[kept])
    return np.concatenate(rows), np.concatenate(found)


def _in_clearing(hills: Hills, places: Floats) -> Bools:
    """Which places are in the ragged opening that the photographer stands in."""
    right, ahead = hills.axes @ (places - hills.eye[:2]).T / hills.setback
    ragged = 0.25 * noise("clearing", places, 0.3 * hills.setback)
    return np.hypot((right + 0.12 * ahead) / 0.42, ahead / 0.95) + ragged < 1


def scenery_plants(hills: Hills, stand: Scene) -> tuple[Ints, Floats]:
    """The variant and the 4x4 matrix of each plant beyond the plot."""
    reach = plant_reach(stand)
    like, places = _tiled(hills, stand.position[:, :2], reach)
    index = np.arange(len(like))
    distance = hills.from_eye(places)[0]
    remote = ramp(hills.off_plot(places), 20, 70)

    # Variants are listed by species, so a smooth field over that order makes patches of each.
    in_order = np.argsort(stand.variant, kind="stable")
    field = noise("species", places / hills.scale, 42, 3) + 0.16 * _RANDOM.normal("mix", index)
    favoured = in_order[np.argsort(np.argsort(field)) * len(stand) // max(len(field), 1)]
    like = np.where(_RANDOM.uniform("patch", index) < 0.8 * remote, favoured, like)

    share = np.minimum((reach / _THINNING / np.maximum(distance, 1)) ** 2, 1)
    chance = share * ramp(distance, reach, 0.75 * reach) * (1 - 0.93 * hills.outcrops(places))
    vigour = 1 + remote * (0.3 * (0.6 - hills.ribs(places)) + 0.22 * noise("vigour", places, 17, 2))
    width = vigour * np.minimum(share**-0.5, _WIDEST)
    feet = np.column_stack([places, hills.height(places)])
    keep = (_RANDOM.uniform("kept", index) < chance) & ~_in_clearing(hills, places)
    keep &= hills.shows(feet + np.outer(2 * stand.heights[like], UP))

    transforms = stand.transforms[like[keep]]
    spin = _RANDOM.between("spin", 0, math.tau, index[keep])
    stretch = np.column_stack([width, width, vigour])[keep, :, None]
    transforms[:, :3, :3] = frames(np.tile(UP, (len(spin), 1)), spin) @ stand.matrix[like[keep]]
    transforms[:, :3, :3] *= stretch
    transforms[:, :3, 3] = feet[keep]
    return stand.variant[like[keep]], transforms


def scenery_cover(hills: Hills, stand: Scene, pieces: Pieces) -> Pieces:
    """The ground cover beyond the plot, and boulders on the outcrops."""
    reach = cover_reach(stand, pieces)
    like, places = _tiled(hills, pieces.position[:, :2], reach)
    copies = replace(pieces[like], position=np.column_stack([places, np.zeros(len(places))]))
    keep = copies.rank < ramp(hills.from_eye(places)[0], reach, 0.6 * reach)
    keep &= ~(_in_clearing(hills, places) & copies.are("needle mat", "leaf mat"))
    copies = copies[keep]
    places = copies.position[:, :2]
    lying = copies.lying(hills.height(places), hills.normals(places))
    return Pieces.joined([lying, _boulders(hills, stand)])


def _boulders(hills: Hills, stand: Scene) -> Pieces:
    index = np.arange(int(_BOULDER_TRIES * math.sqrt(stand.derived.get("rock", 0))))
    distance = _BOULDER_REACH * hills.scale * _RANDOM.uniform("boulder distance", index) ** 0.75
    angle = _RANDOM.between("boulder angle", -HALF_VIEW, HALF_VIEW, index)
    outwards = np.column_stack([np.sin(angle), np.cos(angle)]) @ hills.axes
    places = hills.eye[:2] + distance[:, None] * outwards
    chance = hills.outcrops(places) + _STRAY_BOULDERS * ramp(hills.off_plot(places), 15, 60)
    index = index[_RANDOM.uniform("boulder", index) < chance]
    least, most = _BOULDER_WIDTHS
    width = least * (most / least) ** (_RANDOM.uniform("boulder width", index) ** 2.5)
    return Pieces(
        kind=np.full(len(index), NUMBER["rock"]),
        position=np.column_stack([places[index], hills.height(places[index])]),
        normal=hills.normals(places[index]),
        spin=_RANDOM.between("boulder spin", 0, math.tau, index),
        size=np.outer(width, [1, 1, 1.9]),
        rank=_RANDOM.uniform("boulder rank", index),
    )
