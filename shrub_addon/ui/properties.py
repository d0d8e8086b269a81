"""Blender properties made from parameter declarations.

A shrub's properties store nothing: they read and write the recipe on the object. So there is one
state, and it stays right through undo, appending and a file saved without the add-on.
"""

import atexit
import math
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from typing import Any

import bpy

from ...core import ShrubError
from ...core.base.parameters import Parameter
from ...core.lsystem.rulefile.reading import MAX_DEFINES
from ...core.models.rules.rule_model import NAME as LSYSTEM
from ...core.models.rules.settings import PARAMETERS as RULE_PARAMETERS
from ...core.models.scans import scan_model as scan
from ...core.models.table import MODELS
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.stand_parameters import PARAMETERS, REPORT_PARAMETERS, species_parameters
from ..objects import placement, shrubs

# Blender 4.2 never frees a property's callbacks, and so these globals and bpy itself, which crashes the
# bpy module at exit. So we empty them ourselves, also if an update has unloaded this module by then.
atexit.register(globals().clear)
PATH_OPTIONS: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5, 0) else set()
_PATIENCE = 0.8  # s
_BLENDER_UNITS = {"m": {"unit": "LENGTH"}, "deg": {"subtype": "ANGLE"}}


def label(parameter: Parameter) -> str:
    """With the unit, unless Blender shows that in the field."""
    plain = not parameter.unit or parameter.unit in _BLENDER_UNITS
    return parameter.label if plain else f"{parameter.label} ({parameter.unit})"


def unit_factor(parameter: Parameter) -> float:
    """Blender's value for 1 of the parameter's own unit."""
    if parameter.unit == "m":
        return 1 / placement.metres_per_unit()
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


def declare_plain(option: Parameter) -> Any:
    """A property that stores its own value."""
    if not option.optional:
        return declare(option)
    # A dialog has no room for a switch, so zero stands for auto.
    text, usual = option.help.replace("auto", "0"), (0, (option.usual or option.limits)[1])
    return declare(replace(option, default=0, help=text, limits=(0, option.limits[1]), usual=usual))


def given(properties: Any, options: Iterable[Parameter]) -> dict[str, Any]:
    values = ((option, getattr(properties, option.name)) for option in options)
    return {o.name: from_blender(o, value) for o, value in values if value or not o.optional}


def _rebuild_if_quick(obj: Any, recipe: AnyRecipe) -> None:
    """A slider must not hang a window. A slow tree waits for the Rebuild button, which can be stopped."""
    until = time.monotonic() + (math.inf if bpy.app.background else _PATIENCE)
    with closing(shrubs.rebuilding(obj, recipe, is_live=True)) as steps:
        for _ in steps:
            if time.monotonic() > until:
                return


def request(obj: Any, make: Callable[[], AnyRecipe]) -> None:
    """Ask for a recipe from a control. What goes wrong is kept for the panel to show."""
    try:
        recipe = make()
        obj[shrubs.RECIPE] = recipe.to_toml()
        obj.pop(shrubs.ERROR, None)
        if obj.shrubwright.live and shrubs.is_stale(obj):
            _rebuild_if_quick(obj, recipe)
    except ShrubError as error:
        obj[shrubs.ERROR] = str(error)


def of_species(model: str) -> list[Parameter]:
    """The parameters of one species in a stand, under the names that a stand's recipe takes."""
    return [replace(p, name=f"{model}.{p.name}") for p in species_parameters(model)]


def property_name(parameter: Parameter) -> str:
    return parameter.name.replace(".", "_")


def stored(obj: Any, parameter: Parameter) -> Any:
    model, _, name = parameter.name.rpartition(".")
    try:
        recipe = shrubs.recipe_of(obj)
        values = recipe.species_values(model) if model else recipe.values
        return values.get(name, parameter.default)
    except (KeyError, ShrubError):  # not a shrub, or its recipe is damaged; the panel says which
        return parameter.default


def _in_effect(obj: Any, parameter: Parameter) -> Any:
    value = stored(obj, parameter)
    if value is None and shrubs.is_shrub(obj):
        value = shrubs.derived(obj).get(parameter.name)
    return parameter.limits[0] if value is None else value


def _change(obj: Any, parameter: Parameter, value: object) -> None:
    if shrubs.is_shrub(obj):
        request(obj, lambda: shrubs.recipe_of(obj).with_values(**{parameter.name: value}))


