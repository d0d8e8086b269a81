"""A species file as a flat table, which knows the line of each of its entries."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..base import toml
from ..base.errors import ShrubError
from ..base.parameters import plain_name
from ..lsystem.source import Cursor

_HEADER = re.compile(r"\s*\[+([^\]\[,\"']+)\]+\s*(#.*)?$")
_ENTRY = re.compile(r"""\s*["']?([\w .-]+?)["']?\s*=""")
_PLACE = re.compile(r" \(at line (\d+), column \d+\)| \(at end of document\)")
_REMEDY = (
    'write each line as name = 1.5 or name = "text", with a decimal point, and put a formula or a '
    "colour in quotes"
)


@dataclass(frozen=True, eq=False)
class Document:
    """The entries of a file by their full names, such as `total.equation`."""

    lines: tuple[str, ...]
    entries: dict[str, Any]
    numbers: dict[str, int]  # the line of each entry and each table, from 1

    @classmethod
    def parse(cls, text: str) -> "Document":
        lines = tuple(text.replace("\r\n", "\n").split("\n"))
        try:
            table = toml.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
            raise _not_toml(str(error), lines) from None
        document = cls(lines, {}, dict(_numbered(lines)))
        for name, value in _flattened(table):
            if name in document.entries:
                raise document.error(name, f"{name} is given twice; keep one")
            document.entries[name] = value
        return document

    def number(self, name: str) -> int:
        """The line of an entry, or else that of its table."""
        return self.numbers.get(name) or self.numbers.get(name.partition(".")[0], 1)

    def error(self, name: str, message: str) -> ShrubError:
        number = self.number(name)
        return ShrubError(f"line {number}: {message}{_quoted(self.lines, number)}")

    def cursor(self, name: str, text: str) -> Cursor:
        """A cursor on some text of an entry, whose errors point at that text in the file."""
        first = self.number(name)
        for number, line in enumerate(self.lines[first - 1 :], first):
            start = line.find(text, line.find("=") + 1 if number == first else 0)
            if start >= 0:
                return Cursor(line, number, start, start + len(text))
        return Cursor(text.replace("\n", " "), first)


def _quoted(lines: tuple[str, ...], number: int) -> str:
    line = lines[min(number, len(lines)) - 1].strip()[:100]
    return "\n    " + "".join(own if own.isprintable() else " " for own in line) if line else ""


def _not_toml(complaint: str, lines: tuple[str, ...]) -> ShrubError:
    place = _PLACE.search(complaint)
    number = int(place[1]) if place and place[1] else len(lines)
    cause = _PLACE.sub("", complaint).lower()
    is_twice = "twice" in cause or "overwrite" in cause
    message = "this is given twice; keep one" if is_twice else f"{cause}; {_REMEDY}"
    return ShrubError(f"line {number}: {message}{_quoted(lines, number)}")


def _flattened(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{plain_name(name)}.{plain_name(key)}", value[key]) for key in value)
        else:
            yield plain_name(name), value


def _numbered(lines: tuple[str, ...]) -> Iterator[tuple[str, int]]:
    """The full name on each line that begins a table or an entry."""
    table, in_text = "", False
    for number, line in enumerate(lines, 1):
        if not in_text and (header := _HEADER.match(line)):
            table = plain_name(header[1])
            yield table, number
        elif not in_text and (entry := _ENTRY.match(line)):
            yield f"{table}.{plain_name(entry[1])}".lstrip("."), number
        in_text ^= (line.count('"""') + line.count("'''")) % 2 == 1
