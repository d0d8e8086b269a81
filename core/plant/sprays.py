"""A plant held as limbs, plus placed copies of a few sprays.

A large juniper has over a million foliage units, but only some thousands of sprays of a dozen kinds.
Sizes, sums and Blender's instances are worked out from those. `Sprays.wood` and `Sprays.foliage` are
ordinary elements, each of whose columns is expanded when it is first read.

A copy is turned, and scaled evenly by its `size`. Its twigs' mass goes as the cube of that. Its
foliage's mass goes as the square, so that the drawn surface per kilogram is the same in every copy.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import TINY, UP, Bools, Floats, Ints, bounds, frames, lengths, offsets, rows
from ..geometry.hull import convex_hull
from .elements import Elements, Foliage, Wood


@dataclass(frozen=True, eq=False)
class Spray:
    """One kind of spray, which starts at the origin and grows along z. A dead one has no foliage."""

    twigs: Wood
    foliage: Foliage

    @property
    def is_dead(self) -> bool:
        return not len(self.foliage)

    @cached_property
    def outline(self) -> Floats:
        """The corners of its convex hull, or all its points if it is flat and so has no hull."""
        points = np.concatenate([np.zeros((1, 3)), self.twigs.end, self.foliage.end])
        corners = np.unique(convex_hull(points))
        return points[corners] if len(corners) else points

    @cached_property
    def reach(self) -> float:
        """Metres from its origin to its furthest point."""
        return float(lengths(self.outline).max())

    @cached_property
    def digest(self) -> str:
        """A short text that differs between sprays that would be drawn differently."""
        drawn = self.twigs.end, self.twigs.radius, self.foliage.end, self.foliage.organ
        coarse = b"".join(
            np.round(1e5 * column.astype(float)).astype("<i8").tobytes() for column in drawn
        )
        return hashlib.sha256(coarse).hexdigest()[:12]


@dataclass(frozen=True, eq=False)
class Sprays:
    """The limbs, and a row for each spray on them. The rows are sorted by kind."""

    limbs: Wood
    kinds: tuple[Spray, ...]
    kind: Ints  # into `kinds`
    bearer: Ints  # the limb's cylinder at whose end it starts
    heading: Floats  # (n, 3) unit vectors
    roll: Floats  # radians
    size: Floats
    live_moisture: float
    dead_moisture: float

    @cached_property
    def origin(self) -> Floats:
        return rows(self.limbs.end, self.bearer)

    @cached_property
    def matrix(self) -> Floats:
        """(n, 3, 3): what turns and scales each spray's kind."""
        return frames(self.heading, self.roll) * self.size[:, None, None]

    @property
    def usual_reach(self) -> float:
        """The mean reach of the kinds, in metres, which an artist's own twig is given in their place."""
        return float(np.mean([kind.reach for kind in self.kinds]))

    def by_kind(self) -> Iterator[tuple[Spray, slice]]:
        """Each kind that is used, with its rows."""
        edges = np.searchsorted(self.kind, np.arange(len(self.kinds) + 1)).tolist()
        for spray, first, last in zip(self.kinds, edges, edges[1:], strict=False):
            if last > first:
                yield spray, slice(first, last)

    def of_kinds(self, value: Callable[[Spray], Any]) -> NDArray[Any]:
        """For each spray, the value of its kind."""
        return np.array([value(spray) for spray in self.kinds])[self.kind]

    @cached_property
    def dead(self) -> Bools:
        return self.of_kinds(lambda spray: spray.is_dead)

    @cached_property
    def twig_mass(self) -> Floats:
        """Dry kg of wood in each spray."""
        return self.of_kinds(lambda spray: spray.twigs.dry_mass.sum()) * self.size**3

    @cached_property
    def foliage_mass(self) -> Floats:
        """Dry kg of foliage in each spray."""
        return self.of_kinds(lambda spray: spray.foliage.dry_mass.sum()) * self.size**2

    def placed(self, points: Callable[[Spray], Floats]) -> Floats:
        """These points of each kind in every copy of it, spray by spray."""
        parts = []
        for spray, own in self.by_kind():
            moved = points(spray) @ self.matrix[own].transpose(0, 2, 1)
            moved += self.origin[own, None]
            parts.append(moved.reshape(-1, 3))
        return np.concatenate(parts)

    @cached_property
    def outline(self) -> Floats:
        """Points that have the same convex hull as the whole plant."""
        limbs = self.limbs
        of_sprays = self.placed(lambda spray: spray.outline)
        return np.concatenate([limbs.start[limbs.parent < 0], limbs.end, of_sprays])

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Low and high corner of the whole plant."""
        return bounds(self.outline)

    @cached_property
    def pooled_wood(self) -> Wood:
        """The limbs, and two cylinders with the volume and surface of all live and all dead twigs."""
        each_volume = self.of_kinds(lambda spray: spray.twigs.volume.sum()) * self.size**3
        each_area = self.of_kinds(lambda spray: spray.twigs.side_area.sum()) * self.size**2
        mass, volume, area = (
            np.bincount(self.dead, each, 2) for each in (self.twig_mass, each_volume, each_area)
        )
        radius = np.maximum(2 * volume / np.maximum(area, TINY), TINY)
        pools = {
            "start": np.zeros((2, 3)),
            "end": np.outer(area / (2 * np.pi * radius), UP),
            "parent": [-1, -1],
            "dry_mass": mass,
            "moisture": [self.live_moisture, self.dead_moisture],
            "radius": radius,
            "order": [0, 0],
            "branch": [-1, -1],
            "dead": [False, True],
        }
        return Wood(
            **{name: np.concatenate([getattr(self.limbs, name), pools[name]]) for name in pools}
        )

    @cached_property
    def pooled_foliage(self) -> Foliage:
        """One unit with the mass and the moisture of all the foliage."""
        return Foliage(
            start=np.zeros((1, 3)),
            end=np.zeros((1, 3)),
            parent=np.array([-1]),
            dry_mass=self.foliage_mass.sum(keepdims=True),
            moisture=np.array([self.live_moisture]),
            roll=np.zeros(1),
            width=np.zeros(1),
            organ=np.zeros(1, np.int8),
        )

    @cached_property
    def twig_counts(self) -> Ints:
        return self.of_kinds(lambda spray: len(spray.twigs))

    @cached_property
    def unit_counts(self) -> Ints:
        return self.of_kinds(lambda spray: len(spray.foliage))

    def wood(self) -> Wood:
        """The limbs, and then the twigs of each spray."""
        return _SprayedWood.of(self, len(self.limbs) + int(self.twig_counts.sum()))

    def foliage(self) -> Foliage:
        """The units of each spray."""
        return _SprayedFoliage.of(self, int(self.unit_counts.sum()))

    def _expanded(self, part: str, column: str) -> NDArray[Any]:
        """One column of the sprays' "twigs" or "foliage", for every copy."""
        if column in ("start", "end"):
            return self.placed(lambda spray: getattr(getattr(spray, part), column))
        values = np.concatenate(
            [
                np.tile(getattr(getattr(spray, part), column), own.stop - own.start)
                for spray, own in self.by_kind()
            ]
        )
        counts = self.twig_counts if part == "twigs" else self.unit_counts

        def of_spray(each: NDArray[Any]) -> NDArray[Any]:
            return np.repeat(each, counts)

        match column:
            case "parent":
                first_twig = len(self.limbs) + offsets(self.twig_counts)
                return np.where(values < 0, of_spray(self.bearer), values + of_spray(first_twig))
            case "dry_mass":
                return values * of_spray(self.size ** (3 if part == "twigs" else 2))
            case "moisture":
                return of_spray(np.where(self.dead, self.dead_moisture, self.live_moisture))
            case "radius" | "width":
                return values * of_spray(self.size)
            case "order":
                return values + of_spray(self.limbs.order[self.bearer])
            case "branch":
                return of_spray(self.limbs.branch[self.bearer])
            case "roll":
                return (values + of_spray(self.roll)) % (2 * np.pi)
        return values


class _Sprayed(Elements):
    """Elements whose columns come from their sprays when they are first read.

    `dataclasses.replace` reads them all, and so gives plain elements without a source.
    """

    @classmethod
    def of(cls, sprays: Sprays, count: int) -> Self:
        elements = object.__new__(cls)
        vars(elements).update(source=sprays, count=count)
        return elements

    def __len__(self) -> int:
        return vars(self)["count"] if self.source else len(self.parent)

    def __getattr__(self, column: str) -> Any:
        """Python calls this only for what is not there yet."""
        sprays = self.source
        if not isinstance(sprays, Sprays) or all(own.name != column for own in fields(self)):
            raise AttributeError(column)
        if isinstance(self, Wood):
            twigs = sprays._expanded("twigs", column)
            values = np.concatenate([getattr(sprays.limbs, column), twigs])
        else:
            values = sprays._expanded("foliage", column)
        values.flags.writeable = False
        vars(self)[column] = values
        return values


class _SprayedWood(_Sprayed, Wood):
    """The wood of a plant that is held as sprays."""


class _SprayedFoliage(_Sprayed, Foliage):
    """The foliage of a plant that is held as sprays."""
