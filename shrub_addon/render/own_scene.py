"""Plants in a user's own scene: their place, and the camera and lights that the options change."""

import difflib
import math
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from ...core import Scene, ShrubError
from ..objects import shrubs
from ..objects.asset_meshes import see_through_cards
from ..objects.units import metres_per_unit
from .camera import add_camera, middle_of
from .environment import light_with_hdri
from .hillside import detail_for_camera
from .scenery import add_object
from .shot import SENSOR, Shot
from .sky import USUAL_SUN, Sun, add_sun, place_sun, sun_of
from .stage import frame_plants
from .undoing import change

USUAL_PLACES = ("shrub", "plant", "shrubwright", "tree", "stand")  # names of empties, in any case
_MOST_LISTED = 20  # empties in an error
_SAME_SIZE = 1e-3  # of a scale of 1
_SUN_IN_A_SCENE = 3.0  # W/m² as Blender counts them, for a scene that has no sun to take after


def set_in_own_scene(
    scene: Any, grown: Scene, shot: Shot, undo: ExitStack, notes: list[str]
) -> bpy.types.Object:
    """Put the plants in a borrowed scene, which must be the context's. Returns their object."""
    anchor = _anchor(scene, shot, notes)
    plants = shrubs.create(shrubs.parse(grown.recipe), scene.collection, grown)
    plants.parent = anchor  # so that they follow it, however it is animated or constrained
    plants.scale = [1 / metres_per_unit()] * 3
    update(scene)
    in_metres = np.array(plants.matrix_world.to_3x3()) * metres_per_unit()
    if anchor:
        notes += _scaled(anchor.name, in_metres)
    _set_camera(scene, plants, grown, in_metres, shot, notes)
    if shot.hdri:
        light_with_hdri(scene, shot)
    if shot.moves_sun:
        _move_sun(scene, shot, undo)
    update(scene)
    if not grown.lone:
        see_through_cards(scene)
        detail_for_camera(scene, plants, grown, shot)
    return plants


def update(scene: Any) -> None:
    """Work out where the scene's objects are, and which camera its markers choose."""
    scene.view_layers[0].update()
    markers = sorted(
        (own for own in scene.timeline_markers if own.camera and not own.camera.hide_render),
        key=lambda own: own.frame,
    )
    if markers:
        passed = [own for own in markers if own.frame <= scene.frame_current]
        scene.camera = (passed or markers[:1])[-1].camera


def _anchor(scene: Any, shot: Shot, notes: list[str]) -> Any:
    """The object where the plants go, or None for the origin."""
    empties = sorted((own for own in scene.objects if own.type == "EMPTY"), key=lambda o: o.name)
    if not shot.at:
        usual = (own for name in USUAL_PLACES for own in empties if own.name.lower() == name)
        if anchor := next(usual, None):
            notes.append(f"the plant stands at the empty {anchor.name!r}; `at` names another place")
        return anchor
    if anchor := scene.objects.get(shot.at):
        return anchor
    names = {own.name.lower(): own.name for own in scene.objects}
    close = difflib.get_close_matches(shot.at.lower(), names, n=1)
    hint = f"did you mean {names[close[0]]!r}? Its" if close else "its"
    listed = ", ".join(own.name for own in empties[:_MOST_LISTED]) or "none"
    more = " and more" if empties[_MOST_LISTED:] else ""
    raise ShrubError(f"{shot.scene} has no object {shot.at!r}; {hint} empties are: {listed}{more}")


def _scaled(name: str, in_metres: np.ndarray) -> list[str]:
    """A warning if the object `name` draws the plants at another size than they were grown to."""
    scales = np.linalg.norm(in_metres, axis=0)
    if abs(np.linalg.det(in_metres)) < 1e-12:
        raise ShrubError(f"{name!r} has a scale of zero, so no plant would show; give it a size")
    if np.allclose(scales, 1, atol=_SAME_SIZE):
        return []
    shown = " x ".join(f"{own:.3g}" for own in scales)
    return [f"{name!r} scales the plant by {shown}, but the fuel report is of the plant as it grew"]


