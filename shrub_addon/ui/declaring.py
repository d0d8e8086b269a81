"""Blender properties made from parameter declarations, and their values in a parameter's own unit."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import bpy

from ...core.base.parameters import Parameter
from ..objects.units import metres_per_unit

PATH_OPTIONS: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5, 0) else set()
_BLENDER_UNITS = {"m": {"unit": "LENGTH"}, "deg": {"subtype": "ANGLE"}}


def label(parameter: Parameter) -> str:
    """With the unit, unless Blender shows that in the field."""
    plain = not parameter.unit or parameter.unit in _BLENDER_UNITS
    return parameter.label if plain else f"{parameter.label} ({parameter.unit})"


def unit_factor(parameter: Parameter) -> float:
    """Blender's value for 1 of the parameter's own unit."""
    if parameter.unit == "m":
        return 1 / metres_per_unit()
    return math.pi / 180 if parameter.unit == "deg" else 1


def from_blender(parameter: Parameter, value: Any) -> Any:
    if parameter.is_text and parameter.name.endswith("_from"):
        return bpy.path.abspath(value)
    if parameter.kind is not float or math.isnan(value):
        return value
    low, high = parameter.limits  # and six digits, since Blender's 1.2 is 1.20000005
    return min(max(float(f"{value / unit_factor(parameter):.6g}"), low), high)


def declare(parameter: Parameter, **more: Any) -> Any:
    """The Blender property for a parameter."""
    more = {"name": label(parameter), "description": parameter.help, "options": set(), **more}
    if parameter.is_text:
        if parameter.name.endswith("_from"):
            more |= {"subtype": "FILE_PATH", "options": PATH_OPTIONS}
        return bpy.props.StringProperty(default=str(parameter.default), **more)
    if parameter.choices:
        items = [
            (name, name.title().replace("-", " "), text) for name, text in parameter.choices.items()
        ]
        return bpy.props.EnumProperty(items=items, default=str(parameter.default), **more)
    factor = math.pi / 180 if parameter.unit == "deg" else 1
    number = int if parameter.kind is int else float
    low, high = (number(factor * limit) for limit in parameter.limits)
    usual = [number(factor * limit) for limit in parameter.usual or parameter.limits]
    default = usual[0] if parameter.default is None else factor * float(parameter.default)
    # `from_blender` keeps the limits, since they follow the scene's units.
    if parameter.unit == "m":
        low, high = 0, 1e9
    more |= {"min": low, "max": high, "soft_min": usual[0], "soft_max": usual[1]}
    if parameter.kind is int:
        return bpy.props.IntProperty(default=int(default), **more)
    share = {"subtype": "FACTOR"} if parameter.limits[1] <= 1 and not parameter.unit else {}
    more |= _BLENDER_UNITS.get(parameter.unit, share)
    typical = abs(default or usual[1])
    digits = (
        0
        if parameter.unit == "deg" or abs(default) >= 200
        else 2 + (typical < 0.1) + (typical < 0.01)
    )
    return bpy.props.FloatProperty(
        default=default, step=10 ** (2 - min(digits, 3)), precision=digits, **more
    )


def _auto_number(option: Parameter) -> int:
    """What stands for auto in a dialog, which has no room for a switch: 0, unless that is a value."""
    return -1 if option.limits[0] == 0 and option.unit != "m" else 0


def declare_plain(option: Parameter) -> Any:
    """A property that stores its own value."""
    if not option.optional:
        return declare(option)
    auto = _auto_number(option)
    text = re.sub(r"(?<!=)\bauto\b", str(auto), option.help)
    limits, usual = (auto, option.limits[1]), (auto, (option.usual or option.limits)[1])
    return declare(replace(option, default=auto, help=text, limits=limits, usual=usual))


def given(properties: Any, options: Iterable[Parameter]) -> dict[str, Any]:
    """The values of properties from `declare_plain`, without those that are on auto."""
    values = {}
    for option in options:
        value = getattr(properties, option.name)
        is_auto = option.optional and (value < 0 if _auto_number(option) else not value)
        if not is_auto:
            values[option.name] = from_blender(option, value)
    return values
