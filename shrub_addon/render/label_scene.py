"""A copy of a scene that renders one ray through the centre of each pixel, and no light."""

from contextlib import ExitStack
from typing import Any

import bpy

from .compositor import compositor_trees
from .label_materials import DETAIL, WHO

_NARROWEST_FILTER = 0.01  # pixels
_CLEAR_LAYERS = 1024  # that a ray may pass through, which is the most that Cycles allows
_RENDER = {
    "engine": "CYCLES",
    "film_transparent": True,
    "use_persistent_data": False,
    "use_motion_blur": False,
    "use_compositing": False,
    "use_sequencer": False,
    "use_freestyle": False,
    "use_multiview": False,
    "use_single_layer": False,
    "use_stamp": False,
}
_CYCLES = {
    "device": "CPU",  # so that every machine gives the same labels
    "samples": 1,
    "seed": 0,
    "use_animated_seed": False,
    "sample_offset": 0,
    "use_sample_subset": False,
    "time_limit": 0,
    "use_adaptive_sampling": False,
    "use_denoising": False,
    "use_guiding": False,
    "use_light_tree": False,
    "use_fast_gi": False,
    "pixel_filter_type": "BLACKMAN_HARRIS",  # the box is always a whole pixel wide
    "filter_width": _NARROWEST_FILTER,
    "film_transparent_glass": False,
    "max_bounces": 0,
    "transparent_max_bounces": _CLEAR_LAYERS,
    "min_transparent_bounces": _CLEAR_LAYERS,
}
_LAYER = {
    "use": True,
    "samples": 0,
    "material_override": None,
    "world_override": None,
    "use_volumes": False,
    "use_grease_pencil": False,
    "pass_alpha_threshold": 0.5,
}
_PASSES = ("use_pass_combined", "use_pass_z", "use_pass_normal", "use_pass_object_index")
_FILE = {
    "media_type": "MULTI_LAYER_IMAGE",
    "file_format": "OPEN_EXR_MULTILAYER",
    "color_depth": "32",
    "exr_codec": "NONE",
    "color_management": "FOLLOW_SCENE",
    "use_preview": False,
}


def label_scene(scene: Any, undo: ExitStack) -> Any:
    """The copy, with one view layer. It shares the scene's objects, and `undo` removes it."""
    copy = scene.copy()
    undo.callback(bpy.data.scenes.remove, copy)
    copy.name = "Shrubwright Labels"
    copy.world = None
    _unanimate_settings(copy, undo)
    layer = _one_layer(copy, _shown_layers(scene))
    _set(copy.render, _RENDER)
    _set(copy.render.image_settings, _FILE)
    _set(copy.cycles, _CYCLES)
    _set(layer, _LAYER)
    for owner in (layer, layer.cycles):
        for name in owner.bl_rna.properties.keys():  # noqa: SIM118
            if name.startswith(("use_pass_", "denoising_store_")):
                setattr(owner, name, name in _PASSES)
    for aov in list(layer.aovs):
        layer.aovs.remove(aov)
    for name in (WHO, DETAIL):
        layer.aovs.add().name = name
    return copy


def _set(owner: Any, settings: dict[str, Any]) -> None:
    """Set those of the settings that this version of Blender has."""
    for name, value in settings.items():
        if hasattr(owner, name):
            setattr(owner, name, value)


def _unanimate_settings(scene: Any, undo: ExitStack) -> None:
    """Keep keys and drivers on the render's settings from undoing ours. Other keys stay in force."""
    animation = scene.animation_data
    if animation is None:
        return
    curves = list(animation.drivers)
    if animation.action:
        animation.action = action = animation.action.copy()
        undo.callback(bpy.data.actions.remove, action)
        strips = [strip for layer in getattr(action, "layers", ()) for strip in layer.strips]
        holders = [bag for strip in strips for bag in strip.channelbags] or [action]
        curves += [curve for holder in holders for curve in getattr(holder, "fcurves", ())]
    for curve in curves:
        curve.mute |= curve.data_path.startswith(("cycles.", "view_layers[", "render.use_"))


def _shown_layers(scene: Any) -> list[str]:
    """The names of the view layers that the compositor reads, or else of the first that is rendered."""
    rendered = [layer.name for layer in scene.view_layers if layer.use]
    trees = compositor_trees(scene)
    nodes = [node for tree in trees if tree for node in tree.nodes]
    read = {
        node.layer
        for node in nodes
        if node.type == "R_LAYERS" and node.scene == scene and not node.mute
        if any(output.is_linked for output in node.outputs)
    }
    return [name for name in rendered if name in read] or rendered[:1] or scene.view_layers.keys()


def _one_layer(scene: Any, names: list[str]) -> Any:
    """Leave the scene one view layer, which shows all that any of the named ones shows."""
    layers = [scene.view_layers[name] for name in names]
    if layers[1:]:
        for collection, *flags in _joined([layer.layer_collection for layer in layers])[1:]:
            collection.exclude, collection.holdout, collection.indirect_only = flags
    for layer in [layer for layer in scene.view_layers if layer != layers[0]]:
        scene.view_layers.remove(layer)
    layers[0].name = "Labels"
    return layers[0]


def _joined(same: list[Any]) -> list[tuple[Any, bool, bool, bool]]:
    """Given one collection in each layer: it and all below it in the first, with their joint flags.

    The flags are whether it is excluded, a holdout, and seen only in shadows and reflections.
    """
    included = [own for own in same if not own.exclude]
    direct = [own for own in included if not own.indirect_only]
    is_holdout = bool(direct) and all(own.holdout for own in direct)
    found = [(same[0], not included, is_holdout, bool(included) and not direct)]
    for children in zip(*(own.children for own in same), strict=True):
        found += _joined(list(children))
    return found
