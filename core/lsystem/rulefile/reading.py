"""Reading a rule file: its settings, definitions, fields and rules. The manual has the syntax."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from ...base.errors import ShrubError, unknown
from ..expressions import NAME, Expression, parse_expression
from ..rules import Module, Rule, parse_modules
from ..source import Cursor, Names
from ..words import MAX_FIELDS
from .dialects import DIALECTS, Dialect, parse_rule, split_rule
from .lines import lines_of, outside_parentheses

MAX_RULES, MAX_DEFINES, MAX_SECTIONS = 500, 200, 16
LAST = -1  # stands for the last derivation
Span = tuple[int, int] | None  # the first and last derivation that a rule is for; None is all
# Settings that are arithmetic, with the variables that each may use beside the definitions.
NUMBERS = {
    **dict.fromkeys(
        ("derivations", "angle", "step", "width", "ratio", "cell", "susceptibility"), ()
    ),
    **dict.fromkeys(("step_scale", "width_scale", "angle_scale", "diameter", "moisture"), ()),
    **dict.fromkeys(
        ("leaf_length", "leaf_shape", "leaf_thickness", "leaf_density", "wood_density"), ()
    ),
    "height": ("diameter",),
    "mass": ("diameter", "height"),
    "foliage_mass": ("diameter", "height"),
    "inside": ("x", "y", "z"),
}
_LISTS = {"tropism": 3, "measured": 2}
_CHOICES = {
    "dialect": tuple(DIALECTS),
    "up": ("z", "y"),
}
_TEXTS = ("title", "axiom", "ignore", "consider", "draw", "leaves", "lsystem")
_ALIASES = {
    "\u03c9": "axiom",
    "w": "axiom",
    "premise": "axiom",
    "\u03b4": "angle",
    "delta": "angle",
}
_ALIASES |= dict.fromkeys(("n", "derivation_length", "iterations", "generations"), "derivations")
_ALIASES |= {
    "\u03b5": "ratio",
    "step_size": "step",
    "thickness": "width",
    "context_ignore": "ignore",
}
_SETTINGS = {*NUMBERS, *_LISTS, *_CHOICES, *_TEXTS, "foliage"}
_KEY = r"#?\s*+([^\W\d][\w ]{0,24}?)\s*+[:=]"
_SECTION = re.compile(
    r"\s*+derivations?\s+(last|\d{1,6})(?:\s*+-\s*+(last|\d{1,6}))?\s*+:$", re.IGNORECASE
)


@dataclass(eq=False)
class RuleFile:
    """All that a rule file says. Its arithmetic is parsed, and not yet worked out."""

    dialect: Dialect
    axiom: tuple[Module, ...] = ()
    rules: list[tuple[Span, Rule]] = field(default_factory=list)
    defines: dict[str, Expression] = field(default_factory=dict)
    fields: list[Expression] = field(default_factory=list)
    numbers: dict[str, Expression] = field(default_factory=dict)
    lists: dict[str, list[Expression]] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    foliage: Cursor | None = None  # the value of that setting, whose choices only a model knows

    @cached_property
    def actions(self) -> dict[str, str]:
        """The turtle's action for each symbol: the dialect's, and those of `draw` and `leaves`."""
        actions = dict(self.dialect.actions)
        for setting, action in (("draw", "F"), ("leaves", "L")):
            letters = (letter for letter in self.texts.get(setting, "") if letter not in " ,[]")
            actions |= dict.fromkeys(letters, action)
        return actions


class _WrittenRule(NamedTuple):
    """A rule as it stands in the file, not yet parsed."""

    span: Span
    sides: tuple[Cursor, Cursor, Cursor | None]  # predecessor, successor and weight


def _setting(line: Cursor, dialect: str) -> tuple[str, Cursor] | None:
    """The name and value of a line such as `angle: 25`, `n=5` or `#ignore +-`."""
    rest = line.between(line.place)
    found = re.fullmatch(_KEY, rest.take(_KEY)) or re.fullmatch(
        r"#\s*+(\w+)", rest.take(r"#\s*+(ignore|consider)\b")
    )
    typed = found[1].lower().replace(" ", "_") if found else ""
    name = _ALIASES.get(typed, typed)
    if found and len(typed) == 1 and typed.isascii():  # it may as well be a rule's predecessor
        name = "" if dialect == "houdini" or "->" in line.line or found[1] != typed else name
    return (name, rest) if name in _SETTINGS else None


def _settings(line: Cursor, dialect: str) -> list[tuple[str, Cursor]]:
    """All on a line, as in `n=5, angle=20`."""
    first = _setting(line, dialect)
    if first is None or first[0] in _TEXTS:
        return [first] if first else []
    commas = outside_parentheses(line, rf"[,;](?=\s*+{_KEY})")[:20]
    edges = zip(
        [0, *(c.end() for c in commas)], [*(c.start() for c in commas), line.end], strict=True
    )
    parts = [(part, _setting(part, dialect)) for part in (line.between(*edge) for edge in edges)]
    for part, setting in parts:
        if setting is None:
            raise _unknown_setting(part)
    return [setting for _, setting in parts if setting]


def _unknown_setting(line: Cursor) -> ShrubError:
    line.peek()
    name = line.between(line.place).take(r"[\w ]+").strip()
    return line.error(str(unknown("setting", name, sorted(_SETTINGS - {"lsystem"}))))


def _expression(cursor: Cursor, names: Names, more: tuple[str, ...] = ()) -> Expression:
    expression = parse_expression(cursor, Names(names.variables | set(more), names.fields))
    cursor.take(r"(deg(rees)?|m)?\s*+[,;]?")
    cursor.finish()
    return expression


@lru_cache(maxsize=32)
def read(text: str) -> RuleFile:
    """Parse the text of a rule file. An error gives its line and column."""
    lines = lines_of(text)
    file = RuleFile(_dialect(lines))
    names, lines = _declarations(file, lines)
    written = _statements(file, lines, names)
    if len(written) > MAX_RULES or len({own.span for own in written} - {None}) > MAX_SECTIONS:
        raise ShrubError(
            f"there are over {MAX_RULES} rules or {MAX_SECTIONS} rule sets; merge some by conditions"
        )
    file.rules = [(own.span, parse_rule(own.sides, file.dialect, names)) for own in written]
    file.warnings += _unreachable(file, [own.sides[0].number for own in written])
    if not file.axiom and file.dialect.name != "shrub":
        raise ShrubError("the rules have no axiom; add a line like axiom: F")
    return file


def _dialect(lines: list[Cursor]) -> Dialect:
    """The dialect that a line declares, or else that of the book."""
    settings = filter(None, (_setting(line, "") for line in lines))
    declared = next((value for name, value in settings if name == "dialect"), None)
    if declared is None:
        return DIALECTS["abop"]
    if declared.line[declared.place :].strip("\"' ").lower() == "fire":
        raise ShrubError("these are the rules of a fire, and grow no plant; give them to `burn`")
    return DIALECTS[choice("dialect", declared, _CHOICES["dialect"])]


def _statements(file: RuleFile, lines: list[Cursor], names: Names) -> list[_WrittenRule]:
    """Store the settings in `file`, and return the rules."""
    seen: set[str] = set()
    rules: list[_WrittenRule] = []
    span: Span = None
    for line in joined(lines, file.dialect):
        if heading := _SECTION.match(line.line):
            span = _derivation(heading[1]), _derivation(heading[2] or heading[1])
        elif settings := _settings(line, file.dialect.name):
            for name, value in settings:
                if name in seen:
                    raise line.error(f"{name} is given twice; keep one", 0)
                seen.add(name)
                _store(file, name, value, names)
        elif sides := split_rule(line, file.dialect):
            rules.append(_WrittenRule(span, sides))
        elif re.match(rf"\s*+{_KEY}", line.line):
            raise _neither_setting_nor_rule(line)
        elif "axiom" not in seen and not rules:  # the book prints it alone on a line
            seen.add("axiom")
            _store(file, "axiom", line, names)
        elif line.line.strip().lower() != "endlsystem":
            raise line.error("this is neither a setting nor a rule; a rule is written A -> B", 0)
    return rules


def _derivation(typed: str) -> int:
    return LAST if typed.lower() == "last" else int(typed)


def _neither_setting_nor_rule(line: Cursor) -> ShrubError:
    """The error for a line that begins like a setting. It may be one of Houdini's rules."""
    if re.match(r"\s*+\w(\(.*?\))?\s*+=", line.line):
        remedy = "a rule is written A -> B; for A = B, add the line dialect: houdini"
        return line.error(remedy, line.line.index("="))
    return _unknown_setting(line)


