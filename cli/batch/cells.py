"""The cells of a job table and of `--set`, and the values in them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...core import ShrubError
from ...core.base.errors import naming
from ...core.base.parameters import AUTO, Parameter
from ...core.base.tables import Table, is_missing, read_table, split_unit
from ...core.recipes.species_files import names_a_file
from ...shrub_addon.render.process import beside_blend
from .columns import NOTE_PREFIX, RECIPE_FILES, is_note
from .settings import OPTIONS_OF_FILES
from .spreads import MAX_JOBS, Drawn, Listed, Value, spread_of

_LISTS = ("outputs", "views", "passes")  # whose one value is a list already


@dataclass(frozen=True)
class Cell:
    """One cell that is not empty."""

    table: Table
    row: int
    column: int
    home: Path  # the folder from which its paths go
    is_flag: bool = False  # whether it is from --set

    @property
    def text(self) -> str:
        return self.table.rows[self.row][self.column]

    def path(self, text: str) -> str:
        """The whole path that this part of the cell gives."""
        typed = Path(beside_blend(text.strip()).replace("\\", "/")).expanduser()
        return str((self.home / typed).resolve())

    def spread(self, parameter: Parameter) -> Listed | Drawn:
        """Its values in the parameter's unit."""
        if parameter.name in _LISTS:
            return Listed([self.text.replace("|", ",")])
        return spread_of(self.text, parameter, lambda text: self.value(text, parameter))

    def value(self, text: str, parameter: Parameter) -> Value:
        """A part of the cell that is one value, in the parameter's unit."""
        if parameter.kind is str:
            is_file = parameter.name in (*RECIPE_FILES, *OPTIONS_OF_FILES)
            is_species = parameter.name == "foliage" and names_a_file(text)
            return self.path(text) if is_file or is_species else text
        if text.lower() == AUTO or text.lower() in parameter.words:
            return text.lower()
        if self.is_flag:
            try:
                return self.table.quantity(self.row, self.column, parameter.unit, text)
            except ShrubError as error:
                cause = str(error).removeprefix(self.table.where(self.row, self.column) + ": ")
                raise ShrubError(f"{parameter.name}: {cause}") from None
        return self.table.quantity(self.row, self.column, parameter.unit, text)


def names_of(table: Table) -> list[str]:
    """The plain name of each column. Notes may share a header, and are then numbered."""
    names: list[str] = []
    for name in (split_unit(header)[0] for header in table.headers):
        is_repeated = is_note(name) and name in names
        names.append(f"{NOTE_PREFIX}{name}_{len(names) + 1}" if is_repeated else name)
    return names


def read_job_table(path: Path) -> Table:
    with naming(path):
        table = read_table(path, ("source", "name", "seed").__contains__, "source,name,diameter")
        names = names_of(table)
        if twice := [name for name in names if name and names.count(name) > 1]:
            raise ShrubError(f"two columns are called {twice[0]}; keep one")
        if len(table.rows) > MAX_JOBS:
            raise ShrubError(f"the table has over {MAX_JOBS:,} jobs; split it")
    return table


def cells_of(table: Table, row: int, home: Path) -> dict[str, Cell]:
    """A row's cells by their columns' names. Those that are empty or say NA are left out."""
    return {
        name: Cell(table, row, column, home)
        for column, name in enumerate(names_of(table))
        if name and table.rows[row][column] and not is_missing(table.rows[row][column])
    }


def flag_cells(pairs: Mapping[str, str]) -> dict[str, Cell]:
    """Values from the command line, as cells that every row has."""
    table = Table(list(pairs), [[text.strip() for text in pairs.values()]], [1], ",")
    names = enumerate(names_of(table))
    return {name: Cell(table, 0, column, Path.cwd(), is_flag=True) for column, name in names}
