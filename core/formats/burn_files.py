"""A burn as files: tables, VTK, and a map of arrival times."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.tables import write_numbers
from ..fire.burn import Burn, never_as_minus_one
from .local_frame import is_far
from .vtk import write_elements


def _columns(burn: Burn) -> dict[str, Floats]:
    return {
        "dry_mass_kg": burn.dry_mass,
        "moisture": burn.moisture,
        "consumed_kg": burn.consumed,
        "ignition_s": never_as_minus_one(burn.ignition),
        "burnout_s": never_as_minus_one(burn.burnout),
        "flame_m": burn.flame,
        "peak_temperature_c": burn.temperature,
    }


def write_burn(burn: Burn, folder: Path, inputs: Mapping[str, object]) -> None:
    """Into a folder that exists. A time of -1 is never."""
    columns = _columns(burn)
    digits = 14 if is_far(burn.start) else 9
    if burn.plant is None:
        places = dict(zip("xyz", burn.start.T, strict=True))
        write_numbers(folder / "cells.csv", places | columns, digits)
    else:
        own = np.arange(len(burn.plant)) - np.searchsorted(burn.plant, burn.plant)
        ends = dict(
            zip(("x0", "y0", "z0", "x1", "y1", "z1"), (*burn.start.T, *burn.end.T), strict=True)
        )
        write_numbers(
            folder / "elements.csv", {"plant": burn.plant, "id": own} | ends | columns, digits
        )
    if burn.surface:
        places = dict(zip("xyz", burn.surface.start.T, strict=True))
        write_numbers(folder / "surface.csv", places | _columns(burn.surface), digits)
    write_numbers(folder / "curves.csv", burn.curves)
    write_elements(
        folder / "burn.vtk", burn.start, None if burn.plant is None else burn.end, columns
    )
    low, arrival = burn.arrival_map
    header = {
        "ncols": arrival.shape[1],
        "nrows": len(arrival),
        "xllcorner": low[0],
        "yllcorner": low[1],
    }
    header |= {"cellsize": burn.cell, "NODATA_value": -1}
    head = "\n".join(f"{name} {value:.{digits}g}" for name, value in header.items())
    np.savetxt(
        folder / "arrival.asc", never_as_minus_one(arrival)[::-1], "%.6g", header=head, comments=""
    )
    summary = json.dumps(burn.summary() | dict(inputs), indent=2)
    (folder / "summary.json").write_text(summary + "\n", encoding="utf-8")
