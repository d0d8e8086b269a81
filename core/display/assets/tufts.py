"""Foliage as placed copies of a few kinds of tuft, which is the form that cards are made from.

A kind is a mesh, such as one twig. Or it is itself made of copies, as a spray is of its twigs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from ...base.arrays import TINY, UP, Bools, Floats, Ints, cross, frames
from ...geometry.meshes import Mesh, tubes
from ...plant.elements import Foliage, Organ, Wood
from ...plant.plant import Plant, Traits
from ...plant.sprays import Spray
from ..colours import foliage_colours, spray_colours, spray_tints, wood_colours
from ..twigs import VARIANTS, Detail, placed_twigs, twig_set, twigs
from .parts import WHITE, Look, Part, Surface, merged

UNPAINTED = Surface("Twigs", WHITE, is_foliage=True)  # of meshes whose tint is their whole colour
_STICK_SIDES = 5
_TAPERED = 0.8  # the mean radius that the last piece of a twig is drawn with, over its own


@dataclass(frozen=True, eq=False)
class Tufts:
    """A row for each copy."""

    kinds: tuple["Part | Tufts", ...]
    kind: Ints
    matrix: Floats  # (n, 3, 3)
    origin: Floats
    tint: Floats
    bend: Floats  # from 0 to 1, the weight of the wind where it is borne

    @classmethod
    def in_place(cls, kinds: Sequence["Part | Tufts"]) -> "Tufts":
        """One copy of each kind, as it stands."""
        count = len(kinds)
        matrix = np.tile(np.eye(3), (count, 1, 1))
        origin, tint = np.zeros((count, 3)), np.ones((count, 3))
        return cls(tuple(kinds), np.arange(count), matrix, origin, tint, np.zeros(count))

    def __len__(self) -> int:
        return len(self.kind)

    def by_kind(self) -> Iterator[tuple["Part | Tufts", Ints]]:
        """Each kind that is used, with the numbers of its copies."""
        for number, kind in enumerate(self.kinds):
            if len(own := np.flatnonzero(self.kind == number)):
                yield kind, own

    def subset(self, rows: Ints | Bools) -> "Tufts":
        columns = ("kind", "matrix", "origin", "tint", "bend")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def __add__(self, other: "Tufts") -> "Tufts":
        columns = {
            name: np.concatenate([getattr(self, name), getattr(other, name)])
            for name in ("matrix", "origin", "tint", "bend")
        }
        kind = np.append(self.kind, len(self.kinds) + other.kind)
        return Tufts((*self.kinds, *other.kinds), kind, **columns)

    @cached_property
    def cofactors(self) -> Floats:
        """For each copy, the matrix that takes its kind's normals, scaled by area, to its own."""
        x, y, z = self.matrix.transpose(2, 0, 1)
        return np.stack([cross(y, z), cross(z, x), cross(x, y)], axis=2)

    @cached_property
    def areas(self) -> Floats:
        """About how many square metres of triangles each copy has."""
        areas = np.zeros(len(self))
        for kind, own in self.by_kind():
            spread = kind.normal_spread if isinstance(kind, Part) else np.eye(3) / 3
            cofactors = self.cofactors[own]
            areas[own] = kind.area * np.sqrt(((cofactors @ spread) * cofactors).sum(axis=(1, 2)))
        return areas

    @property
    def area(self) -> float:
        return float(self.areas.sum())

    @cached_property
    def triangle_count(self) -> int:
        """Of all the copies, were they made real."""
        return sum(
            len(own) * (len(kind.triangles) if isinstance(kind, Part) else kind.triangle_count)
            for kind, own in self.by_kind()
        )

    @cached_property
    def leaf_count(self) -> int:
        """How many separate pieces all the copies have, such as leaves and sticks."""
        return sum(len(own) * kind.leaf_count for kind, own in self.by_kind())

    def realised(self) -> tuple[Part, ...]:
        """All the copies as triangles."""
        return merged(
            [
                part.copies(self.matrix[own], self.origin[own], self.tint[own], self.bend[own])
                for kind, own in self.by_kind()
                for part in ((kind,) if isinstance(kind, Part) else kind.realised())
            ]
        )


Shape = Part | Tufts


