"""The files of the presets that ship with Shrubwright."""

from functools import cache
from pathlib import Path

from ..base import toml
from ..base.files import read_text
from ..base.parameters import AUTO, plain_name

_FOLDER = Path(__file__).parent / "presets"


def _shipped(*folders: str) -> dict[str, Path]:
    """The files of these folders, by the name of their preset."""
    found = (sorted((_FOLDER / name).glob("*.*"), key=lambda path: path.stem) for name in folders)
    return {path.stem: path for paths in found for path in paths}


PLANT_PRESETS = _shipped("shrubs", "trees", "rules")
PRESETS = PLANT_PRESETS | _shipped("stands")


def preset_name(typed: str) -> str:
    """A preset's name, however it was typed."""
    return plain_name(typed).replace("_", "-")


@cache
def _settings_by_title() -> dict[str, list[toml.Table]]:
    paths = (path for path in PRESETS.values() if path.suffix == ".toml")
    tables = (toml.parse(read_text(path)) for path in paths)
    return {table.get("title", ""): [table, *table.get("species", [])] for table in tables}


def is_preset_title(title: str, model: str) -> bool:
    """Whether a preset of this model has the title."""
    return any(table.get("model") == model for table in _settings_by_title().get(title, [])[:1])


def is_preset_value(title: str, name: str, value: object) -> bool:
    """Whether the preset of this title sets the parameter so, in itself or in one of its species."""
    tables = _settings_by_title().get(title, []) if title else []
    return any(table.get(name) == (AUTO if value is None else value) for table in tables)
