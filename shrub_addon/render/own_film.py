"""The render settings of a user's own scene: theirs, but for the options that were given."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from .compositor import compositor_trees
from .devices import has_active_gpu, set_device
from .engines import CYCLES, engine_id, require_graphics
from .film import can_denoise
from .own_file import ORIGINAL
from .shot import MAX_SAMPLES, Shot
from .undoing import change


def adopt_film(scene: Any, shot: Shot, undo: ExitStack, notes: list[str]) -> Shot:
    """Make a borrowed scene render one picture and write no file. Returns the shot as it will be."""
    render = scene.render
    if "size" in shot.kept:
        sides = (render.resolution_x, render.resolution_y)
        width, height = (side * render.resolution_percentage // 100 for side in sides)
        shot = replace(shot, size=(width, height))
    render.resolution_x, render.resolution_y = shot.size
    render.resolution_percentage = 100
    if "transparent" not in shot.kept:
        render.film_transparent = shot.transparent
    if shot.engine:
        render.engine = engine_id(shot.engine)
    if render.engine == CYCLES:
        notes += _suit_cycles(scene, shot)
        owner, name = scene.cycles, "samples"
    else:
        require_graphics()
        owner, name = scene.eevee, "taa_render_samples"
        if shot.device:
            notes.append("device has no effect, since the scene's engine is not Cycles")
    if "samples" not in shot.kept:
        setattr(owner, name, shot.samples)
        for layer in scene.view_layers:
            layer.samples = 0  # which is the scene's
    notes += _one_whole_picture(scene)
    notes += _suit_compositor(scene, undo)
    samples = min(getattr(owner, name), MAX_SAMPLES)
    return replace(shot, samples=samples, transparent=render.film_transparent)


def _suit_cycles(scene: Any, shot: Shot) -> list[str]:
    """Choose the device, and do without what this Blender lacks. Returns warnings."""
    cycles, notes = scene.cycles, []
    if shot.device:
        set_device(scene, shot)
    elif cycles.device == "GPU" and not has_active_gpu():
        cycles.device = "CPU"
        notes.append(
            "the scene asks for a GPU, but none is chosen, so the CPU renders; "
            "give the device gpu to use one, or cpu to say that this is meant"
        )
    if cycles.use_denoising and not can_denoise():
        cycles.use_denoising = False
        notes.append("the scene asks for denoising, which this build of Blender lacks")
    elif cycles.use_denoising and cycles.device == "CPU":
        cycles.denoiser = "OPENIMAGEDENOISE"  # the other needs a GPU
    return notes


def _one_whole_picture(scene: Any) -> list[str]:
    """Turn off what would give two pictures, a part of one, or one without the plant."""
    render, notes = scene.render, []
    editor = scene.sequence_editor
    strips = editor and (editor.strips if hasattr(editor, "strips") else editor.sequences)
    if render.use_sequencer and strips:
        notes.append("the scene's video sequencer is left out, since it would hide the render")
    if render.use_multiview:
        notes.append("the scene is in stereo, but one picture is taken, from between the eyes")
    if render.use_border:
        notes.append("the scene's render region is ignored, and the whole frame is rendered")
    render.use_sequencer = render.use_multiview = render.use_border = False
    settings = render.image_settings
    if hasattr(settings, "media_type"):  # from Blender 5.0
        settings.media_type = "IMAGE"
    settings.file_format = "PNG"
    return notes


def _suit_compositor(scene: Any, undo: ExitStack) -> list[str]:
    """Have the compositor work on this scene's render, on the CPU, without writing files."""
    scene.render.compositor_device = "CPU"  # on a GPU it needs a graphics context
    trees = compositor_trees(scene, with_disabled=True)
    writers = []
    for node in (node for tree in trees for node in _nodes_within(tree)):
        if node.type == "OUTPUT_FILE" and not node.mute:
            writers.append(node)
            change(undo, node, "mute", True)
        elif node.type == "R_LAYERS" and node.scene and node.scene == scene.get(ORIGINAL):
            undo.callback(setattr, node, "layer", layer := node.layer)
            change(undo, node, "scene", scene)
            node.layer = layer
    return ["the scene's File Output nodes write nothing"] if writers else []


def _nodes_within(tree: Any) -> list[Any]:
    """The nodes of a tree, and of the groups in it."""
    nodes = list(tree.nodes) if tree else []
    inner = (_nodes_within(node.node_tree) for node in nodes if node.type == "GROUP")
    return nodes + [node for group in inner for node in group]
