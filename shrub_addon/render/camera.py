"""Where a photographer would stand, and how they would focus."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

import bpy
import numpy as np
from mathutils import Euler

from ...core import Plant
from ...core.base.arrays import Floats, frames
from ...core.plant.elements import Foliage
from .scenery import add_object
from .shot import Shot

_SENSOR = 36.0  # mm
_LENS = 50.0  # mm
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


def add_camera(scene: Any) -> None:
    """Give the scene a camera, which is yet to be aimed."""
    lens = bpy.data.cameras.new("Camera")
    lens.sensor_width = _SENSOR
    lens.clip_start = _NEAREST
    scene.camera = add_object(scene, "Camera", lens)


def _outline(points: Floats, orbits: bool) -> Floats:
    """The points that must be in view; for a camera that goes round, at every turn."""
    if not orbits:
        return points
    turns = frames(np.tile([0, 0, 1.0], (24, 1)), np.arange(24) * np.pi / 12)
    return (points[:: 1 + len(points) // 20_000] @ turns).reshape(-1, 3)


def aim(
    camera: Any,
    points: Floats,
    shot: Shot,
    plant: Plant | None = None,
    scale: float = 1,
    pitch_degrees: float = 0,
) -> None:
    """Frame the points. The views `close` and `base` need the one `plant` that they are of.

    `scale` is how much the scenery is enlarged, and the photographer with it. Any
    `pitch_degrees` below level take the place of the view's own.
    """
    lens = camera.data
    lens.lens = _WIDE_LENS if shot.view == "base" else _LENS
    slopes = _SENSOR / lens.lens / 2 * np.array(shot.size) / max(shot.size)
    outline = _outline(points, shot.orbits)
    pitch = math.radians(pitch_degrees or _PITCHES[shot.view])
    blur = _BLURS[shot.view]
    if plant and shot.view == "whole":
        height = _EYE_HEIGHT * scale
        if not len(plant.foliage):  # bare wood is lost against gravel, so it goes against the sky
            height = min(height, plant.bounds[0][2] + _LOW_EYE * plant.height)
            blur = _BLUR_BEHIND_BARE_WOOD
        pitch = _pitch_from_eye_height(outline, shot, slopes, height)
    axes = _axes(pitch, shot)
    seen = outline @ axes
    if plant and shot.view == "close":
        eye = _before_foliage(plant.foliage, axes) if len(plant.foliage) else _before(seen, 0)
        focus = _CLOSE_UP
    elif plant and shot.view == "base":
        shot, place = _clear_view_of_foot(plant, shot, float(slopes.min()))
        axes = _axes(pitch, shot)
        eye = place @ axes
        focus = 0.9 * eye[2]
    else:
        eye = _framing(seen, _FILL * slopes)
        focus = eye[2] - np.quantile(seen[:, 2], 0.7)  # on the near side of the crown
    camera.rotation_euler = (math.pi / 2 - pitch, 0, math.radians(shot.azimuth))
    camera.location = (axes @ eye).tolist()
    lens.clip_start = _NEAREST * min(scale, 1)
    lens.clip_end = max(lens.clip_end, 2000 + 50 * float(np.ptp(seen)))
    lens.dof.use_dof = False
    if plant:
        camera.location.z = max(camera.location.z, plant.bounds[0][2] + 0.05 * min(scale, 1))
        _focus(lens, float(focus), blur)


def _clear_view_of_foot(plant: Plant, shot: Shot, slope: float) -> tuple[Shot, Floats]:
    """The shot, and a low place for the eye: near its azimuth, with the least in the way of the foot."""
    wood = plant.limbs
    span = max(0.14 * plant.height, 5 * wood.radius.max(initial=0), 0.3)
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
        aperture = blur * distance * _SENSOR / lens.lens  # m across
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
