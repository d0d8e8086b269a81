"""The properties of a shrub's object.

A shrub's properties store nothing: they read and write the recipe on the object. So there is one
state, and it stays right through undo, appending and a file saved without the add-on.
"""

import atexit
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import bpy

from ...core import Scene, ShrubError
from ...core.base.parameters import Parameter
from ...core.lsystem.rulefile.reading import MAX_DEFINES
from ...core.models.contract import Model
from ...core.models.rules.rule_model import NAME as LSYSTEM
from ...core.models.rules.settings import PARAMETERS as RULE_PARAMETERS
from ...core.models.scans import scan_model as scan
from ...core.models.table import MODELS
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.plant_recipe import SPECIES
from ...core.recipes.stand_parameters import (
    PARAMETERS,
    REPORT_PARAMETERS,
)
from ...core.scene.fuelbeds import KINDS
from ...core.scene.lone_ground import LONE_PARAMETERS
from ..nodes import stand as stand_nodes
from ..nodes.trees import find_modifier, get_input, has_input
from ..objects import ground, placement, records, shrubs, stands, surfaces
from . import sliders
from .declaring import declare, from_blender, unit_factor
from .mix import (
    ANY_SPECIES,
    GUEST,
    MEMBER,
    OF_ANY_MEMBER,
    OF_GUEST,
    add_object,
    chosen_guest,
    chosen_index,
    chosen_member,
    member_choices,
    mix_of,
    of_member,
    of_species,
)
from .requests import request

# Blender 4.2 never frees a property's callbacks, and so these globals and bpy itself, which crashes the
# bpy module at exit. So we empty them ourselves, also if an update has unloaded this module by then.
atexit.register(globals().clear)
_QUIET: set[int] = set()  # the objects whose pickers are being set without a rebuild


def property_name(parameter: Parameter) -> str:
    """The name of its Blender property."""
    return parameter.name.replace(".", "_")


def stored(obj: Any, parameter: Parameter) -> Any:
    """The parameter's value in the object's recipe, which is None for auto."""
    owner, _, name = parameter.name.rpartition(".")
    try:
        recipe: Any = shrubs.recipe_of(obj)
        if owner == GUEST:
            values = recipe.guests[chosen_guest(obj)].to_table()
        elif owner.startswith(f"{MEMBER}."):
            values = mix_of(obj).species[chosen_index(obj)].to_table() if mix_of(obj) else {}
        else:
            values = recipe.species_values(owner) if owner else recipe.values
        return values.get(name, parameter.default)
    except (LookupError, ShrubError):  # not a shrub, or its recipe is damaged; the panel says which
        return parameter.default


def _in_effect(obj: Any, parameter: Parameter) -> Any:
    value = stored(obj, parameter)
    if value is None and shrubs.is_shrub(obj):
        name = parameter.name.removeprefix(f"{MEMBER}.")
        if name.startswith(f"{SPECIES}.") and (member := chosen_member(obj)):
            name = member.kind + name.removeprefix(SPECIES)
        value = shrubs.derived(obj).get(name)
    return parameter.limits[0] if value is None else value


def _changed(obj: Any, parameter: Parameter, value: object) -> AnyRecipe:
    recipe: Any = shrubs.recipe_of(obj)
    owner, _, name = parameter.name.rpartition(".")
    if owner == GUEST:
        guests, index = list(recipe.guests), chosen_guest(obj)
        guests[index] = replace(guests[index], **{name: value})
        return recipe.with_guests(guests)
    if owner.startswith(f"{MEMBER}.") and mix_of(obj):
        return recipe.with_member_values(chosen_index(obj), **{name: value})
    return recipe.with_values(**{parameter.name: value})


def _change(obj: Any, parameter: Parameter, value: object) -> None:
    if shrubs.is_asset(obj):
        obj[shrubs.ERROR] = "an asset keeps its plant; make it editable first"
    elif shrubs.is_shrub(obj):
        request(obj, lambda: _changed(obj, parameter, value))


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
        [own for own in recipe.parameters[len(RULE_PARAMETERS) :] if own.group != "ground"]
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


