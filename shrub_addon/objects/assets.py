"""Turning a live shrub into an asset, and an asset back into a live shrub."""

from typing import Any

import bpy

from ...core.base.steps import Steps
from ...core.display.assets.making import assets_of
from ..nodes import surface, swap
from ..nodes.trees import find_modifier, get_input, has_input, set_input
from . import applied, ground, looks, records, shrubs, surfaces
from .asset_meshes import asset_object, recorded_mesh
from .data_blocks import as_helper, release, remove_with_data

_DISPLAY = "shrubwright_display"  # the settings of the shrub that an asset was
_OF_THE_OBJECT = (
    "parent", "parent_type", "parent_bone", "matrix_parent_inverse", "rotation_mode", "location",
    "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale", "delta_location",
    "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale", "color", "pass_index",
    "hide_render", "display_type", "visible_camera", "visible_shadow", "is_holdout",
)  # fmt: skip
_PICKED = ("twig", "prune_to", "obstacles", "rules")  # in the sidebar


def _carry_over(old: Any, new: Any) -> None:
    """Give the new object the place, animation, constraints, properties, wind and asset mark of the old."""
    for name in _OF_THE_OBJECT:
        setattr(new, name, getattr(old, name))
    for name in old.keys():  # noqa: SIM118
        if not name.startswith("shrubwright"):
            new[name] = old[name]
    for constraint in old.constraints:
        new.constraints.copy(constraint)
    shrubs.copy_wind(old, new)
    if before := old.animation_data:
        animation = new.animation_data_create()
        animation.action = before.action
        if getattr(before, "action_slot", None):  # from Blender 4.4
            animation.action_slot = before.action_slot
        for driver in before.drivers:
            animation.drivers.from_existing(src_driver=driver)
    if old.asset_data:
        new.asset_mark()
        new.asset_data = old.asset_data
        if old.preview and old.preview.image_size[0]:
            new.preview_ensure().image_size = old.preview.image_size
            new.preview.image_pixels.foreach_set(old.preview.image_pixels[:])
    applied.remember_basis(new)
    for name in _PICKED if hasattr(old, "shrubwright") else ():
        if picked := getattr(old.shrubwright, name):
            new.shrubwright.pick_quietly(name, picked)


def _replace(old: Any, new: Any) -> None:
    """Put the new object wherever the old was used. An old one with work of the artist's is hidden."""
    name, holders = old.name, _hidden_objects(old)
    if looks.unrepeatable_work(old):
        kept = old.copy()
        kept.name = f"{name} Edited"
        kept.asset_clear()
        kept.hide_viewport = kept.hide_render = True
        for collection in old.users_collection:
            collection.objects.link(kept)
    old.user_remap(new)
    remove_with_data([old])
    for holder in holders:
        release(holder)
    new.name = new.data.name = name


def _hidden_objects(obj: Any) -> list[Any]:
    """The objects in no scene that its modifiers read, apart from the artist's twig."""
    found = [ground.points_of(obj)]
    for modifier in obj.modifiers:
        for name in (*surface.TWIG_INPUTS.values(), "Years", swap.FULL_PLANT):
            if getattr(modifier, "node_group", None) and has_input(modifier, name):
                found.append(get_input(modifier, name))
    return list(dict.fromkeys(own for own in found if own))


def make_asset(obj: Any, triangles: int, meshes: dict[Any, Any] | None = None) -> Any:
    """A mesh object of at most so many triangles, in the place of a live shrub or of another asset.

    Linked duplicates that are given the same dictionary of `meshes` share their new mesh.
    """
    meshes = {} if meshes is None else meshes
    alike = obj.data.session_uid, surfaces.own_twig(obj), *looks.own_materials(obj)
    if alike not in meshes:
        plant = records.grown(records.built_text(obj)).variants[0]
        look, sources = looks.look_of(obj)
        (asset,) = assets_of([plant], triangles, look)
        meshes[alike] = recorded_mesh(asset, plant, triangles, applied.matrix_of(obj), sources)
    new = asset_object(meshes[alike], "Asset")
    new[records.RECIPE] = obj[records.RECIPE]
    for name, material in zip(looks.SLOTS, looks.kept_materials(obj), strict=True):
        if material:
            new[name] = material
    if modifier := find_modifier(obj, surface.KEY):
        names = (name for name in surface.SETTINGS if has_input(modifier, name))
        new[_DISPLAY] = {name: get_input(modifier, name) for name in names}
    elif _DISPLAY in obj:
        new[_DISPLAY] = obj[_DISPLAY]
    was_swapping = find_modifier(obj, swap.KEY) is not None
    _carry_over(obj, new)
    _replace(obj, new)
    set_full_renders(new, was_swapping)
    return new


def _dress(shrub: Any, asset: Any) -> None:
    """Give a shrub the materials and the display settings that its asset kept."""
    for number, material in enumerate(looks.materials_of(asset)):
        if material:
            shrub.data.materials[number] = material
    modifier = find_modifier(shrub, surface.KEY)
    for name, value in asset.get(_DISPLAY, {}).items():
        set_input(modifier, name, type(get_input(modifier, name))(value))
    if twig := surfaces.own_twig(asset):
        shrub.shrubwright.pick_quietly("twig", twig)
    surfaces.follow_material_slots(shrub)


def making_editable(obj: Any) -> Steps[Any]:
    """A live shrub in the place of an asset."""
    waiting = bpy.data.collections.new("Shrub")
    try:
        new = yield from shrubs.creating(records.parse(records.built_text(obj)), waiting)
    finally:
        bpy.data.collections.remove(waiting)
    new[records.RECIPE] = obj[records.RECIPE]
    applied.track(new.data, applied.matrix_of(obj))
    ground.follow_applied(new)
    _dress(new, obj)
    _carry_over(obj, new)
    _replace(obj, new)
    return new


def set_full_renders(obj: Any, is_full: bool) -> None:
    """Have renders draw the full plant in the place of an asset's mesh, or stop that."""
    if modifier := find_modifier(obj, swap.KEY):
        full = get_input(modifier, swap.FULL_PLANT)
        obj.modifiers.remove(modifier)
        release(full)
    if is_full:
        plant = records.grown(records.built_text(obj)).variants[0]
        full = as_helper(surfaces.hidden_shrub(plant, f"{obj.name} Full"))
        _dress(full, obj)
        modifier = obj.modifiers.new("Shrub Full Detail", "NODES")
        modifier.node_group, modifier.show_viewport = swap.swap_group(), False
        set_input(modifier, swap.FULL_PLANT, full)


def particle_users(obj: Any) -> list[str]:
    """The names of the particle settings that draw the object."""
    return [
        own.name
        for own in bpy.data.particles
        if (own.render_type == "OBJECT" and own.instance_object == obj)
        or (own.render_type == "COLLECTION" and obj in _all_objects(own.instance_collection))
    ]


def _all_objects(collection: Any) -> list[Any]:
    return list(collection.all_objects) if collection else []
