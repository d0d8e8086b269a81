"""Turning a shrub into an ordinary mesh. Blender's own Convert to Mesh refuses curves with instances."""

from typing import Any

import bpy
import numpy as np

from ...core import ShrubError
from ...core.display.assets.making import MAX_TRIANGLES
from ...core.display.twigs import Detail, twigs
from ..nodes import foliage, surface
from ..nodes.trees import find_modifier, get_input, set_input
from . import ground, shrubs
from .data_blocks import read, twig_object
from .own_parts import realised
from .records import twig_set_of
from .surfaces import suit_to_exporters


def _spray_holder(obj: Any) -> Any:
    """The hidden object with the shrub's sprays, or None if it is drawn twig by twig."""
    modifier = find_modifier(obj, surface.KEY)
    if "spray" not in obj.data.attributes or modifier is None:
        return None
    return get_input(modifier, surface.TWIG_INPUTS[Detail.FINE])


def foliage_triangles(obj: Any, detail: Detail) -> int:
    """How many triangles the shrub's foliage takes at this detail."""
    each = np.array([len(twig.triangles) for twig in twigs(twig_set_of(obj), detail)])
    if holder := _spray_holder(obj):
        of_units = each[read(holder.data, "twig")] * read(holder.data, "foliage")
        each = np.bincount(read(holder.data, "kind"), of_units)
    return int(each[read(obj.data, "twig")[read(obj.data, "foliage")]].sum())


def to_mesh(obj: Any, detail: Detail | None) -> bpy.types.Object:
    """A new object beside the shrub, with its wood as rendered and every twig at `detail`, or none."""
    if find_modifier(obj, surface.KEY) is None:
        raise ShrubError("the shrub has lost its Shrub Surface modifier; rebuild it first")
    if detail is not None and (count := foliage_triangles(obj, detail)) > MAX_TRIANGLES:
        raise ShrubError(
            f"this foliage would be {count:,} triangles, over the limit of {MAX_TRIANGLES:,}; "
            "choose simpler twigs, or export to a triangle budget"
        )
    scratch = [source := obj.copy()]
    try:
        if under := ground.modifier_of(source):
            source.modifiers.remove(under)
        modifier = find_modifier(source, surface.KEY)
        modifier.show_viewport = True
        meshes = None if detail is None else twig_object(twig_set_of(obj), detail)
        if shared_sprays := _spray_holder(obj):
            scratch.append(sprays := shared_sprays.copy())
            builder = find_modifier(sprays, foliage.SPRAYS_KEY)
            set_input(builder, "Twig Meshes", meshes)
            set_input(builder, "Nested in Viewport", False)
            meshes = sprays
        inputs = {
            "Preview Render": True,
            "Render Detail": 1.0,
            surface.TWIG_INPUTS[Detail.FINE]: meshes,
        }
        for name, value in inputs.items():
            set_input(modifier, name, value)
        with realised(source) as evaluated:
            mesh = evaluated.copy()
            for number, material in enumerate(evaluated.materials):
                mesh.materials[number] = material and material.original
    finally:
        bpy.data.batch_remove(scratch)
    suit_to_exporters(obj, shrubs.foliage_type_of(obj))
    mesh.name = f"{obj.name} Mesh"
    made = bpy.data.objects.new(mesh.name, mesh)
    made.parent, made.matrix_world = obj.parent, obj.matrix_world
    for collection in obj.users_collection:
        collection.objects.link(made)
    return made
