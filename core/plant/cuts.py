"""Limbs that were cut off by hand, each with all that it bore.

A cut is stored as a place, with the size of the plant and the share of it that fell. On the same plant
that names one cylinder exactly. On another seed or size it takes the nearest limb of a like weight.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import TINY, Bools, Floats, lengths
from ..base.errors import ShrubError
from ..base.tree_graph import fold_down, heads, renumber, sum_up
from .elements import Wood
from .plant import Plant

MAX_CUTS = 1000
_WEIGHT_COST = 0.08  # heights of distance that count as much as a factor of e in the weight
_REACH = 0.3  # of the plant's size; a point that is further from its wood is a mistake
_DIGITS = 6


@dataclass(frozen=True)
class Cut:
    """Where a limb is cut, in metres from the plant's foot."""

    at: tuple[float, ...]
    size: tuple[float, ...] | None = None  # the crown diameter and the height that it was cut at
    share: float | None = None  # of the plant's dry mass, that the limb had

    def to_table(self) -> dict[str, Any]:
        table = {"at": list(self.at), "size": self.size and list(self.size), "share": self.share}
        return {name: value for name, value in table.items() if value is not None}

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "Cut":
        """From a [[cuts]] table, of which only `at` is needed."""
        at = _numbers(table.get("at"), 3, "at = [x, y, z], in metres from the plant's foot")
        size = share = None
        if "size" in table:
            size = _numbers(table["size"], 2, "size = [diameter, height], above zero", least=TINY)
        if "share" in table:
            (share,) = _numbers([table["share"]], 1, "a share above zero, or none", least=TINY)
        return cls(at, size, share)


def _numbers(values: Any, count: int, form: str, least: float = -1e6) -> tuple[float, ...]:
    is_list = isinstance(values, list) and len(values) == count
    if not is_list or not all(type(own) in (int, float) and least <= own <= 1e6 for own in values):
        raise ShrubError(f"a [[cuts]] table cannot be read; give it {form}")
    return tuple(map(float, values))


def _borne_shares(plant: Plant) -> Floats:
    """For each cylinder of the limbs, the share of the dry mass that falls with it."""
    wood = plant.limbs
    if sprays := plant.sprays:
        bearer, mass = sprays.bearer, sprays.twig_mass + sprays.foliage_mass
    else:
        bearer, mass = plant.foliage.parent, plant.foliage.dry_mass
    own = wood.dry_mass + np.bincount(bearer + 1, mass, len(wood) + 1)[1:]
    return (sum_up(wood.parent, own) / plant.dry_mass).clip(TINY)


def _distances(wood: Wood, point: Floats) -> Floats:
    """From the point to the axis of each cylinder."""
    along = np.einsum("ij,ij->i", point - wood.start, wood.direction).clip(0, wood.length)
    return lengths(wood.start + along[:, None] * wood.direction - point)


def _cylinders(plant: Plant, cuts: Sequence[Cut]) -> list[int]:
    """The cylinder of the limbs that each cut goes through."""
    wood = plant.limbs
    if not len(wood):
        raise ShrubError("this plant has no wood, and so no limb to cut")
    shares = _borne_shares(plant)
    cylinders = []
    for cut in cuts:
        point = np.array(cut.at)
        if cut.size:
            point *= (np.array([plant.crown_diameter, plant.height]) / cut.size)[[0, 0, 1]]
        cost = _distances(wood, point)
        if cut.share:
            cost += _WEIGHT_COST * plant.height * np.abs(np.log(shares / cut.share))
            cost[shares > 1 - 1e-9] = np.inf  # another seed must not fell the whole plant
        cylinders.append(int(cost.argmin()))
    return cylinders


def _fallen(wood: Wood, cylinders: Sequence[int]) -> Bools:
    """Which cylinders fall if these are cut through."""
    return fold_down(wood.parent, np.isin(np.arange(len(wood)), cylinders), np.logical_or)


def with_more_cuts(
    plant: Plant, earlier: Sequence[Cut], points: Iterable[ArrayLike], forks: int
) -> tuple[Cut, ...]:
    """The `earlier` cuts and one near each point, less any on a limb that another takes.

    `plant` is without any cuts. Wood that the earlier ones took is passed over.
    """
    gone = _fallen(plant.limbs, _cylinders(plant, earlier))
    cuts = [*earlier, *(_cut_near(plant, gone, point, forks) for point in points)]
    by_cylinder = dict(zip(_cylinders(plant, cuts), cuts, strict=True))
    fallen = np.append(_fallen(plant.limbs, list(by_cylinder)), False)
    parent = plant.limbs.parent
    return tuple(cut for cylinder, cut in by_cylinder.items() if not fallen[parent[cylinder]])


def _cut_near(plant: Plant, gone: Bools, point: ArrayLike, forks: int) -> Cut:
    """The cut through the wood nearest to a point, or else so many forks back towards the root."""
    wood = plant.limbs
    to_axis = _distances(wood, np.asarray(point, float))
    to_bark = (to_axis - wood.radius).clip(0) + to_axis / 100  # within two limbs, the nearer axis
    chosen = int(np.where(gone, np.inf, to_bark).argmin())
    if to_bark[chosen] > _REACH * max(plant.height, plant.crown_diameter):
        raise ShrubError(
            f"the nearest limb is {to_bark[chosen]:.2g} m away; point at the one to cut"
        )
    continues = (wood.parent >= 0) & (wood.order == wood.order[wood.parent])
    base = heads(np.where(continues, wood.parent, -1))
    for step in range(forks):
        further = base[chosen] if step == 0 else base[max(wood.parent[chosen], 0)]
        if wood.parent[further] < 0:
            break
        chosen = int(further)
    share = float(_borne_shares(plant)[chosen])
    if share > 1 - 1e-9:
        raise ShrubError("that would fell the whole plant; cut above its first fork")
    middle = (wood.start[chosen] + wood.end[chosen]) / 2
    size = np.array([plant.crown_diameter, plant.height]).clip(1e-3)
    return Cut(_rounded(middle), _rounded(size), float(f"{share:.{_DIGITS}g}"))


def _rounded(values: Floats) -> tuple[float, ...]:
    return tuple(np.round(values, _DIGITS).tolist())


def with_cuts(plant: Plant, cuts: Sequence[Cut]) -> Plant:
    """The plant without those limbs. One that is held as sprays stays so."""
    kept = ~_fallen(plant.limbs, _cylinders(plant, cuts))
    if not kept.any():
        raise ShrubError("the cuts take the whole plant; remove the one through its foot")
    sprays = plant.sprays
    if sprays is None:
        rest = plant.subset(kept, plant.at_bearers(kept, True))
    elif (stays := kept[sprays.bearer]).any():
        rows = {name: getattr(sprays, name)[stays] for name in ("kind", "heading", "roll", "size")}
        limbs, bearer = sprays.limbs._subset(kept, kept), renumber(kept)[sprays.bearer[stays]]
        sprays = replace(sprays, limbs=limbs, bearer=bearer, **rows)
        branches = len(np.unique(limbs.branch[limbs.branch >= 0]))
        rest = replace(
            plant, wood=sprays.wood(), foliage=sprays.foliage(), primary_branches=branches
        )
    else:
        rest = plant.limbs_alone().subset(kept, np.zeros(0, bool))
    limbs_were = "1 limb was" if len(cuts) == 1 else f"{len(cuts)} limbs were"
    note = (
        f"{limbs_were} cut off, with {1 - rest.dry_mass / plant.dry_mass:.1%} of the dry mass; "
        "size and mass no longer follow the correlations"
    )
    return replace(rest, warnings=(*plant.warnings, note))
