"""The user's own presets: recipe files in the add-on's user folder.

Release 0.1.0 kept them in Blender's presets folder. Those are still found, and stay where they are.
"""

from pathlib import Path

import bpy

from ...core import ShrubError
from ...core.base.files import safe_name
from ...core.recipes.interface import AnyRecipe
from ..objects.user_folders import user_folder


def _old_paths() -> list[Path]:
    folder = bpy.utils.user_resource("SCRIPTS", path="presets/shrubwright")
    return list(Path(folder).glob("*.toml")) if folder else []


def _new_paths() -> list[Path]:
    try:
        return list(user_folder("presets").glob("*.toml"))
    except ShrubError:  # the menus must still draw; saving tells what is wrong
        return []


def paths() -> list[Path]:
    """The files of the presets, by name. One in the user folder hides an old one of its name."""
    found = _new_paths()
    names = {path.stem.casefold() for path in found}
    found += [path for path in _old_paths() if path.stem.casefold() not in names]
    return sorted(found, key=lambda path: path.name.casefold())


def save(recipe: AnyRecipe, name: str, overwrite: bool) -> Path:
    """Write a preset, and return its file. Overwriting one keeps it in its folder."""
    stem = safe_name(name)
    if not stem:
        raise ShrubError("the preset has no name; give it one")
    taken = next((path for path in paths() if path.stem.casefold() == stem.casefold()), None)
    if taken and not overwrite:
        raise ShrubError(f"a preset is called {taken.stem} already; rename this, or tick Overwrite")
    path = taken or user_folder("presets") / f"{stem}.toml"
    recipe.with_title(name.strip()).write(path)
    return path


def remove(name: str) -> None:
    """Delete a preset, and any old one that it hides, which would otherwise take its place."""
    listed = paths()
    path = next((path for path in listed if path.stem == name), None)
    if path is None:
        raise ShrubError(f"you have no preset called {name}")
    namesakes = [old for old in _old_paths() if old.stem.casefold() == name.casefold()]
    hidden = [old for old in namesakes if old not in listed]
    for file in (*hidden, path):
        try:
            file.unlink()
        except OSError as error:
            raise ShrubError(f"cannot remove {file}: {error.strerror}") from None
