"""A photograph of all round, as the light and the background of a scene."""

import math
import os
from typing import Any

import bpy

from ...core import ShrubError
from ..nodes.materials import cleared_tree
from .shot import Shot


def light_with_hdri(scene: Any, shot: Shot) -> None:
    """Give the scene a new world, of the shot's equirectangular picture."""
    try:
        image: Any = bpy.data.images.load(os.path.abspath(shot.hdri))
    except RuntimeError:
        image = None
    if image is None or not image.size[0]:
        raise ShrubError(
            f"cannot read the hdri {shot.hdri} as a picture; give an .hdr or .exr panorama"
        )
    scene.world = bpy.data.worlds.new("Environment")
    tree = cleared_tree(scene.world)
    # The picture turns one way as the direction in which it is looked up turns the other.
    turn = (0, 0, -math.radians(shot.hdri_rotation))
    direction = tree.out("ShaderNodeMapping", {0: tree.out("ShaderNodeTexCoord"), "Rotation": turn})
    colour = tree.out("ShaderNodeTexEnvironment", {0: direction}, image=image)
    light = tree.out("ShaderNodeBackground", {0: colour, 1: shot.hdri_strength})
    tree.node("ShaderNodeOutputWorld", {0: light})
    tree.arrange()
