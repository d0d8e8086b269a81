"""The ground and the camera for a stand."""

import math
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

from ...core import Burn, Scene
from ...core.base.arrays import UP, Floats, frames
from ...core.base.keyed_random import KeyedRandom
from ...core.display.ground import grass, sticks, stones
from ...core.geometry.meshes import CUBE, Mesh, sheet
from ..objects import stands
from . import terrain
from .instancing import instances
from .scenery import ground_object, plain
from .shot import Shot
from .soil import prop_material, soil

_SCENERY_PLANTS = 30_000
_LENS = 32.0  # mm
_WEDGE = 0.62  # radians to each side of the view that are filled
_WALL_COLOUR = (0.42, 0.34, 0.25)
_FOREGROUND = 70.0  # m from the camera, up to which the ground has real stones and grass
# Name, mesh, places tried, the least and greatest size in metres, and the chance of each place.
_FOREGROUND_COVER = (
    ("Gravel", stones.gravel, 3000, (0.9, 2.0), terrain.stoniness),
    ("Rocks", stones.rock, 1800, (0.1, 0.6), terrain.stoniness),
    ("Sticks", sticks.branch, 400, (0.6, 1.8), terrain.grassiness),
    ("Grass", grass.tuft, 7000, (0.25, 0.6), terrain.grassiness),
)


def plot_ground(scene: Any, stand: Scene) -> None:
    """The stand's own ground, on a plain."""
    ground, low = stand.ground, stand.ground.vertices[:, 2].min()
    across = float(np.ptp(ground.vertices, axis=0).max())
    material = soil(grassy=True)
    if not ground.is_flat:
        mesh = Mesh(ground.vertices, ground.triangles, np.ones((len(ground.vertices), 3)))
        ground_object(scene, "Terrain", mesh, material)
    ground_object(scene, "Ground", plain(20 * across + 500), material).location.z = low - 0.001


def site_ground(scene: Any, burn: Burn) -> None:
    """The floor and the walls of a fire's site that has no plants."""
    assert burn.plan is not None
    low, walls = burn.plan
    across = burn.cell * max(walls.shape)
    material = soil()
    ground_object(scene, "Ground", plain(20 * across + 500), material)
    y, x = np.nonzero(walls)
    tall = max(float(burn.start[:, 2].max()) + burn.cell / 2, 2 * burn.cell)
    centres = np.column_stack(
        [low + (np.stack([x, y], axis=1) + 0.5) * burn.cell, 0 * x + tall / 2]
    )
    sizes = np.broadcast_to(np.diag([burn.cell, burn.cell, tall]), (len(x), 3, 3))
    if len(x):
        blocks = CUBE.copies(sizes, centres, np.tile(_WALL_COLOUR, (len(x), 1)))
        ground_object(scene, "Walls", blocks, prop_material(scale=1, mottled=True))


def landscape(scene: Any, obj: Any, stand: Scene, shot: Shot) -> None:
    """A view across a level plot to hills, which bear more such plants as scenery."""
    rng, half = KeyedRandom(0), stand.ground.vertices[:, :2].max(axis=0)
    tall, azimuth = float(np.percentile(stand.heights, 80)), math.radians(shot.azimuth)
    ahead = np.array([-math.sin(azimuth), math.cos(azimuth), 0])
    aside = np.array([ahead[1], -ahead[0], 0])
    eye = -ahead * ((half / np.maximum(np.abs(ahead[:2]), 1e-9)).min() + 2.5 * tall)
    density = len(stand) / stand.area
    far = float(np.clip(math.sqrt(_SCENERY_PLANTS / density / _WEDGE), 150, 700)) + 2 * half.max()

    def spread(out: Floats, turn: Floats) -> Floats:
        points = eye + out[:, None] * (
            np.outer(np.cos(turn), ahead) + np.outer(np.sin(turn), aside)
        )
        beyond = np.hypot(*(np.abs(points[:, :2]) - half).clip(0).T) / (far - 2 * half.max())
        rolling = 0.6 * rng.noise("hills", points / (0.22 * far)) + 0.22 * rng.noise(
            "spurs", points / (0.08 * far)
        )
        points[:, 2] = 0.085 * far * np.minimum(1.6 * beyond, 1) ** 1.4 * (1 + 0.65 * rolling)
        return points

    rings, spokes = np.meshgrid(
        far * np.linspace(0, 1, 220) ** 1.5, np.linspace(-np.pi, np.pi, 400)
    )
    triangles = sheet(*rings.shape)[:, ::-1]
    hills = Mesh(spread(rings.ravel(), spokes.ravel()), triangles, np.ones((rings.size, 3)))
    ground_object(scene, "Ground", hills, soil(grassy=True)).data.shade_smooth()
    _strew_foreground(scene, spread)

    index = np.arange(min(int(density * _WEDGE * far**2), 2 * _SCENERY_PLANTS + 4 * len(stand)))
    places = spread(
        far * np.sqrt(rng.uniform("out", index)), rng.between("turn", -_WEDGE, _WEDGE, index)
    )
    open_ = rng.noise("glades", places / (9 * tall)) + rng.noise("slopes", places / (0.15 * far))
    keep = (np.abs(places[:, :2]) > half).any(axis=1) & (
        open_ < 0.6 + 1.6 * rng.uniform("edge", index)
    )
    keep &= np.linalg.norm(places - eye, axis=1) > 2.5 * tall
    like = (rng.uniform("like", index[keep]) * len(stand)).astype(np.intp)
    transforms = stand.transforms[like]
    transforms[:, :3, :3] = (
        frames(np.tile(UP, (len(like), 1)), 1.0 * index[keep]) @ stand.matrix[like]
    )
    transforms[:, :3, 3] = places[keep]
    # One object, so that the variants are in memory once.
    variant = np.append(stand.variant, stand.variant[like])
    obj.data = bpy.data.meshes.new("Landscape")
    stands.fill_points(obj.data, variant, np.concatenate([stand.transforms, transforms]))

    camera = scene.camera
    camera.data.lens, camera.data.clip_end = _LENS, 3 * far
    camera.location = (eye + UP * tall * (2.0 if shot.view == "whole" else 1.0)).tolist()
    camera.rotation_euler = (math.radians(86 if shot.view == "whole" else 88), 0, azimuth)


def _strew_foreground(scene: Any, on_ground: Callable[[Floats, Floats], Floats]) -> None:
    """Stones, sticks and grass. `on_ground` gives points by distance and angle from the camera."""
    rng, surface = KeyedRandom(0), prop_material(scale=1)
    for name, make, count, (smallest, largest), chance in _FOREGROUND_COVER:
        index = np.arange(count)
        points = on_ground(
            _FOREGROUND * rng.uniform(f"{name} distance", index),
            rng.between(f"{name} angle", -_WEDGE, _WEDGE, index),
        )
        index = index[rng.uniform(f"{name} chance", index) < chance(points[:, :2])]
        rotations = np.outer(rng.between(f"{name} spin", 0, 2 * np.pi, index), UP)
        sizes = smallest * (largest / smallest) ** (rng.uniform(f"{name} size", index) ** 2)
        variants = [make(KeyedRandom(seed)) for seed in range(3)]
        instances(scene, name, variants, surface, points[index], rotations, sizes)
