"""Reading tables as spreadsheets and people save them, and writing plain ones."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from . import units
from .arrays import Floats, Ints
from .errors import ShrubError, naming
from .files import PathLike, read_text

# What people, spreadsheets, R, pandas, SAS and databases write in a cell that has no value.
_NO_VALUE = {"", "-", "--", "---", "\u2013", "\u2014", ".", "?", "\\n", "nan", "null", "nil"}
_NO_VALUE |= {"na", "n/a", "n.a.", "n.a", "<na>", "#n/a", "#na", "#nv", "n.d.", "n/d", "missing"}
MISSING = _NO_VALUE | {"none", "auto"}
_SEPARATORS = (",", ";", "\t", "|", " ")
_UNITS = {"", "-", "m", "cm", "mm", "ft", "in", "%", "m2", "kg", "g", "lb", "deg", "fraction"}
_WORKBOOK_MARKS = ("PK\x03\x04", "\xd0\xcf\x11")  # how .xlsx and .xls files begin
_HEADER_WITHIN = 60  # lines
_ROWS_AT_ONCE = 20_000
_UNIT = re.compile(r"(.+?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|[\s_/,.-](m|cm|mm|ft|in|pct)|(%))")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SHEET_ERROR = re.compile(r"#(N/A|NV\b|[A-Z/0]+[!?])")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


def split_unit(header: str) -> tuple[str, str]:
    """`Crown diameter (cm)` as `crown_diameter` and `cm`."""
    text = header.lower().lstrip("#").strip()
    match = _UNIT.fullmatch(text)
    name, unit = (match[1], match[2] or match[3] or match[4] or "") if match else (text, "")
    return re.sub(r"[\s_-]+", "_", name).strip("_.:"), unit


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value, as NA does. `none` and `auto` are values."""
    return unicodedata.normalize("NFKC", cell).strip().lower() in _NO_VALUE


def _clean(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    text = unicodedata.normalize("NFC", cell).replace("\u2212", "-")
    return re.sub("[\u200b\ufeff]", "", text).strip()


def _bare(cell: str) -> str:
    """A number without the spaces and apostrophes that may group its digits."""
    return re.sub(
        r"(?<=\d)[\s'\u2019](?=\d{3}(\D|$))", "", unicodedata.normalize("NFKC", cell).lstrip("'")
    )


def _decimal_mark(number: str) -> str:
    """The mark that this number proves to be the decimal one, if it proves any."""
    marks = re.findall("[.,]", number)
    if not marks or not re.fullmatch(r"[-+]?[\d.,]*\d", number):
        return ""
    if _GROUPED[marks[-1]].fullmatch(number):
        return "" if len(marks) == 1 else ",."[marks[-1] == ","]
    return marks[-1] if marks.count(marks[-1]) == 1 else ""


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

    def factor(self, column: int, wanted: str) -> float:
        """From the unit in a column's header to the `wanted` one."""
        with naming(f"column {self.headers[column]!r}"):
            return units.factor(split_unit(self.headers[column])[1], wanted)

    def quantity(self, row: int, column: int, unit: str, text: str | None = None) -> float:
        """A cell, or the part `text` of it, in `unit`. Its own unit is in its header, or after it."""
        text = self.rows[row][column] if text is None else text
        scale = units.factor("%", unit) if "%" in text else self.factor(column, unit)
        return float(f"{self.number(row, column, text.rstrip('% ')) * scale:.12g}")

    def column(self, column: int, missing: bool = False) -> Floats:
        """All of its numbers. With `missing`, an empty cell is NaN."""
        cells = [row[column] for row in self.rows]
        if not self._has_commas:
            with suppress(ValueError):
                if np.isfinite(values := np.array(cells, dtype=float)).all():
                    return values
        rows = range(len(cells))
        return np.array(
            [
                np.nan if missing and cells[r].lower() in MISSING else self.number(r, column)
                for r in rows
            ]
        )

    @cached_property
    def _has_commas(self) -> bool:
        return any("," in "".join(row) for row in self.rows)

    @cached_property
    def _marks(self) -> list[set[str]]:
        columns = range(len(self.headers))
        return [{_decimal_mark(_bare(row[c])) for row in self.rows} - {""} for c in columns]

    def number(self, row: int, column: int, text: str | None = None) -> float:
        """A cell, or the part `text` of it. Other cells settle whether 1,500 is one and a half."""
        text = _bare(self.rows[row][column] if text is None else text)
        mark = _decimal_mark(text)
        if not mark and re.search("[.,]", text):
            known = self._marks[column] or set().union(*self._marks)
            if len(known) == 1:
                (mark,) = known
            elif "," not in text and not known:
                mark = "."
            elif any(grouped.fullmatch(text) for grouped in _GROUPED.values()):
                raise ShrubError(
                    f"{self.where(row, column)}: the mark in {text} could be decimal or could "
                    "separate thousands; write it with other than three decimals, or no mark"
                )
        whole, point, decimals = text.partition(mark or ".")
        if _GROUPED[grouping := ",."[mark == ","]].fullmatch(whole):
            whole = whole.replace(grouping, "")
        plain = (whole + "." * len(point) + decimals).replace(
            ",", "." if "e" in text.lower() else ","
        )
        if not _PLAIN.fullmatch(plain):
            raise ShrubError(f"{self.where(row, column)}: {text!r} is not a number; correct it")
        return float(plain)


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
        (-sum(known(split_unit(cell)[0]) for cell in record), row, rank)
        for rank, separator in enumerate(separators)
        for row, record in enumerate(_records("\n".join(lines), separator))
    ]
    names, row, rank = min(readings, default=(0, 0, 0))
    return (separators[rank], row) if names else None


