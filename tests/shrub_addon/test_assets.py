"""Make Asset, and what Blender's own tools then do with the mesh."""

import json
import math
import shutil
import struct
from pathlib import Path

import bpy
import numpy as np
import pytest
from judges import gltf_faults
from mathutils import Vector
from PIL import Image
from scenes import base_image, census, drawn, imported, vertices, warnings_of
from shrubwright.core import load
from shrubwright.shrub_addon.nodes.trees import GeometryTree, find_modifier, get_input, set_input
from shrubwright.shrub_addon.objects import assets, placement, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read

ops = bpy.ops.shrubwright


def mass(obj):
    bpy.context.view_layer.update()
    return placement.report_as_drawn(obj)["dry_mass_kg"]["total"]


@pytest.fixture
def asset(shrub):
    ops.make_asset(triangles=3000)
    return bpy.context.object


def test_an_asset_takes_the_shrubs_place_and_gives_it_back(shrub):
    shrub.name, shrub.location, shrub.scale, shrub["mine"] = "Mine", (1, 2, 3), (2, 2, 2), 7
    shrub.keyframe_insert("location")
    shrub.driver_add("pass_index").driver.expression = "4"
    shrub.material_slots[0].material = bark = bpy.data.materials.new("Own Bark")
    ops.toggle_wind()
    set_input(shrub.modifiers[0], "Strength", 1.25)
    bpy.context.collection.objects.link(child := bpy.data.objects.new("Bird", None))
    child.parent = shrub
    bpy.context.view_layer.update()
    figures, points = placement.report_as_drawn(shrub), read(shrub.data, "position")
    for operator, kind in (
        (lambda: ops.make_asset(triangles=3000), "MESH"),
        (ops.make_editable, "CURVES"),
    ):
        operator()
        obj = bpy.context.object
        assert (obj.type, obj.name, obj["mine"], obj.select_get()) == (kind, "Mine", 7, True)
        assert (tuple(obj.location), child.parent) == ((1, 2, 3), obj)
        assert len(obj.animation_data.drivers) == 1
        assert obj.animation_data.action and obj.material_slots[0].material == bark
        assert get_input(find_modifier(obj, "wind 2"), "Strength") == 1.25
        assert placement.report_as_drawn(obj) == figures
        assert set(bpy.context.scene.objects) == {obj, child}
    assert np.array_equal(read(obj.data, "position"), points)
    assert not [own for own in bpy.data.images if own.source == "FILE"]


def test_an_asset_is_an_ordinary_mesh_with_plain_materials(asset):
    mesh = asset.data
    assert 2700 < len(mesh.loop_triangles) <= 3000 and not asset.modifiers
    assert not mesh.validate() and mesh.uv_layers.keys() == ["UVMap", "Wind"]
    kinds = {node.type for own in mesh.materials for node in own.node_tree.nodes}
    assert kinds == {"OUTPUT_MATERIAL", "BSDF_PRINCIPLED", "TEX_IMAGE", "NORMAL_MAP", "MATH"}
    assert set(bpy.data.objects) == {asset} | {o for o in bpy.data.objects if "Twigs" in o.name}
    assert not ops.new_seed.poll()
    ops.make_asset(triangles=1000)
    assert 900 < len(bpy.context.object.data.polygons) <= 1000


EXPORTERS = {
    "fbx": lambda path: bpy.ops.export_scene.fbx(filepath=path),
    "glb": lambda path: bpy.ops.export_scene.gltf(filepath=path),
    "usdc": lambda path: bpy.ops.wm.usd_export(filepath=path),
}


@pytest.mark.parametrize("suffix", EXPORTERS)
def test_an_asset_survives_blenders_default_exporters(asset, suffix, tmp_path):
    count, top = len(asset.data.polygons), vertices(asset.data)[:, 2].max()
    atlas = base_image(asset.data.materials[1])
    EXPORTERS[suffix](str(path := tmp_path / f"a.{suffix}"))
    if suffix == "glb":
        assert b'"alphaMode":"MASK"' in path.read_bytes()
        assert [own for own in gltf_faults(path) if not own["severity"]] == []
    if suffix == "fbx":  # which names its textures, and Blender's importer looks only beside it
        for image in bpy.data.images:
            assert image.filepath.encode() in path.read_bytes()
            shutil.copy(image.filepath, tmp_path)
    (obj,) = imported(path)
    assert len(obj.data.polygons) == count
    assert (vertices(obj.data) @ np.array(obj.matrix_world)[2, :3]).max() == pytest.approx(top)
    (cards,) = (own for own in obj.data.materials if "Cards" in own.name)
    assert np.allclose(base_image(cards)[:, 3], atlas[:, 3])
    assert np.allclose(base_image(cards)[atlas[:, 3] == 1], atlas[atlas[:, 3] == 1], atol=0.01)
    assert base_image(cards, "Alpha") is not None


