"""The rows of one species in a user's table, as numbers in metres and kilograms."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Bools, Floats, Ints
from ...base.errors import ShrubError, unknown
from ...base.numerals import split_number
from ...base.tables import MISSING, Table
from .columns import Choice, Column
from .headers import SHARE_UNITS, UNIT_OF_ROLE, UNITS, fits

EVERY_SPECIES = "all"
_SUMMARY = re.compile(
    r"(grand )?(totals?|sums?|means?|averages?|median|std\.? ?dev\.?|stdev|minimum|maximum):?", re.I
)
_ROWS_NAMED = 8  # in one note


def rows_named(lines: Iterable[int]) -> str:
    """For example "rows 4, 9 and 12", as a spreadsheet numbers them."""
    numbers = [str(line) for line in lines]
    if len(numbers) > _ROWS_NAMED:
        numbers[_ROWS_NAMED - 1 :] = [f"{len(numbers) - _ROWS_NAMED + 1} more"]
    *others, last = numbers
    return f"rows {', '.join(others)} and {last}" if others else f"row {last}"


@dataclass(eq=False)
class Sheet:
    """A table that is being read, and the account of that reading."""

    table: Table
    choice: Choice
    usual_units: Sequence[str] = ()  # for the columns that name none
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rows = np.arange(len(self.table.rows))  # those that are still in use
        for unit in self.usual_units:
            if UNITS.get(unit.lower(), "%") in SHARE_UNITS:
                raise unknown("unit", unit, ("m", "cm", "mm", "ft", "in", "m2", "kg", "g", "lb"))

    @property
    def lines(self) -> Ints:
        return np.array(self.table.lines)[self.rows]

    def note(self, which: Bools, text: str) -> None:
        """Say something of some of the rows in use, if there are any."""
        if which.any():
            self.notes.append(f"{rows_named(self.lines[which])}: {text}")

    def leave_out(self, which: Bools, why: str) -> None:
        if which.all():
            raise ShrubError(f"every row {why}; check the table, and the columns that are read")
        self.note(
            which, f"left out, since each {why}" if which.sum() > 1 else f"left out; it {why}"
        )
        self.rows = self.rows[~which]

    def leave_out_summaries(self) -> None:
        rows = [self.table.rows[row] for row in self.rows]
        is_summary = [any(map(_SUMMARY.fullmatch, row[:2])) for row in rows]
        if not all(is_summary):
            self.leave_out(np.array(is_summary), "sums up other rows")

    def unit(self, column: Column) -> str:
        """That of its header, or else the user's, or else none."""
        usual = (UNITS[own.lower()] for own in self.usual_units)
        return column.meaning.unit or next((own for own in usual if fits(own, column.role)), "")

    def lacks_unit(self, column: Column) -> bool:
        """Whether it has a number for which neither its cell, its header nor the user gives a unit."""
        cells = (row[place] for row in self.table.rows for place in column.places)
        parts = map(split_number, cells)
        return not self.unit(column) and any(number and not unit for number, unit in parts)

    def numbers(self, column: Column, total: Floats | None = None) -> Floats:
        """In m, m2 or kg, with NaN for an empty cell. A share needs the `total` that it is of."""
        unit = self.unit(column)
        is_share = unit in SHARE_UNITS
        wanted = "" if is_share else UNIT_OF_ROLE[column.role]
        cells = [
            [self._cell(row, place, unit, wanted) for place in column.places]
            for row in self.rows.tolist()
        ]
        values = np.sum(cells, axis=1)
        if not is_share:
            return values
        if total is None or np.isnan(total).all():
            raise ShrubError(f"{column.label!r} is a share, so it needs a total; add that column")
        if (values > 1).any():
            raise ShrubError(
                f"{rows_named(self.lines[values > 1])}: {column.label!r} is more than the whole "
                "plant; correct it, or write % in the header if it is in percent"
            )
        return values * total

    def _cell(self, row: int, place: int, unit: str, wanted: str) -> float:
        if self.table.rows[row][place].lower() in MISSING:
            return np.nan
        value = self.table.converted(row, place, unit, wanted)
        if value < 0:
            raise ShrubError(
                f"{self.table.where(row, place)}: {self.table.rows[row][place]} is no size or mass; "
                "correct it, or empty the cell if it was not measured"
            )
        return value

    def keep_species(self, wanted: str | None, hints: Iterable[str]) -> str:
        """Keep the rows of one species, and return its name. A hint that names one picks it."""
        columns = self.choice.of("genus") + self.choice.of("species")
        names = [_name(self.table.rows[row], columns) for row in self.rows]
        if not any(names):
            if wanted and wanted.lower() != EVERY_SPECIES:
                raise ShrubError(
                    f"no column names the species, so {wanted!r} cannot be picked; name one with "
                    "--column species=NAME, or leave out --species"
                )
            return ""
        spelled = {name.lower(): name for name in reversed(names) if name}
        keys = np.array([name.lower() for name in names])
        counts = Counter(filter(None, keys.tolist()))
        if (wanted or "").lower() == EVERY_SPECIES:
            return next(iter(spelled.values())) if len(counts) == 1 else ""
        choices = ", ".join(f'"{spelled[key]}" ({count})' for key, count in counts.items())
        picked = _matches(wanted, counts) if wanted else list(counts)
        if not wanted and len(picked) > 1:
            picked = [hint.lower() for hint in hints if hint.lower() in counts][:1]
        if len(picked) != 1:
            cause = f"{wanted!r} matches {len(picked)} of the" if wanted else "there are several"
            raise ShrubError(
                f"{cause} species in the table: {choices}; pick one with --species NAME, or "
                f"fit them as one with --species {EVERY_SPECIES}"
            )
        if len(counts) == 1:
            self.note(keys == "", f"no species is named, so it is taken as {spelled[picked[0]]}")
        else:
            others = (keys != picked[0]) & (keys != "")
            self.notes.append(f"{others.sum()} of {len(keys)} rows are of other species")
            self.rows = self.rows[~others]
            self.leave_out(keys[~others] == "", "names no species")
        return spelled[picked[0]]


def _name(row: list[str], columns: list[Column]) -> str:
    cells = [row[column.places[0]] for column in columns]
    words = (
        " ".join(cell for cell in cells if cell.lower() not in MISSING).replace("_", " ").split()
    )
    repeats_genus = len(columns) > 1 and len(words) > 2 and words[0] == words[1]
    return " ".join(words[1:] if repeats_genus else words)


def _matches(wanted: str, names: Iterable[str]) -> list[str]:
    typed = " ".join(wanted.lower().replace("_", " ").split())
    return [typed] if typed in names else [name for name in names if typed in name]
