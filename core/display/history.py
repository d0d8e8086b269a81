"""A grown plant year by year, each with where its parts were before, so that growth plays smoothly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, rows
from ..base.tree_graph import heads
from ..models.contract import Stage
from ..models.sizing import scaled
from ..plant.plant import Plant
from .curves import as_drawn

MAX_SEGMENTS = 600_000  # over all the years that are kept


@dataclass(frozen=True, eq=False)
class Year:
    since: int  # the year that was kept before this one
    year: int
    plant: Plant
    start: Floats  # of each cylinder then; a new one lies at the point that it grew from
    end: Floats
    girth: Floats  # its radius then, over its radius now


def years_of(stages: Sequence[Stage], scale: Floats, heavier: float = 1) -> Iterator[Year]:
    """Every year as it is drawn, or as many as fit the limit, and always the last.

    Each is stretched by `scale`, and its masses are then multiplied by `heavier`.
    """
    stride = 1 + sum(len(stage.keys) for stage in stages) // MAX_SEGMENTS
    stages = list({stage.year: stage for stage in stages}.values())[::-stride][::-1]
    since, before, known = 0, None, np.zeros(0, np.int64)
    for stage in stages:
        plant = scaled(stage.plant(), scale)
        plant = as_drawn(plant if heavier == 1 else plant.reweighed(heavier, heavier))
        wood, old = plant.wood, np.zeros(len(plant.wood), bool)
        end, girth = wood.start.copy(), np.full(len(wood), 0.2)
        if before is not None:
            order = np.argsort(known)
            place = order[np.searchsorted(known, stage.keys, sorter=order).clip(max=len(known) - 1)]
            old = known[place] == stage.keys
            end[old], girth[old] = (
                before.end[place[old]],
                before.radius[place[old]] / wood.radius[old],
            )
        end = rows(end, heads(np.where(old, -1, wood.parent)))
        start = np.where(wood.parent[:, None] < 0, wood.start, rows(end, wood.parent))
        yield Year(since, stage.year, plant, start, end, girth)
        since, before, known = stage.year, wood, stage.keys
