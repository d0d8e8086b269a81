"""Where a photographer would stand, and how they would focus."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import bpy
import numpy as np
from mathutils import Euler

from ...core import Plant, Scene
from ...core.base.arrays import Floats, frames
from ...core.plant.elements import Foliage
from .scenery import add_object
from .shot import SENSOR, USUAL_LENS, Shot

_WIDE_LENS = 26.0  # mm
_NEAREST = 0.01  # m from the camera that anything is seen
_END_ON = 0.35  # m further back that a photographer would go for a shoot seen from the side
_CLOSE_UP = 0.3  # m from the camera to the foliage
_EYE_HEIGHT = 1.6  # m
_LOW_EYE = 0.14  # of the height of a leafless plant
_FILL = 0.86  # of the frame that the subject spans
_HIGHEST_HORIZON = 0.52  # of the way from the middle of the frame to its top
_PITCHES = {"whole": 6, "close": 12, "base": -4, "plot": 28}  # degrees below level
# The blur of the horizon, in widths of the frame. For `close` that is about f/11 on a real lens.
_BLURS = {"whole": 0.0022, "close": 0.021, "base": 0.0035, "plot": 0.0}
_SIDESTEPS = (0, 7, -7, 14, -14, 21, -21, 28, -28, 35, -35)  # degrees, to see past a limb
_LOW_EYES = (0.3, 0.42, 0.2)  # heights to try, as shares of the width in view
_TWIG_AREA = 5e-4  # m2 that four twigs of a spray hide
_BLUR_BEHIND_BARE_WOOD = 0.006
_FOOT_DROP = 0.76  # of the way from the middle of the frame to its bottom, at a fixed scale
_DEPTH_RANGE = 1000  # times nearer than the subject that anything is seen, for EEVEE's precision
_BEYOND = 200  # times as far as the subject that anything is seen
_OVER_THE_TARGET = 0.25  # of the way to the camera, within which ground may hide the target
_SWING_STEP = math.radians(0.25)


def add_camera(scene: Any) -> Any:
    """Give the scene a camera, which is yet to be aimed, and return it."""
    lens = bpy.data.cameras.new("Camera")
    lens.sensor_width = SENSOR
    lens.clip_start = _NEAREST
    scene.camera = add_object(scene, "Camera", lens)
    return scene.camera


def _outline(points: Floats, orbits: bool) -> Floats:
    """The points that must be in view; for a camera that goes round, at every turn."""
    if not orbits:
        return points
    turns = frames(np.tile([0, 0, 1.0], (24, 1)), np.arange(24) * np.pi / 12)
    return (points[:: 1 + len(points) // 20_000] @ turns).reshape(-1, 3)


def foot_of(grown: Scene) -> Floats:
    """The foot of a single plant, or the middle of a stand's ground."""
    if grown.lone:
        return np.zeros(3)
    middle = np.mean(grown.ground.bounds, axis=0)
    height = grown.ground.height_at(middle[None, :2])[0]
    return np.append(middle[:2], middle[2] if np.isnan(height) else height)


def middle_of(grown: Scene) -> Floats:
    """What a camera at a given distance looks at: the middle of a plant, or of a stand's ground."""
    return np.mean(grown.bounds, axis=0) if grown.lone else foot_of(grown)


