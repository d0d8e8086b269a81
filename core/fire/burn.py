"""What a fire did: the result of every method."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from .conditions import NOTICE
from .rothermel import HEAT

PEAK = 1 / 3  # share of an element's flaming time after which its flame is largest
_INTERVALS = 400


def never_as_minus_one(times: Floats) -> Floats:
    """Times for a file or a plot, which cannot hold infinity."""
    return np.where(np.isfinite(times), times, -1)


@dataclass(frozen=True, eq=False)
class Burn:
    """A row for each element of the plants, wood before foliage, or else for each cell of fuel."""

    method: str
    cell: float  # m
    start: Floats  # (n, 3); a cell starts and ends at its centre
    end: Floats
    dry_mass: Floats
    moisture: Floats
    consumed: Floats  # dry kg
    ignition: Floats  # s, or infinite if it never burned
    burnout: Floats
    flame: Floats  # its greatest length, in m
    temperature: Floats  # the highest that it reached, in deg C
    plan: tuple[Floats, Bools] | None = (
        None  # of cells: the site's low corner, and walls on its floor
    )
    on_ground: bool = False  # whether its one layer of cells follows a terrain
    plant: Ints | None = None  # of elements: the plant that each belongs to
    surface: "Burn | None" = None  # of flame contact: the front that crossed the surface fuel
    warnings: tuple[str, ...] = ()
    more: dict[str, Any] = field(default_factory=dict)  # figures for the summary

    @property
    def lit(self) -> Bools:
        return np.isfinite(self.ignition)

    @property
    def duration(self) -> float:
        return float(self.burnout[self.lit].max(initial=0))

    @cached_property
    def curves(self) -> dict[str, Floats]:
        """Against time. Each rate is the mean over the interval that ends then, so the sums balance.

        A cell burns at a steady rate, and an element at one that rises and falls in straight lines.
        Either way the mass gone is a sum of powers of the time since some events.
        """
        burns = self.consumed > 0
        mass, first = self.consumed[burns], self.ignition[burns].astype(float)
        span, time = self.burnout[burns] - first, np.linspace(0, self.duration, _INTERVALS + 1)
        power, events = 1, ((0, 1), (1, -1))
        if self.plan is None:
            power, events = (
                2,
                ((0, 1 / PEAK), (PEAK, -1 / PEAK - 1 / (1 - PEAK)), (1, 1 / (1 - PEAK))),
            )
        gone = np.zeros(len(time))
        for share, factor in events:
            at, weight = first + share * span, factor * mass / span**power
            after = np.searchsorted(time, at)
            sums = [
                np.bincount(after, weight * at**n, len(time) + 1)[:-1].cumsum()
                for n in range(power + 1)
            ]
            gone += (
                sums[0] * time - sums[1]
                if power == 1
                else sums[0] * time**2 - 2 * sums[1] * time + sums[2]
            )
        gone = np.maximum.accumulate(gone.clip(0, mass.sum()))
        gone[-1] = mass.sum()
        rate = np.diff(gone, prepend=0) / max(time[1], 1e-9)
        return {
            "time_s": time,
            "consumed_kg": gone,
            "remaining_kg": self.dry_mass.sum() - gone,
            "mass_loss_kg_s": rate,
            "heat_release_kw": HEAT * rate,
        }

    @cached_property
    def arrival_map(self) -> tuple[Floats, Floats]:
        """The low corner of a (ny, nx) map of the first arrival at any height, and the map."""
        low = self.start[:, :2].min(axis=0) if self.plan is None else self.plan[0]
        x, y = ((self.start[:, axis] - low[axis]) / self.cell for axis in range(2))
        shape = (int(y.max()) + 1, int(x.max()) + 1) if self.plan is None else self.plan[1].shape
        first = np.full(shape[0] * shape[1], np.inf, self.ignition.dtype)
        np.minimum.at(first, y.astype(np.intp) * shape[1] + x.astype(np.intp), self.ignition)
        return low, first.reshape(shape)

    def safest_place(self) -> dict[str, Any]:
        """The open cell of the floor that is farthest from any fire, or else that it reached last."""
        assert self.plan is not None
        (low, arrival), walls = self.arrival_map, self.plan[1]
        away = np.where(np.isfinite(arrival), 0, 1e6).astype(np.float32)
        for _ in range(2):  # the distance in steps along x and y, by running minima each way
            index = np.arange(away.shape[1], dtype=np.float32)
            ahead = np.minimum.accumulate(away - index, axis=1) + index
            away = np.minimum(
                ahead, np.minimum.accumulate((away + index)[:, ::-1], axis=1)[:, ::-1] - index
            ).T
        score = away if (away[~walls] > 0).any() else arrival
        y, x = np.unravel_index(np.where(walls, -1, score).argmax(), score.shape)
        when = float(arrival[y, x])
        place = low + (np.array([x, y]) + 0.5) * self.cell
        return {
            "x_m": float(place[0]),
            "y_m": float(place[1]),
            "arrival_s": when if when < np.inf else None,
        }

    def summary(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        whole, consumed = float(self.dry_mass.sum()), float(self.consumed.sum())
        figures = {
            "method": self.method,
            "burned_fraction": consumed / whole if whole else 0.0,
            "consumed_kg": consumed,
            "remaining_kg": whole - consumed,
            "dry_mass_kg": whole,
            "duration_s": self.duration,
            "peak_heat_release_kw": float(self.curves["heat_release_kw"].max()),
            "heat_mj": consumed * HEAT / 1000,
            "cell_m": self.cell,
        }
        if self.plan is not None:
            area = float(np.isfinite(self.arrival_map[1]).sum() * self.cell**2)
            figures |= {"burned_area_m2": area, "safest_place": self.safest_place()}
        return figures | self.more | {"notice": NOTICE, "warnings": list(self.warnings)}
