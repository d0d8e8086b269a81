"""Placing plants on the ground in sequence, to a count or to a cover.

Plants are an endless keyed sequence. Each keeps its size and tries new places until one is free, so
spacing hardly favours the small, and a higher cover keeps the plants of a lower one.
"""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.constants import HECTARE
from ..base.errors import ShrubError
from ..base.keyed_random import KeyedRandom
from ..base.parameters import Values
from ..geometry.neighbours import near
from ..geometry.terrain import Terrain
from .patches import Patches

MAX_PLANTS = 500_000
_TRIES = 40  # free places that a plant may fail to find before it is left out; more if few fail
_PATCH_DRAWS = 32  # places that a plant draws in one try, to find one in its own patches
_FEW_DRAWS = 1500  # so many take hardly longer than one
_ROUNDS = 30  # of adding plants towards a cover
Radii = Callable[[Ints], Floats]  # the crown radius of each numbered plant
COVER_TOLERANCE = 0.02  # a stand that misses its cover by more says why
NO_PLACE = "no plant found a place; paint more of the terrain, or lower the clumping"


def too_many(
    count: float, what: str = "plants", remedy: str = "make it smaller or sparser"
) -> ShrubError:
    """The error for a stand that is over the limit."""
    return ShrubError(
        f"this stand needs about {count:,.0f} {what}, over the limit of {MAX_PLANTS:,}; {remedy}"
    )


def mean_crown_area(radii: Radii) -> float:
    """The m2 under the crown of an average plant."""
    return float(np.pi * np.mean(radii(np.arange(512)) ** 2))


def clump_liking(places: Floats, values: Values, rng: KeyedRandom) -> Floats:
    """How likely a plant is at each (x, y), from 1 within a clump to less in the gaps."""
    level = np.column_stack([places[:, :2], np.zeros(len(places))])
    patch = rng.noise("clumps", level / values["clump_size"])
    return 1 - values["clumping"] * np.clip(0.65 - patch, 0, 1)


def _first_over(probes: Floats, places: Floats, radii: Floats) -> Ints:
    """For each probe, the first plant whose crown is over it, or else the number of plants."""
    first = np.full(len(probes), len(places))
    for plant, probe, _ in near(places[:, :2], radii, probes):
        np.minimum.at(first, probe, plant)
    return first


def under_crowns(probes: Floats, places: Floats, radii: Floats) -> Bools:
    """Whether each (x, y) probe lies under the circle of any crown."""
    return _first_over(probes, places, radii) < len(places)


def cover_of(ground: Terrain, places: Floats, radii: Floats) -> float:
    """The share of the ground that lies under a crown's circle."""
    return float(np.mean(under_crowns(ground.probes(), places, radii)))


