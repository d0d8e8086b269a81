"""What changes from one frame of a shot to the next."""

import math
from collections.abc import Callable
from typing import Any

from mathutils import Matrix

from ...core import Scene
from ..nodes.trees import set_input
from ..objects import shrubs
from .camera import foot_of
from .growth_frames import growing_up
from .shot import USUAL_WIND_BEARING, USUAL_WIND_STRENGTH, Shot

Motion = Callable[[int], Scene]  # shows a frame, counted from 0, and returns its plants


def motion_of(scene: Any, plants: Any, grown: Scene, shot: Shot, notes: list[str]) -> Motion:
    """Make the plants ready to move as the shot asks. The scene must be the context's."""
    if shot.has_wind:
        _add_wind(plants, shot)
    if shot.animation == "growth":
        return growing_up(plants, grown, shot.frames, notes)
    if shot.animation == "scene" and shot.frames > scene.frame_end - scene.frame_start + 1:
        notes.append(f"{shot.frames} frames go past the scene's last, which is {scene.frame_end}")

    def show(number: int) -> Scene:
        if shot.animation in ("wind", "scene"):
            scene.frame_set(scene.frame_start + number)
        elif shot.orbits and shot.scene:  # whose backdrop and lights are made for its camera
            plants.rotation_euler.z = -math.tau * number / shot.frames
        elif shot.orbits and number:
            _step_round(scene, grown, shot)
        return grown

    return show


def _add_wind(plants: Any, shot: Shot) -> None:
    """A wind that comes back to its start just after the shot's last frame."""
    modifier = shrubs.add_wind(plants)
    strength = USUAL_WIND_STRENGTH if shot.wind_strength is None else shot.wind_strength
    bearing = USUAL_WIND_BEARING if shot.wind_bearing is None else shot.wind_bearing
    set_input(modifier, "Strength", float(strength))
    set_input(modifier, "Direction", math.radians(270 - bearing))  # to, and anticlockwise from +X
    if shot.frames > 1:
        set_input(modifier, "Loop Frames", shot.frames)


def _step_round(scene: Any, grown: Scene, shot: Shot) -> None:
    """Move the camera on by one frame's share of a circle."""
    is_centred = shot.distance is not None or shot.span is not None
    pivot = Matrix.Translation(foot_of(grown).tolist() if is_centred else (0, 0, 0))
    step = pivot @ Matrix.Rotation(math.tau / shot.frames, 4, "Z") @ pivot.inverted()
    # The sun goes round too, since against the light a plant is lost among dark stones.
    is_sun_fixed = shot.sun_azimuth is not None or bool(shot.hdri)
    suns = [obj for obj in scene.objects if obj.type == "LIGHT" and not is_sun_fixed]
    for obj in (scene.camera, *suns):
        obj.matrix_basis = step @ obj.matrix_basis
