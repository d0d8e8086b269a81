"""A desert sun and sky. They look the same on every Blender, which its own sky textures do not."""

import math
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...core.base.arrays import Floats
from ..nodes.materials import cleared_tree
from ..nodes.trees import Socket, Tree
from .scenery import add_object
from .shot import Shot

_SUN_STRENGTH = 6.2  # W/m² as Blender counts them
_SUN_COLOUR = (1, 0.955, 0.88)
_SUN_WIDTH = 0.55  # degrees
_OPTICAL_DEPTHS = (0.045, 0.085, 0.16)  # of clear air overhead, in red, green and blue; by eye
_EARTH_OVER_AIR = 700  # the Earth's radius over the depth of its air, were that of one density
_FULL_DAY = 30  # degrees of the sun, below which the sky begins to turn
_HORIZON = (0.62, 0.73, 0.87)
_LOW_SKY = (0.27, 0.47, 0.83)
_HIGH_SKY = (0.1, 0.25, 0.64)
_CIRRUS = (0.88, 0.9, 0.94)
# Leaves are lit by a whiter sky than the camera sees, as an eye adapted to daylight has it.
_SKYLIGHT = (0.34, 0.41, 0.54)
_SUNSET_SKYLIGHT = (0.2, 0.21, 0.3)
_SUNSET_SKY = (0.1, 0.16, 0.38)
_SUNSET_GLOW = (1.7, 0.8, 0.25)  # at the horizon under the sun
_AFTERGLOW = (0.72, 0.52, 0.5)  # at the horizon opposite
_SUNSET_CIRRUS = (1.0, 0.58, 0.42)


class Sun(NamedTuple):
    """Where the sun is, in degrees."""

    bearing: float  # clockwise from north, which is +Y
    elevation: float

    @property
    def colour(self) -> Floats:
        """Its light, which is that of the usual sun after more or less air."""
        more_air = _air_mass(self.elevation) - _air_mass(USUAL_SUN.elevation)
        return np.array(_SUN_COLOUR) * np.exp(-np.array(_OPTICAL_DEPTHS) * more_air)

    @property
    def lowness(self) -> float:
        """From 0 in full daylight to 1 at sunset."""
        return max(1 - self.elevation / _FULL_DAY, 0) ** 2


# For a camera at the front it is to the left of behind, so that shadows model the crown.
USUAL_SUN = Sun(bearing=238, elevation=43)


def _air_mass(elevation: float) -> float:
    """The path of sunlight through a uniform shell of air, over the path from straight overhead."""
    rise = _EARTH_OVER_AIR * math.sin(math.radians(elevation))
    return math.sqrt(rise**2 + 2 * _EARTH_OVER_AIR + 1) - rise


def sun_of(shot: Shot, usual: Sun) -> Sun:
    """The shot's sun, which is like `usual` in what the shot leaves open."""
    return Sun(
        usual.bearing if shot.sun_azimuth is None else shot.sun_azimuth,
        usual.elevation if shot.sun_elevation is None else shot.sun_elevation,
    )


def usual_sun(azimuth: float) -> Sun:
    """The sun for a camera `azimuth` radians round from the front."""
    return USUAL_SUN._replace(bearing=USUAL_SUN.bearing - math.degrees(azimuth))


def daylight(scene: Any, azimuth: float, sun: Sun | None = None) -> None:
    """Give the scene a sky and a sun, by default for a camera `azimuth` radians round from the front."""
    sun = sun or usual_sun(azimuth)
    world: Any = bpy.data.worlds.new("Daylight")
    scene.world = world
    world.cycles.sampling_method = "NONE"  # its light is even, so a map of it only costs time
    tree = cleared_tree(world)
    seen = tree.node("ShaderNodeLightPath").outputs["Is Camera Ray"]
    skylight = np.array(_SKYLIGHT) + sun.lowness * np.subtract(_SUNSET_SKYLIGHT, _SKYLIGHT)
    # Cycles skips the side of a mix of shaders that has no share, so bounces never pay for clouds.
    light = tree.out("ShaderNodeBackground", {0: (*skylight, 1)})
    view = tree.out("ShaderNodeBackground", {0: _sky_colour(tree, sun)})
    mixed = tree.out("ShaderNodeMixShader", {0: seen, 1: light, 2: view})
    tree.node("ShaderNodeOutputWorld", {0: mixed})
    tree.arrange()
    add_sun(scene, sun)


def add_sun(scene: Any, sun: Sun, strength: float = _SUN_STRENGTH) -> None:
    """Add a sun lamp, which is dimmer and redder the lower it is."""
    light: Any = bpy.data.lights.new("Sun", "SUN")
    colour = sun.colour
    light.energy = strength * colour.max()
    light.color = (colour / colour.max()).tolist()
    light.angle = math.radians(_SUN_WIDTH)
    place_sun(add_object(scene, "Sun", light), sun)


def place_sun(lamp: Any, sun: Sun) -> None:
    """Turn a sun lamp so that it shines from there."""
    lamp.rotation_euler = (math.radians(90 - sun.elevation), 0, math.radians(180 - sun.bearing))


def _at_sunset(tree: Tree, direction: Socket, up: Socket, sun: Sun) -> Socket:
    """A deep blue that turns orange down at the horizon, most of all under the sun."""
    bearing = math.radians(sun.bearing)
    towards = tree.vector("DOT_PRODUCT", direction, (math.sin(bearing), math.cos(bearing), 0))
    facing = tree.math("POWER", tree.remap(towards, (-1, 1), (0, 1)), 3)
    horizon = tree.mix(facing, _AFTERGLOW, _SUNSET_GLOW)
    nearness = tree.math("POWER", tree.remap(up, (0, 0.5), (1, 0)), 2)
    return tree.mix(nearness, _SUNSET_SKY, horizon)


def _sky_colour(tree: Tree, sun: Sun) -> Socket:
    """Blue that pales towards the horizon, with streaks of cirrus."""
    direction = tree.out("ShaderNodeTexCoord")
    up = tree.node("ShaderNodeSeparateXYZ", {0: direction}).outputs[2]
    blue = tree.mix(tree.remap(up, (0.1, 0.55), (0, 1)), _LOW_SKY, _HIGH_SKY)
    pallor = tree.math("POWER", tree.remap(up, (0, 0.3), (1, 0)), 2.2)
    clear, cirrus = tree.mix(pallor, blue, _HORIZON), _CIRRUS
    if sun.lowness:
        clear = tree.mix(sun.lowness, clear, _at_sunset(tree, direction, up, sun))
        cirrus = tree.mix(sun.lowness, _CIRRUS, _SUNSET_CIRRUS)

    # Where the line of sight meets a high layer, so that the clouds crowd together low down.
    reach = tree.math("DIVIDE", 1, tree.math("ADD", tree.math("ABSOLUTE", up), 0.12))
    layer = tree.vector("MULTIPLY", tree.vector("SCALE", direction, reach), (0.7, 1.1, 0))
    inputs = {"Vector": layer, "Scale": 0.9, "Detail": 5, "Roughness": 0.66, "Distortion": 0.7}
    wisps = tree.out("ShaderNodeTexNoise", {**inputs}, noise_dimensions="2D")
    cover = tree.math("POWER", tree.remap(wisps, (0.48, 0.8), (0, 0.75)), 1.5)
    return tree.mix(cover, clear, cirrus)
