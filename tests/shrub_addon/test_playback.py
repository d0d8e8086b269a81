"""File > Import > FDS Results, on a small real output."""

import json
import shutil
from dataclasses import replace

import bpy
import numpy as np
import pytest
import shrubwright
from fds_run import FOLDER, copied, cut_off
from scenes import drawn
from shrubwright.core.base.steps import finish
from shrubwright.core.formats.fds.results.fates import WASTING, reached
from shrubwright.core.formats.fds.results.gas import FLAME
from shrubwright.core.formats.fds.results.plants import burnt_plants
from shrubwright.core.formats.fds.results.run import Run
from shrubwright.core.formats.vdb import write_vdb
from shrubwright.core.recipes.group_recipe import GroupRecipe
from shrubwright.shrub_addon.nodes import surface
from shrubwright.shrub_addon.nodes.trees import find_modifier
from shrubwright.shrub_addon.objects import burnt_plants as objects
from shrubwright.shrub_addon.objects import ground, playback, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read

SPEED = 24  # so that a frame is a second


@pytest.fixture
def case(tmp_path):
    return copied(tmp_path / "case")


def imported(path):
    assert bpy.ops.shrubwright.import_fds(filepath=str(path), speed=SPEED) == {"FINISHED"}
    return playback.roots(bpy.context.scene)[-1]


def evaluated(obj, seconds):
    bpy.context.scene.frame_set(1 + seconds)
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


def test_a_saved_scene_plays_the_particles_without_the_add_on(case, tmp_path):
    imported(case / "small.smv")
    assert (bpy.context.scene.frame_start, bpy.context.scene.frame_end) == (1, 21)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "fire.blend"))
    shrubwright.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "fire.blend"))
    (root,) = playback.roots(bpy.context.scene)
    (shrub,) = filter(shrubs.is_plant, root.children)
    assert tuple(shrub.matrix_world.translation) == (2, 1, 0)

    evaluated(shrub, 0)
    char, sprays = drawn(shrub, lambda mesh: read(mesh, "char"))
    assert not char.any()
    evaluated(shrub, 7)
    assert drawn(shrub, lambda mesh: read(mesh, "glow"))[0].max() > 0.3
    evaluated(shrub, 20)
    char, left = drawn(shrub, lambda mesh: read(mesh, "char"))
    assert char.max() == 1 and 0 < len(left) < 0.9 * len(sprays)

    # The share of the sprays that are still leafy is that of the foliage's mass.
    fates = finish(burnt_plants(Run(case)))[0].fates.by_class["juniper_foliage"]
    find_modifier(shrub, surface.KEY).show_viewport = False
    for seconds in (0, 5, 20):
        leafy = read(evaluated(shrub, seconds).data, "foliage").sum()
        mass = 1 - np.average(reached(fates.ramps[:, WASTING], seconds), weights=fates.mass)
        assert leafy / read(shrub.data, "foliage").sum() == pytest.approx(mass, abs=0.12)

    gas = playback.gas_of(root)
    for seconds in (6, 12):
        grids = evaluated(gas, seconds).data.grids
        assert grids.load() and {own.name for own in grids} == {"flame", "density", "temperature"}
        assert grids.frame_filepath.endswith(f"{1 + seconds:06d}.vdb")
    assert np.array(grids["flame"].matrix_object)[:3, 3] == pytest.approx([0.8, -0.2, 0])
    (lamp,) = (obj for obj in root.children if obj.type == "LIGHT")
    assert evaluated(lamp, 6).data.energy > 10 * evaluated(lamp, 18).data.energy
    (cover,) = filter(ground.points_of, root.children)
    assert 0 < read(ground.points_of(cover).data, "burnout").max() <= 20


