"""A picture of a level stand as a part of a hillside, with far country behind it."""

import math
import zlib
from typing import Any

import bpy
import numpy as np

from ...core import Scene
from ...core.base.arrays import Floats, Ints, lengths
from ...core.display.ground.noise import noise, ramp
from ...core.display.ground.pieces import Pieces
from ...core.geometry.meshes import Mesh, sheet
from ..nodes import surface
from ..nodes.stand import ASSETS, FULL_PLANTS
from ..nodes.trees import find_modifier, set_input
from ..objects import ground, stands
from ..objects.data_blocks import write
from ..objects.units import metres_per_unit
from .haze import add_veils
from .hills import HALF_VIEW, REACH, Hills
from .scenery import ground_object
from .shot import SENSOR, Shot
from .soil import hill_soil
from .surroundings import cover_reach, plant_reach, scenery_cover, scenery_plants

_LENS = 32.0  # mm
_CROWN_OF_CARDS = 40  # pixels; a crown that looks wider is drawn in full
_MOST_INSTANCES = 150_000  # sprays or twigs of the plants that are
_MIDDLE_GREY = 0.18
_MOST_STOPS = 0.6
_TILT_SLACK = 0.04  # radians, since a tilted camera sees wider at the corners of its frame
_PAST_THE_FOOT = 0.01  # m, so that the furthest plant is within reach too
_PITCH = 6.0  # degrees below level
_EYE_HEIGHT = 1.6  # m, of a photographer on foot
_VISIBILITY = 5500.0  # m of air that hide all but 1/e of what is behind them
_CROWN_SHADE = 0.36  # a far crown's brightness, over that of a flat patch of its leaves' colour
_MOST_HIDDEN = 0.97  # of the far ground, by its plants
_UNKNOWN_FOLIAGE = (0.1, 0.1, 0.045)
_DRY_BRUSH = (1.25, 1.1, 1.1)  # tints of the far plants
_LUSH_BRUSH = (0.72, 0.8, 0.8)
_STRAW_TINT = (1.1, 1.14, 0.95)  # on the colour of the soil
_HIDING_GRASS = 0.12  # dry kg/m2 that hide all but 1/e of the soil, from the side


def hillside(scene: Any, obj: Any, stand: Scene, shot: Shot) -> None:
    """Surround the stand's object with hills that bear more such plants, and aim the camera."""
    hills = _hills_for(stand, shot)
    pieces = ground.pieces_of(stand)
    foliage = _foliage_colour(obj, stand)
    _add_ground(scene, hills, stand, foliage, cover_reach(stand, pieces))
    # A camera opens up for a dark, closed canopy.
    darker = math.log2(_MIDDLE_GREY / max(float(foliage.mean()), 1e-3))
    scene.view_settings.exposure += float(np.clip(stand.cover * darker, 0, _MOST_STOPS))
    add_veils(scene, hills.eye, plant_reach(stand), _VISIBILITY)

    # The scenery goes in the stand's own object, so that each mesh is in memory once.
    variant, transforms = scenery_plants(hills, stand)
    obj.data = bpy.data.meshes.new("Landscape")
    every = np.concatenate([stand.transforms, transforms])
    variant = np.append(stand.variant, variant)
    stands.fill_points(obj.data, variant, every)
    distances = lengths(every[:, :3, 3] - hills.eye)
    lens = shot.lens or _LENS
    within = _full_detail_within(stand, variant, distances, lens / SENSOR * max(shot.size))
    stands.set_full_detail(obj, stand, within)
    for plant in stands.pool_objects(obj, FULL_PLANTS):
        set_input(find_modifier(plant, surface.KEY), surface.COARSE_WOOD, shot.view == "whole")
    ground.set_pieces(obj, Pieces.joined([pieces, scenery_cover(hills, stand, pieces)]))

    camera = scene.camera
    camera.data.lens, camera.data.clip_end = lens, 2 * REACH * hills.scale
    camera.location = hills.eye.tolist()
    camera.rotation_euler = (math.radians(90 - _PITCH), 0, hills.azimuth)


def fills_view(shot: Shot) -> bool:
    """Whether the hillside, which is made for one standpoint, is whole in this shot."""
    if not shot.has_scenery or shot.view == "plot" or shot.orbits or shot.places_camera:
        return False
    half_width = SENSOR / 2 * shot.size[0] / max(shot.size)
    return math.atan2(half_width, shot.lens or _LENS) < HALF_VIEW - _TILT_SLACK


def detail_for_camera(scene: Any, obj: Any, stand: Scene, shot: Shot) -> None:
    """Draw in full the plants that look large to the scene's camera, which must be the context's."""
    metres, camera = metres_per_unit(), scene.camera
    scene.view_layers[0].update()
    placed = np.array(obj.matrix_world)
    feet = stand.position @ placed[:3, :3].T + placed[:3, 3]
    distances = metres * lengths(feet - np.array(camera.matrix_world.translation))
    focal_length = camera.data.lens / camera.data.sensor_width * max(shot.size)
    within = _full_detail_within(stand, stand.variant, distances + _PAST_THE_FOOT, focal_length)
    stands.set_full_detail(obj, stand, within / metres if within > distances.min() else 0)


