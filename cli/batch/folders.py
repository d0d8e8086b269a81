"""Which folder is whose. A job without a name keeps its folder when rows are added or moved."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from .first_release import MADE_BY, former_recipe
from .job import Job
from .plans import read_record
from .products import RECIPE, recipe_digest
from .records import RECORD, Record

_NUMBER = re.compile(r"\d{3,}-")
_KEY_IN_A_NAME = 6  # characters


def job_folders(folder: Path) -> list[str]:
    """The names of the folders that hold a job."""
    return sorted(path.parent.name for path in folder.glob(f"[!.]*/{RECORD}"))


def _recipe_in(record: Record) -> str:
    """The digest of its recipe, unless the record is of a job that has a name."""
    entry = record.entries.get(RECIPE)
    return entry.recipe if entry and (record.key or entry.made_by == MADE_BY) else ""


def in_their_folders(jobs: list[Job], folder: Path, home: Path) -> list[Job]:
    """The jobs, each with the name of the folder that has its work, if one does.

    A numbered job takes the folder of its cells, or else of its recipe, or else of its number. If
    that is another's, it gets a name of its own. Every shard finds the same, whenever it starts.
    """
    taken = {job.name.casefold() for job in jobs if job.is_named}
    numbered = (name for name in job_folders(folder) if _NUMBER.match(name))
    records = {name: read_record(folder / name) or Record() for name in numbered}
    names: dict[Job, str] = {}

    def match(of_record: Callable[[Record], str], of_job: Callable[[Job], str]) -> None:
        free = defaultdict[str, list[str]](list)
        for name, record in records.items():
            if name.casefold() not in taken and (mark := of_record(record)):
                free[mark].append(name)
        waiting = [job for job in jobs if free and not job.is_named and job not in names]
        marks = {job: of_job(job) for job in waiting}
        # Those that are in the folders of their own numbers go first, and keep them.
        for job in sorted(waiting, key=lambda job: job.name not in free[marks[job]]):
            if alike := free[marks[job]]:
                names[job] = alike.pop(alike.index(job.name) if job.name in alike else 0)
                taken.add(names[job].casefold())

    match(lambda record: record.key, lambda job: job.key)
    match(_recipe_in, lambda job: recipe_digest(job.recipe))
    match(_recipe_in, lambda job: recipe_digest(former_recipe(job, home)))
    for job in (own for own in jobs if not own.is_named and own not in names):
        is_free = job.name.casefold() not in taken
        names[job] = job.name if is_free else f"{job.name}-{job.key[:_KEY_IN_A_NAME] or 'failed'}"
    return [replace(job, name=names.get(job, job.name)) for job in jobs]


def of_failed_rows(jobs: Iterable[Job], others: Iterable[str]) -> list[Job]:
    """A failed job for each of the `others` folders that was made by a row which now fails.

    Such a row may no longer give the names that it had: its source is misspelt, or its range.
    """
    failed = {}
    for job in (own for own in jobs if own.error and not own.key):
        failed[job.name + "-" if job.is_named else job.name.partition("-")[0] + "-"] = job
    return [
        replace(job, name=name)
        for name in others
        for start, job in failed.items()
        if name.startswith(start)
    ]
