"""The layers of surface fuel as triangles on their ground, for a table that has no grid."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ..base.arrays import Floats, expand
from ..geometry.terrain import Terrain
from ..scene.ground_pattern import GroundPattern
from ..scene.surface_fuel import SurfaceLayer

_MOST_TRIANGLES = 200_000  # that a ground is cut into; a larger one gets larger triangles


def layers_in_triangles(
    layers: Sequence[SurfaceLayer],
) -> Iterator[tuple[SurfaceLayer, Floats, Floats]]:
    """Each layer, the (n, 3, 3) corners of the triangles that hold any of it, and its share in each.

    An even layer has the ground's own faces. For a pattern they are cut up finely enough to show it.
    """

    @lru_cache(maxsize=1)  # the layers of one stand follow one another, and share both
    def cut_up(
        ground: Terrain, pattern: GroundPattern | None
    ) -> tuple[Floats, Floats, dict[str, Floats]]:
        if pattern is None:
            return ground.vertices[ground.triangles], ground.normals[:, 2], {}
        largest = max(pattern.grain**2 / 8, ground.area / _MOST_TRIANGLES)
        corners, areas = _subdivided(ground, largest)
        return corners, areas, pattern.relative_loads(corners.mean(axis=1))

    for layer in layers:
        corners, mass, loads = cut_up(layer.ground, layer.pattern)
        if loads and loads[layer.lies_as].any():
            mass = mass * loads[layer.lies_as]
        yield layer, corners[mass > 0], mass[mass > 0] / mass.sum()


def _subdivided(ground: Terrain, largest: float) -> tuple[Floats, Floats]:
    """The corners and plan areas of triangles of at most `largest` m2, each like the face it is of.

    A face is cut into rows from its first corner. Row r has 2 r + 1 triangles, which point by turns
    towards that corner and away from it.
    """
    areas = ground.normals[:, 2]
    rows = np.ceil(np.sqrt(areas / largest)).clip(1).astype(np.intp)
    face, place = expand(rows**2)
    row = np.sqrt(place).astype(np.intp)
    along, turned = np.divmod(place - row**2, 2)
    down = np.stack([row, row + 1, row + 1 - turned], axis=1) / rows[face, None]
    across = np.stack([along, along + turned, along + 1], axis=1) / rows[face, None]
    shares = np.stack([1 - down, down - across, across], axis=2)
    return shares @ ground.vertices[ground.triangles[face]], (areas / rows**2)[face]
