"""Reading the tables of a stand's recipe: its species, terrain, inventory, guests and edits."""

from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from ..base import toml
from ..base.errors import ShrubError, naming
from ..geometry.mesh_files import read_terrain
from ..geometry.terrain import Terrain
from ..scene.inventory import Inventory
from .edits import Edit, read_edits
from .guest_mix import Guest, read_guests
from .mix import Member, taxa_of
from .own_species import told_apart, with_species_file

MAX_SPECIES = 16


class StandTables(NamedTuple):
    """What a recipe's tables hold, with a note for each line of them that is not read."""

    species: tuple[Member, ...]
    terrain: Terrain | None
    inventory: Inventory | None
    notes: tuple[str, ...]
    guests: tuple[Guest, ...]
    edits: tuple[Edit, ...]


def take_tables(
    values: toml.Table, folder: Path | None, is_old: bool, species_files: Sequence[str] = ()
) -> StandTables:
    """Read the tables, and take them out of `values`. Files that they name are looked for in `folder`.

    The texts of `species_files` join the mix before the inventory is read.
    """
    notes = list[str]()
    species = _read_species(values.pop("species", []), folder, is_old)
    species = told_apart(reduce(with_species_file, species_files, species))
    terrain = inventory = None
    if "terrain" in values:
        path, entry = toml.file_or_table(values.pop("terrain"), "terrain", folder)
        terrain = read_terrain(path) if path else Terrain.from_table(entry)
        stored = ("origin", "vertices", "triangles", "weights")
        notes += toml.unread(entry, "terrain", *(("file",) if path else stored))
    if "inventory" in values:
        path, entry = toml.file_or_table(values.pop("inventory"), "inventory", folder)
        taxa = taxa_of(species)
        inventory = Inventory.read(path, taxa) if path else Inventory.from_table(entry, taxa)
        stored = ("species", "x", "y", "diameter", "height", "moisture", "condition")
        notes += toml.unread(entry, "inventory", *(("file",) if path else stored))
    guests, unread_of_guests = read_guests(values.pop("guests", []))
    edits, unread_of_edits = read_edits(values.pop("edits", []))
    notes += unread_of_guests + unread_of_edits
    return StandTables(species, terrain, inventory, tuple(notes), guests, edits)


def _read_species(tables: object, folder: Path | None, is_old: bool) -> tuple[Member, ...]:
    if not isinstance(tables, list):
        raise ShrubError("each species needs its own table; begin each with [[species]]")
    species = []
    for number, entry in enumerate(tables[: MAX_SPECIES + 1], start=1):
        with naming(f"species {number}"):
            species.append(Member.from_table(toml.lowered(entry, "[species]"), folder, is_old))
    return tuple(species)
