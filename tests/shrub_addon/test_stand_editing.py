"""A stand under an artist's hands."""

import bmesh
import bpy
import numpy as np
import pytest
from judges import gltf_faults
from mathutils import Vector
from PIL import Image
from scenes import base_image, census, imported, vertices, warnings_of
from shrubwright.core import load, report
from shrubwright.shrub_addon.nodes import stand as nodes
from shrubwright.shrub_addon.objects import placement, shrubs, stands
from shrubwright.shrub_addon.objects.data_blocks import read
from shrubwright.shrub_addon.ui.base import select_only

ops = bpy.ops.shrubwright


@pytest.fixture
def stand(tmp_path):
    load("chaparral", size=8, variants=1, triangles=1000).write(tmp_path / "small.toml")
    ops.add(preset=str(tmp_path / "small.toml"))
    return bpy.context.object


def figures(obj):
    bpy.context.view_layer.update()
    return placement.report_as_drawn(obj)


def instances(obj):
    """The name of the mesh and the matrix of each thing that is drawn."""
    found = bpy.context.evaluated_depsgraph_get().object_instances
    own = (i for i in found if i.is_instance and i.parent.original == obj)
    return [(i.object.data.name, np.array(i.matrix_world)) for i in own]


def places(obj):
    return {(name, *matrix[:2].ravel().round(4)) for name, matrix in instances(obj)}


def test_painting_and_sculpting_change_only_the_plants_there(stand, tmp_path, capfd):
    bpy.ops.mesh.primitive_grid_add(size=20, x_subdivisions=20, y_subdivisions=20)
    ground = bpy.context.object
    group = ground.vertex_groups.new(name="Brush")
    group.add(range(len(ground.data.vertices)), 1, "REPLACE")
    stand.shrubwright.terrain, stand.shrubwright.density_group = ground, "Brush"
    before = places(stand)
    group.add([v.index for v in ground.data.vertices if v.co.x > 4 and v.co.y > 4], 0, "REPLACE")
    for vertex in ground.data.vertices:
        vertex.co += Vector((0.1, 0, 0.5)) * max(
            0, 1 - (vertex.co - Vector((-5, -5, 0))).length / 3
        )
    select_only(bpy.context, stand)
    options = {"filepath": str(tmp_path / "a.glb"), "triangles": 1000}
    assert "terrain of Chaparral has changed" in warnings_of(ops.export_glb, capfd, **options)[0]
    ops.use_meshes()
    assert warnings_of(ops.export_glb, capfd, **options) == []
    after = places(stand)
    assert after < before and all(own[4] > 3.9 and own[8] > 3.9 for own in before - after)
    assert vertices(stand.data)[:, 2].max() > 0.2


def test_plants_moved_and_deleted_in_edit_mode_reach_the_fuel_and_the_exports(stand, tmp_path):
    masses, feet = read(stand.data, "dry_mass"), vertices(stand.data)
    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(stand.data)
    mesh.verts.ensure_lookup_table()
    mesh.verts[0].co = (1.25, -2.5, 0)
    mesh.verts.remove(mesh.verts[1])
    bpy.ops.object.mode_set(mode="OBJECT")
    assert figures(stand)["dry_mass_kg"]["total"] == pytest.approx(masses.sum() - masses[1])
    assert not any("edited" in own for own in figures(stand)["warnings"])
    stand.shrubwright.stand.chamise_month = 3
    expected = np.array([(1.25, -2.5, 0), *feet[2:]])
    assert np.allclose(vertices(stand.data), expected, atol=1e-4)
    ops.export_csv(filepath=str(tmp_path / "a.csv"))
    assert np.allclose(load(tmp_path / "a.csv.recipe.toml").grow().position, expected, atol=1e-4)
    ops.clear_edits()
    assert np.array_equal(vertices(stand.data), feet)


