"""The text of a fitted species file, and the seal that tells whether it has been edited since."""

import hashlib
import json
import re
import textwrap
from dataclasses import dataclass, field

from ...species.entries import BLOSSOM_SHAPES, FORMAT, LEAF_SHAPES
from ...species.reading import FILES, read_species
from ...species.species import Species

_WIDTH = 100  # characters of a comment
_ORDER = ("names", "size", "height", "total", "foliage", "define", "wood")
_COMMENTS = {
    "size": "The plant that is grown if no size is given, and the sizes that may be asked for.",
    "height": "Equations take the crown's mean diameter and the height in m, and give m or oven-dry "
    "kg. They give the median plant, and two in three lie within the factor `scatter` of it.",
    "define": "The fitted shares of the total, and the kg of wood that follow. Fuel includes leaves.",
    "wood": "The classes are under 6 mm, to 13, to 25, to 76, and thicker.",
}
_SEAL = "# Fit {}. Once this file is edited, a new fit replaces it only with --force.\n"
_SEALED = re.compile(r"(.*\n)# Fit (\w+)\. [^\n]*\n?", re.DOTALL)
_SRGB_TOE = 0.0031308  # below it, the sRGB curve is a straight line


@dataclass(eq=False)
class Draft:
    """A species file that is being fitted, table by table."""

    like: Species
    heading: str
    tables: dict[str, dict[str, object]] = field(default_factory=dict)

    def add(self, table: str, **entries: object) -> None:
        """An entry that is None or empty is not written."""
        given = {name: own for name, own in entries.items() if own is not None and own != ""}
        self.tables[table] = self.tables.get(table, {}) | given

    def species(self) -> Species:
        """As it reads so far."""
        return read_species(self.text())

    def text(self) -> str:
        lines = _comment(self.heading)
        lines += [f"species_format = {FORMAT}", f"like = {_value(FILES[self.like.name].stem)}"]
        for table in filter(self.tables.get, _ORDER):
            lines += ["", *_comment(_COMMENTS.get(table, "")), f"[{table}]"]
            lines += [f"{name} = {_value(own)}" for name, own in self.tables[table].items()]
        body = "\n".join([*lines, "", *_look(self.like), "", ""])
        return body + _SEAL.format(_digest(body))


def is_unedited(text: str) -> bool:
    """Whether this is a fitted file, just as it was written."""
    found = _SEALED.fullmatch(text)
    return bool(found) and found[2] == _digest(found[1])


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _printable(text: str) -> str:
    return "".join(own if own.isprintable() else " " for own in text)


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(_printable(text), _WIDTH, break_on_hyphens=False)]


def _value(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return json.dumps(_printable(value), ensure_ascii=False)  # which is a TOML string too
    return f"{value:g}"


def _picked(colour: tuple[float, ...]) -> str:
    """A linear colour as a colour picker shows it."""
    shown = (
        12.92 * own if own <= _SRGB_TOE else 1.055 * own ** (1 / 2.4) - 0.055 for own in colour
    )
    return "#" + bytes(round(255 * own) for own in shown).hex()


def _look(like: Species) -> list[str]:
    """The entries that most change the look, as comments with the values that they now borrow."""

    def entry(name: str, remark: str = "", value: object = None) -> str:
        line = f"# {name.partition('.')[2]} = {_value(value or like[name])}"
        return f"{line}  # {remark}" if remark else line

    def colour(name: str, remark: str) -> str:
        return entry(f"colours.{name}", remark, _picked(like[f"colours.{name}"]))

    months = like["blossom.by_month"]
    blossom = _picked(like["colours.blossom"][months.index(max(months))])
    return [
        *_comment(
            f"All the rest is borrowed from {like.title}. To change a line, take away its first # "
            f"and edit it. `shrubwright species {FILES[like.name].stem} -o whole.toml` writes out "
            "every line that can be changed."
        ),
        "[leaves]",
        entry("leaves.shape", ", ".join(LEAF_SHAPES)),
        entry("leaves.length", "m"),
        entry("leaves.width", "m"),
        entry("leaves.surface_to_volume", "1/m; the fuel report and fires use it too"),
        "",
        "[blossom]",
        entry("blossom.shape", ", ".join(BLOSSOM_SHAPES)),
        entry("blossom.by_month", "share of the tips"),
        "",
        "[colours]",
        colour("inner", "leaves deep in the crown"),
        colour("outer", "leaves in the sun"),
        entry("colours.blossom", "flowers or fruit", blossom),
        colour("bark", "its ridges"),
        "",
        "[moisture]  # water over dry mass in live fuel, from January",
        entry("moisture.by_month"),
    ]
