"""A field inventory: where each plant stands, what it is and how large."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError, naming, unknown
from ..base.files import PathLike
from ..base.tables import MISSING, Table, read_table, split_unit
from ..geometry.terrain import MAX_EXTENT
from ..models.contract import Model
from ..models.table import MODELS
from ..plant.plant import ALIVE, CONDITIONS, DEAD, FALLEN
from .scatter import MAX_PLANTS

_COLUMNS = {  # the names that each goes by. Where two are present, the earlier group wins
    "x": ["x", "easting east utm_x utm_e utm_easting x_utm x_coord x_coordinate pos_x"],
    "y": ["y", "northing north utm_y utm_n utm_northing y_utm y_coord y_coordinate pos_y"],
    "species": [
        "species",
        "sp spp species_name species_code taxon scientific_name latin_name",
        "common_name",
        "spcd fia_code usda_code usda_symbol",
    ],
    "diameter": [
        "crown_diameter crowndiameter crown_diam crown_dia crown_width canopy_diameter canopy_width",
        "diameter diam crown cd width",
    ],
    "height": ["height", "ht h plant_height shrub_height total_height"],
    "moisture": ["moisture", "moisture_content fuel_moisture live_moisture fmc lfmc mc"],
    "condition": ["condition", "status"],
}
_KNOWN = {name for groups in _COLUMNS.values() for group in groups for name in group.split()}
_DEGREES = {"lat", "latitude", "lon", "long", "longitude"}
_IN_DEGREES = "the positions look like degrees; project them to metres, as in UTM"
_OWN_SPECIES = "For another species, give its file with --species, or in Blender Add Species File"
_OPTIONAL = ("height", "moisture", "condition")
_CONDITION_WORDS = {
    **dict.fromkeys(("alive", "live", "living", "l"), ALIVE),
    **dict.fromkeys(("dead", "standing dead", "dead standing", "snag", "d"), DEAD),
    **dict.fromkeys(("fallen", "down", "downed", "dead down", "log"), FALLEN),
}
_NUMBERS = ("x", "y", "diameter", "height", "moisture")


class Taxon(NamedTuple):
    """A species that an inventory may list."""

    model: Model
    names: tuple[str, ...]  # that it goes by, as `plain_words` gives them


def plain_words(text: str) -> str:
    """A species' name in lower case, without punctuation."""
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


Taxa = Mapping[str, Taxon]  # by the label that a saved recipe has for each; the first match wins
MODEL_TAXA: Taxa = {
    name: Taxon(model, (name, model.title.lower(), *model.other_names))
    for name, model in MODELS.items()
}


@dataclass(frozen=True, eq=False)
class Inventory:
    species: tuple[str, ...]  # the label of each plant's taxon
    x: Floats  # metres, as surveyed
    y: Floats
    diameter: Floats
    height: Floats  # this and the moisture are NaN where they were not measured
    moisture: Floats
    condition: tuple[
        str, ...
    ] = ()  # one of CONDITIONS, or "" for not given; empty if none is given
    notes: tuple[str, ...] = ()  # on cells that were not understood

    @classmethod
    def read(cls, path: PathLike, taxa: Taxa = MODEL_TAXA) -> "Inventory":
        """From a table whose plants are all of these `taxa`."""
        with naming(path):
            table = read_table(path, (_KNOWN | _DEGREES).__contains__, "x,y,species,crown diameter")
            columns = _find_columns(table)
            if len(table.rows) > MAX_PLANTS:
                raise ShrubError(f"the table has over {MAX_PLANTS:,} plants; split it")
            rows = range(len(table.rows))
            for row in rows:
                table.check_width(row)
            species = _species(table, columns["species"], taxa)
            numbers = {
                name: np.array([_measure(table, row, columns.get(name), name) for row in rows])
                for name in _NUMBERS
            }
            condition, notes = _conditions(table, columns.get("condition"))
            inventory = cls(species, **numbers, condition=condition, notes=notes)
            if fault := inventory._fault(taxa):
                row, name, cause = fault
                raise ShrubError(f"{table.where(row, columns[name])}: {cause}")
            places = np.stack([inventory.x, inventory.y])
            if 0 < np.ptp(places, axis=1).max() < 0.1 and 1 < np.abs(places).max() <= 180:
                raise ShrubError(_IN_DEGREES)
            return inventory

    def _fault(self, taxa: Taxa) -> tuple[int, str, str] | None:
        """The row, column and description of the first value that cannot be right."""
        for name in _NUMBERS:
            values: Floats = getattr(self, name)
            if name in "xy":
                bad = ~(np.abs(values - np.median(values)) < MAX_EXTENT / 2)
                cause = "is over 50 km from the other plants; correct it"
            else:
                most = {key: own.model.parameter(name).limits[1] for key, own in taxa.items()}
                least = 0 if name == "moisture" else 0.01
                bad = ~((values >= least) & (values <= [most[key] for key in self.species]))
                bad &= ~np.isnan(values) | (name not in _OPTIONAL)
                unit = "a percentage, put (%)" if name == "moisture" else "in centimetres, put (cm)"
                limit = most[self.species[int(np.argmax(bad))]]
                cause = (
                    f"is out of range for its species, {least:g} to {limit:g}; if the column is {unit} "
                    "in its header"
                )
                if name != "moisture":
                    cause += ", or else widen [size] in a species file of your own"
            if bad.any():
                row = int(np.argmax(bad))
                return row, name, f"{name} {values[row]:.10g} {cause}"
        return None

    @property
    def table(self) -> dict[str, Any]:
        numbers = {name: getattr(self, name).tolist() for name in _NUMBERS}
        lists = {name: ["auto" if np.isnan(v) else v for v in row] for name, row in numbers.items()}
        condition = {"condition": list(self.condition)} if self.condition else {}
        return {"species": list(self.species), **lists, **condition}

    @classmethod
    def from_table(cls, table: Mapping[str, Any], taxa: Taxa = MODEL_TAXA) -> "Inventory":
        try:
            species = tuple(table["species"])
            blank = ["auto"] * len(species)
            lists = ([np.nan if v == "auto" else v for v in table.get(n, blank)] for n in _NUMBERS)
            x, y, diameter, height, moisture = (
                np.array(row, float).reshape(len(species)) for row in lists
            )
            condition = tuple(table.get("condition", ()))
            inventory = cls(species, x, y, diameter, height, moisture, condition)
            if len(condition) not in (0, len(species)) or set(condition) - {"", *CONDITIONS}:
                raise ValueError
            if not 0 < len(species) <= MAX_PLANTS or set(species) - taxa.keys():
                raise ValueError
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ShrubError(
                'the [inventory] table is damaged; give it a line like file = "plot.csv"'
            ) from None
        if fault := inventory._fault(taxa):
            raise ShrubError(f"plant {fault[0] + 1} of the inventory: {fault[2]}")
        return inventory


