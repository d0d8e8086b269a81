"""What the twig meshes of all species are made of."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from ..base.arrays import Floats
from ..geometry.meshes import Mesh, spindle


class Detail(IntEnum):
    FLAT = 0  # a few single triangles, for a viewport that must keep up with a slider
    COARSE = 1  # for the viewport
    FINE = 2  # for a close camera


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


def with_area(make: Callable[[float], Mesh], area: float) -> Mesh:
    """The mesh that has `area` m2, where `make` takes a factor on the thickness of its parts."""
    factor, mesh = 1.0, make(1.0)
    for _ in range(4):  # the area goes as between the first and the second power of the factor
        factor *= (area / mesh.area) ** 0.7
        mesh = make(factor)
    return mesh
