"""Reading tables as spreadsheets and people save them, and writing plain ones."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from . import numerals, units
from .arrays import Floats, Ints
from .errors import ShrubError, naming
from .files import PathLike, read_text

# What people, spreadsheets, R, pandas, SAS and databases write in a cell that has no value.
_NO_VALUE = {"", "-", "--", "---", "\u2013", "\u2014", ".", "?", "\\n", "nan", "null", "nil"}
_NO_VALUE |= {"na", "n/a", "n.a.", "n.a", "<na>", "#n/a", "#na", "#nv", "n.d.", "n/d", "missing"}
MISSING = _NO_VALUE | {"none", "auto"}
_SEPARATORS = (",", ";", "\t", "|", " ")
_WORKBOOK_MARKS = ("PK\x03\x04", "\xd0\xcf\x11")  # how .xlsx and .xls files begin
_HEADER_WITHIN = 60  # lines
_ROWS_AT_ONCE = 20_000
_LONGEST_UNIT = 40  # letters
_IN_BRACKETS = re.compile(r"(.+?)\s*[(\[]\s*(.*?)\s*[)\]]")
_BEFORE_A_UNIT = re.compile(r"[\s_/,.-]+|(?=[%\u00b0])")
# Units that end names more often than they measure them, as in `start_y` and `igniter_seconds`.
_ENDS_OF_NAMES = {"a", "d", "k", "n", "o", "w", "y", "j", "of", "#", "'", '"', "0-1", "bar"}
_ENDS_OF_NAMES |= {"count", "fraction", "proportion", "ratio", "share"}
_ENDS_OF_NAMES |= {"second", "seconds", "hectare", "month", "day", "year"}
_SHEET_ERROR = re.compile(r"#(N/A|NV\b|[A-Z/0]+[!?])")
_POINTS_GROUP = re.compile(r"\d\.\d{3}\.\d")

IsName = Callable[[str], bool]


def _plain_name(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.lower()).strip("_.:")


def _can_end_header(unit: str) -> bool:
    """Whether it is a unit even without brackets. The 1 of `crown_1_cm` is part of the name."""
    if unit in _ENDS_OF_NAMES or re.match(r"1[\s_]", unit):
        return False
    return bool(units.symbol_of(unit)) and units.is_unit(unit)


def split_unit(
    header: str, is_name: IsName | None = None, like: Collection[str] | None = None
) -> tuple[str, str]:
    """`Crown diameter (cm)` or `crown_diameter_cm` as `crown_diameter` and `cm`.

    Without brackets, the end of a header is no unit if `is_name` knows the whole header, or if it
    is of another kind than the units `like`. So `height_min` need not be a height in minutes.
    """
    text = numerals.in_ascii(header).lstrip("#").strip()
    if found := _IN_BRACKETS.fullmatch(text):
        return _plain_name(found[1]), units.lower_case(found[2])
    if is_name and is_name(_plain_name(text)):
        return _plain_name(text), ""
    # The longest unit wins: kg_m2, and not m2.
    for gap in _BEFORE_A_UNIT.finditer(text, max(1, len(text) - _LONGEST_UNIT)):
        name, unit = text[: gap.start()], units.lower_case(text[gap.end() :])
        if not _can_end_header(unit):
            continue
        if like is None or any(units.are_alike(unit, own) for own in like):
            # The "in" of `height in cm` belongs to neither.
            return _plain_name(re.sub(r"(?i)(?<=\w)[\s_]in$", "", name)), unit
    return _plain_name(text), ""


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value, as NA does. `none` and `auto` are values."""
    return unicodedata.normalize("NFKC", cell).strip().lower() in _NO_VALUE


