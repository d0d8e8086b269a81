"""What the growth models share: their common controls, and making a `Model` of a run of years."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from ...base.arrays import Bools, Floats, Ints, expand, rows
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Parameter, Values, idle_at
from ...base.tree_graph import renumber
from ...geometry.obstacles import Obstacles
from ...plant.elements import Foliage, Organ
from ...plant.plant import Plant
from ..contract import Model, Stage, report_parameters
from ..controls import moisture
from ..sizing import SIZES, in_proportion, sized

MAX_SEGMENTS = 600_000
# fmt: off
LIGHT = (
    Parameter("light_bias", "Side Light", float, 0.0,
              "Share of the light that is moved from the whole sky to one side", group="site"),
    Parameter("light_direction", "Light From", float, 90.0,
              "That side, anticlockwise from the +X axis; 90 is north",
              limits=(-360, 360), usual=(-180, 180), unit="deg", group="site",
              idle=idle_at("light_bias", 0)),
)
# fmt: on


@dataclass(eq=False)
class Columns:
    """Arrays with a row for each segment. Parents come before children."""

    parent: Ints

    def kept(self, keep: Bools) -> Self:
        index = np.flatnonzero(keep)
        columns: dict[str, Any] = {f.name: rows(getattr(self, f.name), index) for f in fields(self)}
        return replace(self, **columns | {"parent": renumber(keep)[columns["parent"]]})

    def joined(self, more: Self) -> Self:
        return type(self)(
            *(np.concatenate([getattr(s, f.name) for s in (self, more)]) for f in fields(self))
        )


def check_size(segments: int, year: int) -> None:
    if segments > MAX_SEGMENTS:
        raise ShrubError(
            f"in year {year} the growth passes the limit of {MAX_SEGMENTS:,} segments; "
            f"use {year - 1} years or fewer, or a smaller plot or crown"
        )


def shoots(
    start: Floats, end: Floats, bearers: Ints, keys: Ints, mass: Floats, water: float, unit: float
) -> Foliage:
    """The bearers' foliage, as units about `unit` long and as wide, which end where the wood does."""
    start, end = rows(start, bearers), rows(end, bearers)
    length = np.linalg.norm(end - start, axis=1)
    counts = np.rint(length / unit).clip(1).astype(np.intp)
    own, place = expand(counts)
    step: Any = rows((end - start) / counts[:, None], own)
    tip = rows(start, own) + step * (place + 1)[:, None]
    # Leaves keep their shape on a very short shoot, whose unit then reaches back over the wood before.
    base = tip - step * np.maximum(0.6 * unit * counts / length.clip(1e-9), 1)[own, None]
    base[:, 2] = base[:, 2].clip(0)
    return Foliage(
        start=base,
        end=tip,
        parent=bearers[own],
        dry_mass=(mass / counts)[own],
        moisture=np.full(len(own), water),
        roll=2 * np.pi * KeyedRandom(0).uniform("roll", keys[own], place)[: len(own)],
        width=np.full(len(own), unit),
        organ=np.full(len(own), Organ.LEAVES),
    )


def yearly_model(
    name: str,
    title: str,
    parameters: tuple[Parameter, ...],
    years: Callable[[Values, Obstacles | None], Iterator[Stage]],
    water: float,
    other_names: tuple[str, ...],
) -> Model:
    @lru_cache(maxsize=4)
    def own(values: tuple[tuple[str, object], ...]) -> Plant:
        *_, last = years(dict(values), None)
        return sized(last.plant(), dict(values))

    def grow(values: Values) -> Plant:
        return own(tuple(values.items()))

    fuel = (
        replace(
            moisture(water), help="Water in live fuel, as a fraction of dry mass; growth ignores it"
        ),
    )
    declared = (*parameters, *SIZES, *fuel, *report_parameters(mass="total", volume="hull"))
    return Model(
        name, title, declared, lambda v, _: grow(v), in_proportion(grow), other_names, years
    )
