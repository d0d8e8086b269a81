"""The ground of a stand that is seen from above, and of a fire's site."""

from typing import Any

import numpy as np

from ...core import Burn, Scene
from ...core.geometry.meshes import CUBE, Mesh
from .scenery import ground_object, plain
from .soil import plot_soil, prop_material, soil

_WALL_COLOUR = (0.42, 0.34, 0.25)


def plot_ground(scene: Any, stand: Scene) -> None:
    """The stand's own ground, on a plain."""
    ground, low = stand.ground, stand.ground.vertices[:, 2].min()
    across = float(np.ptp(ground.vertices, axis=0).max())
    material = plot_soil()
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
