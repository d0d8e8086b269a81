"""A scene that lasts for one picture or file, and leaves nothing behind."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy


@contextmanager
def scratch_scene() -> Iterator[bpy.types.Scene]:
    """A new scene. It and all that is made meanwhile are removed afterwards."""
    kinds = ("scenes", "objects", "hair_curves", "meshes", "materials", "node_groups")
    kinds += ("worlds", "cameras", "lights", "collections", "images", "volumes", "actions")

    def blocks() -> list[bpy.types.ID]:
        return [block for kind in kinds for block in getattr(bpy.data, kind)]

    before = {block.session_uid for block in blocks()}
    try:
        yield bpy.data.scenes.new("Shrub")
    finally:
        made = (block for block in blocks() if block.session_uid not in before)
        bpy.data.batch_remove([own for own in made if getattr(own, "source", "") != "VIEWER"])
