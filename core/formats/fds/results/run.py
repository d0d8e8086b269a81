"""A case that FDS has run, or is running: how far it goes, and what it holds."""

import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ....base.arrays import Floats
from ....base.errors import ShrubError
from ....base.files import PathLike, read_text
from ....base.numerals import printed_number
from ....base.steps import Steps, part
from .fates import QUANTITIES, Fates, fates_in
from .gas import FLAME, Gas
from .prt5 import ParticleFile
from .smv import find_smv, read_smv

_PEAK_SECONDS = 1.0  # over which the heat release is averaged to find its peak, past the puffing
_VISIBLE_FLAME = 0.15  # of the usual heat release in a flame; chosen
_COPYING_SECONDS = 60  # by which copying a case may leave its input newer than its results
_SURVEYED_FRAMES = 60  # the most that are read to find a peak or the flames' reach


class Run:
    """The output as it stood when the case was opened. Open it again to see more."""

    def __init__(self, case: PathLike) -> None:
        self.listing = listing = read_smv(find_smv(case).absolute())
        self.gas = Gas(listing)
        self._particles = [ParticleFile.open(path) for path in listing.particles]
        counts = [len(kind.quantities) for kind in listing.classes]
        for file in self._particles:
            if file.frames and file.quantities != counts:
                raise ShrubError(
                    f"{file.path} is of another run than {listing.path}; run FDS again"
                )
        clocks = [[frame.time for frame in file.frames] for file in self._particles]
        clocks += [self.gas.times.tolist()] * bool(self.gas.fields)
        if not clocks:
            raise ShrubError(
                f"{listing.path} lists neither particles nor 3-D smoke, so there is nothing to play; "
                "put exported fuel in the case, and leave SMOKE3D on"
            )
        if not all(clocks):
            raise ShrubError(
                f"FDS has not written a whole frame of {listing.path} yet; wait for it, "
                f"or look for an error in {listing.path.stem}.out"
            )
        self.start: float = max(own[0] for own in clocks)
        # Each file is written at its own pace, and holds good until its next frame is due.
        due = min(own[-1] + max(np.diff(own), default=np.inf) for own in clocks)
        self.end: float = float(min(max(own[-1] for own in clocks), due))
        if len(self.gas.times):
            self.end = min(self.end, float(self.gas.times[-1]))
        self.planned_end = max(listing.span[1], self.end) if listing.span else self.end

    @property
    def name(self) -> str:
        return self.listing.path.stem

    @property
    def is_finished(self) -> bool:
        return self.end >= self.planned_end - 1e-3  # the .smv file rounds it

    @cached_property
    def input_text(self) -> str:
        """The input file, with any that it joins; or nothing if it is no longer there."""
        path = self.listing.input_file
        # The .smv file names the user's own input, even where FDS ran one that it had joined.
        joined = self.listing.path.with_suffix(".fds") if self.name.endswith("_cat") else None
        named = (joined, path, path and self.listing.path.with_name(path.name))
        return next((read_text(own) for own in named if own and own.is_file()), "")

    @cached_property
    def fuel_folders(self) -> list[Path]:
        """The case's own folder, and then those of the bulk density files that it loads."""
        home = self.listing.path.parent
        names = re.findall(r"BULK_DENSITY_FILE\s*=\s*['\"]([^'\"]+)", self.input_text, re.I)
        return list(
            dict.fromkeys(own.resolve() for own in (home, *((home / n).parent for n in names)))
        )

    def moisture_of(self, part_id: str) -> float | None:
        """Water over dry mass, as the input file gives it to the SURF of a class's own name."""
        for surface in re.findall(r"^\s*&SURF\b([^&]*)", self.input_text, re.M):
            if re.search(rf"\bID\s*=\s*['\"]{re.escape(part_id)}['\"]", surface):
                given = re.search(
                    r"MOISTURE_\w+(?:\(1\))?\s*=\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)", surface
                )
                return float(given[1]) if given else 0.0
        return None

    @property
    def fuel_classes(self) -> list[str]:
        """The IDs of the classes of particles whose temperature and mass were written."""
        return [
            kind.name
            for kind in self.listing.classes
            if set(QUANTITIES) <= set(kind.quantities) and not kind.name.startswith("igniter")
        ]

    def fates(self, part_ids: Iterable[str]) -> Steps[dict[str, Fates]]:
        """The fates of the particles of these classes, from all meshes. A class with none is left out."""
        classes, wanted = self.listing.classes, set(part_ids)
        moistures = {
            number: self.moisture_of(kind.name) or 0.0
            for number, kind in enumerate(classes)
            if kind.name in wanted
        }
        found: dict[str, list[Fates]] = {}
        for count, file in enumerate(self._particles):
            span = count / len(self._particles), (count + 1) / len(self._particles)
            in_mesh = yield from part(fates_in(file, classes, moistures), *span)
            for number, fates in in_mesh.items():
                found.setdefault(classes[number].name, []).append(fates)
        return {name: Fates.joined(parts) for name, parts in found.items()}

    @cached_property
    def heat_release(self) -> tuple[Floats, Floats]:
        """Times and kW, from FDS's table. Without it they are summed from the flames, and run low."""
        path = self.listing.heat_table
        if path and path.is_file():
            rows = read_text(path).split("\n")[2:-1]
            cells = (re.split(";" if ";" in row else ",", row)[:2] for row in rows)
            try:
                table = np.array([[printed_number(own) for own in row] for row in cells])
            except ValueError:
                raise ShrubError(f"{path} is damaged; copy it afresh, or delete it") from None
            if table.shape[1:] == (2,) and (played := table[:, 0] <= self.end).any():
                return table[played, 0], table[played, 1]
        if FLAME not in self.gas.fields:
            return np.array([self.end]), np.zeros(1)
        times = np.linspace(self.start, self.end, _SURVEYED_FRAMES)
        sums = np.array([self.gas.at(FLAME, time).sum(dtype=float) for time in times])
        return times, sums * np.prod(self.gas.grid.cell)

    @cached_property
    def peak_time(self) -> float:
        """The time of FDS's own frame that is nearest to the peak of the fire."""
        times, heat = self.heat_release
        first = np.searchsorted(times, times - _PEAK_SECONDS / 2)
        last = np.searchsorted(times, times + _PEAK_SECONDS / 2, side="right")
        sums = np.append(0, heat.cumsum())
        peak = times[((sums[last] - sums[first]) / np.maximum(last - first, 1)).argmax()]
        frames = self.gas.times[self.gas.times <= self.end]
        return float(frames[np.abs(frames - peak).argmin()] if len(frames) else peak)

    @cached_property
    def usual_flame(self) -> float:
        """The kW/m3 in the body of the flame at its peak. Coarser cells spread the heat more thinly."""
        heat = self.gas.at(FLAME, self.peak_time) if len(self.gas.times) else np.zeros(1)
        heat = np.sort(heat[heat > 0]).astype(float)
        if not len(heat):
            return self.listing.heat_range[1]
        return float(heat[np.searchsorted(heat.cumsum(), heat.sum() / 2)])  # half the heat is above

    def flame_outline(self, times: Floats) -> Floats:
        """(n, 3) points that span the visible flames at these times: the top of each column."""
        grid = self.gas.grid
        burning = np.zeros(grid.shape, bool)
        for time in times[:: 1 + len(times) // _SURVEYED_FRAMES] if len(self.gas.times) else ():
            burning |= self.gas.at(FLAME, time) > _VISIBLE_FLAME * self.usual_flame
        x, y = np.nonzero(burning.any(axis=2))
        z = grid.shape[2] - 1 - burning[x, y, ::-1].argmax(axis=1)
        return grid.low + np.column_stack([x, y, z]) * grid.cell

    @property
    def notes(self) -> list[str]:
        """What is missing from the playback, and why."""
        notes = []
        if not self.is_finished:
            notes.append(
                f"the case plays to {self.end:.4g} s of {self.planned_end:.4g} s; "
                "FDS is still running, or was stopped"
            )
        source = self.listing.input_file
        if (
            source
            and source.is_file()
            and source.stat().st_mtime > self.listing.path.stat().st_mtime + _COPYING_SECONDS
        ):
            notes.append(
                f"{source.name} is newer than its results; if it was exported again, the plants "
                "are not those that burned, so run FDS again"
            )
        if FLAME not in self.gas.fields:
            notes.append(
                "the case has no 3-D smoke files, so no flames are shown; "
                "it needs a REAC line, and SMOKE3D=T on its DUMP line"
            )
        elif (coarser := self.gas.grid.coarsening) > 1:
            notes.append(
                f"the domain is so large that its flames are drawn {coarser} times coarser"
            )
        return notes

    def summary(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        return {
            "case": str(self.listing.path),
            "meshes": len(self.listing.meshes),
            "start_s": self.start,
            "end_s": self.end,
            "planned_end_s": self.planned_end,
            "finished": self.is_finished,
            "peak_time_s": self.peak_time,
            "peak_heat_release_kw": float(self.heat_release[1].max()),
        }
