"""Marking a stage's objects, for one render, with whose they are and of what class."""

from contextlib import ExitStack
from typing import Any

import bpy
import numpy as np

from ...core import Scene
from ...core.base.errors import unknown
from ...core.display.assets.card_classes import real_twig_colours
from ..nodes.stand import ASSETS
from ..objects import stands
from ..objects.data_blocks import read, write
from .ground_cover import covers
from .label_materials import OBJECT_OWNER, OWNER, TWIG_COLOUR
from .pass_files import PixelClass
from .staging import Stage

CLASS_PROPERTY = "shrubwright_class"  # with which a user gives an object of their own a class
# Owners. That of a weighed plant is COPY plus the plant's number, and anything of the user's has 0.
COVER, GUEST, COPY = 1, 2, 3
FIRST_INDEX = 32_700  # an object's pass index is this plus its class, far above any user's own


def mark_objects(stage: Stage, undo: ExitStack) -> None:
    """Set what the labels' render reads, and have `undo` put it all back."""
    _mark_plants(stage.plants, stage.grown, undo)
    classes = {} if stage.shot.scene else _scenery_classes(stage)
    for obj in list(bpy.data.objects):
        own = _given_class(obj) or classes.get(obj)
        if own or obj.pass_index >= FIRST_INDEX:
            _set_for_now(obj, "pass_index", FIRST_INDEX + (own or PixelClass.OTHER), undo)
        if obj.is_shadow_catcher:
            _set_for_now(obj, "is_shadow_catcher", False, undo)
            if stage.scene.render.engine == "CYCLES":  # it hides things, but is itself not shown
                _set_for_now(obj, "is_holdout", True, undo)
    for lens in bpy.data.cameras:
        _set_for_now(lens.dof, "use_dof", False, undo)


def _set_for_now(owner: Any, name: str, value: Any, undo: ExitStack) -> None:
    if getattr(owner, name) != value:
        undo.callback(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, value)


def _given_class(obj: Any) -> PixelClass | None:
    """The class that the user gave the object, if any."""
    if CLASS_PROPERTY not in obj:
        return None
    name = str(obj[CLASS_PROPERTY]).strip().lower().replace(" ", "_")
    choices = {own.name.lower(): own for own in PixelClass if own}
    if name not in choices:
        raise unknown(f"{CLASS_PROPERTY} of the object {obj.name}:", name, choices)
    return choices[name]


def _scenery_classes(stage: Stage) -> dict[Any, PixelClass]:
    """The class of each object of our own stage, but for the plants."""
    growing = {cover.name for cover in covers(1) if not cover.is_stone}
    return {
        obj: PixelClass.SCENERY if obj.name.partition(".")[0] in growing else PixelClass.GROUND
        for obj in stage.scene.objects
        if obj != stage.plants
    }


def _mark_plants(obj: Any, grown: Scene, undo: ExitStack) -> None:
    """An instance has the owner of the point that it is on, or else that of the object."""
    obj[OBJECT_OWNER] = float(COPY + 1 if grown.lone else COVER)
    undo.callback(obj.pop, OBJECT_OWNER)
    if grown.lone:
        return
    # A stand's points are its plants in their order, and then its guests or the scenery's copies.
    owners = np.where(read(obj.data, "plant_variant") < 0, GUEST, COPY)
    owners[: len(grown)] += 1 + np.arange(len(grown))
    write(_copied_data(obj, undo), OWNER, "FLOAT", "POINT", owners)

    assets = sorted(stands.pool_objects(obj, ASSETS), key=lambda own: own.name)
    for asset, plant in zip(assets, grown.variants, strict=True):
        data = asset.data
        is_leafy = read(data, "leafy")
        nodes = data.materials[-1].node_tree.nodes if is_leafy.any() else None
        if nodes and not any(node.type == "TEX_IMAGE" for node in nodes):
            colours = np.zeros((len(is_leafy), 3))
            colours[is_leafy] = real_twig_colours(plant)
            write(_copied_data(asset, undo), TWIG_COLOUR, "FLOAT_VECTOR", "FACE", colours)


def _copied_data(obj: Any, undo: ExitStack) -> Any:
    """A copy of the object's mesh, which takes its place until `undo` removes it."""
    copy = obj.data.copy()
    undo.callback(bpy.data.meshes.remove, copy)
    _set_for_now(obj, "data", copy, undo)
    return copy
