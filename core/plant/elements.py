"""The elements of a plant: cylinders of wood, and units of foliage. Metres and kilograms, z up."""

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ..base.arrays import TINY, UP, Bools, Floats, Ints, lengths
from ..base.tree_graph import renumber
from .size_classes import size_class


class Organ(IntEnum):
    """What a foliage unit is."""

    LEAVES = 0
    FLOWERS = 1
    FRUIT = 2  # a leafy twig that bears fruit


@dataclass(frozen=True, eq=False)
class Elements:
    """Straight pieces of a plant, one per row. The arrays are read-only."""

    start: Floats  # (n, 3)
    end: Floats  # (n, 3)
    parent: Ints  # the wood cylinder that this one starts on, or -1 for a root
    dry_mass: Floats
    moisture: Floats  # water over dry mass

    # What the columns are worked out from when they are first read, if they are not stored.
    source: ClassVar[object] = None

    def __post_init__(self) -> None:
        for column in fields(self):
            getattr(self, column.name).flags.writeable = False

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def length(self) -> Floats:
        return lengths(self.end - self.start)

    @cached_property
    def direction(self) -> Floats:
        """(n, 3) unit vectors along the axes. An element without length points up."""
        direction = (self.end - self.start) / np.maximum(self.length, TINY)[:, None]
        direction[self.length < TINY] = UP
        return direction

    def _subset(self, keep: Bools, wood_kept: Bools) -> Self:
        columns = {column.name: getattr(self, column.name)[keep] for column in fields(self)}
        columns["parent"] = renumber(wood_kept)[self.parent[keep]]
        return replace(self, **columns)


@dataclass(frozen=True, eq=False)
class Wood(Elements):
    """Cylinders. A parent comes before its children."""

    radius: Floats
    order: Ints  # 0 for a stem; one more at each fork. A child of equal order continues its parent
    branch: Ints  # the primary branch it belongs to, or -1
    dead: Bools

    @cached_property
    def size_class(self) -> Ints:
        return size_class(self.radius)

    @cached_property
    def volume(self) -> Floats:
        return np.pi * self.radius**2 * self.length

    @cached_property
    def side_area(self) -> Floats:
        return 2 * np.pi * self.radius * self.length


@dataclass(frozen=True, eq=False)
class Foliage(Elements):
    """Leafy twigs. The frame of one is `arrays.frames` of its heading and roll."""

    roll: Floats  # radians
    width: Floats  # across the whole twig
    organ: Ints
