"""Keeping map coordinates out of 32-bit files.

A 32-bit float steps by half a metre at a northing of 4,500 km. So a scene that lies far out is
written near zero, and a note beside the file has the whole metres that were taken off.
"""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.files import Replacement, read_text
from ..base.parameters import Values
from ..fire.ignition import relocated
from ..geometry.terrain import FAR
from ..scene.scene import Scene
from .gridded import placed, triple

# Within FAR a 32-bit float keeps 0.06 mm, as a twig needs. Within this it keeps 1 mm.
FAR_FOR_CELLS = 10_000.0  # m
NOTE = "offset.json"
_MEANING = (
    "Add offset_m to this export's x, y and z, in metres with z up, to put it where it stood."
)

Reach = Callable[[Values], float]  # how far from zero a format's numbers hold, given its options


def single_precision(options: Values) -> float:
    return FAR


def double_precision(options: Values) -> float:
    return math.inf


def is_far(*points: Any) -> bool:
    """Whether any of these coordinates needs more than 32 bits."""
    return any(float(np.abs(own).max(initial=0)) > FAR for own in points)


def coordinate_pattern(scene: Scene) -> str:
    """The % pattern that keeps a coordinate of this scene to a micrometre or better."""
    return "%.15g" if is_far(*scene.fuel_bounds) else "%.10g"


def _text(numbers: Any) -> str:
    return ",".join(repr(float(number)) for number in numbers)


@dataclass(frozen=True, eq=False)
class LocalFrame:
    """The coordinates in which an export is written."""

    shift: Floats  # whole metres that are taken off the place that the user asked for
    on_map: Floats  # the map coordinates of this frame's zero
    middle: Floats  # of the fuel, in this frame

    @classmethod
    def of(cls, scene: Scene, options: Values, reach: float) -> "LocalFrame":
        """The scene's own frame, unless the options put its middle over `reach` metres from zero."""
        scene = placed(scene, {"offset": "", **options})
        low, high = scene.fuel_bounds
        middle = (low + high) / 2
        anchor = np.round([middle[0], middle[1], scene.position[:, 2].min()])
        shift = np.where((np.abs(anchor) > FAR) & (np.abs(anchor).max() > reach), anchor, 0.0)
        origin = np.array([*scene.origin, 0.0][:3])
        return cls(shift, shift + origin, middle - shift)

    def local(self, point: Floats) -> Floats:
        """A user's point in this frame. A height of NaN stays so.

        A far point may be where the offset put the plants, or where their survey had them. Of
        these readings, and the point as it is, the one nearest to the fuel is taken.
        """
        if not is_far(np.nan_to_num(point)):
            return point
        readings = [point, point - self.shift, point - self.on_map]
        return min(readings, key=lambda own: float(np.nansum((own - self.middle) ** 2)))

    def options(self, options: Values) -> dict[str, Any]:
        """The options with their places in this frame. `offset` then brings the scene into it."""
        moved = {"offset": "", **options}
        if self.shift.any():
            moved["offset"] = _text(triple(moved, "offset") - self.shift)
        if not (self.shift.any() or self.on_map.any()):
            return moved
        if options.get("origin"):
            moved["origin"] = _text(self.local(np.array(triple(options, "origin"))))
        if "ignite" in options:
            moved["ignite"] = relocated(options["ignite"], self.local)
        return moved

    def write_note(self, path: Path, files: Replacement) -> list[str]:
        """Write the note if the export has a place on a map. Returns the line that tells of a shift."""
        if not (self.shift.any() or is_far(self.on_map)):
            if path.is_file() and _MEANING in read_text(path):
                files.remove(path)  # it is of an earlier export
            return []
        note = {
            "offset_m": self.shift.tolist(),
            "map_origin_m": self.on_map.tolist(),
            "meaning": f"{_MEANING} Add map_origin_m instead to put it on the map of its survey.",
        }
        files.write_text(path, json.dumps(note, indent=2) + "\n")
        if not self.shift.any():
            return []
        metres = ", ".join(f"{part:.0f}" for part in self.shift)
        return [
            f"written near zero, since 32-bit numbers cannot hold these coordinates; "
            f"add {metres} m to x, y and z, as {path.name} notes"
        ]
