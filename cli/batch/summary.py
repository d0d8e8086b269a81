"""The files that tell of a whole batch: `summary.csv` and the contact sheets."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...core import ShrubError
from ...core.base.files import replacing
from .claims import LOCK
from .folders import job_folders
from .plans import Plan
from .products import RECIPE
from .sheet import THUMBNAIL, contact_sheet, read_png, write_png

SUMMARY = "summary.csv"
OK, FAILED, PENDING = "ok", "failed", "pending"
_FIRST_COLUMNS = b"name,source,row,status"
_TILES_A_SHEET = 100
_FIGURES = ("plants", "cover", "warnings")  # which a parameter or a note may be called too


class Outcome(NamedTuple):
    plan: Plan
    error: str

    @property
    def status(self) -> str:
        if self.error:
            return FAILED
        return PENDING if self.plan.to_make else OK


def _cell(value: object) -> str:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(value, int | float):
        text = "" if value is None else str(value)
        return (
            "'" * (text.lstrip().startswith(("=", "+", "-", "@")) and not _is_number(text)) + text
        )
    return f"{value:.12g}" if value == int(value) else f"{value:.9g}"


def _is_number(text: str) -> bool:
    return text.removeprefix("-").replace(".", "", 1).isdecimal()


def _results(outcome: Outcome) -> dict[str, Any]:
    """What came of a job. A failed job has no figures."""
    job, record = outcome.plan.job, outcome.plan.record
    row = {"name": job.name, "source": job.source, "row": job.row}
    row |= {"status": outcome.status, "error": outcome.error}
    if outcome.status == OK and RECIPE in record.entries:
        fresh = (own for _, own in sorted(record.entries.items()) if not own.stale)
        warnings = [
            record.figures.get("warnings"),
            *(line for own in fresh for line in own.warnings),
        ]
        row |= record.figures | {"warnings": "; ".join(dict.fromkeys(filter(None, warnings)))}
    return row


def _rows(outcomes: Sequence[Outcome]) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns and the rows: results first, then parameters and options, and then notes."""
    jobs = [outcome.plan.job for outcome in outcomes]
    rows = [_results(outcome) for outcome in outcomes]
    columns = [*dict.fromkeys(name for row in rows for name in row), "stale"]

    def add(values: Sequence[Mapping[str, Any]], prefix: str) -> None:
        """The prefix goes before a name that another column has."""
        for name in dict.fromkeys(name for own in values for name in own):
            column = name
            while column in columns or column in _FIGURES:
                column = prefix + column
            columns.append(column)
            for row, own in zip(rows, values, strict=True):
                row[column] = own.get(name)

    for row, outcome in zip(rows, outcomes, strict=True):
        row["stale"] = " ".join(outcome.plan.stale)
    varied = dict.fromkeys(name for job in jobs for name in job.values)
    add(
        [{name: job.values.get(name, job.defaults.get(name)) for name in varied} for job in jobs],
        "set_",
    )
    add([job.notes for job in jobs], "note_")
    return columns, rows


def check_summary_is_ours(folder: Path) -> None:
    """Raise an error if a folder in which no batch has run holds a summary of the user's."""
    path = folder / SUMMARY
    if path.is_file() and not (folder / LOCK).exists() and not job_folders(folder):
        with path.open("rb") as file:
            if _FIRST_COLUMNS not in file.readline():
                raise ShrubError(
                    f"{path} is not from Shrubwright and would be overwritten; choose another folder"
                )


def write_summary(outcomes: Sequence[Outcome], folder: Path) -> None:
    columns, rows = _rows(outcomes)
    table = [
        list(map(_cell, columns)),
        *([_cell(row.get(name)) for name in columns] for row in rows),
    ]
    # The mark makes Excel read other letters than ASCII, but trips programs that do not expect it.
    is_plain = all(cell.isascii() for line in table for cell in line)
    with (
        replacing(folder / SUMMARY) as scratch,
        scratch.open("w", encoding="utf-8" if is_plain else "utf-8-sig", newline="") as file,
    ):
        csv.writer(file).writerows(table)


def write_contact_sheets(outcomes: Sequence[Outcome], folder: Path) -> None:
    names = [
        plan.job.name
        for plan in (outcome.plan for outcome in outcomes if outcome.status == OK)
        if any(entry.picture and not entry.stale for entry in plan.record.entries.values())
    ]
    for page, first in enumerate(range(0, len(names), _TILES_A_SHEET), start=1):
        some = names[first : first + _TILES_A_SHEET]
        tiles = [(name, read_png(folder / name / THUMBNAIL)) for name in some]
        with replacing(folder / f"contact-sheet{f'-{page}' * (page > 1)}.png") as scratch:
            write_png(scratch, contact_sheet(tiles))
