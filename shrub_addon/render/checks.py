"""Whether a shot can be taken on this machine, asked before any plant is grown."""

import os
from pathlib import Path
from typing import Any

from ...core import ShrubError
from .blend_header import read_header
from .devices import check_device
from .process import open_blend, require_blender
from .shot import Shot


def check_shot(shot: Shot) -> None:
    """Raise an error if the shot's files, its device or its engine are not to be had."""
    if shot.hdri and not os.path.isfile(shot.hdri):
        raise ShrubError(f"there is no file {shot.hdri}; check the path of the hdri")
    require_blender("rendering")
    from .engines import require_graphics
    from .own_file import check_scene_file

    if shot.scene:
        check_scene_file(Path(shot.scene))
    check_device(shot)
    if shot.engine == "eevee":
        require_graphics()


def frames_of_scene(path: str) -> int:
    """How many frames the scene of a .blend file has."""
    if path == open_blend():
        import bpy

        scene: Any = bpy.context.scene
        return scene.frame_end - scene.frame_start + 1
    if frames := read_header(Path(path)).frames:
        return len(frames)
    raise ShrubError(f"cannot tell how many frames {path} has; give their number as frames")
