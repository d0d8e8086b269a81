"""Rendering a scene, and saving the result as a file."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from .image_formats import image_format
from .shot import Shot


def shoot(scene: Any) -> None:
    """Render the scene's frame into Blender's Render Result."""
    with bpy.context.temp_override(scene=scene):  # or it takes the open scene's frame
        outcome = bpy.ops.render.render(scene=scene.name)
    if outcome != {"FINISHED"}:
        raise RuntimeError("it was cancelled")


def save_picture(scene: Any, path: Path, shot: Shot) -> None:
    """Save the Render Result, in the format that the path's suffix asks for."""
    scene.render.image_settings.file_format = image_format(path)
    bpy.data.images["Render Result"].save_render(str(path), scene=scene)


def thumbnail(path: Path, side: int) -> NDArray[np.uint8]:
    """(height, width, 3) pixels of a picture, shrunk to fit a square, from the top row down."""
    image: Any = bpy.data.images.load(str(path))
    try:
        width, height = (max(1, round(side * part / max(image.size))) for part in image.size)
        image.scale(width, height)
        pixels = np.array(image.pixels[:]).reshape(height, width, 4)
    finally:
        bpy.data.images.remove(image)
    return np.rint(255 * pixels[::-1, :, :3]).astype(np.uint8)
