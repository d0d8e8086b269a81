"""Reading one entry of a species file as its kind, with an error that gives its line."""

import re
from typing import Any

from ..base.errors import ShrubError, unknown
from ..base.parameters import Parameter
from ..lsystem.expressions import NUMBER, Expression
from ..lsystem.rules import Pattern, Rule, RuleSet, parse_modules
from ..lsystem.source import Cursor, Names
from .entries import MONTHS, Entry
from .formulas import Formula
from .lines import Document

MAX_SHOOT_RULES = 200
_RULE = re.compile(r"([A-Za-z])\s*(?:->|-->|→|=)\s*(.*?)\s*(?::\s*(\S*))?")
_SRGB_TOE = 0.04045  # below it, the sRGB curve is a straight line


def value_of(
    given: Any, name: str, entry: Entry, document: Document, defined: frozenset[str]
) -> Any:
    """The checked value, which for a list is a tuple. `defined` are the names under [define]."""
    if given is None:
        return None
    if entry.count is None:
        return _one(given, name, entry, document, defined)
    is_list = isinstance(given, list) and not (entry.kind == "colour" and _is_triple(given))
    if not is_list and entry.count in (0, MONTHS):
        return (_one(given, name, entry, document, defined),) * (entry.count or 1)
    if not is_list or entry.count not in (0, len(given)):
        has = f", and not {len(given)}" if is_list else ""
        raise document.error(name, f"{name} takes {entry.count} values in square brackets{has}")
    return tuple(_one(own, name, entry, document, defined) for own in given)


def _one(given: Any, name: str, entry: Entry, document: Document, defined: frozenset[str]) -> Any:
    if entry.kind == "rules" and isinstance(given, str):
        return _rule_sets(given, name, document)
    if entry.kind == "formula" and isinstance(given, str):
        return Formula.parse(document.cursor(name, given), name, entry.limits, defined)
    try:
        return _plain(given, name, entry, document)
    except ShrubError as error:
        raise document.error(name, str(error)) from None


def _plain(given: Any, name: str, entry: Entry, document: Document) -> Any:
    match entry.kind:
        case "number":
            return _number(given, name, entry)
        case "formula":
            source = Cursor(document.lines[document.number(name) - 1], document.number(name))
            steps = ((_number(given, name, entry), -1),)
            return Formula(Expression(steps, source), name, entry.limits)
        case "colour":
            return _colour(given, name, entry)
        case "flag":
            if str(given).lower() not in ("true", "false", "yes", "no"):
                raise ShrubError(f"{name} is {given!r}; write true or false")
            return str(given).lower() in ("true", "yes")
    if not isinstance(given, str):
        raise ShrubError(f"{name} takes text; put it in quotes")
    if not entry.choices:
        return " ".join(given.split())
    choice = re.sub("[ _]", "-", given.strip().lower())
    if choice not in entry.choices:
        raise unknown(name, given, entry.choices)
    return choice


def _number(given: Any, name: str, entry: Entry) -> float:
    return float(Parameter(name, name, float, 0.0, "", entry.limits).check(given) or 0)


def _is_triple(given: list[Any]) -> bool:
    return len(given) == 3 and all(isinstance(own, int | float) for own in given)


def _colour(given: Any, name: str, entry: Entry) -> tuple[float, ...]:
    """Linear red, green and blue, from three such numbers or from a colour picker's #rrggbb."""
    if isinstance(given, str) and re.fullmatch(r"#?[0-9a-fA-F]{6}", given.strip()):
        shown = [byte / 255 for byte in bytes.fromhex(given.strip().lstrip("#"))]
        return tuple(
            own / 12.92 if own <= _SRGB_TOE else ((own + 0.055) / 1.055) ** 2.4 for own in shown
        )
    low, high = entry.limits
    if isinstance(given, list) and _is_triple(given) and all(low <= own <= high for own in given):
        return tuple(map(float, given))
    raise ShrubError(
        f'{name} is no colour; write it as "#6b8e23", or as linear [red, green, blue] from {low:g} '
        f"to {high:g}"
    )


def _rule_sets(text: str, name: str, document: Document) -> tuple[RuleSet, ...]:
    """A set for each paragraph. A line is `A -> successor`, and may end in `: weight`."""
    paragraphs: list[list[Rule]] = [[]]
    for line in text.splitlines():
        if not line.strip():
            paragraphs.append([])
        elif written := line.partition("#")[0].strip():
            paragraphs[-1].append(_rule(document.cursor(name, written)))
        if sum(map(len, paragraphs)) > MAX_SHOOT_RULES:
            raise document.error(name, f"a shoot has at most {MAX_SHOOT_RULES} rules; drop some")
    return tuple(RuleSet(*rules) for rules in paragraphs if rules)


def _rule(cursor: Cursor) -> Rule:
    found = _RULE.fullmatch(cursor.line, cursor.place, cursor.end)
    if not found:
        raise cursor.error("this is no rule; write one letter, then ->, then what it becomes")
    weight = "1" if found[3] is None else found[3]
    if not re.fullmatch(NUMBER, weight) or not 0 < float(weight) < 1e9:
        raise cursor.error("a rule's weight is a number above 0; correct it", found.start(3))
    successor = parse_modules(cursor.between(*found.span(2)), Names())
    return Rule(Pattern(ord(found[1])), successor, Expression(((float(weight), -1),), cursor))
