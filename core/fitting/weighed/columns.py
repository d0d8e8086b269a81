"""Choosing the columns of a table of weighed plants, by their headers and by the user's word."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...base.errors import ShrubError, unknown
from ...base.tables import split_unit
from .headers import SHARE_UNITS, UNIT_OF_ROLE, UNITS, Meaning, fits, meaning_of

# What --column can name, beside any size class.
ROLES = (
    *("species", "height", "diameter", "diameter_1", "diameter_2", "radius", "area"),
    *("total", "foliage", "wood", "live", "dead", "fine", "wood_under_6mm", "wood_6_25mm"),
)
_WIDTHS = ("diameter", "axis", "crown_length", "radius", "area", "plot_area")
_WOOD = ("wood", "stem", "branches", "bark")


@dataclass(frozen=True)
class Column:
    """One column of the table, or the sum of several."""

    label: str  # its header
    places: tuple[int, ...]
    meaning: Meaning
    is_given: bool = False  # by the user

    @property
    def role(self) -> str:
        return self.meaning.role


@dataclass(frozen=True)
class Choice:
    """The columns that are read, and for each of the others why it is not."""

    taken: tuple[Column, ...]
    left_out: tuple[tuple[Column, str], ...]

    def of(self, *roles: str) -> list[Column]:
        return [column for column in self.taken if column.role in roles]

    @property
    def widths(self) -> list[Column]:
        return self.of(*_WIDTHS)

    @property
    def wood(self) -> list[Column]:
        return self.of(*_WOOD)


def listed(columns: Iterable[Column], between: str = " and ") -> str:
    return between.join(repr(column.label) for column in columns)


def names_in(mapped: Mapping[str, str]) -> set[str]:
    """The headers that the user has named, in the form that a table's header is searched by."""
    texts = [_without_unit(text)[0] for text in mapped.values()]
    return {split_unit(own)[0] for text in texts for own in (text, *text.split("+"))}


def choose_columns(
    headers: Sequence[str], mapped: Mapping[str, str], ignored: Iterable[str]
) -> Choice:
    """`mapped` has texts such as "Peso:g" by role. A doubt raises an error that names the choices."""
    given = [_given(role, text, headers) for role, text in mapped.items()]
    unwanted = {_place(name, headers) for name in ignored}
    spoken_for = {place for column in given for place in column.places}
    candidates, left_out = list(given), []
    for place, header in enumerate(headers):
        column = Column(header, (place,), meaning_of(header))
        if place in spoken_for or not header:
            continue
        if place in unwanted:
            left_out.append((replace(column, meaning=Meaning("")), "ignored as asked"))
        elif column.role:
            candidates.append(column)
        else:
            left_out.append((column, column.meaning.why_not))

    rivals: dict[object, list[Column]] = {}
    for column in candidates:
        rivals.setdefault(_contest(column), []).append(column)
    taken = []
    for contest, columns in rivals.items():
        pick = {"width": _widths, "wood": _wood}.get(str(contest), _only)
        won = pick(columns)
        taken += won
        why = f"{listed(won)} serves instead" if won else _NOT_ALL_THE_WOOD
        left_out += [(column, why) for column in columns if column not in won]
    return Choice(tuple(sorted(taken, key=lambda own: own.places)), tuple(left_out))


_NOT_ALL_THE_WOOD = "not all of the wood; if it is, name it with --column wood=NAME"


def _contest(column: Column) -> object:
    """Columns that have the same answer are rivals."""
    if column.role == "class":
        return column.meaning.band
    return "width" if column.role in _WIDTHS else "wood" if column.role in _WOOD else column.role


def _best(columns: list[Column]) -> list[Column]:
    best = max((own.is_given, own.meaning.is_sure) for own in columns)
    return [own for own in columns if (own.is_given, own.meaning.is_sure) == best]


def _only(columns: list[Column]) -> list[Column]:
    best = _best(columns)
    if len(best) > 1:
        role = best[0].role
        remedy = f"choose with --column {role}=NAME" if role in ROLES else "--ignore all but one"
        what = "same size class" if role == "class" else role.replace("_", " ")
        raise ShrubError(f"{listed(best)} could each be the {what}; {remedy}")
    return best


def _widths(columns: list[Column]) -> list[Column]:
    """A mean diameter, or else two axes, or else radii, or else an area."""
    best = _best(columns)
    means = [own for own in best if own.role == "diameter"]
    axes = [own for own in best if own.role in ("axis", "crown_length")]
    if len(means) == 1 and (len(axes) != 1 or means[0].meaning.is_mean):
        return means
    if len(means) > 1 or len(axes) > 2:
        raise ShrubError(
            f"{listed(means + axes)} could each be the crown's width; choose with --column "
            "diameter=NAME, or with --column diameter_1=NAME --column diameter_2=NAME"
        )
    radii = [own for own in best if own.role == "radius"]
    areas = [own for own in best if own.role == "area"]
    return means + axes or radii or _only(areas or best)


def _wood(columns: list[Column]) -> list[Column]:
    """All the wood in one column, or else the stem with its branches and bark."""
    by_role = {role: [own for own in columns if own.role == role] for role in _WOOD}
    whole, stem, *others = (_only(own) if own else [] for own in by_role.values())
    if whole and not whole[0].is_given and not stem and any(others):
        raise ShrubError(
            f"{listed(whole)} may or may not include {listed(others[0] + others[1])}; say which "
            f"with --column wood=NAME, or --column wood=NAME+NAME"
        )
    return whole or (stem + others[0] + others[1] if stem else [])


def _without_unit(text: str) -> tuple[str, str]:
    name, colon, unit = text.rpartition(":")
    return (name, unit.strip().lower()) if colon else (text, "")


def _place(name: str, headers: Sequence[str]) -> int:
    def plain(text: str) -> str:
        return re.sub(r"[\s_]+", "", text.lower())

    for form in (str.strip, plain, lambda text: split_unit(text)[0]):
        places = [place for place, header in enumerate(headers) if form(header) == form(name)]
        if len(places) > 1:
            raise ShrubError(f"{len(places)} columns are called {name!r}; rename all but one")
        if places:
            return places[0]
    raise unknown("column", name, filter(None, headers))


def _given(role: str, text: str, headers: Sequence[str]) -> Column:
    meaning = meaning_of(role)
    if not meaning.role:
        raise unknown("kind of column", role, ROLES)
    name, unit = (text, "") if text in headers else _without_unit(text)
    names = [name] if name in headers else name.split("+")
    places = tuple(_place(own, headers) for own in names)
    label = " + ".join(headers[place] for place in places)
    if meaning.role not in UNIT_OF_ROLE:
        return Column(label, places, meaning, is_given=True)
    if unit and unit not in UNITS:
        raise unknown("unit", unit, (own for own in set(UNITS.values()) if fits(own, meaning.role)))
    found = {UNITS[unit]} if unit else {meaning_of(headers[place]).unit for place in places}
    if len(found) > 1:
        raise ShrubError(f"the columns {label} differ in their units; give them all the same")
    unit = found.pop() or meaning.unit
    if unit and (not fits(unit, meaning.role) or (unit in SHARE_UNITS and meaning.role == "total")):
        raise ShrubError(
            f"the {role} cannot be in {unit}; check the column, or give its unit as in "
            f"--column {role}={name}:{UNIT_OF_ROLE[meaning.role]}"
        )
    if meaning.role == "class" and meaning.has_leaves is None:
        meaning = replace(meaning, has_leaves=meaning.band[0] == 0)
    return Column(label, places, replace(meaning, unit=unit), is_given=True)
