"""A plant as one block of curves, with the attributes that the manual lists.

There is a curve for each axis of wood. Then comes a one-point curve for each spray, or for each foliage
unit if the plant is not held as sprays. It is all in one block, so that duplicating, appending or
deleting a shrub never leaves half behind.
"""

from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Bools, Floats, Ints, lengths, rows, unit
from ...core.display.colours import foliage_colours, palette_of, spray_tints
from ...core.display.curves import Polylines, as_drawn, burl_size, polylines
from ...core.display.twigs import placed_twigs, twig_set
from ...core.plant.elements import Foliage, Wood
from ...core.plant.plant import Plant, Traits
from ...core.plant.sprays import Sprays
from .data_blocks import Columns


class Points(NamedTuple):
    """The places where a twig or a spray is instanced."""

    position: Floats
    bearer: Ints  # the cylinder that it is on, or -1
    heading: Floats
    roll: Floats
    size: Floats  # (n, 3)
    mesh: Ints  # the number of the twig or the spray
    colour: Floats
    dry_mass: Floats
    dead: Bools


def plant_columns(plant: Plant) -> tuple[list[int], Columns]:
    """The number of points in each of the plant's curves, and their attributes."""
    if sprays := plant.sprays:
        sizes, columns = _spray_columns(plant, sprays)
    else:
        plant = as_drawn(plant)
        sizes, columns = unit_columns(plant, polylines(plant.wood), twig_set(plant))
    return sizes, columns | bark_columns(plant, len(sizes))


def bark_columns(plant: Plant, curves: int) -> Columns:
    """The attributes that shape the bark of so many curves."""
    smoothness = palette_of(plant.traits.foliage_type).smoothness
    return {"smoothness": ("FLOAT", "CURVE", [np.full(curves, smoothness)])} if smoothness else {}


def unit_points(foliage: Foliage, colours: Floats, traits: Traits, twigs: str) -> Points:
    """A point for each foliage unit, to be drawn with the set of twigs of that name."""
    number, size = placed_twigs(foliage, traits, twigs)
    return Points(
        position=foliage.start,
        bearer=foliage.parent,
        heading=unit(foliage.end - foliage.start),
        roll=foliage.roll,
        size=size,
        mesh=number,
        colour=colours,
        dry_mass=foliage.dry_mass,
        dead=np.zeros(len(foliage), bool),
    )


def unit_columns(plant: Plant, lines: Polylines, twigs: str) -> tuple[list[int], Columns]:
    """The curves of a plant with every twig and unit, given its polylines and its set of twigs."""
    points = unit_points(plant.foliage, foliage_colours(plant), plant.traits, twigs)
    return columns_of(plant.wood, lines, points, plant.traits.age)


def _spray_columns(plant: Plant, sprays: Sprays) -> tuple[list[int], Columns]:
    """A live spray's point weighs its foliage, and its twigs count with the wood that bears them."""
    limbs, lines = sprays.limbs, polylines(sprays.limbs)
    points = Points(
        position=sprays.origin,
        bearer=sprays.bearer,
        heading=sprays.heading,
        roll=sprays.roll,
        size=np.repeat(sprays.size[:, None], 3, axis=1),
        mesh=sprays.kind,
        colour=spray_tints(plant),
        dry_mass=np.where(sprays.dead, sprays.twig_mass, sprays.foliage_mass),
        dead=sprays.dead,
    )
    twigs = np.bincount(sprays.bearer, sprays.twig_mass * ~sprays.dead, len(limbs))
    sizes, columns = columns_of(limbs, lines, points, plant.traits.age, limbs.dry_mass + twigs)
    is_spray = np.arange(len(sizes)) >= len(lines.sizes)
    burl = np.zeros((len(sizes), 3))
    burl[0] = burl_size(limbs)
    return sizes, columns | {
        "spray": ("BOOLEAN", "CURVE", [is_spray]),
        "burl": ("FLOAT_VECTOR", "CURVE", [burl]),
    }


def columns_of(
    wood: Wood, lines: Polylines, points: Points, age: float, wood_mass: Floats | None = None
) -> tuple[list[int], Columns]:
    """The number of points in each curve, and the attributes."""
    count, each, bases = len(points.roll), lines.cylinder, lines.bases
    first = each[bases]
    of_axes, blank = np.zeros(len(bases)), np.zeros((len(bases), 3), dtype=np.float32)
    of_points = np.zeros(count)
    mass = (wood.dry_mass if wood_mass is None else wood_mass)[each]
    mass[bases] = 0
    # A unit along its twig starts short of the twig's end, and must sway as that place does.
    borne = points.bearer >= 0
    bearer = points.bearer[borne]
    short = lengths(rows(wood.end, bearer) - points.position[borne])
    reached, order = points.position[:, 2].copy(), np.zeros(count, np.intp)
    reached[borne] = lines.to_end[bearer] - short
    order[borne] = wood.order[bearer] + 1
    along = np.append(lines.along, reached)
    return lines.sizes.tolist() + [1] * count, {
        "position": ("FLOAT_VECTOR", "POINT", [lines.points, points.position]),
        "radius": ("FLOAT", "POINT", [lines.radius, of_points]),
        "dry_mass": ("FLOAT", "POINT", [mass, points.dry_mass]),
        "dead": ("FLOAT", "POINT", [wood.dead[each], points.dead]),
        "along": ("FLOAT", "POINT", [along]),
        "sway": ("FLOAT", "POINT", [along**2 / max(along.max(), 1e-9)]),
        "foliage": ("BOOLEAN", "CURVE", [of_axes, ~points.dead]),
        "order": ("INT", "CURVE", [wood.order[first], order]),
        "girth": ("FLOAT", "CURVE", [wood.radius[first], of_points]),
        "age": ("FLOAT", "CURVE", [of_axes + age, of_points]),
        "heading": ("FLOAT_VECTOR", "CURVE", [blank, points.heading]),
        "roll": ("FLOAT", "CURVE", [of_axes, points.roll]),
        "size": ("FLOAT_VECTOR", "CURVE", [blank, points.size]),
        "twig": ("INT", "CURVE", [of_axes, points.mesh]),
        "colour": ("FLOAT_VECTOR", "CURVE", [blank, points.colour]),
    }
