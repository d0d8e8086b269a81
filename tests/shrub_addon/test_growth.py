import bpy
import numpy as np
import pytest
import shrubwright
from scenes import census, drawn
from shrubwright.core import load
from shrubwright.shrub_addon.nodes.trees import find_modifier, get_input, input_place, set_input
from shrubwright.shrub_addon.objects import growth, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read


def tree(preset, years):
    bpy.ops.shrubwright.add(preset=preset)
    obj = bpy.context.object
    getattr(obj.shrubwright, load(preset).model).years = years
    return obj, find_modifier(obj, growth.KEY)


@pytest.mark.parametrize(("preset", "years", "age"), [("scots-pine", 9, 6), ("deciduous", 30, 21)])
@pytest.mark.slow
def test_the_age_shows_the_tree_that_so_many_years_would_grow(preset, years, age):
    obj, modifier = tree(preset, years)
    assert get_input(modifier, "Age") == years
    data, heights = obj.data, []
    for shown in (age - 1, age - 0.5, age):
        set_input(modifier, "Age", float(shown))
        wood, twigs = drawn(obj)
        heights.append(wood[:, 2].max())
    young = load(preset, years=age).grow()
    assert np.allclose(twigs[:, :3, 3], young.foliage.start, atol=1e-5) and obj.data == data
    assert (
        heights[1] == pytest.approx((heights[0] + heights[2]) / 2, abs=0.02)
        and heights[2] > heights[0]
    )
    assert growth.at_age(modifier) == pytest.approx((age, young.height, young.dry_mass))


def test_a_keyframed_age_plays_without_the_add_on(tmp_path):
    obj, modifier = tree("scots-pine", 8)
    bpy.ops.shrubwright.toggle_wind()
    for frame, age in ((1, 2.0), (20, 8.0)):
        set_input(modifier, "Age", age)
        owner, path = input_place(modifier, "Age")
        owner.keyframe_insert(path, frame=frame)
    name = obj.name
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "tree.blend"))
    shrubwright.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "tree.blend"))
    counts = []
    for frame in (1, 10, 20):
        bpy.context.scene.frame_set(frame)
        counts.append(len(drawn(bpy.data.objects[name])[1]))
    assert counts[0] < counts[1] < counts[2] == len(load("scots-pine", years=8).grow().foliage)


def test_rebuilding_leaves_no_old_years_behind():
    obj, _ = tree("scots-pine", 5)
    before = {kind: len(names) for kind, names in census().items()}
    obj.shrubwright.lignum.years = 6
    assert {kind: len(names) for kind, names in census().items()} == before
    bpy.ops.shrubwright.apply_preset(preset="broadleaf")
    assert len(obj.modifiers) == 1 and len(bpy.data.hair_curves) == 1


@pytest.mark.slow
def test_a_tree_leans_away_from_a_mesh():
    bpy.ops.mesh.primitive_cube_add(size=8, location=(14.4, 0, 4))
    (walls := bpy.data.collections.new("Walls")).objects.link(bpy.context.object)
    bpy.context.scene.cursor.location = (10, 0, 0)
    obj, _ = tree("deciduous", 38)
    bpy.context.view_layer.update()
    free = read(obj.data, "position")[:, 0]
    obj.shrubwright.obstacles = walls
    x = read(obj.data, "position")[:, 0]
    assert x.max() < 0.4 < free.max() and x.mean() < min(free.mean(), 0) - 0.1
    assert "[obstacles]" in obj[shrubs.RECIPE]
