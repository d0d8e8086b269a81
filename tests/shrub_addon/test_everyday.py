"""Applied transforms, units, selections, an artist's twig and cuts, edits, and wind."""

import math
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenes import base_image, drawn, imported, surface_points, vertices, warnings_of
from scipy.spatial import KDTree
from shrubwright.core import load
from shrubwright.shrub_addon.nodes import wind
from shrubwright.shrub_addon.nodes.trees import find_modifier, input_place, set_input
from shrubwright.shrub_addon.objects import placement, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read, write
from shrubwright.shrub_addon.ui.base import select_only

ops = bpy.ops.shrubwright
RECIPES = {
    "shrub": 'model = "juniper"\ndiameter = 0.8',
    "flat": 'model = "lsystem"\n[lsys]\ntext = "axiom: F[+F][-F]F"',
    "tree": 'model = "lignum"\nyears = 5',
    "stand": 'model = "stand"\nsize = 3\nvariants = 1\ntriangles = 1000\n'
    '[[species]]\nmodel = "chamise"\ndiameter = 0.6',
}
RECIPES["asset"] = RECIPES["shrub"]
TRANSFORMS = {
    "scale": {"scale": (2, 2, 2)},
    "mirror": {"scale": (-1, 1, 1)},
    "all": {"scale": (1.5, 1, 0.6), "rotation_euler": (0.2, 0.1, 1), "location": (40, 2, 1)},
}


def add(kind, tmp_path):
    (tmp_path / "a.toml").write_text("format = 2\n" + RECIPES[kind])
    ops.add(preset=str(tmp_path / "a.toml"))
    if kind == "asset":
        ops.make_asset(triangles=1000)
    if kind == "tree":
        set_input(bpy.context.object.modifiers[0], "Age", 3.5)
    return bpy.context.object


def figures(obj):
    bpy.context.view_layer.update()
    return placement.report_as_drawn(obj)


def masses(report):
    return [report["dry_mass_kg"][name] for name in ("total", "fine", "foliage")]


def apart(first, second):
    return max(KDTree(first).query(second)[0].max(), KDTree(second).query(first)[0].max())


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("kind", RECIPES)
def test_applying_a_transform_changes_nothing_that_is_seen_or_weighed(kind, transform, tmp_path):
    obj = add(kind, tmp_path)
    if transform == "all":
        ops.toggle_wind()
    for _ in range(2):  # the second is on top of the first
        for name, value in TRANSFORMS[transform].items():
            setattr(obj, name, value)
        before, (points, volume) = figures(obj), surface_points(obj)
        place = placement.in_world([obj]).transforms
        bpy.ops.object.transform_apply()
        assert tuple(obj.scale) == (1, 1, 1)
        after = figures(obj)
        assert after["warnings"] == before["warnings"]
        assert masses(after) == pytest.approx(masses(before), rel=1e-4)
        assert np.allclose(placement.in_world([obj]).transforms, place, atol=1e-3)
        assert apart(surface_points(obj)[0], points) < 1e-3
        assert surface_points(obj)[1] == pytest.approx(volume, rel=0.01) or kind == "asset"
    if kind != "asset":
        ops.rebuild()
        assert apart(surface_points(obj)[0], points) < 1e-3


def test_a_shrub_of_the_last_release_follows_an_applied_scale():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "releases/0.1.0/scene.blend"))
    select_only(bpy.context, obj := bpy.data.objects["Shrub"])
    obj.modifiers.remove(find_modifier(obj, wind.KEY))
    obj.scale = (2, 2, 2)
    before, twigs = figures(obj), drawn(obj)[1]
    bpy.ops.object.transform_apply()
    assert masses(figures(obj)) == pytest.approx(masses(before), rel=1e-4)
    assert np.allclose(drawn(obj)[1], twigs, atol=1e-4)


