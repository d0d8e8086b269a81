"""Cycles and EEVEE, and whether EEVEE can run here."""

import subprocess
import sys
from functools import cache

import bpy

from ...core import ShrubError
from .process import python_command

CYCLES = "CYCLES"
_DRAWN = "a picture was drawn"
_TRIAL_SECONDS = 120
# Workbench needs the same graphics context as EEVEE, and has far fewer shaders to compile.
_TRIAL = f"""import bpy, os
try:
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
except ImportError:
    pass
bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene
scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
scene.render.engine = "BLENDER_WORKBENCH"
scene.display.render_aa = "OFF"
scene.render.resolution_x = scene.render.resolution_y = 4
bpy.ops.render.render()
print("{_DRAWN}", flush=True)"""


def engine_id(name: str | None) -> str:
    """This Blender's name for the engine `eevee` or `cycles`."""
    if name != "eevee":
        return CYCLES
    return "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"


@cache
def _has_graphics() -> bool:
    """Tried in another process, since a Blender that finds no graphics context aborts."""
    if not bpy.app.background or sys.platform == "darwin":  # every Mac has Metal
        return True
    try:
        trial = subprocess.run(
            python_command(_TRIAL),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_TRIAL_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return False
    return _DRAWN.encode() in trial.stdout


def require_graphics() -> None:
    """Raise an error unless EEVEE and Workbench can render here."""
    if not _has_graphics():
        raise ShrubError(
            "EEVEE and Workbench need OpenGL, which Blender cannot start here; give the engine "
            "cycles, or run where there is a graphics driver, or under xvfb-run with Mesa"
        )