def _unreachable(file: RuleFile, line_numbers: list[int]) -> Iterator[str]:
    """A warning for each rule whose modules are all taken by an earlier one."""
    taken = set()
    for (span, rule), number in zip(file.rules, line_numbers, strict=True):
        key = span, rule.predecessor.symbol, len(rule.predecessor.names)
        if key in taken and not rule.has_context:
            yield (
                f"the rule on line {number} never applies, since an earlier one always does; "
                "for a random choice, end each with its weight, as in : 0.5"
            )
        elif not (rule.has_context or rule.condition or rule.weight):
            taken.add(key)


def joined(lines: list[Cursor], dialect: Dialect) -> list[Cursor]:
    """An indented line that is nothing by itself continues the rule or axiom before it."""
    groups: list[list[Cursor]] = []
    open_ = False
    for line in lines:
        is_rule, setting = split_rule(line, dialect) is not None, _setting(line, dialect.name)
        alone = is_rule or _SECTION.match(line.line) or re.match(rf"\s*+{_KEY}", line.line)
        if open_ and line.line[0].isspace() and not alone:
            groups[-1].append(line)
        else:
            groups.append([line])
            open_ = setting[0] == "axiom" if setting else is_rule
    return [
        Cursor(" ".join([a.line, *(b.line.strip() for b in more)]), a.number) for a, *more in groups
    ]


