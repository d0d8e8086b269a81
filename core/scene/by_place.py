"""Placing plants on a terrain so that a change to one part of it changes only the plants there.

The plants are the candidates that are born by some time. That time is found from the terrain's
outline in plan alone. Paint and slope then only leave plants out, and heights only lift them.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import TINY, Bools, Floats
from ..base.constants import HECTARE
from ..base.keyed_random import KeyedRandom
from ..base.parameters import Values
from ..geometry.neighbours import near
from ..geometry.plan_cells import PlanCells, power_of_two
from ..geometry.terrain import Terrain
from .candidates import FIRST_TIME, WANDER, Candidates, Liking, Slice, until
from .patches import Patches
from .scatter import MAX_PLANTS, Radii, clump_liking, mean_crown_area, too_many
from .spacing import Crowns

# Time stops on a ladder of rungs 3% apart, so a small change of the outline seldom moves it.
_RUNGS_PER_DOUBLING = 24
_COVER_TOLERANCE = 0.01  # if the nearest rung misses by more, time stops between rungs
_COUNT_TOLERANCE = 0.015  # likewise, as a share of the count
_MOST_PROBES = 80_000  # about; there are at least a quarter as many
_MOST_PROBES_ALONG = 20_000  # the longer side of a terrain
_FEW_PLANTS = 10  # a terrain for fewer has no plants around it, which might leave it none
_MANY_PLANTS = 30_000  # a terrain for more is stood in for by a window
_WINDOW_PLANTS = 8_000
_WINDOW_CLUMPS = 30  # across a window, into which wider clumps are shrunk
_MARGIN = 2  # blocks around a terrain in which plants are placed too, as if it went on
_WIDE_MARGIN = 6  # around the paint on a huge terrain, so that none feels where placing ends
_BOX_STEP = 0.37  # patches; no simple fraction, so that round sizes do not lie between steps
_PATIENCE = 8  # times the expected time, after which a target is given up
_ENOUGH_TO_JUDGE = 50  # candidates
_JAMMED = 0.05  # the ground is full once a smaller share of a slice finds room


@dataclass(frozen=True, eq=False)
class Placing:
    """The plants of a terrain as if it were level and painted all over, and of a margin around it."""

    crowns: Crowns
    candidates: Candidates
    time: float  # by which they were born
    is_full: bool  # whether it ran out of room before the target was met


def place(
    ground: Terrain,
    plot: Terrain,
    kept: Floats,
    radii: Radii,
    values: Values,
    rng: KeyedRandom,
    patches: Patches | None = None,
) -> Placing:
    """The plants for a stand's values, at least over the `plot` and around the `kept` (x, y) places."""
    patches = patches and patches.fitted_to(_rounded_box(ground, _BOX_STEP * patches.size))
    crown_area = mean_crown_area(radii)
    density = _expected_density(crown_area, values)
    wander = WANDER * values["spacing"] * (crown_area / np.pi) ** 0.5
    block = power_of_two(max(wander / _MARGIN, density**-0.5))

    def candidates_on(domain: PlanCells, liking: Liking) -> Candidates:
        return Candidates("plant", domain, radii, liking, values["spacing"], rng, patches)

    def liking(places: Floats) -> Floats:
        return clump_liking(places, values, rng)

    outline = PlanCells.under(ground, _probe_spacing(ground))
    if density * ground.area <= _MANY_PLANTS:
        is_tiny = density * ground.area < _FEW_PLANTS
        domain = outline if is_tiny else outline.resized(block).grown(_MARGIN)
        return _to_target(candidates_on(domain, liking), outline, density, values)

    window, shrunk_liking = _window(ground, density, liking, values["clump_size"])
    around = window.resized(block).grown(_MARGIN)
    trial = _to_target(candidates_on(around, shrunk_liking), window, density, values)
    needed = window.holds(trial.crowns.places).sum() * plot.area / window.area
    if needed > MAX_PLANTS:
        raise too_many(needed)
    # The window may have had more than its share of the clumps, or less.
    surplus = shrunk_liking(_probes(window)).mean() / max(liking(_probes(outline)).mean(), TINY)
    half_rungs = 2 * _RUNGS_PER_DOUBLING
    doublings = np.round(half_rungs * np.log2(np.clip(surplus, 0.5, 2))) / half_rungs
    time = trial.time * 2**doublings
    painted = PlanCells.under(plot, block).joined(PlanCells.at(kept, block))
    candidates = candidates_on(painted.grown(_WIDE_MARGIN), liking)
    return Placing(until(time, candidates.admissions()), candidates, time, trial.is_full)


def on_terrain(
    crowns: Crowns, ground: Terrain, slope_limit: float, rng: KeyedRandom
) -> tuple[Floats, Bools]:
    """The height of the ground under each crown, or NaN; and whether paint and slope let it stand."""
    heights, weights, faces = ground.surface_at(crowns.places)
    painted = rng.uniform("paint", crowns.numbers) < weights
    return heights, painted & ground.is_gentle(slope_limit)[faces]


def _rounded_box(ground: Terrain, step: float) -> Terrain:
    """The rectangle around a terrain in whole steps, which sculpting its rim seldom changes."""
    low, high = (step * np.round(corner[:2] / step) for corner in ground.bounds)
    return Terrain.rectangle(low, np.maximum(high, low + step))


