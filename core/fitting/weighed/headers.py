"""What a column of weighed plants holds, and in which unit, as far as its header tells."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace

from ...base import units
from ...base.files import plain_letters
from ...base.numerals import printed_number

Band = tuple[float, float]  # the least and the greatest mm of a size class
FINE: Band = (0, 6)
# The unit that each kind of column is converted to.
UNIT_OF_ROLE: dict[str, str] = {
    **dict.fromkeys(("height", "diameter", "axis", "crown_length", "radius"), "m"),
    **dict.fromkeys(("area", "plot_area"), "m2"),
    **dict.fromkeys(("total", "live", "dead", "foliage", "class"), "kg"),
    **dict.fromkeys(("wood", "stem", "branches", "bark"), "kg"),
}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SPELLINGS = {
    "m": "m meter meters metre metres",
    "cm": "cm centimeters centimetres",
    "mm": "mm millimeters millimetres",
    "ft": "ft feet",
    "in": "in inch inches",
    "m2": "m2 sqm",
    "cm2": "cm2",
    "ft2": "ft2 sqft",
    "kg": "kg kgs kilogram kilograms",
    "g": "g gr gram grams",
    "lb": "lb lbs pounds",
    "%": "% pct percent",
    "fraction": "fraction share proportion",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
SHARE_UNITS = ("%", "fraction")
_KIND_OF_UNIT: dict[str, str] = {
    **dict.fromkeys(("m", "cm", "mm", "ft", "in"), "m"),
    **dict.fromkeys(("m2", "cm2", "ft2"), "m2"),
    **dict.fromkeys(("kg", "g", "lb", *SHARE_UNITS), "kg"),
}

_FILLERS = _words("of the in at and plant shrub tree bush individual measured")
_SPECIES = _words("species sp spp taxon latin scientific")
_HEIGHT = _words("height h ht hgt top tall")
_CROWN = _words("crown canopy cd cw")
_WIDTH = _words("width w wide breadth spread")
_DIAMETER = _words("diameter diam dia d")
_MEAN = _words("mean average avg")
_AXIS = _words(
    "1 2 a b x y n s e ns ew north south east west max maximum min minimum major minor axis long "
    "longest short shortest greatest widest across perp perpendicular length l"
)
_STEM_SIZE = _words("stem trunk basal collar stump breast dbh drc")
_OTHER_SIZE = _words("base lowest first depth leaf dead flame scorch cut litter sd se error")
_MASS = _words("mass biomass weight wt dry dried oven ovendry od dw dm w fuel fuels")
_WHOLE = _words("total tot whole all agb aboveground above ground aerial shoot")
_FRESH = _words("fresh wet green fw")
_PARTS = {
    "foliage": _words("foliage foliar leaf leaves needle needles"),
    "wood": _words("wood woody"),
    "stem": _words("stem stems trunk bole"),
    "branches": _words("branch branches"),
    "bark": _words("bark"),
    "twigs": _words("twig twigs"),
}
_KNOWN_IN_A_MASS = _MASS.union(_WHOLE, _words("live dead fine coarse"), *_PARTS.values())
# Words that are found even where a header runs them together, as in "crownwidth".
_RUN_TOGETHER = re.compile(
    "(crown|canopy|height|weight|width|length|diameter|biomass|mass|total|leaf|foliage|dead)"
)

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_THICKNESS = r" ?(mm|cm|in)(?![a-z])"
_UNDER = re.compile(rf"(?:under|below|less than|up to|\blt|<=?|≤) ?{_NUMBER}{_THICKNESS}")
_OVER = re.compile(rf"(?:over|above|more than|\bgt|>=?|≥) ?{_NUMBER}{_THICKNESS}")
_BETWEEN = re.compile(rf"{_NUMBER}(?: ?(?:mm|cm|in))?(?: ?(?:-|to) ?| ){_NUMBER}{_THICKNESS}")
_TIME_LAG = re.compile(r"(?<![\d.])(10{0,3})[ -]?(?:hour|hr|h)\b")
_TIME_LAG_BANDS = {"1": FINE, "10": (6, 25), "100": (25, 76), "1000": (76, math.inf)}


@dataclass(frozen=True)
class Meaning:
    """The reading of one header."""

    role: str  # a key of UNIT_OF_ROLE, "species" or "genus"; empty if the column is of no use
    unit: str = ""
    why_not: str = "not recognised as a size or a mass"  # if it has no role
    is_sure: bool = True  # if not, it gives way to a column that is
    is_mean: bool = False  # of a diameter
    band: Band = FINE  # of a class
    has_leaves: bool | None = None  # of a class; None if the header does not say
    is_live: bool = False  # of a class

    @property
    def is_mass(self) -> bool:
        return UNIT_OF_ROLE.get(self.role) == "kg" or self.unit in ("kg", "g", "lb")


def fits(unit: str, role: str) -> bool:
    """Whether a column of this role can be in this unit."""
    return _KIND_OF_UNIT.get(unit) == UNIT_OF_ROLE[role]


def meaning_of(header: str) -> Meaning:
    """For example, `Crown width 2 (cm)` is an axis in cm, and `wood_6_25mm_kg` a class in kg."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", header)).lower()
    text = re.sub(r"[\s_]+", " ", text.replace("\u2013", "-").replace("^", ""))
    if re.search(r"(?<![a-z])k?g ?(/|per )? ?(m-?[23]|ha)\b", text):
        return Meaning("", why_not="a load on the ground, and not the mass of a plant")
    band, text = _band_in(text)
    spaced = _RUN_TOGETHER.sub(r" \1 ", plain_letters(text))
    words = re.findall(r"(?<![a-z])(?:c?m|ft)2|[a-z]+|\d+|%", spaced)
    found = [word for word in words if word in UNITS]
    unit = UNITS[found[-1]] if found else ""  # the last, because of "height in cm"
    rest = frozenset(words) - set(found) - _FILLERS
    if rest & _SPECIES and rest <= _SPECIES | {"name", "code"}:
        return Meaning(
            "species", is_sure=not rest & {"code", "sp", "spp"}
        )  # a name wins over a code
    if rest == {"genus"}:
        return Meaning("genus")
    readings = {"m": _length(rest), "m2": _area(rest), "kg": _mass(rest, band, bool(unit))}
    if unit or band:
        return replace(readings[_KIND_OF_UNIT.get(unit, "kg")], unit=unit)
    # With no unit to go by, every word must be known: the odd one might be a unit.
    known = _HEIGHT | _CROWN | _WIDTH | _DIAMETER | _MEAN | _AXIS | {"total", "radius"}
    if readings["m"].role and rest <= known:
        return readings["m"]
    return readings["m2"] if "area" in rest else readings["kg"]


