"""The country that a picture puts round a level stand."""

import bpy
import numpy as np
import pytest
from scenes import census, vertices
from scipy.spatial import KDTree
from shrubwright.core import load
from shrubwright.shrub_addon.objects import ground
from shrubwright.shrub_addon.render.hills import Hills
from shrubwright.shrub_addon.render.scratch import scratch_scene
from shrubwright.shrub_addon.render.shot import Shot
from shrubwright.shrub_addon.render.stage import set_stage
from shrubwright.shrub_addon.render.surroundings import scenery_cover, scenery_plants

RECIPE = load("chaparral", size=20, length=12, cover=0.15, variants=1, triangles=1000)
RECIPE = RECIPE.with_values(surface_fuel="pinyon-juniper")


@pytest.mark.parametrize(("azimuth", "view"), [(0, "whole"), (130, "base")])
def test_the_plot_is_left_as_it_is_and_the_scenery_stands_on_the_ground(azimuth, view):
    scene, stand = bpy.context.scene, RECIPE.grow()
    feet = vertices(set_stage(scene, stand, Shot(azimuth=azimuth, view=view)).data)
    own, scenery = feet[: len(stand)], feet[len(stand) :]
    assert np.allclose(own, stand.position, atol=1e-5)
    assert len(scenery) > 1000 and (np.abs(scenery[:, :2]) >= [10, 6]).any(axis=1).all()
    bpy.context.view_layer.update()
    ahead = np.array(scene.camera.matrix_world)[:3, 2] * -1
    away = scenery - scene.camera.location
    in_view = away @ ahead > 0.9 * np.linalg.norm(away, axis=1)
    for foot in [*own, *scenery[in_view][::50]]:
        _, hit, normal, _ = scene.objects["Ground"].ray_cast((*foot[:2], 999), (0, 0, -1))
        distance = np.linalg.norm(foot - scene.camera.location)
        assert abs(hit.z - foot[2]) < 0.003 * distance and normal.z > 0
    assert scene.objects["Ground"].ray_cast(scene.camera.location, (0, 0, -1))[0]


def test_the_scenery_has_litter_under_its_crowns_too():
    stand = RECIPE.grow()
    hills = Hills(np.array([10.0, 6]), azimuth=0, setback=8, eye_height=4, scale=1)
    feet = scenery_plants(hills, stand)[1][:, :3, 3]
    pieces = scenery_cover(hills, stand, ground.pieces_of(stand))
    mats = pieces.position[pieces.are("needle mat")]
    mats = mats[hills.off_plot(mats[:, :2]) < 15]
    assert len(mats) > 200 and (KDTree(feet).query(mats)[0] < 1.4).mean() > 0.8


def test_a_hillside_leaves_nothing_behind():
    before = census()
    with scratch_scene() as scene:
        set_stage(scene, RECIPE.with_values(surface_fuel="none").grow(), Shot())
    assert census() == before
