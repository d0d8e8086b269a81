import math

import bpy
import numpy as np
import pytest
from scenes import census, drawn
from scipy.spatial import KDTree
from shrubwright.core.display.twig_parts import Detail
from shrubwright.shrub_addon.nodes import wind
from shrubwright.shrub_addon.nodes.trees import find_modifier, set_input
from shrubwright.shrub_addon.objects import convert, placement
from shrubwright.shrub_addon.objects.data_blocks import read

ops = bpy.ops.shrubwright


@pytest.fixture
def twig_by_twig(shrub):
    """A shrub that is not held as sprays."""
    shrub.shrubwright.juniper.habit = "open"
    return shrub


@pytest.mark.usefixtures("twig_by_twig")
def test_viewport_detail_changes_no_figure(shrub):
    before = placement.report_as_drawn(shrub)
    set_input(shrub.modifiers[0], "Viewport Twigs", 1000)
    assert len(drawn(shrub)[1]) == pytest.approx(1000, rel=0.15)
    assert placement.report_as_drawn(shrub) == before
    set_input(shrub.modifiers[0], "Preview Render", True)
    assert len(drawn(shrub)[1]) == before["foliage_units"]


@pytest.mark.usefixtures("twig_by_twig")
def test_merged_twigs_are_one_mesh_in_the_same_place(shrub):
    tips = drawn(shrub)[1][:, :3, 3]
    set_input(shrub.modifiers[0], "Merge Twigs", True)
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    meshes = [i.object.data for i in instances if i.object.type == "MESH"]
    (merged,) = (mesh for mesh in meshes if "colour" in mesh.attributes)
    assert len(meshes) == 2
    assert KDTree(read(merged, "position")).query(tips)[0].max() < 0.03


def test_bark_uvs_run_once_around_and_in_metres_along(shrub):
    uv = drawn(shrub, lambda mesh: read(mesh, "UVMap"))[0].reshape(-1, 4, 2)
    assert (uv[..., 0].min(), uv[..., 0].max()) == (0, 1)
    assert np.ptp(uv[..., 0], axis=1).max() < 0.34  # no face is stretched across the seam
    assert uv[..., 1].max() == pytest.approx(placement.report_as_drawn(shrub)["height_m"], rel=0.15)


def test_leaves_are_green_in_solid_view(shrub):
    red, green, blue, _ = shrub.material_slots[1].material.diffuse_color
    assert green > red > blue


@pytest.mark.parametrize("habit", ["full", "open"])
def test_wind_moves_limbs_and_foliage_together(shrub, habit):
    shrub.shrubwright.juniper.habit = habit
    set_input(shrub.modifiers[0], "Preview Render", habit == "open")
    calm_wood, calm_twigs = drawn(shrub)
    ops.toggle_wind()
    modifier = find_modifier(shrub, wind.KEY)
    set_input(modifier, "Strength", 1.5)
    set_input(modifier, "Direction", math.pi / 2)
    shifts, feet = [], []
    for frame in (10, 40, 70):
        bpy.context.scene.frame_set(frame)
        wood, twigs = drawn(shrub)
        assert KDTree(wood).query(twigs[:, :3, 3])[0].max() < 0.003
        feet.append(wood[calm_wood[:, 2] == 0])
        shifts.append((twigs - calm_twigs)[:, :3, 3].mean(axis=0))
    assert np.ptp(feet, axis=0).max() < 0.002
    x, y, _ = np.mean(shifts, axis=0)
    assert y > max(0.01, 2 * abs(x))
    assert np.ptp(shifts, axis=0).max() > 0.003
    ops.toggle_wind()
    assert np.array_equal(drawn(shrub)[0], calm_wood)


def test_convert_to_mesh(shrub):
    shrub.location = (1, 2, 0)
    bpy.context.view_layer.update()
    ops.convert_to_mesh(foliage="NONE")
    wood = bpy.context.object
    areas = placement.report_as_drawn(shrub)["surface_area_m2"]
    area = sum(polygon.area for polygon in wood.data.polygons)
    assert area == pytest.approx(areas["total"] - areas["foliage"], rel=0.15)
    assert tuple(wood.location) == (1, 2, 0)
    assert shrub.hide_render

    whole = convert.to_mesh(shrub, Detail.FLAT).data
    leaves = convert.foliage_triangles(shrub, Detail.FLAT)
    assert len(whole.loop_triangles) == len(wood.data.loop_triangles) + leaves
    assert {m.name for m in whole.materials if m} == {slot.name for slot in shrub.material_slots}
    assert all(m.original == m for m in whole.materials if m)
    assert "UVMap" in whole.uv_layers
    assert read(whole, "colour").max() > 0.1


def test_convert_refuses_more_than_memory_holds(shrub):
    shrub.shrubwright.juniper.diameter = 2
    before = census()
    with pytest.raises(RuntimeError, match="over the limit of 10,000,000"):
        ops.convert_to_mesh(foliage="FINE")
    assert census() == before
