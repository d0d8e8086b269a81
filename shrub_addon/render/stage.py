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
from . import terrain
from .backdrop import bare_ground
from .camera import add_camera, aim, foot_of, holds, keep_above
from .environment import light_with_hdri
from .film import expose_for_one, set_film
from .hillside import detail_for_camera, fills_view, hillside
from .landscape import plain_reach, plot_ground, site_ground
from .scenery import ground_object, ground_under_one, plain, scenery_scale
from .shot import Shot
from .sky import add_sun, daylight, sun_of, usual_sun
from .soil import plot_soil, soil

_DUSK = 0.4  # of daylight
_EVENING = 0.16  # likewise, so that a solver's flames light the ground
_CLEARANCE = 0.04  # m of the camera above the ground
_NEAR_THE_PLANT = 100.0  # m, within which the mountains hide the edge of the ground
_PLAIN_DEPTH = 30.0  # m below the plant, which is under the floor of its valley
_OVER_A_FRONT = 7  # degrees down at which a burning plot is seen


def set_stage(
    scene: Any, grown: Scene, shot: Shot, notes: list[str] | None = None
) -> bpy.types.Object:
    """Fill `scene`, ready to render. Returns the plant's or the stand's object, and adds to `notes`."""
    notes = [] if notes is None else notes
    recipe = shrubs.parse(grown.recipe)
    shrub = shrubs.create(recipe, scene.collection, grown)
    _light_and_camera(scene, shot)
    if not grown.lone:
        see_through_cards(scene)
    if grown.lone:
        plant = grown.plant(0)
        target = frame_plants(scene.camera, grown, shot)
        expose_for_one(scene, shot, plant)
        if (sunk := plant.bounds[0][2]) < 0:  # rules may draw below their origin
            shrub.location.z -= sunk
            if shot.span is None or shot.view == "close":
                scene.camera.location.z -= sunk
                target[2] -= sunk
        notes += _ground_for_one(scene, grown, shot, target)
        points = _outermost(plant) + np.array(shrub.location)
        if shot.span and shot.view in ("whole", "plot") and not holds(scene.camera, points, shot):
            notes.append(f"the plant does not fit in a span of {shot.span:g} m, and is cut off")
    elif recipe.is_made_up_plot and fills_view(shot):
        hillside(scene, shrub, grown, shot)
    else:
        notes += _ground_for_stand(scene, grown, shot, frame_plants(scene.camera, grown, shot))
        if shot.places_camera or shot.lens:
            with bpy.context.temp_override(scene=scene):
                detail_for_camera(scene, shrub, grown, shot)
    if shot.engine == "eevee" and not shot.has_scenery:
        notes.append("EEVEE has no shadow catcher, so the plant casts no shadow on the ground")
    return shrub


def frame_plants(camera: Any, grown: Scene, shot: Shot) -> Floats:
    """Aim the camera at a plant or at a whole stand, and return the point that it looks at."""
    if not grown.lone:
        return aim(camera, _crown_corners(grown), replace(shot, view="plot"), centre=foot_of(grown))
    plant = grown.plant(0)
    return aim(camera, _outermost(plant), shot, plant, _scale_for(plant, shot))


def _scale_for(plant: Plant, shot: Shot) -> float:
    """How much the scenery is enlarged. At a fixed scale it is the same for every plant."""
    if shot.span is not None and shot.view in ("whole", "plot"):
        return min(scenery_scale(shot.span), 1)
    return scenery_scale(max(plant.crown_diameter, plant.height))


