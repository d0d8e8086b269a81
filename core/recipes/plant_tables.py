"""Reading the tables of one plant's recipe, and the files that they name."""

from pathlib import Path
from typing import Any

from ..base import toml
from ..base.errors import ShrubError
from ..geometry.mesh_files import read_obstacles
from ..geometry.obstacles import Obstacles
from ..geometry.pruning_volume import PruningVolume
from ..models.rules.rule_model import model_of
from ..models.scans.scan import Scan
from ..models.scans.scan_files import read_scans
from ..models.scans.scan_foliage import OF_FILE
from ..models.table import MODELS
from ..plant.cuts import Cut
from . import format_1
from .species_files import names_a_file, read_species_text


def recipe_fields(table: toml.Table, folder: Path | None) -> dict[str, Any]:
    """The fields of a `Recipe`, from what `toml.parse` gives. Named files are looked for in `folder`."""
    values, notes = dict(table), list[str]()
    values.pop("format", None)
    model, title = values.pop("model"), str(values.pop("title", ""))
    lsys = toml.lowered(values.pop("lsys", {}), "lsys")
    notes += toml.unread(lsys, "lsys", "text")
    rules = str(lsys.get("text", ""))
    # A #define may have the name of a section that rules have no use for, such as scan.
    declared = [own.name for own in model_of(rules).parameters] if rules else []
    defined = {name: values.pop(name) for name in declared if name in values}
    shape = obstacles = scan = None
    if "pruning" in values:
        entry = toml.lowered(values.pop("pruning"), "pruning")
        shape = PruningVolume.from_table(entry)
        notes += toml.unread(entry, "pruning", "low", "high", "cells")
    if "obstacles" in values:
        path, entry = toml.file_or_table(values.pop("obstacles"), "obstacles", folder)
        obstacles = read_obstacles(path) if path else Obstacles.from_table(entry)
        notes += toml.unread(entry, "obstacles", "file", "triangles")
    if "scan" in values:
        path, entry = toml.file_or_table(values.pop("scan"), "scan", folder)
        if path:
            scan = _one_scan(path, values.pop("scan_model", entry.get("scan_model")))
            notes += toml.unread(entry, "scan", "file", "scan_model")
        else:
            scan = Scan.from_table(entry)
    if scan and folder and names_a_file(values.get("foliage")):
        values["species_file"] = values.pop("foliage")
    species = _species_text(values.pop("species_file", {}), folder, notes)
    if scan and species:
        values.setdefault("foliage", OF_FILE)
    cuts = _read_cuts(values.pop("cuts", []), notes)
    declaration = MODELS.get(str(model).strip().lower())
    if declaration and format_1.is_format_1(table):
        values = format_1.former_values(declaration.parameters) | values
    return {
        "model": model,
        "values": values | defined,
        "title": title,
        "shape": shape,
        "lsys": rules,
        "obstacles": obstacles,
        "scan": scan,
        "notes": tuple(notes),
        "cuts": cuts,
        "species_file": species,
    }


def _read_cuts(tables: object, notes: list[str]) -> tuple[Cut, ...]:
    """The cuts of the [[cuts]] tables. A warning for each line that is not read goes into `notes`."""
    if not isinstance(tables, list):
        raise ShrubError("each cut needs its own table; begin each with [[cuts]]")
    entries = [toml.lowered(entry, "[cuts]") for entry in tables]
    unread = (toml.unread(entry, "[cuts]", "at", "size", "share") for entry in entries)
    notes += dict.fromkeys(note for own in unread for note in own)
    return tuple(map(Cut.from_table, entries))


def _species_text(entry: object, folder: Path | None, notes: list[str]) -> str:
    """The species file that a recipe names or holds, if any."""
    path, table = toml.file_or_table(entry, "species_file", folder)
    notes += toml.unread(table, "species_file", "file", "text")
    return read_species_text(path) if path else str(table.get("text", ""))


def _one_scan(path: Path, model: object) -> Scan:
    scan, *others = read_scans(path, model)
    if others:
        raise ShrubError(f"{path} holds several trees; open it directly, as a stand")
    return scan
