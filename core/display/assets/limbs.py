"""Wood as tubes and ribbons within a triangle budget.

One tolerance, in metres, decides which bends of a limb are kept, how many sides it has, and whether
it is drawn at all. It is the least that the budget allows.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, Bools, Floats, Ints, expand, lengths, rows, unit
from ...base.keyed_random import KeyedRandom
from ...geometry.meshes import tubes
from ...plant.elements import Wood
from ...plant.plant import Plant
from ..curves import Polylines, burl_size, polylines
from . import bark
from .parts import Look, Part, Surface, merged

RIBBON = 2  # the sides of a limb that is drawn flat
_SIDES = np.array([RIBBON, 3, 4, 6, 9, 14, 22])
_RADII = np.array([0.5, 0.9, 1.6, 3.2, 7, 16])  # in tolerances, from which it has the next of those
_LEAST_OUTLINE = 2.0  # of a limb that is drawn, in square tolerances
_TOLERANCES = (2e-4, 1e3)  # m
_BARKED = 0.003  # m; live wood of a smaller radius is a young twig
_AS_A_SQUARE = 0.9  # of a thin limb's width, since a live shrub draws it with four sides
_FLUTED_SIDES = 9
_FLUTE = 0.13  # deviation of an old trunk's radius, as a share of it
_BURL_PROFILE = np.array([(0, 1.15), (0.5, 1.05), (0.9, 0.7), (1.15, 0.02)])  # height and radius
_BURL_SIDES = 9
_BURL_TRIANGLES = 2 * _BURL_SIDES * (len(_BURL_PROFILE) - 1)
_LEAST_FOR_BURL = 500  # triangles


@dataclass(frozen=True, eq=False)
class _Axes:
    """A row for each unbranched run of wood."""

    lines: Polylines
    axis: Ints  # of each point
    importance: Floats  # of each point: how far the limb would move without it
    girth: Floats  # mean radius
    outline: Floats  # m2, from the side
    is_dead: Bools


def bend_weights(wood: Wood) -> Floats:
    """How far the wind moves the end of each cylinder, from 0 at the root to 1 at the furthest tip."""
    along = polylines(wood).to_end if len(wood) else np.zeros(0)
    return (along / along.max(initial=1e-9)) ** 2


def limb_mesh(
    plant: Plant, triangles: int, look: Look, bark_side: int
) -> tuple[tuple[Part, ...], Bools]:
    """The plant's limbs in at most so many triangles, and which of their cylinders that leaves out."""
    wood = plant.limbs
    if not len(wood):
        return (), np.zeros(0, bool)
    surface = look.bark or bark.bark_surface(plant.traits.foliage_type, bark_side)
    is_ours = look.bark is None
    axes = _axes(wood)
    burl = burl_size(wood) * (plant.sprays is not None and triangles >= _LEAST_FOR_BURL)
    tolerance = _least_tolerance(axes, triangles - _BURL_TRIANGLES * bool(burl.any()))
    sides, kept = _plan(axes, tolerance)
    lines = axes.lines
    bend = (lines.along / lines.along.max(initial=1e-9)) ** 2
    column = np.where(axes.girth < _BARKED, bark.TWIG, bark.LIVE)
    column[axes.is_dead] = bark.DEAD
    parts = []
    for count in np.unique(sides[sides > 0]).tolist():
        point = np.flatnonzero(kept & (sides[axes.axis] == count))
        axis = axes.axis[point]
        run = _Run(lines.points[point], lines.radius[point], lines.along[point], axis)
        parts.append(
            _swept(run, count, column[axis], bend[point], plant.traits.age, surface, is_ours)
        )
    if burl.any():
        height, radius = (_BURL_PROFILE * burl[[2, 0]]).T
        one = np.zeros(len(height), np.intp)
        run = _Run(np.outer(height, UP), radius, height - radius, one)
        parts.append(_swept(run, _BURL_SIDES, one + bark.LIVE, 0 * height, 1, surface, is_ours))
    left_out = np.zeros(len(wood), bool)
    left_out[lines.cylinder[sides[axes.axis] == 0]] = True
    return merged(parts), left_out


def _axes(wood: Wood) -> _Axes:
    lines = polylines(wood)
    axis, place = expand(lines.sizes)
    length = wood.length[lines.cylinder] * (place > 0)
    outline = np.bincount(axis, 2 * lines.radius * length).astype(float)
    whole = np.bincount(axis, length).clip(1e-12)
    is_dead = np.bincount(axis, length * wood.dead[lines.cylinder]) > whole / 2
    return _Axes(lines, axis, _importance(lines), outline / whole / 2, outline, is_dead)


