"""A scene of its own for a plant or a stand: ground, daylight and a camera that frames it."""

import math
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...core import Burn, Plant, Scene
from ...core.base.arrays import Floats
from ..objects import shrubs
from ..objects.asset_meshes import see_through_cards
from .camera import add_camera, aim
from .film import expose_for_one, set_film
from .hillside import hillside
from .landscape import plot_ground, site_ground
from .scenery import ground_object, ground_under_one, plain, scenery_scale
from .shot import Shot
from .sky import daylight
from .soil import plot_soil

_DUSK = 0.4  # of daylight
_EVENING = 0.16  # likewise, so that a solver's flames light the ground
_OVER_A_FRONT = 7  # degrees down at which a burning plot is seen


def set_stage(scene: Any, grown: Scene, shot: Shot) -> bpy.types.Object:
    """Fill `scene`, ready to render. Returns the plant's or the stand's object."""
    recipe = shrubs.parse(grown.recipe)
    shrub = shrubs.create(recipe, scene.collection, grown)
    _light_and_camera(scene, shot)
    if not grown.lone:
        see_through_cards(scene)
    if grown.lone:
        plant = grown.plant(0)
        scale = scenery_scale(max(plant.crown_diameter, plant.height))
        aim(scene.camera, _outermost(plant), shot, plant, scale)
        expose_for_one(scene, shot, plant)
        if (sunk := plant.bounds[0][2]) < 0:  # rules may draw below their origin
            shrub.location.z -= sunk
            scene.camera.location.z -= sunk
        ground_under_one(scene, max(plant.crown_diameter, plant.height / 3), scale, shot.orbits)
    elif recipe.is_made_up_plot and shot.view != "plot" and not shot.orbits:
        hillside(scene, shrub, grown, shot)
    else:
        plot_ground(scene, grown)
        aim(scene.camera, _crown_corners(grown), replace(shot, view="plot"))
    return shrub


def set_fire_stage(scene: Any, grown: Scene | None, burn: Burn, shot: Shot) -> list[Any]:
    """At dusk, with room for the flames. Returns the object of the plants, if there are any."""
    alone = grown is not None and grown.lone
    shot, objects = replace(shot, view="whole" if alone else "plot"), []
    points = burn.start[:: 1 + len(burn.start) // 20_000].astype(float)
    if grown is None:
        _light_and_camera(scene, shot)
        site_ground(scene, burn)
    else:
        objects.append(set_stage(scene, grown, shot))
        objects[0].location.z = 0
    above = np.array([0, 0, 0.5 if alone else np.quantile(burn.flame, 0.9)])
    aim(scene.camera, np.concatenate([points, points + above]), shot)
    _dim(scene, objects, _DUSK)
    return objects


def set_solver_stage(scene: Any, grown: Scene | None, flames: Floats, shot: Shot) -> None:
    """Ground, evening light and a camera that holds the plants and the points `flames`.

    It adds no plants. A single one must stand at the origin.
    """
    _light_and_camera(scene, shot)
    if grown is not None and grown.lone:
        plant = grown.plant(0)
        scale = scenery_scale(max(plant.crown_diameter, plant.height))
        aim(scene.camera, np.concatenate([_outermost(plant), flames]), shot, plant, scale)
        ground_under_one(scene, max(plant.crown_diameter, plant.height / 3), scale, False)
    else:
        shot = replace(shot, view="plot" if shot.view == "plot" else "whole")
        if grown is None:
            points = np.concatenate([flames, flames * [1, 1, 0]])
            ground_object(scene, "Ground", plain(20 * float(np.ptp(points)) + 500), plot_soil())
        else:
            points = np.concatenate([flames, _crown_corners(grown), grown.ground.vertices])
            plot_ground(scene, grown)
        aim(scene.camera, points, shot, pitch_degrees=_OVER_A_FRONT * (shot.view == "whole"))
    _dim(scene, [], _EVENING)


def _dim(scene: Any, objects: list[Any], share: float) -> None:
    """Leave a share of the daylight: in the sun, the sky and the haze on all but these objects."""
    for light in (obj.data for obj in scene.objects if obj.type == "LIGHT"):
        light.energy *= share
    grounds = {
        slot.material for obj in scene.objects if obj not in objects for slot in obj.material_slots
    }
    for owner in (scene.world, *grounds):
        for node in owner.node_tree.nodes:
            if node.type in ("BACKGROUND", "EMISSION"):
                node.inputs["Strength"].default_value = share


def _light_and_camera(scene: Any, shot: Shot) -> None:
    daylight(scene, math.radians(shot.azimuth))
    add_camera(scene)
    set_film(scene, shot)


def _outermost(plant: Plant) -> Floats:
    """Points that span the plant."""
    if plant.sprays:
        return plant.sprays.outline
    return np.concatenate([plant.wood.start, plant.wood.end, plant.foliage.end])


def _crown_corners(grown: Scene) -> Floats:
    """Four points on each plant, which together span its crown."""
    corners = np.array([[-0.5, 0, 1], [0.5, 0, 1], [0, -0.5, 0], [0, 0.5, 0]])
    sizes = np.stack([grown.diameters, grown.diameters, grown.heights], axis=1)
    return (grown.position[:, None] + corners * sizes[:, None]).reshape(-1, 3)