def aim(
    camera: Any,
    points: Floats,
    shot: Shot,
    plant: Plant | None = None,
    scale: float = 1,
    pitch_degrees: float = 0,
    centre: Floats | None = None,
) -> Floats:
    """Frame the points, and return the point that the camera looks at.

    The views `close` and `base` need the one `plant` that they are of. `scale` is how much the
    scenery is enlarged, and the photographer with it. Any `pitch_degrees` below level take the place
    of the view's own. A shot with a distance or a span looks at `centre`, if there is one.
    """
    lens = camera.data
    focal_length, distance = shot.optics
    lens.lens = focal_length or (_WIDE_LENS if shot.view == "base" else USUAL_LENS)
    slopes = SENSOR / lens.lens / 2 * np.array(shot.size) / max(shot.size)
    outline = _outline(points, shot.orbits)
    pitch = math.radians(pitch_degrees or _PITCHES[shot.view])
    blur = _BLURS[shot.view]
    if shot.elevation is not None:
        pitch = math.radians(shot.elevation)
    elif plant and shot.view == "whole" and distance is None:
        height = _EYE_HEIGHT * scale
        if not len(plant.foliage):  # bare wood is lost against gravel, so it goes against the sky
            height = min(height, plant.bounds[0][2] + _LOW_EYE * plant.height)
            blur = _BLUR_BEHIND_BARE_WOOD
        pitch = _pitch_from_eye_height(outline, shot, slopes, height)
    axes = _axes(pitch, shot)
    seen = outline @ axes
    if plant and shot.view == "close":
        eye = _before_foliage(plant.foliage, axes) if len(plant.foliage) else _before(seen, 0)
        focus = reach = distance or _CLOSE_UP
        eye[2] += reach - _CLOSE_UP
    elif plant and shot.view == "base" and not shot.places_camera:
        shot, place = _clear_view_of_foot(plant, shot, float(slopes.min()))
        axes = _axes(pitch, shot)
        eye = place @ axes
        focus = reach = 0.9 * eye[2]
    elif plant and shot.view == "base":
        focus = reach = distance or _foot_span(plant) / float(slopes.min())
        eye = _over_foot(reach, slopes, pitch)
    elif distance is None:
        eye = _framing(seen, _FILL * slopes)
        focus = eye[2] - np.quantile(seen[:, 2], 0.7)  # on the near side of the crown
        reach = eye[2] - (seen[:, 2].min() + seen[:, 2].max()) / 2
    elif plant and shot.span is not None:
        eye = _over_foot(distance, slopes, pitch)
        focus = reach = distance
    else:
        middle: Floats = (outline.min(axis=0) + outline.max(axis=0)) / 2
        eye = (middle if centre is None else centre) @ axes + [0, 0, distance]
        focus = reach = distance
    camera.rotation_euler = (math.pi / 2 - pitch, 0, math.radians(shot.azimuth))
    camera.location = (axes @ eye).tolist()
    lens.clip_start = _NEAREST * min(scale, 1)
    lens.clip_end = max(lens.clip_end, 2000 + 50 * float(np.ptp(seen)))
    if shot.places_camera or shot.lens:
        lens.clip_start = float(np.clip(lens.clip_start, reach / _DEPTH_RANGE, abs(reach) / 10))
        lens.clip_end = max(lens.clip_end, _BEYOND * float(reach))
    lens.dof.use_dof = False
    if plant:
        if not shot.places_camera:
            camera.location.z = max(camera.location.z, plant.bounds[0][2] + 0.05 * min(scale, 1))
        _focus(lens, float(focus), blur)
    return axes @ (eye - [0, 0, reach])


def keep_above(
    camera: Any, target: Floats, height: Callable[[Floats], Floats], orbits: bool
) -> float:
    """Swing the camera up about `target` until no ground is between them. Returns the degrees.

    `height` gives the ground's at each (x, y), with any room that a camera needs above it.
    """
    offset = np.array(camera.location) - target
    reach, azimuth = float(np.linalg.norm(offset)), camera.rotation_euler.z
    pitch = math.pi / 2 - camera.rotation_euler.x
    turns = azimuth + (np.linspace(0, math.tau, 36, endpoint=False) if orbits else np.zeros(1))
    outwards = np.column_stack([np.sin(turns), -np.cos(turns)])
    along = reach * np.linspace(_OVER_THE_TARGET, 1, 60)
    for raised in np.arange(pitch, math.pi / 2, _SWING_STEP):
        places = target[:2] + outwards[:, None] * (math.cos(raised) * along[:, None])
        ground = height(places.reshape(-1, 2)).reshape(len(turns), -1)
        if (target[2] + math.sin(raised) * along >= ground).all():
            break
    else:
        return 0.0
    if raised > pitch:
        back = np.append(math.cos(raised) * outwards[0], math.sin(raised))
        camera.location = (target + reach * back).tolist()
        camera.rotation_euler.x = math.pi / 2 - raised
    return math.degrees(raised - pitch)


def holds(camera: Any, points: Floats, shot: Shot) -> bool:
    """Whether all the points are in the frame of a camera that was aimed for this shot."""
    slopes = SENSOR / camera.data.lens / 2 * np.array(shot.size) / max(shot.size)
    seen = (points - np.array(camera.location)) @ np.array(camera.rotation_euler.to_matrix())
    return bool((np.abs(seen[:, :2]) <= -seen[:, 2:] * slopes).all())


