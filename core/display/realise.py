"""A plant as plain triangles within a budget, for games and other programs."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, Ints, expand, fraction, frames, unit
from ..base.constants import GOLDEN_RATIO_STEP
from ..geometry.meshes import Mesh, join, tubes
from ..plant.plant import Plant
from .colours import foliage_colours, wood_colours
from .curves import Polylines, polylines
from .twigs import Detail, twig_number, twigs

LEVELS = {"low": 18_000, "medium": 200_000, "high": 2_000_000}  # triangles
MIN_TRIANGLES, MAX_TRIANGLES = 500, 10_000_000
_WOOD_SHARE = 0.3  # of the budget, unless the foliage needs less than the rest
_SLIVER_SHARE = 0.45  # of the wood's budget
_SLIVER_WIDTH = 2.2  # in radii; a flat triangle so wide hides about as much as the tapering twig
_MOST_WIDER = 2.0
_NOTHING = Mesh(np.zeros((0, 3)), np.zeros((0, 3), dtype=np.intp), np.zeros((0, 3)))


@dataclass(frozen=True, eq=False)
class Surfaces:
    wood: Mesh
    wood_uv: Floats  # for each vertex: turns around the limb, and metres along it
    foliage: Mesh


def realise(plant: Plant, budget: int) -> Surfaces:
    """At most `budget` triangles. The thinnest wood goes first, and twigs become fewer and larger."""
    foliage = _foliage(plant, int((1 - _WOOD_SHARE) * budget))
    return Surfaces(*_wood(plant, budget - len(foliage.triangles)), foliage)


def twig_triangles(plant: Plant, detail: Detail) -> Ints:
    """How many triangles each foliage unit takes."""
    each = np.array([len(mesh.triangles) for mesh in twigs(plant.traits.foliage_type, detail)])
    return each[twig_number(plant.foliage.organ, plant.foliage.roll)]


def _foliage(plant: Plant, budget: int) -> Mesh:
    foliage = plant.foliage
    if not len(foliage):
        return _NOTHING
    # Half of the finer twigs, drawn larger, still look better than all of the coarser.
    fitting = (d for d in reversed(Detail) if twig_triangles(plant, d).sum() <= 2 * budget)
    detail = next(fitting, Detail.FLAT)
    # Units lie branch by branch, so steps of the golden ratio thin every branch alike.
    turn = fraction(np.arange(len(foliage)) * GOLDEN_RATIO_STEP)
    turn[
        np.append(foliage.end.argmin(axis=0), foliage.end.argmax(axis=0))
    ] = -1  # the outermost stay
    ranking = np.argsort(turn)
    kept = ranking[np.cumsum(twig_triangles(plant, detail)[ranking]) <= budget]
    larger = np.sqrt(len(foliage) / len(kept))  # so that the crown covers as much of the sky

    reach = (foliage.end - foliage.start)[kept]
    size = larger * np.stack([foliage.width, foliage.width, foliage.length], axis=1)[kept]
    matrices = frames(unit(reach), foliage.roll[kept]) * size[:, None]
    origins = foliage.end[kept] - larger * reach  # tips stay put, and with them the silhouette
    number, tints = twig_number(foliage.organ, foliage.roll)[kept], foliage_colours(plant)[kept]
    mesh = join(
        [
            twig.copies(matrices[number == n], origins[number == n], tints[number == n])
            for n, twig in enumerate(twigs(plant.traits.foliage_type, detail))
        ]
    )
    low, high = plant.bounds
    margin = foliage.width.max() * np.array([1, 1, 0])
    return replace(mesh, vertices=mesh.vertices.clip(low - margin, high + margin[0]))


def _wood(plant: Plant, budget: int) -> tuple[Mesh, Floats]:
    if not len(plant.wood):
        return _NOTHING, np.zeros((0, 2))
    wood, lines = plant.wood, polylines(plant.wood)
    girth = wood.radius[lines.cylinder[lines.bases]]
    stride = 1 if budget > 20_000 else 2 if budget > 1_000 else 5
    scale = girth / girth.max() * budget**0.5
    sides = np.array([3, 4, 6, 10, 16])[np.searchsorted([8, 20, 45, 150], scale)]
    steps = -((1 - lines.sizes) // stride)
    ranking = np.argsort(-girth, kind="stable")
    cost = np.cumsum((2 * sides * steps)[ranking])
    # A full crown is thick with fine twigs. If tubes cannot hold them, they are drawn as slivers.
    slivers = (
        min(len(girth), int(_SLIVER_SHARE * budget)) if plant.sprays and cost[-1] > budget else 0
    )
    kept, rest = ranking[cost <= budget - slivers], ranking[cost > budget - slivers]
    parts = [_tubes(plant, lines, kept[sides[kept] == n], steps, n) for n in np.unique(sides[kept])]
    if slivers:
        parts.append(_slivers(plant, lines, np.sort(rest), slivers))
    if not parts:
        return _NOTHING, np.zeros((0, 2))
    return join([mesh for mesh, _ in parts]), np.concatenate([uv for _, uv in parts])


def _slivers(plant: Plant, lines: Polylines, axes: Ints, most: int) -> tuple[Mesh, Floats]:
    """A triangle for each of at most `most` axes. Where some are left out the others are wider."""
    chosen = axes[np.argsort(fraction(np.arange(len(axes)) * GOLDEN_RATIO_STEP))[:most]]
    base = lines.bases[chosen]
    start, tip = lines.points[base], lines.points[base + lines.sizes[chosen] - 1]
    wider = _SLIVER_WIDTH * min(len(axes) / len(chosen), _MOST_WIDER)
    radius, dead = lines.radius[base], plant.wood.dead[lines.cylinder[base]]
    aside = frames(unit(tip - start), 1.0 * chosen)[..., 0] * (wider * radius)[:, None]
    vertices = np.stack([start - aside, start + aside, tip], axis=1).reshape(-1, 3)
    vertices[:, 2] = np.maximum(vertices[:, 2], plant.bounds[0][2])
    colours = wood_colours(plant.traits.foliage_type, radius, dead.astype(float)).repeat(3, axis=0)
    uv = np.tile([[0, 0], [1, 0], [0.5, 0.05]], (len(chosen), 1))
    return Mesh(vertices, np.arange(len(vertices)).reshape(-1, 3), colours), uv


def _tubes(
    plant: Plant, lines: Polylines, chosen: Ints, steps: Ints, sides: int
) -> tuple[Mesh, Floats]:
    """Tubes along the chosen axes, with a second row of vertices at the seam of the UV map."""
    sizes = steps[chosen] + 1
    which, place = expand(sizes)
    axis = chosen[which]
    point = lines.bases[axis] + np.rint(place * (lines.sizes[axis] - 1) / steps[axis]).astype(int)
    radius, dead = lines.radius[point], plant.wood.dead[lines.cylinder[point]]
    colours = wood_colours(plant.traits.foliage_type, radius, dead.astype(float))
    mesh = tubes(lines.points[point], sizes, radius[:, None], colours[:, None], sides)

    ring, side = np.divmod(mesh.triangles, sides)
    closing = (side == 0) & (side.max(axis=1, keepdims=True) == sides - 1)
    source = (sides * np.arange(len(point))[:, None] + np.arange(sides + 1) % sides).ravel()
    triangles = ring * (sides + 1) + side + sides * closing
    around, along = np.meshgrid(np.arange(sides + 1) / sides, lines.along[point])
    uv = np.stack([around.ravel(), along.ravel()], axis=1)
    return Mesh(mesh.vertices[source], triangles, mesh.colours[source]), uv
