"""What a job still has to make, given what its folder holds."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path

from ... import VERSION
from ...core import ShrubError
from ...core.base.files import listed_files
from . import first_release
from .inputs import Inputs
from .job import Job
from .products import PICTURE, RECIPE, Product, products_of, recipe_digest, subject_of, view_options
from .records import RECORD, RECORD_FORMAT, Entry, Record, State, is_inside

NEW = "new"
_OTHER_OPTIONS = "its options have changed"


def read_record(folder: Path) -> Record | None:
    """The record in a job's folder, of any release so far. None if there is no whole one."""
    try:
        table = json.loads((folder / RECORD).read_bytes())
        is_later = table.get("format", 1) > RECORD_FORMAT
        if not is_later:
            is_first = "format" not in table
            record = (
                first_release.record_of(table, folder) if is_first else Record.from_table(table)
            )
            names = (name for entry in record.entries.values() for name in entry.files)
            return record if all(map(is_inside, names)) else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    raise ShrubError(
        f"{folder} is from a later Shrubwright; update this one, or use another folder"
    )


@dataclass(eq=False)
class Plan:
    job: Job
    record: Record  # with each entry's staleness as it is now
    products: list[Product] = field(default_factory=list)  # all that the job asks for
    to_make: dict[Product, str] = field(default_factory=dict)  # each with the reason
    # Of those that are up to date but for some frames, the numbers of those frames.
    gaps: dict[Product, list[int]] = field(default_factory=dict)
    edited: list[str] = field(default_factory=list)  # files that the user changed, and that stay
    outdated: set[str] = field(default_factory=set)  # another release's files that are made anew
    unrecorded: set[str] = field(default_factory=set)  # files of ours whose record is lost
    is_former: bool = False  # whether the job keeps the plants that release 0.1.0 gave its row
    is_recorded: bool = True  # whether the record on the disk is this one

    @property
    def stale(self) -> dict[str, str]:
        """The products in the folder that are out of date, each with the reason."""
        stale = {key: own.stale for key, own in sorted(self.record.entries.items()) if own.stale}
        return stale | dict.fromkeys(sorted(self.unrecorded), "its record is lost")

    def files_of(self, key: str) -> list[str]:
        """The files of a product in the folder. One that has no record stands for itself."""
        return list(self.record.entries[key].files) if key in self.record.entries else [key]

    @property
    def warnings(self) -> list[str]:
        """On the products that are asked for, from when they were made."""
        entries = (self.record.entries.get(product.key) for product in self.products)
        return [line for entry in entries if entry and not entry.stale for line in entry.warnings]


@dataclass
class Planner:
    folder: Path  # of the batch
    inputs: Inputs

    def plan(self, job: Job, redo: bool = False, by_size: bool = False) -> Plan:
        """`redo` makes every product again. `by_size` trusts files that have the right size."""
        folder = self.folder / job.name
        record = read_record(folder) or Record()
        before = record.text()
        plan = Plan(job, record)
        if job.error:
            for entry in record.entries.values():
                entry.stale = "its row fails"
        else:
            if not redo and (former := self.former_recipe(job, record)):
                plan = Plan(replace(job, recipe=former), record, is_former=True)
            record.key = "" if job.is_named else job.key
            plan.products = products_of(job.settings, self.inputs)
            self._prove_old_options(plan, folder)
            self._mark_stale(plan)
            for product in plan.products:
                if why := "--redo" if redo else self._why_make(plan, product, folder, by_size):
                    plan.to_make[product] = why
            _renew_pictures_of_new_passes(plan)
        plan.unrecorded = _unrecorded(folder, record)
        plan.is_recorded = not record.entries or record.text() == before
        return plan

    def former_recipe(self, job: Job, record: Record) -> str:
        """The recipe in the record, if that is what release 0.1.0 made of the same row."""
        made = record.entries.get(RECIPE)
        if not made or made.made_by != first_release.MADE_BY:
            return ""
        if made.recipe == recipe_digest(job.recipe):
            return ""
        former = first_release.former_recipe(job, self.inputs.home)
        return former if former and recipe_digest(former) == made.recipe else ""

    def _prove_old_options(self, plan: Plan, folder: Path) -> None:
        for product in plan.products:
            entry = plan.record.entries.get(product.key)
            if entry is None or entry.options is not None:
                continue
            if first_release.was_made_alike(product, plan.job, plan.record, folder):
                entry.options = product.options
                entry.reads = self.inputs.digests(product.reads)

    def _mark_stale(self, plan: Plan) -> None:
        recipe = recipe_digest(plan.job.recipe)
        for product in plan.products:
            self.inputs.digests(product.reads)  # before any worker reads them
        for key, entry in plan.record.entries.items():
            if entry.recipe != recipe:
                entry.stale = "the recipe has changed"
            elif _has_other_options(key, entry, plan.products):
                entry.stale = _OTHER_OPTIONS
            elif changed := self.inputs.changed(entry.reads):
                entry.stale = f"{changed[0]} has changed"
            else:
                entry.stale = ""

    def _why_make(self, plan: Plan, product: Product, folder: Path, by_size: bool) -> str:
        entry = plan.record.entries.get(product.key)
        if entry is None or entry.stale:
            return entry.stale if entry else NEW
        states = {name: own.state_of(folder / name, by_size) for name, own in entry.files.items()}
        frames = product.frames
        states |= {name: State.MISSING for name in frames.values() if name not in states}
        lost = {name: own for name, own in states.items() if own in (State.MISSING, State.DAMAGED)}
        gaps = [frame for frame, name in frames.items() if name in lost]
        if lost and len(gaps) == len(lost) and entry.made_by == VERSION:
            plan.gaps[product] = gaps
        if not lost or product in plan.gaps:
            plan.edited += (name for name, state in states.items() if state is State.EDITED)
        more = f", and {len(lost) - 1} more" if len(lost) > 1 else ""
        return next((f"{name} {state.value}{more}" for name, state in lost.items()), "")


def _unrecorded(folder: Path, record: Record) -> set[str]:
    """The outputs that a run put in the folder, and that its record does not hold."""
    recorded = {name for entry in record.entries.values() for name in entry.files}
    others = set(listed_files(folder)) - recorded - {RECORD}
    return {name for name in others if not name.startswith(".") and (folder / name).exists()}


def _has_other_options(key: str, entry: Entry, products: list[Product]) -> bool:
    """A product that is not asked for has no options to differ from, unless its picture is."""
    for product in products:
        if product.key == key:
            return entry.options != product.options
    for product in products if entry.picture else ():
        if subject_of(product.picture) == subject_of(entry.picture):
            return view_options(entry.options or {}) != view_options(product.options)
    return entry.stale == _OTHER_OPTIONS


def _renew_pictures_of_new_passes(plan: Plan) -> None:
    """Another version may frame a plant otherwise, and then new passes would not fit its picture."""
    renewed = {own.picture for own in plan.to_make if own.picture}
    for product in plan.products:
        entry = plan.record.entries.get(product.key)
        if entry is None or entry.made_by == VERSION:
            continue
        if product.picture in renewed and product not in plan.to_make:
            part = "picture" if product.part == PICTURE else "pass"
            plan.to_make[product] = f"the {part} is from {entry.made_by}"
            plan.outdated.update(entry.files)
    plan.edited = [name for name in plan.edited if name not in plan.outdated]
