"""Reading a species file, and the table of those that ship with Shrubwright."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ..base.errors import ShrubError, unknown
from ..base.parameters import plain_name
from ..plant.plant import species_name
from .entries import ENTRIES, FORMAT, REQUIRED, TABLES, Entry
from .formulas import VARIABLES, Formula, Scope
from .lines import Document
from .species import Species, inventory_name
from .values import value_of

MAX_DEFINITIONS = 60
MAX_SPECIES_CHARACTERS = 100_000
FILES = {
    plain_name(path.stem): path for path in sorted((Path(__file__).parent / "files").glob("*.toml"))
}
_DEFINITION = Entry("formula", "", limits=(-1e30, 1e30))
_EQUATIONS = ("height", "total", "foliage")
_SPANS = [name for name in ENTRIES if name.endswith((".diameters", ".heights"))]
# What a file that gives only one of its two masses has for the other.
_IN_PROPORTION = {
    "total": "foliage * like_total / like_foliage",
    "foliage": "total * like_foliage / like_total",
}
_TELLTALE = re.compile(
    r"""^\s*(species[-_ ]format\s*=|like\s*=|\[\s*(names|total|foliage)\s*\])""", re.I | re.M
)
_A_MODEL = re.compile(r"^\s*model\s*=", re.I | re.M)
_DENSEST = 100.0  # kg/m3 in the cylinder round a crown; chosen, at 20 times that of our densest
_by_foliage_type: dict[str, Species] = {}


def is_species_file(text: str) -> bool:
    """Whether this TOML describes a species, and is no recipe. It need not be valid."""
    return bool(_TELLTALE.search(text)) and not _A_MODEL.search(text)


@cache
def shipped(name: str) -> Species:
    """One of the species of FILES."""
    return _read(FILES[name].read_text(encoding="utf-8"), name)


@lru_cache(maxsize=64)
def read_species(text: str) -> Species:
    """The species of a user's file. Any mistake in it raises an error with its line."""
    if len(text) > MAX_SPECIES_CHARACTERS:
        raise ShrubError(f"a species file has at most {MAX_SPECIES_CHARACTERS:,} characters")
    species = _read(text)
    check(species)
    return _by_foliage_type.setdefault(species.foliage_type, species)


def species_drawn_as(foliage_type: str) -> Species | None:
    """The species whose twigs and colours have this key, if it ships or its file has been read."""
    return shipped(foliage_type) if foliage_type in FILES else _by_foliage_type.get(foliage_type)


def shipped_called(typed: str) -> Species:
    """The shipped species that goes by this name or code."""
    if plain_name(typed) in FILES:
        return shipped(plain_name(typed))
    words = inventory_name(typed)
    for name in FILES:
        if words in shipped(name).other_names:
            return shipped(name)
    raise unknown("species", typed, (path.stem for path in FILES.values()))


def _read(text: str, shipped_as: str = "") -> Species:
    document = Document.parse(text)
    given = dict(document.entries)
    if str(version := given.pop("species_format", FORMAT)) != str(FORMAT):
        message = f"species format {version!r} is unknown to this Shrubwright; update Shrubwright"
        raise document.error("species_format", message)
    like = _like(given.pop("like", None), document)
    entries = _borrowed(like, given) if like else {}
    defined = _defined([*entries, *given], document)
    for name, value in given.items():
        entry = _DEFINITION if name.startswith("define.") else ENTRIES.get(name)
        if entry is None:
            raise _unknown_entry(name, document)
        entries[name] = value_of(value, name, entry, document, defined)
    if like:
        _in_proportion(entries, given, like)
    for name, entry in ENTRIES.items():
        if name not in entries:
            entries[name] = _default(name, entry, document)
    name = shipped_as or species_name(entries["names.common"]) or "species"
    notes = tuple(_idle(given, entries["habit.kind"], document))
    return Species(name, text, entries, document, like, bool(shipped_as), notes)


def _like(typed: object, document: Document) -> Species | None:
    try:
        return None if typed is None else shipped_called(str(typed))
    except ShrubError as error:
        raise document.error("like", str(error)) from None


def _borrowed(like: Species, given: dict[str, Any]) -> dict[str, Any]:
    """The entries of `like` that still hold: not its names, nor the source of figures that are new."""

    def marked(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(marked, value))
        return replace(value, borrowed_from=like.name) if isinstance(value, Formula) else value

    anew = ("names.", *(f"{table}." for table in _EQUATIONS if f"{table}.equation" in given))
    entries = {name: marked(own) for name, own in like.entries.items() if not name.startswith(anew)}
    for name in [name for name in entries if name.endswith(".source")]:
        table = name.removesuffix("source")
        is_changed = any(own.startswith(table) for own in given)
        borrowed = f"partly that of {like.title}" if is_changed else f"that of {like.title}"
        is_replaced = table == "moisture." and is_changed
        entries[name] = "" if is_replaced else f"{borrowed}: {entries[name]}"
    if "height.equation" in given:
        del entries["size.heights"]
    if "shoot.axioms" in given:
        entries["shoot.axiom_sizes"] = ()
    return entries


