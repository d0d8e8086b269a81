"""Reading Fortran namelists. Nothing in them is evaluated."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ....base.arrays import Floats, Ints
from ....base.errors import ShrubError

MAX_NAMELIST_VALUES = 20_000_000  # in one namelist, with its repeat counts written out
_LARGEST = 1e12  # of any number that is used

_TEXT = r"""'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*\""""
_TOKEN = re.compile(
    rf"""(?:\s+|![^\n]*)*+(?:
      (?P<end>/|[&$](?i:end)\b)
    | (?P<comma>[,;])
    | (?P<name>[A-Za-z]\w*+)\s*+(?:\((?P<places>[^()=]*)\))?\s*+=
    | (?:(?P<count>\d{{1,12}})\*)?(?P<value>{_TEXT}|[^\s,;/!=&'"*]++(?!\*))
    | (?P<blanks>\d{{1,12}})\*
    )""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[EDQ]([-+]?\d+)|([-+]\d+))?", re.I | re.ASCII)
_PLACES = re.compile(r"([-+]?\d{1,9})?(?::(?:[-+]?\d+)?(?::([-+]?\d{1,9}))?)?(?:,.*)?")


@dataclass(frozen=True, eq=False)
class Record:
    """One namelist, such as a MESH. Its values are parsed when the first is asked for."""

    group: str
    file: Path
    line: int
    source: str  # the whole text of its file
    start: int  # where its values begin in that text

    @property
    def place(self) -> str:
        return f"the {self.group} on line {self.line} of {self.file.name}"

    def error(self, what: str) -> ShrubError:
        return ShrubError(f"{self.place} {what}")

    def _tokens(self) -> Iterator[re.Match[str]]:
        at = self.start
        while (token := _TOKEN.match(self.source, at)) and not token["end"]:
            yield token
            at = token.end()
        if not token:
            rest = self.source[at : at + 200].strip().partition("\n")[0][:30]
            where = repr(rest) if rest else "the end of the file"
            raise self.error(f"cannot be read at {where}; close its quotes, and end it with /")

    @cached_property
    def _values(self) -> dict[str, dict[int, str]]:
        """The words that are given for each name, by their place in its array, counted from 0."""
        found: dict[str, dict[int, str]] = {}
        words: dict[int, str] | None = None
        place, step, total, has_value = 0, 1, 0, False
        for token in self._tokens():
            if token["name"]:
                words = found.setdefault(token["name"].upper(), {})
                place, step = self._first_and_step(token["places"] or "")
                has_value = False
            elif token["comma"]:
                place += 0 if has_value else step  # a place that is left empty keeps its value
                has_value = False
            elif words is None:
                raise self.error(f"begins with {token[0].strip()[:30]!r}; write NAME=value")
            else:
                count = int(token["count"] or token["blanks"] or 1)
                if (total := total + count) > MAX_NAMELIST_VALUES:
                    raise self.error(f"is over the limit of {MAX_NAMELIST_VALUES:,} values")
                for _ in range(count):
                    if token["value"]:
                        words[place] = token["value"]
                    place += step
                has_value = True
        return found

    def _first_and_step(self, subscript: str) -> tuple[int, int]:
        """Where the values after a name with this subscript go, as for the `1:6:2` of `XB(1:6:2)`."""
        if not (parts := _PLACES.fullmatch("".join(subscript.split()))):
            raise self.error(f"has the subscript ({subscript[:30]}); write it as (1) or (1:3)")
        return int(parts[1] or 1) - 1, int(parts[2] or 1)

    def __contains__(self, name: str) -> bool:
        return bool(self._values.get(name))

    def _number(self, name: str, word: str) -> float:
        parts = _NUMBER.fullmatch(word)
        value = float(f"{parts[1]}e{parts[2] or parts[3] or 0}") if parts else math.nan
        if not abs(value) < _LARGEST:
            raise self.error(f"has {word[:30]!r} in {name}, where FDS needs a number; correct it")
        return value

    def numbers(self, name: str, default: Sequence[float]) -> Floats:
        """An array as long as its default. A default of NaN marks a value that must be given."""
        values = np.array(default, dtype=float)
        for place, word in self._values.get(name, {}).items():
            number = self._number(name, word)
            if not 0 <= place < len(values):
                raise self.error(f"has too many values in {name}; give {len(values)}")
            values[place] = number
        if np.isnan(values).any():
            raise self.error(f"lacks values in {name}; give {len(values)}")
        return values

    def integers(self, name: str, default: Sequence[float]) -> Ints:
        values = self.numbers(name, default)
        if (values % 1).any():
            raise self.error(f"has a fraction in {name}; give whole numbers")
        return values.astype(np.intp)

    def number(self, name: str, default: float = math.nan) -> float:
        return float(self.numbers(name, [default])[0])

    def integer(self, name: str, default: int) -> int:
        return int(self.integers(name, [default])[0])

    def array(self, name: str) -> Floats:
        """An array of any length."""
        return self.numbers(name, [math.nan] * len(self._values.get(name, {})))

    def box(self, default: Sequence[float] = (math.nan,) * 6) -> Floats:
        """Its XB as (3, 2), with the lower end of each axis first."""
        return np.sort(self.numbers("XB", default).reshape(3, 2))

    def texts(self, name: str) -> list[str]:
        words = self._values.get(name, {})
        texts = (_unquoted(words[place]) for place in sorted(words))
        return [text for text in texts if text != "null"]  # FDS's word for none

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def flag(self, name: str, default: bool = False) -> bool:
        letter = self.text(name).lstrip(".")[:1].upper()
        if letter not in ("T", "F", ""):
            raise self.error(f"has {self.text(name)[:30]!r} in {name}; write T or F")
        return letter == "T" if letter else default


def _unquoted(word: str) -> str:
    quote = word[0]
    if quote not in "'\"":
        return word
    return word[1:-1].replace(quote * 2, quote).replace("\n", "").rstrip()
