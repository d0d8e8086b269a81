"""The formulas of a species file. The parser is that of rule files, so a file can run no code."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Size, lerp
from ..base.errors import ShrubError, unknown
from ..lsystem.expressions import Expression, parse_expression
from ..lsystem.source import Cursor, Names

# What a formula may name, beside the file's own definitions.
VARIABLES = {
    "diameter": "the crown's diameter in m",
    "height": "the height in m",
    "maturity": "from 0 for a young plant to 1 for an old one",
    "total": "the dry kg of the whole plant",
    "foliage": "the dry kg of its foliage",
    "wood": "the dry kg of its wood, live and dead",
    "dead_share": "the share of the dry mass that is dead",
    "usual_dead_share": "the same, as the file gives it and not as the user sets it",
    "stems": "the number of stems",
    "foot": "the diameter in m of the thickest stem's foot",
    "irregularity": "the parameter of that name, from 0 to 1",
    "fullness": "the parameter of that name, from 0 to 1",
    "droop": "the parameter of that name, from 0 to 1",
    "like_total": "the `total` of the species that this one is `like`, at the same size",
    "like_foliage": "its `foliage`",
}
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*+(?!\s*\()")  # a name that is not a function's
_OF_THE_PARSER = ("pi", "and", "or", "not")
_FUNCTIONS = {"lerp()": lerp, "ln()": np.log, "log10()": np.log10}
_ARGUMENTS = {"lerp": 3, "ln": 1, "log10": 1}


@dataclass(frozen=True, eq=False)
class Formula:
    """Arithmetic on the variables of one plant or of many."""

    expression: Expression
    name: str  # of its entry in the file
    limits: tuple[float, float] = (-np.inf, np.inf)
    borrowed_from: str = ""  # the species whose file it is in, if the file at hand is `like` that

    @classmethod
    def parse(
        cls, cursor: Cursor, name: str, limits: tuple[float, float], defined: frozenset[str]
    ) -> "Formula":
        """From all that is left of the cursor. `defined` are the names under [define]."""
        known = (*VARIABLES, *sorted(defined))
        for word in _WORD.finditer(cursor.line, cursor.place, cursor.end):
            if word[0] not in (*known, *_OF_THE_PARSER):
                problem = unknown("name", word[0], known)
                raise cursor.error(f"{problem}, or add it under [define]", word.start())
        expression = parse_expression(cursor, Names(frozenset(known), functions=_ARGUMENTS))
        cursor.finish()
        return cls(expression, name, limits)

    @property
    def variables(self) -> set[str]:
        """The names that it reads."""
        steps = self.expression.steps
        return {step for step, count in steps if count < 0 and isinstance(step, str)}

    def __call__(self, scope: "Scope") -> Size:
        """Its value, which must lie within its limits."""
        value = np.asarray(self.expression(scope), dtype=float)
        low, high = self.limits
        wrong = ~(np.isfinite(value) & (low <= value) & (value <= high))
        if not wrong.any():
            return value if value.ndim else float(value)
        first = int(np.argmax(wrong))
        shown = value.flat[first]
        diameter = np.broadcast_arrays(scope["diameter"], value)[0]
        where = f"for a plant {diameter.flat[first]:.3g} m across"
        if not np.isfinite(shown):
            cause = f"gives no number {where}; look for a division by zero or a root of a negative"
        else:
            cause = f"gives {shown:.4g} {where}; make it stay within {low:g} to {high:g}"
        raise self.error(f"{self.name} {cause}")

    def error(self, message: str) -> ShrubError:
        error = self.expression.source.error(message)
        if self.borrowed_from:
            return ShrubError(
                f"in the file of {self.borrowed_from}, which this one is like, {error}"
            )
        return error


class Scope(Mapping[str, Any]):
    """The variables of some plants. Each that is not given is worked out when it is first read."""

    def __init__(self, rules: Mapping[str, Callable[["Scope"], Size]], **given: Size) -> None:
        self.rules = rules
        self.known = _FUNCTIONS | {name: own for name, own in given.items() if own is not None}
        self._pending: list[str] = []

    def __getitem__(self, name: str) -> Size:
        if name not in self.known:
            rule = self.rules[name]
            if name in self._pending:
                raise self._circular(name)
            self._pending.append(name)
            self.known[name] = rule(self)
            self._pending.pop()
        return self.known[name]

    def __iter__(self) -> Iterator[str]:
        return iter({**self.rules, **self.known})

    def __len__(self) -> int:
        return len({**self.rules, **self.known})

    def _circular(self, name: str) -> ShrubError:
        circle = self._pending[self._pending.index(name) :]
        formulas = [rule for own in circle if isinstance(rule := self.rules[own], Formula)]
        message = f"{' needs '.join([*circle, name])}; write one of them without the other"
        return min(reversed(formulas), key=lambda own: own.borrowed_from).error(message)
