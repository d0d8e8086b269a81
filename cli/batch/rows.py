"""From a row of a job table to its jobs: one, or one for each value of its ranges and lists."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from ...core import ShrubError, load
from ...core.base.files import safe_name
from ...core.base.keyed_random import KeyedRandom
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.readers import READER_OPTIONS, SPECIES_FILES
from ...core.recipes.species_files import SEPARATOR, names_a_file
from .cells import Cell
from .columns import OF_THE_SOURCE, Meaning, Target, as_text, is_note, meaning_of, refuse_if_meant
from .job import Job
from .settings import OPTIONS_OF_FILES, Settings
from .spreads import MAX_JOBS, Drawn, Listed, Value


class TooManyJobs(Exception):
    """A fault of the whole table, unlike the ShrubError that fails one row."""


@dataclass(frozen=True)
class Row:
    line: int  # as a spreadsheet numbers it
    name: str  # as typed; it may be empty
    cells: Mapping[str, Cell]  # without the name, and with those of --set


@dataclass
class RowReader:
    """Makes the jobs of one table's rows, and notes which columns they had a use for."""

    settings: Settings  # of the flags
    used: set[str] = field(default_factory=set)  # names that set something in some row
    unused: dict[str, str] = field(default_factory=dict)  # others, each with a recipe's title
    _count: int = 0
    _asked: Counter[str] = field(default_factory=Counter)  # how often each job has been
    _sources: dict[str, AnyRecipe] = field(default_factory=dict)

    def jobs_of(self, row: Row) -> list[Job]:
        """A fault fails the jobs that it touches, and no others."""
        cell = row.cells.get("source")
        try:
            if cell is None:
                raise ShrubError("the source is empty; name a preset or a recipe")
            sources = cell.spread(as_text("source"))
            if isinstance(sources, Drawn):
                raise ShrubError("a source cannot be drawn at random; list several, as a|b")
        except ShrubError as error:
            return [failed_job(row, error)]
        jobs = []
        for source in map(str, sources.values):
            label = f"-{safe_name(Path(source).stem)}" if row.name and sources.values[1:] else ""
            blank = Job(row.line, safe_name(row.name), source, label=label)
            try:
                jobs += self._jobs_of_source(row, blank)
            except ShrubError as error:
                jobs.append(replace(blank, error=str(error)))
        return jobs

    def parameter_names(self) -> list[str]:
        """Of all the sources that were read."""
        return [name for recipe in self._sources.values() for name in recipe.values]

    def _jobs_of_source(self, row: Row, blank: Job) -> Iterator[Job]:
        recipe = self._recipe(row, blank.source)
        meanings = self._meanings(row, recipe)
        spreads = {name: row.cells[name].spread(own.parameter) for name, own in meanings.items()}
        lists = {name: own.values for name, own in spreads.items() if isinstance(own, Listed)}
        self._count += math.prod(map(len, lists.values()))
        if self._count > MAX_JOBS:
            raise TooManyJobs
        several = [name for name in lists if len(lists[name]) > 1]
        for combination in product(*lists.values()):
            values = dict(zip(lists, combination, strict=True))
            twin = self._twins_above(row, blank.source, values, list(spreads))
            values |= _draws(spreads, values.get("seed"), [row.name, blank.source, twin])
            label = blank.label + "".join(f"-{_label(name, values[name])}" for name in several)
            key = _key(row, blank.source, values, several, twin)
            job = replace(blank, label=label, key=key)
            try:
                yield self._filled(job, recipe, {name: values[name] for name in meanings}, meanings)
            except ShrubError as error:
                yield replace(job, error=str(error), values=values)

    def _twins_above(
        self, row: Row, source: str, listed: Mapping[str, Value], names: list[str]
    ) -> int:
        """How many earlier jobs ask for just the same. Each of them gets draws of its own."""
        values = {name: listed.get(name, row.cells[name].text) for name in names}
        asked = json.dumps([row.name, source, values], sort_keys=True)
        self._asked[asked] += 1
        return self._asked[asked] - 1

    def _recipe(self, row: Row, source: str) -> AnyRecipe:
        """The source as it is before the row's values. Each file is read once."""
        cells = row.cells
        options: dict[str, object] = {
            name: cells[name].text for name in READER_OPTIONS if name in cells
        }
        if _has_species_files(row):
            files = cells[SPECIES_FILES].text.rstrip(f"{SEPARATOR} ").split(SEPARATOR)
            options[SPECIES_FILES] = [cells[SPECIES_FILES].path(own) for own in files]
        self.used.update(["source", *options])
        beside = cells["source"].path(source)
        if Path(source).suffix and Path(beside).is_file():
            source = beside
        key = json.dumps([source, options])
        if key not in self._sources:
            self._sources[key] = load(source, **options)
        return self._sources[key]

    def _meanings(self, row: Row, recipe: AnyRecipe) -> dict[str, Meaning]:
        """Of the cells that set something. A row's own cell is heeded before one of --set."""
        meanings = {}
        for name, cell in row.cells.items():
            is_read = name in OF_THE_SOURCE and (name != SPECIES_FILES or _has_species_files(row))
            if is_read or is_note(name):
                continue
            if meaning := meaning_of(name, cell.text, recipe):
                meanings[name] = meaning
                self.used.add(name)
                continue
            if not cell.is_flag:
                refuse_if_meant(name, recipe)
            self.unused.setdefault(name, recipe.title)
        return meanings

    def _filled(
        self, job: Job, base: AnyRecipe, values: dict[str, Value], meanings: Mapping[str, Meaning]
    ) -> Job:
        """The job with its recipe and its settings."""
        given: dict[Target, dict[str, Any]] = {target: {} for target in Target}
        for name, (target, parameter) in meanings.items():
            given[target][name if target is Target.RECIPE else parameter.name] = values[name]
        settings = replace(
            self.settings.changed(given[Target.JOB]),
            picture={**self.settings.picture, **given[Target.PICTURE]},
            export={**self.settings.export, **given[Target.EXPORT]},
        )
        settings.check()
        recipe = base.with_values(**given[Target.RECIPE])
        return replace(
            job,
            recipe=recipe.to_toml(),
            settings=settings,
            changes=given[Target.RECIPE],
            values={name: _shown(name, value) for name, value in values.items()},
            defaults=base.values,
        )