def _in_proportion(entries: dict[str, Any], given: dict[str, Any], like: Species) -> None:
    """If the file has one of the two masses, give the other the proportion that `like` has."""
    lacking = [table for table in _IN_PROPORTION if f"{table}.equation" not in given]
    if len(lacking) != 1:
        return
    table = lacking[0]
    text = f'[{table}]\nequation = "{_IN_PROPORTION[table]}"'
    for name in (f"{table}.{key}" for key in TABLES[table]):
        if name not in given:
            del entries[name]
    name = f"{table}.equation"
    entries[name] = value_of(
        _IN_PROPORTION[table], name, ENTRIES[name], Document.parse(text), frozenset()
    )
    entries.setdefault(f"{table}.source", f"not weighed, but in the proportion of {like.title}")


def _defined(names: list[str], document: Document) -> frozenset[str]:
    defined = frozenset(own.removeprefix("define.") for own in names if own.startswith("define."))
    if len(defined) > MAX_DEFINITIONS:
        raise document.error("define", f"there are over {MAX_DEFINITIONS} definitions; merge some")
    for name in sorted(defined):
        if name in (*VARIABLES, "pi") or not name.isidentifier():
            cause = "is taken" if name.isidentifier() else "is not one word"
            raise document.error(f"define.{name}", f"the name {name} {cause}; choose another")
    return defined


def _unknown_entry(name: str, document: Document) -> ShrubError:
    table, _, key = name.rpartition(".")
    homes = [f"[{own}]" for own in TABLES if key in TABLES[own]]
    if table and table not in TABLES:
        return document.error(table, str(unknown("table", table, [*TABLES, "define"])))
    if key in ("like", "species_format"):
        return document.error(name, f"{key} belongs above the first table; move it to the top")
    if key in TABLES and not table:
        return document.error(name, f"{key} is a table; write [{key}], and its entries under that")
    if homes:
        return document.error(
            name, f"{key} does not belong here; put it under {' or '.join(homes)}"
        )
    known = TABLES[table] if table else ("species_format", "like")
    return document.error(
        name, str(unknown(f"entry of [{table}]" if table else "entry", key, known))
    )


def _default(name: str, entry: Entry, document: Document) -> Any:
    if entry.default is REQUIRED:
        table, key = name.split(".")
        borrow = (
            ""
            if table == "names"
            else ', or borrow it with a first line such as like = "sagebrush"'
        )
        raise document.error(table, f"{key} is missing from [{table}]; add it{borrow}")
    return value_of(entry.default, name, entry, document, frozenset())


def _idle(given: dict[str, Any], habit: str, document: Document) -> Iterator[str]:
    for name in given:
        if name in ENTRIES and habit not in ENTRIES[name].habits:
            yield f"{name}, on line {document.number(name)}, has no effect on the habit {habit}"


def check(species: Species) -> None:
    """Raise an error if its entries contradict each other, or a formula fails at the usual size."""
    if not species.title:
        raise species.error("names.common", "the common name is empty; give the species one")
    for name in _SPANS:
        if species[name] and species[name][0] > species[name][1]:
            raise species.error(name, f"{name} runs backwards; put the least first")
    diameter, (least, most) = species["size.diameter"], species["size.diameters"]
    if not least <= diameter <= most:
        message = f"the diameter {diameter:g} m is outside size.diameters, {least:g} to {most:g} m"
        raise species.error("size.diameter", f"{message}; widen that")
    sizes = list(species["shoot.axiom_sizes"])
    if len(sizes) != len(species["shoot.axioms"]) - 1 or sizes != sorted(sizes):
        message = "axiom_sizes needs a size for each axiom after the first, from the least; mend it"
        raise species.error("shoot.axioms", message)
    scope = species.at(diameter)
    for value in species.entries.values():
        for own in value if isinstance(value, tuple) else (value,):
            if isinstance(own, Formula):
                own(scope)
    _check_units(species, scope)
    species.shares("wood.live_classes", scope)
    species.shares("wood.dead_classes", scope)
    if scope["foliage"] > scope["total"]:
        raise species.error(
            "foliage.equation",
            f"a plant {diameter:g} m across has {scope['foliage']:.3g} kg of foliage, and only "
            f"{scope['total']:.3g} kg in all; check that both equations take m and give kg",
        )


def _check_units(species: Species, scope: Scope) -> None:
    """Catch equations that give centimetres or grams."""
    diameter, height, total = scope["diameter"], scope["height"], scope["total"]
    least, most = species["size.heights"]
    if not least <= height <= most:
        raise species.error(
            "height.equation",
            f"a plant {diameter:g} m across is {height:.3g} m tall, outside the heights of [size], "
            f"{least:g} to {most:g} m; check that the equation gives metres, or widen those",
        )
    if total > _DENSEST * math.pi / 4 * diameter**2 * height:
        raise species.error(
            "total.equation"
            if "total.equation" in species.document.entries
            else "foliage.equation",
            f"a plant {diameter:g} m across weighs {total:,.0f} kg, which its crown cannot hold; "
            "check that the equation takes metres and gives kg",
        )