def _model_of_file(obj: Any) -> Model:
    """The model of the user's species that the sidebar shows of an object, if it shows one."""
    if not shrubs.is_shrub(obj) or shrubs.damage(obj):
        return ANY_SPECIES
    member = chosen_member(obj)
    recipe: Any = member.recipe if member else shrubs.recipe_of(obj)
    return recipe.declaration if recipe.model == SPECIES else ANY_SPECIES


def _of_file(model: Model) -> dict[str, Parameter]:
    """The parameters of a user's species, alone and in a mix, by name."""
    return {own.name: own for own in (*model.parameters, *of_member(SPECIES, of_file=model))}


def _live_of_file(parameter: Parameter) -> dict[str, Any]:
    """One property serves every user's species, within the limits of each object's own."""
    return _live(parameter, lambda obj: _of_file(_model_of_file(obj))[parameter.name])


def suit_to_species(obj: Any) -> bool:
    """Give the sliders the ranges and defaults of this object's species file. True if any changed."""
    if (model := _model_of_file(obj)) is ANY_SPECIES:
        return False
    other = [own for own in _of_file(model).values() if _look(own) != _looks[own.name]]
    for own in other:
        group = _GROUPS["stand" if own.name.startswith(f"{MEMBER}.") else SPECIES]
        sliders.declare_again(group, _live_of_file(own))
        _looks[own.name] = _look(own)
    return bool(other)


def _look(parameter: Parameter) -> Parameter:
    """All of a parameter that its property shows."""
    return replace(parameter, idle=None)


def _group(
    model: str, parameters: Iterable[Parameter], defines: int = 0, of_file: Iterable[Parameter] = ()
) -> type:
    members = {name: made for p in parameters for name, made in _live(p).items()}
    members |= {name: made for p in of_file for name, made in _live_of_file(p).items()}
    members |= {
        name: made for number in range(defines) for name, made in _define_slot(number).items()
    }
    return type(f"SHRUBWRIGHT_PG_{model}", (bpy.types.PropertyGroup,), {"__annotations__": members})


def _resume(self: Any, context: Any) -> None:
    if shrubs.is_shrub(self.id_data):
        request(self.id_data, lambda: shrubs.recipe_of(self.id_data))


def _use_meshes(self: Any, context: Any) -> None:
    if shrubs.is_shrub(self.id_data) and self.id_data.session_uid not in _QUIET:
        request(self.id_data, lambda: placement.with_meshes(self.id_data))


def _use_twig(self: Any, context: Any) -> None:
    obj = self.id_data
    if shrubs.is_plant(obj) and obj.session_uid not in _QUIET:
        if shrubs.has_old_nodes(obj):
            shrubs.rebuild(obj, shrubs.parse(shrubs.built_text(obj)))
        surfaces.follow_material_slots(obj)


def _can_be_drawn(self: Any, obj: Any) -> bool:
    is_geometry = (
        obj.type in ("MESH", "CURVE", "CURVES", "FONT", "SURFACE") or obj.instance_collection
    )
    return (
        bool(is_geometry)
        and obj != self.id_data
        and not shrubs.is_stand(obj)
        and bool(obj.users_scene)
    )


def _is_mesh(self: Any, obj: Any) -> bool:
    return obj.type == "MESH" and not shrubs.is_shrub(obj)


