"""Where gravel, rocks, litter, grass, scrub and far trees go round a single plant.

All of it is scenery, and none of it is fuel.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...core.base.arrays import Bools, Floats
from ...core.base.keyed_random import KeyedRandom
from ...core.display.ground import grass, litter, sticks, stones
from ...core.display.ground.noise import noise, ramp
from ...core.geometry.meshes import Mesh
from . import props, terrain

_SHARE_OUT_OF_VIEW = 0.12  # of distant things, which neither show nor shade what shows
_VIEW_MARGIN = 3.0  # m to each side of the view in which nothing is thinned
_CLEAR_BEHIND = 6  # times as far from the camera as the plant, up to which nothing rivals it


@dataclass(frozen=True)
class Setting:
    """The plant and the camera that the scenery must make room for. Lengths are in metres."""

    crown_radius: float
    eye_distance: float  # from the plant's foot, in plan
    eye_height: float
    bearing: float | None  # radians from +x that the camera looks along; None if it goes round
    half_view: float  # radians to each side of that, in which the scenery has its full detail


@dataclass(frozen=True)
class Cover:
    """One kind of thing on the ground. Lengths are in metres."""

    name: str
    make: Callable[[KeyedRandom], Mesh]
    variants: int
    count: int  # of places that are tried
    ring: tuple[float, float]  # the least and the greatest distance from the edge of the crown
    sizes: tuple[float, float]  # the smallest are the commonest
    tallness: float  # height over size
    chance: Callable[[Floats], Floats] | None = None  # that each of these places is taken
    crowding: float = 1  # at 0.5 places are spread evenly, and above that they crowd inwards
    lies_flat: bool = False  # on the slope of the ground, rather than standing upright
    rivals_plant: bool = False  # close behind the plant, it would pass for a part of it

    @property
    def is_stone(self) -> bool:
        return self.make in (stones.rock, stones.gravel)

    def meshes(self) -> list[Mesh]:
        """A mesh for each variant."""
        return [_variant(self.make, seed) for seed in range(self.variants)]


@cache
def _variant(make: Callable[[KeyedRandom], Mesh], seed: int) -> Mesh:
    """Made once in a process, since every picture of a batch has the same."""
    return make(KeyedRandom(seed))


def _scrubbiness(places: Floats) -> Floats:
    """Sparse near the plant, which then stands out against pale, open ground."""
    patches = ramp(noise("scrub", places, 14, 3), -0.9, 0.7)
    return (0.2 + 0.8 * patches) * (0.13 + 0.87 * ramp(np.hypot(*places.T), 10, 70))


def covers(crown_radius: float) -> list[Cover]:
    """The ground cover of pinyon-juniper woodland, round a crown of this radius in metres."""
    r = crown_radius

    def under_crown(places: Floats) -> Floats:
        ragged = np.hypot(*places.T) * (1 + 0.3 * noise("litter", places, 0.5 * r, 2))
        drifts = ramp(noise("drifts", places, 0.2, 2), -0.8, 0.3)
        return 0.06 + 0.94 * drifts * ramp(ragged, 1.25 * r, 0.6 * r)

    def stony(places: Floats) -> Floats:
        uncovered = ramp(np.hypot(*places.T), 0.45 * r, 1.2 * r)
        return terrain.stoniness(places) * uncovered

    grassy = terrain.grassiness
    patches_of_litter = int(np.clip(1100 * r**2, 100, 4000))
    return [
        Cover(
            "Gravel", stones.gravel, variants=5, count=5200, ring=(-0.4 * r, 9 + r),
            sizes=(0.3, 0.75), tallness=0.03, chance=stony, crowding=0.85, lies_flat=True,
        ),
        Cover(
            "Far Gravel", stones.gravel, variants=2, count=4000, ring=(6, 32),
            sizes=(0.8, 1.5), tallness=0.03, chance=stony, lies_flat=True,
        ),
        Cover(
            "Rocks", stones.rock, variants=6, count=4500, ring=(0.1, 40),
            sizes=(0.04, 0.17), tallness=0.45, chance=stony, crowding=0.95,
        ),
        Cover(
            "Boulders", stones.rock, variants=4, count=900, ring=(0.4, 70),
            sizes=(0.2, 0.7), tallness=0.45, chance=stony, crowding=0.9,
        ),
        Cover(
            "Litter", litter.twigs, variants=3, count=patches_of_litter, ring=(-r, 0.6 * r),
            sizes=(0.18, 0.45), tallness=0, chance=under_crown, crowding=0.55, lies_flat=True,
        ),
        Cover(
            "Duff", litter.twigs, variants=3, count=500, ring=(-r, min(0.9 - r, 0)),
            sizes=(0.14, 0.3), tallness=0, crowding=0.7, lies_flat=True,
        ),
        Cover(
            "Twigs", sticks.branch, variants=4, count=patches_of_litter // 3, ring=(-0.9 * r, r),
            sizes=(0.07, 0.28), tallness=0, crowding=0.8, lies_flat=True,
        ),
        Cover(
            "Debris", litter.twigs, variants=2, count=900, ring=(0, 10),
            sizes=(0.25, 0.6), tallness=0, chance=grassy, crowding=0.8, lies_flat=True,
        ),
        Cover(
            "Sticks", sticks.branch, variants=5, count=420, ring=(-0.3 * r, 16),
            sizes=(0.2, 1.1), tallness=0.05, crowding=1.2, lies_flat=True,
        ),
        Cover(
            "Grass", grass.tuft, variants=4, count=14_000, ring=(0.1, 55),
            sizes=(0.16, 0.5), tallness=0.6, chance=grassy, crowding=0.88,
        ),
        Cover(
            "Scrub", props.sagebrush, variants=3, count=36_000, ring=(4.5, 260),
            sizes=(0.5, 1.3), tallness=0.7, chance=_scrubbiness, crowding=0.8, rivals_plant=True,
        ),
        Cover(
            "Trees", props.far_tree, variants=3, count=100_000, ring=(85, 1700),
            sizes=(3, 7), tallness=1, chance=terrain.woodland, crowding=0.7, rivals_plant=True,
        ),
    ]  # fmt: skip


def placements(cover: Cover, setting: Setting) -> tuple[Floats, Floats, Floats]:
    """The (n, 3) positions, the (n, 3) Euler rotations and the sizes of the copies of a cover."""
    rng, index, name = KeyedRandom(0), np.arange(cover.count), cover.name
    outwards = rng.uniform(f"{name} distance", index) ** cover.crowding
    near, far = cover.ring
    distance = setting.crown_radius + near + (far - near) * outwards
    bearing = rng.between(f"{name} bearing", 0, 2 * np.pi, index)
    smallest, largest = cover.sizes
    sizes = smallest * (largest / smallest) ** (rng.uniform(f"{name} size", index) ** 2)
    places = distance[:, None] * np.stack([np.cos(bearing), np.sin(bearing)], axis=1)

    keep = ~_in_the_way(distance, sizes, cover.tallness * sizes, setting)
    if setting.bearing is not None:
        ahead = distance * np.cos(bearing - setting.bearing) + setting.eye_distance
        aside = distance * np.abs(np.sin(bearing - setting.bearing))
        seen = aside < ahead * np.tan(setting.half_view) + _VIEW_MARGIN
        keep &= seen | (rng.uniform(f"{name} thin", index) < _SHARE_OUT_OF_VIEW)
        if cover.rivals_plant:
            depth = ahead / max(setting.eye_distance, 0.1)
            keep &= (depth > _CLEAR_BEHIND) | (aside - sizes / 2 > depth * setting.crown_radius)
    index = index[keep]
    if cover.chance:
        index = index[rng.uniform(f"{name} chance", index) < cover.chance(places[index])]
    places, sizes = places[index], sizes[index]

    rotations = np.zeros((len(index), 3))
    rotations[:, 2] = spin = rng.between(f"{name} spin", 0, 2 * np.pi, index)
    if cover.lies_flat:
        # The spin is applied last, so the tilts are those towards the normal with the spin undone.
        x, y, _ = terrain.normals(places, setting.crown_radius, smallest).T
        rotations[:, 0] = x * np.sin(spin) - y * np.cos(spin)
        rotations[:, 1] = x * np.cos(spin) + y * np.sin(spin)
    return np.column_stack([places, terrain.height(places, setting.crown_radius)]), rotations, sizes


def _in_the_way(distance: Floats, sizes: Floats, heights: Floats, setting: Setting) -> Bools:
    """Which things would hide some of the plant from a camera at any point of its circle."""
    edge = min(0.6 * setting.crown_radius, 0.5 * setting.eye_distance)
    along = np.clip((distance - sizes / 2 - edge) / max(setting.eye_distance - edge, 1e-6), 0, 1)
    return (distance - sizes < setting.eye_distance) & (heights > 0.8 * setting.eye_height * along)