def _live(parameter: Parameter, meant: Callable[[Any], Parameter] | None = None) -> dict[str, Any]:
    """The property for a parameter, and for an optional one the switch that leaves it to the model.

    `meant` gives the parameter that it stands for on an object, where that varies.
    """
    names, on = list(parameter.choices), meant or (lambda obj: parameter)

    def get(self: Any) -> float:
        value = _in_effect(self.id_data, on(self.id_data))
        return names.index(value) if names else value * unit_factor(parameter)

    def set_(self: Any, value: Any) -> None:
        _change(
            self.id_data,
            on(self.id_data),
            names[value] if names else from_blender(parameter, value),
        )

    def get_auto(self: Any) -> bool:
        return stored(self.id_data, on(self.id_data)) is None

    def set_auto(self: Any, auto: bool) -> None:
        if auto:
            _change(self.id_data, on(self.id_data), None)
        else:
            set_(self, get(self))

    made = {property_name(parameter): declare(parameter, get=get, set=set_)}
    if parameter.optional:
        made["auto_" + property_name(parameter)] = bpy.props.BoolProperty(
            name="Auto", description=f"Let the model work out the {parameter.label.lower()}",
            default=True, get=get_auto, set=set_auto, options=set(),
        )  # fmt: skip
    return made


def defines_of(obj: Any) -> list[Parameter]:
    """The #define parameters of a shrub's rules, in the order of `define_0` and on."""
    recipe = shrubs.recipe_of(obj) if shrubs.is_plant(obj) and not shrubs.damage(obj) else None
    return (
        list(recipe.parameters[len(RULE_PARAMETERS) :])
        if recipe and recipe.model == LSYSTEM
        else []
    )


def _define_slot(number: int) -> dict[str, Any]:
    """Properties are fixed when they are registered, and so definitions take them by number."""
    text = "A #define of the rules; auto follows the text"
    slot = Parameter(
        f"define_{number}", "Definition", float, None, text, (-1e12, 1e12), (-1e4, 1e4)
    )
    return _live(slot, lambda obj: [*defines_of(obj)[number:], slot][0])


def _group(model: str, parameters: Iterable[Parameter], defines: int = 0) -> type:
    members = {name: made for p in parameters for name, made in _live(p).items()}
    members |= {
        name: made for number in range(defines) for name, made in _define_slot(number).items()
    }
    return type(f"SHRUBWRIGHT_PG_{model}", (bpy.types.PropertyGroup,), {"__annotations__": members})


def _resume(self: Any, context: Any) -> None:
    if shrubs.is_shrub(self.id_data):
        request(self.id_data, lambda: shrubs.recipe_of(self.id_data))


def _use_meshes(self: Any, context: Any) -> None:
    if shrubs.is_shrub(self.id_data):
        request(self.id_data, lambda: placement.with_meshes(self.id_data))


def _is_mesh(self: Any, obj: Any) -> bool:
    return obj.type == "MESH" and not shrubs.is_shrub(obj)


_GROUPS = {name: _group(name, model.parameters) for name, model in MODELS.items()}
_GROUPS[LSYSTEM] = _group(LSYSTEM, RULE_PARAMETERS, MAX_DEFINES)
_GROUPS[scan.NAME] = _group(scan.NAME, scan.PARAMETERS)
_GROUPS["group"] = _group("group", REPORT_PARAMETERS)
_GROUPS["stand"] = _group("stand", [*PARAMETERS, *(p for name in MODELS for p in of_species(name))])


class SHRUBWRIGHT_PG_shrub(bpy.types.PropertyGroup):
    __annotations__ = {
        "live": bpy.props.BoolProperty(
            name="Live Update", description="Rebuild the shrub whenever a parameter changes",
            default=True, update=_resume, options=set(),
        ),
        "prune_to": bpy.props.PointerProperty(
            name="Prune To", description="A closed mesh; what grows outside it is cut away",
            type=bpy.types.Object, poll=_is_mesh, update=_use_meshes,
        ),
        "obstacles": bpy.props.PointerProperty(
            name="Obstacles", description="A collection of meshes that block light and growth",
            type=bpy.types.Collection, update=_use_meshes,
        ),
        "rules": bpy.props.PointerProperty(
            name="Rules", description="The text that Rebuild takes the shrub's rules from",
            type=bpy.types.Text,
        ),
        "terrain": bpy.props.PointerProperty(
            name="Terrain", description="A mesh to plant the stand on, in place of a rectangle",
            type=bpy.types.Object, poll=_is_mesh, update=_use_meshes,
        ),
        "density_group": bpy.props.StringProperty(
            name="Density", description="A vertex group of the terrain; plants follow its weights",
            update=_use_meshes,
        ),
        **{name: bpy.props.PointerProperty(type=group) for name, group in _GROUPS.items()},
    }  # fmt: skip


CLASSES = (*_GROUPS.values(), SHRUBWRIGHT_PG_shrub)
