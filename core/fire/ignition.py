"""Where and how a fire is lit, as options that the previews and the solvers' cases all share."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.parameters import Parameter

TORCH_POWER = 30.0  # kW; that of the ring under NIST's 2 m Douglas firs (Mell et al. 2009)
TORCH_SECONDS = 20.0
_FARTHEST = 1e8  # m
_MOST_POINTS = 1e6

# fmt: off
IGNITE = Parameter(
    "ignite", "Ignite", str, "",
    "A point X,Y or X,Y,Z in metres, a line X,Y:X,Y, a ring:X,Y,Z,DIAMETER, `line` for the whole "
    "upwind edge, or `auto`",
)
IGNITER = Parameter(
    "igniter", "Igniter", float, TORCH_POWER,
    "Power of the igniter: in all for a point or a ring, and for each metre of a line",
    limits=(0.1, 10_000), usual=(1, 200), unit="kW",
)
IGNITER_SECONDS = Parameter(
    "igniter_seconds", "Igniter Time", float, TORCH_SECONDS, "How long the igniter burns",
    limits=(0.1, 3600), usual=(1, 60), unit="s",
)
# fmt: on


@dataclass(frozen=True, eq=False)
class Ignition:
    """A place to light. A height that the user left out is NaN."""

    shape: Literal["point", "line", "ring"]
    ends: Floats  # (2, 3) for a line, or (1, 3) for a point and for a ring's centre
    diameter: float = 0.0  # m, of a ring

    @classmethod
    def of(cls, text: str, usual: Floats, places: Floats, along: Floats) -> "Ignition":
        """The place that `text` names.

        No text and `auto` mean the point `usual`. `line` runs through that point, across the
        direction `along`, and spans the (n, 2 or 3) `places`.
        """
        if is_automatic(text):
            return cls("point", np.array([usual], dtype=float))
        if not is_upwind_edge(text):
            return parse_ignition(text)
        across = np.array([-along[1], along[0]])
        side = places[:, :2] @ across
        plan = (usual[:2] @ along) * along + np.outer([side.min(), side.max()], across)
        return cls("line", np.column_stack([plan, [usual[2]] * 2]))

    @property
    def length(self) -> float:
        """In metres, along a line or around a ring."""
        if self.shape == "ring":
            return float(np.pi * self.diameter)
        return float(np.hypot.reduce(np.nan_to_num(self.ends[-1] - self.ends[0])))

    def power(self, igniter: float) -> float:
        """Its kW in all, from the option `igniter`. A line under a metre long counts as a point."""
        return igniter * max(1.0, self.length) if self.shape == "line" else igniter

    def points(self, spacing: float) -> Floats:
        """(n, 3) points along it, at most `spacing` apart."""
        steps = np.ceil(self.length / spacing)
        if steps > _MOST_POINTS:
            raise ShrubError(f"the {self.shape} to ignite is far longer than the site; shorten it")
        if self.shape != "ring":
            return np.linspace(self.ends[0], self.ends[-1], 1 + int(steps))
        angles = np.linspace(0, 2 * np.pi, max(int(steps), 4), endpoint=False)
        around = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        return self.ends[0] + self.diameter / 2 * around


def is_automatic(text: str) -> bool:
    """Whether the text leaves the place to us."""
    return text.strip().lower() in ("", "auto")


def is_upwind_edge(text: str) -> bool:
    """Whether the text asks for a line along the whole upwind edge."""
    return text.strip().lower() == "line"


def _numbers(text: str) -> Iterator[list[list[float]]]:
    """Ways to part the text into points. Commas are decimal if semicolons or spaces part the numbers."""
    ends = [end.strip("()[] ") for end in re.split(r":|\bto\b", text)]
    for pattern in (r"\s*;\s*", r"\s*,\s*", r"\s+"):
        try:
            rows = [[float(n.replace(",", ".")) for n in re.split(pattern, end)] for end in ends]
        except ValueError:
            continue
        if all(abs(number) < _FARTHEST for row in rows for number in row):
            yield rows


def _with_height(row: list[float]) -> list[float]:
    return [*row, np.nan][:3]


def _parse_ring(text: str, numbers: str) -> Ignition:
    for rows in _numbers(numbers):
        *centre, diameter = rows[0]
        if len(rows) == 1 and len(centre) in (2, 3) and diameter > 0:
            return Ignition("ring", np.array([_with_height(centre)]), diameter)
    raise ShrubError(
        f"ignite {text!r} is no ring; give its centre and a diameter above 0, as in ring:0,0,0.15,0.8"
    )


def parse_ignition(text: str) -> Ignition:
    """A point, a line or a ring, from its numbers. The word `point` or `line` may come first."""
    lower = text.strip().lower()
    word = next((own for own in ("point", "line", "ring") if lower.startswith(own)), "")
    numbers = lower.removeprefix(word).strip(" :=")
    if word == "ring":
        return _parse_ring(text, numbers)
    for rows in _numbers(numbers):
        if len(rows) == 1 and len(rows[0]) in (4, 6):
            half = len(rows[0]) // 2
            rows = [rows[0][:half], rows[0][half:]]
        shape = "point" if len(rows) == 1 else "line"
        if len(rows) <= 2 and all(len(row) in (2, 3) for row in rows) and word in ("", shape):
            return Ignition(shape, np.array([_with_height(row) for row in rows]))
    raise ShrubError(
        f"ignite {text!r} is no point or line, nor a ring; write it as 0,0 or -5,-5:-5,5 or line "
        "or ring:0,0,0.15,0.8"
    )


def relocated(text: str, move: Callable[[Floats], Floats]) -> str:
    """The text of the same ignition, after `move` has been applied to each of its (x, y, z) points."""
    if is_automatic(text) or is_upwind_edge(text):
        return text
    ignition = parse_ignition(text)
    points = (move(end) for end in ignition.ends)
    ends = ":".join(",".join(map(repr, own[~np.isnan(own)].tolist())) for own in points)
    return f"ring:{ends},{ignition.diameter!r}" if ignition.shape == "ring" else ends
