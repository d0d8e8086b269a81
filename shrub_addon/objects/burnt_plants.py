"""The plants of a solver's case as objects, with the fate of each twig stored on it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy
import numpy as np
from mathutils import Matrix

from ...core import Plant, Scene
from ...core.base.arrays import Floats, Ints
from ...core.base.keyed_random import KeyedRandom
from ...core.display.ground.kinds import NUMBER
from ...core.display.ground.pieces import NOTHING
from ...core.formats.fds.results.fates import CHANGES, CHARRING, WASTING
from ...core.formats.fds.results.matching import FuelFates
from ...core.formats.fds.results.plants import Burnt
from ...core.fuel.classes import PLANT_CLASSES, FuelClass, wood_class
from ..nodes import ground as ground_nodes
from ..nodes import solver_fire as nodes
from ..nodes import surface
from ..nodes.trees import find_modifier, set_input
from . import applied, fire, ground, shrubs
from .data_blocks import read, write

MAX_BURNT_PLANTS = 500  # that are drawn twig by twig; in a larger stand each burns as one
_MOST_POINTS = 4_000_000  # likewise, of all their wood, sprays and twigs
_MIDDLE_OF_SPRAY = 0.6  # of its reach, where most of its foliage is
_UP_THE_CROWN = (0.35, 0.55, 0.75)  # shares of its height, at which a whole plant is sampled
_CHARRED = 0.5  # the least blackness at which a piece of the ground cover counts as burnt
_LAYER_OF = {
    "grass": ("cured grass", "green grass"),
    "litter": ("needles", "leaves", "needle mat", "leaf mat"),
    "wood_1h": ("twigs",),
    "wood_10h": ("sticks",),
    "wood_100h": ("limbs",),
    "wood_1000h": ("logs",),
}


class Timing(NamedTuple):
    """How a run is laid on the scene's frames."""

    first_frame: int  # at which the run starts
    pace: float  # seconds of it in a frame
    frames: int


def is_drawn_in_full(plants: Scene) -> bool:
    """Whether each plant can have an object of its own, and so burn twig by twig."""
    points = np.array([_points(plant) for plant in plants.variants])[plants.variant].sum()
    return plants.lone or (len(plants) <= MAX_BURNT_PLANTS and points <= _MOST_POINTS)


def _points(plant: Plant) -> int:
    return len(plant.limbs) + len(plant.sprays.kind if plant.sprays else plant.foliage)


def burning_objects(
    burnt: Burnt, collection: Any, origin: Floats, timing: Timing, start: float
) -> Iterator[Any]:
    """Each new object in turn. The solver's point `origin` is at zero, and its clock began at `start`."""
    plants = burnt.scene.transformed(np.column_stack([np.eye(3), -origin]))
    fuel = _Fuel(burnt.fates, origin, start)
    made = _each_plant if is_drawn_in_full(plants) else _one_stand
    for obj in made(plants, fuel, collection):
        player = shrubs.add_effect(obj, "FDS Fire", nodes.burning_group())
        set_input(player, "Start Frame", float(timing.first_frame))
        set_input(player, "Seconds a Frame", timing.pace)
        yield obj


class _Fuel(NamedTuple):
    """The particles' fates, in the place and on the clock of Blender's objects."""

    fates: FuelFates
    origin: Floats
    start: float

    def ramps(self, places: Floats, name: str) -> Floats:
        return self.fates.at(places + self.origin, name) - [self.start, self.start, 0]

    def of_plant(self, species: str, kinds: Ints, places: Floats) -> Floats:
        """The ramps of fuel of these numbers in PLANT_CLASSES."""
        ramps = np.zeros((len(places), len(CHANGES), 3))
        for kind in np.unique(kinds).tolist():
            name = FuelClass(species, *PLANT_CLASSES[kind], density=0).name
            ramps[kinds == kind] = self.ramps(places[kinds == kind], name)
        return ramps

    def of_cover(self, places: Floats, kinds: Ints) -> tuple[Floats, Floats]:
        """When each piece of the ground cover starts and ends charring; both are 0 if it never does."""
        ramps = np.zeros((len(places), 3))
        for layer, names in _LAYER_OF.items():
            own = np.isin(kinds, [NUMBER[name] for name in names])
            name = FuelClass("surface", layer, dead=True, density=0).name
            ramps[own] = self.ramps(places[own], name)[:, CHARRING]
        first, last, level = ramps.T
        return first * (level >= _CHARRED), last * (level >= _CHARRED)


