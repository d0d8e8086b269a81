"""A scene that is ready to render, and its frames."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bpy

from ...core import Scene
from .devices import using_device
from .engines import require_graphics
from .film import keep_grain
from .motion import Motion, motion_of
from .own_file import borrowed_scene
from .own_film import adopt_film
from .own_scene import set_in_own_scene
from .scratch import scratch_scene
from .shot import Shot
from .stage import set_stage


@dataclass
class Stage:
    """What a picture is taken of, at the frame that was last shown."""

    scene: Any  # Blender's, with its camera
    plants: Any  # the object of the plant or the stand
    grown: Scene
    shot: Shot  # with the size, the samples and the transparency that a user's scene gave it
    notes: list[str] = field(default_factory=list)  # warnings for the user
    reads: list[Path] = field(default_factory=list)  # the user's files that the pictures depend on
    motion: Motion | None = None

    def show_frame(self, number: int) -> None:
        """Go on to a frame, counted from 0. Frames are shown in order."""
        if self.motion:
            with _working_in(self.scene):
                self.grown = self.motion(number)


def _working_in(scene: Any) -> Any:
    """A context in which the plants take their unit of length and their frames from this scene."""
    return bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0])


@contextmanager
def staged(grown: Scene, shot: Shot) -> Iterator[Stage]:
    """The plants on their stage, or in the user's scene. Afterwards Blender's data is as it was."""
    notes: list[str] = []
    reads = [Path(os.path.abspath(shot.hdri))] if shot.hdri else []
    with ExitStack() as undo:
        undo.enter_context(using_device(shot))
        if shot.scene:
            scene = undo.enter_context(borrowed_scene(Path(shot.scene), notes, reads))
            undo.enter_context(scratch_scene())  # which removes all that is added
            shot = adopt_film(scene, shot, undo, notes)
            with _working_in(scene):
                plants = set_in_own_scene(scene, grown, shot, undo, notes)
        else:
            if shot.engine == "eevee":
                require_graphics()
            scene = undo.enter_context(scratch_scene())
            plants = set_stage(scene, grown, shot, notes)
            keep_grain(scene, shot)
            scene.render.use_persistent_data = shot.orbits
        with _working_in(scene):
            motion = motion_of(scene, plants, grown, shot, notes)
        yield Stage(scene, plants, grown, shot, notes, reads, motion)
