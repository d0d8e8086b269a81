"""The user's own species: the files that are installed in the user folder, and where others were read."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import bpy

from ...core import ShrubError, load
from ...core.base.files import safe_name, write_text
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.readers import READERS, inventory_among, reader_for
from ...core.recipes.species_files import are_namesakes, names_a_file, read_species_text
from ...core.species.reading import read_species
from ..objects.user_folders import user_folder

_PATHS = "shrubwright_species_paths"  # on a scene: JSON of each file's path, by its foliage type


class Installed(NamedTuple):
    """A file in the user's folder of species."""

    path: Path
    title: str
    text: str  # empty if the file cannot be used
    fault: str = ""  # why not


@lru_cache(maxsize=256)
def _installed_at(path: Path, stamp: tuple[int, int]) -> Installed:
    """`stamp` changes with the file, so that a menu does not read it each time it is drawn."""
    try:
        text = read_species_text(path)
    except ShrubError as error:
        return Installed(path, path.stem, "", str(error))
    return Installed(path, read_species(text).title, text)


def installed() -> list[Installed]:
    """The installed files by title, with the broken ones. It raises nothing, since menus call it."""
    try:
        paths = [path for path in user_folder("species").glob("*.toml") if path.is_file()]
        stats = [path.stat() for path in paths]
    except (ShrubError, OSError):  # installing tells what is wrong
        return []
    stamps = ((own.st_mtime_ns, own.st_size) for own in stats)
    return sorted(map(_installed_at, paths, stamps), key=lambda own: own.title.casefold())


def _namesake(text: str) -> Installed | None:
    return next((own for own in installed() if own.text and are_namesakes(own.text, text)), None)


def install(source: str) -> Installed:
    """Copy a sound file into the user's folder, in the place of any of the same common name."""
    text = read_species_text(source)
    title = read_species(text).title
    if earlier := _namesake(text):
        path = earlier.path
    else:
        stem = safe_name(title) or "species"
        path = user_folder("species") / f"{stem}.toml"
        number = 1
        while path.exists():
            number += 1
            path = path.with_name(f"{stem}-{number}.toml")
    write_text(path, text)
    return Installed(path, title, text)


def uninstall(name: str) -> None:
    """Delete the installed file that has this file name or title."""
    found = [own for own in installed() if name == own.path.name]
    found += [own for own in installed() if name.casefold() == own.title.casefold()]
    if not found:
        raise ShrubError(f"no species called {name} is installed")
    try:
        found[0].path.unlink()
    except OSError as error:
        raise ShrubError(f"cannot remove {found[0].path}: {error.strerror}") from None


def _paths(scene: Any) -> dict[str, str]:
    try:
        return dict(json.loads(scene.get(_PATHS, "{}")))
    except (TypeError, ValueError):  # it is a custom property, which anyone may edit
        return {}


def read_and_remember(path: str) -> str:
    """The text of a species file. The scene keeps the path, for reloading."""
    text = read_species_text(path)
    scene: Any = bpy.context.scene
    where = str(Path(path).expanduser().resolve())
    scene[_PATHS] = json.dumps(_paths(scene) | {read_species(text).foliage_type: where})
    return text


def reread(text: str) -> str:
    """What a species' file now says: that which `text` came from, or else the installed one."""
    species = read_species(text)
    known = _paths(bpy.context.scene).get(species.foliage_type)
    if known and Path(known).is_file():
        return read_and_remember(str(known))
    if own := _namesake(text):
        return read_and_remember(str(own.path))
    cause = f"{known} is gone" if known else "its place is not known"
    raise ShrubError(
        f"the file of {species.title} cannot be reloaded, since {cause}; choose the file"
    )


def recipe_from(source: str, **changes: object) -> AnyRecipe:
    """`load`, for which an inventory may list the installed species, and a species file is remembered."""
    path = Path(source).expanduser()
    if path.is_file() and reader_for(path) is READERS["inventory"]:
        texts = [own.text for own in installed() if own.text]
        return inventory_among(path, texts).with_values(**changes)
    recipe = load(source, **changes)
    if names_a_file(changes.get("foliage")):
        read_and_remember(str(changes["foliage"]))
    elif recipe.species_file and recipe.species_file == _text_or_nothing(path):
        read_and_remember(source)
    return recipe


def _text_or_nothing(path: Path) -> str:
    try:
        return read_species_text(path)
    except ShrubError:  # a recipe, which only holds a species
        return ""
