"""The shape and the broad colours of the country round a single plant, which stands at the origin.

Everything here is a function of the place alone, so the ground and what lies on it agree.
Places are (n, 2) arrays in metres.
"""

from itertools import pairwise

import numpy as np

from ...core.base.arrays import Floats, unit
from ...core.display.ground.noise import noise, ramp
from ...core.geometry.meshes import Mesh, sheet

REACH = 14_000.0  # m from the plant to the edge of the ground
_FINEST_BUMP = 0.07  # of the distance from the plant: the mesh cannot show narrower ones there
_BUMPS = ((0.17, 0.007), (0.45, 0.018), (1.3, 0.045), (4.0, 0.11), (13.0, 0.3))  # m wide, m high
_RILL_DEPTH = 0.05  # m
_MOUND_HEIGHT = 0.025  # m that the litter stands above the open ground
_VALLEY_DEPTH = 7.0  # m
_FOOTHILL_HEIGHT = 85.0  # m
_MESA_HEIGHT = 170.0  # m
_RANGE_HEIGHT = 1050.0  # m
# The mesh has this many rings from each radius in metres to the next.
_RINGS = ((0.03, 16), (0.4, 100), (12.0, 60), (250.0, 150), (REACH, 0))

# Tints, which multiply the colour of the soil.
_GRAVEL_TINT = (0.76, 0.77, 0.8)
_STRAW_TINT = (1.05, 1.0, 0.74)
_SCRUB_TINT = (0.56, 0.62, 0.66)
_WOODLAND_TINT = (0.17, 0.22, 0.2)
_CLIFF_TINT = (0.85, 0.74, 0.7)


def height(places: Floats, crown_radius: float) -> Floats:
    """Metres above the plant's foot. Under the crown the ground is smooth and nearly level."""
    distance = np.hypot(*places.T)
    z = -_MOUND_HEIGHT * ramp(distance, 0.4 * crown_radius, 1.3 * crown_radius)
    for width, rise in _BUMPS:
        shown = distance < width / _FINEST_BUMP
        out = distance[shown]
        share = ramp(out, 0.5 * crown_radius, crown_radius + 0.7 * width)
        share *= ramp(out, width / _FINEST_BUMP, 0.5 * width / _FINEST_BUMP)
        z[shown] += rise * share * noise(f"bumps {width}", places[shown], width)
    near = distance < 20
    share = ramp(distance[near], crown_radius, crown_radius + 0.5) * ramp(distance[near], 20, 10)
    z[near] -= _RILL_DEPTH * share * rills(places[near])
    far = distance > 25
    z[far] += _hills(places[far], distance[far])
    return z


def _hills(places: Floats, distance: Floats) -> Floats:
    """Height in metres of a shallow valley, then foothills, mesas and a far range."""
    z = ramp(distance, 25, 220) * (4 * noise("swells", places, 110, 2) - _VALLEY_DEPTH)
    foothills = ramp(noise("foothills", places, 520, 4), -0.9, 1.5)
    z += _FOOTHILL_HEIGHT * foothills * ramp(distance, 200, 1100) * ramp(distance, 2400, 1300)
    # A mesa is a slope of scree under a cliff, both of which follow contours of one field.
    rock = noise("mesas", places, 1500, 6) - 1.5 * ramp(np.abs(distance - 3600), 500, 1600)
    z += _MESA_HEIGHT * (np.clip(rock + 0.7, 0, 1.05) ** 1.5 + 0.25 * ramp(rock, 0.3, 0.36))
    # Folding noise about zero makes sharp gullies and crests.
    gullies = np.abs(noise("gullies", places, 170, 2)) - 0.4
    z += 0.16 * z.clip(0, 70) * gullies
    crests = sum(
        (width / 2600) ** 0.8 * (0.6 - np.abs(noise(f"crests {width}", places, width)))
        for width in (2600, 1200, 560, 260)
    )
    massif = 0.55 + 0.3 * noise("massif", places, 4500) + 0.3 * crests
    return z + _RANGE_HEIGHT * massif * ramp(distance, 5500, 11_000)


def rills(places: Floats) -> Floats:
    """From 0 to 1 in the beds of the small, winding channels that rain has cut."""
    return ramp(np.abs(noise("rills", places, 2.6, 3)), 0.16, 0)


def stoniness(places: Floats) -> Floats:
    """From 0 on bare silt to 1 on a pavement of gravel."""
    return ramp(noise("pavement", places, 1.1, 3), -0.75, 0.45)


def grassiness(places: Floats) -> Floats:
    """From 0 to 1 where bunchgrass is thickest."""
    return 0.15 + 0.85 * ramp(noise("grass", places, 3.5, 3), -0.6, 0.8)


def woodland(places: Floats) -> Floats:
    """From 0 in the open to 1 in closed woodland, which thickens on the far slopes."""
    patches = ramp(noise("woodland", places, 300, 4), -0.8, 0.55)
    return (0.06 + 0.94 * patches) * (0.25 + 0.75 * ramp(np.hypot(*places.T), 150, 600))


def ground_mesh(bearings: Floats, crown_radius: float) -> Mesh:
    """A disc of rings that widen outwards, with a spoke at each of the rising `bearings`."""
    radii = np.concatenate(
        [
            [0.0],
            *(
                np.geomspace(inner, outer, count, endpoint=False)
                for (inner, count), (outer, _) in pairwise(_RINGS)
            ),
        ]
    )
    spokes = np.append(bearings, bearings[0])
    places = (np.stack([np.cos(spokes), np.sin(spokes)], axis=1)[:, None] * radii[:, None]).reshape(
        -1, 2
    )
    z = height(places, crown_radius)
    slope = np.ravel(np.gradient(z.reshape(len(spokes), -1), radii, axis=1))
    vertices = np.column_stack([places, z])
    return Mesh(vertices, sheet(len(spokes), len(radii)), _tints(places, np.abs(slope)))


def normals(places: Floats, crown_radius: float, span: float) -> Floats:
    """(n, 3) unit vectors square to the ground, as it lies over `span` metres."""
    falls = [
        height(places - step, crown_radius) - height(places + step, crown_radius)
        for step in span / 2 * np.eye(2)
    ]
    return unit(np.column_stack([*falls, np.full(len(places), span)]))


def _tints(places: Floats, slope: Floats) -> Floats:
    """(n, 3) tints. Each kind of cover takes over as a tint where its meshes thin out."""
    distance = np.hypot(*places.T)
    far_woods = ramp(noise("far woods", places, 700, 5), -0.9, 0.4)
    layers = (
        (_GRAVEL_TINT, stoniness(places) * ramp(distance, 60, 20)),
        (_STRAW_TINT, grassiness(places) * ramp(distance, 4, 30)),
        (_SCRUB_TINT, ramp(distance, 30, 200) * ramp(noise("flats", places, 90, 3), -1.4, 0.6)),
        (_WOODLAND_TINT, 0.9 * far_woods * ramp(distance, 1000, 2000)),
        (_CLIFF_TINT, ramp(slope, 0.45, 0.9) * ramp(distance, 6000, 5000) * (distance > 100)),
    )
    tints = np.ones((len(places), 3))
    for tint, share in layers:
        tints += share[:, None] * (tint - tints)
    return tints
