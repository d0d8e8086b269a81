"""The made-up country round a level stand: a slope beside it, a valley, ridges and a far range.

The plot is a level shoulder of that slope. Everything is a function of the place alone, so the
ground and what stands on it agree. Places are (n, 2) arrays in metres, and all sizes are chosen by eye.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.base.arrays import Bools, Floats, unit
from ...core.display.ground.noise import noise, ramp

REACH = 16_000.0  # m from the camera to the edge of the ground
HALF_VIEW = 0.62  # radians to each side of the view that are filled
_SPUR_SUMMIT = (175.0, 200.0)  # m to the right and ahead, from the plot's edges
_SPUR_WIDTHS = (135.0, 170.0)  # m
_SPUR_HEIGHT = 70.0  # m
_VALLEY_DEPTH = 34.0  # m
# Each ridge has a distance and a height above the valley, in metres.
_RIDGES = ((520, 36), (1100, 78), (2300, 165), (4800, 400), (10_500, 1000))
_RINGS = 420
_FINE_SPOKES = 360  # in view
_COARSE_SPOKES = 40  # elsewhere


@dataclass(frozen=True, eq=False)
class Hills:
    """The country as it is laid out for one camera."""

    half: Floats  # of the plot's size along x and y
    azimuth: float  # radians, of the camera
    setback: float  # m from the camera to the plot
    eye_height: float  # m above the ground there
    scale: float  # of the landforms, so that they stay large beside tall trees
    skyline: int = 0  # each number gives other ridges

    @cached_property
    def axes(self) -> Floats:
        """Rows with the camera's right and its forward direction, in plan."""
        cos, sin = math.cos(self.azimuth), math.sin(self.azimuth)
        return np.array([[cos, sin], [-sin, cos]])

    @cached_property
    def eye(self) -> Floats:
        """Where the camera is."""
        to_edge = (self.half / np.maximum(np.abs(self.axes[1]), 1e-9)).min()
        place = -(to_edge + self.setback) * self.axes[1]
        return np.append(place, self.height(place[None])[0] + self.eye_height)

    def from_eye(self, places: Floats) -> tuple[Floats, Floats]:
        """The distance to each place in plan, and its angle in radians to the right of the view."""
        right, ahead = self.axes @ (places - self.eye[:2]).T
        return np.hypot(right, ahead), np.arctan2(right, ahead)

    def off_plot(self, places: Floats) -> Floats:
        """Metres from each place to the plot."""
        return np.hypot(*(np.abs(places) - self.half).clip(0).T)

    def height(self, places: Floats) -> Floats:
        """Metres above the plot."""
        seen = places @ self.axes.T / self.scale
        half = float(self.half.mean()) / self.scale
        right, ahead = (seen - [0.3 * half, half]).T
        distance = np.hypot(right, ahead)
        spur = np.exp(
            -(((right - _SPUR_SUMMIT[0]) / _SPUR_WIDTHS[0]) ** 2)
            - ((ahead - _SPUR_SUMMIT[1]) / _SPUR_WIDTHS[1]) ** 2
        )
        z = _SPUR_HEIGHT * min(self.scale, 1) * spur - _VALLEY_DEPTH * ramp(
            ahead - 0.5 * right, -40, 330
        )
        z += (1.5 + 17 * spur) * (self.ribs(places) - 0.6)
        z += (1.3 + 5 * spur) * noise("knolls", seen, 40, 2)
        far = distance > 200
        z[far] += _ridges(seen[far], distance[far], self.skyline)
        return self.scale * z * ramp(self.off_plot(places) / self.scale, 0, 36)

    def ribs(self, places: Floats) -> Floats:
        """From 0 in the gullies of the near slopes to about 1 on the ribs between them."""
        seen = places @ self.axes.T / self.scale
        return np.tanh(2.2 * np.abs(noise("gullies", seen, 105, 2)))

    def outcrops(self, places: Floats) -> Floats:
        """From 0 to 1 where the soil is thin and bedrock shows. There are none near the plot."""
        rocky = noise("outcrops", places / self.scale, 22, 3) + 0.35 * (self.ribs(places) - 0.6)
        return ramp(rocky, 0.15, 0.85) * ramp(self.off_plot(places) / self.scale, 15, 60)

    def normals(self, places: Floats) -> Floats:
        """(n, 3) unit vectors square to the ground."""
        here = self.height(places)
        falls = [here - self.height(places + step) for step in np.eye(2)]
        return unit(np.column_stack([*falls, np.ones(len(places))]))

    @cached_property
    def _rings_and_spokes(self) -> tuple[Floats, Floats]:
        rings = np.append(0, np.geomspace(2, REACH * self.scale, _RINGS))
        fine = np.linspace(-HALF_VIEW, HALF_VIEW, _FINE_SPOKES, endpoint=False)
        return rings, np.append(fine, np.linspace(HALF_VIEW, math.tau - HALF_VIEW, _COARSE_SPOKES))

    @cached_property
    def grid(self) -> Floats:
        """(spokes, rings, 3) points of the ground round the camera, which are closest in its view."""
        rings, spokes = self._rings_and_spokes
        outwards = np.column_stack([np.sin(spokes), np.cos(spokes)]) @ self.axes
        places = (self.eye[:2] + outwards[:, None] * rings[:, None]).reshape(-1, 2)
        return np.column_stack([places, self.height(places)]).reshape(len(spokes), -1, 3)

    @property
    def grazing(self) -> Floats:
        """For each point of `grid`, about the angle in radians at which the camera sees the ground."""
        rings = self._rings_and_spokes[0]
        z = self.grid[:, :, 2]
        return np.arctan(np.gradient(z, rings, axis=1)) + np.arctan2(self.eye[2] - z, rings)

    def shows(self, tops: Floats) -> Bools:
        """Which (n, 3) points within the view no nearer ground hides."""
        rings, spokes = self._rings_and_spokes
        rises = (self.grid[:, :, 2] - self.eye[2]) / np.maximum(rings, 1e-9)
        horizon = np.maximum.accumulate(rises, axis=1)
        distance, angle = self.from_eye(tops[:, :2])
        ring = (np.searchsorted(rings, distance) - 1).clip(0)
        return tops[:, 2] - self.eye[2] >= distance * horizon[np.searchsorted(spokes, angle), ring]


def _ridges(places: Floats, distance: Floats, skyline: int) -> Floats:
    """Height in metres of ridge behind ridge. Folding noise about zero makes their crests."""
    z = np.zeros(len(places))
    for away, height in _RIDGES:
        near = np.abs(distance / away - 1) < 0.65
        at = places[near] / away + skyline  # another part of the same noise
        across = distance[near] / away - 1 + 0.17 * noise(f"bends {away}", at, 0.4)
        crests = sum(
            width**0.9 * (0.45 - np.abs(noise(f"crests {away} {width}", at, 0.2 * width)))
            for width in (1, 0.45, 0.2, 0.09)
        )
        massif = (0.65 + 0.5 * noise(f"massif {away}", at, 0.3) + 0.4 * crests).clip(0)
        z[near] += height * massif * ramp(np.abs(across), 0.45, 0)
    return z
