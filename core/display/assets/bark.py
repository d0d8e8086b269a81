"""The picture of a species' bark: flakes and fibres like those of its material in Blender.

It has a column each for live bark, dead wood and young twigs, and repeats along them.
"""

from functools import cache

import numpy as np

from ...base.arrays import Floats
from ...base.keyed_random import KeyedRandom
from ..colours import PALETTES
from .parts import Surface, Texture, mean_colour, to_srgb

SIDE = 512  # texels
SPAN = 0.5  # m of bark along each side
LIVE, DEAD, TWIG = range(3)
COLUMN_EDGES = np.array([0, 352, 480, 512]) / SIDE  # in u
_FLAKES = (64, 7)  # across the picture, and along it
_RIBS = (12, 2)
_FIBRES = (220, 24)
_DEPTH = 0.003  # m, from the furrows to the ridges
_SHADOW = 0.3  # of dead wood's colour, in its cracks


@cache
def bark_surface(foliage_type: str) -> Surface:
    """The material of the limbs of every asset of a species."""
    palette, relief = PALETTES[foliage_type], _relief()
    weathered = 0.65 + 0.7 * _noise("weather", (11, 11))
    column = np.searchsorted(COLUMN_EDGES[1:], (np.arange(SIDE) + 0.5) / SIDE)
    dark = np.array([palette.bark_groove, _SHADOW * np.array(palette.dead), palette.twig])[column]
    light = np.array([palette.bark, palette.dead, palette.twig])[column]
    colour = (dark + (light - dark) * relief[..., None]) * weathered[..., None]

    rise = [np.roll(relief, -1, axis) - np.roll(relief, 1, axis) for axis in (1, 0)]
    slopes = np.dstack(rise) * (column != TWIG)[:, None] * _DEPTH / (2 * SPAN / SIDE)
    name = f"{foliage_type.title()} Baked Bark"
    return Surface(
        name,
        mean_colour(colour[:, column == LIVE].reshape(-1, 3)),
        Texture(name, to_srgb(colour)),
        Texture.of_normals(f"{name} Normals", np.dstack([-slopes, np.ones_like(relief)])),
        roughness=0.95,
    )


@cache
def _relief() -> Floats:
    """From 0 in the furrows to 1 on the ridges. Each flake has a height of its own."""
    rng, (across, along) = KeyedRandom(0), _FLAKES
    y, x = (np.indices((SIDE, SIDE)) + 0.5) / SIDE
    x = x * across + 2 * _noise("waver", (10, 9))
    y = y * along
    nearest, height = np.full(x.shape, np.inf), np.zeros(x.shape)
    draws = rng.uniform("flake", np.arange(3 * across * along)).reshape(3, across, along)
    for dx, dy in np.ndindex(3, 3):
        i, j = x.astype(np.intp) + dx - 1, y.astype(np.intp) + dy - 1
        aside, onward, own = draws[:, i % across, j % along]
        distance = np.hypot(i + aside - x, j + onward - y)
        height = np.where(distance < nearest, own, height)
        nearest = np.minimum(distance, nearest)
    relief = 0.55 * height + 0.6 * _noise("fibres", _FIBRES)
    relief *= np.interp(nearest, (0.5, 0.85), (1.2, 0.45))
    relief *= np.interp(np.abs(_noise("ribs", _RIBS) - 0.5), (0, 0.08), (0.3, 1))
    return relief.clip(0, 1)


def _noise(purpose: str, cells: tuple[int, int]) -> Floats:
    """Smooth values from 0 to 1 that repeat with the picture, with so many bumps across and along."""
    across, along = cells
    values = KeyedRandom(0).uniform(purpose, np.arange(across * along)).reshape(along, across)
    for count in cells:
        place = np.arange(SIDE) * count / SIDE
        low = place.astype(np.intp)
        eased = (place - low) ** 2 * (3 - 2 * (place - low))
        values = (values[:, low] * (1 - eased) + values[:, (low + 1) % count] * eased).T
    return values