_GROUPS = {name: _group(name, model.parameters) for name, model in MODELS.items()}
_GROUPS[SPECIES] = _group(SPECIES, (), of_file=ANY_SPECIES.parameters)
_GROUPS[LSYSTEM] = _group(LSYSTEM, RULE_PARAMETERS, MAX_DEFINES)
_GROUPS[scan.NAME] = _group(scan.NAME, scan.PARAMETERS)
_GROUPS["group"] = _group("group", REPORT_PARAMETERS)
_GROUPS["lone_ground"] = _group("lone_ground", LONE_PARAMETERS)
_OF_SPECIES = [own for name in MODELS for own in of_species(name)]
_OF_MEMBERS = [own for name in (*MODELS, LSYSTEM) for own in of_member(name)]
_OF_MEMBERS += OF_ANY_MEMBER.values()
_GROUPS["stand"] = _group(
    "stand", [*PARAMETERS, *_OF_SPECIES, *_OF_MEMBERS, *OF_GUEST], of_file=of_member(SPECIES)
)
_looks = {
    name: _look(own) for name, own in _of_file(ANY_SPECIES).items()
}  # as they are declared now


def _near(self: Any) -> float:
    modifier = find_modifier(self.id_data, stand_nodes.KEY)
    is_current = modifier and has_input(modifier, stand_nodes.NEAR)
    return get_input(modifier, stand_nodes.NEAR) if is_current else 0.0


def _stand_to_redraw(obj: Any) -> Scene | None:
    """The scene of a sound stand. One of release 0.1.0 gets today's nodes first."""
    if not shrubs.is_stand(obj) or shrubs.damage(obj):
        return None
    stand = records.grown(text := shrubs.built_text(obj))
    if not stands.pool_objects(obj, stand_nodes.ASSETS):
        stands.attach_plants(obj, stand, stands.triangles_of(shrubs.parse(text)))
    return stand


def _set_near(self: Any, within: float) -> None:
    if stand := _stand_to_redraw(self.id_data):
        stands.set_full_detail(self.id_data, stand, within)


def _set_ground_cover(self: Any, is_on: bool) -> None:
    obj = self.id_data
    if shrubs.is_plant(obj) and ground.modifier_of(obj) and not shrubs.damage(obj):
        ground.show(obj, records.grown(shrubs.built_text(obj)), is_on)
    elif stand := _stand_to_redraw(obj):
        ground.show(obj, stand, is_on)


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
        "twig": bpy.props.PointerProperty(
            name="Twig", type=bpy.types.Object, poll=_can_be_drawn, update=_use_twig,
            description="An object to draw in the place of each leafy twig; it grows up from its origin",
        ),
        "add_object": bpy.props.PointerProperty(
            name="Add Object", type=bpy.types.Object, poll=_can_be_drawn, update=add_object,
            description="Pick an object of your own to scatter among the plants; it is not weighed",
        ),
        "member_index": bpy.props.IntProperty(name="Index", min=0, options={"HIDDEN"}),
        "member": bpy.props.EnumProperty(
            name="Species", description="The species or object whose settings are shown",
            items=member_choices, get=lambda self: chosen_index(self.id_data), options=set(),
            set=lambda self, index: setattr(self, "member_index", index),
        ),
        "surface_layer": bpy.props.EnumProperty(
            name="Layer", description="The layer of surface fuel whose settings are shown",
            items=[(kind, kind.title(), f"Show the settings of the {kind}") for kind in KINDS], options=set(),
        ),
        "full_detail": bpy.props.FloatProperty(
            name="Full Detail To", unit="LENGTH", min=0, soft_max=30, get=_near, set=_set_near,
            description="Plants so near the camera are rendered with every twig", options=set(),
        ),
        "ground_cover": bpy.props.BoolProperty(
            name="Ground Cover", get=lambda self: ground.is_shown(self.id_data), options=set(),
            description="Draw grass, litter, sticks and stones. The fuel stays the same",
            set=_set_ground_cover,
        ),
        **{name: bpy.props.PointerProperty(type=group) for name, group in _GROUPS.items()},
    }  # fmt: skip

    def pick_quietly(self, name: str, picked: Any) -> None:
        """Set a picker for an object that already shows what it stands for."""
        obj: Any = self.id_data
        _QUIET.add(identity := obj.session_uid)
        try:
            setattr(self, name, picked)
        finally:
            _QUIET.discard(identity)


CLASSES = (*_GROUPS.values(), SHRUBWRIGHT_PG_shrub)
