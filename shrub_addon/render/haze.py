"""The air between the camera and far plants, whose own materials know nothing of it."""

import math
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Floats
from ...core.display.ground.shapes import ball
from ..nodes.materials import material
from ..nodes.trees import Socket, Tree
from ..objects.data_blocks import mesh_data

AIR = (0.36, 0.46, 0.63)  # the light that haze scatters towards the camera
_VEILS = 8
_OTHER_RAYS = ("diffuse", "glossy", "transmission", "volume_scatter", "shadow")


def through_air(tree: Tree, clear: Socket, surface: Socket) -> Socket:
    """A shader of which the share `clear` is seen, and haze in place of the rest."""
    air = tree.out("ShaderNodeEmission", {"Color": (*AIR, 1)})
    return tree.out("ShaderNodeMixShader", {0: clear, 1: air, 2: surface})


def add_veils(scene: Any, eye: Floats, reach: float, visibility: float) -> None:
    """Faint spheres round the camera, out to `reach` metres, which cost far less than a volume.

    `visibility` is the metres of air that hide all but 1/e of what is behind them.
    """
    radii = reach * np.arange(1, _VEILS + 1) / _VEILS
    clear = math.exp(-reach / _VEILS / visibility)

    def shader(tree: Tree) -> Socket:
        return through_air(tree, clear, tree.out("ShaderNodeBsdfTransparent"))

    spheres = ball(12).copies(np.eye(3) * radii[:, None, None], np.tile(eye, (_VEILS, 1)))
    veil: Any = material("Haze", AIR, shader)
    veil.surface_render_method = "BLENDED"
    data = mesh_data(spheres, "Haze", None)
    data.materials.append(veil)
    veils = bpy.data.objects.new("Haze", data)
    scene.collection.objects.link(veils)
    # Or Cycles would end a few rays at random at each veil, and so speckle the sky.
    scene.cycles.min_transparent_bounces = _VEILS + 1
    for ray in _OTHER_RAYS:
        setattr(veils, f"visible_{ray}", False)