def _clean(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    text = unicodedata.normalize("NFC", cell).replace("\u2212", "-")
    return re.sub("[\u200b\ufeff]", "", text).strip()


@dataclass(frozen=True, eq=False)
class Table:
    headers: list[str]
    rows: list[list[str]]  # at least as long as the headers
    lines: list[int]  # of each row, as a spreadsheet numbers it
    separator: str

    def where(self, row: int, column: int) -> str:
        return f"row {self.lines[row]}, column {self.headers[column]!r}"

    def check_width(self, row: int) -> None:
        if any(self.rows[row][len(self.headers) :]):
            raise ShrubError(
                f"row {self.lines[row]} has more cells than the header; "
                f"put quotes around any value that holds a {self.separator!r}"
            )

    def check_whole(self) -> None:
        """That no row is too long, and that the last is not cut short."""
        for row in range(len(self.rows)):
            self.check_width(row)
        last = max(column for column, header in enumerate(self.headers) if header)
        if not self.rows[-1][last] and all(row[last] for row in self.rows[:-1]):
            raise ShrubError(f"row {self.lines[-1]} is short of cells; is the file cut off?")

    @cached_property
    def header_units(self) -> list[str]:
        """The unit that each column's header names, or else nothing."""
        return [split_unit(header)[1] for header in self.headers]

    def factor(self, column: int, wanted: str) -> float:
        """From the unit in a column's header to the `wanted` one."""
        with naming(f"column {self.headers[column]!r}"):
            return units.factor(self.header_units[column], wanted)

    def quantity(
        self, row: int, column: int, unit: str, text: str | None = None, name: str = ""
    ) -> float:
        """A cell, or the part `text` of it, in `unit`. Its own unit is after it, or in its header.

        `name` is that of the parameter. A header that is just this name has no unit, however it ends.
        """
        header = self.headers[column]
        given = self.header_units[column]
        if name and _plain_name(header) == name:
            given = ""
        elif (
            given and not unit and units.symbol_of(given) == units.symbol_of(split_unit(header)[0])
        ):
            given = ""  # a count of its own unit, as in `years (yr)`
        return numerals.tidied(self.converted(row, column, given, unit, text))

    def converted(
        self, row: int, column: int, given: str, wanted: str, text: str | None = None
    ) -> float:
        """Like `quantity` but not rounded, for a reader that knows the column's unit to be `given`."""
        text = self.rows[row][column] if text is None else text
        numeral, own_unit = numerals.split_number(text)
        try:
            if not numeral or (own_unit and not _may_be_unit(own_unit)):
                raise numerals.not_a_number(text)
            value = units.convert(self._value(column, numeral), own_unit or given, wanted)
            if not math.isfinite(value):
                raise ShrubError(f"{text[:30]!r} is too large a number; correct it")
        except ShrubError as error:
            raise ShrubError(f"{self.where(row, column)}: {error}") from None
        return value

    def number(self, row: int, column: int, text: str | None = None) -> float:
        """A cell, or the part `text` of it, that has no unit."""
        text = self.rows[row][column] if text is None else text
        numeral, rest = numerals.split_number(text)
        try:
            if rest:
                raise numerals.not_a_number(text)
            return self._value(column, numeral)
        except ShrubError as error:
            raise ShrubError(f"{self.where(row, column)}: {error}") from None

    def column(self, column: int, missing: bool = False, unit: str | None = None) -> Floats:
        """All of its numbers, in `unit` if they have one. With `missing`, an empty cell is NaN."""
        cells = [row[column] for row in self.rows]
        values = None if self._may_have_groups else numerals.plain_values(cells)
        if values is not None:
            return values if unit is None else values * self.factor(column, unit)

        def value(row: int) -> float:
            if missing and cells[row].lower() in MISSING:
                return np.nan
            if unit is None:
                return self.number(row, column)
            return self.converted(row, column, self.header_units[column], unit)

        return np.array([value(row) for row in range(len(cells))])

    def _value(self, column: int, numeral: str) -> float:
        """Other cells settle whether 1,500 is one and a half: those of its column, or else any."""
        if not numerals.is_ambiguous(numeral):
            return numerals.value_of(numeral)
        return numerals.value_of(numeral, self._marks[column] or set().union(*self._marks))

    @cached_property
    def _may_have_groups(self) -> bool:
        """Whether any cell could show that a point separates thousands in this table."""
        text = numerals.in_ascii(" ".join(chain.from_iterable(self.rows)))
        return "," in text or _POINTS_GROUP.search(text) is not None

    @cached_property
    def _marks(self) -> list[set[str]]:
        """The decimal marks that each column's numbers prove."""
        marks = []
        for column in range(len(self.headers)):
            parts = map(numerals.split_number, {row[column] for row in self.rows})
            numbers = (
                numeral for numeral, rest in parts if not rest or numerals.is_unit_after(rest)
            )
            marks.append(numerals.decimal_marks(numbers))
        return marks


def _may_be_unit(rest: str) -> bool:
    """Whether what follows a number is a unit, or a word that was meant for one."""
    return numerals.is_unit_after(rest) or (len(rest) > 1 and rest.isalpha())


def _records(text: str, separator: str) -> Iterable[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False)
    try:
        for record in reader:
            yield [_clean(cell) for cell in record]
    except csv.Error as error:
        raise ShrubError(
            f"line {reader.line_num} cannot be read: {error}; check its quotes"
        ) from None


def read_table(path: PathLike, known: Callable[[str], bool], example: str) -> Table:
    """The table whose header is the early row with the most `known` names. Empty rows are dropped."""
    return parse_table(read_text(path), known, example)


def parse_table(text: str, known: Callable[[str], bool], example: str) -> Table:
    """The table in a text. `known` tells a column's name, and `example` is a header for an error."""
    if not text.strip():
        raise ShrubError("the file is empty; save it again")
    if text.startswith(_WORKBOOK_MARKS):
        raise ShrubError("this is a workbook; save its sheet as CSV")
    text = re.sub(r'\A"?sep=."?.*\n', "", text, flags=re.IGNORECASE)  # a hint for Excel
    found = _find_header(text, known)
    if found is None:
        raise ShrubError(f"no row names the columns; begin the table with a row like {example}")
    separator, above = found
    headers, *records = list(_records(text, separator))[above:]
    if records and _is_row_of_units(records[0]):
        headers = _with_units(headers, records[0])
        records[0] = []
    if _has_row_numbers(headers, records):
        headers = ["", *headers]
    numbered = enumerate(records, start=above + 2)
    kept = {line: record for line, record in numbered if _holds_data(record, headers)}
    if not kept:
        raise ShrubError("the table has a header but no rows; add some")
    rows = [record + [""] * (len(headers) - len(record)) for record in kept.values()]
    return Table(headers, rows, list(kept), separator)


def _find_header(text: str, known: Callable[[str], bool]) -> tuple[str, int] | None:
    """The separator, and the number of rows above the header, that give the most `known` names.

    Of equal readings the earliest row wins, and then the more usual separator.
    """
    lines = text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]
    # Words in a title would pass for a header that spaces separate, so a late row must allow them.
    has_other_separator = re.search("[,;\t|]", lines[-2:][0])
    separators = [own for own in _SEPARATORS if own != " " or not has_other_separator]
    readings = [
        (-sum(_is_known(cell, known) for cell in record), row, rank)
        for rank, separator in enumerate(separators)
        for row, record in enumerate(_records("\n".join(lines), separator))
    ]
    names, row, rank = min(readings, default=(0, 0, 0))
    return (separators[rank], row) if names else None


