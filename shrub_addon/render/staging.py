"""A scene that is ready to render, and its frames."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mathutils import Matrix

from ...core import Scene
from .film import keep_grain
from .scratch import scratch_scene
from .shot import Shot
from .stage import set_stage


@dataclass
class Stage:
    """What a picture is taken of, at the frame that was last shown."""

    scene: Any  # Blender's, with its camera
    plants: Any  # the object of the plant or the stand
    grown: Scene
    shot: Shot
    notes: list[str] = field(default_factory=list)  # warnings for the user
    reads: list[Path] = field(default_factory=list)  # the user's files that the pictures depend on

    def show_frame(self, number: int) -> None:
        """Go on to a frame, counted from 0. Frames are shown in order."""
        if number:
            # The sun goes round too, since against the light a plant is lost among dark stones.
            suns = [obj for obj in self.scene.objects if obj.type == "LIGHT"]
            step = Matrix.Rotation(2 * math.pi / self.shot.frames, 4, "Z")
            for obj in (self.scene.camera, *suns):
                obj.matrix_basis = step @ obj.matrix_basis


@contextmanager
def staged(grown: Scene, shot: Shot) -> Iterator[Stage]:
    """The plants on their stage. Afterwards Blender's data is as it was."""
    with scratch_scene() as scene:
        plants = set_stage(scene, grown, shot)
        keep_grain(scene, shot)
        scene.render.use_persistent_data = shot.orbits
        yield Stage(scene, plants, grown, shot)