def _find_columns(table: Table) -> dict[str, int]:
    names, columns = [split_unit(header, like=("m", "%"))[0] for header in table.headers], {}
    for key, groups in _COLUMNS.items():
        found = ([n for n, name in enumerate(names) if name in group.split()] for group in groups)
        if matches := next(filter(None, found), None):
            if len(matches) > 1 and key != "condition":
                both = " and ".join(f"{n + 1} ({table.headers[n]!r})" for n in matches[:2])
                raise ShrubError(f"columns {both} could each be the {key}; rename one")
            columns[key] = matches[0]
        elif key in "xy" and _DEGREES.intersection(names):
            raise ShrubError(_IN_DEGREES)
        elif key not in _OPTIONAL:
            shown = ", ".join(filter(None, table.headers))
            raise ShrubError(
                f"no column gives the {key} among {shown}; name one {groups[0].split()[0]}"
            )
    return columns


def _conditions(table: Table, column: int | None) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Each row's condition, if any row gives one; and a warning if some cells name none."""
    if column is None:
        return (), ()
    cells = [cells[column] for cells in table.rows]
    found = tuple(_CONDITION_WORDS.get(plain_words(cell), "") for cell in cells)
    odd = [
        cell
        for cell, own in zip(cells, found, strict=True)
        if not own and cell.lower() not in MISSING
    ]
    note = (
        f"{len(odd):,} cells of the column {table.headers[column]!r}, such as {''.join(odd[:1])!r}, are "
        f"not read; write one of {', '.join(CONDITIONS)}"
    )
    return found if any(found) else (), (note,) if odd else ()


def _species(table: Table, column: int, taxa: Taxa) -> tuple[str, ...]:
    """The label of each row's taxon."""
    labels: dict[str, str] = {}
    for row, cells in enumerate(table.rows):
        if (typed := cells[column]) not in labels:
            if (label := _label(plain_words(typed), taxa)) is None:
                cause = unknown("species", typed, taxa)
                raise ShrubError(f"{table.where(row, column)}: {cause}. {_OWN_SPECIES}")
            labels[typed] = label
    return tuple(labels[cells[column]] for cells in table.rows)


def _label(words: str, taxa: Taxa) -> str | None:
    """A whole name wins. Else a binomial may be followed by its author or variety."""
    if code := re.fullmatch(r"0*(\d+)( 0+)?", words):  # FIA's 65 is also written 065 and 65.0
        words = code[1] if all(words not in own.names for own in taxa.values()) else words
    names = [(name, label) for label, taxon in taxa.items() for name in taxon.names]
    whole = (label for name, label in names if name == words)
    begun = (label for name, label in names if " " in name and words.startswith(f"{name} "))
    return next(whole, None) or next(begun, None)


def _measure(table: Table, row: int, column: int | None, name: str) -> float:
    """In metres, or as a fraction. A unit in the cell overrides the one in the header."""
    if column is None:
        return np.nan
    if table.rows[row][column].lower() in MISSING:
        if name in _OPTIONAL:
            return np.nan
        raise ShrubError(f"{table.where(row, column)}: the {name} is missing; fill it in")
    unit = table.header_units[column]
    if name in "xy" and re.match("utm|epsg|nad|wgs", unit):
        unit = "m"
    return round(table.converted(row, column, unit, "" if name == "moisture" else "m"), 9)