def _is_known(cell: str, known: IsName) -> bool:
    return known(split_unit(cell, known)[0])


def _unit_in(cell: str) -> str:
    return units.lower_case(cell.strip("()[]"))


def _is_row_of_units(record: list[str]) -> bool:
    """Whether it holds nothing but units. One of mere names such as `a` and `c` is a row of data."""
    given = {_unit_in(cell) for cell in record} - {""}
    is_telling = any(len(own) > 1 or own in "mg%-" for own in given)
    return is_telling and all(map(units.is_unit, given))


def _with_units(headers: list[str], record: list[str]) -> list[str]:
    """The headers, each with the unit from the row under it, as in `height (cm)`."""
    pairs = zip_longest(headers, map(_unit_in, record), fillvalue="")
    return [
        header if unit in ("", split_unit(header)[1]) else f"{header} ({unit})"
        for header, unit in pairs
    ]


def _has_row_numbers(headers: list[str], records: list[list[str]]) -> bool:
    """Whether the rows begin with their numbers, under no name. R writes them so."""
    early = [record for record in records[:99] if record]
    one_more = all(len(record) == len(headers) + 1 and record[-1] for record in early)
    return one_more and [record[:1] for record in records[:2]] == [["1"], ["2"]]


def _holds_data(record: list[str], headers: list[str]) -> bool:
    """False for an empty row, a comment, a Markdown fence, or the header once more."""
    if not any(record) or record == headers:
        return False
    return any(record[1:]) or not record[0].startswith(("#", "```"))


