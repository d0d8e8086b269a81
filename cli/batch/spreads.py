"""Cells that stand for several values, or for a random one: `1-50`, `a|b`, `normal(2, 0.5)`."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from ...core import ShrubError
from ...core.base.errors import unknown
from ...core.base.parameters import Parameter

MAX_JOBS = 100_000
Value = float | int | str
Convert = Callable[
    [str], Value
]  # from the text of one value, to that value in the parameter's unit

_DRAWS = ("uniform", "loguniform", "normal", "choice")
_DRAWN_DIGITS = 4  # of the width of the range; so a drawn value can be typed again
_CALL = re.compile(r"([a-z_]+)\s*\((.*)\)", re.IGNORECASE)
_NUMBER = r"[-+]?[\d.,]*\d\.?(?:[eEdD][-+]?\d+)?"
_UNIT = r"(?:[a-zA-Z%\u00b0][\w/]*)??"
_RANGE = re.compile(
    rf"(?P<low>{_NUMBER})\s*(?P<low_unit>{_UNIT})"
    r"\s*(?:\.{2,3}|(?<!\d[eEdD])-|[\u2013\u2014~\u301c:]|to)\s*"
    rf"(?P<high>{_NUMBER})\s*(?P<unit>{_UNIT})(?:\s*(?:step|by)\s*(?P<step>{_NUMBER})\s*(?P=unit)?)?"
)
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = re.compile(
    rf"\d+[-. ]+({_MONTHS})\w*|({_MONTHS})[-. ]+\d+|\d{{1,4}}([-/])\d{{1,2}}\3\d{{1,4}}",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Listed:
    """A job for each of these values."""

    values: Sequence[Value]


@dataclass(frozen=True)
class Drawn:
    """One value for each job, at random."""

    at: Callable[[float], Value]  # the value below which this share of the draws falls


def spread_of(text: str, parameter: Parameter, convert: Convert) -> Listed | Drawn:
    """What a cell stands for. A plain value is a list of one."""
    is_numeric = parameter.kind is not str
    if is_numeric:
        text = unicodedata.normalize("NFKC", text).lstrip("'")
        if _DATE.fullmatch(text):
            raise ShrubError(
                f"{parameter.name} {text!r} is a date, which a spreadsheet makes of a range such "
                "as 1-5; write the range as 1..5"
            )
    call = _CALL.fullmatch(text)
    if call and (is_numeric or call[1].lower() == "choice"):
        return _draw(call[1].lower(), _arguments(call[2]), parameter, convert)
    parts = [part.strip() for part in re.split("[|;]" if is_numeric else r"\|", text)]
    values: list[Value] = []
    for part in filter(None, parts):
        match = _RANGE.fullmatch(part) if is_numeric else None
        if match is None:
            values.append(convert(part))
            continue
        spread = _range(match, parameter, convert)
        if isinstance(spread, Drawn):
            if parts[1:]:
                raise ShrubError(
                    f"{part} is a random draw, and cannot be in a list; give it a step"
                )
            return spread
        values += spread.values
    return Listed(list(dict.fromkeys(values)) or [convert(text)])


def _arguments(text: str) -> list[str]:
    """A comma parts them, unless it may be a decimal one and something else does."""
    separator = next((own for own in (r"[;|]", r",\s") if re.search(own, text)), ",")
    return [part.strip() for part in re.split(separator, text) if part.strip()]


def _bounds(low: Value, high: Value, parameter: Parameter) -> tuple[float, float]:
    """The ends of a range as numbers, if the parameter allows both."""
    ends = [parameter.check(low), parameter.check(high)]
    if None in ends:
        raise ShrubError(f"a range of {parameter.name} needs a number at each end")
    first, last = (float(end or 0) for end in ends)
    if first > last:
        raise ShrubError(
            f"the range of {parameter.name} from {first:g} to {last:g} runs backwards; "
            "put the smaller number first"
        )
    return first, last


def _range(match: re.Match[str], parameter: Parameter, convert: Convert) -> Listed | Drawn:
    """Whole numbers are counted through, and so are others that have a step. The rest are drawn."""
    unit = match["unit"]
    low, high = _bounds(
        convert(match["low"] + (match["low_unit"] or unit)),
        convert(match["high"] + unit),
        parameter,
    )
    if not match["step"] and parameter.kind is float:
        return _uniform(low, high, parameter)
    # As a difference, since a unit of temperature has a zero of its own.
    step = float(convert(match["step"] + unit)) - float(convert("0" + unit)) if match["step"] else 1
    if step <= 0:
        raise ShrubError(f"the step of {parameter.name} is {step:g}; make it more than 0")
    steps = (high - low) / step + 1e-9
    if steps >= MAX_JOBS:
        raise ShrubError(f"{match[0]} is over {MAX_JOBS:,} jobs; shorten the range")
    return Listed([float(f"{low + step * count:.12g}") for count in range(int(steps) + 1)])


def _rounded(value: float, width: float, low: float, high: float) -> float:
    """To a few digits of the `width` over which values are drawn, and within the bounds."""
    if width > 0:
        value = round(value, _DRAWN_DIGITS - 1 - math.floor(math.log10(width)))
    return min(max(value, low), high)


def _uniform(low: float, high: float, parameter: Parameter) -> Drawn:
    if parameter.kind is int:
        return Drawn(lambda share: int(low) + int(share * (high - low + 1)))
    return Drawn(lambda share: _rounded(low + share * (high - low), high - low, low, high))


def _log_uniform(low: float, high: float, parameter: Parameter) -> Drawn:
    if low <= 0:
        raise ShrubError(f"loguniform needs values above 0, and {parameter.name} begins at {low:g}")

    def at(share: float) -> float:
        value = low * (high / low) ** share
        return round(value) if parameter.kind is int else _rounded(value, value, low, high)

    return Drawn(at)


def _normal(mean: float, deviation: float, parameter: Parameter) -> Drawn:
    """The tails that the parameter does not allow are cut off."""
    if deviation <= 0:
        raise ShrubError(f"the deviation of {parameter.name} is {deviation:g}; make it more than 0")
    bell = NormalDist(mean, deviation)
    low, high = parameter.limits
    first, last = bell.cdf(low), bell.cdf(high)

    def at(share: float) -> float:
        inside = min(max(first + share * (last - first), 1e-12), 1 - 1e-12)
        value = _rounded(bell.inv_cdf(inside), deviation, low, high)
        return round(value) if parameter.kind is int else value

    return Drawn(at)


def _draw(kind: str, arguments: list[str], parameter: Parameter, convert: Convert) -> Drawn:
    if kind not in _DRAWS:
        raise unknown("random draw", kind, _DRAWS)
    values = [convert(text) for text in arguments]
    if kind == "choice" and values:
        return Drawn(lambda share: values[int(share * len(values))])
    if len(values) != 2:
        example = {"normal": "normal(MEAN; DEVIATION)", "choice": "choice(A; B; C)"}
        raise ShrubError(
            f"{parameter.name} has {kind} of {len(values)} values; write it as "
            + example.get(kind, f"{kind}(LOW; HIGH)")
        )
    if kind == "normal":
        mean = _bounds(values[0], values[0], parameter)[0]
        if isinstance(values[1], str):
            raise ShrubError(f"the deviation of {parameter.name} must be a number")
        return _normal(mean, values[1], parameter)
    low, high = _bounds(values[0], values[1], parameter)
    return (_uniform if kind == "uniform" else _log_uniform)(low, high, parameter)
