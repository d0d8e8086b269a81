"""The scene's unit of length."""

from typing import Any

import bpy


def metres_per_unit() -> float:
    """The metres in one unit of Blender's coordinates."""
    scene: Any = bpy.context.scene
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else float(f"{units.scale_length:.6g}")
