"""The picture of a species' bark: flakes and fibres like those of its material in Blender.

It has a column each for live bark, dead wood and young twigs, and repeats along them.
"""

from functools import cache
from itertools import product

import numpy as np

from ...base.arrays import Floats, Ints, fraction, lerp
from ...base.keyed_random import KeyedRandom
from ..colours import MOTTLE_LEVELS, palette_of
from .parts import Surface, Texture, mean_colour, normal_pixels, to_srgb

SIDE = 512  # texels
DISTANT_SIDE = 256  # for plants that are seen from several metres
SPAN = 0.5  # m of bark along each side
LIVE, DEAD, TWIG = range(3)
COLUMN_EDGES = np.array([0, 352, 480, 512]) / SIDE  # in u
_DISTANT_FLAKES = (64, 7)  # across the picture and along it, where a species' own would not show
_RIBS = (12, 2)
_PATCHES, _PATCH_EDGES = (20, 4), (53, 13)  # narrow, since a trunk stretches the picture
_FIBRES = (220, 24)
_DEPTH = 0.003  # m, from the furrows to the ridges
_SHADOW = 0.3  # of dead wood's colour, in its cracks


@cache
def bark_surface(foliage_type: str, side: int) -> Surface:
    """The material of the limbs of every asset of a species."""
    palette = palette_of(foliage_type)
    column = _columns(side)
    is_distant = side <= DISTANT_SIDE
    across, along = (int(np.clip(SPAN / size, 2, side // 4)) for size in palette.flake)
    flakes = _DISTANT_FLAKES if is_distant else (across, along)
    dark = np.array([palette.bark_groove, _SHADOW * np.array(palette.dead), palette.twig])[column]
    light = np.array([palette.bark, palette.dead, palette.twig])[column]
    weathered = 0.65 + 0.7 * _noise("weather", (11, 11), side)
    dark, light = (own.T[:, None].astype(np.float32) for own in (dark, light))
    cracks = 0 if is_distant else palette.cracks
    relief = lerp(1, 0.25, palette.smoothness) * _relief(side, flakes, cracks)
    relief += 0.6 * palette.smoothness
    if palette.mottled:
        patch = 0.7 * _noise("patch", _PATCHES, side) + 0.3 * _noise("edge", _PATCH_EDGES, side)
        relief = 0.25 * relief + 0.4 * np.searchsorted(MOTTLE_LEVELS, patch).astype(np.float32)
    colour = (dark + (light - dark) * relief) * weathered  # (3, side, side)
    name = f"{foliage_type.title()} Baked Bark"
    return Surface(
        name,
        mean_colour(colour.mean(axis=1).T[column == LIVE]),
        Texture(name, np.dstack(list(to_srgb(colour)))),
        None if is_distant else _normal_map(side, flakes, cracks, palette.smoothness),
        roughness=lerp(0.95, 0.35, palette.bark_gloss),
    )


def _columns(side: int) -> Ints:
    """Whether each texel across the picture is LIVE, DEAD or TWIG."""
    return np.searchsorted(COLUMN_EDGES[1:], (np.arange(side) + 0.5) / side)


@cache
def _normal_map(side: int, flakes: tuple[int, int], cracks: float, smoothness: float) -> Texture:
    """Species whose bark is alike share it. Dead wood is rough, and young twigs are smooth."""
    relief = _relief(side, flakes, cracks)
    depth = _DEPTH * np.array([1 - smoothness, 1, 0], np.float32)[_columns(side)]
    steepness = depth / (2 * SPAN / side)
    falls = [np.roll(relief, 1, axis) - np.roll(relief, -1, axis) for axis in (1, 0)]
    normals = np.array([*(steepness * fall for fall in falls), np.ones_like(relief)])
    return Texture("Baked Bark Normals", np.dstack(list(normal_pixels(normals))))


@cache
def _relief(side: int, flakes: tuple[int, int], cracks: float) -> Floats:
    """From 0 in the furrows to 1 on the ridges. Each flake has a height of its own."""
    across, along = flakes
    middles = (np.arange(side, dtype=np.float32) + 0.5) / side
    waver = 0.6 if cracks else 2  # in flakes; plates keep straighter than strips
    x = middles * across + waver * _noise("waver", (10, 9), side)
    y = middles[:, None] * along
    draws = KeyedRandom(0).uniform("flake", np.arange(3 * across * along))
    draws = draws.reshape(3, across, along).astype(np.float32)
    cell = x.astype(np.intp) % across * along + y.astype(np.intp)
    nearest = np.full_like(x, np.inf)  # the square of the distance to a flake's middle
    second = nearest.copy()  # the same for the next nearest flake
    height = np.zeros_like(x)
    for dx, dy in product((-1, 0, 1), repeat=2):
        aside, onward, own = np.roll(draws, (-dx, -dy), (1, 2)).reshape(3, -1).take(cell, axis=1)
        distance = (dx + aside - fraction(x)) ** 2 + (dy + onward - fraction(y)) ** 2
        height = np.where(distance < nearest, own, height)
        second = np.minimum(second, np.maximum(distance, nearest))
        nearest = np.minimum(distance, nearest)
    relief = 0.55 * height + 0.6 * _noise("fibres", _FIBRES, side)
    relief *= np.interp(np.sqrt(nearest), (0.5, 0.85), (1.2, 0.45))
    relief *= np.interp(np.abs(_noise("ribs", _RIBS, side) - 0.5), (0, 0.08), (0.3, 1))
    if cracks:
        inset = (np.sqrt(second) - np.sqrt(nearest)) / 2  # from the flake's edge
        relief = (0.8 * relief + 0.35) * np.minimum(inset / cracks, 1)
    return relief.clip(0, 1)


@cache
def _noise(purpose: str, cells: tuple[int, int], side: int) -> Floats:
    """Smooth values from 0 to 1 that repeat with the picture, with so many bumps across and along."""
    across, along = cells
    values = KeyedRandom(0).uniform(purpose, np.arange(across * along)).reshape(along, across)
    for count in cells:
        place = np.arange(side) * count / side
        low = place.astype(np.intp)
        eased = (place - low) ** 2 * (3 - 2 * (place - low))
        values = (values[:, low] * (1 - eased) + values[:, (low + 1) % count] * eased).T
    return np.ascontiguousarray(values, np.float32)
