"""Telling the wood on a plant's cards from their foliage.

Cards are painted with twigs as well as leaves, and a dead spray's are all wood. The colours of wood
come straight from the species' palette, so a texel that has one of them is wood.
"""

import numpy as np

from ...base.arrays import Bools, Floats, lengths
from ...plant.plant import Plant
from ..colours import wood_colours
from ..curves import as_drawn
from .cards import _CARD_SHADE
from .parts import OWN_LOOK
from .tufts import foliage_tufts

_TOLERANCE = 0.03  # of a colour's length, which allows for its rounding to 8 bits
_RADII = np.linspace(0, 0.004, 33)  # m, over which a live twig takes on the colour of bark


def painted_wood(colours: Floats, foliage_type: str) -> tuple[Bools, Bools]:
    """Which of the (n, 3) linear colours of texels are those of live wood, and which of dead."""
    live = wood_colours(foliage_type, _RADII, np.zeros(len(_RADII)))
    dead = wood_colours(foliage_type, np.zeros(1), np.ones(1))
    distinct, which = np.unique(colours, axis=0, return_inverse=True)

    def is_among(paints: Floats) -> Bools:
        found = np.zeros(len(distinct), bool)
        for paint in (*paints, *(_CARD_SHADE * paints)):
            found |= lengths(distinct - paint) < _TOLERANCE * np.linalg.norm(paint)
        return found[which.ravel()]

    is_dead = is_among(dead)
    return is_among(live) & ~is_dead, is_dead


def real_twig_colours(plant: Plant) -> Floats:
    """The colour of each triangle of the foliage of a plant so small that its asset needs no cards."""
    plant = as_drawn(plant)
    parts = foliage_tufts(plant, OWN_LOOK, np.zeros(len(plant.limbs))).realised()
    return np.concatenate([part.tint[part.triangles[:, 0]] for part in parts])