def _ground_for_one(scene: Any, grown: Scene, shot: Shot, target: Floats) -> list[str]:
    """Put ground under a single plant, for a camera that looks at `target`. Returns warnings."""
    if not shot.has_scenery:
        bare_ground(scene, grown, shot)
        return []
    plant, camera = grown.plant(0), scene.camera
    diameter, scale = max(plant.crown_diameter, plant.height / 3), _scale_for(plant, shot)
    if not shot.places_camera and shot.lens is None:
        ground_under_one(scene, diameter, scale, shot.orbits)
        return []

    def height(places: Floats) -> Floats:
        radius = max(diameter / scale / 2, 0.1)
        return scale * (terrain.height(places / scale, radius) + _CLEARANCE)

    raised = keep_above(camera, target, height, shot.orbits)
    place = camera.location.copy()
    ground_under_one(scene, diameter, scale, True)  # all round, whatever the camera takes in
    camera.location = place
    if camera.location.length > _NEAR_THE_PLANT * scale:  # it may see past the mountains
        beyond = plain(camera.data.clip_end)
        ground_object(scene, "Plain", beyond, soil(0, scale)).location.z = -_PLAIN_DEPTH * scale
    return _raised(shot, raised)


def _ground_for_stand(scene: Any, grown: Scene, shot: Shot, target: Floats) -> list[str]:
    """Put ground under a stand, for a camera that looks at `target`. Returns warnings."""
    if not shot.has_scenery:
        bare_ground(scene, grown, shot)
        return []
    is_placed = shot.places_camera or shot.lens is not None
    plot_ground(scene, grown, from_anywhere=is_placed)
    if not is_placed:
        return []
    low = float(grown.ground.vertices[:, 2].min())

    def height(places: Floats) -> Floats:
        return np.nan_to_num(grown.ground.height_at(places), nan=low) + _CLEARANCE

    return _raised(shot, keep_above(scene.camera, target, height, shot.orbits))


def _raised(shot: Shot, degrees: float) -> list[str]:
    """A warning if the camera had to go so many degrees higher than was asked."""
    if not degrees or shot.elevation is None:
        return []
    now = shot.elevation + degrees
    return [
        f"the ground is in the way at elevation {shot.elevation:g}, so the camera is at {now:.3g}"
    ]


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
    if grown is None or shot.span is None:  # at a fixed scale the camera is that of the plants
        above = np.array([0, 0, 0.5 if alone else np.quantile(burn.flame, 0.9)])
        target = aim(scene.camera, np.concatenate([points, points + above]), shot)
        if shot.places_camera:
            level = points[:, 2].min() + _CLEARANCE
            keep_above(scene.camera, target, lambda places: np.full(len(places), level), False)
    _dim(scene, objects, _DUSK, shot)
    return objects


def set_solver_stage(scene: Any, grown: Scene | None, flames: Floats, shot: Shot) -> None:
    """Ground, evening light and a camera that holds the plants and the points `flames`.

    It adds no plants. A single one must stand at the origin.
    """
    _light_and_camera(scene, shot)
    if grown is not None and grown.lone:
        plant = grown.plant(0)
        points = np.concatenate([_outermost(plant), flames])
        target = aim(scene.camera, points, shot, plant, _scale_for(plant, shot))
        _ground_for_one(scene, grown, shot, target)
    else:
        shot = replace(shot, view="plot" if shot.view == "plot" else "whole")
        pitch = _OVER_A_FRONT * (shot.view == "whole")
        if grown is not None:
            points = np.concatenate([flames, _crown_corners(grown), grown.ground.vertices])
            _ground_for_stand(scene, grown, shot, aim(scene.camera, points, shot, None, 1, pitch))
        else:
            points = np.concatenate([flames, flames * [1, 1, 0]])
            aim(scene.camera, points, shot, pitch_degrees=pitch)
            if shot.has_scenery:
                reach = plain_reach(float(np.ptp(points)))
                ground_object(scene, "Ground", plain(reach), plot_soil())
            else:
                bare_ground(scene, None, shot)
    _dim(scene, [], _EVENING, shot)


def _dim(scene: Any, objects: list[Any], share: float, shot: Shot) -> None:
    """Leave a share of the daylight: in the sun, the sky and the haze on all but these objects."""
    if shot.hdri:  # which has its own strength
        return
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
    azimuth = math.radians(shot.azimuth)
    sun = sun_of(shot, usual_sun(azimuth))
    if shot.hdri:
        light_with_hdri(scene, shot)
        if shot.moves_sun:
            add_sun(scene, sun)
    else:
        daylight(scene, azimuth, sun)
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
