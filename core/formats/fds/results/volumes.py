"""A run's flames and smoke as a numbered sequence of OpenVDB files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ....base.arrays import Floats
from ....base.files import replacing
from ....base.steps import Steps
from ...vdb import write_vdb
from .gas import FLAME, SMOKE, TEMPERATURE, Field, Gas

# The name of each field's grid, and the least value that is kept, below which nothing would show.
GRIDS = {
    FLAME: ("flame", 1.0),  # kW/m3
    SMOKE: ("density", 0.01),  # 1/m
    TEMPERATURE: ("temperature", 150.0),  # deg C
}
_FADED_SHARE = 0.15  # of the domain's size; chosen


def _fade(shape: tuple[int, ...]) -> Field:
    """A factor that thins smoke towards the domain's sides and top, where it would end as a box."""
    x, y, z = np.meshgrid(
        *(np.linspace(0, 1, n, dtype=np.float32) for n in shape), indexing="ij", sparse=True
    )
    fade = np.ones(shape, np.float32)
    for inside in (x, 1 - x, y, 1 - y, 1 - z):
        fade *= np.minimum(inside / _FADED_SHARE, 1) ** 2
    return fade


def volume_path(stem: Path, number: int) -> Path:
    return stem.with_name(f"{stem.name}_{number:06d}.vdb")


def writing_volumes(
    gas: Gas, stem: Path, times: Mapping[int, float], origin: Floats
) -> Steps[None]:
    """Write a file for each number in `times`. The solver's point `origin` is at zero in them."""
    fade = _fade(gas.grid.shape)
    for count, (number, time) in enumerate(times.items(), start=1):
        grids = {}
        for field, (name, least) in GRIDS.items():
            values = gas.at(field, time) * (fade if field == SMOKE else 1)
            grids[name] = np.where(values >= least, values, np.float32(0))
        with replacing(volume_path(stem, number)) as scratch:
            write_vdb(scratch, grids, gas.grid.low - origin, gas.grid.cell)
        yield count / len(times)
