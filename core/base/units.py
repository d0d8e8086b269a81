"""The units that a table's header may name, and lengths as a message gives them."""

import math
import unicodedata
from collections.abc import Mapping
from typing import Any

from .constants import FOOT, MILE_AN_HOUR, POUND
from .errors import unknown

_METRES = dict.fromkeys(("m", "meters", "metres", "meter", "metre"), 1.0) | {
    "cm": 0.01,
    "mm": 0.001,
}
_METRES |= {"ft": FOOT, "feet": FOOT, "in": 0.0254, "inches": 0.0254}
_SHARES = dict.fromkeys(("", "fraction", "kg/kg", "g/g"), 1.0)
_SHARES |= dict.fromkeys(("%", "pct", "percent"), 0.01)
_KINDS: tuple[Mapping[Any, float], ...] = (
    _METRES,
    _SHARES,
    {"m2": 1.0, "cm2": 1e-4, "ft2": FOOT**2},
    {"kg": 1.0, "g": 0.001, "lb": POUND},
    dict.fromkeys(("deg", "degrees", "\u00b0"), 1.0),
    {"m/s": 1.0, "km/h": 1 / 3.6, "mph": MILE_AN_HOUR},
    dict.fromkeys(("\u00b0c", "c", "degc", "deg c", "celsius"), 1.0),
    {"s": 1.0, "min": 60.0},
)


def factor(given: str, wanted: str) -> float:
    """From one unit to another of its kind. No unit means the wanted one, and no wanted one a share."""
    given, wanted = (unicodedata.normalize("NFKC", unit).lower() for unit in (given, wanted))
    if given in ("", "-", wanted):
        return 1.0
    kind = next((kind for kind in _KINDS if wanted in kind), {wanted: 1.0})
    if given not in kind:
        raise unknown("unit", given, filter(None, kind))
    return kind[given] / kind[wanted]


def rounded_up(length: float) -> float:
    """A length rounded up to two digits, for a size that a message suggests."""
    step = 10.0 ** (math.floor(math.log10(length)) - 1)
    return float(f"{math.ceil(length / step) * step:.2g}")
