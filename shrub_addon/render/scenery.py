"""Ground to stand plants on."""

import math
from typing import Any

import bpy
import numpy as np

from ...core.base.arrays import Floats
from ...core.geometry.meshes import Mesh
from ..objects.data_blocks import mesh_data
from . import terrain
from .ground_cover import Setting, covers, placements
from .instancing import instances
from .soil import prop_material, soil

_LIFE_SIZES = (0.6, 14.0)  # m: the least and the largest plant whose scenery is life size
_FINE_SPOKES = 1400  # of the ground's mesh in a full circle, where the camera looks
_COARSE_STEP = 12  # every so many of those are kept elsewhere
_VIEW_SLACK = 0.06  # radians, since a tilted camera sees wider at the corners of its frame
_EYE_CLEARANCE = 0.04  # m above the ground


def add_object(scene: Any, name: str, data: Any) -> bpy.types.Object:
    """A new object in the scene."""
    obj = bpy.data.objects.new(name, data)
    scene.collection.objects.link(obj)
    return obj


def plain(reach: float) -> Mesh:
    """A level square that reaches so many metres to each side of the origin."""
    corners = reach * np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    return Mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]), np.ones((4, 3)))


def ground_object(scene: Any, name: str, mesh: Mesh, surface: bpy.types.Material) -> Any:
    """A new, flat-shaded object in the scene, with the mesh's colours as `shade`."""
    data = mesh_data(mesh, name, "shade")
    data.materials.append(surface)
    data.shade_flat()
    return add_object(scene, name, data)


def scenery_scale(size: float) -> float:
    """How much the scenery is enlarged round a plant whose greatest extent is `size` metres.

    Real gravel would bury a figure 1 cm tall, and one of 100 m would stand among the hills.
    """
    return size / float(np.clip(size, *_LIFE_SIZES)) if size > 0 else 1.0


def ground_under_one(scene: Any, diameter: float, scale: float, orbits: bool) -> None:
    """Desert out to the mountains, round a crown `diameter` metres across at the origin.

    The scene's camera must be in place: nothing is put in its way, and it is kept above ground.
    """
    camera = scene.camera
    x, y, z = np.array(camera.location) / scale
    radius = max(diameter / scale / 2, 0.1)
    bearing = None if orbits else camera.rotation_euler.z + math.pi / 2
    setting = Setting(radius, math.hypot(x, y), z, bearing, camera.data.angle / 2 + _VIEW_SLACK)

    mesh = terrain.ground_mesh(_spokes(setting), radius)
    ground = ground_object(scene, "Ground", mesh, soil(radius, scale))
    ground.data.shade_smooth()
    ground.scale = (scale, scale, scale)
    matte, mottled = prop_material(scale), prop_material(scale, mottled=True)
    for cover in covers(radius):
        surface = mottled if cover.is_stone else matte
        strewn = instances(scene, cover.name, cover.meshes(), surface, *placements(cover, setting))
        strewn.parent = ground

    turns = np.linspace(0, 2 * np.pi, 90) if orbits else np.zeros(1)
    turns += math.atan2(y, x)
    path = setting.eye_distance * np.stack([np.cos(turns), np.sin(turns)], axis=1)
    camera.location.z = scale * max(z, terrain.height(path, radius).max() + _EYE_CLEARANCE)
    camera.data.clip_end = max(camera.data.clip_end, 2 * terrain.REACH * scale)


def _spokes(setting: Setting) -> Floats:
    """Bearings in radians for the ground's mesh, which lie close together where the camera looks."""
    index = np.arange(_FINE_SPOKES)
    spokes = 2 * np.pi * index / _FINE_SPOKES
    if setting.bearing is None:
        return spokes[::2]
    seen = np.cos(spokes - setting.bearing) > np.cos(setting.half_view)
    return spokes[seen | (index % _COARSE_STEP == 0)]