def _over_foot(distance: float, slopes: Floats, pitch: float) -> Floats:
    """An eye, in the camera's axes, that has the origin `distance` metres ahead and low in the frame.

    The steeper the view, the nearer the origin is to the middle, so that the crown has room.
    """
    return np.array([0, _FOOT_DROP * math.cos(pitch) ** 2 * slopes[1] * distance, distance])


def _foot_span(plant: Plant) -> float:
    """Metres to each side of the foot that the view `base` shows."""
    return max(0.14 * plant.height, 5 * plant.limbs.radius.max(initial=0), 0.3)


def _clear_view_of_foot(plant: Plant, shot: Shot, slope: float) -> tuple[Shot, Floats]:
    """The shot, and a low place for the eye: near its azimuth, with the least in the way of the foot."""
    wood = plant.limbs
    span = _foot_span(plant)
    distance, turns = span / slope, [0] if shot.orbits else _SIDESTEPS
    middles, areas = (wood.start + wood.end) / 2, 2 * wood.radius * wood.length
    if sprays := plant.sprays:
        in_sprays = sprays.placed(lambda spray: spray.twigs.end[::4])
        middles = np.concatenate([middles, in_sprays[in_sprays[:, 2] < 2 * span]])
        areas = np.append(areas, np.full(len(middles) - len(areas), _TWIG_AREA))
    views = []
    for turn, rise in product(turns, _LOW_EYES):
        moved = replace(shot, azimuth=(shot.azimuth + turn + 180) % 360 - 180)
        back = _axes(0, moved)[:, 2]
        eye = distance * back + [0, 0, rise * span]
        ahead = (eye - middles) @ back
        apart = np.linalg.norm(eye - middles, axis=1)
        in_the_way = (apart < 0.6 * distance) & (ahead > 0.5 * apart - 0.05)
        views.append((float((areas / (apart + 0.02) ** 2)[in_the_way].sum()), moved, eye))
    return min(views, key=lambda view: view[0])[1:]


def _focus(lens: Any, distance: float, blur: float) -> None:
    """Focus at `distance` metres, and open up until the horizon blurs by `blur` of the frame."""
    if blur > 0 and distance > 0:
        lens.dof.use_dof = True
        aperture = blur * distance * SENSOR / lens.lens  # m across
        lens.dof.focus_distance = distance
        lens.dof.aperture_fstop = lens.lens / 1000 / aperture


def _axes(pitch: float, shot: Shot) -> Floats:
    """Columns right, up and backwards, of a camera that looks `pitch` radians down."""
    return np.array(Euler((math.pi / 2 - pitch, 0, math.radians(shot.azimuth))).to_matrix())


def _pitch_from_eye_height(points: Floats, shot: Shot, slopes: Floats, height: float) -> float:
    """Radians down at which a camera that frames the points is nearest to `height` metres up.

    Over a small plant the photographer crouches, to keep the horizon in the picture.
    """
    steepest = math.atan(_HIGHEST_HORIZON * slopes[1])
    pitches = np.linspace(-steepest, steepest, 25)
    few = points[:: 1 + len(points) // 2000]
    turned = (_axes(pitch, shot) for pitch in pitches)
    heights = [axes[2] @ _framing(few @ axes, _FILL * slopes) for axes in turned]
    return float(np.interp(height, heights, pitches))


def _framing(seen: Floats, slopes: Floats) -> Floats:
    """The nearest eye whose view holds all the points, in the camera's own axes."""
    # Each side of the view touches one point; opposite sides meet at the eye.
    high = (seen[:, :2] + slopes * seen[:, 2:]).max(axis=0)
    low = (seen[:, :2] - slopes * seen[:, 2:]).min(axis=0)
    return np.append((high + low) / 2, ((high - low) / (2 * slopes)).max())


def _before_foliage(foliage: Foliage, axes: Floats) -> Floats:
    """An eye before shoots that are seen from the side, and not end on."""
    end_on = np.abs(foliage.direction @ axes[:, 2])
    return _before(foliage.end @ axes, _END_ON * end_on)


def _before(seen: Floats, handicap: Floats | float) -> Floats:
    """An eye just outside the points that are nearest to the camera, on the crown's shoulder."""
    nearness = seen[:, 2] + 0.55 * seen[:, 1] - handicap
    front = seen[np.argmax(np.where(seen[:, 1] >= np.median(seen[:, 1]), nearness, -np.inf))]
    near = seen[np.linalg.norm(seen - front, axis=1) < 0.12]
    return np.append(near[:, :2].mean(axis=0), np.quantile(near[:, 2], 0.75) + _CLOSE_UP)
