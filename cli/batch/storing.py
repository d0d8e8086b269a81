"""Putting a job's new products into its folder, so that no interruption leaves a false record."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ...core import ShrubError
from ...core.base.files import SCRATCH_PREFIX, listed_files, move_in, write_listing, write_text
from ...core.base.whole_files import fault_in
from .inputs import Inputs
from .plans import Plan
from .products import RECIPE, Product, recipe_digest
from .records import RECORD, Entry, Mark, State
from .sheet import THUMBNAIL

STALE = "STALE.txt"
EDITED = "edited"  # the folder for a user's changed files, when new ones take their place
EARLIER = "earlier"  # likewise, for another release's pictures that new passes would not fit


class _Made(NamedTuple):
    """What a job's finished steps left in its scratch folder."""

    entries: dict[str, Entry]
    files: dict[str, Path]  # where each is now, by its path in the job's folder
    figures: dict[str, Any] | None


def _finished_steps(scratch: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    for note in sorted(scratch.glob("*.json")):
        yield note.with_suffix(""), json.loads(note.read_bytes())


def _made_in(scratch: Path, plan: Plan, inputs: Inputs) -> _Made:
    products = {product.key: product for product in plan.products}
    recipe = recipe_digest(plan.job.recipe)
    entries, files, figures = dict[str, Entry](), dict[str, Path](), None
    for folder, step in _finished_steps(scratch):
        figures = step.get("figures", figures)
        if (folder / THUMBNAIL).exists():
            files[THUMBNAIL] = folder / THUMBNAIL
        for key, names in step["products"].items():
            product = products[key]
            marks = {name: Mark.of(folder / name) for name in names}
            reads = inputs.digests([*product.reads, *step.get("reads", ())])
            warnings = step.get("warnings", [])
            entries[key] = Entry(recipe, product.options, marks, reads, product.picture, warnings)
            files |= {name: folder / name for name in names}
    return _Made(entries, files, figures)


def store(plan: Plan, scratch: Path, folder: Path, inputs: Inputs, failed: bool) -> list[str]:
    """Keep what a job made in `scratch`, even if it `failed` later. Returns notes for the user."""
    made = _made_in(scratch, plan, inputs)
    if not made.entries or (failed and made.entries.keys() == {RECIPE}):
        return []
    if folder.exists():
        return _replace_in(folder, plan, made)
    # A new folder appears whole.
    (new := scratch / "whole").mkdir()
    for name, path in made.files.items():
        _move(path, new / name)
    _enter(plan, made)
    plan.record.write(new)
    move_in(new, folder)
    return []


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, target)


def _enter(plan: Plan, made: _Made) -> None:
    plan.record.entries |= made.entries
    plan.unrecorded -= made.files.keys()
    plan.record.figures = made.figures or plan.record.figures
    plan.to_make = {own: why for own, why in plan.to_make.items() if not _is_whole(own, made)}


def _is_whole(product: Product, made: _Made) -> bool:
    entry = made.entries.get(product.key)
    return entry is not None and entry.files.keys() >= set(product.frames.values())


def _with_earlier_frames(new: Entry, old: Entry | None) -> dict[str, Mark]:
    """The files of a product, with those frames of an earlier run that were made from the same."""
    if old is None or not new.picture:
        return new.files
    is_alike = replace(old, files=new.files, warnings=new.warnings) == new
    return dict(sorted((old.files | new.files).items())) if is_alike else new.files


def _replace_in(folder: Path, plan: Plan, made: _Made) -> list[str]:
    record = plan.record
    recorded = {name: mark for own in record.entries.values() for name, mark in own.files.items()}
    ours = {*listed_files(folder), *recorded, THUMBNAIL}
    _refuse_to_overwrite(folder, made.files.keys() - ours)
    for left in folder.glob(f"{SCRATCH_PREFIX}*/"):  # by a run that was killed
        shutil.rmtree(left, ignore_errors=True)

    marks = {name: mark for entry in made.entries.values() for name, mark in entry.files.items()}
    for key, entry in made.entries.items():
        entry.files = _with_earlier_frames(entry, record.entries.get(key))

    # While their files change, the products are in no record.
    write_listing(folder, {*ours, *made.files, RECORD})
    old = [record.entries.pop(key) for key in made.entries if key in record.entries]
    if old:
        record.write(folder)
    # Textures may be another product's too.
    staying = (*record.entries.values(), *made.entries.values())
    replaced = {name for entry in old for name in entry.files}
    replaced -= {name for entry in staying for name in entry.files}
    notes = []
    for name in sorted(replaced | made.files.keys()):
        path = folder / name
        if name in marks and path.is_file() and Mark.of(path) == marks[name]:
            continue
        # A file that is in no record may hold a user's work too.
        was_edited = name in marks and name not in recorded and path.is_file()
        if was_edited or (name in recorded and _may_be_edited(path, recorded[name])):
            notes.append(f"your changed {path} is now {_set_aside(folder, name, EDITED)}")
        elif name in plan.outdated and path.is_file():
            _set_aside(folder, name, EARLIER)
        if name in made.files:
            _move(made.files[name], path)
        else:
            path.unlink(missing_ok=True)
    _enter(plan, made)
    save_record(plan, folder)
    return notes


def _refuse_to_overwrite(folder: Path, names: set[str]) -> None:
    for name in sorted(names):
        path = folder / name
        if os.path.lexists(path) or any(parent.is_file() for parent in path.parents):
            raise ShrubError(
                f"{path} is not from Shrubwright and would be overwritten; move it away"
            )


def _may_be_edited(path: Path, mark: Mark) -> bool:
    """A text that seems cut short may as well have been shortened on purpose."""
    state = mark.state_of(path)
    return state is State.EDITED or (state is State.DAMAGED and not fault_in(path))


def _set_aside(folder: Path, name: str, aside: str) -> Path:
    first = folder / aside / name
    others = (first.with_stem(f"{first.stem}-{copy}") for copy in count(2))
    place = first if not first.exists() else next(own for own in others if not own.exists())
    _move(folder / name, place)
    return place


def save_record(plan: Plan, folder: Path) -> None:
    """Write the record, with a notice beside it for as long as any product is stale."""
    entries = plan.record.entries
    if stale := plan.stale:
        lines = ["These files are stale: they are not what the job table now asks for.", ""]
        for key, why in stale.items():
            lines += (f"{name}: {why}" for name in plan.files_of(key))
        write_text(folder / STALE, "\n".join(lines) + "\n")
    plan.record.write(folder)
    if not stale:
        with suppress(FileNotFoundError):
            (folder / STALE).unlink()
    names = {name for entry in entries.values() for name in entry.files}
    present = (name for name in listed_files(folder) if (folder / name).exists())
    write_listing(folder, {*present, *names, RECORD})
    plan.is_recorded = True