def is_remark(line: str) -> bool:
    """A comment or a Markdown fence among rows of numbers. A spreadsheet's #DIV/0! is a bad number."""
    return line.startswith(("#", "%", "```")) and not _SHEET_ERROR.match(line)


def read_grid(lines: list[str], first: int = 1) -> tuple[Floats, Ints]:
    """Rows of numbers alone, and the number of each one's line. Empty lines are passed over."""
    plain = str.maketrans("|", ";", "\"'\u200b\ufeff")
    cleaned = (numerals.in_ascii(line).translate(plain).strip(",; \t") for line in lines)
    numbered = {
        number: numerals.without_spaces(line) if ";" in line else line
        for number, line in enumerate(cleaned, first)
        if line and not line.lower().startswith("sep=")
    }
    if not numbered:
        raise ShrubError("there are no rows of numbers; is the file cut off?")
    # A comma is a number's own mark where something else parts the numbers.
    comma_is_mark = re.search(r"\d\.?[ \t;]+[-+.\d]", next(iter(numbered.values()))) is not None
    separators = str.maketrans(";", " ") if comma_is_mark else str.maketrans(",;", "  ")
    rows = {number: line.translate(separators).split() for number, line in numbered.items()}
    cells = list(chain.from_iterable(rows.values()))
    width = len(next(iter(rows.values())))
    values = numerals.plain_values(cells)
    if values is None and not any("." in cell for cell in cells):
        values = numerals.plain_values([cell.replace(",", ".") for cell in cells])
    if values is None:
        values = _grid_values(rows)
    for number, row in rows.items():
        if len(row) != width:
            gap = re.search(r"[;\t] *[;\t]" if comma_is_mark else r", *,", numbered[number])
            remedy = "fill its empty cells" if gap else "is the file cut off?"
            raise ShrubError(
                f"row {number} has {len(row)} numbers, and the first has {width}; {remedy}"
            )
    return values.reshape(len(rows), width), np.array(list(rows))


def _grid_values(rows: Mapping[int, list[str]]) -> Floats:
    """The cells of the numbered rows, one by one, so that an error can name its place."""
    marks = numerals.decimal_marks(chain.from_iterable(rows.values()))
    values = []
    for number, row in rows.items():
        for column, cell in enumerate(row, start=1):
            try:
                values.append(numerals.value_of(cell, marks))
            except ShrubError as error:
                raise ShrubError(f"row {number}, column {column}: {error}") from None
    return np.array(values)


def write_rows(file: TextIO, row: str, *columns: Any) -> None:
    """Fill the % pattern `row` once for each row of the `columns`, which may come in blocks."""
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        some = np.column_stack([own[start : start + _ROWS_AT_ONCE] for own in columns])
        file.write(row * len(some) % tuple(some.ravel().tolist()))


def write_numbers(path: Path, columns: Mapping[str, Any], digits: int = 9) -> None:
    """A CSV file of whole columns, with so many significant digits."""
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(columns) + "\n")
        write_rows(file, ",".join([f"%.{digits}g"] * len(columns)) + "\n", *columns.values())
