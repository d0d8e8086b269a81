"""Whether the litter at a place is of leaves or of needles."""

import numpy as np

from ...base.arrays import Bools, Floats
from ...geometry.neighbours import near
from ...scene.scene import Scene

_REACH = 0.6  # of a crown's diameter from its stem, within which its leaves fall
# Words in the names of the foliage types that shed needles, scales or blades.
_NARROW = ("chamise", "juniper", "pin", "fir", "needle", "scale", "grass", "rosemary")


def sheds_leaves(scene: Scene, places: Floats) -> Bools:
    """Which of the (n, 2) places are under a plant with broad leaves."""
    types = (plant.traits.foliage_type for plant in scene.variants)
    is_broad = np.array([not any(word in own for word in _NARROW) for own in types])
    if is_broad.all() or not is_broad.any():
        return np.full(len(places), is_broad[0])
    broad = is_broad[scene.variant]
    is_under = np.zeros(len(places), dtype=bool)
    for _, place, _ in near(scene.position[broad, :2], _REACH * scene.diameters[broad], places):
        is_under[place] = True
    return is_under
