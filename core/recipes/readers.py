"""The table of readers: finding the recipe that a preset's name or a user's file stands for."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from pathlib import Path

import numpy as np

from ..base import toml
from ..base.errors import ShrubError, naming, unknown
from ..base.files import PathLike, read_text
from ..base.parameters import Parameter, Values, plain_name
from ..models.scans.scan_files import SCAN_MODEL, is_scan, read_scans
from ..scene.inventory import Inventory
from ..species.reading import is_species_file
from .group_recipe import GroupRecipe
from .interface import AnyRecipe
from .mix import Member, taxa_of
from .own_species import told_apart
from .plant_recipe import SCAN, Recipe, plant_preset
from .preset_files import PRESETS, preset_name
from .species_files import species_texts
from .stand_recipe import StandRecipe

SPECIES_FILES = "species"  # the name under which `load`, a flag and a batch's column take them


@dataclass(frozen=True)
class Reader:
    """One kind of file that a SOURCE can be."""

    name: str
    suffixes: tuple[str, ...]  # that a file dialog shows
    read: Callable[..., AnyRecipe]  # takes the path, and its options by name
    # Whether a file is of this kind, whatever its suffix. Without it, the suffix decides.
    recognises: Callable[[Path], bool] | None = None
    options: tuple[Parameter, ...] = ()  # for the reading, and so in no recipe
    lists_species: bool = False  # if so, `read` takes the texts of users' files as `species_files`

    def claims(self, path: Path) -> bool:
        return self.recognises(path) if self.recognises else path.suffix.lower() in self.suffixes


def from_toml(
    text: str, folder: Path | None = None, species_files: Sequence[str] = ()
) -> AnyRecipe:
    """The recipe of a plant or of many. It may name other files only if it has a `folder`.

    A stand gets the species whose files have the texts `species_files`.
    """
    if is_species_file(text):
        return Recipe.from_species(text)
    table = toml.parse(text)
    model = str(table["model"]).strip().lower()
    if model == StandRecipe.model:
        return StandRecipe.from_table(table, folder, species_files)
    return (GroupRecipe if model == GroupRecipe.model else Recipe).from_table(table, folder)


def _read_recipe(path: Path, species_files: Sequence[str] = ()) -> AnyRecipe:
    text = read_text(path)
    with naming(path):
        return from_toml(text, path.parent, species_files)


def _is_toml(path: Path) -> bool:
    """Notepad adds .txt to a name unless it is told not to."""
    return path.name.lower().removesuffix(".txt").endswith(".toml")


def _read_inventory(path: Path, species_files: Sequence[str] = ()) -> AnyRecipe:
    stand = reduce(StandRecipe.with_species, species_files, StandRecipe(title=path.stem))
    return stand.with_values(inventory=path)


def inventory_among(path: Path, species_files: Sequence[str]) -> StandRecipe:
    """The stand of an inventory, with only those of these users' species that it lists."""
    offered = told_apart(Member(Recipe.from_species(text)) for text in species_files)
    inventory = Inventory.read(path, taxa_of(offered))
    listed = tuple(member for member in offered if member.label in inventory.species)
    return StandRecipe(title=path.stem, species=listed, inventory=inventory)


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
        Reader("recipe", (".toml",), _read_recipe, _is_toml, lists_species=True),
        Reader("rules", (".lsys",), Recipe.read),
        Reader("scan", (".txt", ".csv", ".mat", ".tsv"), _read_scan, is_scan, (SCAN_MODEL,)),
        Reader(
            "inventory",
            (".csv", ".tsv", ".txt", ".xlsx", ".xls"),
            _read_inventory,
            lists_species=True,
        ),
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
    """The preset, recipe, species file, rule file, inventory or scan `source`, with any changes.

    `species` takes the path of a species file, or a list of them. They join a stand's mix, an
    inventory may list them, and one may be a scan's foliage.
    """
    changes = {plain_name(name): value for name, value in changes.items()}
    # A number is for a rule file's #define of that name.
    has_species = not re.fullmatch(r"[-+.,\de]+|auto", str(changes.get(SPECIES_FILES, 0)))
    texts = species_texts(changes.pop(SPECIES_FILES)) if has_species else []
    options = {name: changes[name] for name in READER_OPTIONS if name in changes}
    recipe, used = _read(os.fspath(source), options, texts)
    if recipe.is_one_plant and texts[1:]:
        raise ShrubError(f"{recipe.title} is one plant, and takes one species file; keep one")
    for text in texts:
        recipe = recipe.with_species(text)
    return recipe.with_values(**{name: changes[name] for name in changes if name not in used})


def _read(text: str, options: Values, species_files: Sequence[str]) -> tuple[AnyRecipe, Values]:
    """The recipe of a SOURCE, and those of the options that its reader has used."""
    if preset_name(text) in PRESETS:
        return _preset(preset_name(text)), {}
    if os.path.isfile(path := os.path.expanduser(text)):
        reader = reader_for(Path(path))
        used = {own.name: options[own.name] for own in reader.options if own.name in options}
        listed = {"species_files": species_files} if reader.lists_species else {}
        return reader.read(Path(path), **used, **listed), used
    if Path(text).suffix or os.sep in text or os.path.isdir(path):
        raise ShrubError(f"there is no file {text}; check the path, or name a preset")
    raise unknown("preset", text, PRESETS)