def _importance(lines: Polylines) -> Floats:
    """For each point, the tolerance below which Douglas and Peucker's method keeps it."""
    places = np.column_stack([lines.points, 2 * lines.radius])  # a swelling counts as a bend
    importance = np.zeros(len(places))
    importance[lines.bases] = importance[lines.bases + lines.sizes - 1] = np.inf
    while len(inner := np.flatnonzero(importance == 0)):
        known = np.flatnonzero(importance)
        span = np.searchsorted(known, inner)
        first, last = known[span - 1], known[span]
        share = lines.along[inner] - lines.along[first]
        share /= (lines.along[last] - lines.along[first]).clip(1e-12)
        chord = rows(places, first) + share[:, None] * (rows(places, last) - rows(places, first))
        # On a straight run the middle point comes first, so that the rounds stay few.
        off = lengths(rows(places, inner) - chord) + 1e-9 * (
            1 + np.minimum(inner - first, last - inner)
        )
        order = np.lexsort((-off, span))
        worst = order[np.diff(span[order], prepend=-1) > 0]
        limit = np.minimum(importance[first[worst]], importance[last[worst]])
        importance[inner[worst]] = np.minimum(off[worst], limit)
    return importance


def _plan(axes: _Axes, tolerance: float) -> tuple[Ints, Bools]:
    """The sides of each axis, which are 0 if it is left out, and the points that are kept."""
    sides = _SIDES[np.searchsorted(_RADII * tolerance, axes.girth)]
    sides[axes.outline < _LEAST_OUTLINE * tolerance**2] = 0
    return sides, axes.importance > tolerance


def _least_tolerance(axes: _Axes, triangles: int) -> float:
    low, high = _TOLERANCES
    for _ in range(24):
        middle = float(np.sqrt(low * high))
        sides, kept = _plan(axes, middle)
        steps = np.bincount(axes.axis, kept) - 1
        cost = steps @ np.where(sides == RIBBON, 2, 2 * sides)
        low, high = (low, middle) if cost <= triangles else (middle, high)
    return high


@dataclass(frozen=True, eq=False)
class _Run:
    """The points of some axes, one axis after another."""

    points: Floats
    radius: Floats
    along: Floats
    axis: Ints


def _swept(
    run: _Run, sides: int, column: Ints, bend: Floats, age: float, surface: Surface, is_ours: bool
) -> Part:
    """Tubes along the run, with a second row of vertices at the seam of their UVs; or ribbons.

    The UVs suit the columns of our bark if the `surface` `is_ours`.
    """
    sizes = np.unique(run.axis, return_counts=True)[1]
    # A polygon hides as much as the circle with its perimeter.
    radii = np.tile(run.radius[:, None] * np.pi / (sides * np.sin(np.pi / sides)), (1, sides))
    if sides <= 4:
        radii *= _AS_A_SQUARE
    if sides >= _FLUTED_SIDES:
        ribs = KeyedRandom(0).normal("ribs", run.axis[:, None], np.arange(sides)).clip(-1.5, 1.5)
        radii *= 1 + _FLUTE * (0.4 + 0.6 * age) * ribs
    mesh = tubes(run.points, sizes, radii, np.ones((len(radii), 1, 3)), sides)
    vertices = mesh.vertices.reshape(-1, sides, 3)
    on_ground = np.abs(run.points[:, 2]) < 1e-6
    vertices[on_ground, :, 2] = 0  # a leaning stem still meets the ground all round
    if sides == RIBBON:
        vertices = _turned(vertices, run, sizes)
        triangles, row = mesh.triangles.reshape(-1, 4, 3)[:, :2].reshape(-1, 3), RIBBON
    else:
        ring, side = np.divmod(mesh.triangles, sides)
        closing = (side == 0) & (side.max(axis=1, keepdims=True) == sides - 1)
        row = sides + 1
        vertices, triangles = (
            vertices[:, np.arange(row) % sides],
            ring * row + side + sides * closing,
        )

    around = np.tile(np.linspace(0, 1, row), (len(radii), 1))
    along = np.repeat(run.along[:, None], row, axis=1)
    if is_ours:
        around, along = (
            _on_our_bark(run, column, around),
            along / bark.SPAN + 0.37 * run.axis[:, None] % 1,
        )
    wind = np.column_stack([bend.repeat(row), np.zeros(around.size)])
    uv = np.stack([around.ravel(), along.ravel()], axis=1)
    return Part(surface, vertices.reshape(-1, 3), triangles, uv, np.ones((len(uv), 3)), wind)


def _turned(edges: Floats, run: _Run, sizes: Ints) -> Floats:
    """The (n, 2, 3) edges of ribbons, each ribbon turned by chance about its length."""
    last = np.cumsum(sizes) - 1
    chord = unit(run.points[last] - run.points[last - sizes + 1]).repeat(sizes, axis=0)
    aside = edges - run.points[:, None]
    angle = KeyedRandom(0).between("ribbon", 0, np.pi, run.axis)[:, None, None]
    turned = np.cos(angle) * aside + np.sin(angle) * np.cross(chord[:, None], aside)
    return run.points[:, None] + turned


def _on_our_bark(run: _Run, column: Ints, around: Floats) -> Floats:
    """The u of places `around` a limb: a strip of its column, as wide as its girth if there is room."""
    inset = 2 / bark.SIDE
    left, room = bark.COLUMN_EDGES[column] + inset, np.diff(bark.COLUMN_EDGES)[column] - 2 * inset
    girth = np.bincount(run.axis, run.radius)[run.axis] / np.bincount(run.axis)[run.axis]
    width = np.minimum(2 * np.pi * girth / bark.SPAN, room)
    left = left + (room - width) * KeyedRandom(0).uniform("strip", run.axis)
    return left[:, None] + width[:, None] * around
