"""The table of jobs."""

import hashlib
import json
import re
from argparse import Namespace
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ... import VERSION
from ...core import ShrubError, load
from ...core.base import units
from ...core.base.errors import naming, unknown
from ...core.base.files import safe_name
from ...core.base.parameters import checked, idle_warning
from ...core.base.tables import Table, read_table, split_unit
from ...core.formats.table import FORMATS
from ...core.recipes.format_1 import as_release_wrote_it
from ...core.recipes.readers import READER_OPTIONS, SPECIES_FILES
from ...core.recipes.species_files import SEPARATOR, names_a_file
from ...shrub_addon.render.process import require_blender
from ...shrub_addon.render.shot import Shot
from ...shrub_addon.render.shot_options import OPTIONS, shot_of
from ..common.source import flags_given

OUTPUTS = ("report", "render", "turntable", *FORMATS)
EXPORT_OPTIONS = {o.name: o for entry in reversed(FORMATS.values()) for o in entry.options}
MAX_JOBS = 100_000
TURNTABLE_FRAMES = 24
_REMARKS = ("note", "notes", "comment", "comments")
_FILES = ("terrain", "inventory", "obstacles", "mesh_from")
_NUMBER = re.compile(r"[-+]?[\d.,\s\uff0e]*\d\s*%?")
_TAKEN = re.compile(r"summary\.csv|contact-sheet(-\d+)?\.png", re.IGNORECASE)


def export_options(arguments: Namespace) -> dict[str, str]:
    """The formats' options that were given as flags."""
    return flags_given(arguments, EXPORT_OPTIONS)


def _outputs(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(re.findall(r"[^\s,;+]+", text.lower())))
    for name in names or ("",):
        if name not in OUTPUTS:
            raise unknown("output", name, OUTPUTS)
    return names


@dataclass(frozen=True)
class Settings:
    """What to make of a recipe."""

    outputs: tuple[str, ...]
    shot: Shot
    views: tuple[str, ...]
    options: dict[str, Any]  # of the formats

    @classmethod
    def from_arguments(cls, arguments: Namespace) -> "Settings":
        shot = shot_of(
            {"frames": TURNTABLE_FRAMES} | flags_given(arguments, (own.name for own in OPTIONS))
        )
        views = tuple(replace(shot, view=view).view for view in arguments.views.lower().split(","))
        return cls(_outputs(arguments.outputs), shot, views, export_options(arguments))

    def __post_init__(self) -> None:
        for name in FORMATS.keys() & self.outputs:
            checked(FORMATS[name].options, self.options_of(name), "option")

    def options_of(self, format: str) -> dict[str, Any]:
        names = {option.name for option in FORMATS[format].options}
        return {name: value for name, value in self.options.items() if name in names}

    @property
    def renders(self) -> bool:
        return bool({"render", "turntable"} & set(self.outputs))

    def require_blender(self) -> None:
        if self.renders or any(
            FORMATS[name].write is None for name in FORMATS.keys() & self.outputs
        ):
            require_blender(f"--outputs {','.join(self.outputs)}", load=False)


@dataclass(frozen=True, eq=False)
class Job:
    row: int
    name: str  # of its folder
    source: str
    recipe: str = ""  # whole, so that a worker needs no other file
    settings: Settings | None = None
    error: str = ""

    @property
    def order(self) -> dict[str, Any]:
        """All that a worker is told, as plain data."""
        assert self.settings
        own = {"task": "batch", "recipe": self.recipe, "fingerprint": self.fingerprint}
        return own | asdict(self.settings)

    @cached_property
    def fingerprint(self) -> str:
        """Changes whenever the job's files would."""
        assert self.settings
        settings = asdict(self.settings) | {"outputs": sorted(self.settings.outputs)}
        recipe = as_release_wrote_it(self.recipe)  # so that its folders still resume
        return hashlib.sha256(json.dumps([VERSION, recipe, settings]).encode()).hexdigest()


