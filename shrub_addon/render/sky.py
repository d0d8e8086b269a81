"""A desert sun and sky. They look the same on every Blender, which its own sky textures do not."""

import math
from typing import Any

import bpy

from ..nodes.materials import cleared_tree
from ..nodes.trees import Socket, Tree
from .scenery import add_object

_SUN_STRENGTH = 6.2  # W/m² as Blender counts them
_SUN_COLOUR = (1, 0.955, 0.88)
_SUN_WIDTH = 0.55  # degrees
_SUN_ZENITH_ANGLE = 47  # degrees
_SUN_ASIDE = 58  # degrees to the left of behind the camera, so that shadows model the crown
_HORIZON = (0.62, 0.73, 0.87)
_LOW_SKY = (0.27, 0.47, 0.83)
_HIGH_SKY = (0.1, 0.25, 0.64)
_CIRRUS = (0.88, 0.9, 0.94)
# Leaves are lit by a whiter sky than the camera sees, as an eye adapted to daylight has it.
_SKYLIGHT = (0.34, 0.41, 0.54)


def daylight(scene: Any, azimuth: float) -> None:
    """Give the scene a sky and a sun, for a camera `azimuth` radians round from the front."""
    world: Any = bpy.data.worlds.new("Daylight")
    scene.world = world
    world.cycles.sampling_method = "NONE"  # its light is even, so a map of it only costs time
    tree = cleared_tree(world)
    seen = tree.node("ShaderNodeLightPath").outputs["Is Camera Ray"]
    # Cycles skips the side of a mix of shaders that has no share, so bounces never pay for clouds.
    light = tree.out("ShaderNodeBackground", {0: (*_SKYLIGHT, 1)})
    view = tree.out("ShaderNodeBackground", {0: _sky_colour(tree)})
    mixed = tree.out("ShaderNodeMixShader", {0: seen, 1: light, 2: view})
    tree.node("ShaderNodeOutputWorld", {0: mixed})
    tree.arrange()

    sun: Any = bpy.data.lights.new("Sun", "SUN")
    sun.energy = _SUN_STRENGTH
    sun.color = _SUN_COLOUR
    sun.angle = math.radians(_SUN_WIDTH)
    turn = azimuth - math.radians(_SUN_ASIDE)
    add_object(scene, "Sun", sun).rotation_euler = (math.radians(_SUN_ZENITH_ANGLE), 0, turn)


def _sky_colour(tree: Tree) -> Socket:
    """Blue that pales towards the horizon, with streaks of cirrus."""
    direction = tree.out("ShaderNodeTexCoord")
    up = tree.node("ShaderNodeSeparateXYZ", {0: direction}).outputs[2]
    blue = tree.mix(tree.remap(up, (0.1, 0.55), (0, 1)), _LOW_SKY, _HIGH_SKY)
    pallor = tree.math("POWER", tree.remap(up, (0, 0.3), (1, 0)), 2.2)
    clear = tree.mix(pallor, blue, _HORIZON)

    # Where the line of sight meets a high layer, so that the clouds crowd together low down.
    reach = tree.math("DIVIDE", 1, tree.math("ADD", tree.math("ABSOLUTE", up), 0.12))
    layer = tree.vector("MULTIPLY", tree.vector("SCALE", direction, reach), (0.7, 1.1, 0))
    inputs = {"Vector": layer, "Scale": 0.9, "Detail": 5, "Roughness": 0.66, "Distortion": 0.7}
    wisps = tree.out("ShaderNodeTexNoise", {**inputs}, noise_dimensions="2D")
    cover = tree.math("POWER", tree.remap(wisps, (0.48, 0.8), (0, 0.75)), 1.5)
    return tree.mix(cover, clear, _CIRRUS)