def with_colours_in_kinds(plants: Sequence[Tufts]) -> list[Tufts]:
    """Plants with the same kinds, whose tints vary about 1 and no longer hold their whole colour.

    Cards are painted from the kinds, and Blender and FBX ignore the tints. A kind's green copies
    and its brown ones become two kinds.
    """
    kinds = plants[0].kinds
    twigs = [kind for kind in kinds if isinstance(kind, Part) and kind.surface is UNPAINTED]
    if len(twigs) < len(kinds):  # sprays and clumps have their colours already
        return list(plants)
    tints = np.concatenate([own.tint for own in plants])
    is_brown = tints[:, 0] > tints[:, 1]
    old_kind = np.concatenate([own.kind for own in plants])
    pairs, new_kind = np.unique(2 * old_kind + is_brown, return_inverse=True)
    means = np.array([tints[new_kind == number].mean(axis=0) for number in range(len(pairs))])
    means = np.maximum(means, TINY)
    coloured = tuple(
        replace(twigs[pair // 2], tint=twigs[pair // 2].tint * mean)
        for pair, mean in zip(pairs.tolist(), means, strict=True)
    )
    of_plants = np.split(new_kind, np.cumsum([len(own) for own in plants])[:-1])
    return [
        replace(own, kinds=coloured, kind=kind, tint=own.tint / means[kind])
        for own, kind in zip(plants, of_plants, strict=True)
    ]


def unpainted(mesh: Mesh) -> Part:
    """A mesh with vertex colours as a part, which flutters more towards z = 1."""
    blank = np.zeros((len(mesh.vertices), 2))
    wind = np.column_stack([blank[:, 0], mesh.vertices[:, 2].clip(0, 1)])
    return Part(UNPAINTED, mesh.vertices, mesh.triangles, blank, mesh.colours, wind)


@lru_cache(maxsize=64)
def _twig_parts(name: str) -> tuple[Part, ...]:
    return tuple(unpainted(mesh) for mesh in twigs(name, Detail.FINE))


@cache
def _stick() -> Part:
    """An open cylinder of radius 1, from the origin to z = 1."""
    ends = np.array([0 * UP, UP])
    return unpainted(tubes(ends, np.array([2]), np.ones((2, 1)), np.ones((2, 1, 3)), _STICK_SIDES))


@lru_cache(maxsize=8)
def _own_twig(look: Look) -> Tufts:
    return Tufts.in_place(look.twig)


def sticks(wood: Wood, chosen: Bools, foliage_type: str, look: Look, bend: Floats) -> Tufts:
    """The `chosen` cylinders of wood. `bend` has a weight for every cylinder."""
    is_tip = np.bincount(wood.parent + 1, minlength=len(wood) + 1)[1:] == 0
    radius, length = (wood.radius * np.where(is_tip, _TAPERED, 1))[chosen], wood.length[chosen]
    size = np.stack([radius, radius, length], axis=1)
    matrix = frames(wood.direction[chosen], np.zeros(len(radius))) * size[:, None]
    tint = wood_colours(foliage_type, radius, wood.dead[chosen].astype(float))
    if look.bark:
        tint[:] = look.bark.colour
    kind = np.zeros(len(radius), np.intp)
    return Tufts((_stick(),), kind, matrix, wood.start[chosen], tint, bend[chosen])


def _units(
    foliage: Foliage, colours: Floats, traits: Traits, name: str, look: Look, bend: Floats
) -> Tufts:
    """A twig of the set `name` for each foliage unit."""
    kind, size = placed_twigs(foliage, traits, name)
    turn = frames(foliage.direction, foliage.roll)
    if look.twig:
        matrix = turn * size[:, 2, None, None]
        kind, tint = np.zeros(len(foliage), np.intp), np.ones((len(foliage), 3))
        return Tufts((_own_twig(look),), kind, matrix, foliage.start, tint, bend)
    tint = np.array(colours, dtype=float)
    is_leaf = foliage.organ == Organ.LEAVES
    for own, surface in ((is_leaf, look.leaves), (~is_leaf, look.blossom)):
        if surface:
            tint[own] = surface.colour
    kinds = _twig_parts(name)[: VARIANTS if is_leaf.all() else None]
    return Tufts(kinds, kind.astype(np.intp), turn * size[:, None], foliage.start, tint, bend)


@lru_cache(maxsize=64)
def _spray(spray: Spray, foliage_type: str, month: int | None, season: str, look: Look) -> Tufts:
    """One kind of spray. It is the same object for every plant, so that they can share an atlas."""
    every, still = np.ones(len(spray.twigs), bool), np.zeros(len(spray.twigs))
    wood = sticks(spray.twigs, every, foliage_type, look, still)
    if spray.is_dead:
        return wood
    traits = Traits("", foliage_type, 1, 1, season, month=month)
    colours = spray_colours(spray, traits)
    return wood + _units(spray.foliage, colours, traits, foliage_type, look, np.zeros(len(colours)))


def foliage_tufts(plant: Plant, look: Look, bend: Floats) -> Tufts:
    """The plant's sprays, or else its foliage units. `bend` has a weight for each limb's cylinder."""
    traits = plant.traits
    if not (sprays := plant.sprays):
        colours = foliage_colours(plant) if len(plant.foliage) else np.zeros((0, 3))
        bend = plant.at_bearers(bend, 1)
        return _units(plant.foliage, colours, traits, twig_set(plant), look, bend)
    kinds = tuple(
        _spray(own, traits.foliage_type, traits.month, traits.season, look) for own in sprays.kinds
    )
    tint = spray_tints(plant)
    tint /= tint.mean()  # so that a program which ignores the tints draws it as bright
    tint[sprays.dead | bool(look.twig or look.leaves)] = 1
    tufts = Tufts(kinds, sprays.kind, sprays.matrix, sprays.origin, tint, bend[sprays.bearer])
    if not look.twig:
        return tufts
    live = tufts.subset(~sprays.dead)
    matrix = live.matrix * sprays.usual_reach
    own = replace(live, kinds=(_own_twig(look),), kind=0 * live.kind, matrix=matrix)
    return own + tufts.subset(sprays.dead)
