"""The table of readers: finding the recipe that a preset's name or a user's file stands for."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ..base import toml
from ..base.errors import ShrubError, naming, unknown
from ..base.files import PathLike, read_text
from ..base.parameters import Parameter, plain_name
from ..models.scans.scan_files import SCAN_MODEL, is_scan, read_scans
from ..scene.inventory import Inventory
from ..species.reading import is_species_file
from .group_recipe import GroupRecipe
from .interface import AnyRecipe
from .plant_recipe import SCAN, Recipe, plant_preset
from .preset_files import PRESETS, preset_name
from .stand_recipe import StandRecipe


@dataclass(frozen=True)
class Reader:
    """One kind of file that a SOURCE can be."""

    name: str
    suffixes: tuple[str, ...]  # that a file dialog shows
    read: Callable[..., AnyRecipe]  # takes the path, and its options by name
    # Whether a file is of this kind, whatever its suffix. Without it, the suffix decides.
    recognises: Callable[[Path], bool] | None = None
    options: tuple[Parameter, ...] = ()  # for the reading, and so in no recipe

    def claims(self, path: Path) -> bool:
        return self.recognises(path) if self.recognises else path.suffix.lower() in self.suffixes


def from_toml(text: str, folder: Path | None = None) -> AnyRecipe:
    """The recipe of a plant or of many. It may name other files only if it has a `folder`."""
    if is_species_file(text):
        return Recipe.from_species(text)
    table = toml.parse(text)
    kinds = {StandRecipe.model: StandRecipe, GroupRecipe.model: GroupRecipe}
    return kinds.get(str(table["model"]).strip().lower(), Recipe).from_table(table, folder)


def _read_recipe(path: Path) -> AnyRecipe:
    text = read_text(path)
    with naming(path):
        return from_toml(text, path.parent)


def _read_inventory(path: Path) -> AnyRecipe:
    return StandRecipe(title=path.stem, inventory=Inventory.read(path))


def _read_scan(path: Path, scan_model: object = None) -> AnyRecipe:
    """One plant, or a group of several that stand as they were scanned, about the middle of their stems."""
    scans = read_scans(path, scan_model)
    if len(scans) == 1:
        return Recipe(SCAN, title=path.stem, scan=scans[0])
    feet = np.array([scan.origin for scan in scans])
    origin = np.append(np.round((feet.min(axis=0) + feet.max(axis=0))[:2] / 2), feet[:, 2].min())
    objects = (
        (
            Recipe(SCAN, title=f"{path.stem} {number}", scan=scan).to_toml(),
            tuple(np.column_stack([np.eye(3), shift]).ravel().tolist()),
        )
        for number, (scan, shift) in enumerate(zip(scans, feet - origin, strict=True), start=1)
    )
    return GroupRecipe(tuple(objects), path.stem, tuple(origin.tolist()))


# The first that claims a file reads it. A new kind of file is one function and one line here.
READERS = {
    reader.name: reader
    for reader in (
        Reader("recipe", (".toml",), _read_recipe),
        Reader("rules", (".lsys",), Recipe.read),
        Reader("scan", (".txt", ".csv", ".mat", ".tsv"), _read_scan, is_scan, (SCAN_MODEL,)),
        Reader("inventory", (".csv", ".tsv", ".txt", ".xlsx", ".xls"), _read_inventory),
    )
}
READER_OPTIONS = {own.name: own for reader in READERS.values() for own in reader.options}


def reader_for(path: Path) -> Reader:
    """A file that no reader claims is tried as a recipe."""
    return next((own for own in READERS.values() if own.claims(path)), READERS["recipe"])


@cache
def _preset(name: str) -> AnyRecipe:
    return plant_preset(name) or _read_recipe(PRESETS[name])


def presets() -> dict[str, AnyRecipe]:
    """The recipes that ship with Shrubwright, by name."""
    return {name: _preset(name) for name in PRESETS}


def load(source: PathLike, /, **changes: object) -> AnyRecipe:
    """The preset, recipe, species file, rule file, inventory or scan `source`, with any changes."""
    text = os.fspath(source)
    if preset_name(text) in PRESETS:
        return _preset(preset_name(text)).with_values(**changes)
    if os.path.isfile(path := os.path.expanduser(text)):
        reader = reader_for(Path(path))
        changes = {plain_name(name): value for name, value in changes.items()}
        options = {own.name: changes.pop(own.name) for own in reader.options if own.name in changes}
        return reader.read(Path(path), **options).with_values(**changes)
    if Path(text).suffix or os.sep in text or os.path.isdir(path):
        raise ShrubError(f"there is no file {text}; check the path, or name a preset")
    raise unknown("preset", text, PRESETS)
