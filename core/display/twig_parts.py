"""What the twig meshes of all species are made of."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats
from ..geometry.meshes import Mesh, spindle
from ..species.species import Species


class Detail(IntEnum):
    FLAT = 0  # a few single triangles, for a viewport that must keep up with a slider
    COARSE = 1  # for the viewport
    FINE = 2  # for a close camera


@dataclass(frozen=True)
class Unit:
    """One foliage unit of a species, as its file describes it. Lengths are in metres."""

    length: float
    width: float
    area: float  # m2 of all its leaves, counting both sides
    leaf_length: float
    leaf_width: float
    leaf_angle: float  # radians from the twig
    leaf_curl: float  # how far a leaf bows, as a share of its length
    cluster: int  # leaves at one node
    blossom_length: float
    blossom_width: float

    @classmethod
    def of(cls, species: Species) -> "Unit":
        length = species["shoot.unit_length"]
        return cls(
            length=length,
            width=species["shoot.unit_width"],
            area=species["shoot.unit_mass"] * species.leaf_surface,
            leaf_length=species["leaves.length"],
            leaf_width=species["leaves.width"],
            leaf_angle=np.radians(species["leaves.angle"]),
            leaf_curl=species["leaves.curl"],
            cluster=round(species["leaves.cluster"]),
            blossom_length=species["blossom.length"] * length,
            blossom_width=species["blossom.width"] * length,
        )


_USUAL_POWER = 1 / 0.7  # a first guess at how a twig's area grows with its thickness
_AREA_TOLERANCE = 0.003  # share by which it may miss its area
BLADE = Mesh(
    np.array([[0.0, 0, 0], [0.5, 0, 0.85], [-0.5, 0, 1]]),
    np.array([[0, 1, 2]]),
    np.array([[0.7] * 3, [1.1] * 3, [1.1] * 3]),
)
NEEDLE = spindle(3, [(0, 0, 0.6), (0.62, 0.62, 1.0), (1, 0, 1.35)])
CLUB = spindle(3, [(0, 0, 0.7), (0.75, 0.75, 1.0), (1, 0, 1.2)])


def grey(shade: Floats) -> Floats:
    """A colour with each brightness in all three channels."""
    return np.repeat(shade[..., None], 3, axis=-1)


def ball(detail: Detail, longer: float = 1.0) -> Mesh:
    """A ball of radius 1 about the origin, drawn out along z, and darker at its foot."""
    rings, sides = {Detail.FINE: (7, 9), Detail.COARSE: (4, 5), Detail.FLAT: (3, 3)}[detail]
    arc = np.linspace(0, np.pi, rings)
    return spindle(sides, [(-longer * np.cos(a), np.sin(a), 0.8 + 0.1 * a) for a in arc])


def tinted(mesh: Mesh, tints: ArrayLike) -> Mesh:
    """The mesh with its colours multiplied by one tint, or by one for each of its equal parts."""
    each = np.reshape(tints, (-1, 3))
    return replace(
        mesh, colours=mesh.colours * each.repeat(len(mesh.vertices) // len(each), axis=0)
    )


def with_area(make: Callable[[float], Mesh], area: float) -> Mesh:
    """The mesh that has `area` m2, where `make` takes a factor on the thickness of its parts."""
    factor, mesh, power = 1.0, make(1.0), _USUAL_POWER
    for _ in range(4):
        before = mesh.area
        if abs(before / area - 1) < _AREA_TOLERANCE:
            break
        step = (area / before) ** (1 / power)
        factor *= step
        mesh = make(factor)
        # The area goes as between the first and the second power of the factor, unless some is fixed.
        found = float(np.log(mesh.area / before) / np.log(step))
        power = found if 0.9 < found < 2.1 else _USUAL_POWER
    return mesh