def _unit_in(cell: str) -> str:
    return cell.strip("()[]").lower()


def _is_row_of_units(record: list[str]) -> bool:
    given = [_unit_in(cell) for cell in record]
    return any(given) and _UNITS.issuperset(given)


def _with_units(headers: list[str], record: list[str]) -> list[str]:
    """The headers, each with the unit from the row under it, as in `height (cm)`."""
    pairs = zip_longest(headers, map(_unit_in, record), fillvalue="")
    return [f"{header} ({unit})" if unit else header for header, unit in pairs]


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
    plain = str.maketrans("\u2212\u00a0|", "- ;", "\"'\u200b\ufeff")
    numbered = [(n, line.translate(plain).strip(",; \t")) for n, line in enumerate(lines, first)]
    numbered = [(n, line) for n, line in numbered if line and not line.lower().startswith("sep=")]
    if not numbered:
        raise ShrubError("there are no rows of numbers; is the file cut off?")
    # A comma is decimal where something else parts the numbers.
    decimal = re.search(r"\d[ \t;]+[-+.\d]", numbered[0][1]) is not None
    blank = re.compile(r"[;\t] *[;\t]" if decimal else r", *,")
    marks = str.maketrans(",;", ". " if decimal else "  ")
    cells = [line.translate(marks).split() for _, line in numbered]
    try:
        values = np.array(cells, dtype=float)
        if np.isfinite(values).all():
            return values, np.array([number for number, _ in numbered])
    except ValueError:
        pass
    for (number, line), row in zip(numbered, cells, strict=True):
        for column, cell in enumerate(row, start=1):
            if not _PLAIN.fullmatch(cell) or not np.isfinite(float(cell)):
                raise ShrubError(
                    f"row {number}, column {column}: {cell[:30]!r} is not a number; correct it"
                )
        if len(row) != len(cells[0]):
            remedy = "fill its empty cells" if blank.search(line) else "is the file cut off?"
            raise ShrubError(
                f"row {number} has {len(row)} numbers, and the first has {len(cells[0])}; {remedy}"
            )
    raise ShrubError("the rows are not all plain numbers; correct them")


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
