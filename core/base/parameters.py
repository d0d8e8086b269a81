"""Parameter declarations. Checks, recipes, flags, Blender properties and the docs all come from these."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from . import numerals, units
from .errors import ShrubError, naming, unknown

Value = float | int | str | None
Values = Mapping[str, Any]
Idle = Callable[[Values], str]  # why a parameter has no effect among these values, or nothing

AUTO = "auto"  # how None is written: the model works the value out


@dataclass(frozen=True)
class Parameter:
    """One setting of a model, a stand, a format or a fire."""

    name: str
    label: str
    kind: type[float] | type[int] | type[str]
    default: Value  # None makes the parameter optional
    help: str
    limits: tuple[float, float] = (0, 1)  # values outside are refused
    usual: tuple[float, float] | None = None  # the range of a slider, if narrower
    unit: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # each name with its help
    group: Literal["main", "site", "shape", "model", "fuel", "ground"] = "model"
    form: str | None = None  # the only form that reads it
    fit: tuple[float, float] | None = None  # the range that fitting to a scan searches by default
    idle: Idle | None = None  # if other values can leave it without effect
    words: Mapping[str, int] = field(default_factory=dict)  # that may be typed for a number
    former: Value = None  # what a recipe of format 1 means by leaving it out, if not the default

    def is_set(self, value: object) -> bool:
        """Whether a user chose this value, which is neither the default nor that of format 1."""
        return value != self.default and (self.former is None or value != self.former)

    @property
    def optional(self) -> bool:
        return self.default is None

    @property
    def is_text(self) -> bool:
        return self.kind is str and not self.choices

    @property
    def allowed(self) -> str:
        """The accepted values, in words."""
        if self.is_text:
            return "text"
        low, high = (f"{limit:.10g}" for limit in self.limits)
        span = ", ".join(self.choices) or f"{low} to {high} {self.unit}".strip()
        return f"{span}, or {AUTO}" if self.optional else span

    def check(self, value: object) -> Value:
        """`value`, or the text of one, as this parameter's type."""
        if isinstance(value, str):
            value = value.strip()
        if self.optional and (value is None or str(value).lower() == AUTO):
            return None
        if self.is_text:
            return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        if self.choices:
            name = re.sub("[ _]", "-", str(value).lower())
            if name not in self.choices:
                raise unknown(self.name, value, self.choices)
            return name
        number = self._number(self.words.get(str(value).lower(), value))
        if not self.limits[0] <= number <= self.limits[1]:
            shown = f"{self.name} {number:.10g} {self.unit}".strip()
            raise ShrubError(f"{shown} is out of range; use {self.allowed}")
        if self.kind is int and number != int(number):
            raise ShrubError(f"{self.name} {value} is not a whole number; use {self.allowed}")
        return int(number) if self.kind is int else number

    def _number(self, value: object) -> float:
        number = math.nan
        if isinstance(value, str | numbers.Real) and not isinstance(value, bool):
            try:
                number = float(value)
            except OverflowError:
                number = math.inf
            except ValueError:
                number = self._written_out(str(value))
        if math.isnan(number):
            raise ShrubError(f"{self.name} {value!r} is not a number; use {self.allowed}")
        return number

    def _written_out(self, text: str) -> float:
        """A number as a table's cell may have it, such as `0,9` or `90 cm`, or else NaN."""
        numeral, unit = numerals.split_number(text)
        if unit and not numerals.is_unit_after(unit):
            return math.nan
        try:
            number = numerals.value_of(numeral)
        except ShrubError:
            return math.nan
        with naming(f"{self.name} {text!r}"):
            return numerals.tidied(units.convert(number, unit, self.unit)) if unit else number


def idle_with(*names: str) -> Idle:
    """For a parameter that is overridden once any of these others is given."""
    return lambda values: next(
        (f"{name} is given" for name in names if values.get(name) is not None), ""
    )


def idle_at(name: str, *settings: Value) -> Idle:
    """For a parameter that has no effect while another has one of these settings."""

    def why(values: Values) -> str:
        value = values.get(name)
        shown = f"{value:g}" if isinstance(value, float) else value
        return f"{name} is {shown}" if value in settings else ""

    return why


def idle_among(parameters: Iterable[Parameter], values: Values) -> dict[str, str]:
    """The parameters that these values leave without effect, each with the reason."""
    reasons = {own.name: own.idle(values) for own in parameters if own.idle}
    return {name: why for name, why in reasons.items() if why}


def idle_warning(name: str, why: str) -> str:
    return f"{name} has no effect, since {why}"


def idle_warnings(
    parameters: Iterable[Parameter], values: Values, idle: Mapping[str, str]
) -> list[str]:
    """A warning for each of the `idle` parameters that is set to other than its default."""
    return [
        idle_warning(own.name, idle[own.name])
        for own in parameters
        if own.name in idle and own.is_set(values[own.name])
    ]


def declaration_faults(parameters: Iterable[Parameter]) -> list[str]:
    """What a programmer got wrong in declaring these, which are to be used together."""
    faults, seen = [], set[str]()
    for own in parameters:
        if own.name != plain_name(own.name) or not own.name.isidentifier():
            faults.append(f"{own.name!r} is not a lower-case name with underscores")
        if own.name in seen:
            faults.append(f"{own.name} is declared twice")
        seen.add(own.name)
        for span in filter(None, (own.usual, own.fit)):
            if not own.limits[0] <= span[0] <= span[1] <= own.limits[1]:
                faults.append(f"the range {span} of {own.name} is not within its limits")
        try:
            own.check(own.default)
            own.check(own.default if own.former is None else own.former)
        except ShrubError as error:
            faults.append(f"a default is refused: {error}")
    return faults


def plain_name(name: str) -> str:
    """A parameter's name, however it was typed."""
    return name.strip().lower().replace("-", "_").replace(" ", "_")


def checked(parameters: Iterable[Parameter], values: Values, what: str) -> dict[str, Any]:
    """A value for every parameter: the one given, checked, or else its default."""
    declared = {parameter.name: parameter for parameter in parameters}
    given: dict[str, Value] = {}
    for typed, value in values.items():
        name = plain_name(typed)
        if name not in declared:
            raise unknown(what, typed, declared)
        if name in given:
            raise ShrubError(f"{name} is given twice; keep one")
        given[name] = declared[name].check(value)
    return {name: parameter.default for name, parameter in declared.items()} | given
