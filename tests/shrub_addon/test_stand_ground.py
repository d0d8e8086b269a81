"""A stand's ground cover in Blender."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from PIL import Image
from scenes import census, drawn, vertices
from shrubwright.core import GroupRecipe, load
from shrubwright.core.display.ground.grass import tuft_mass
from shrubwright.shrub_addon.nodes import ground as nodes
from shrubwright.shrub_addon.nodes.trees import ASSET_KEY, GeometryTree, find_modifier, set_input
from shrubwright.shrub_addon.objects import convert, ground, placement, shrubs, stands
from shrubwright.shrub_addon.objects.data_blocks import read

ops = bpy.ops.shrubwright
SMALL = load(
    "chaparral", size=8, cover=0.3, variants=1, triangles=1000, surface_fuel="juniper-savanna"
)


@pytest.fixture
def stand(tmp_path):
    SMALL.write(tmp_path / "small.toml")
    ops.add(preset=str(tmp_path / "small.toml"))
    return bpy.context.object


def put(obj, name, value):
    set_input(find_modifier(obj, stands.KEY), name, value)


def pieces(obj):
    """The material and the matrix of each piece, as a render has them."""
    put(obj, nodes.PREVIEW, True)
    found = [
        (own.object.data.materials[own.object.data.polygons[0].material_index].name, matrix)
        for own in bpy.context.evaluated_depsgraph_get().object_instances
        if own.is_instance and own.parent.original == obj and "shade" in own.object.data.attributes
        for matrix in [np.array(own.matrix_world)]
    ]
    return np.array([name for name, _ in found]), np.reshape([at for _, at in found], (-1, 4, 4))


def test_the_viewport_has_sketches_and_only_the_plants_are_instances(stand):
    plants = placement.report_as_drawn(stand)["plants"]
    assert len(drawn(stand)[1]) == len(stand.data.vertices) == plants
    sketches = stand.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    count = len(ground.pieces_of(SMALL.grow()))
    assert count < len(sketches.polygons) < 8 * count
    names, matrices = pieces(stand)
    assert len(matrices) == count
    assert {"Cured Grass", "Litter", "Fallen Wood", "Stone"} == set(names)
    expected = ground.pieces_of(SMALL.grow())
    assert np.array_equal(names == "Stone", expected.are("gravel", "rock"))
    assert np.allclose(matrices[:, :3, 3], expected.position, atol=1e-5)


def test_the_switch_and_the_density_change_no_fuel_and_outlast_a_rebuild(stand):
    figures, whole = placement.report_as_drawn(stand), len(pieces(stand)[0])
    put(stand, nodes.DENSITY, 0.5)
    assert len(pieces(stand)[0]) == pytest.approx(whole / 2, rel=0.15)
    stand.shrubwright.ground_cover = False
    ops.rebuild()
    assert not len(pieces(stand)[0]) and "Ground Cover" not in bpy.data.meshes
    assert placement.report_as_drawn(stand) == figures
    stand.shrubwright.ground_cover = True
    assert len(pieces(stand)[0]) == pytest.approx(whole / 2, rel=0.15)


def test_it_follows_a_rebuild_and_leaves_a_duplicate_as_it_was(stand):
    tufts, before = (pieces(stand)[0] == "Cured Grass").sum(), census()
    stand.shrubwright.stand.grass_load = 2 * shrubs.derived(stand)["grass_load"]
    assert census() == before
    bpy.ops.object.duplicate()
    (copy := bpy.context.object).shrubwright.stand.grass_load = 0
    assert (pieces(stand)[0] == "Cured Grass").sum() == pytest.approx(2 * tufts, rel=0.1)
    assert "Cured Grass" not in pieces(copy)[0]


def test_it_follows_a_transform_that_is_applied(stand):
    before = pieces(stand)[1]
    stand.matrix_world = (
        Matrix.Translation((3, 1, 2)) @ Matrix.Rotation(1, 4, "Z") @ Matrix.Scale(2, 4)
    )
    expected = np.array(stand.matrix_world) @ before
    bpy.context.view_layer.update()
    bpy.ops.object.transform_apply()
    bpy.context.view_layer.update()
    assert np.allclose(pieces(stand)[1], expected, atol=1e-4)
    ops.rebuild()
    assert np.allclose(pieces(stand)[1], expected, atol=1e-4)


def test_it_is_life_size_in_centimetres(stand, tmp_path):
    before = pieces(stand)[1]
    bpy.context.scene.unit_settings.scale_length = 0.01
    ops.add(preset=str(tmp_path / "small.toml"))
    assert np.allclose(pieces(bpy.context.object)[1][:, :3], 100 * before[:, :3], atol=1e-2)


def test_it_lies_on_the_users_terrain_through_saving_and_leaves_that_alone(stand, tmp_path):
    bpy.ops.mesh.primitive_grid_add(size=9, location=(50, 0, 4), rotation=(0.3, 0, 0))
    bpy.context.object.data.materials.append(bpy.data.materials.new("Mine"))
    stand.shrubwright.terrain = bpy.context.object
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    names, matrices = pieces(bpy.data.objects["Chaparral"])
    x, y, z = matrices[:, :3, 3].T
    assert 45.5 <= x.min() < 46 and z == pytest.approx(4 + np.tan(0.3) * y, abs=1e-4)
    up = matrices[names == "Litter", :3, 2]
    assert -up[:, 1] / up[:, 2] == pytest.approx(np.tan(0.3), abs=1e-4)
    assert bpy.data.objects["Grid"].data.materials.keys() == ["Mine"]


def test_the_litter_goes_with_a_plant_that_is_moved_by_hand(stand):
    stand.shrubwright.stand.litter_load = 0.3
    feet = vertices(stand.data)
    for vertex in stand.data.vertices:
        vertex.co.x = -abs(vertex.co.x) if vertex.co.x > 1 else vertex.co.x
    stand.data.update()
    bpy.context.view_layer.update()
    holder = ground.points_of(stand).data
    assert len(stand.data.vertices) == len(feet)
    mats = read(holder, "position")[ground.pieces_of(placement.as_drawn(stand)).are("needle mat")]
    assert len(mats) > 20 and mats[:, 0].max() < 2.6 < feet[:, 0].max()


def test_a_saved_selection_keeps_each_stands_cover(stand):
    aside = (1, 0, 0, 20, 0, 1, 0, 0, 0, 0, 1, 0)
    bare = SMALL.with_values(surface_fuel="none", rock=0.2).to_toml()
    group = GroupRecipe((*SMALL.placed(), (bare, aside)))
    names, matrices = pieces(shrubs.create(group, bpy.context.scene.collection))
    is_aside = matrices[:, 0, 3] > 10
    assert set(names[is_aside]) == {"Stone"} and set(names[~is_aside]) == set(pieces(stand)[0])


def test_a_single_plant_shows_surface_fuel_only_while_it_has_some(shrub):
    def tufts():
        set_input(ground.modifier_of(shrub), nodes.PREVIEW, True)
        found = bpy.context.evaluated_depsgraph_get().object_instances
        meshes = (own for own in found if own.is_instance and own.object.type == "MESH")
        own = (i for i in meshes if "Cured Grass" in i.object.data.materials)
        return np.array([np.array(i.matrix_world)[:3, 3] for i in own])

    assert ground.modifier_of(shrub) is None
    shrub.shrubwright.lone_ground.surface_fuel, shrub.shrubwright.lone_ground.ground_size = (
        "grass",
        3,
    )
    before = tufts()
    assert len(before) * tuft_mass(0.3048) == pytest.approx(0.166 * 9, rel=0.1)
    shrub.location.x = 5
    bpy.context.view_layer.update()
    bpy.ops.object.transform_apply()
    bpy.context.view_layer.update()
    assert np.allclose(tufts(), before + np.array([5, 0, 0]), atol=1e-4)
    assert "Cured Grass" not in convert.to_mesh(shrub, None).data.materials
    shrub.shrubwright.ground_cover = False
    shrub.shrubwright.juniper.seed = 2
    assert not len(tufts())
    shrub.shrubwright.lone_ground.surface_fuel = "none"
    assert len(shrub.modifiers) == 1


def test_a_fire_leaves_stubble_where_it_passed_and_spares_the_stones(stand):
    scene = bpy.context.scene
    stand.shrubwright.stand.surface_fuel, stand.shrubwright.stand.rock = "grass", 0.1
    stand.location.x = 30
    bpy.ops.mesh.primitive_plane_add(size=40, location=(30, 0, 0), rotation=(0, np.pi / 2, 0))
    scene.shrubwright_fire.walls = bpy.data.collections.new("Walls")
    scene.shrubwright_fire.walls.objects.link(bpy.context.object)
    bpy.context.object.select_set(False)
    stand.select_set(True)
    bpy.context.view_layer.objects.active = stand
    scene.cursor.location, scene.shrubwright_fire.wind = (27, 0, 0), 1
    names, before = pieces(stand)
    ops.ignite()
    assert np.allclose(pieces(stand)[1], before)
    scene.frame_set(9000)
    left, x = pieces(stand)[1][:, 2, 2] / before[:, 2, 2], before[:, 0, 3]
    assert np.median(left[(names == "Cured Grass") & (x < 29)]) < 0.2
    assert np.allclose(left[(names == "Stone") | (x > 30.6)], 1)
    ops.put_out()
    assert np.allclose(pieces(stand)[1], before)


def test_a_stand_of_the_first_release_stays_bare_until_it_is_asked(stand):
    old, earlier = stand, GeometryTree("Stand")
    earlier.tree[ASSET_KEY] = "stand 1"
    old.modifiers[0].node_group = earlier.finish(earlier.geometry)
    assert not old.shrubwright.ground_cover
    shrubs.rebuild(old, shrubs.recipe_of(old))
    assert not len(pieces(old)[0])
    old.shrubwright.ground_cover = True
    assert "Cured Grass" in pieces(old)[0]


def test_cycles_shows_more_straw_for_more_grass(stand, tmp_path):
    scene = bpy.context.scene
    stand.shrubwright.stand.surface_fuel, stand.shrubwright.full_detail = "grass", 0
    stand.shrubwright.stand.cover = 0.02
    bpy.ops.object.camera_add(location=(0, 0, 9))
    scene.camera, scene.render.engine = bpy.context.object, "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = 48
    scene.cycles.samples, scene.cycles.use_denoising = 4, False
    scene.render.film_transparent, scene.render.filepath = True, str(tmp_path / "a.png")

    def hidden(load):
        stand.shrubwright.stand.surface_load = load
        bpy.ops.render.render(write_still=True)
        return np.asarray(Image.open(tmp_path / "a.png"))[..., 3].mean() / 255

    none, some, more = map(hidden, (0, 0.1, 0.2))
    assert some > none + 0.03 and (more - none) / (some - none) == pytest.approx(1.9, abs=0.25)
