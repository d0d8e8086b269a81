"""Where on a stand's ground each kind of surface fuel lies.

Litter and duff lie under the crowns, grass between them and fallen wood anywhere, and bare patches
have none. The pattern only shares out a layer's load. It is worked out at the places that are asked
for, so a stand that is only weighed pays nothing for it. Every constant here is chosen.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.keyed_random import KeyedRandom
from ..geometry.neighbours import near
from ..geometry.terrain import Terrain
from .fuelbeds import DUFF, GRASS, KINDS, LITTER, WOOD

EVEN = "even"  # beside the kinds of fuel: one that lies alike on all the ground that is not bare

_FULL_SHADE = 0.7  # of a crown's radius; its shade fades from here to _NO_SHADE
_NO_SHADE = 1.1
_GRASS_IN_SHADE = 0.1  # of its load in the open
_WOOD_IN_SHADE = 2.0
UNDER_CROWNS = {
    LITTER: 0.9,
    DUFF: 1.0,
}  # the usual share of the layer's mass; the rest lies anywhere

_PATCH_WIDTHS = (3.0, 1.3, 0.55)  # m, of the bumps in the field whose peaks are bare
_PATCH_HEIGHTS = (1.0, 0.6, 0.3)
_SHELTER = 1.5  # how far full shade lowers that field, which keeps bare ground in the open
_FRINGE = 0.12  # the fall in that field over which the fuel returns around a bare patch
_LATTICE = 128  # random heights along each side of a field, after which it repeats
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # between the lattices, so that they never line up
_FLATTEST = 1e-3  # a transform that leaves less of the plan's area has stood the ground on edge


class _Canopy(NamedTuple):
    """What is over each of some places."""

    shade: Floats  # 0 in the open, and 1 well under a crown
    litterfall: Floats  # in no unit; crowns that overlap add up
    mound: Floats  # the same, but heaped towards the stems


class _Means(NamedTuple):
    """Of the whole ground. They scale the pattern so that it keeps each layer's mass."""

    bare_above: float  # the height of the patches' field
    weights: dict[str, float]


def _smoothstep(values: Floats) -> Floats:
    share = values.clip(0, 1)
    return share * share * (3 - 2 * share)


