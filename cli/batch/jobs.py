"""Reading a table of jobs."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ...core import ShrubError
from ...core.base.errors import unknown
from ...core.base.files import safe_name
from ...core.base.parameters import idle_warning
from ...shrub_addon.render.shot_options import idle_options, shot_of
from .cells import Cell, cells_of, flag_cells, names_of, read_job_table
from .job import Job
from .rows import Row, RowReader, TooManyJobs, failed_job
from .settings import EXPORT_OPTIONS, JOB_OPTIONS, PICTURE_OPTIONS, Settings
from .spreads import MAX_JOBS

_LONGEST_NAME = 240  # bytes; file systems allow 255
_RESERVED = re.compile(r"summary\.csv|contact-sheet(-\d+)?\.png", re.IGNORECASE)


def read_jobs(
    path: Path, settings: Settings, for_all: Mapping[str, str] | None = None
) -> tuple[list[Job], list[str]]:
    """The jobs of a table, and warnings on it. `for_all` fills the cells that rows leave empty."""
    table, flags = read_job_table(path), flag_cells(for_all or {})
    if "source" not in (*names_of(table), *flags):
        raise ShrubError(
            f"{path}: no column is called source; add one that names a preset or a recipe"
        )
    reader = RowReader(settings)
    jobs: list[Job] = []
    for number, line in enumerate(table.lines):
        cells = cells_of(table, number, path.parent)
        name = cells.pop("name").text if "name" in cells else ""
        row = Row(line, name, flags | cells)
        try:
            table.check_width(number)
            found = reader.jobs_of(row)
        except ShrubError as error:
            found = [failed_job(row, error)]
        except TooManyJobs:
            raise ShrubError(
                f"{path}: with row {line} the table has over {MAX_JOBS:,} jobs; split it"
            ) from None
        jobs += (_named(job, number, cells) for job in found)
    # A cell that sets nothing is carried into the summary.
    jobs = [replace(job, notes=_without(job.notes, reader.used)) for job in _told_apart(jobs)]
    return jobs, _on_unused(reader, flags) + _on_idle(jobs)


def _without(notes: Mapping[str, str], names: set[str]) -> dict[str, str]:
    return {name: text for name, text in notes.items() if name not in names}


def _named(job: Job, number: int, cells: Mapping[str, Cell]) -> Job:
    """With the name of its folder, which for a row without one is its number and its source."""
    stem = job.name or f"{number + 1:03d}-{safe_name(Path(job.source).stem)}"
    notes = {name: cell.text for name, cell in cells.items() if name != "source"}
    name = stem + job.label
    if len(name.encode()) > _LONGEST_NAME:
        name = f"{name.encode()[: _LONGEST_NAME - 20].decode(errors='ignore')}-{job.key}"
    return replace(job, name=name, is_named=bool(job.name), notes=notes)


def _told_apart(jobs: list[Job]) -> list[Job]:
    """With names that differ even where a file system ignores case."""
    taken, copies, renamed = set[str](), Counter[str](), []
    for job in jobs:
        name, stem = job.name, job.name.casefold()
        while name.casefold() in taken or _RESERVED.fullmatch(name):
            copies[stem] += 1
            name = f"{job.name}-{copies[stem] + 1}"
        taken.add(name.casefold())
        renamed.append(replace(job, name=name))
    return renamed


def _on_unused(reader: RowReader, flags: Mapping[str, Cell]) -> list[str]:
    """Warnings on names that set nothing. It is an error if one of --set does so in every row."""
    warnings = []
    for name, title in reader.unused.items():
        if name in flags and name not in reader.used:
            known = [*reader.parameter_names(), *EXPORT_OPTIONS, *PICTURE_OPTIONS, *JOB_OPTIONS]
            raise unknown("parameter", name, dict.fromkeys(known))
        if name in flags:
            warnings.append(f"--set {name} has no effect on {title}, which has no such parameter")
        else:
            warnings.append(f"the column {name} sets nothing, and is only copied to the summary")
    return warnings


def _on_idle(jobs: list[Job]) -> list[str]:
    """A warning for each flag or column that none of the outputs has a use for."""
    made = [job.settings for job in jobs if not job.error]
    exported = {option for own in made for name in own.formats for option in own.options_of(name)}
    unused = {option for own in made for option in own.export} - exported
    idle = dict.fromkeys(sorted(unused), "no job writes a format that takes it")
    typed = {option for own in made for option in own.picture}
    if not any(own.renders for own in made):
        idle |= dict.fromkeys(sorted(typed), "no job renders")
        if any(own.image_format != Settings.image_format for own in made):
            idle["image_format"] = "no job renders"
    elif "frames" in typed and not any(own.sequences for own in made):
        idle["frames"] = "no job has the output turntable, wind or growth, or the option animate"
    if any(own.views for own in made) and not any(own.has_stills for own in made):
        idle["views"] = "no job has the output render"
    warnings = [idle_warning(name, why) for name, why in idle.items()]
    warnings += (line for own in made for line in _idle_in_every_picture(own))
    return list(dict.fromkeys(warnings))


def _idle_in_every_picture(settings: Settings) -> list[str]:
    """An option of the wind is not idle in a job that has both a still and frames of wind."""
    lines = [idle_options(shot_of(typed)) for typed in settings.pictures().values()]
    return [line for first in lines[:1] for line in first if all(line in own for own in lines)]
