"""The leafy shoots of grown trees, which have no species file.

A growth model decides how much leaf one foliage unit has, so a tree gets a set of shoots that is made
to its units' surface and length. The leaves keep their true size, and their number follows. The leaves
themselves are those of `leafy_twigs`.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import UP, Floats, frames, spherical
from ..base.constants import GOLDEN_ANGLE
from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, join, tubes
from .leafy_twigs import leafy_twig
from .twig_parts import Detail, Unit


class Leaf(NamedTuple):
    """One tree's leaf. The figures are chosen as typical, and lengths are in metres."""

    shape: str
    length: float  # with its stalk
    width: float
    surface: float  # m2 of both sides, roughly; it only lays out the twiglets and the limits
    angle: float  # degrees from the twig
    curl: float
    cluster: int = 1


LEAVES = {
    "deciduous": Leaf("oval", 0.085, 0.046, 0.0046, 68, -0.16),
    "maple": Leaf("palmate", 0.17, 0.135, 0.017, 72, -0.1),
    "sycamore": Leaf("palmate", 0.21, 0.2, 0.031, 74, -0.12),
    "pine": Leaf("needles", 0.055, 0.0016, 0.0002, 48, 0.06, cluster=2),
}
# The surface of each of a set's shoots, over the usual one. A pine's units differ widely in mass.
_EVEN = (0.78, 0.86, 0.95, 1.05, 1.16, 1.28)
_UNEVEN = (0.06, 0.16, 0.36, 0.65, 1, 1.7)
_STEPS_PER_DOUBLING = 3  # sizes are rounded to these, so that like trees share a set
# The fewest and the most leaves on a shoot. Beyond these the leaves are smaller or larger instead.
_BROAD_LEAVES = {Detail.FINE: (2, 96), Detail.COARSE: (2, 20), Detail.FLAT: (2, 6)}
_NEEDLES = (6, 160)
_LEAVES_OF_A_TWIGLET = 4
_MOST_TWIGLETS = 9
_TWIGLET_ANGLES = (0.6, 1.15)  # radians from the shoot
_TWIGLET_RADIUS = 0.009  # at its foot, over the length of a leaf
_TWIGLET_TINT = (1.0, 0.42, 0.9)  # which turns the green of a leaf to brown
_MOST_FOR_TWIGLETS = 0.03  # of a shoot's triangles' area
_LEADER = 0.35  # how far the shoot's tip outgrows the wood, in lengths of a leaf


@dataclass(frozen=True)
class ShootSet:
    """The shoots of one tree. Each size is a whole number of steps from 1, in m2, m or as a factor."""

    foliage_type: str
    surface_steps: int = -10
    length_steps: int = -9
    scale_steps: int = 0

    @classmethod
    def near(cls, foliage_type: str, surface: float, length: float, scale: float) -> "ShootSet":
        """The set for units with this surface and length, and with leaves `scale` times their size."""
        steps = np.rint(_STEPS_PER_DOUBLING * np.log2([surface, length, scale]))
        return cls(foliage_type, *steps.astype(int).tolist())

    @classmethod
    def named(cls, name: str) -> "ShootSet | None":
        """The set with this `name`, or None if that is the name of other twigs."""
        foliage_type, *steps = name.split(":")
        return cls(foliage_type, *map(int, steps)) if foliage_type in LEAVES else None

    @property
    def name(self) -> str:
        return f"{self.foliage_type}:{self.surface_steps}:{self.length_steps}:{self.scale_steps}"

    @property
    def length(self) -> float:
        return _size(self.length_steps)

    @property
    def surfaces(self) -> Floats:
        """Square metres of leaf on each shoot, counting both sides."""
        is_needled = LEAVES[self.foliage_type].shape == "needles"
        return _size(self.surface_steps) * np.array(_UNEVEN if is_needled else _EVEN)

    def shoot(self, number: int, detail: Detail) -> Mesh:
        """One of the shoots, 1 long and along z. It has its surface when scaled evenly by `length`."""
        leaf, surface = LEAVES[self.foliage_type], float(self.surfaces[number])
        scale, rng = _size(self.scale_steps), KeyedRandom(number)
        if leaf.shape == "needles":
            own = _unit(leaf, scale, surface, self.length, _NEEDLES)
            mesh = leafy_twig(leaf.shape, own, detail, rng)[0]
        else:
            mesh = _broad_shoot(leaf, scale, surface, self.length, detail, rng)
        return replace(mesh, vertices=mesh.vertices / self.length)