def _expected_density(crown_area: float, values: Values) -> float:
    """Roughly how many plants a m2 will have."""
    if values["plants_per_hectare"] is None:
        wanted = -np.log1p(-values["cover"]) / crown_area  # were they placed by chance alone
    else:
        wanted = values["plants_per_hectare"] / HECTARE
    room = values["spacing"] ** 2 * crown_area  # m2 that each keeps to itself
    return float(min(wanted, 1 / room) if room else wanted)


def _probe_spacing(ground: Terrain) -> float:
    low, high = ground.bounds
    longest = float((high - low)[:2].max())
    return power_of_two(max((ground.area / _MOST_PROBES) ** 0.5, longest / _MOST_PROBES_ALONG))


def _probes(cells: PlanCells) -> Floats:
    """An (x, y) in each cell, which is the same whatever the other cells are."""
    within = KeyedRandom(0).uniform("probe", cells.keys[:, None], np.arange(2))
    return cells.corners + cells.edge * within


def _window(
    ground: Terrain, density: float, liking: Liking, clump_size: float
) -> tuple[PlanCells, Liking]:
    """A square in the middle of a huge terrain, and clumps for it that are typical of the whole."""
    side = (_WINDOW_PLANTS / density) ** 0.5
    # All that is read from the terrain is rounded, so that sculpting its rim seldom changes it.
    step = side / 8
    middle = step * np.round(np.mean(ground.bounds, axis=0)[:2] / step)
    width = 2 ** (np.round(4 * np.log2(ground.area**0.5)) / 4)
    zoom = max(min(width, _WINDOW_CLUMPS * clump_size) / side, 1)
    square = Terrain.rectangle(middle - side / 2, middle + side / 2)
    cells = PlanCells.under(square, _probe_spacing(square))
    return cells, lambda places: liking(middle + zoom * (places - middle))


class _Count:
    """A target of plants per hectare. `times` has the birth of each plant within the outline."""

    def __init__(self, outline: PlanCells, per_hectare: float) -> None:
        self.wanted = max(1, round(per_hectare * outline.area / HECTARE))
        self.tolerance = _COUNT_TOLERANCE * self.wanted
        self.times: Floats = np.zeros(0)

    def add(self, crowns: Crowns, born: Floats) -> None:
        self.times = np.append(self.times, born)


class _Cover:
    """A target of cover. `times` has, for each probe under a crown, when it first came under one."""

    def __init__(self, outline: PlanCells, cover: float) -> None:
        self.probes = _probes(outline)  # those still in the open
        self.wanted = max(1, round(cover * len(self.probes)))
        self.tolerance = _COVER_TOLERANCE * len(self.probes)
        self.times: Floats = np.zeros(0)
        self.least_area = cover * outline.area / 2  # of crowns; with less, measuring can wait
        self.waiting = Crowns.none()
        self.waiting_born: Floats = np.zeros(0)

    def add(self, crowns: Crowns, born: Floats) -> None:
        self.waiting += crowns
        self.waiting_born = np.append(self.waiting_born, born)
        if len(self.times) or np.pi * (self.waiting.radii**2).sum() >= self.least_area:
            self._measure()

    def _measure(self) -> None:
        first = np.full(len(self.probes), np.inf)
        for plant, probe, _ in near(self.waiting.places, self.waiting.radii, self.probes):
            np.minimum.at(first, probe, self.waiting_born[plant])
        covered = np.isfinite(first)
        self.times = np.append(self.times, first[covered])
        self.probes = self.probes[~covered]
        self.waiting = Crowns.none()
        self.waiting_born = np.zeros(0)


def _to_target(
    candidates: Candidates, outline: PlanCells, density: float, values: Values
) -> Placing:
    """Let time run until the plants within the outline have the stand's cover or count."""
    per_hectare = values["plants_per_hectare"]
    is_count = per_hectare is not None
    target = _Count(outline, per_hectare) if is_count else _Cover(outline, values["cover"])
    latest = max(_PATIENCE * density, _ENOUGH_TO_JUDGE / outline.area)
    slices: list[Slice] = []
    for new in candidates.admissions():
        slices.append(new)
        inside = outline.holds(new.crowns.places)
        target.add(new.crowns[inside], new.born[inside])
        is_jammed = new.offered >= _ENOUGH_TO_JUDGE and len(new.born) < _JAMMED * new.offered
        if len(target.times) >= target.wanted or is_jammed or new.end >= latest:
            break
    time = slices[-1].end
    if len(target.times) >= target.wanted:
        time = min(_time_for(np.sort(target.times), target.wanted, target.tolerance), time)
    is_full = len(target.times) < target.wanted - target.tolerance
    return Placing(until(time, iter(slices)), candidates, time, is_full)


def _time_for(times: Floats, wanted: int, tolerance: float) -> float:
    """The time by which about `wanted` of the sorted `times` have passed, and at least one."""
    exact = times[wanted - 1]
    rung = np.floor(_RUNGS_PER_DOUBLING * np.log2(exact / FIRST_TIME))
    rungs = FIRST_TIME * 2 ** ((rung + np.arange(2)) / _RUNGS_PER_DOUBLING)
    passed = np.searchsorted(times, rungs, side="right")
    misses = np.where(passed > 0, np.abs(passed - wanted), np.inf)
    if misses.min() <= tolerance:
        return float(rungs[misses.argmin()])
    # One crown covers many probes at once, so stopping just before it may be nearer.
    before = int(np.searchsorted(times, exact))
    after = int(np.searchsorted(times, exact, side="right"))
    return float(times[before - 1] if before and wanted - before < after - wanted else exact)
