import bpy
import numpy as np
import pytest
from scenes import census
from shrubwright.core import load
from shrubwright.core.scene.scene import scene_of
from shrubwright.shrub_addon.objects.data_blocks import read
from shrubwright.shrub_addon.render import terrain
from shrubwright.shrub_addon.render.ground_cover import Setting, covers, placements
from shrubwright.shrub_addon.render.scratch import scratch_scene
from shrubwright.shrub_addon.render.shot import Shot
from shrubwright.shrub_addon.render.stage import set_stage


def weed(size):
    """A quick plant whose greatest extent is `size` metres."""
    plant = load("weed").grow()
    factor = size / max(plant.height, plant.crown_diameter)
    return scene_of(plant.transformed(factor * np.eye(3)))


@pytest.mark.parametrize("radius", [0.1, 0.7, 7.0])
def test_the_ground_is_at_the_foot_and_does_not_bury_the_crown(radius):
    ground = terrain.ground_mesh(np.linspace(0, 2 * np.pi, 90, endpoint=False), radius).vertices
    distance = np.hypot(ground[:, 0], ground[:, 1])
    assert ground[distance == 0, 2] == pytest.approx(0)
    assert ground[distance < radius, 2].max() < 0.03 * radius
    assert ground[:, 2].max() > 300


def test_nothing_tall_stands_between_a_circling_camera_and_the_plant():
    setting = Setting(crown_radius=1, eye_distance=8, eye_height=1.6, bearing=None, half_view=0.4)
    for cover in covers(setting.crown_radius):
        positions, _, sizes = placements(cover, setting)
        distance = np.hypot(positions[:, 0], positions[:, 1])
        sight_line = setting.eye_height * distance / setting.eye_distance
        between = distance < setting.eye_distance
        assert len(positions)
        assert (cover.tallness * sizes <= sight_line)[between].all(), cover.name


def test_the_stage_is_the_same_each_time_and_leaves_nothing_behind():
    before, gravel = census(), []
    for _ in range(2):
        with scratch_scene() as scene:
            set_stage(scene, weed(1), Shot())
            gravel.append(read(scene.objects["Gravel"].data, "position"))
    assert np.array_equal(*gravel)
    assert census() == before


@pytest.mark.parametrize("view", ["whole", "close", "base"])
@pytest.mark.parametrize("size", [0.01, 2, 100])
def test_the_camera_is_above_the_ground_and_in_focus_at_any_size(size, view):
    scene = bpy.context.scene
    set_stage(scene, weed(size), Shot(view=view))
    ground, lens = scene.objects["Ground"], scene.camera.data
    bpy.context.view_layer.update()
    assert ground.ray_cast(ground.matrix_world.inverted() @ scene.camera.location, (0, 0, -1))[0]
    assert lens.clip_start < lens.dof.focus_distance < lens.clip_end
    assert lens.clip_end > ground.dimensions.x / 2


def test_a_shrub_is_photographed_from_eye_height():
    scene = bpy.context.scene
    set_stage(scene, scene_of(load("juniper").grow()), Shot())
    assert scene.camera.location.z == pytest.approx(1.6, abs=0.15)


def test_a_leafless_figure_is_seen_from_low_down_against_the_sky():
    scene, figure = bpy.context.scene, load("koch-snowflake").grow()
    set_stage(scene, scene_of(figure), Shot())
    assert 0 < scene.camera.location.z < figure.height / 3
