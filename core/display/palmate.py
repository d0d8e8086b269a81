"""A leaf whose lobes and veins spread from the top of a long stalk, as a maple's or a plane's do."""

import numpy as np

from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, join, sheet

# Half the margin, drawn by eye: degrees from the midrib, and the reach as a share of the midrib's.
# fmt: off
_MARGIN = [(0, 1), (9, 0.76), (19, 0.8), (26, 0.5), (35, 0.76), (41, 0.73), (51, 0.92), (62, 0.66),
           (70, 0.66), (81, 0.44), (104, 0.58), (135, 0.32), (174, 0.06)]
# fmt: on
_VEINS = (0, 51, 104)  # degrees; each runs to the tip of a lobe
_STALK = 0.36  # of the whole length
_STALK_WIDTH = 0.022  # of the leaf's width
_STALK_TINT = (1.9, 1.05, 0.8)
_PALER = np.array([1, 0.8, 0.5])  # how a vein's colour differs from the blade's


def palmate_leaf(bow: float, rng: KeyedRandom) -> Mesh:
    """One leaf with its stalk, 1 long along z and 1 wide. Its tip bows towards +y by `bow` widths."""
    both_halves = [(-angle, reach) for angle, reach in reversed(_MARGIN[1:])] + _MARGIN
    angle, reach = np.array(both_halves, float).T
    reach *= rng.between("lobe", 0.94, 1.06, np.arange(len(reach)))
    x = np.append(0, reach * np.sin(np.radians(angle)))
    z = np.append(0, reach * np.cos(np.radians(angle)))
    x /= np.ptp(x)
    z /= z.max()
    is_vein = np.append(True, np.isin(np.abs(angle), _VEINS))
    droop = rng.between("droop", 0.1, 0.6, np.arange(1))
    y = bow * z * np.abs(z) - droop * x**2 - 0.02 * is_vein  # pleated along the veins
    fan = np.arange(1, len(angle))
    blade = Mesh(
        np.column_stack([x, y - y[0], _STALK + (1 - _STALK) * z]),
        np.column_stack([0 * fan, fan, fan + 1]),
        0.92 + 0.24 * is_vein[:, None] * _PALER,
    )
    edges = [(side * _STALK_WIDTH / 2, 0, along) for along in (0, _STALK) for side in (-1, 1)]
    return join([blade, Mesh(np.array(edges), sheet(2, 2), np.tile(_STALK_TINT, (4, 1)))])
