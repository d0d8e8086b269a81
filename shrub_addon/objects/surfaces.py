"""Giving a shrub's object its surface: the modifier, the materials, and the twigs or sprays."""

import hashlib
from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from ...core.display.colours import palette_of, spray_colours
from ...core.display.curves import polylines
from ...core.display.twig_parts import Detail
from ...core.display.twigs import twig_set
from ...core.plant.plant import Plant
from ..nodes import foliage, surface
from ..nodes.materials import plain_colours, shrub_materials, with_stand_in
from ..nodes.trees import asset_key, find_modifier, get_input, has_input, renew, set_input, shared
from .curves import columns_of, plant_columns, unit_points
from .data_blocks import (
    Columns,
    curves_data,
    extend_columns,
    hidden_holder,
    is_of_one_tree,
    release,
    twig_key,
    twig_object,
)

_SPRAYS = "spray meshes"  # how the keys of their hidden objects begin


def meshes_key(plant: Plant) -> str:
    """A text that is the same for plants that are drawn with the same twigs or sprays."""
    traits = plant.traits
    if not plant.sprays:
        return twig_set(plant)
    digest = hashlib.sha256("".join(kind.digest for kind in plant.sprays.kinds).encode())
    return f"{traits.foliage_type} {traits.month} {digest.hexdigest()[:12]}"


def _spray_key(plant: Plant, detail: Detail) -> str:
    return f"{_SPRAYS} 1 {meshes_key(plant)} {detail.name}"


def _spray_object(plant: Plant, detail: Detail) -> bpy.types.Object:
    """One object that gives an instance for each kind of the plant's sprays. It is in no scene."""
    species = plant.traits.foliage_type

    def make() -> bpy.types.Object:
        assert plant.sprays
        sizes, columns = list[int](), Columns()
        for number, kind in enumerate(plant.sprays.kinds):
            colours = spray_colours(kind, plant.traits)
            points = unit_points(kind.foliage, colours, plant.traits, species)
            more, own = columns_of(kind.twigs, polylines(kind.twigs), points, age=0)
            own["kind"] = "INT", "CURVE", [np.full(len(more), number)]
            sizes += more
            extend_columns(columns, own)
        name = f"{species.title()} Sprays ({detail.name.lower()})"
        holder = hidden_holder(curves_data(name, sizes, columns))
        modifier: Any = holder.modifiers.new("Sprays", "NODES")
        modifier.node_group = foliage.sprays_group()
        inputs = {
            "Twig Meshes": twig_object(species, detail),
            "Sides": 5 if detail == Detail.FINE else 3,
            "Nested in Viewport": detail == Detail.FINE,
            **dict(zip(foliage.MATERIAL_INPUTS, shrub_materials(species), strict=True)),
        }
        for name, value in inputs.items():
            set_input(modifier, name, value)
        return holder

    return shared(bpy.data.objects, _spray_key(plant, detail), make)


def attach_surface(
    obj: Any, plant: Plant, is_new_species: bool, details: Iterable[Detail] = Detail
) -> None:
    """Give the object its modifier, meshes and materials. A material of the user's own stays.

    The node group of an earlier release is renewed, with its settings kept.
    """
    slots, species = obj.data.materials, plant.traits.foliage_type
    for number, ours in enumerate(shrub_materials(species)):
        if number >= len(slots):
            slots.append(ours)
        elif is_new_species and asset_key(slots[number]):  # or else it may have been edited
            slots[number] = ours
    modifier = find_modifier(obj, surface.KEY)
    had_loose_bark = modifier is not None and has_input(modifier, "Loose Bark")
    if modifier is None:
        modifier = obj.modifiers.new("Shrub Surface", "NODES")
        modifier.node_group = surface.surface_group()
        if not bpy.app.background:
            suit_to_window(modifier)
    else:
        renew(modifier, surface.surface_group(), *surface.SETTINGS)
    if is_new_species or not had_loose_bark:
        set_input(modifier, "Loose Bark", palette_of(species).shreds)
    set_input(modifier, "Sprays", plant.sprays is not None)
    set_input(modifier, "Spray Reach", plant.sprays.usual_reach if plant.sprays else 1.0)
    for detail in details:
        name = surface.TWIG_INPUTS[detail]
        old = get_input(modifier, name)
        was_made_to_size = asset_key(old).startswith(_SPRAYS) or is_of_one_tree(old)
        key = _spray_key(plant, detail) if plant.sprays else twig_key(twig_set(plant), detail)
        if was_made_to_size and asset_key(old) != key:
            set_input(modifier, name, None)
            release(old)  # first, so that the new one can have its name
        new = _spray_object(plant, detail) if plant.sprays else twig_object(twig_set(plant), detail)
        set_input(modifier, name, new)
    suit_to_exporters(obj, species)
    follow_material_slots(obj)


def hidden_shrub(plant: Plant, name: str, details: Iterable[Detail] = Detail) -> bpy.types.Object:
    """The full plant as an object for a modifier to read in renders. It has no recipe, and no scene."""
    obj = bpy.data.objects.new(name, curves_data(name, *plant_columns(plant)))
    attach_surface(obj, plant, is_new_species=True, details=details)
    modifier = find_modifier(obj, surface.KEY)
    set_input(modifier, "Merge Twigs", True)
    set_input(modifier, "Viewport Twigs", 0)
    return obj


def suit_to_exporters(obj: Any, species: str) -> None:
    """Give the materials of an earlier release the plain shader that today's have."""
    for slot, colour in zip(obj.material_slots, plain_colours(species), strict=False):
        if asset_key(slot.material).startswith("material 1") and slot.material.library is None:
            with_stand_in(slot.material, colour)


def own_twig(obj: Any) -> Any:
    """The object that the artist picked as the shrub's twig, if any."""
    return getattr(getattr(obj, "shrubwright", None), "twig", None)


def suit_to_window(modifier: Any) -> None:
    """Light on the viewport. A script has none, and is better served by fuller twigs."""
    set_input(modifier, "Merge Twigs", True)
    set_input(modifier, "Viewport Twigs", 6000)


def follow_material_slots(obj: Any) -> None:
    """Nodes cannot read an object's material slots, so they and its twig are copied to their inputs."""
    if not (modifier := find_modifier(obj, surface.KEY)):
        return
    slots = [slot.material for slot in obj.material_slots]
    inputs: dict[str, Any] = dict(zip(foliage.MATERIAL_INPUTS, slots, strict=False))
    if has_input(modifier, "Sprays") and get_input(modifier, "Sprays"):
        holder = get_input(modifier, surface.TWIG_INPUTS[Detail.FINE])
        builder = holder and find_modifier(holder, foliage.SPRAYS_KEY)
        own = not builder or any(get_input(builder, name) != inputs[name] for name in inputs)
        inputs["Own Materials"] = own
    if has_input(modifier, "Own Twig") and hasattr(obj, "shrubwright"):
        inputs["Own Twig"] = own_twig(obj)
    for name, value in inputs.items():
        if get_input(modifier, name) != value:
            set_input(modifier, name, value)
