"""Whether the litter at a place is of leaves or of needles."""

import numpy as np

from ...base.arrays import Bools, Floats
from ...geometry.neighbours import near
from ...scene.scene import Scene
from ...species.reading import species_drawn_as

_REACH = 0.6  # of a crown's diameter from its stem, within which its leaves fall
_NARROW_SHAPES = ("scales", "bundles", "needles", "flat-needles", "grass")


def _has_broad_leaves(foliage_type: str) -> bool:
    if species := species_drawn_as(foliage_type):
        return species["leaves.shape"] not in _NARROW_SHAPES
    return foliage_type != "pine"


def sheds_leaves(scene: Scene, places: Floats) -> Bools:
    """Which of the (n, 2) places are under a plant with broad leaves."""
    is_broad = np.array([_has_broad_leaves(own.traits.foliage_type) for own in scene.variants])
    if is_broad.all() or not is_broad.any():
        return np.full(len(places), is_broad[0])
    broad = is_broad[scene.variant]
    is_under = np.zeros(len(places), dtype=bool)
    for _, place, _ in near(scene.position[broad, :2], _REACH * scene.diameters[broad], places):
        is_under[place] = True
    return is_under
