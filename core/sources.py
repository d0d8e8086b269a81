"""Finding the recipe that a user means: a preset's name, a recipe file or a field inventory."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from . import toml
from .errors import ShrubError, naming, unknown
from .files import PathLike, read_text
from .recipe import Recipe, plant_presets, preset_name
from .stand.group import GroupRecipe
from .stand.inventory import Inventory
from .stand.recipe import StandRecipe

AnyRecipe = Recipe | StandRecipe | GroupRecipe
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")


def from_toml(text: str, folder: Path | None = None) -> AnyRecipe:
    """The recipe of a plant or of many. It may name other files only if it has a `folder`."""
    table = toml.parse(text)
    model = str(table["model"]).strip().lower()
    if model == "stand":
        return StandRecipe.from_table(table, folder)
    return GroupRecipe.from_table(table) if model == "group" else Recipe.from_table(table, folder)


def _read(path: Path) -> AnyRecipe:
    if path.suffix.lower() in TABLE_SUFFIXES:
        return StandRecipe(title=path.stem, inventory=Inventory.read(path))
    if path.suffix.lower() == ".lsys":
        return Recipe.read(path)
    text = read_text(path)
    with naming(path):
        return from_toml(text, path.parent)


@cache
def _presets() -> Mapping[str, AnyRecipe]:
    stands = sorted((Path(__file__).parent / "stand" / "presets").glob("*.toml"))
    return {**plant_presets(), **{path.stem: _read(path) for path in stands}}


def presets() -> dict[str, AnyRecipe]:
    """The recipes that ship with Shrubwright, by name."""
    return dict(_presets())


def load(source: PathLike, /, **changes: object) -> AnyRecipe:
    """The preset, recipe file or inventory `source`, with any parameters changed."""
    text = os.fspath(source)
    if preset_name(text) in _presets():
        recipe = _presets()[preset_name(text)]
    elif os.path.isfile(path := os.path.expanduser(text)):
        recipe = _read(Path(path))
    elif Path(text).suffix or os.sep in text or os.path.isdir(path):
        raise ShrubError(f"there is no recipe file {text}; check the path, or name a preset")
    else:
        raise unknown("preset", text, _presets())
    return recipe.with_values(**changes)
