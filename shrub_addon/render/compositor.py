"""Finding a scene's compositor, which each version of Blender keeps in another place."""

from typing import Any

import bpy


def compositor_trees(scene: Any, with_disabled: bool = False) -> list[Any]:
    """The node trees that work on its render. An entry may be None.

    `with_disabled` adds the effects that are turned off one by one, as they can be from Blender 5.3.
    """
    if not scene.render.use_compositing:
        return []
    if hasattr(scene, "compositor_effects"):
        effects = scene.compositor_effects
        return [own.node_group for own in effects if with_disabled or own.enable_for_render]
    if bpy.app.version >= (5, 0):
        return [scene.compositing_node_group]
    return [scene.node_tree] if scene.use_nodes else []
