"""The sidebar's controls of the surface fuel."""

import bpy
import pytest
from shrubwright.shrub_addon.objects import fire, placement
from shrubwright.shrub_addon.objects.data_blocks import read
from shrubwright.shrub_addon.ui.properties import defines_of


def loads(obj):
    return placement.report_as_drawn(obj, brief=True).get("surface_fuel_kg_m2")


def test_a_stands_layers_show_the_fuelbed_until_they_are_set():
    bpy.ops.shrubwright.add(preset="chaparral")
    obj = bpy.context.object
    stand = obj.shrubwright.stand
    stand.size = 5
    stand.surface_fuel = "scrub-oak"
    assert stand.auto_litter_load
    assert (stand.litter_load, stand.litter_depth) == pytest.approx((1.04, 0.051), rel=0.01)
    stand.litter_load = 0.5
    stand.wood_1000h_load = 1
    expected = {"total": 1.86, "litter": 0.5, "duff": 0.13, "wood": 1.22}
    assert loads(obj) == pytest.approx(expected, abs=0.01)
    obj.scale = (2, 2, 2)
    bpy.context.view_layer.update()
    assert loads(obj)["litter"] == pytest.approx(1)
    stand.auto_litter_load = True
    assert loads(obj)["litter"] == pytest.approx(2.08, rel=0.01)


def test_a_single_shrub_is_given_grass_which_burns_around_it(shrub):
    ground = shrub.shrubwright.lone_ground
    assert (ground.surface_fuel, loads(shrub)) == ("none", None)
    ground.surface_fuel = "grass"
    assert ground.ground_size == pytest.approx(1.4 * 0.8, rel=0.02)
    ground.ground_size = 3
    assert loads(shrub)["grass"] == pytest.approx(0.166)
    assert bpy.ops.shrubwright.ignite() == {"FINISHED"}
    flames = fire.fire_of(bpy.context.scene)
    assert fire.summary_of(flames)["surface_fuel_consumed_kg"] == pytest.approx(9 * 0.166, rel=1e-4)
    assert read(flames.data, "position").reshape(-1, 3)[:, 0].max() > 1.4


def test_the_ground_of_a_rule_file_is_none_of_its_definitions():
    bpy.ops.shrubwright.add(preset="weed")
    obj = bpy.context.object
    before = defines_of(obj)
    obj.shrubwright.lone_ground.surface_fuel = "sagebrush"
    bpy.ops.shrubwright.rebuild()
    assert defines_of(obj) == before
    assert loads(obj)["grass"] > 0