def test_an_applied_scale_is_undone_and_can_be_regrown(shrub):
    shrub.scale = (2, 2, 2)
    bpy.context.view_layer.update()
    bpy.ops.ed.undo_push()
    bpy.ops.object.transform_apply()
    bpy.ops.ed.undo_push()
    for step in (bpy.ops.ed.undo, bpy.ops.ed.redo):
        step()
        assert figures(bpy.data.objects["Utah Juniper"])["crown_diameter_m"] == pytest.approx(1.6)
    ops.regrow_to_scale()
    obj = bpy.data.objects["Utah Juniper"]
    assert figures(obj)["crown_diameter_m"] == pytest.approx(1.6, rel=1e-3)
    assert not placement.is_scaled(obj) and tuple(obj.scale) == (1, 1, 1)


@pytest.mark.parametrize(("system", "metres"), [("METRIC", 0.01), ("IMPERIAL", 0.3048)])
def test_sliders_and_new_seeds_keep_their_size_in_other_units(system, metres):
    def ranges():
        sliders = bpy.context.object.shrubwright.juniper.bl_rna.properties["diameter"]
        cell = ops.show_voxels.get_rna_type().properties["cell"]
        return np.array([sliders.soft_min, sliders.soft_max, cell.default, cell.soft_max])

    ops.add(preset="juniper")
    usual, units = ranges(), bpy.context.scene.unit_settings
    units.system, units.scale_length = system, metres
    ops.add(preset="juniper")
    assert ranges() * metres == pytest.approx(usual)
    obj = bpy.context.object
    bpy.ops.object.transform_apply()
    ops.new_seed()
    obj.shrubwright.juniper.diameter = 0.9 / metres
    assert figures(obj)["crown_diameter_m"] == pytest.approx(0.9) and not placement.is_scaled(obj)
    assert np.ptp(surface_points(obj)[0][:, :2], axis=0).mean() * metres == pytest.approx(
        0.9, rel=0.2
    )
    units.scale_length = 1
    bpy.context.view_layer.update()
    assert ranges() == pytest.approx(usual)


def test_operators_act_on_every_selected_shrub(shrub):
    bpy.ops.object.duplicate()
    bpy.ops.mesh.primitive_cube_add()  # which is active, and no shrub
    bpy.ops.object.select_all(action="SELECT")

    def both():
        found = [obj for obj in bpy.context.selected_objects if shrubs.is_shrub(obj)]
        assert len(found) == 2
        return found

    ops.apply_preset(preset="chamise-resprout")
    ops.toggle_wind()
    for obj in both():
        obj.scale = (1.5, 1.5, 1.5)
        assert shrubs.recipe_of(obj).model == "chamise" and find_modifier(obj, wind.KEY)
    ops.regrow_to_scale()
    ops.make_asset(triangles=600)
    assert all(shrubs.is_asset(obj) and not placement.is_scaled(obj) for obj in both())
    ops.toggle_wind()
    ops.make_editable()
    assert all(shrubs.is_plant(obj) and len(obj.modifiers) == 1 for obj in both())
    ops.convert_to_mesh(foliage="NONE")
    assert [obj.type for obj in bpy.context.selected_objects] == ["MESH"] * 3


def coloured(name, colour):
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    material.node_tree.nodes["Principled BSDF"].inputs[0].default_value = (*colour, 1)
    return material


@pytest.fixture
def twig(shrub):
    """A red cone that stands on its origin, picked as the shrub's twig."""
    bpy.ops.mesh.primitive_cone_add(vertices=12, radius1=0.3, location=(0, 0, 1))
    bpy.ops.object.transform_apply()
    cone = bpy.context.object
    cone.location.x = 9
    cone.data.materials.append(coloured("Red", (0.8, 0.01, 0.01)))
    shrub.shrubwright.twig = cone
    select_only(bpy.context, shrub)
    return cone


