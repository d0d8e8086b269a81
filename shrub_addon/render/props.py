"""Small meshes to strew over the ground. Each is about 1 across, with the soil at z = 0.

A function makes a different mesh for each `rng`. Colours are linear reflectances.
"""

import math
from dataclasses import replace

import numpy as np

from ...core.base.arrays import UP, Floats, frames, lengths, spherical, unit
from ...core.base.keyed_random import KeyedRandom
from ...core.display.colours import Colour
from ...core.geometry.meshes import Mesh, join, sheet, spindle, spokes, tubes

_STONE_COLOURS = np.array(
    [
        (0.3, 0.235, 0.165),  # the soil's own parent rock
        (0.25, 0.19, 0.135),
        (0.36, 0.3, 0.23),
        (0.215, 0.185, 0.15),  # grey limestone
        (0.2, 0.135, 0.088),  # stained by iron
        (0.115, 0.095, 0.08),  # desert varnish
        (0.38, 0.325, 0.25),  # caliche
    ]
)
_LICHEN = (0.13, 0.115, 0.095)
_FRESH_LITTER = (0.2, 0.13, 0.072)
_OLD_LITTER = (0.085, 0.07, 0.055)
_DEAD_WOOD = (0.235, 0.205, 0.17)
_STRAW = (0.53, 0.43, 0.26)
_OLD_STRAW = (0.3, 0.26, 0.2)
_SAGE = (0.29, 0.285, 0.205)
_DRY_SAGE = (0.27, 0.215, 0.14)
_CONIFER = (0.07, 0.069, 0.032)
_DRY_CONIFER = (0.1, 0.085, 0.04)

_SHARD = Mesh(
    np.array([[-0.5, 0, 0], [0.5, 0, 0.2], [0, 0, 1]]), np.array([[0, 1, 2]]), np.ones((3, 3))
)


def _blend(first: Colour, second: Colour, share: Floats) -> Floats:
    return np.outer(1 - share, first) + np.outer(share, second)


def _in_disc(rng: KeyedRandom, count: int) -> Floats:
    """(count, 3) points on a level disc 1 across. They thin outwards, so that discs merge."""
    index = np.arange(count)
    outwards = spherical(np.full(count, np.pi / 2), rng.between("bearing", 0, 2 * np.pi, index))
    return 0.5 * outwards * rng.uniform("radius", index)[:, None] ** 0.6


def _ball(rings: int) -> Mesh:
    """A sphere of radius 1."""
    angles = np.linspace(0, np.pi, rings)
    return spindle(2 * rings - 3, [(-np.cos(angle), np.sin(angle), 1) for angle in angles])


def gravel(rng: KeyedRandom) -> Mesh:
    """A patch of angular, half-buried stones, of which a few are large and most are small."""
    index = np.arange(260)
    chip = spindle(4, [(-0.7, 0, 0.7), (-0.1, 1, 0.85), (0.42, 0.75, 1), (0.48, 0, 1)])
    radius = 0.0075 * (rng.uniform("size", index) + 0.015) ** -0.45
    shape = radius[:, None] * rng.between("shape", 0.55, 1.4, index[:, None], np.arange(3))
    tilted = spherical(rng.between("tilt", 0, 0.7, index), rng.between("dip", 0, math.tau, index))
    kind = (rng.uniform("kind", index) ** 1.4 * len(_STONE_COLOURS)).astype(int)
    stones = chip.copies(
        frames(tilted, rng.between("roll", 0, math.tau, index)) * shape[:, None],
        _in_disc(rng, len(index)),
        _STONE_COLOURS[kind] * rng.between("tone", 0.8, 1.15, index)[:, None],
    )
    chipped = rng.vectors("chipped", np.arange(len(stones.vertices)))
    chipped *= 0.11 * np.repeat(radius, len(chip.vertices))[:, None]
    return replace(stones, vertices=stones.vertices + chipped)


def rock(rng: KeyedRandom) -> Mesh:
    """A ball cut by random planes of fracture, then roughened and blotched with lichen."""
    ball, cuts = _ball(20), np.arange(18)
    facing = ball.vertices @ unit(rng.vectors("fracture", cuts)).T
    to_cut = rng.between("depth", 0.3, 0.52, cuts) / np.maximum(facing, 1e-6)
    points = ball.vertices * np.minimum(to_cut.min(axis=1), 0.65)[:, None]
    points *= 1 + 0.03 * rng.noise("lumps", 5 * points)[:, None]
    points += 0.005 * rng.vectors("pits", np.arange(len(points)))
    blotches = np.clip(0.5 * rng.noise("lichen", 6 * points), 0, 0.8)
    own = tuple(_STONE_COLOURS[int(4 * rng.uniform("kind")[0])])
    return Mesh(
        points * [1.2, 0.9, 0.7] + 0.06 * UP, ball.triangles, _blend(own, _LICHEN, blotches)
    )


def litter(rng: KeyedRandom) -> Mesh:
    """A patch of fallen twigs and bits of foliage, from rusty brown to weathered grey."""
    index = np.arange(600)
    twig = spindle(3, [(0, 0, 1), (0.1, 1, 1), (1, 0, 1)])
    length = 0.017 * (rng.uniform("length", index) + 0.01) ** -0.5
    lying = spherical(
        rng.between("tilt", 1.15, 1.62, index), rng.between("way", 0, math.tau, index)
    )
    reach = lying * length[:, None]
    start = _in_disc(rng, len(index)) + 0.008 * UP
    twigs = spokes(twig, start, reach, rng.between("width", 0.001, 0.003, index), 1.0 * index)
    colours = _blend(_OLD_LITTER, _FRESH_LITTER, rng.uniform("age", index))
    colours[rng.uniform("bleached", index) < 0.3] = _DEAD_WOOD
    return replace(twigs, colours=np.repeat(colours, len(twig.vertices), axis=0))


