"""How light becomes a picture: Cycles' settings, the denoiser, and a camera's tone curve."""

from typing import Any

import bpy
import numpy as np

from ...core import Plant
from ..nodes.trees import Tree
from .devices import set_device
from .engines import CYCLES, engine_id
from .shot import Shot

# A camera gives more exposure under a crown, the more leaf surface that has for its outline.
_LEAF_LAYERS, _BASE_EXPOSURES = (1, 12), (2.0, 3.6)
_FILTER_WIDTH = 1.0  # pixels
# The denoiser takes leaves as small as a pixel for noise, so this share of the raw picture is kept.
_GRAIN = {"whole": 0.45, "plot": 0.45, "close": 0.06, "base": 0.08}
# Light that has bounced twice shows only from inside a crown.
_DIFFUSE_BOUNCES = {"whole": 1, "plot": 1, "close": 3, "base": 3}
_WHITE = 2.4  # the linear light that becomes pure white
# Linear light in, and out. It is straight through the tones of leaves and soil, so they keep their
# colours, and rolls off above, so that sunlit flowers keep their shape.
_TONE_CURVE = ((0, 0), (0.15, 0.155), (0.4, 0.41), (0.8, 0.7), (1.4, 0.9), (_WHITE, 1))


def set_film(scene: Any, shot: Shot) -> None:
    """Set the scene to render the shot with Cycles, or with EEVEE if it asks for that."""
    scene.render.engine = engine_id(shot.engine)
    scene.render.film_transparent = shot.transparent
    scene.eevee.taa_render_samples = shot.samples
    scene.render.resolution_x, scene.render.resolution_y = shot.size
    scene.render.resolution_percentage = 100
    scene.render.image_settings.file_format = "PNG"
    scene.render.image_settings.color_mode = "RGB"
    cycles = scene.cycles
    set_device(scene, shot)
    cycles.samples = shot.samples
    cycles.max_bounces = 4
    cycles.diffuse_bounces = _DIFFUSE_BOUNCES[shot.view]
    cycles.caustics_reflective = cycles.caustics_refractive = False
    cycles.use_light_tree = False  # there is one light to choose from
    cycles.filter_width = _FILTER_WIDTH
    cycles.use_denoising = can_denoise()
    cycles.denoising_prefilter = "NONE"
    cycles.denoising_quality = "BALANCED"
    if not shot.has_scenery:  # or the shadow catcher's normals would draw its horizon in the alpha
        cycles.denoising_input_passes = "RGB_ALBEDO"
    _set_tone_curve(scene.view_settings)


def expose_for_one(scene: Any, shot: Shot, plant: Plant) -> None:
    """Adjust the film to the views that only a single plant has."""
    if shot.view == "base":
        leaves = plant.pooled_foliage.dry_mass.sum() * plant.traits.leaf_area_per_kg
        layers = leaves / max(plant.crown_diameter * plant.height, 1e-9)
        scene.cycles.film_exposure = float(np.interp(layers, _LEAF_LAYERS, _BASE_EXPOSURES))
    if shot.view == "close":
        # Out of focus the denoiser's guides are noisy too, and it would keep their noise as detail.
        scene.cycles.denoising_prefilter = "FAST"


def keep_grain(scene: Any, shot: Shot) -> None:
    """Have the compositor mix a share of the raw picture back into the denoised one.

    This is not for saved scenes, where the mix would lose an input if a user turned denoising off.
    """
    if scene.render.engine != CYCLES or not scene.cycles.use_denoising:
        return
    share = _GRAIN[shot.view]
    scene.render.compositor_device = "CPU"
    scene.view_layers[0].update_render_passes()
    if bpy.app.version >= (5, 0):
        group: Any = bpy.data.node_groups.new("Grain", "CompositorNodeTree")
        group.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
        scene.compositing_node_group = group
        tree = Tree(group)
        passes = tree.node("CompositorNodeRLayers", scene=scene).outputs
        tree.node("NodeGroupOutput", {0: tree.mix(share, passes["Image"], passes["Noisy Image"])})
    else:
        scene.use_nodes = True
        tree = Tree(scene.node_tree)
        tree.tree.nodes.clear()
        passes = tree.node("CompositorNodeRLayers", scene=scene).outputs
        inputs = {0: share, 1: passes["Image"], 2: passes["Noisy Image"]}
        tree.node("CompositorNodeComposite", {0: tree.out("CompositorNodeMixRGB", {**inputs})})
    tree.arrange()


def _set_tone_curve(view: Any) -> None:
    """A curve of our own, since AgX and Filmic turn foliage grey."""
    view.view_transform = "Standard"
    view.use_curve_mapping = True
    mapping = view.curve_mapping
    mapping.white_level = (_WHITE, _WHITE, _WHITE)
    for light, tone in _TONE_CURVE[1:-1]:  # a new curve has its two ends
        mapping.curves[3].points.new(light / _WHITE, tone)
    mapping.update()


def can_denoise() -> bool:
    """Some Linux distributions build Blender without a denoiser, and asking for one then fails."""
    import _cycles  # pyright: ignore[reportMissingImports]

    return bool(_cycles.with_openimagedenoise)