def _full_detail_within(
    stand: Scene, variant: Ints, distances: Floats, focal_length: float
) -> float:
    """The metres within which cards would show as cards, as far as a budget of instances reaches.

    The `focal_length` is in pixels.
    """
    each = np.array([len(own.sprays.kind if own.sprays else own.foliage) for own in stand.variants])
    by_distance = np.argsort(distances)
    affordable = np.searchsorted(np.cumsum(each[variant[by_distance]]), _MOST_INSTANCES)
    crown = np.average(stand.diameters, weights=stand.diameters**2)
    furthest = distances[by_distance[min(affordable, len(distances) - 1)]]
    return float(min(furthest, focal_length * crown / _CROWN_OF_CARDS))


def _hills_for(stand: Scene, shot: Shot) -> Hills:
    """The view `whole` looks over the crowns, and the others are from the height of a person."""
    by_height = np.argsort(stand.heights)
    crowns = np.cumsum(stand.diameters[by_height] ** 2)  # so that many seedlings count for little
    tall = float(stand.heights[by_height[np.searchsorted(crowns, 0.7 * crowns[-1])]])
    over_crowns = _EYE_HEIGHT + 1.6 * tall
    eye_height = over_crowns if shot.view == "whole" else _EYE_HEIGHT
    species = sorted({plant.traits.species for plant in stand.variants})
    return Hills(
        half=stand.ground.vertices[:, :2].max(axis=0),
        azimuth=math.radians(shot.azimuth),
        setback=2.5 * over_crowns if shot.view == "whole" else 4 + 0.6 * tall,
        eye_height=eye_height,
        scale=float(np.clip(math.sqrt(tall / 2), 0.7, 3)),
        skyline=zlib.crc32(" ".join(species).encode()) % 100,
    )


def _foliage_colour(obj: Any, stand: Scene) -> Floats:
    """The mean colour of the stand's cards, by the crown area of the plants that have them."""
    variants = sorted(stands.pool_objects(obj, ASSETS), key=lambda own: own.name)
    areas = np.bincount(stand.variant, stand.diameters**2, len(variants))
    weights: dict[Any, float] = {}
    for variant, area in zip(variants, areas, strict=True):
        nodes = variant.data.materials[-1].node_tree.nodes
        if image := next((node.image for node in nodes if node.type == "TEX_IMAGE"), None):
            weights[image] = weights.get(image, 1e-9) + area
    if not weights:
        return np.array(_UNKNOWN_FOLIAGE)
    return np.average(list(map(_mean_colour, weights)), axis=0, weights=list(weights.values()))


def _mean_colour(image: Any) -> Floats:
    """Linear, and of the opaque pixels."""
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    some = pixels.reshape(-1, 4)[::7]
    return np.average(some[:, :3] ** 2.2, axis=0, weights=some[:, 3] + 1e-9)


def _add_ground(scene: Any, hills: Hills, stand: Scene, foliage: Floats, covered: float) -> None:
    """Where the real grass and plants end, the ground is painted with them."""
    points = hills.grid.reshape(-1, 3)
    places = points[:, :2]
    distance = hills.from_eye(places)[0]
    grass = sum(layer.load for layer in stand.surface_fuel if layer.kind == "grass")
    straw = (1 - math.exp(-grass / _HIDING_GRASS)) * ramp(distance, 0.4 * covered, covered)
    tints = 1 + np.outer(straw, np.array(_STRAW_TINT) - 1)

    reach = plant_reach(stand)
    # Seen from the side, crowns hide more of the ground than they do from above.
    slenderness = float(np.median(stand.heights / stand.diameters))
    sideways = 1 + slenderness / np.tan(hills.grazing.ravel().clip(0.05, 1.5))
    hidden = (1 - (1 - min(stand.cover, 1)) ** sideways).clip(max=_MOST_HIDDEN)
    broad = noise("far brush", places / hills.scale, 420, 5)
    canopy = hidden * (1 - 0.4 * hills.outcrops(places)) * (1 + 0.15 * broad)
    canopy *= ramp(distance, 0.3 * reach, 0.8 * reach)
    lushness = ramp(broad + noise("stands", places / hills.scale, 70, 3), -1, 1)[:, None]
    brush = _CROWN_SHADE * foliage * (lushness * _LUSH_BRUSH + (1 - lushness) * _DRY_BRUSH)

    crown = float(np.average(stand.diameters, weights=stand.diameters**2))
    mesh = Mesh(points, sheet(*hills.grid.shape[:2])[:, ::-1], tints)
    data = ground_object(scene, "Ground", mesh, hill_soil(crown, reach, _VISIBILITY)).data
    data.shade_smooth()
    write(data, "canopy", "FLOAT", "POINT", canopy)
    write(data, "speckle", "FLOAT", "POINT", ramp(distance, 0.4 * covered, covered))
    write(data, "brush", "FLOAT_VECTOR", "POINT", brush)