def _set_camera(
    scene: Any, plants: Any, grown: Scene, in_metres: np.ndarray, shot: Shot, notes: list[str]
) -> None:
    """Leave the scene its camera, unless it has none or an option changes it."""
    theirs = scene.camera if scene.camera and scene.camera.type == "CAMERA" else None
    if theirs is None:
        cameras = sorted((o for o in scene.objects if o.type == "CAMERA"), key=lambda o: o.name)
        theirs = scene.camera = next(iter(cameras), None)  # as Blender does when it renders
    reframes = "view" not in shot.kept or shot.view != "whole"
    moves = reframes or "azimuth" not in shot.kept or shot.places_camera
    if theirs and not moves and shot.lens is None:
        return
    for marker in scene.timeline_markers:
        marker.camera = None
    if theirs and not moves:
        notes += _change_lens(scene, shot)
        return
    foot, metres = plants.matrix_world.translation, metres_per_unit()
    if not np.allclose(in_metres, np.eye(3)):
        grown = grown.transformed(np.column_stack([in_metres, np.zeros(3)]))
    if theirs is None:
        notes.append("the scene has no camera, so one is added that frames the plant")
    elif not reframes:
        eye = (theirs.matrix_world.translation - foot) * metres
        shot = _like_their_camera(shot, theirs, math.dist(eye, middle_of(grown)))
    camera = add_camera(scene)
    frame_plants(camera, grown, shot)
    lens = camera.data
    camera.location = foot + camera.location / metres
    lens.dof.use_dof = False
    lens.clip_start /= metres
    lens.clip_end = max(lens.clip_end / metres, theirs.data.clip_end if theirs else 0)


def _change_lens(scene: Any, shot: Shot) -> list[str]:
    """Render through a copy of the scene's camera, with the shot's lens. Returns warnings."""
    if scene.camera.data.type != "PERSP":
        return ["lens has no effect, since the scene's camera is orthographic or panoramic"]
    camera = scene.camera.copy()
    camera.data = camera.data.copy()
    camera.data.animation_data_clear()
    camera.data.lens = shot.lens
    scene.collection.objects.link(camera)
    scene.camera = camera
    return []


def _like_their_camera(shot: Shot, camera: Any, distance: float) -> Shot:
    """The shot, with what it leaves open taken from a camera `distance` metres from the plants."""
    axes = camera.matrix_world.to_quaternion()
    right, back = axes @ Vector((1, 0, 0)), axes @ Vector((0, 0, 1))
    if "azimuth" in shot.kept:
        shot = replace(shot, azimuth=math.degrees(math.atan2(right.y, right.x)))
    if shot.elevation is None:
        shot = replace(shot, elevation=math.degrees(math.atan2(back.z, back.xy.length)))
    if shot.distance is None and shot.span is None:
        shot = replace(shot, distance=distance)
    has_lens = shot.lens is not None or (shot.distance is not None and shot.span is not None)
    if not has_lens and camera.data.type == "PERSP":
        shot = replace(shot, lens=camera.data.lens * SENSOR / camera.data.sensor_width)
    return shot


def _move_sun(scene: Any, shot: Shot, undo: ExitStack) -> None:
    """Put the scene's strongest sun lamp where the shot has it, or add a sun if there is none."""
    lights = (own for own in scene.objects if own.type == "LIGHT" and not own.hide_render)
    suns = [own for own in lights if own.data.type == "SUN"]
    if not suns:
        add_sun(scene, sun_of(shot, USUAL_SUN), _SUN_IN_A_SCENE)
        return
    theirs = max(suns, key=lambda own: (own.data.energy, own.name))
    x, y, z = theirs.matrix_world.to_3x3() @ Vector((0, 0, 1))
    now = Sun(math.degrees(math.atan2(x, y)), math.degrees(math.atan2(z, math.hypot(x, y))))
    change(undo, theirs, "hide_render", True)
    place_sun(add_object(scene, "Sun", theirs.data), sun_of(shot, now))
