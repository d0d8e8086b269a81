"""Numbers as people, spreadsheets and Fortran write them. Every reader of tables takes them from here."""

import math
import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from . import units
from .arrays import Floats
from .errors import ShrubError

# Unicode's own folding is not used, since it would turn ten squared into 102.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_MINUS_SIGNS = dict.fromkeys((0x2212, 0x2010, 0x2011, 0x2012, 0x2013, 0xFE63), ord("-"))
_SPACES = dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), ord(" "))
_TO_ASCII = _FULL_WIDTH | _MINUS_SIGNS | _SPACES | {0x2019: ord("'")}

_GROUPED_BY_SPACES = re.compile(r"(?<![\d.,])\d{1,3}(?:[ ']\d{3})+(?!\d)")
_GROUPED_DECIMALS = re.compile(r"[.,](?:\d{3} )+\d{1,3}(?![\d/])")  # as in 0.123 45
_GROUPED_BY = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_NUMERAL = re.compile(r"([-+]?[.,]?\d[\d.,]*)(?:[ed]([-+]?\d+))?", re.IGNORECASE)
_WITH_POINT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")
_BEYOND_PLAIN = re.compile(r"[^-+.0-9eE]")
_DIGITS_KEPT = 12


def in_ascii(text: str) -> str:
    """With plain digits, signs and spaces in place of full-width and typographic ones."""
    return text if text.isascii() else text.translate(_TO_ASCII)


def without_spaces(text: str) -> str:
    """Without the spaces and apostrophes that group digits, as in `12 500` and `12'500`."""
    if " " not in text and "'" not in text:
        return text
    for grouped in (_GROUPED_BY_SPACES, _GROUPED_DECIMALS):
        text = grouped.sub(lambda digits: re.sub("[ ']", "", digits[0]), text)
    return text


def split_number(text: str) -> tuple[str, str]:
    """`90 cm` as `90` and `cm`. The first is empty if the text does not begin with a number."""
    # A spreadsheet marks a number that it keeps as text with an apostrophe.
    text = without_spaces(in_ascii(text).strip().lstrip("'"))
    found = _NUMERAL.match(text)
    return (found[0], text[found.end() :].strip()) if found else ("", text)


def is_unit_after(rest: str) -> bool:
    """Whether what follows a number is a unit. The `-` of `5-` and the `0-1` of `5 0-1` are none."""
    return rest != "0-1" and bool(units.symbol_of(rest)) and units.is_unit(rest)


def tidied(value: float) -> float:
    """Without the noise of a conversion, so that 4 ft is 1.2192 m and not 1.2192000000000003."""
    return float(f"{value:.{_DIGITS_KEPT}g}")


def decimal_mark(numeral: str) -> str:
    """The mark that this number proves to be the decimal one, if it proves any."""
    found = _NUMERAL.fullmatch(numeral)
    marks = re.findall("[.,]", numeral)
    if not found or not marks:
        return ""
    digits, exponent = found.groups()
    last = marks[-1]
    if marks.count(last) > 1:
        return _other(last) if _GROUPED_BY[last].fullmatch(digits) else ""
    if exponent:  # nobody groups the digits before one
        return last
    return "" if digits.endswith(last) or _GROUPED_BY[last].fullmatch(digits) else last


def _other(mark: str) -> str:
    return "." if mark == "," else ","


def decimal_marks(numerals: Iterable[str]) -> set[str]:
    """The marks that any of these numbers prove to be decimal."""
    return {decimal_mark(numeral) for numeral in set(numerals)} - {""}


def is_ambiguous(numeral: str) -> bool:
    """Whether its one mark could be decimal or could separate thousands, as in `1,500`."""
    is_grouped = any(grouped.fullmatch(numeral) for grouped in _GROUPED_BY.values())
    return is_grouped and not decimal_mark(numeral)


def value_of(numeral: str, marks: Collection[str] = ()) -> float:
    """The finite number in a text. `marks` are the decimal marks of the numbers around it."""
    mark = decimal_mark(numeral) or "."
    if is_ambiguous(numeral):
        if len(marks) > 1 or (not marks and "," in numeral):
            raise ShrubError(
                f"the mark in {numeral} could be decimal or could separate thousands; "
                "write it with other than three decimals, or no mark"
            )
        mark = next(iter(marks), ".")
    found = _NUMERAL.fullmatch(numeral)
    digits, exponent = found.groups() if found else ("", "")
    whole, point, decimals = digits.partition(mark)
    if _GROUPED_BY[_other(mark)].fullmatch(whole):
        whole = whole.replace(_other(mark), "")
    plain = f"{whole}.{decimals}" if point else whole
    if not _WITH_POINT.fullmatch(plain):
        raise not_a_number(numeral)
    value = float(f"{plain}e{exponent or 0}")
    if not math.isfinite(value):
        raise ShrubError(f"{numeral[:30]!r} is too large a number; correct it")
    return value


def not_a_number(text: str) -> ShrubError:
    return ShrubError(f"{text[:30]!r} is not a number; correct it")


def printed_number(text: str) -> float:
    """A number that a program printed. Its digits are not grouped, so any mark is decimal."""
    return value_of(text.strip().replace(",", "."))


def plain_values(cells: Sequence[str]) -> Floats | None:
    """The numbers, if all are finite and written like `-1.5e3`. It is the quick way for a long table.

    numpy alone would also take `1_000`, `inf` and `nan`.
    """
    if _BEYOND_PLAIN.search("".join(cells)):
        return None
    try:
        values = np.array(cells, dtype=float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None
