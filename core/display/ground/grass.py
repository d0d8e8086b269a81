"""Tufts of grass. Each is about 1 across and 1 tall, with the soil at z = 0."""

import math

import numpy as np

from ...base.arrays import frames, spherical
from ...base.keyed_random import KeyedRandom
from ...geometry.meshes import Mesh, sheet
from .shapes import Colour, blend, in_disc, level

STRAW = (0.53, 0.43, 0.26)
GREEN = (0.17, 0.25, 0.07)
_OLD_STRAW = (0.3, 0.26, 0.2)
_BLADES = 240
_SKETCH_BLADES = 7

# The sizes in metres of the 22 tufts of bluebunch wheatgrass that the mass is a fit to.
_WEIGHED_WIDTHS = (0.15, 0.43)
_WEIGHED_HEIGHTS = (0.32, 0.78)


def tuft_width(height: float) -> float:
    """Metres across a tuft so many metres tall. It is chosen to be as wide as tall, within limits."""
    return float(np.clip(height, *_WEIGHED_WIDTHS))


def tuft_mass(height: float) -> float:
    """Dry kg of a tuft so many metres tall. The fit is not taken beyond the weighed heights."""
    return 0.74 * tuft_width(height) ** 1.08 * float(np.clip(height, *_WEIGHED_HEIGHTS)) ** 1.93


def tuft(rng: KeyedRandom, colour: Colour = STRAW) -> Mesh:
    """This year's upright blades, over the grey and splayed ones of earlier years."""
    index = np.arange(_BLADES)
    along = np.repeat([0, 0.4, 0.75, 1], 2)
    sideways = np.tile([-0.5, 0.5], 4) * (1 - 0.8 * along)
    arched = np.column_stack([sideways, 0.3 * along**2, along])
    blade = Mesh(arched, sheet(4, 2), np.outer(0.65 + 0.45 * along, np.ones(3)))
    age = rng.uniform("age", index)
    tilt = (0.3 + 1.1 * age) * rng.uniform("splay", index) ** 0.6
    heading = spherical(tilt, rng.between("way", 0, math.tau, index))
    length = (1 - 0.5 * age) * (0.35 + 0.65 * rng.uniform("length", index) ** 2.5)
    size = np.column_stack([np.full(len(index), 0.011), length, length])
    return blade.copies(
        frames(heading, rng.between("roll", 0, math.tau, index)) * size[:, None],
        0.2 * heading * [1, 1, 0] + 0.15 * in_disc(rng, len(index)),
        blend(colour, _OLD_STRAW, age**2),
    )


def tuft_sketch(colour: Colour) -> Mesh:
    """A few triangles that stand for a tuft in the viewport."""
    bearing = math.tau * np.arange(_SKETCH_BLADES) / _SKETCH_BLADES
    is_upright = np.arange(_SKETCH_BLADES) % 2
    tips = spherical(0.75 - 0.5 * is_upright, bearing) * (0.6 + 0.3 * is_upright)[:, None]
    beside = 0.06 * level(bearing + np.pi / 2)
    vertices = np.stack([beside, -beside, tips], axis=1).reshape(-1, 3)
    triangles = np.arange(len(vertices)).reshape(-1, 3)
    return Mesh(vertices, triangles, np.tile(colour, (len(vertices), 1)))