def _declarations(file: RuleFile, lines: list[Cursor]) -> tuple[Names, list[Cursor]]:
    """Take out the definitions and fields, which any line may use."""
    rest, fields = [], {}
    for line in lines:
        cursor = line.between(0)
        kind = cursor.take(r"#\s*+define\b|field(?=[\s:]++\w)")
        if not kind:
            rest.append(line)
            continue
        cursor.take(":")
        cursor.peek()
        place, name = cursor.place, cursor.take(NAME)
        if not name:
            raise cursor.error("a name is missing; write it as #define R 1.5 or field light = 1")
        cursor.take("=")
        is_field, known = kind == "field", Names(frozenset(file.defines))
        key = name.lower().replace("_", "") if is_field else name
        if key in (fields if is_field else file.defines):
            raise cursor.error(f"{name} is defined twice; keep one", place)
        if len(fields) + is_field > MAX_FIELDS or len(file.defines) >= MAX_DEFINES:
            raise cursor.error(
                f"the limits are {MAX_DEFINES} definitions and {MAX_FIELDS} fields; drop some",
                place,
            )
        if is_field:
            fields[key] = len(fields)
            file.fields.append(_expression(cursor, known, ("x", "y", "z")))
        else:
            file.defines[name] = _expression(cursor, known)
    return Names(frozenset(file.defines), fields, file.dialect.name != "houdini"), rest


def choice(name: str, value: Cursor, choices: Sequence[str]) -> str:
    """The value of a setting that must be one of these words."""
    value.peek()
    typed = value.line[value.place : value.end].strip("\"' ").lower()
    if typed not in choices:
        raise value.error(str(unknown(name, typed, choices)))
    return typed


def _store(file: RuleFile, name: str, value: Cursor, names: Names) -> None:
    if name == "axiom":
        file.axiom = parse_modules(value, names)
    elif name in NUMBERS:
        file.numbers[name] = _expression(value, Names(names.variables), NUMBERS[name])
    elif name in _LISTS:
        wrapped = re.fullmatch(
            r"\s*+\([^()]*\)\s*+", value.line[value.place : value.end]
        ) and value.take(r"\(")
        file.lists[name] = []
        for number in range(_LISTS[name]):
            if number:
                value.expect(",")
            file.lists[name].append(parse_expression(value, Names(names.variables)))
        if wrapped:
            value.expect(")")
        value.finish()
    elif name in _CHOICES:
        file.texts[name] = choice(name, value, _CHOICES[name])
    elif name == "foliage":
        file.foliage = value
    else:
        file.texts[name] = value.line[value.place :].strip()
        if name != "title" and not file.texts[name].isascii():
            raise value.error(f"{name} takes ASCII symbols; remove the others")