def _each_plant(plants: Scene, fuel: _Fuel, collection: Any) -> Iterator[Any]:
    transforms = plants.transforms
    for plant, numbers in plants.copies():
        first: Any = shrubs.create(shrubs.parse(plant.recipe), collection, plant)
        if cover := ground.modifier_of(first):  # the scene's own is laid below
            ground.set_pieces(first, NOTHING)
            first.modifiers.remove(cover)
        set_input(find_modifier(first, surface.KEY), surface.COARSE_WOOD, not plants.lone)
        objects = [first, *(first.copy() for _ in numbers[1:])]
        for obj in objects[1:]:
            obj.data = first.data.copy()
            collection.objects.link(obj)
        for obj, number in zip(objects, numbers.tolist(), strict=True):
            obj.matrix_basis = Matrix(transforms[number].tolist())
            applied.remember_basis(obj)
            _mark_plant(obj.data, plants, number, fuel)
            yield obj
    if len(pieces := ground.pieces_of(plants)):
        data: Any = bpy.data.meshes.new("Ground Cover")
        data.vertices.add(1)  # on which the fire hands on its time
        obj = bpy.data.objects.new("Ground Cover", data)
        collection.objects.link(obj)
        modifier: Any = obj.modifiers.new("Shrub Ground", "NODES")
        modifier.node_group = ground_nodes.plant_group()
        set_input(modifier, ground_nodes.SHOWN, True)
        ground.set_pieces(obj, pieces)
        ground.mark_times(obj, fuel.of_cover, np.eye(4))
        yield obj


def _mark_plant(data: Any, plants: Scene, number: int, fuel: _Fuel) -> None:
    """Store the ramps on a shrub's curves. Its sprays or units are its last curves, of a point each."""
    plant = plants.variants[plants.variant[number]]
    places = read(data, "position").astype(float)
    is_dead = read(data, "dead") > 0
    kinds = wood_class(read(data, "radius") * plants.radius_scales[number], is_dead)
    is_leafy = read(data, "foliage")
    bare_spray = np.full(len(is_leafy), -1)
    twig_kinds = kinds.copy()  # a spray's point has no radius, and so is of the finest wood
    if sprays := plant.sprays:
        own = slice(-len(sprays.kind), None) if len(sprays.kind) else slice(0)
        reach = sprays.of_kinds(lambda spray: spray.reach) * sprays.size
        places[own] += sprays.heading * (_MIDDLE_OF_SPRAY * reach)[:, None]
        if leafless := [place for place, kind in enumerate(sprays.kinds) if kind.is_dead]:
            bare_spray[own] = np.array(leafless)[sprays.kind % len(leafless)]
    leafy_points = np.flatnonzero(is_leafy) + len(places) - len(is_leafy)
    kinds[leafy_points] = 0
    places = applied.moved(plants.transforms[number], places)

    species = plant.traits.species
    ramps = fuel.of_plant(species, kinds, places)
    of_twigs = ramps[:, WASTING].copy()
    if plant.sprays:
        of_twigs[leafy_points] = fuel.of_plant(
            species, twig_kinds[leafy_points], places[leafy_points]
        )[:, WASTING]
    _write_ramps(data, ramps)
    write(data, nodes.TWIG_WASTING, "FLOAT_VECTOR", "POINT", of_twigs)
    limits = KeyedRandom(number).between("burnt", 0.02, 0.98, np.arange(len(places)))
    write(data, nodes.STAYS_UNTIL, "FLOAT", "POINT", limits)
    write(data, nodes.BARE_SPRAY, "INT", "CURVE", bare_spray)


def _write_ramps(data: Any, ramps: Floats) -> None:
    for change, name in enumerate(CHANGES):
        write(data, name, "FLOAT_VECTOR", "POINT", ramps[:, change])


def _one_stand(plants: Scene, fuel: _Fuel, collection: Any) -> Iterator[Any]:
    """Each plant follows the mean of its foliage along its axis."""
    obj = shrubs.create(shrubs.parse(plants.recipe), collection, plants)
    ramps = np.zeros((len(plants) + len(plants.guests), len(CHANGES), 3))
    for plant, numbers in plants.copies():
        axes = plants.matrix[numbers, :, 2] * plant.height
        foliage = np.zeros(len(numbers), np.intp)
        samples = np.array(
            [
                fuel.of_plant(plant.traits.species, foliage, plants.position[numbers] + up * axes)
                for up in _UP_THE_CROWN
            ]
        )
        levels = samples[..., 2:]
        ramps[numbers] = (samples * levels).sum(axis=0) / np.maximum(levels.sum(axis=0), 1e-9)
        ramps[numbers, :, 2] = levels[..., 0].mean(axis=0)
    _write_ramps(obj.data, ramps)
    fire.set_materials(obj, True)
    ground.mark_times(obj, fuel.of_cover, np.eye(4))
    yield obj
