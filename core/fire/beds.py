"""The fuel table as beds for Rothermel's model: one for a whole scene, or one for each cell of it."""

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.parameters import Values, checked
from ..fuel.classes import FOLIAGE, PLANT_CLASSES
from ..fuel.layer_cells import layers_in_plan
from ..fuel.table import fuel_table, layer_amounts
from ..geometry.neighbours import near
from ..geometry.terrain import Terrain, cell_centres
from ..scene.scene import Scene
from ..scene.surface_fuel import FINE_LAYERS, SurfaceLayer
from .conditions import OPTIONS
from .rothermel import Bed, behaviour

WINDOW = 3.0  # m; a cell's bed is the mean over this width, about the depth of a shrub fire's front
REPORT_WIND = 2.0  # m/s
_EXTINCTION = 0.2  # standard fuel models 4 and 5

# The plants' classes that make each class of a bed, as (part, dead). Thicker wood carries no fire.
_OF_PLANTS = (
    [(FOLIAGE, False)],
    [("under_6mm", False)],
    [("under_6mm", True)],  # the 1-hour class
    [("6_to_13mm", True), ("13_to_25mm", True)],  # 10-hour
    [("25_to_76mm", True)],  # 100-hour
)
_INTO_BED = np.array([[own in parts for parts in _OF_PLANTS] for own in PLANT_CLASSES], float)
# After those, each of these layers that a scene has is a class. Duff and logs burn behind the front.
_OF_SURFACE = (*FINE_LAYERS, "wood_10h", "wood_100h")
_FINE_OF_PLANTS = slice(0, 3)


class _Sums(NamedTuple):
    """What a bed is made from. The last axis runs over its classes."""

    dry_mass: Floats
    water: Floats
    area: Floats
    volume: Floats
    mass_times_height: Floats


class GroundCells(NamedTuple):
    """For each cell of a (ny, nx) grid: the bed around it, and the kilograms that are in it."""

    bed: Bed
    fine: Floats  # the plants' foliage, and their wood under 6.35 mm
    fine_water: Floats
    plants: Floats  # all of them
    surface: Floats  # the fine surface fuel
    surface_water: Floats


def _of_each_plant(scene: Scene) -> Floats:
    """(sums, plants, the plants' classes of the bed)."""
    table = fuel_table(scene)
    amounts = [own @ _INTO_BED for own in (table.dry_mass, table.water, table.area, table.volume)]
    return np.array([*amounts, amounts[0] * scene.heights[:, None]])


def _carrying(scene: Scene) -> dict[SurfaceLayer, int]:
    """The layers that carry a front, each with its class in the bed."""
    layers = [layer for layer in scene.surface_fuel if layer.name in _OF_SURFACE]
    names = list(dict.fromkeys(layer.name for layer in layers))
    return {layer: len(_OF_PLANTS) + names.index(layer.name) for layer in layers}


def _class_count(layers: dict[SurfaceLayer, int]) -> int:
    return len(_OF_PLANTS) + len(set(layers.values()))


def _of_layer(layer: SurfaceLayer) -> Floats:
    """The sums of a whole layer."""
    return np.array([*layer_amounts(layer), layer.dry_mass * layer.depth])


def _bed(on_a_square_metre: Floats) -> Bed:
    """Its depth is the mean height of its fuel, by load."""
    sums = _Sums(*on_a_square_metre)
    load = np.maximum(sums.dry_mass, 1e-12)
    depth = sums.mass_times_height.sum(axis=-1) / load.sum(axis=-1)
    ratio = sums.area / np.maximum(sums.volume, 1e-15)
    dead = np.ones(load.shape[-1], bool)
    dead[: len(_OF_PLANTS)] = [parts[0][1] for parts in _OF_PLANTS]
    return Bed(sums.dry_mass, ratio, sums.water / load, dead, depth.clip(0.01), _EXTINCTION)


