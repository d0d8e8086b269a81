"""Dead plants, and the settings of a community, in Blender."""

import bpy
import numpy as np
import pytest
from shrubwright.core import load
from shrubwright.shrub_addon.objects import placement, shrubs

ops = bpy.ops.shrubwright


@pytest.fixture
def stand(tmp_path):
    load("chaparral", size=7, variants=1, triangles=1000).write(tmp_path / "small.toml")
    ops.add(preset=str(tmp_path / "small.toml"))
    return bpy.context.object


def figures(obj):
    bpy.context.view_layer.update()
    return placement.report_as_drawn(obj)


def test_the_sidebar_sets_one_species_ages_and_the_stands_age(stand):
    settings, before = stand.shrubwright.stand, figures(stand)
    assert settings.auto_age
    assert settings.age == 30
    stand.shrubwright.member_index = 1
    settings.member_mix_standing_dead = 1
    assert [own.standing_dead for own in shrubs.recipe_of(stand).species] == [0, 1]
    assert 0 < figures(stand)["standing_dead_plants"] < before["plants"] / 2
    stand.shrubwright.member_index = 0
    assert settings.member_mix_standing_dead == 0
    settings.age = 5
    assert figures(stand)["plants"] == before["plants"]
    assert figures(stand)["fuel_bed_depth_m"] < before["fuel_bed_depth_m"] / 2


def test_a_fallen_plant_is_promoted_to_a_fallen_shrub(stand):
    stand.shrubwright.stand.member_mix_fallen = 0.5
    scene, before = shrubs.recipe_of(stand).grow(), figures(stand)
    row = int(np.argmax(scene.conditions == "fallen"))
    bpy.context.scene.cursor.location = scene.position[row]
    ops.promote()
    shrub = bpy.context.object
    assert shrub.shrubwright.chamise.condition == "fallen"
    assert figures(shrub)["dry_mass_kg"]["dead"] == pytest.approx(scene.masses[row], rel=0.1)
    assert figures(stand)["fallen_plants"] == before["fallen_plants"] - 1


@pytest.mark.parametrize("preset", ["chamise", "species-template"])
@pytest.mark.parametrize("condition", ["dead", "fallen"])
def test_a_shrub_dies_and_is_made_an_asset(preset, condition):
    ops.add(preset=preset)
    obj = bpy.context.object
    living = figures(obj)["dry_mass_kg"]["total"]
    getattr(obj.shrubwright, shrubs.recipe_of(obj).model).condition = condition
    dead = figures(obj)["dry_mass_kg"]
    assert 0 < dead["dead"] == pytest.approx(dead["total"])
    assert dead["total"] < living
    ops.make_asset(triangles=1000)
    assert 0 < len(bpy.context.object.data.polygons) <= 1000
    assert figures(bpy.context.object)["dry_mass_kg"]["dead"] == pytest.approx(dead["dead"])
