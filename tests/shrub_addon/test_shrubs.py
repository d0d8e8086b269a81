import math

import bpy
import numpy as np
import pytest
import shrubwright
from scenes import census, drawn
from shrubwright.core import load, presets, report
from shrubwright.core.models.table import MODELS
from shrubwright.shrub_addon.objects import placement, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read

ops = bpy.ops.shrubwright


def diameter(obj):
    return placement.report_as_drawn(obj)["crown_diameter_m"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name, recipe in presets().items() if recipe.model in MODELS]
)
def test_a_preset_has_the_figures_of_the_command_line(name):
    bpy.context.scene.cursor.location = (1, 2, 3)
    ops.add(preset=name)
    obj, expected = bpy.context.object, report(load(name))
    assert tuple(obj.location) == (1, 2, 3)
    assert placement.report_as_drawn(obj) == expected
    assert read(obj.data, "dry_mass").sum() == pytest.approx(
        expected["dry_mass_kg"]["total"], rel=1e-4
    )


def test_blender_draws_the_elements_that_are_weighed(shrub):
    shrub.shrubwright.juniper.form = "paper"
    plant = load("juniper", diameter=0.8, form="paper").grow()
    wood, twigs = drawn(shrub)
    assert np.allclose(twigs[:, :3, 3], plant.foliage.start, atol=1e-5)
    assert np.allclose(twigs[:, :3, 2] + twigs[:, :3, 3], plant.foliage.end, atol=1e-4)
    assert wood[:, 2].max() == pytest.approx(plant.wood.end[:, 2].max(), abs=0.005)
    assert np.hypot(*wood[wood[:, 2] == 0, :2].T).mean() == pytest.approx(
        plant.wood.radius[0],
        rel=0.4,  # the foot flares
    )
    assert {"order", "radius", "dry_mass"} <= set(shrub.data.attributes.keys())


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.slow
def test_every_parameter_is_a_live_property_with_a_tooltip(model):
    ops.add(
        preset=next(n for n, r in presets().items() if n == model.name or r.title == model.title)
    )
    obj = bpy.context.object
    group = getattr(obj.shrubwright, model.name)
    for parameter in model.parameters:
        assert group.bl_rna.properties[parameter.name].description == parameter.help
        value = (
            list(parameter.choices)[-1]
            if parameter.choices
            else (parameter.usual or parameter.limits)[0]
        )
        setattr(group, parameter.name, math.radians(value) if parameter.unit == "deg" else value)
        assert shrubs.recipe_of(obj).values[parameter.name] == value
        assert shrubs.ERROR in obj or not shrubs.is_stale(obj)


def test_a_rebuild_keeps_what_the_user_did_and_leaves_no_orphans(shrub):
    shrub.name, shrub.location, shrub.rotation_euler.z = "Mine", (4, 0, 1), 1
    shrub.modifiers.new("Own", "NODES")
    shrub.material_slots[0].material = bpy.data.materials.new("Own Bark")
    bpy.context.view_layer.update()
    before = census()
    for size in (1.0, 1.2):
        shrub.shrubwright.juniper.diameter = size
    ops.new_seed()
    assert census() == before
    assert diameter(shrub) == pytest.approx(1.2)
    assert shrub.shrubwright.juniper.seed != 1
    assert (tuple(shrub.location), shrub.modifiers[-1].name) == ((4, 0, 1), "Own")
    assert "Own Bark" in drawn(shrub, lambda mesh: [m.name for m in mesh.materials if m])[0]


def test_an_error_is_kept_for_the_panel_and_the_shrub_stays(shrub):
    settings = shrub.shrubwright.juniper
    settings.diameter = math.nan
    assert "not a number" in shrub[shrubs.ERROR]
    settings.denseness = "shen"
    points = len(shrub.data.points)
    settings.diameter = 0.4
    assert "zero mass at 0.59 m" in shrub[shrubs.ERROR]
    assert (len(shrub.data.points), diameter(shrub)) == (points, pytest.approx(0.8))
    settings.denseness = "dense"
    assert shrubs.ERROR not in shrub
    assert diameter(shrub) == pytest.approx(0.4)
    settings.diameter = -3
    assert settings.diameter == pytest.approx(0.2)


def test_an_unknown_preset_changes_nothing():
    before = census()
    with pytest.raises(RuntimeError, match="Unknown preset 'oak'"):
        ops.add(preset="oak")
    assert census() == before


def test_auto_shows_the_derived_value_and_can_hold_it(shrub):
    settings = shrub.shrubwright.juniper
    height = settings.height
    assert settings.auto_height
    assert height == pytest.approx(placement.report_as_drawn(shrub)["height_m"])
    settings.auto_height = False
    settings.diameter = 1.4
    assert settings.height == pytest.approx(height, rel=1e-5)
    settings.auto_height = True
    assert settings.height > 1.2 * height


def test_live_update_can_wait(shrub):
    shrub.shrubwright.live = False
    shrub.shrubwright.juniper.diameter = 1.1
    assert diameter(shrub) == pytest.approx(0.8)
    shrub.shrubwright.live = True
    assert diameter(shrub) == pytest.approx(1.1)


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_is_edited_alone(shrub, linked):
    bpy.ops.object.duplicate(linked=linked)
    copy = bpy.context.object
    copy.shrubwright.juniper.diameter = 1.1
    assert (diameter(shrub), diameter(copy)) == pytest.approx((0.8, 1.1))