def test_openvdb_reads_our_files(tmp_path):
    getattr(bpy.utils, "expose_bundled_modules", lambda: None)()
    openvdb = pytest.importorskip("openvdb", reason="this bpy has no OpenVDB for Python")
    wide = np.zeros((140, 9, 131), np.float32)  # over several nodes of the tree
    wide[::3, 2:, 100:] = np.random.default_rng(0).random((47, 7, 31))
    grids = {"wide": wide, "flame": Run(FOLDER).gas.at(FLAME, 6), "none": 0 * wide}
    write_vdb(tmp_path / "a.vdb", grids, np.array([1.0, 2, 3]), np.array([0.1, 0.2, 0.5]))
    for name, values in grids.items():
        grid = openvdb.read(str(tmp_path / "a.vdb"), name)
        grid.copyToArray(found := np.zeros_like(values))
        assert np.array_equal(found, values.astype(np.float16))
        assert grid.transform.indexToWorld((1, 1, 1)) == pytest.approx((1.1, 2.2, 3.5))


def test_a_running_case_is_reloaded_and_removed_without_a_trace(case):
    kinds = ("objects", "collections", "volumes", "lights", "actions", "hair_curves")

    def counts():
        return [len(getattr(bpy.data, kind)) for kind in kinds]

    cut_off(case, 0.5)
    root = imported(case)
    first, root.location.x = counts(), 5
    assert bpy.context.scene.frame_end < 12
    assert "still running" in playback.record_of(root)["warnings"][0]
    shutil.copytree(FOLDER, case, dirs_exist_ok=True)
    assert bpy.ops.shrubwright.reload_fds() == {"FINISHED"}
    assert bpy.context.scene.frame_end == 21 and playback.record_of(root)["warnings"] == []
    assert counts() == first and root.location.x == 5
    assert bpy.ops.shrubwright.remove_fds() == {"FINISHED"}
    assert not bpy.context.scene.objects and not (bpy.data.volumes or bpy.data.actions)


def test_the_shrub_that_was_exported_gives_way_to_its_burning_copy(case):
    recipe = shrubs.parse(json.loads((case / "small_plants.json").read_text())["recipe"])
    exported, other = (shrubs.create(recipe, bpy.context.scene.collection) for _ in range(2))
    exported.location = (2, 1, 0)
    bpy.context.view_layer.update()
    imported(case)
    assert exported.hide_render and not other.hide_render
    bpy.ops.shrubwright.remove_fds()
    assert not exported.hide_render


@pytest.mark.parametrize("most", [500, 1])
@pytest.mark.slow
def test_in_a_stand_only_the_plants_that_are_in_the_fire_burn(most, monkeypatch):
    monkeypatch.setattr(objects, "MAX_BURNT_PLANTS", most)
    (burnt,) = finish(burnt_plants(Run(FOLDER)))
    (text, _), matrix = shrubs.parse(burnt.scene.recipe).placed()[0], np.eye(3, 4)
    at = [matrix + np.outer(place, [0, 0, 0, 1]) for place in ([2, 1, 0], [9, 1, 0])]
    pair = GroupRecipe(tuple((text, tuple(own.ravel().tolist())) for own in at)).grow()
    collection, timing = bpy.context.scene.collection, objects.Timing(1, 1.0, 21)
    made = objects.burning_objects(replace(burnt, scene=pair), collection, np.zeros(3), timing, 0)
    levels = [read(obj.data, "charring")[:, 2] for obj in filter(shrubs.is_shrub, made)]
    near, far = levels if most > 1 else levels[0]
    assert np.mean(near) > 0.5 and not np.any(far)


def test_an_import_is_one_step_of_undo(case):
    bpy.ops.ed.undo_push(message="Before")
    bpy.ops.shrubwright.import_fds("EXEC_DEFAULT", True, filepath=str(case), speed=SPEED)
    bpy.ops.ed.undo()
    assert not bpy.data.objects
    bpy.ops.ed.redo()
    assert playback.gas_of(playback.roots(bpy.context.scene)[0])


def test_a_case_that_has_not_run_changes_nothing(case):
    (case / "small.smv").unlink()
    with pytest.raises(RuntimeError, match="run FDS first"):
        imported(case / "small.fds")
    assert not bpy.data.objects