@pytest.mark.parametrize("habit", ["full", "open"])
def test_the_artists_twig_is_drawn_through_a_rebuild_and_weighs_nothing(shrub, twig, habit):
    shrub.shrubwright.juniper.habit = habit
    shrub.shrubwright.juniper.seed = 4
    plant = load("juniper", diameter=0.8, seed=4, habit=habit).grow()
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    meshes = (own.object.data for own in instances if own.is_instance and own.object.type == "MESH")
    cones = sum(len(mesh.vertices) == len(twig.data.vertices) for mesh in meshes)
    assert cones == ((~plant.sprays.dead).sum() if plant.sprays else len(plant.foliage))
    assert figures(shrub)["dry_mass_kg"]["total"] == pytest.approx(plant.dry_mass)


def test_the_artists_twig_and_bark_reach_an_export_where_they_are_drawn(shrub, twig, tmp_path):
    shrub.material_slots[0].material = coloured("Blue", (0.01, 0.01, 0.9))
    ops.new_seed()
    seen = surface_points(shrub)[0]
    ops.export_glb(filepath=str(tmp_path / "real.glb"), triangles=20_000)
    ops.export_glb(filepath=str(tmp_path / "cards.glb"), triangles=600)
    (obj,) = imported(tmp_path / "real.glb")
    assert {"Red", "Blue"} <= set(obj.data.materials.keys())
    red = read(obj.data, "material_index") == obj.data.materials.find("Red")
    cones = vertices(obj.data)[read(obj.data, ".corner_vert").reshape(-1, 3)[red]].reshape(-1, 3)
    assert (KDTree(cones).query(seen)[0] < 1e-3).sum() > len(
        cones
    ) / 66 * 4  # 5 points of each cone
    (obj,) = imported(tmp_path / "cards.glb")
    atlas = base_image(obj.data.materials[-1])
    assert np.median(atlas[atlas[:, 3] > 0.5, :3], axis=0) == pytest.approx(
        [0.82, 0.09, 0.09], abs=0.05
    )


def test_an_image_on_the_artists_twig_is_cut_out_on_the_cards(shrub, tmp_path):
    bpy.ops.mesh.primitive_plane_add(rotation=(math.pi / 2, 0, 0))
    leaf, material = bpy.context.object, coloured("Leaf", (1, 1, 1))
    image = bpy.data.images.new("Leaf", 2, 1, alpha=True)
    image.pixels = [0, 0, 1, 1, 1, 0, 0, 0]  # blue, and a red that is clear
    tree = material.node_tree
    (node := tree.nodes.new("ShaderNodeTexImage")).image = image
    for output, name in zip(node.outputs, ("Base Color", "Alpha"), strict=True):
        tree.links.new(output, tree.nodes["Principled BSDF"].inputs[name])
    leaf.data.materials.append(material)
    leaf.modifiers.new("Finer", "SUBSURF").levels = 4
    shrub.shrubwright.twig = leaf
    select_only(bpy.context, shrub)
    ops.make_asset(triangles=2000)
    atlas = base_image(bpy.context.object.data.materials[-1])
    red, _, blue, _ = atlas[atlas[:, 3] > 0.5].T
    assert (blue > 0.9).mean() > 0.5 and not (red > 0.8).any()
    ops.make_editable()
    assert bpy.context.object.shrubwright.twig == leaf


def test_a_cut_lowers_the_fuel_survives_a_rebuild_and_reaches_the_exports(shrub, tmp_path):
    shrub.location, shrub.scale = (5, 0, 0), (2, 2, 2)
    whole, sprays = figures(shrub)["dry_mass_kg"]["total"], len(drawn(shrub)[1])
    bpy.context.scene.cursor.location = drawn(shrub)[1][20, :3, 3]
    ops.cut_limb(forks=2)
    left = figures(shrub)["dry_mass_kg"]["total"]
    assert left < 0.995 * whole and len(drawn(shrub)[1]) < sprays - 1
    assert KDTree(drawn(shrub)[1][:, :3, 3]).query(bpy.context.scene.cursor.location)[0] > 1e-3
    shrub.shrubwright.juniper.moisture = 0.7
    ops.export_csv(filepath=str(tmp_path / "a.csv"))
    table = np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)
    assert table["dry_mass_kg"].sum() == pytest.approx(left, rel=1e-4)
    ops.clear_cuts()
    assert figures(shrub)["dry_mass_kg"]["total"] == pytest.approx(whole)