def test_deleting_every_plant_is_an_error_that_a_rebuild_mends(stand):
    count = len(stand.data.vertices)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.delete()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert "every plant was deleted" in stand[shrubs.ERROR]
    ops.rebuild()
    assert len(instances(stand)) == count


@pytest.mark.parametrize("way", ["cursor", "selection"])
def test_a_promoted_plant_is_a_live_shrub_in_its_place_with_its_fuel(stand, way):
    stand.location, stand.rotation_euler.z = (10, 0, 1), 1
    before, height = figures(stand), read(stand.data, "height")[3]
    foot = stand.matrix_world @ stand.data.vertices[3].co
    if way == "cursor":
        bpy.context.scene.cursor.location = foot + Vector((0.05, 0, 1))
    else:
        stand.data.vertices[3].select = True
        bpy.ops.object.mode_set(mode="EDIT")
    ops.promote()
    shrub = bpy.context.object
    assert shrubs.is_plant(shrub) and (shrub.location - foot).length < 1e-4
    assert figures(shrub)["height_m"] == pytest.approx(height, rel=0.01)
    assert figures(stand)["plants"] == len(instances(stand)) == before["plants"] - 1
    both = placement.report_in_world([stand, shrub])["dry_mass_kg"]
    assert both["total"] == pytest.approx(before["dry_mass_kg"]["total"], rel=1e-3)


def test_make_instances_real_gives_one_asset_for_each_plant(stand):
    expected = sorted(matrix[:3, 3].round(4).tolist() for _, matrix in instances(stand))
    bpy.ops.object.duplicates_make_real()
    made = [obj for obj in bpy.context.scene.objects if obj != stand]
    assert (
        sorted(np.array(obj.matrix_world.translation).round(4).tolist() for obj in made) == expected
    )
    assert all(shrubs.is_asset(obj) and obj.visible_get() and not obj.hide_render for obj in made)
    assert len({obj.data for obj in made}) == 2 and all(
        len(obj.data.polygons) <= 1000 for obj in made
    )


@pytest.mark.parametrize("suffix", ["glb", "fbx", "usdc"])
def test_real_instances_keep_their_cards_in_blenders_exporters(stand, suffix, tmp_path):
    count, path = len(stand.data.vertices), tmp_path / f"a.{suffix}"
    bpy.ops.object.duplicates_make_real()
    bpy.data.objects.remove(stand)
    if suffix == "fbx":
        bpy.ops.export_scene.fbx(filepath=str(path), path_mode="COPY", embed_textures=True)
    else:
        (bpy.ops.export_scene.gltf if suffix == "glb" else bpy.ops.wm.usd_export)(
            filepath=str(path)
        )
    plants = imported(path)
    (cards,) = (own for own in plants[0].data.materials if "Cards" in own.name)
    assert len(plants) == count and 0 < base_image(cards)[:, 3].mean() < 0.5


def test_each_species_of_a_mix_has_its_own_controls(stand):
    settings, feet = stand.shrubwright.stand, vertices(stand.data)
    stand.shrubwright.member = "1"
    assert settings.member_chamise_dead_share == pytest.approx(0.38)
    settings.member_chamise_dead_share = 0.6
    settings.member_chamise_maturity, settings.member_chamise_month = 0.5, 4
    first, second = (own.recipe.values for own in shrubs.recipe_of(stand).species)
    assert (first["dead_share"], first["month"]) == (0.17, 7)
    assert (second["dead_share"], second["maturity"], second["month"]) == (0.6, 0.5, 4)
    assert np.array_equal(vertices(stand.data), feet) and not shrubs.is_stale(stand)
    ops.add_species(model="broadleaf")
    assert "broadleaf" in figures(stand)["species"]
    ops.remove_species()
    assert figures(stand)["species"].keys() == {"chamise"}