def failed_job(row: Row, error: ShrubError) -> Job:
    source = row.cells["source"].text if "source" in row.cells else ""
    return Job(row.line, safe_name(row.name), source, error=str(error))


def _has_species_files(row: Row) -> bool:
    cell = row.cells.get(SPECIES_FILES)
    return cell is not None and names_a_file(cell.text.rstrip(f"{SEPARATOR} "))


def _draws(
    spreads: Mapping[str, Listed | Drawn], seed: Value | None, row: list[object]
) -> dict[str, Value]:
    """The random values of a job.

    They depend on its seed and on its row's name and source, and not on the row's place. So a longer
    range of seeds keeps the earlier jobs, and one seed is the same plant in every month or view.
    """
    random = KeyedRandom(int(seed) if isinstance(seed, int | float) else 0)
    return {
        name: spread.at(float(random.uniform(json.dumps([*row, name]))[0]))
        for name, spread in spreads.items()
        if isinstance(spread, Drawn)
    }


def _shown(name: str, value: Value) -> Value:
    """A file by its name alone, so that the summary is the same in any folder."""
    is_path = isinstance(value, str) and (name in OPTIONS_OF_FILES or Path(value).is_absolute())
    return Path(str(value)).name if is_path else value


def _label(name: str, value: Value) -> str:
    """A listed value as a part of a folder's name: `seed7`, or `dense`."""
    if isinstance(value, str):
        return safe_name(Path(value).stem if Path(value).is_absolute() else value)
    return f"{safe_name(name)}{value:.12g}"


def _key(row: Row, source: str, values: Mapping[str, Value], several: list[str], twin: int) -> str:
    """What tells a job from the table's others, wherever its row stands."""
    own = {
        name: _shown(name, values[name])
        for name in values
        if name in several or not row.cells[name].is_flag
    }
    text = json.dumps([source, own, twin], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