def _band_in(text: str) -> tuple[Band | None, str]:
    """The size class that a header names, and the rest of the header."""
    for pattern in (_UNDER, _OVER, _BETWEEN):
        if found := pattern.search(text):
            *numbers, unit = found.groups()
            edges = [printed_number(own) * units.factor(unit, "mm") for own in numbers]
            edges = {_UNDER: [0, *edges], _OVER: [*edges, math.inf]}.get(pattern, edges)
            if edges[0] < edges[1]:
                return (edges[0], edges[1]), pattern.sub(" ", text)
    if found := _TIME_LAG.search(text):
        return _TIME_LAG_BANDS[found[1]], _TIME_LAG.sub(" ", text)
    return None, text


def _length(words: frozenset[str]) -> Meaning:
    if words & _STEM_SIZE:
        return Meaning("", why_not="a stem's size, and the equations take the crown's")
    if words & _OTHER_SIZE:
        return Meaning("", why_not="not the plant's height or width")
    if words & _HEIGHT:
        plain = _HEIGHT | _MEAN | {"total", "max", "maximum"}
        return Meaning("height", is_sure=words <= plain)
    of_crown = bool(words & _CROWN)
    if not words or not words <= _CROWN | _WIDTH | _DIAMETER | _MEAN | _AXIS | {"radius"}:
        return Meaning("")
    if "radius" in words:
        return Meaning("radius", is_sure=of_crown)
    if words == {"crown", "length"}:
        return Meaning("crown_length")
    if not words & (_CROWN | _WIDTH | _DIAMETER | {"length", "l", "axis"}):
        return Meaning("")
    is_sure = of_crown or not words & _DIAMETER  # a bare diameter may be the stem's
    role = "axis" if words & _AXIS else "diameter"
    return Meaning(role, is_sure=is_sure, is_mean=bool(words & _MEAN))


def _area(words: frozenset[str]) -> Meaning:
    if words & {"plot", "quadrat"} and words <= {"plot", "quadrat", "harvest", "area", "size"}:
        return Meaning("plot_area")
    is_crown = words and words <= _CROWN | {"area", "cover", "projected", "projection"}
    return Meaning("area" if is_crown else "")


def _mass(words: frozenset[str], band: Band | None, has_unit: bool) -> Meaning:
    if words & _FRESH:
        return Meaning("", why_not="a fresh mass, and the equations give oven-dry mass")
    if words & {"root", "roots", "belowground"}:
        return Meaning("", why_not="below the ground")
    if not words <= _KNOWN_IN_A_MASS or not (words or band):
        return Meaning("")
    parts = {part for part, names in _PARTS.items() if words & names}
    if band is None and ("fine" in words or "twigs" in parts):
        band = FINE
    elif band is None and "coarse" in words:
        band = (FINE[1], math.inf)
    if "dead" in words and "live" not in words:
        if band or "foliage" in parts:
            return Meaning("", why_not="only a part of the dead mass")
        return Meaning("dead")
    is_live = "live" in words and "dead" not in words
    if band:
        has_leaves = "foliage" in parts if parts else None
        return Meaning("class", band=band, has_leaves=has_leaves, is_live=is_live)
    if parts == {"stem", "wood"} or parts == {"branches", "wood"}:
        parts.remove("wood")
    if parts:
        return Meaning(parts.pop() if len(parts) == 1 else "")
    if is_live:
        return Meaning("live")
    is_named = has_unit or words & (_WHOLE | {"mass", "biomass", "weight", "wt", "dw"})
    return Meaning("total" if is_named else "", is_sure=bool(words & _WHOLE))