def test_a_limb_is_cut_at_a_point_that_is_selected_in_edit_mode(shrub):
    whole, count = figures(shrub)["dry_mass_kg"]["total"], len(shrub.data.points)
    limb = next(own for own in shrub.data.curves[1:] if own.points_length > 3)
    gone = read(shrub.data, "position")[limb.first_point_index + 2]
    bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(RuntimeError, match="Select a point"):
        ops.cut_limb()
    write(
        shrub.data, ".selection", "BOOLEAN", "POINT", np.arange(count) == limb.first_point_index + 1
    )
    ops.cut_limb()
    assert shrub.mode == "OBJECT" and figures(shrub)["dry_mass_kg"]["total"] < whole
    assert KDTree(read(shrub.data, "position")).query(gone)[0] > 1e-4


def moved(obj):
    points = read(obj.data, "position")
    points[101] += [0.01, 0, 0]
    write(obj.data, "position", "FLOAT_VECTOR", "POINT", points)


def thickened(obj):
    obj.data.attributes["radius"].data[3].value *= 2


def modified(obj):
    obj.modifiers.new("Mine", "NODES")


def recoloured(obj):
    nodes = obj.material_slots[1].material.node_tree.nodes
    next(own for own in nodes if own.type == "MIX_SHADER").inputs[0].default_value = 0.9


def procedural(obj):
    obj.material_slots[0].material = material = coloured("Noisy", (1, 1, 1))
    nodes = material.node_tree.nodes
    material.node_tree.links.new(
        nodes.new("ShaderNodeTexNoise").outputs[1], nodes["Principled BSDF"].inputs[0]
    )


@pytest.mark.parametrize("edit", [moved, thickened, modified, recoloured, procedural])
def test_an_edit_that_an_export_ignores_gets_a_warning(shrub, edit, tmp_path, capfd):
    options = {"filepath": str(tmp_path / "a.glb"), "triangles": 600}
    assert warnings_of(ops.export_glb, capfd, **options) == []
    edit(shrub)
    shrub.scale = (2, 2, 2)
    bpy.ops.object.transform_apply()
    assert len(warnings_of(ops.export_glb, capfd, **options)) == 1
    assert figures(shrub)["crown_diameter_m"] == pytest.approx(1.6)


def at_frame(obj, frame):
    bpy.context.scene.frame_set(frame)
    return surface_points(obj)[0]


@pytest.mark.parametrize("kind", ["shrub", "asset", "stand"])
def test_wind_loops_over_the_chosen_length_without_a_jump(kind, tmp_path):
    obj = add(kind, tmp_path)
    ops.toggle_wind()
    set_input(find_modifier(obj, wind.KEY), "Loop Frames", 70)
    steps = [np.abs(at_frame(obj, n + 1) - at_frame(obj, n)).max() for n in (-1, 0, 20, 45, 69, 70)]
    assert np.abs(at_frame(obj, 71) - at_frame(obj, 1)).max() < 1e-4
    assert np.abs(at_frame(obj, 36) - at_frame(obj, 1)).max() > 0.005
    assert 0 < min(steps) < max(steps) < 0.03


def test_wind_turns_smoothly_when_its_direction_is_keyframed(shrub):
    def fastest():
        places = np.array([at_frame(shrub, frame) for frame in range(1000, 1049, 2)])
        return np.abs(np.diff(places, axis=0)).max()

    ops.toggle_wind()
    modifier, steady = find_modifier(shrub, wind.KEY), fastest()
    for frame, direction in ((1000, 0), (1048, math.pi / 2)):
        set_input(modifier, "Direction", float(direction))
        owner, path = input_place(modifier, "Direction")
        owner.keyframe_insert(path, frame=frame)
    assert 0.5 * steady < fastest() < 1.5 * steady