@dataclass(frozen=True, eq=False)
class GroundPattern:
    """The crowns and the bare patches of one stand, which all its layers share."""

    ground: Terrain
    feet: Floats  # (n, 3), of the plants
    radii: Floats  # m, of their crowns, before the stand was moved or scaled
    bare_ground: float = 0.0  # share of the ground, under 1
    seed: int = 0
    under_crowns: Mapping[str, float] = field(default_factory=UNDER_CROWNS.copy)
    # The 2x3 matrix that takes an (x, y) back to where it was before the stand was moved or scaled.
    to_stand: Floats = field(default_factory=lambda: np.eye(2, 3))

    def moved_to(self, ground: Terrain, matrix: Floats) -> "GroundPattern":
        """The pattern after the 3x4 `matrix` took its ground to `ground`."""
        in_plan = np.vstack([matrix[:2, [0, 1, 3]], [0, 0, 1]])
        if abs(np.linalg.det(in_plan)) <= _FLATTEST * np.abs(matrix[:2, :3]).max() ** 2:
            in_plan[:2, :2] = np.eye(2)
        feet = self.feet @ matrix[:, :3].T + matrix[:, 3]
        to_stand = self.to_stand @ np.linalg.inv(in_plan)
        return replace(self, ground=ground, feet=feet, to_stand=to_stand)

    @cached_property
    def grain(self) -> float:
        """The width in m of the pattern's smaller features, as the stand now lies."""
        crown = float(np.median(self.radii)) if len(self.radii) else np.inf
        shrunk = np.sqrt(abs(np.linalg.det(self.to_stand[:, :2])))
        return float(min(crown, _PATCH_WIDTHS[-1]) / shrunk)

    def relative_loads(self, places: Floats) -> dict[str, Floats]:
        """For each kind of fuel and EVEN: its load at each (x, y), over its mean on the ground."""
        means = self._means
        places = self._in_stand(places)
        canopy = self._canopy(places)
        weights = _weights(canopy, self._fuelled(places, canopy.shade, means.bare_above))
        even = weights[EVEN] / means.weights[EVEN]
        loads = {EVEN: even}
        for kind in KINDS:
            share = self.under_crowns.get(kind, 1.0)
            own = weights[kind] / means.weights[kind] if means.weights[kind] else even
            loads[kind] = share * own + (1 - share) * even
        return loads

    @cached_property
    def _means(self) -> _Means:
        places = self._in_stand(self.ground.probes())
        canopy = self._canopy(places)
        bare_above = np.inf
        if self.bare_ground:
            bareness = self._bareness(places, canopy.shade)
            bare_above = float(np.quantile(bareness, 1 - self.bare_ground)) + 1e-9
        fuelled = self._fuelled(places, canopy.shade, bare_above)
        weights = {name: float(own.mean()) for name, own in _weights(canopy, fuelled).items()}
        return _Means(bare_above, weights)

    def _in_stand(self, places: Floats) -> Floats:
        return places[:, :2] @ self.to_stand[:, :2].T + self.to_stand[:, 2]

    def _canopy(self, places: Floats) -> _Canopy:
        shade, litterfall, mound = np.zeros((3, len(places)))
        radii = np.maximum(self.radii, 1e-6)
        # A weighed juniper's mass on each square metre of its crown goes about as this root.
        shed = np.sqrt(radii)
        for plant, place, distance in near(self._in_stand(self.feet), _NO_SHADE * radii, places):
            out = distance / radii[plant]
            under = _smoothstep((_NO_SHADE - out) / (_NO_SHADE - _FULL_SHADE))
            shade += np.bincount(place, under, len(places))
            litterfall += np.bincount(place, shed[plant] * under, len(places))
            mound += np.bincount(place, shed[plant] * (1 - out**2).clip(0), len(places))
        return _Canopy(shade.clip(max=1), litterfall, mound)

    def _fuelled(self, places: Floats, shade: Floats, bare_above: float) -> Floats:
        """0 on a bare patch, rising to 1 beyond its fringe."""
        if not self.bare_ground:
            return np.ones(len(places))
        return ((bare_above - self._bareness(places, shade)) / _FRINGE).clip(0, 1)

    def _bareness(self, places: Floats, shade: Floats) -> Floats:
        """A smooth random field that is lower under crowns. Its highest parts are bare."""
        bareness = -_SHELTER * shade
        for number, (width, height) in enumerate(zip(_PATCH_WIDTHS, _PATCH_HEIGHTS, strict=True)):
            angle = (number + 1) * _GOLDEN_ANGLE
            turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
            bareness += height * _between_knots(self._knots[number], turn / width @ places.T)
        return bareness

    @cached_property
    def _knots(self) -> Floats:
        """For each width of patch, a square of random heights from -1 to 1 that wraps around."""
        shape = len(_PATCH_WIDTHS), _LATTICE, _LATTICE
        draws = KeyedRandom(self.seed).between("bare ground", -1, 1, np.arange(np.prod(shape)))
        return np.pad(draws.reshape(shape), ((0, 0), (0, 1), (0, 1)), mode="wrap")


def _weights(canopy: _Canopy, fuelled: Floats) -> dict[str, Floats]:
    """How much of each kind lies at each place, in no unit."""
    return {
        EVEN: fuelled,
        GRASS: fuelled * (1 + (_GRASS_IN_SHADE - 1) * canopy.shade),
        LITTER: fuelled * canopy.litterfall,
        DUFF: fuelled * canopy.mound,
        WOOD: fuelled * (1 + (_WOOD_IN_SHADE - 1) * canopy.shade),
    }


def _between_knots(knots: Floats, places: Floats) -> Floats:
    """The smooth surface through a square of heights, at (2, n) places that are counted in knots."""
    whole = np.floor(places)
    across, up = _smoothstep(places - whole)
    column, row = whole.astype(np.intp) % _LATTICE
    first = row * len(knots) + column
    lower, upper = (
        knots.take(start) * (1 - across) + knots.take(start + 1) * across
        for start in (first, first + len(knots))
    )
    return lower + (upper - lower) * up