class _Plot:
    def __init__(
        self,
        ground: Terrain,
        radii: Radii,
        values: Values,
        rng: KeyedRandom,
        patches: Patches | None,
    ) -> None:
        self.ground, self.radii_of, self.values, self.rng = ground, radii, values, rng
        self.patches = patches and patches.fitted_to(ground)
        self.numbers, self.places, self.radii = np.zeros(0, np.intp), np.zeros((0, 3)), np.zeros(0)
        self.offered = 0

    def add(self, count: int) -> int:
        """Offer the next `count` plants a place, and return how many found one."""
        if self.offered + count > MAX_PLANTS:
            raise too_many(self.offered + count)
        waiting, before = np.arange(self.offered, self.offered + count), len(self.numbers)
        self.offered += count
        radii = self.radii_of(waiting)
        propose = self._propose_in_patches if self.patches else self._propose
        for attempt in range(5 * _TRIES):
            places, free = propose(waiting, attempt)
            self._check_room(places, radii, free)
            self.numbers = np.append(self.numbers, waiting[free])
            self.places = np.concatenate([self.places, places[free]])
            self.radii = np.append(self.radii, radii[free])
            waiting, radii = waiting[~free], radii[~free]
            if not len(waiting) or (attempt >= _TRIES and len(waiting) > count / 50):
                break
        return len(self.numbers) - before

    def _propose(self, numbers: Ints, attempt: int) -> tuple[Floats, np.ndarray]:
        """A place for each plant, likelier where the weight and the clumps are; and if one was found."""
        places, found = np.zeros((len(numbers), 3)), np.zeros(len(numbers), dtype=bool)
        most = self.ground.weights[self.ground.triangles].max() if len(numbers) else 1
        for draw in range(12):
            left = np.flatnonzero(~found)
            draws = self.rng.uniform(f"place {attempt} {draw}", numbers[left, None], np.arange(4))
            places[left], weight = self.ground.sample(draws)
            liking = clump_liking(places[left], self.values, self.rng)
            found[left] = draws[:, 3] * most < weight * liking
            if found.all():
                break
        return places, found

    def _propose_in_patches(self, numbers: Ints, attempt: int) -> tuple[Floats, np.ndarray]:
        """As `_propose`, but likelier in the plant's own patches. The last few draw many at once."""
        assert self.patches
        places, found = np.zeros((len(numbers), 3)), np.zeros(len(numbers), dtype=bool)
        most = self.ground.weights[self.ground.triangles].max()
        made = 0
        while made < _PATCH_DRAWS and len(left := np.flatnonzero(~found)):
            each = min(1 + _FEW_DRAWS // len(left), _PATCH_DRAWS - made)
            rows, nth = np.repeat(left, each), made + np.tile(np.arange(each), len(left))
            made += each
            draws = self.rng.uniform(
                "place", attempt, numbers[rows, None], nth[:, None], np.arange(5)
            )
            tried, weight = self.ground.sample(draws)
            liked = draws[:, 3] * most < weight * clump_liking(tried, self.values, self.rng)
            needed = draws[:, 4] * self.patches.peak_of(numbers[rows])
            liked[liked] = self.patches.exceeds(needed[liked], numbers[rows[liked]], tried[liked])
            rows, first = np.unique(rows[liked], return_index=True)
            places[rows] = tried[liked][first]
            found[rows] = True
        return places, found

    def _check_room(self, places: Floats, radii: Floats, free: np.ndarray) -> None:
        """Clear `free` where a place is too near a standing plant, or an earlier one of these."""
        spacing = self.values["spacing"]
        for standing in (True, False) if spacing else ():
            mine = np.flatnonzero(free)
            others, sizes = (self.places, self.radii) if standing else (places[mine], radii[mine])
            reach = spacing * (radii[mine] + sizes.max(initial=0))
            for one, other, distance in near(places[mine, :2], reach, others[:, :2]):
                clash = distance < spacing * (radii[mine[one]] + sizes[other])
                free[mine[one[clash & (standing | (other < one))]]] = False


def scatter(
    ground: Terrain, radii: Radii, values: Values, rng: KeyedRandom, patches: Patches | None = None
) -> tuple[Ints, Floats, list[str]]:
    """The numbers and places of the plants, and why a target was missed if it was."""
    plot = _Plot(ground, radii, values, rng, patches)
    if values["plants_per_hectare"] is not None:
        wanted = max(1, round(exact := values["plants_per_hectare"] * ground.area / HECTARE))
        placed = plot.add(wanted)
        note = f"only {placed:,} of {wanted:,} plants found room; lower the spacing or the clumping"
        notes, count = [note] if placed < wanted else [], placed
        if abs(wanted - exact) > 0.1 * exact:
            notes.append(
                f"so small a plot has room for {exact:.2g} plants at that density, and got {wanted}"
            )
    else:
        count, notes = _to_cover(plot, values["cover"])
    if not count:
        raise ShrubError(NO_PLACE)
    return plot.numbers[:count], plot.places[:count], notes


def _to_cover(plot: _Plot, target: float) -> tuple[int, list[str]]:
    probes, cover = plot.ground.probes(), 0.0
    crown = mean_crown_area(plot.radii_of) / plot.ground.area
    first = np.zeros(0, dtype=np.intp)
    for _ in range(_ROUNDS):
        # As many as would close the gap if each covered open ground by chance, and some to spare.
        wanted = int(1.1 * (target - cover) / (1 - cover) / crown) + 2 + len(plot.numbers) // 50
        if cover and plot.offered + wanted > MAX_PLANTS and target - cover < 0.03:
            break
        placed = plot.add(wanted)
        first = _first_over(probes, plot.places, plot.radii)
        cover = float(np.mean(first < len(plot.numbers)))
        if cover >= target or placed < 0.1 * wanted:
            break
    if not len(plot.numbers):
        return 0, []
    covers = np.cumsum(np.bincount(first, minlength=len(plot.numbers) + 1)[:-1]) / len(probes)
    best = int(np.argmin(np.abs(covers - target)))
    if abs(covers[best] - target) <= COVER_TOLERANCE:
        return best + 1, []
    cause = "the spacing, clumping or painted weight leaves no room for more plants"
    if cover >= target:
        cause = f"one crown covers about {min(crown, 1):.0%} of so small a plot"
    return best + 1, [
        f"cover is {covers[best]:.0%}, not the {target:.0%} asked for, because {cause}"
    ]
