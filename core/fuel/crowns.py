"""The room that a scene's crowns take, and how their mass is spread by height."""

import math
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import Floats, Ints, Size
from ..base.errors import ShrubError
from ..geometry.grid_crossings import mass_by_layer, occupied_cells
from ..plant.plant import Plant
from ..scene.scene import Scene
from .classes import COUNTED, wood_class
from .spray_crowns import is_fine_for, occupied_cubes, spray_layers

_MAX_LAYERS = 100_000
_SCALE_STEP = 2**0.5  # copies are measured in groups, whose sizes differ by this factor


class _InCubes(NamedTuple):
    """One plant, measured in cubes and layers of one edge."""

    volume: float  # m3 of the cubes that it occupies
    layers: Floats  # dry kg in each layer, from its lowest point up


_measured: WeakKeyDictionary[Plant, dict[tuple[float, str], _InCubes]] = WeakKeyDictionary()


def envelope_volume(diameter: Size, height: Size) -> Size:
    """A cone over 75% of the height, on a cylinder (Prince et al. 2014, section 3.2)."""
    return math.pi * diameter**2 / 4 * height * (0.25 + 0.75 / 3)


def _layer_count(height: float, depth: float) -> int:
    if not height / _MAX_LAYERS < depth < math.inf:
        raise ShrubError(
            f"a cube edge of {depth} m cannot measure a plant {height:.3g} m tall; "
            "use another voxel_size"
        )
    return max(1, math.ceil(height / depth - 1e-9))


def _by_layer(plant: Plant, mass: str, floor: float, depth: float, layers: int) -> Floats:
    """Dry kg of the chosen `mass` in each layer above `floor`."""
    wood, foliage = plant.wood, plant.foliage
    start = np.append(wood.start[:, 2], foliage.start[:, 2]) - floor
    end = np.append(wood.end[:, 2], foliage.end[:, 2]) - floor
    counted = COUNTED[mass][wood_class(wood.radius, wood.dead)]
    return mass_by_layer(
        start, end, np.append(wood.dry_mass * counted, foliage.dry_mass), depth, layers
    )


def _in_cubes(plant: Plant, edge: float, mass: str) -> _InCubes:
    """It is kept, since a stand's variants stay the same while its sliders move."""
    known = _measured.setdefault(plant, {})
    if (edge, mass) not in known:
        layers, floor = _layer_count(plant.height, edge), plant.bounds[0][2]
        if (sprays := plant.sprays) and is_fine_for(sprays, edge):
            by_layer = _by_layer(plant.limbs_alone(), mass, floor, edge, layers)
            by_layer += spray_layers(sprays, mass != "foliage", floor, edge, layers)
            cubes = occupied_cubes(sprays, edge)
        else:
            by_layer = _by_layer(plant, mass, floor, edge, layers)
            start = np.concatenate([plant.wood.start, plant.foliage.start])
            cubes = occupied_cells(start, np.concatenate([plant.wood.end, plant.foliage.end]), edge)
        known[edge, mass] = _InCubes(cubes * edge**3, by_layer.clip(0))
    return known[edge, mass]


def _groups(scene: Scene, edge: float) -> Iterator[tuple[Plant, Ints, float]]:
    """Copies of one variant at about one scale: the variant, their numbers, and the cubes' edge on it."""
    for plant, own in scene.copies():
        steps = np.rint(np.log(scene.volume_scales[own]) / 3 / math.log(_SCALE_STEP))
        for step in np.unique(steps).tolist():
            yield plant, own[steps == step], edge / _SCALE_STEP**step


def crown_volumes(
    scene: Scene, edge: float, mass: str, only: str | None = None
) -> dict[str, float]:
    """Cubic metres in all the crowns, by each method or `only` one. Crowns that overlap count twice."""
    groups = [
        (plant, float(scene.volume_scales[own].sum()), own_edge)
        for plant, own, own_edge in _groups(scene, edge)
    ]
    volumes = {}
    if only in (None, "hull"):
        volumes["hull"] = sum(scale * plant.hull_volume for plant, scale, _ in groups)
    if only in (None, "voxel"):
        volumes["voxel"] = sum(
            scale * _in_cubes(plant, own, mass).volume for plant, scale, own in groups
        )
    volumes["envelope"] = float(envelope_volume(scene.diameters, scene.heights).sum())
    return volumes


def mass_profile(scene: Scene, kilograms: Floats, depth: float, mass: str) -> Floats:
    """Dry kg in each layer above the plants' own feet, given the `kilograms` of each plant.

    A copy has its variant's profile of the chosen `mass`, stretched to its own height.
    """
    tops = depth * np.arange(_layer_count(float(scene.heights.max()), depth) + 1)
    below = np.zeros(len(tops))
    for plant, own, own_edge in _groups(scene, depth):
        layers = _in_cubes(plant, own_edge, mass).layers
        if not layers.any():  # only scaling has brought any of its wood into the class
            layers = _in_cubes(plant, own_edge, "total").layers
        shares = np.append(0, np.cumsum(layers)) / max(layers.sum(), 1e-300)
        marks = np.minimum(own_edge * np.arange(len(shares)) / max(plant.height, 1e-9), 1)
        heights, masses = np.maximum(scene.heights[own], 1e-9), kilograms[own]
        below += [np.interp(top / heights, marks, shares) @ masses for top in tops]
    return np.diff(below)
