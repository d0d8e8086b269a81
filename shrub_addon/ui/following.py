"""Keeping shrubs in step with what is done to them by Blender's own tools."""

from collections.abc import Iterable
from typing import Any

import bpy

from ...core import ShrubError
from ..objects import applied, records, shrubs, stand_edits, surfaces
from ..objects.asset_meshes import see_through_cards
from ..objects.data_blocks import is_helper

_HAS_CARDS = (
    "shrubwright_cards"  # on a scene whose bounces were raised once, and are now the user's
)


def follow_updates(scene: Any, depsgraph: Any) -> None:
    """Follow new materials, applied transforms, and plants that were moved in a stand."""
    updates = [own for own in depsgraph.updates if isinstance(own.id, bpy.types.Object)]
    for obj, is_reshaped in [(own.id.original, own.is_updated_geometry) for own in updates]:
        if is_helper(obj) and not obj.hide_viewport:
            _put_away(obj)
        if not records.is_shrub(obj):
            continue
        if obj.type == "MESH" and _HAS_CARDS not in scene and scene.library is None:
            scene[_HAS_CARDS] = True
            see_through_cards(scene)
        if records.is_plant(obj) and obj.library is None:
            surfaces.follow_material_slots(obj)
        if records.is_local(obj) and obj.mode == "OBJECT":
            if is_reshaped:
                _follow_shape(obj)
            applied.remember_basis(obj)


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


def _renew(obj: Any) -> None:
    """Give a shrub of release 0.1.0 the node groups that can draw an applied transform."""
    asked = obj[records.RECIPE] if records.is_stale(obj) else None
    try:
        shrubs.rebuild(obj, records.parse(records.built_text(obj)))
    except ShrubError as error:
        obj[records.ERROR] = str(error)
    if asked:
        obj[records.RECIPE] = asked


def note_transforms(objects: Iterable[Any]) -> None:
    """Remember the transforms of the shrubs in a file that was just opened."""
    for obj in objects:
        if records.is_shrub(obj) and records.is_local(obj):
            applied.remember_basis(obj)