def test_undo_and_redo(shrub):
    bpy.ops.ed.undo_push()
    shrub.shrubwright.juniper.diameter = 1.1
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    obj = bpy.data.objects["Utah Juniper"]
    assert (obj.shrubwright.juniper.diameter, diameter(obj)) == pytest.approx((0.8, 0.8))
    bpy.ops.ed.redo()
    obj = bpy.data.objects["Utah Juniper"]
    assert diameter(obj) == pytest.approx(1.1)
    obj.shrubwright.juniper.diameter = 0.9
    assert diameter(obj) == pytest.approx(0.9)


@pytest.mark.parametrize("way", ["open", "append"])
def test_a_saved_shrub_draws_without_the_add_on_and_stays_editable(shrub, way, tmp_path):
    path, twigs = str(tmp_path / "a.blend"), len(drawn(shrub)[1])
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    shrubwright.unregister()
    if way == "open":
        bpy.ops.wm.open_mainfile(filepath=path)
    else:
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.wm.append(directory=path + "/Object/", filename="Utah Juniper")
    obj = bpy.data.objects["Utah Juniper"]
    assert len(drawn(obj)[1]) == twigs
    shrubwright.register()
    obj.shrubwright.juniper.diameter = 1.0
    assert len(drawn(obj)[1]) == placement.report_as_drawn(obj)["primary_branches"] > twigs


def test_a_linked_shrub_is_weighed_but_not_changed(shrub, tmp_path):
    path = str(tmp_path / "a.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.link(directory=path + "/Object/", filename="Utah Juniper")
    bpy.context.view_layer.objects.active = obj = bpy.data.objects["Utah Juniper"]
    assert diameter(obj) == pytest.approx(0.8)
    assert not ops.new_seed.poll()
    assert ops.export_csv.poll()


def test_a_scaled_shrub_is_weighed_as_drawn_and_can_be_regrown(shrub):
    mass = placement.report_as_drawn(shrub)["dry_mass_kg"]["total"]
    shrub.rotation_euler, shrub.scale = (0.3, 0, 1), (-1, 1, 1)
    bpy.context.view_layer.update()
    assert not placement.is_scaled(shrub)
    shrub.scale = (2.5, 2.5, 1.5)
    bpy.context.view_layer.update()
    figures = placement.report_as_drawn(shrub)
    assert figures["crown_diameter_m"] == pytest.approx(2)
    assert figures["dry_mass_kg"]["total"] == pytest.approx(mass * 2.5 * 2.5 * 1.5)
    ops.regrow_to_scale()
    regrown = placement.report_as_drawn(shrub)
    assert tuple(shrub.scale) == pytest.approx((1, 1, 1))
    assert regrown["height_m"] == pytest.approx(figures["height_m"], rel=1e-3)
    assert regrown["dry_mass_kg"]["foliage"] == pytest.approx(
        0.9953 * 2**1.683 * regrown["height_m"] ** 0.697, rel=1e-3
    )


def test_a_scene_in_centimetres():
    bpy.context.scene.unit_settings.scale_length = 0.01
    ops.add(preset="juniper")
    obj = bpy.context.object
    assert obj.shrubwright.juniper.diameter == pytest.approx(150)
    obj.shrubwright.juniper.diameter = 90
    bpy.context.view_layer.update()
    assert not placement.is_scaled(obj)
    assert diameter(obj) == pytest.approx(0.9)


def test_a_preset_of_another_species_takes_its_twigs_and_materials(shrub):
    ops.apply_preset(preset="chamise-young")
    assert shrub.name == "Young Chamise"
    assert all(slot.name.startswith("Chamise") for slot in shrub.material_slots)
    assert len(drawn(shrub)[1]) == len(load("chamise-young").grow().sprays.kind)


def test_the_users_own_presets(shrub):
    from shrubwright.shrub_addon.ui import user_presets

    name = '../my "best" one'
    ops.save_preset(name=name)
    with pytest.raises(RuntimeError, match="already"):
        ops.save_preset(name=name.upper())
    (path,) = user_presets.paths()
    ops.add(preset=str(path))
    assert (bpy.context.object.name, diameter(bpy.context.object)) == (name, pytest.approx(0.8))
    ops.remove_preset(name=path.stem)
    assert user_presets.paths() == []


def test_pruning_to_a_mesh(shrub):
    shrub.location.x = 5
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.3, location=(5, 0, 0.6))
    shrub.shrubwright.prune_to = sphere = bpy.context.object
    twigs = drawn(shrub)[1]
    assert len(twigs) > 500
    assert np.linalg.norm(twigs[:, :3, 3] - [5, 0, 0.6], axis=1).max() < 0.3
    bpy.data.objects.remove(sphere)
    shrub.shrubwright.juniper.seed = 2
    assert diameter(shrub) < 0.6
    bpy.ops.mesh.primitive_plane_add()
    shrub.shrubwright.prune_to = bpy.context.object
    assert "cannot prune to Plane" in shrub[shrubs.ERROR]
    shrub.shrubwright.prune_to = None
    assert diameter(shrub) == pytest.approx(0.8)
