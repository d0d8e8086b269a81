"""Wood as polylines with a radius at each point."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import Floats, Ints, offsets, rows
from ..base.tree_graph import axes, fold_down, max_up
from ..plant.elements import Wood
from ..plant.plant import Plant

_STEMS_OF_A_BURL = 7
_OFF_CENTRE = 0.03  # m
_EASED = 0.004  # m; thinner wood keeps its steps, which nobody sees
# The most radius at x segments from the furthest tip is this polynomial, in lengths of a segment. It
# is chosen by eye, and soon outgrows any real limb.
_TAPER = (0.004, 0.01, 0.005)
_MICRONS = 1e6  # in a metre


@dataclass(frozen=True, eq=False)
class Polylines:
    """One polyline for each axis: its base, and then the end of each of its cylinders."""

    sizes: Ints  # points in each polyline
    points: Floats
    radius: Floats
    cylinder: Ints  # the one that ends at each point, or for a base starts there
    along: Floats  # the way from the root to each point
    to_end: Floats  # the same for the end of each cylinder

    @property
    def bases(self) -> Ints:
        return offsets(self.sizes)


_known: WeakKeyDictionary[Wood, Polylines] = WeakKeyDictionary()


def polylines(wood: Wood) -> Polylines:
    """They are worked out once, since a plant's asset and its curves both need them."""
    if wood not in _known:
        _known[wood] = _traced(wood)
    return _known[wood]


def _traced(wood: Wood) -> Polylines:
    members, counts = axes(wood.parent, wood.order)
    sizes = counts + 1
    bases = offsets(sizes)
    first = members[offsets(counts)]
    cylinder = np.insert(members, offsets(counts), first)
    points = rows(wood.end, cylinder)
    points[bases] = rows(wood.start, first)

    own = wood.radius[cylinder]
    radius = np.sqrt((own**2 + np.roll(own, -1) ** 2) / 2)
    # The pipe model steps down at each fork. Real wood eases from one girth to the next.
    thick = radius > _EASED
    thick[bases], thick[bases + counts] = False, False
    inner = np.flatnonzero(thick)
    # Pieces much shorter than they are thick, like a burl's, keep more of their own shape.
    ease = np.minimum(wood.length[cylinder[inner]] / radius[inner], 1) ** 2 / 2
    for _ in range(6):
        radius[inner] += ease * ((radius[inner - 1] + radius[inner + 1]) / 2 - radius[inner])
    radius[bases + counts] = 0.6 * own[bases + counts]
    # A branch swells into a collar where it leaves its parent, but stays inside the parent.
    room = np.maximum(0.85 * wood.radius[wood.parent[first]], 0.9 * wood.radius[first])
    radius[bases] = np.where(
        wood.parent[first] < 0, 1.15 * own[bases], np.minimum(1.25 * own[bases], room)
    )

    to_end = fold_down(wood.parent, wood.length)
    along = to_end[cylinder]
    along[bases] -= wood.length[first]
    return Polylines(sizes, points, radius, cylinder, along, to_end)


def as_drawn(plant: Plant) -> Plant:
    """The plant with the radii that it is drawn with. Nothing may be weighed from it.

    The last few segments of a `tapered` plant's axes thin to a fine twig. Other plants stay as they are.
    """
    if not plant.traits.tapered or not len(wood := plant.wood):
        return plant
    to_end = fold_down(wood.parent, wood.length)
    furthest = max_up(wood.parent, (to_end * _MICRONS).astype(np.int64)) / _MICRONS
    segment = float(np.median(wood.length))
    from_tip = (furthest - to_end + wood.length / 2) / segment
    radius = np.minimum(wood.radius, segment * np.polyval(_TAPER, from_tip))
    traits = replace(plant.traits, tapered=False)
    return replace(plant, wood=replace(wood, radius=radius), traits=traits)


def burl_size(wood: Wood) -> Floats:
    """The radii along x, y and z of a dome that fuses the arms of a many-stemmed stool; or zeros."""
    arms = np.flatnonzero(wood.parent == 0)
    # The foot of a fallen plant is torn from the ground, and lies to one side.
    if len(arms) < _STEMS_OF_A_BURL or np.hypot(*wood.start[0, :2]) > _OFF_CENTRE:
        return np.zeros(3)
    feet = wood.end[arms]
    across = float(np.hypot(feet[:, 0], feet[:, 1]).mean() + 2.2 * wood.radius[arms].mean())
    return np.array([across, across, feet[:, 2].mean() + 1.5 * wood.radius[arms].mean()])