def test_a_saved_asset_needs_no_other_file(asset, tmp_path):
    atlas = base_image(asset.data.materials[1])
    for image in bpy.data.images:
        image.filepath_raw = "/nowhere/a.png"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert np.array_equal(base_image(bpy.data.objects["Utah Juniper"].data.materials[1]), atlas)
    assert all(Path(own.filepath).read_bytes() == own.packed_file.data for own in bpy.data.images)


def test_particles_and_nodes_scatter_an_asset_and_the_sidebar_knows_when_it_is_needed(shrub):
    bpy.ops.mesh.primitive_plane_add(size=9)
    ground = bpy.context.object
    settings = ground.modifiers.new("Particles", "PARTICLE_SYSTEM").particle_system.settings
    settings.type, settings.count, settings.render_type = "HAIR", 7, "OBJECT"
    settings.instance_object = shrub
    assert assets.particle_users(shrub) == [settings.name]
    shrub.select_set(True)
    ops.make_asset(triangles=2000)
    asset = bpy.context.object
    assert settings.instance_object == asset

    bpy.ops.mesh.primitive_plane_add(size=9)
    g = GeometryTree("Scatter")
    scattered = g.out(
        "GeometryNodeInstanceOnPoints", {0: g.geometry, "Instance": g.geometry_of(asset)}
    )
    bpy.context.object.modifiers.new("Scatter", "NODES").node_group = g.finish(scattered)
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    faces = [len(own.object.data.polygons) for own in instances if own.is_instance]
    assert faces == [len(asset.data.polygons)] * (7 + 4)


def test_our_exports_take_an_asset_as_it_stands(asset, tmp_path, capfd):
    before, count = mass(asset), len(asset.data.polygons)
    asset.data.vertices[0].co.z = 9
    (warning,) = warnings_of(ops.export_glb, capfd, filepath=str(tmp_path / "a.glb"))
    assert "its fuel is still that of the plant as grown" in warning and mass(asset) == before
    assert gltf_faults(tmp_path / "a.glb") == []
    (obj,) = imported(tmp_path / "a.glb")
    assert (len(obj.data.polygons), vertices(obj.data)[:, 2].max()) == (count, 9)


def test_a_shrub_with_the_artists_modifier_is_kept(shrub, capfd):
    shrub.modifiers.new("Bend", "NODES")
    warnings = warnings_of(ops.make_asset, capfd, triangles=1000)
    kept = bpy.data.objects["Utah Juniper Edited"]
    assert "the modifier Bend" in warnings[0] and kept.name in warnings[0]
    assert "Bend" in kept.modifiers and kept.users_scene
    assert kept.hide_render and bpy.context.object.type == "MESH"


def test_work_on_an_asset_is_handed_on_or_else_kept(asset, capfd):
    asset.material_slots[0].material = bark = bpy.data.materials.new("Own Bark")
    asset.asset_mark()
    asset.asset_data.tags.new("mine")
    assert warnings_of(ops.make_asset, capfd, triangles=2000) == []
    asset = bpy.context.object
    assert asset.data.materials[0] == bark and "mine" in asset.asset_data.tags
    asset.data.uv_layers.new(name="Lightmap")
    (cards := asset.data.materials[1]).node_tree.nodes.new("ShaderNodeHueSaturation")
    (warning,) = warnings_of(ops.make_asset, capfd, triangles=2000)
    assert "the layer Lightmap, the material Juniper Cards" in warning
    assert bpy.data.objects["Utah Juniper Edited"].data.materials[1] == cards
    assert bpy.context.object.data.materials[1] != cards
    ops.make_editable()
    assert bpy.context.object.data.materials[0] == bark


def test_linked_duplicates_become_assets_of_one_mesh(shrub):
    bpy.ops.object.duplicate(linked=True)
    bpy.ops.object.select_all(action="SELECT")
    ops.make_asset(triangles=3000)
    first, second = bpy.context.selected_objects
    assert first.data == second.data and shrubs.is_asset(first)


def test_a_converted_shrub_goes_to_gltf_green_and_without_a_glow(shrub, tmp_path):
    ops.convert_to_mesh(foliage="FLAT")
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"), use_selection=True)
    data = (tmp_path / "a.glb").read_bytes()
    materials = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])["materials"]
    assert not any(any(own.get("emissiveFactor", ())) for own in materials)
    (leaves,) = (own for own in materials if "Leaves" in own["name"])
    red, green, blue, _ = leaves["pbrMetallicRoughness"]["baseColorFactor"]
    assert 0.5 > green > red > blue