def stick(rng: KeyedRandom) -> Mesh:
    """A crooked, grey, fallen branch with a few side branches."""
    joints, sides = 9, 5

    def limb(name: str, start: Floats, bearing: float, length: float, radius: float) -> Mesh:
        index = np.arange(joints)
        turns = bearing + np.cumsum(0.15 * rng.normal(f"{name} turn", index))
        turns += 0.25 * rng.normal(f"{name} kink", index)
        steps = spherical(np.pi / 2 + 0.16 * rng.normal(f"{name} rise", index), turns)
        points = start + (np.cumsum(steps, axis=0) - steps[0]) * length / joints
        points[:, 2] = np.abs(points[:, 2])
        radii = radius * np.linspace(1, 0.3, joints)[:, None]
        grain = rng.between(f"{name} grain", 0.4, 1.25, index[:, None], np.arange(sides))
        return tubes(
            points, np.array([joints]), radii * grain**0.5, grain[:, :, None] * _DEAD_WOOD, sides
        )

    main = limb("main", np.array([-0.5, 0, 0.015]), 0, 1, 0.016)
    forks = [
        limb(f"fork {joint}", main.vertices[sides * joint], 0.7 * (-1) ** joint, 1 / joint, 0.007)
        for joint in (2, 3, 5, 6)
    ]
    return join([main, *forks])


def bunchgrass(rng: KeyedRandom) -> Mesh:
    """A dry tuft: upright straw over the grey, splayed leaves of earlier years."""
    index = np.arange(240)
    along = np.repeat([0, 0.4, 0.75, 1], 2)
    sideways = np.tile([-0.5, 0.5], 4) * (1 - 0.8 * along)
    arched = np.column_stack([sideways, 0.3 * along**2, along])
    blade = Mesh(arched, sheet(4, 2), np.outer(0.65 + 0.45 * along, np.ones(3)))
    age = rng.uniform("age", index)
    tilt = (0.3 + 1.1 * age) * rng.uniform("splay", index) ** 0.6
    heading = spherical(tilt, rng.between("way", 0, math.tau, index))
    length = (1 - 0.5 * age) * (0.35 + 0.65 * rng.uniform("length", index) ** 2.5)
    size = np.column_stack([np.full(len(index), 0.011), length, length])
    return blade.copies(
        frames(heading, rng.between("roll", 0, math.tau, index)) * size[:, None],
        0.2 * heading * [1, 1, 0] + 0.15 * _in_disc(rng, len(index)),
        _blend(_STRAW, _OLD_STRAW, age**2),
    )


def sagebrush(rng: KeyedRandom) -> Mesh:
    """A low, ragged, grey-green bush on dark stems."""
    index = np.arange(46)
    heading = spherical(
        1.4 * rng.uniform("tilt", index) ** 0.6, rng.between("way", 0, math.tau, index)
    )
    lobes = heading * rng.between("reach", 0.25, 0.55, index)[:, None] * [1, 1, 1.1]
    stem = spindle(3, [(0, 0, 0.1), (0.05, 1, 0.1), (1.2, 0, 0.2)])
    stems = spokes(stem, 0 * lobes, lobes, np.full(len(index), 0.011), 1.0 * index)
    colours = _blend(_SAGE, _DRY_SAGE, rng.uniform("dry", index) ** 3)
    return join([stems, _leafy_lobes(rng, lobes, colours, 0.042, 0.034, 150)])


def far_tree(rng: KeyedRandom) -> Mesh:
    """A dark, lumpy juniper or pinyon, which is only fit to be seen from afar."""
    index = np.arange(40)
    rise = rng.uniform("rise", index) ** 1.3
    outwards = spherical(np.full(len(index), np.pi / 2), rng.between("way", 0, math.tau, index))
    spread = 0.42 * np.sqrt(1 - rise**1.4) * rng.between("reach", 0.6, 1.1, index)
    lobes = outwards * spread[:, None] + np.outer(0.1 + 0.75 * rise, UP)
    colours = _blend(_CONIFER, _DRY_CONIFER, rng.uniform("dry", index) ** 2)
    # A solid heart stops rays early, and keeps the crown opaque with few leaves.
    heart = _ball(5).copies(np.diag([0.28, 0.28, 0.4])[None], 0.33 * UP[None], 0.5 * colours[:1])
    return join([heart, _leafy_lobes(rng, lobes, colours, 0.05, 0.09, 40)])


def _leafy_lobes(
    rng: KeyedRandom, centres: Floats, colours: Floats, radius: float, leaf: float, leaves: int
) -> Mesh:
    """A cloud of `leaves` triangles, each `leaf` long, about each of the centres."""
    index = np.arange(leaves * len(centres))
    lobe = index // leaves
    points = centres[lobe] + radius * rng.vectors("leaf place", index) * [1, 1, 1.25]
    heading = unit(rng.vectors("leaf heading", index) + unit(points) + 0.7 * UP)
    inner = np.clip(lengths(points) / 0.45, 0.5, 1)[:, None]
    turned = frames(heading, rng.between("leaf roll", 0, math.tau, index)) * leaf * [0.55, 1, 1]
    return _SHARD.copies(turned, points, colours[lobe] * inner)