def head_fire_figures(scene: Scene, options: Values | None = None) -> dict[str, Any]:
    """The head fire if the scene's fuel were spread evenly over its ground, and the wind blew uphill."""
    options = options or checked(OPTIONS, {"wind": REPORT_WIND}, "option")
    layers = _carrying(scene)
    sums = np.zeros((len(_Sums._fields), _class_count(layers)))
    sums[:, : len(_OF_PLANTS)] = _of_each_plant(scene).sum(axis=1)
    for layer, number in layers.items():
        sums[:, number] += _of_layer(layer)
    surface = _Sums(*sums[:, len(_OF_PLANTS) :].sum(axis=1) / scene.area)
    bed = _bed(sums / scene.area)
    slope = Terrain.joined(scene.plots_or_ground).mean_slope
    slope += np.tan(np.radians(options["slope"]))
    fire = behaviour(bed, options["wind"], abs(slope), 0, np.pi * (slope < 0))
    return {
        "spread_rate_m_s": float(fire.rate),
        "flame_length_m": float(fire.flame_length),
        "fireline_intensity_kw_m": float(fire.fireline_intensity),
        "wind_m_s": options["wind"],
        "slope": float(slope),
        "litter_kg_m2": float(f"{surface.dry_mass:.12g}"),
        "litter_moisture": float(f"{surface.water / max(float(surface.dry_mass), 1e-12):.12g}"),
    }


def _mean_around(values: Floats, reach: int) -> Floats:
    """For (ny, nx, classes) values, the mean over the cells within `reach` along both x and y."""
    for axis in (0, 1):
        index = np.arange(size := values.shape[axis])
        first, last = (index - reach).clip(0), (index + reach + 1).clip(max=size)
        running = np.insert(np.cumsum(values, axis), 0, 0, axis)
        counts = (last - first).reshape(-1, *[1] * (2 - axis))
        values = (running.take(last, axis) - running.take(first, axis)) / counts
    # Where there is nothing, the running sums leave their rounding.
    return np.where(values > 1e-12 * values.max(axis=(0, 1)), values, 0)


def ground_cells(scene: Scene, origin: Floats, cell: float, shape: tuple[int, int]) -> GroundCells:
    """A plant's fuel lies evenly on the cells under its crown, and surface fuel where its layer is."""
    centres = cell_centres(origin, cell, shape)
    reach = np.maximum(scene.diameters / 2, 0.71 * cell)  # the least that finds a cell's centre
    pairs = near(scene.position[:, :2], reach, centres)
    plant, place, _ = map(np.concatenate, zip(*pairs, strict=True))
    share = 1 / np.bincount(plant)[plant]

    def spread(of_plants: Floats) -> Floats:
        in_cells = np.bincount(place, of_plants[plant] * share, len(centres))
        return in_cells.astype(float).reshape(shape)

    layers = _carrying(scene)
    sums = np.zeros((len(_Sums._fields), *shape, _class_count(layers)))
    standing = sums[..., : len(_OF_PLANTS)]
    for row, amounts in zip(standing, _of_each_plant(scene), strict=True):
        row[:] = np.stack([spread(column) for column in amounts.T], axis=-1)
    fine, fine_water = sums[:2, ..., _FINE_OF_PLANTS].sum(axis=-1)
    for row in standing:
        row[:] = _mean_around(row, int(WINDOW / cell / 2))
    for layer, (column, part, _) in layers_in_plan(list(layers), origin, np.full(3, cell)):
        x, y = column.clip(0, np.array(shape[::-1]) - 1).T
        covered = np.bincount(y * shape[1] + x, part, len(centres)).reshape(shape)
        sums[..., layers[layer]] += _of_layer(layer)[:, None, None] * covered
    flaming = sorted({number for layer, number in layers.items() if layer.name in FINE_LAYERS})
    surface, surface_water = sums[:2, ..., flaming].sum(axis=-1)
    sums /= cell**2
    return GroundCells(_bed(sums), fine, fine_water, spread(scene.masses), surface, surface_water)