def read_jobs(path: Path, settings: Settings) -> list[Job]:
    with naming(path):
        table = read_table(path, ("source", "name", "seed").__contains__, "source,name,diameter")
        names = [split_unit(header)[0] for header in table.headers]
        if "source" not in names:
            raise ShrubError("no column is called source; add one that names a preset or a recipe")
        if twice := [name for name in names if name and names.count(name) > 1]:
            raise ShrubError(f"two columns are called {twice[0]}; keep one")
        if len(table.rows) > MAX_JOBS:
            raise ShrubError(f"the table has over {MAX_JOBS:,} jobs; split it")
    jobs, taken = [], set()
    for row, cells in enumerate(table.rows):
        typed = dict(zip(names, cells, strict=False))
        stem = (
            safe_name(typed.get("name", ""))
            or f"{row + 1:03d}-{safe_name(Path(typed['source']).stem)}"
        )
        name, copy = stem, 1
        while name.casefold() in taken or _TAKEN.fullmatch(name):
            name = f"{stem}-{(copy := copy + 1)}"
        taken.add(name.casefold())
        job = Job(table.lines[row], name, typed["source"])
        try:
            jobs.append(_filled(job, table, row, path.parent, settings))
        except ShrubError as error:
            jobs.append(replace(job, error=str(error)))
    return jobs


def idle_settings(jobs: list[Job]) -> list[str]:
    """A warning for each flag or column that none of the outputs which it could act on is made with."""
    made = [job.settings for job in jobs if job.settings]
    outputs = {name for own in made for name in own.outputs}
    used = {
        option
        for own in made
        for name in FORMATS.keys() & own.outputs
        for option in own.options_of(name)
    }
    unused = {option for own in made for option in own.options} - used
    idle = dict.fromkeys(sorted(unused), "no job writes a format that takes it")
    if made:
        first = made[0]  # the pictures' settings are those of the whole batch
        if not any(own.renders for own in made) and replace(first.shot, frames=1) != Shot():
            idle["size or samples"] = "no job renders"
        if "render" not in outputs and first.views != ("whole",):
            idle["views"] = "no job has the output render"
        if "turntable" not in outputs and first.shot.frames != TURNTABLE_FRAMES:
            idle["frames"] = "no job has the output turntable"
    return [idle_warning(name, why) for name, why in idle.items()]


def _beside(home: Path, cell: str) -> str:
    """The path that a cell gives from the table's folder."""
    return str((home / cell.strip().replace("\\", "/")).resolve())


def _filled(job: Job, table: Table, row: int, home: Path, settings: Settings) -> Job:
    """With the row's recipe and settings. Paths are from the table's own folder."""
    table.check_width(row)
    if not job.source:
        raise ShrubError("the source is empty; name a preset or a recipe")
    beside = home / job.source.replace("\\", "/")
    names = (split_unit(header)[0] for header in table.headers)
    typed = dict(zip(names, table.rows[row], strict=False))
    picked: dict[str, object] = {name: typed[name] for name in READER_OPTIONS if typed.get(name)}
    if names_a_file(files := typed.get(SPECIES_FILES, "").rstrip(f"{SEPARATOR} ")):
        picked[SPECIES_FILES] = [_beside(home, own) for own in files.split(SEPARATOR)]
    recipe = load(beside if Path(job.source).suffix and beside.is_file() else job.source, **picked)
    changes, options, outputs = {}, dict(settings.options), settings.outputs
    for column, (header, cell) in enumerate(zip(table.headers, table.rows[row], strict=False)):
        name = split_unit(header)[0]
        if not cell or name in ("source", "name", *picked, *_REMARKS):
            continue
        if name == "outputs":
            outputs = _outputs(cell)
            continue
        value: object = cell
        is_option = name in EXPORT_OPTIONS and name not in recipe.values
        meant = EXPORT_OPTIONS[name] if is_option else recipe.parameter_called(name)
        if (name in _FILES and name not in recipe.values) or (
            name == "foliage" and names_a_file(cell)
        ):
            value = _beside(home, cell)
        elif meant and meant.kind is not str and _NUMBER.fullmatch(cell):
            scale = (
                units.factor("%", meant.unit) if "%" in cell else table.factor(column, meant.unit)
            )
            value = float(f"{table.number(row, column, cell.rstrip('% ')) * scale:.12g}")
        (options if is_option else changes)[name] = value
    text = recipe.with_values(**changes).to_toml()
    return replace(job, recipe=text, settings=replace(settings, outputs=outputs, options=options))