def _size(steps: int) -> float:
    return 2 ** (steps / _STEPS_PER_DOUBLING)


def _unit(leaf: Leaf, scale: float, surface: float, length: float, limits: tuple[int, int]) -> Unit:
    """A twig of leaves `scale` times their size, or as near to that as keeps their number in `limits`."""
    count = np.clip(surface / (leaf.surface * scale**2), *limits)
    size = float(np.sqrt(surface / count / leaf.surface))
    return Unit(
        length=length,
        width=length,
        area=surface,
        leaf_length=size * leaf.length,
        leaf_width=size * leaf.width,
        leaf_angle=np.radians(leaf.angle),
        leaf_curl=leaf.curl,
        cluster=leaf.cluster,
        blossom_length=0,
        blossom_width=0,
    )


def _broad_shoot(
    leaf: Leaf, scale: float, surface: float, length: float, detail: Detail, rng: KeyedRandom
) -> Mesh:
    """Leaves on a leader that carries on from the wood, and on twiglets that stand out from it."""
    true = _unit(leaf, scale, surface, length, _BROAD_LEAVES[Detail.FINE])
    leaves = surface / (leaf.surface * (true.leaf_length / leaf.length) ** 2)
    count = int(np.clip(round(leaves / _LEAVES_OF_A_TWIGLET), 1, _MOST_TWIGLETS))
    index = np.arange(count)
    is_side = index > 0
    turn = GOLDEN_ANGLE * index + rng.between("turn", 0, 0.8, index)
    heading = spherical(rng.between("tilt", *_TWIGLET_ANGLES, index) * is_side, turn)
    # The more twiglets there are, the further they reach for room.
    room = 0.5 * length + 0.45 * true.leaf_length * np.sqrt(count)
    leader = 0.5 * length + _LEADER * true.leaf_length
    reach = np.where(is_side, room * rng.between("reach", 0.65, 1.15, index), leader)
    foot = np.outer(np.where(is_side, (index - 0.3) / count, 0.5) * length, UP)

    stems = []
    if detail != Detail.FLAT:
        stems = [_twiglets(foot, heading * reach[:, None], true.leaf_length, surface / 2)]
    blades = surface - 2 * sum(own.area for own in stems)
    drawn = _unit(leaf, scale, surface, length, _BROAD_LEAVES[detail])
    matrices, twigs = frames(heading, turn), []
    for number in range(count):
        own = replace(drawn, length=reach[number], area=blades / count)
        seed = int(1e6 * rng.uniform("twiglet", index)[number])
        twig = leafy_twig(leaf.shape, own, detail, KeyedRandom(seed))[0]
        twigs.append(twig.copies(matrices[number, None], foot[number, None]))
    return join(twigs + stems)


def _twiglets(foot: Floats, reach: Floats, leaf_length: float, whole_area: float) -> Mesh:
    """Three-sided stems that taper along the vectors `reach`, and take little of the shoot's area."""
    points = np.stack([foot, foot + reach], axis=1).reshape(-1, 3)
    taper = np.tile([[1], [0.4]], (len(foot), 1))
    tint = np.tile(_TWIGLET_TINT, (len(points), 1, 1))

    def stems(radius: float) -> Mesh:
        return tubes(points, np.full(len(foot), 2), radius * taper, tint, 3)

    radius = _TWIGLET_RADIUS * leaf_length
    return stems(radius * min(1, _MOST_FOR_TWIGLETS * whole_area / stems(radius).area))
