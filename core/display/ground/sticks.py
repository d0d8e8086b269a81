"""Fallen wood: crooked, forked sticks, at life size in metres, with the soil at z = 0."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, spherical
from ...base.keyed_random import KeyedRandom
from ...geometry.meshes import Mesh, join, spindle, spokes, tubes
from .shapes import in_disc, level

DEAD_WOOD = (0.2, 0.172, 0.14)
_JOINTS = 8
_TAPER = np.linspace(1, 0.55, _JOINTS)  # radius along a limb, over that at its foot
_FORKS = np.array([2, 3, 5])  # the joints of a stick that bear a side branch
_FORK_LENGTHS = np.array([0.5, 0.35, 0.25])  # over the stick's
_FORK_THICKNESS = 0.65  # over the stick's


@dataclass(frozen=True)
class Sticks:
    """A scatter of fallen wood of one size class, which is drawn as one piece."""

    diameter: float  # m, at the thick end
    length: float  # m
    count: int
    width: float  # m across the ground that their middles lie on
    sides: int

    @property
    def volume(self) -> float:
        """Cubic metres of all its wood."""
        foot, tip = _TAPER[0], _TAPER[-1]
        section = math.pi / 4 * self.diameter**2 * (foot**2 + foot * tip + tip**2) / 3
        with_forks = 1 + _FORK_THICKNESS**2 * float(_FORK_LENGTHS.sum())
        return float(self.count * section * self.length * with_forks)

    def mesh(self, rng: KeyedRandom) -> Mesh:
        """The sticks, differently bent and strewn for each `rng`."""
        bearing = rng.between("way", 0, math.tau, np.arange(self.count))
        feet = self.width * in_disc(rng, self.count) - self.length / 2 * level(bearing)
        stems = _crooked(rng, "stem", feet, bearing, np.full(self.count, self.length))
        aside = (bearing[:, None] + 0.7 * (-1.0) ** _FORKS).ravel()
        lengths = np.tile(self.length * _FORK_LENGTHS, self.count)
        forks = _crooked(rng, "fork", stems[:, _FORKS].reshape(-1, 3), aside, lengths)
        radius = self.diameter / 2
        return join(
            [self._tubes(rng, stems, radius), self._tubes(rng, forks, _FORK_THICKNESS * radius)]
        )

    def _tubes(self, rng: KeyedRandom, limbs: Floats, radius: float) -> Mesh:
        """Streaked wood round (n, joints, 3) points, with the section of a circle of this radius."""
        points = limbs.reshape(-1, 3) + np.array([0, 0, 0.4 * self.diameter])
        to_corners = math.sqrt(math.tau / self.sides / math.sin(math.tau / self.sides))
        radii = radius * to_corners * np.tile(_TAPER, len(limbs))[:, None]
        grain = rng.between("grain", 0.5, 1.4, np.arange(len(points))[:, None], range(self.sides))
        colours = grain[:, :, None] * DEAD_WOOD
        return tubes(points, np.full(len(limbs), _JOINTS), radii, colours, self.sides)

    def sketch(self) -> Mesh:
        """A few triangles that stand for the sticks in the viewport."""
        rod = spindle(3, [(-0.5, 0, 1), (-0.4, 1, 1), (0.5, 0, 1)])
        middle = np.array([[0, 0, self.diameter / 2]])
        reach = np.array([[self.length, 0, 0]])
        made = spokes(rod, middle, reach, np.array([self.diameter]), np.zeros(1))
        return Mesh(made.vertices, made.triangles, made.colours * DEAD_WOOD)


def _crooked(rng: KeyedRandom, name: str, feet: Floats, bearing: Floats, length: Floats) -> Floats:
    """(n, joints, 3) points of limbs that wander from their feet, and stay above the soil."""
    keys = np.arange(len(feet))[:, None], np.arange(_JOINTS)
    turns = bearing[:, None] + np.cumsum(0.15 * rng.normal(f"{name} turn", *keys), axis=1)
    turns += 0.25 * rng.normal(f"{name} kink", *keys)
    tilts = np.pi / 2 + 0.16 * rng.normal(f"{name} rise", *keys)
    steps = spherical(tilts.ravel(), turns.ravel()).reshape(len(feet), _JOINTS, 3)
    steps *= length[:, None, None] / (_JOINTS - 1)
    points = feet[:, None] + np.cumsum(steps, axis=1) - steps[:, :1]
    points[:, :, 2] = np.abs(points[:, :, 2])
    return points


# The fuels of 1, 10 and 100 hours, and logs. Their sizes are chosen within each class.
TWIGS = Sticks(diameter=0.006, length=0.35, count=22, width=1.3, sides=3)
STICKS = Sticks(diameter=0.02, length=0.75, count=2, width=0.8, sides=4)
LIMBS = Sticks(diameter=0.06, length=1.4, count=1, width=0, sides=6)
LOGS = Sticks(diameter=0.18, length=2.6, count=1, width=0, sides=8)


def branch(rng: KeyedRandom) -> Mesh:
    """One stick that is 1 long."""
    return Sticks(diameter=0.026, length=1, count=1, width=0, sides=5).mesh(rng)
