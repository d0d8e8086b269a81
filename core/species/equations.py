"""The form that equations of a plant's mass take."""

from typing import NamedTuple

from ..base.arrays import Size


class SizeEquation(NamedTuple):
    """`factor` times powers of the crown diameter and the height, both in metres."""

    factor: float
    width_power: float
    height_power: float
    scatter: float = 1.0  # single plants lie within this factor of it, two times in three

    def __call__(self, crown_diameter: Size, height: Size) -> Size:
        return self.factor * crown_diameter**self.width_power * height**self.height_power
