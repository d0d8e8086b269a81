"""The ground of a stand that is seen from above, and of a fire's site."""

from typing import Any

import numpy as np

from ...core import Burn, Scene
from ...core.geometry.meshes import CUBE, Mesh
from ...core.geometry.terrain import Terrain
from .scenery import ground_object, plain
from .soil import plot_soil, prop_material, soil

_WALL_COLOUR = (0.42, 0.34, 0.25)


def plain_reach(across: float) -> float:
    """Metres to each side that a plain reaches, round plants that are so many metres across."""
    return 20 * across + 500


def plot_ground(scene: Any, stand: Scene, from_anywhere: bool = False) -> None:
    """The stand's own ground, on a plain.

    To be seen `from_anywhere`, the plain reaches as far as the scene's camera sees, and a bank
    joins it to the edge of a terrain.
    """
    ground, low = stand.ground, stand.ground.vertices[:, 2].min()
    across = float(np.ptp(ground.vertices, axis=0).max())
    material = plot_soil()
    if not ground.is_flat:
        mesh = Mesh(ground.vertices, ground.triangles, np.ones((len(ground.vertices), 3)))
        ground_object(scene, "Terrain", mesh, material)
        if from_anywhere:
            ground_object(scene, "Bank", _bank(ground, low), material)
    reach = max(plain_reach(across), scene.camera.data.clip_end * from_anywhere)
    ground_object(scene, "Ground", plain(reach), material).location.z = low - 0.001


def _bank(ground: Terrain, low: float) -> Mesh:
    """Upright faces from the edge of a terrain down to the height `low`."""
    edges = ground.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    keys = edges.min(axis=1) * len(ground.vertices) + edges.max(axis=1)
    _, first, uses = np.unique(keys, return_index=True, return_counts=True)
    tops = ground.vertices[edges[first[uses == 1]]]
    bottoms = tops * [1, 1, 0] + [0, 0, low]
    corners = np.concatenate([tops, bottoms], axis=1).reshape(-1, 3)
    triangles = 4 * np.arange(len(tops))[:, None, None] + np.array([[0, 2, 3], [0, 3, 1]])
    return Mesh(corners, triangles.reshape(-1, 3), np.ones_like(corners))


def site_ground(scene: Any, burn: Burn) -> None:
    """The floor and the walls of a fire's site that has no plants."""
    assert burn.plan is not None
    low, walls = burn.plan
    across = burn.cell * max(walls.shape)
    material = soil()
    ground_object(scene, "Ground", plain(plain_reach(across)), material)
    y, x = np.nonzero(walls)
    tall = max(float(burn.start[:, 2].max()) + burn.cell / 2, 2 * burn.cell)
    centres = np.column_stack(
        [low + (np.stack([x, y], axis=1) + 0.5) * burn.cell, 0 * x + tall / 2]
    )
    sizes = np.broadcast_to(np.diag([burn.cell, burn.cell, tall]), (len(x), 3, 3))
    if len(x):
        blocks = CUBE.copies(sizes, centres, np.tile(_WALL_COLOUR, (len(x), 1)))
        ground_object(scene, "Walls", blocks, prop_material(scale=1, mottled=True))
