"""Everything that the add-on registers with Blender, and removes in reverse."""

import atexit
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import bpy

from ..objects.units import metres_per_unit
from . import (
    assets,
    cutting,
    editing,
    files,
    fire,
    following,
    fuel_panel,
    ground_panel,
    menus,
    panels,
    playback,
    properties,
    scans,
    sliders,
    species,
    stands,
)

_CLASSES = (
    *properties.CLASSES,
    *editing.CLASSES,
    *files.CLASSES,
    *species.CLASSES,
    *menus.CLASSES,
    *panels.MAIN_CLASSES,
    *cutting.CLASSES,
    *scans.CLASSES,
    *fuel_panel.CLASSES,
    *stands.CLASSES,
    *ground_panel.CLASSES,
    *panels.MORE_CLASSES,
    *assets.CLASSES,
    *fire.CLASSES,
    *playback.CLASSES,
)
_undo = ExitStack()


def _suit_sliders() -> None:
    if not bpy.context.scene:
        return
    layer: Any = bpy.context.view_layer
    has_new_species = properties.suit_to_species(layer and layer.objects.active)
    if sliders.suit_to_unit(_CLASSES, metres_per_unit()) or has_new_species:
        manager: Any = bpy.context.window_manager
        for window in manager.windows:
            for area in window.screen.areas:
                area.tag_redraw()


@bpy.app.handlers.persistent
def _after_update(scene: Any, depsgraph: Any) -> None:
    if depsgraph.mode == "VIEWPORT":
        _suit_sliders()
        following.follow_updates(scene, depsgraph)


@bpy.app.handlers.persistent
def _after_load(_: Any) -> None:
    _suit_sliders()
    following.follow_opening()


def register(command: Callable[[list[str]], int]) -> None:
    types: Any = bpy.types
    with ExitStack() as undo:  # a failure half way takes back what came before
        for cls in _CLASSES:
            bpy.utils.register_class(cls)
            undo.callback(bpy.utils.unregister_class, cls)
        for owner, name, group in (
            (types.Object, "shrubwright", properties.SHRUBWRIGHT_PG_shrub),
            (types.Scene, "shrubwright_fire", fire.SHRUBWRIGHT_PG_fire),
            (types.Scene, "shrubwright_fit", scans.SHRUBWRIGHT_PG_fit),
        ):
            setattr(owner, name, bpy.props.PointerProperty(type=group))
            undo.callback(delattr, owner, name)
        hooks: list[tuple[Any, Any]] = [
            (types.VIEW3D_MT_add, menus.draw_add),
            (types.VIEW3D_MT_object, menus.draw_object),
            (types.TOPBAR_MT_file_export, menus.draw_export),
            (types.TOPBAR_MT_file_import, scans.draw_import),
            (types.TOPBAR_MT_file_import, species.draw_import),
            (types.TOPBAR_MT_file_import, playback.draw_import),
            (bpy.app.handlers.depsgraph_update_post, _after_update),
            (bpy.app.handlers.load_post, _after_load),
        ]
        for owner, function in hooks:
            owner.append(function)
            undo.callback(owner.remove, function)
        # Only the application takes commands, and the bpy module of 4.x crashes at exit if it has one.
        if bpy.app.binary_path:
            handle = bpy.utils.register_cli_command("shrubwright", command)
            undo.callback(bpy.utils.unregister_cli_command, handle)
        else:  # it also hangs at exit while anything registered keeps it from shutting down
            atexit.register(unregister)
            undo.callback(atexit.unregister, unregister)
        _undo.push(undo.pop_all())


def unregister() -> None:
    _undo.close()