def test_an_asset_burns_and_gets_its_plain_materials_back(asset):
    before = census()["materials"]
    bpy.context.scene.cursor.location = (0, 0, 0.2)
    ops.ignite()
    assert all("Burning" in own.name for own in asset.data.materials)
    assert len(read(asset.data, "burnout")) == len(asset.data.vertices)
    ops.put_out()
    assert not any("Burning" in name for name in census()["materials"])
    assert {own.name for own in asset.data.materials} <= set(before)
    ops.ignite()
    ops.make_editable()
    assert list(bpy.context.scene.objects) == [bpy.context.object]  # and no flames without a plant


def silhouettes(plant, path, side, samples, views):
    """Where Cycles finds a pixel over half covered, from up to three sides."""
    scene = bpy.context.scene
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.render.resolution_x = scene.render.resolution_y = side
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = samples, 0, False
    scene.camera = camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(camera)
    low, high = plant.bounds
    camera.data.type, camera.data.ortho_scale = "ORTHO", 1.1 * (high - low).max()
    found = []
    for way in [(math.cos(2.1 * n), math.sin(2.1 * n), 0) for n in range(3)][:views]:
        camera.location = Vector((low + high) / 2) + 30 * Vector(way)
        camera.rotation_euler = Vector(way).to_track_quat("Z", "Y").to_euler()
        scene.render.filepath = str(path)
        bpy.ops.render.render(write_still=True)
        found.append(np.asarray(Image.open(path))[..., 3] > 127)
    return np.array(found)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["juniper", "chamise"])
def test_an_asset_has_the_silhouette_of_the_full_plant(name, tmp_path):
    """One side, to save time. scripts/validate_assets.py renders four views of more plants."""
    plant = load(name).grow()
    ops.add(preset=name)
    full = silhouettes(plant, tmp_path / "a.png", 256, 24, 1)
    ops.make_asset(triangles=10_000)
    cards = silhouettes(plant, tmp_path / "a.png", 256, 24, 1)
    assert (full & cards).sum() / (full | cards).sum() >= 0.88


@pytest.mark.slow
def test_renders_can_swap_in_the_full_plant(shrub, tmp_path):
    plant = shrubs.recipe_of(shrub).grow()
    shrub.scale = (0.8, 0.8, 0.8)
    full = silhouettes(plant, tmp_path / "a.png", 96, 4, 1)
    ops.make_asset(triangles=500)
    asset = bpy.context.object
    bpy.ops.object.transform_apply()
    ops.toggle_full_renders()
    assert len(drawn(asset)[1]) == 0  # the viewport keeps the cards
    swapped = silhouettes(plant, tmp_path / "a.png", 96, 4, 1)
    assert (full & swapped).sum() / (full | swapped).sum() > 0.98
    ops.toggle_full_renders()
    assert not asset.modifiers and "Utah Juniper Full" not in bpy.data.objects


def test_a_library_has_marked_assets_with_previews_and_keeps_the_users_catalogs(tmp_path):
    mine = "11111111-1111-1111-1111-111111111111:Rocks:Rocks"
    (tmp_path / "blender_assets.cats.txt").write_text(f"VERSION 1\n{mine}")
    before = census()
    for _ in range(2):
        ops.fill_library(
            directory=str(tmp_path), presets="chamise-young; Juniper", seeds=2, triangles=1000
        )
    assert census() == before
    libraries = bpy.context.preferences.filepaths.asset_libraries
    assert [own.path for own in libraries].count(str(tmp_path)) == 1
    _, rocks, *catalogs = (tmp_path / "blender_assets.cats.txt").read_text().splitlines()
    assert rocks == mine and len(catalogs) == 2
    path = str(tmp_path / "Shrubwright" / "Young Chamise.blend")
    with bpy.data.libraries.load(path, assets_only=True) as (source, target):
        target.objects = sorted(source.objects)
    first, second = target.objects
    assert first.asset_data.catalog_id in catalogs[0] and "kg dry" in first.asset_data.description
    pixels = np.array(first.preview.image_pixels_float).reshape(256, 256, 4)
    assert 0.1 < (pixels[..., 3] > 0.5).mean() < 0.9
    assert not np.array_equal(vertices(first.data)[:50], vertices(second.data)[:50])
    bpy.context.scene.unit_settings.scale_length = 0.01
    bpy.context.collection.objects.link(first)
    bpy.context.view_layer.update()
    assert mass(first) == pytest.approx(load("chamise-young").grow().dry_mass)
    with pytest.raises(RuntimeError, match="is a stand"):
        ops.fill_library(directory=str(tmp_path), presets="chaparral")
