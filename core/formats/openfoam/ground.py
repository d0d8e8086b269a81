"""The height of a case's ground: the scene's own, continued smoothly out to the block's sides."""

import math

import numpy as np

from ...base.arrays import Floats
from ...scene.scene import Scene
from .block import Axis

# Rise over run along or across the wind. Cells on such a slope in both ways are sheared by just under
# 60 degrees, and checkMesh objects from 70.
_STEEPEST = 1.2
_LEVEL = 1e-3  # m; ground with less relief is level
_SWEEPS = 40  # of smoothing on each grid, where the ground is continued


def _is_bare(scene: Scene) -> bool:
    """Whether there are only single plants, whose feet are all that is known of the ground."""
    return not scene.plots and not scene.surface_fuel


def level_of(scene: Scene) -> float | None:
    """The height of the ground in m if it is level, and otherwise None."""
    heights = scene.position[:, 2] if _is_bare(scene) else np.array(scene.ground.bounds)[:, 2]
    return float(heights.min()) if np.ptp(heights) < _LEVEL else None


def ground_heights(scene: Scene, x: Axis, y: Axis) -> tuple[Floats, list[str]]:
    """The height of uneven ground at each of the (ny + 1, nx + 1) nodes, and lines about it.

    Past the terrain's edge its mean slope goes on, its bumps die away, and it levels off towards
    the block's sides, so that a horizontal wind enters and leaves along the ground.
    """
    low, high = scene.fuel_bounds if _is_bare(scene) else scene.ground.bounds
    along, across = _eased(x, low[0], high[0]), _eased(y, low[1], high[1])
    places = np.stack(np.meshgrid(along, across), axis=2)
    known = _known_heights(scene, places)
    trend = _plane_through(known, places)
    heights = trend + _filled(known - trend)
    meshed = _no_steeper(_no_steeper(heights, x.nodes).T, y.nodes).T
    own = ~np.isnan(known[y.core, x.core])
    under_fuel = meshed[y.core, x.core]
    lines = [f"the ground follows the terrain, with {np.ptp(under_fuel):.3g} m of relief"]
    if (cut := (heights - meshed)[y.core, x.core][own].max(initial=0)) > _LEVEL:
        lines.append(
            f"ground steeper than {math.degrees(math.atan(_STEEPEST)):.0f} degrees cannot be meshed, "
            f"and is cut back by up to {cut:.2g} m; plants there stand clear of it"
        )
    return meshed, lines


def _eased(axis: Axis, low: float, high: float) -> Floats:
    """Where each node takes its height from, for a terrain that spans from `low` to `high`.

    That is its own place, but ever less far out towards the block's side, which levels any slope off.
    The levelling starts at the terrain's edge, or halfway to the side if the terrain goes further.
    """
    nodes = axis.nodes
    first = np.clip(low, (nodes[0] + axis.start) / 2, axis.start)
    last = np.clip(high, axis.end, (axis.end + nodes[-1]) / 2)
    before, after = (first - nodes).clip(0), (nodes - last).clip(0)
    return nodes + before**2 / (2 * before[0]) - after**2 / (2 * after[-1])


def _known_heights(scene: Scene, places: Floats) -> Floats:
    """The scene's ground at a grid of (rows, columns, 2) places, and NaN where it has none."""
    known = np.full(places.shape[:2], np.nan)
    if not _is_bare(scene):
        known = scene.ground.height_at(places.reshape(-1, 2)).reshape(known.shape)
    if np.isnan(known).all():  # each foot then sets the corners of its cell, and the lowest wins
        columns = np.searchsorted(places[0, :, 0], scene.position[:, 0]).clip(
            1, places.shape[1] - 1
        )
        rows = np.searchsorted(places[:, 0, 1], scene.position[:, 1]).clip(1, len(places) - 1)
        for back, left in np.ndindex(2, 2):
            np.fmin.at(known, (rows - back, columns - left), scene.position[:, 2])
    return known


def _plane_through(known: Floats, places: Floats) -> Floats:
    """The plane that best fits the known heights, at all the places."""
    found = ~np.isnan(known)
    away, mean = places - places[found].mean(axis=0), known[found].mean()
    return mean + away @ np.linalg.lstsq(away[found], known[found] - mean, rcond=None)[0]


def _filled(known: Floats) -> Floats:
    """With each NaN made the mean of its neighbours, as a membrane would hang.

    A grid of half the size is filled first, which carries values far. Smoothing then mends the detail.
    """
    gaps = np.isnan(known)
    if not gaps.any():
        return known
    rows, columns = known.shape
    even = np.pad(known, ((0, rows % 2), (0, columns % 2)), constant_values=np.nan)
    fours = even.reshape(len(even) // 2, 2, -1, 2)
    counts = (~np.isnan(fours)).sum(axis=(1, 3))
    coarse = np.where(counts, np.nansum(fours, axis=(1, 3)) / counts.clip(1), np.nan)
    heights = np.where(gaps, np.kron(_filled(coarse), np.ones((2, 2)))[:rows, :columns], known)
    for _ in range(_SWEEPS):
        wide = np.pad(heights, 1, "edge")
        around = wide[:-2, 1:-1] + wide[2:, 1:-1] + wide[1:-1, :-2] + wide[1:-1, 2:]
        heights = np.where(gaps, (around + heights) / 5, known)
    return heights


def _no_steeper(heights: Floats, nodes: Floats) -> Floats:
    """The highest ground under these heights whose rows are nowhere too steep to mesh."""
    ramp = _STEEPEST * (nodes - nodes[0])
    rising = np.minimum.accumulate(heights - ramp, axis=1) + ramp
    return np.minimum.accumulate((rising + ramp)[:, ::-1], axis=1)[:, ::-1] - ramp
