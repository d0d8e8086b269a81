"""Keeping shrubs in step with what is done to them by Blender's own tools."""

import contextlib
from typing import Any

import bpy

from ...core import ShrubError
from ..objects import applied, ground, library, records, shrubs, stand_edits, stands, surfaces
from ..objects.asset_meshes import see_through_cards, write_image_files
from ..objects.data_blocks import is_helper

_HAS_CARDS = "shrubwright_cards"  # on a scene that was suited to cards once, and is now the user's


def follow_updates(scene: Any, depsgraph: Any) -> None:
    """Follow new materials, applied transforms, and plants that were moved in a stand."""
    updates = [own for own in depsgraph.updates if isinstance(own.id, bpy.types.Object)]
    for obj, is_reshaped in [(own.id.original, own.is_updated_geometry) for own in updates]:
        with contextlib.suppress(ReferenceError):  # a helper that an earlier rebuild removed
            if is_helper(obj) and not obj.hide_viewport:
                _put_away(obj)
            elif records.is_shrub(obj):
                _follow(obj, scene, is_reshaped)


def _follow(obj: Any, scene: Any, is_reshaped: bool) -> None:
    has_cards = obj.type == "MESH" and not shrubs.has_old_nodes(obj)
    if has_cards and _HAS_CARDS not in scene and scene.library is None:
        scene[_HAS_CARDS] = True
        see_through_cards(scene)
        _show_textures()
    if is_reshaped and records.is_asset(obj) and obj.visible_get():
        write_image_files(obj)
        if obj.library is None:
            library.suit_to_unit(obj)
    if is_reshaped and records.is_stand(obj):
        stands.put_pools_away(obj, scene)
    if records.is_plant(obj) and obj.library is None:
        surfaces.follow_material_slots(obj)
    if records.is_local(obj) and obj.mode == "OBJECT":
        if is_reshaped:
            _follow_shape(obj)
        applied.remember_basis(obj)


def _show_textures() -> None:
    """Have solid view cut cards out, which it does only if it colours by texture."""
    spaces: Any = (area.spaces.active for screen in bpy.data.screens for area in screen.areas)
    for space in spaces:
        if space and space.type == "VIEW_3D" and space.shading.color_type == "MATERIAL":
            space.shading.color_type = "TEXTURE"


def _put_away(helper: Any) -> None:
    """Appending a shrub shows the objects that its modifiers read. Take one out of the scene again."""
    for collection in helper.users_collection:
        if collection.library is None:
            collection.objects.unlink(helper)
    if helper.library is None:
        helper.hide_viewport = True


def _follow_shape(obj: Any) -> None:
    is_applied = applied.follow(obj)
    if is_applied and shrubs.has_old_nodes(obj) and not applied.is_edited(obj):
        _renew(obj)
    elif records.is_stand(obj):
        stand_edits.follow(obj)
    elif is_applied:
        ground.follow_applied(obj)


def _renew(obj: Any) -> None:
    """Give a shrub of release 0.1.0 the node groups that can draw an applied transform."""
    asked = obj[records.RECIPE] if records.is_stale(obj) else None
    try:
        shrubs.rebuild(obj, records.parse(records.built_text(obj)))
    except ShrubError as error:
        obj[records.ERROR] = str(error)
    if asked:
        obj[records.RECIPE] = asked


def follow_opening() -> None:
    """Catch up with a file that was saved without the add-on, or on another machine."""
    for obj in {obj for scene in bpy.data.scenes for obj in scene.objects}:
        if records.is_shrub(obj) and records.is_local(obj):
            if shrubs.has_old_nodes(obj):
                applied.remember_basis(obj)
            else:
                applied.follow(obj)
        if records.is_asset(obj):
            write_image_files(obj)
