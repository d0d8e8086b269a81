"""A stand's hand edits as its recipe holds them: one [[edits]] table for each plant that is changed."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..base import toml
from ..base.errors import ShrubError, naming
from ..geometry.terrain import MAX_EXTENT
from ..scene.scatter import MAX_PLANTS

MAX_EDITS = 100_000  # each copy counts as one more
_FURTHEST = 1e9  # m from zero, of any coordinate on a map
_KEYS = ("at", "nth", "to", "delete", "copies")
Place = tuple[float, ...]  # (x, y) on the map, which follows the ground; or (x, y, z)


@dataclass(frozen=True)
class Edit:
    """What was done to the plant, or the guest's object, that the stand itself puts `at` a place."""

    at: Place
    nth: int = 1  # among several at that place, as an inventory may have
    to: Place | None = None
    delete: bool = False
    copies: tuple[Place, ...] = ()

    def to_table(self) -> toml.Table:
        """Only the lines that say something."""
        table = {
            "at": self.at,
            "nth": self.nth if self.nth > 1 else None,
            "to": self.to,
            "delete": self.delete,
            "copies": self.copies,
        }
        return {name: value for name, value in table.items() if value}

    @classmethod
    def from_table(cls, table: toml.Table) -> "Edit":
        """From an [[edits]] table whose names are plain."""
        if "at" not in table:
            raise ShrubError("it names no plant; give its first place, as in at = [3.2, -7.5]")
        at = _coordinates(table["at"], "at")[:2]
        nth = table.get("nth", 1)
        if type(nth) is not int or not 1 <= nth <= MAX_PLANTS:
            raise ShrubError(f"nth must be a whole number from 1 to {MAX_PLANTS:,}")
        delete = table.get("delete", False)
        if not isinstance(delete, bool):
            raise ShrubError("delete must be true or false, in lower case and without quotes")
        to = _destination(table["to"], "to", at) if "to" in table else None
        listed = table.get("copies", [])
        if not isinstance(listed, list) or not all(isinstance(own, list) for own in listed):
            raise ShrubError("copies must be a list of places, as in copies = [[4, 5], [6, 7]]")
        copies = tuple(_destination(own, "a copy", at) for own in listed[: MAX_EDITS + 1])
        if delete and to:
            raise ShrubError("it both moves and deletes its plant; keep one of to and delete")
        if not (to or delete or copies):
            raise ShrubError("it changes nothing; give it to = [x, y], delete = true, or copies")
        return cls(at, nth, to, delete, copies)


def _coordinates(value: object, name: str) -> Place:
    """Two or three numbers, in metres."""
    if not isinstance(value, list) or len(value) not in (2, 3):
        raise ShrubError(f"{name} must be [x, y] or [x, y, z], in metres")
    for own in value:
        if isinstance(own, bool) or not isinstance(own, int | float):
            raise ShrubError(f"{name} has {own!r:.40}, which is not a number; write [3.2, -7.5]")
        if not -_FURTHEST < own < _FURTHEST:
            raise ShrubError(f"{name} has {own!r:.40}, which is no place; give it in metres")
    return tuple(map(float, value))


def _destination(value: object, name: str, at: Place) -> Place:
    place = _coordinates(value, name)
    if max(abs(new - old) for new, old in zip(place, (*at, 0), strict=False)) > MAX_EXTENT:
        raise ShrubError(
            f"{name} is over {MAX_EXTENT:,.0f} m from the plant; give both in the same coordinates"
        )
    return place


def check_count(count: int) -> None:
    """Refuse more edits than a recipe may hold."""
    if count > MAX_EDITS:
        raise ShrubError(
            f"the stand has over {MAX_EDITS:,} edits and copies; paint its density instead"
        )


def checked_edits(edits: Sequence[Edit]) -> tuple[Edit, ...]:
    """The edits, if one recipe can hold them."""
    check_count(sum(1 + len(edit.copies) for edit in edits))
    return tuple(edits)


def read_edits(tables: object) -> tuple[tuple[Edit, ...], list[str]]:
    """The edits of a recipe's [[edits]] tables, and a warning for each line that is not read."""
    if not isinstance(tables, list):
        raise ShrubError("each edit needs its own table; begin each with [[edits]]")
    check_count(len(tables))
    edits: dict[tuple[Place, int], Edit] = {}
    notes: list[str] = []
    for number, entry in enumerate(tables, start=1):
        with naming(f"edit {number}"):
            table = toml.lowered(entry, "[edits]")
            unread = toml.unread(table, "[edits]", *_KEYS)
            try:
                edit = Edit.from_table(table)
            except ShrubError as error:  # a misspelt name is then the likely cause
                raise ShrubError("; ".join([str(error), *unread[:1]])) from None
            if edits.setdefault((edit.at, edit.nth), edit) is not edit:
                raise ShrubError("an earlier edit is of the same plant; merge the two")
        notes += unread
    return tuple(edits.values()), list(dict.fromkeys(notes))
