"""The units that a table or a typed value may name, and lengths as a message gives them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from .constants import FOOT, HECTARE, MILE_AN_HOUR, POUND
from .errors import ShrubError, unknown

_INCH = 0.0254  # m
_ACRE = 43_560 * FOOT**2  # m2
_SHORT_TON = 2000 * POUND  # kg
_HOUR = 3600.0  # s
_DAY = 24 * _HOUR
_YEAR = 365.25 * _DAY
_BTU = 1055.05585262  # J

# Each unit's symbol, and its other spellings in lower case.
_SPELLINGS = {
    "m": "meter meters metre metres",
    "cm": "centimeter centimeters centimetre centimetres",
    "mm": "millimeter millimeters millimetre millimetres",
    "dm": "decimeter decimeters decimetre decimetres",
    "um": "\u03bcm micron microns micrometer micrometers micrometre micrometres",
    "km": "kilometer kilometers kilometre kilometres",
    "ft": "foot feet ' \u2032",
    "in": 'inch inches " \u2032\u2032',
    "yd": "yard yards",
    "mi": "mile miles",
    "ha": "hectare hectares",
    "acre": "acres ac",
    "kg": "kgs kilo kilos kilogram kilograms kilogramme kilogrammes",
    "g": "gr gm gram grams gramme grammes",
    "mg": "milligram milligrams",
    "tonne": "tonnes megagram megagrams",
    "ton": "tons",
    "lb": "lbs pound pounds",
    "oz": "ounce ounces",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "wk": "week weeks",
    "mo": "month months",
    "yr": "y a yrs year years",
    "deg": "degree degrees degs \u00b0 o",  # Unicode folds the ordinal sign into an o
    "rad": "radian radians",
    "degc": "c oc \u00b0c celsius centigrade",
    "degf": "f of \u00b0f fahrenheit",
    "k": "kelvin",
    "%": "pct percent percentage",
    "fraction": "share proportion ratio 0-1 unitless dimensionless count n #",
    "w": "watt watts",
    "kw": "kilowatt kilowatts",
    "mw": "megawatt megawatts",
    "km/h": "kph kmh kmph",
    "m/s": "mps",
    "ft/s": "fps",
    "knot": "knots kn kt kts",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}

Sizes = Mapping[str, float]


def _per(above: Sizes, below: Sizes) -> dict[str, float]:
    return {f"{one}/{other}": above[one] / below[other] for one in above for other in below}


def _powers(lengths: Sizes, power: int) -> dict[str, float]:
    return {f"{symbol}{power}": size**power for symbol, size in lengths.items()}


_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "dm": 0.1, "um": 1e-6, "km": 1000.0}
_LENGTHS |= {"ft": FOOT, "in": _INCH, "yd": 3 * FOOT, "mi": 5280 * FOOT}
_AREAS = _powers(_LENGTHS, 2) | {"ha": HECTARE, "acre": _ACRE}
_VOLUMES = _powers(_LENGTHS, 3) | {"l": 0.001}
_MASSES = {"kg": 1.0, "g": 0.001, "mg": 1e-6, "t": 1000.0, "tonne": 1000.0}
_MASSES |= {"lb": POUND, "oz": POUND / 16}
_TIMES = {"s": 1.0, "min": 60.0, "h": _HOUR, "d": _DAY, "wk": 7 * _DAY}
_TIMES |= {"mo": _YEAR / 12, "yr": _YEAR}
_ENERGIES = {"j": 1.0, "kj": 1e3, "mj": 1e6, "gj": 1e9, "kwh": 1e3 * _HOUR, "btu": _BTU}
_SUNLIGHT = _per(_ENERGIES, {"m2": 1.0})  # it is declared as the energy on one square metre
_POWERS = {"w": 1.0, "kw": 1e3, "mw": 1e6} | _per(_ENERGIES, _TIMES)
_PRESSURES = {"pa": 1.0, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "bar": 1e5, "psi": 6894.757293168}
_SPEEDS = _per(_LENGTHS, _TIMES) | {"mph": MILE_AN_HOUR, "knot": 1852 / _HOUR}
_SHARES = {"": 1.0, "fraction": 1.0, "%": 0.01, "kg/kg": 1.0, "g/g": 1.0, "g/kg": 0.001}
_SHARES |= {"m/m": 1.0, "m2/m2": 1.0}
# Fuel tables mean short tons on an acre, and tonnes on a hectare, where mg is a megagram in lower case.
_LOADS = _per(_MASSES, _AREAS) | dict.fromkeys(("ton/acre", "t/acre"), _SHORT_TON / _ACRE)
_LOADS |= dict.fromkeys(("ton/ha", "mg/ha"), 1000 / HECTARE)
_PER_LENGTH = _per({"1": 1.0}, _LENGTHS) | _per(_AREAS, _VOLUMES)
_WATER_FREEZES_AT = {"degc": 0.0, "degf": 32.0, "k": 273.15}


class _Kind(NamedTuple):
    """Units that convert into one another."""

    name: str
    usual: str  # the units that a message offers
    sizes: Sizes


_KINDS = (
    _Kind("a length", "m cm mm km ft in", _LENGTHS),
    _Kind("a share", "fraction % kg/kg", _SHARES),
    _Kind("an area", "m2 cm2 mm2 ha ft2 in2 acre", _AREAS),
    _Kind("a mass", "kg g mg t lb oz", _MASSES),
    _Kind("a time", "s min h d mo yr", _TIMES),
    _Kind("an angle", "deg rad", {"deg": 1.0, "rad": math.degrees(1)}),
    _Kind("a speed", "m/s km/h m/min mph ft/min knot", _SPEEDS),
    _Kind("a temperature", "degC degF K", {"degc": 1.0, "degf": 5 / 9, "k": 1.0}),
    _Kind("a load", "kg/m2 g/m2 t/ha kg/ha lb/ft2 ton/acre", _LOADS),
    _Kind("a density", "kg/m3 g/cm3 lb/ft3", _per(_MASSES, _VOLUMES)),
    _Kind("a surface for each volume", "1/m 1/cm 1/ft m2/m3", _PER_LENGTH),
    _Kind("a power", "kW W MW Btu/s", _POWERS),
    _Kind("an energy", "MJ kJ J kWh MJ/m2", _ENERGIES | _SUNLIGHT),
    _Kind("a pressure", "MPa kPa Pa bar psi", _PRESSURES),
    _Kind("a mass for each energy", "g/MJ kg/MJ", _per(_MASSES, _ENERGIES)),
)
_KIND_OF = {symbol: kind for kind in _KINDS for symbol in kind.sizes}


def lower_case(text: str) -> str:
    """In lower case, but with the megagram spelled out, or it would become a milligram."""
    return re.sub(r"(?<![A-Za-z])Mg(?![A-Za-z])", "tonne", text).lower()


def _single_symbol(text: str) -> str:
    """Of a unit that is no quotient: `ft2` for `square feet`."""
    if power := re.fullmatch(r"(?:(square|sq)|cubic|cu)\.? ?(.+)", text):
        return _single_symbol(power[2]) + ("2" if power[1] else "3")
    if scale := re.fullmatch(r"(?:degrees?|deg|\u00b0)\.? ?(c|f|k|celsius|fahrenheit)", text):
        text = scale[1]
    return _SYMBOLS.get(text, text)


@lru_cache(maxsize=1024)
def symbol_of(unit: str) -> str:
    """The one spelling of a unit: `kg/m2` for `kg m-2`, `kg_m2` and `kilograms per square metre`."""
    text = lower_case(unicodedata.normalize("NFKC", unit)).replace("\u2212", "-")
    text = re.sub(r"\^|\*\*|[{}]", "", text)
    text = re.sub(r"[\s_*\u00b7\u22c5]+", " ", text).strip().rstrip(".").replace("per cent", "%")
    if text == "-":
        return ""
    if (whole := _single_symbol(text)) in _KIND_OF:
        return whole
    if power := re.fullmatch(r"(?:(.+?)[ .])?([a-z]+)-([123])", text):
        above, below = power[1], _single_symbol(power[2]) + power[3].replace("1", "")
    elif parts := re.fullmatch(r"(.*?) ?(?:/|\bper\b) ?(.+)", text) or re.fullmatch(
        r"(\S+) (.+)", text
    ):
        above, below = parts[1], _single_symbol(parts[2])
    else:
        return text
    return f"{_single_symbol(above or '1')}/{below}"


def is_unit(text: str) -> bool:
    """Whether this is a spelling of any known unit. No text at all is that of a share."""
    return symbol_of(text) in _KIND_OF


def are_alike(one: str, other: str) -> bool:
    """Whether both are known units of one kind."""
    return is_unit(one) and _KIND_OF[symbol_of(one)] is _KIND_OF.get(symbol_of(other))


def _check(given: str, wanted: str) -> None:
    if are_alike(given, wanted):
        return
    kind = _KIND_OF.get(symbol_of(wanted))
    usual = kind.usual.split() if kind else [wanted]
    if kind and is_unit(given):
        measures = _KIND_OF[symbol_of(given)].name
        needed = kind.name if wanted else "a plain number or a share"
        raise ShrubError(
            f"the unit {given!r} is of {measures}, and this is {needed}; "
            f"use one of: {', '.join(usual)}"
        )
    raise unknown("unit", given, usual)


def convert(value: float, given: str, wanted: str) -> float:
    """A value in another unit of its kind. No unit means the wanted one, and no wanted one a share."""
    source, target = symbol_of(given), symbol_of(wanted)
    if source in ("", target):
        return value
    _check(given, wanted)
    sizes = _KIND_OF[target].sizes
    scale = sizes[source] / sizes[target]
    if target in _WATER_FREEZES_AT:
        return (value - _WATER_FREEZES_AT[source]) * scale + _WATER_FREEZES_AT[target]
    return value * scale


def factor(given: str, wanted: str) -> float:
    """What `convert` multiplies by. Temperatures have no such factor."""
    if convert(0.0, given, wanted):
        raise ShrubError(f"the unit {given!r} cannot be used here; give the values in {wanted}")
    return convert(1.0, given, wanted)


def rounded_up(length: float) -> float:
    """A length rounded up to two digits, for a size that a message suggests."""
    step = 10.0 ** (math.floor(math.log10(length)) - 1)
    return float(f"{math.ceil(length / step) * step:.2g}")