def test_the_artists_object_joins_the_mix_unweighed_and_is_exported(stand, tmp_path):
    mass = figures(stand)["dry_mass_kg"]["total"]
    bpy.ops.mesh.primitive_cube_add(size=1, location=(30, 0, 0))
    rock = bpy.context.object
    rock.scale = (0.3, 0.3, 0.1)
    bpy.context.view_layer.update()
    stand.shrubwright.add_object = rock
    rock.name = "Renamed"
    stand.shrubwright.stand.guest_share = 0.5
    rocks = [matrix for name, matrix in instances(stand) if name == rock.data.name]
    assert len(rocks) > 5 and np.abs(np.array(rocks)[:, :2, 3]).max() < 4
    assert np.mean([matrix[2, 2] for matrix in rocks]) == pytest.approx(0.1, rel=0.25)
    assert figures(stand)["dry_mass_kg"]["total"] == mass
    select_only(bpy.context, stand)
    ops.ignite()
    ops.export_glb(filepath=str(tmp_path / "a.glb"), triangles=1000)
    assert gltf_faults(tmp_path / "a.glb") == []
    cubes = [obj for obj in imported(tmp_path / "a.glb") if len(obj.data.polygons) == 12]
    assert sorted(obj.location.x for obj in cubes) == pytest.approx(
        sorted(m[0, 3] for m in rocks), abs=1e-4
    )
    assert np.mean([obj.dimensions.z for obj in cubes]) == pytest.approx(0.1, rel=0.25)


def test_a_live_shrub_among_the_artists_objects_is_exported_within_the_budget(
    stand, shrub, tmp_path
):
    shrub.scale = (0.5, 0.5, 0.5)
    bpy.context.view_layer.update()
    stand.shrubwright.add_object, height = shrub, figures(shrub)["height_m"]
    select_only(bpy.context, stand)
    ops.export_glb(filepath=str(tmp_path / "a.glb"), triangles=1000)
    meshes = imported(tmp_path / "a.glb")
    assert max(len(obj.data.polygons) for obj in meshes) <= 1000
    heights = [obj.dimensions.z for obj in meshes if obj.name.startswith("Juniper")]
    assert np.mean(heights) == pytest.approx(height, rel=0.3)


@pytest.mark.slow
def test_only_plants_near_the_camera_are_rendered_in_full(stand, tmp_path):
    scene = bpy.context.scene
    stand.shrubwright.ground_cover = False
    for obj in stands.pool_objects(stand, nodes.ASSETS):
        obj.data.clear_geometry()  # so that only the full plants show
    scene.camera = camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(camera)
    camera.location, camera.data.type, camera.data.ortho_scale = (0, 0, 3), "ORTHO", 12
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.render.resolution_x = scene.render.resolution_y = 48
    scene.cycles.samples, scene.cycles.use_denoising = 2, False
    scene.render.filepath = str(tmp_path / "a.png")
    stand.shrubwright.full_detail = np.hypot(3, 1.5)
    bpy.ops.render.render(write_still=True)
    seen = np.argwhere(np.asarray(Image.open(tmp_path / "a.png"))[..., 3] > 127)
    assert len(seen) > 50 and np.hypot(*(seen - 23.5).T).max() / 4 < 1.5 + 1.6
    stand.shrubwright.full_detail = 0
    assert not [name for name in census()["objects"] if name.startswith("Full")]


def test_an_appended_stand_shows_no_loose_variants(stand, tmp_path):
    count = len(instances(stand))
    bpy.ops.wm.save_as_mainfile(filepath=(path := str(tmp_path / "a.blend")), copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.append(directory=path + "/Object/", filename="Chaparral")
    assert [obj.name for obj in bpy.context.scene.objects] == ["Chaparral"]
    assert len(instances(bpy.data.objects["Chaparral"])) == count


@pytest.mark.slow
def test_the_default_chaparral_saves_in_under_60_mb(tmp_path):
    ops.add(preset="chaparral")
    assert figures(bpy.context.object) == report(load("chaparral"))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"), compress=False)
    assert (tmp_path / "a.blend").stat().st_size < 60e6
