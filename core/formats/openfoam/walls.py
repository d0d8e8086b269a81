"""The thick stems as a wall that stands in a case's ground."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...base.units import rounded_up
from ...geometry.closed_surface import Solid
from ...geometry.neighbours import near
from ...plant.plant import Plant
from ...plant.size_classes import FINE_LIMIT
from ...scene.scene import Scene
from ..solids.stems import NoWoodError, Stems, stems
from .block import Block

MAX_LEVEL = 7
_CELLS_ACROSS = 2  # the thinnest stem. In larger cells snappyHexMesh loses it without a word
_SOLE = 0.01  # of the thinnest stem's diameter; points so near a plant's lowest are of its sole


def thick_wood(scene: Scene, min_diameter: float | None, cell: float) -> Stems | None:
    """The stems, or None if no diameter was asked for and no wood is thick enough to mesh."""
    finest_meshed = rounded_up(_CELLS_ACROSS * cell / 2**MAX_LEVEL)
    try:
        return stems(scene, min_diameter, max(FINE_LIMIT, finest_meshed))
    except NoWoodError:
        if min_diameter:
            raise
        return None


def refinement(wood: Stems, cell: float) -> int:
    """How often the cells must be halved for these stems."""
    level = max(0, math.ceil(math.log2(_CELLS_ACROSS * cell / wood.diameter)))
    if level > MAX_LEVEL:
        raise ShrubError(
            f"stems of {wood.diameter:g} m need cells halved {level} times, over the limit of "
            f"{MAX_LEVEL}; use a smaller cell or a larger min_diameter"
        )
    return level


def rooted(wood: Stems, scene: Scene, block: Block) -> Solid:
    """The stems with their level soles pushed through the ground, to leave no sliver of air."""
    points = wood.solid.vertices.copy()
    scales = np.maximum(scene.radius_scales, np.cbrt(scene.volume_scales))
    reach = np.array([_foot_radius(own) for own in scene.variants])[scene.variant] * scales
    reach += wood.diameter
    gaps = (points[:, 2] - block.ground_at(points)).clip(0)
    drops = np.zeros(len(points))
    for plant, point, _ in near(scene.position[:, :2], reach, points[:, :2]):
        # The surface is sampled on a grid, so a sole may end up to half a stem over its foot.
        over_foot = points[point, 2] - scene.position[plant, 2]
        is_near = (over_foot < wood.diameter / 2) & (over_foot > -reach[plant])
        lowest = np.full(len(scene), np.inf)
        np.minimum.at(lowest, plant[is_near], over_foot[is_near])
        is_sole = is_near & (over_foot < (lowest[plant] + _SOLE * wood.diameter).clip(1e-6))
        plant, point = plant[is_sole], point[is_sole]
        widest = np.zeros(len(scene))  # gap under each plant's sole, which moves as one
        np.maximum.at(widest, plant, gaps[point])
        drops[point] = widest[plant] + wood.diameter / 2
    points[:, 2] -= drops
    return replace(wood.solid, vertices=points)


def seed_edges(solid: Solid, cell: float) -> Floats:
    """The (n, 2, 3) ends of the surface's highest edge in each cube of half a cell.

    snappyHexMesh finds a surface only where it crosses the line between two cells' centres, which
    a thin stem may nowhere do. It refines around given edges first, and follows the stems from them.
    """
    ends = solid.vertices[solid.triangles[:, :2]]
    ends = ends[np.argsort(-ends[:, 0, 2], kind="stable")]  # the lowest are in the ground
    cubes = np.floor((ends[:, 0] - ends[:, 0].min(axis=0)) / (cell / 2)).astype(np.intp)
    numbers = np.ravel_multi_index(tuple(cubes.T), tuple(cubes.max(axis=0) + 1))
    return ends[np.unique(numbers, return_index=True)[1]]


def _foot_radius(plant: Plant) -> float:
    """How far from its foot the wood that touches the ground reaches, in m."""
    wood = plant.wood
    starts: Floats = wood.start[low := wood.start[:, 2] <= wood.radius]
    return float((np.hypot(starts[:, 0], starts[:, 1]) + wood.radius[low]).max(initial=0))
