"""Giving the sliders of lengths their usual range and default, whatever the scene's unit.

Blender fixes these when a property is registered, in its own units. So they are declared again when
the unit changes, and those of a user's species when another such species is shown.
"""

from collections.abc import Iterable
from typing import Any

import bpy

_SCALED = ("default", "soft_min", "soft_max")
_IN_METRES = (
    "_lengths_in_metres"  # on a class: its properties of length, as they were first declared
)
_UNIT = "_metres_per_unit"


def suit_to_unit(classes: Iterable[Any], metres: float) -> bool:
    """Declare the lengths of registered classes for a unit of so many metres. True if any changed."""
    changed = False
    for cls in (own for own in classes if vars(own).get(_UNIT, 1.0) != metres):
        setattr(cls, _UNIT, metres)
        declared = vars(cls).get("__annotations__", {})
        if _IN_METRES not in vars(cls):
            lengths = {name: own for name, own in declared.items() if _is_length(own)}
            setattr(cls, _IN_METRES, list(lengths.items()))
        scaled = {name: _scaled(own, metres) for name, own in vars(cls)[_IN_METRES]}
        declared.update(scaled)
        if issubclass(cls, bpy.types.PropertyGroup):
            for name, own in scaled.items():
                setattr(cls, name, own)
        elif scaled:
            bpy.utils.unregister_class(cls)
            bpy.utils.register_class(cls)
        changed = True
    return changed


def declare_again(group: Any, properties: dict[str, Any]) -> None:
    """Put these in the place of a registered group's properties. Their lengths are in metres."""
    in_metres = dict(vars(group).get(_IN_METRES, ()))
    for name, own in properties.items():
        if name in in_metres:
            in_metres[name] = own
        scaled = _scaled(own, vars(group).get(_UNIT, 1.0)) if _is_length(own) else own
        group.__annotations__[name] = scaled
        setattr(group, name, scaled)
    if in_metres:
        setattr(group, _IN_METRES, list(in_metres.items()))


def _is_length(declared: Any) -> bool:
    return getattr(declared, "keywords", {}).get("unit") == "LENGTH"


def _scaled(declared: Any, metres: float) -> Any:
    keywords = {name: value for name, value in declared.keywords.items() if name != "attr"}
    keywords |= {name: keywords[name] / metres for name in _SCALED if name in keywords}
    return declared.function(**keywords)
