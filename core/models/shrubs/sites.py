"""The places that a habit gives a plant's sprays."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.parameters import Values
from .scaffold import Scaffold


@dataclass(frozen=True, eq=False)
class Sites:
    """A row for each spray."""

    tip: Floats  # its far end
    heading: Floats
    shaded: Bools  # deep inside the crown
    sunny: Floats  # from 0 in a hollow or low down, to 1 on top of a billow
    scaffold: Scaffold | None = None  # if the habit draws the limbs first, and sets sprays on them
    roll: Floats | None = None  # radians, if the habit holds sprays one way up
    size: Floats | float = 1.0  # a factor, if the habit has smaller sprays in some places


def slant_of(values: Values) -> Floats:
    """How far the plant's lean moves a point for each metre of its height."""
    lean, towards = np.radians(values["lean"]), np.radians(values["lean_direction"])
    return np.tan(lean) * np.array([np.cos(towards), np.sin(towards), 0])
