"""What became of each particle of fuel: when it dried, charred, glowed and lost its mass.

A whole history would take a number for each particle and frame. So each change is kept as a ramp,
which has a start, an end and a level. One pass through a file finds the levels, and a second finds
when a fifth and four fifths of each were reached. The ramp is the straight line through those two.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....base.arrays import Floats, Ints
from ....base.steps import Steps
from ....fire.combustion import CHAR_YIELD
from .prt5 import ParticleFile, Particles
from .smv import ParticleClass

TEMPERATURE, BULK_DENSITY = QUANTITIES = ("PARTICLE TEMPERATURE", "PARTICLE BULK DENSITY")
# Shares of: the water that is gone, blackness, full glow, that glow lost, and the dry mass gone.
DRYING, CHARRING, GLOWING, COOLING, WASTING = range(5)
CHANGES = ("drying", "charring", "glowing", "cooling", "wasting")
# Both are temperatures of the surface in deg C, and are chosen.
_BLACKENS = (200.0, 350.0)  # wood browns above 200, and its char front is usually put at 300
_GLOWS = (450.0, 800.0)  # about the first dull red, and cherry red
_CROSSINGS = (0.2, 0.8)  # shares of a change's level
_SHORTEST = 1e-3  # s, of a ramp


@dataclass(frozen=True, eq=False)
class Fates:
    """A row for each particle of one class."""

    places: Floats  # (n, 3), in m
    mass: Floats  # at the start, as a bulk density in kg/m3
    ramps: Floats  # (n, changes, 3): the start and the end in s, and the level from 0 to 1

    @classmethod
    def joined(cls, parts: Sequence["Fates"]) -> "Fates":
        columns = zip(*((own.places, own.mass, own.ramps) for own in parts), strict=True)
        return cls(*map(np.concatenate, columns))


def reached(ramps: Floats, time: float) -> Floats:
    """How far each ramp has risen at a time."""
    start, end, level = np.moveaxis(ramps, -1, 0)
    return level * ((time - start) / np.maximum(end - start, _SHORTEST)).clip(0, 1)


class _Follower:
    """Follows the particles of one class in one mesh, from the frame in which they first appear."""

    def __init__(self, first: Particles, kind: ParticleClass, moisture: float) -> None:
        self._rows = [kind.quantities.index(name) for name in QUANTITIES]
        self._moisture = moisture
        order = np.argsort(first.tags)
        self._tags = first.tags[order]
        self.places = first.places[order].astype(float)
        self.mass = first.values[self._rows[1], order].astype(float)
        self.changes = np.zeros((len(CHANGES), len(order)))

    def _found(self, tags: Ints) -> tuple[Ints, Ints]:
        """The rows that the listed tags have here, and in the list."""
        rows = np.searchsorted(self._tags, tags).clip(max=len(self._tags) - 1)
        listed = np.flatnonzero(self._tags[rows] == tags)
        return rows[listed], listed

    def advance(self, now: Particles) -> None:
        """Take in the next frame. No change ever goes back."""
        rows, listed = self._found(now.tags.astype(np.intp))
        celsius, wet = np.zeros((2, len(self._tags)))  # for those that have burnt away
        celsius[rows], wet[rows] = np.nan_to_num(now.values[self._rows][:, listed])
        # The water leaves first. `left` is the mass over the dry mass at the start.
        left = (1 + self._moisture) * np.divide(
            wet, self.mass, out=np.ones(len(wet)), where=self.mass > 0
        )
        glow = np.interp(celsius, _GLOWS, (0, 1))
        state = np.empty_like(self.changes)
        state[DRYING] = 1 - (left - 1) / max(self._moisture, 0.01)
        state[DRYING] *= left < 1 + self._moisture - 1e-6  # fuel without water is not drying
        state[WASTING] = 1 - left
        pyrolysed = state[WASTING] / (1 - CHAR_YIELD)
        state[CHARRING] = np.maximum(pyrolysed, np.interp(celsius, _BLACKENS, (0, 1)))
        state[GLOWING] = glow
        state[COOLING] = self.changes[GLOWING] - glow
        cooled = state[COOLING].clip(0, 1)
        self.changes = np.maximum(self.changes, state.clip(0, 1))
        self.changes[COOLING] = cooled  # but for this one, since embers may flare again


def _followed(
    file: ParticleFile, classes: Sequence[ParticleClass], moistures: Mapping[int, float]
) -> Iterator[tuple[float, dict[int, _Follower]]]:
    """After each frame, its time and the followers of all classes that have appeared."""
    followers: dict[int, _Follower] = {}
    for time, found in file.read(moistures.keys()):
        for number, particles in found.items():
            if number not in followers and len(particles.tags):
                followers[number] = _Follower(particles, classes[number], moistures[number])
            if number in followers:
                followers[number].advance(particles)
        yield time, followers


def fates_in(
    file: ParticleFile, classes: Sequence[ParticleClass], moistures: Mapping[int, float]
) -> Steps[dict[int, Fates]]:
    """The fates in one mesh, for each class whose number has a moisture, as water over dry mass."""
    ended: dict[int, _Follower] = {}
    for count, (_, followers) in enumerate(_followed(file, classes, moistures)):
        ended = followers
        yield count / len(file.frames) / 2

    shares = np.reshape(_CROSSINGS, (2, 1, 1))
    marks = {number: shares * own.changes for number, own in ended.items()}
    crossed = {number: np.zeros_like(own) for number, own in marks.items()}
    before = {number: np.zeros_like(own.changes) for number, own in ended.items()}
    earlier = file.frames[0].time if file.frames else 0.0
    for count, (time, followers) in enumerate(_followed(file, classes, moistures)):
        for number, own in followers.items():
            mark, was = marks[number], before[number]
            which, *where = np.nonzero((was < mark) & (own.changes >= mark))
            where = tuple(where)
            share = (mark[which, *where] - was[where]) / (own.changes[where] - was[where])
            crossed[number][which, *where] = earlier + share * (time - earlier)
            before[number] = own.changes
        earlier = time
        yield (1 + count / len(file.frames)) / 2

    def fates(number: int, own: _Follower) -> Fates:
        first, last = crossed[number]
        length = np.maximum(last - first, _SHORTEST) / (_CROSSINGS[1] - _CROSSINGS[0])
        start = np.maximum(first - _CROSSINGS[0] * length, file.frames[0].time)
        end = np.maximum(np.minimum(start + length, earlier), start + _SHORTEST)
        return Fates(own.places, own.mass, np.stack([start, end, own.changes]).T)

    return {number: fates(number, own) for number, own in ended.items()}
