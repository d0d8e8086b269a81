"""A shrub that is held as sprays: Blender instances those very sprays, and draws their true surface."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from scenes import census, drawn, vertices
from scipy.spatial import KDTree
from shrubwright.core import load, report
from shrubwright.core.display.twig_parts import Detail
from shrubwright.shrub_addon.nodes import surface
from shrubwright.shrub_addon.nodes.trees import asset_key, get_input, set_input
from shrubwright.shrub_addon.objects import convert, placement, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read

ops = bpy.ops.shrubwright
RELEASE = Path(__file__).parents[1] / "releases/0.1.0"


def spray_meshes(obj, read_):
    """What `read_` gives for each instanced spray's mesh, with its matrix."""
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    return [
        (read_(own.object.data), np.array(own.matrix_world))
        for own in instances
        if own.is_instance and own.parent.original == obj and "slot" in own.object.data.attributes
    ]


@pytest.mark.parametrize("species", ["chamise", "juniper"])
def test_each_spray_is_drawn_where_its_twigs_are_weighed(species):
    ops.add(preset=species)
    obj = bpy.context.object
    getattr(obj.shrubwright, species).dead_share = 0.2
    plant = load(species, dead_share=0.2).grow()
    sprays = plant.sprays
    matrices = drawn(obj)[1]
    assert np.allclose(matrices[:, :3, 3], sprays.origin, atol=1e-5)
    assert np.allclose(matrices[:, :3, :3], sprays.matrix, atol=2e-4)
    points = [own @ matrix[:3, :3].T + matrix[:3, 3] for own, matrix in spray_meshes(obj, vertices)]
    tips = np.concatenate([plant.foliage.start, plant.wood.end[len(sprays.limbs) :]])
    assert KDTree(np.concatenate(points)).query(tips[::7])[0].max() < 0.008


def test_the_attributes_keep_their_meaning(shrub):
    shrub.shrubwright.juniper.dead_share = 0.3
    data, kg = shrub.data, placement.report_as_drawn(shrub)["dry_mass_kg"]
    of_points = np.repeat(read(data, "foliage"), [curve.points_length for curve in data.curves])
    mass = read(data, "dry_mass")
    assert mass[of_points].sum() == pytest.approx(kg["foliage"], rel=1e-4)
    assert mass[read(data, "dead") > 0].sum() == pytest.approx(kg["dead"], rel=1e-4)
    assert mass.sum() == pytest.approx(kg["total"], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("species", "diameter"), [("chamise", 0.9), ("juniper", 0.6)])
def test_at_full_detail_the_drawn_foliage_has_the_reported_surface(species, diameter):
    ops.add(preset=species)
    obj = bpy.context.object
    getattr(obj.shrubwright, species).diameter = diameter
    mesh = convert.to_mesh(obj, Detail.FINE).data
    areas, slots = np.empty(len(mesh.polygons), np.float32), np.empty(len(mesh.polygons), np.int32)
    mesh.polygons.foreach_get("area", areas)
    mesh.polygons.foreach_get("material_index", slots)
    is_foliage = np.array([bool(own) and "Bark" not in own.name for own in mesh.materials])
    reported = placement.report_as_drawn(obj)["surface_area_m2"]["foliage"]
    assert areas[is_foliage[slots]].sum(dtype=float) == pytest.approx(reported, rel=0.03)


def test_shrubs_of_a_species_share_their_sprays_until_one_has_its_own_material(shrub):
    ops.add(preset="juniper")
    other = bpy.context.object
    other.shrubwright.juniper.diameter = 0.9

    def meshes(obj):
        return {own for own, _ in spray_meshes(obj, lambda mesh: mesh.as_pointer())}

    assert meshes(shrub) & meshes(other)
    other.material_slots[1].material = bpy.data.materials.new("Own Leaves")
    bpy.context.view_layer.update()

    def leaves(obj):
        used = spray_meshes(
            obj,
            lambda mesh: (
                mesh.materials[
                    mesh.polygons[np.argmax(read(mesh, "slot") == 1)].material_index
                ].name
            ),
        )
        return {name for name, _ in used} - {"Juniper Bark"}

    assert (leaves(other), leaves(shrub)) == ({"Own Leaves"}, {"Juniper Leaves"})


def test_a_month_changes_the_colours_and_leaves_no_old_sprays_behind(shrub):
    def colour():
        return np.mean(
            [own for own, _ in spray_meshes(shrub, lambda m: read(m, "shade").mean(0))], axis=0
        )

    before, june = {kind: len(names) for kind, names in census().items()}, colour()
    shrub.shrubwright.juniper.month = 1
    assert {kind: len(names) for kind, names in census().items()} == before
    assert colour()[0] / colour()[1] > 1.1 * june[0] / june[1]
    assert shrub.shrubwright.juniper.moisture == pytest.approx(0.76)


def test_the_quick_viewport_has_all_the_wood(shrub):
    wood = drawn(shrub)[0]
    set_input(shrub.modifiers[0], "Merge Twigs", True)
    assert KDTree(drawn(shrub)[0]).query(wood)[0].max() < 0.02


def test_an_old_recipe_keeps_its_plant_until_it_is_updated():
    ops.add(preset=str(RELEASE / "juniper.toml"))
    obj, old = bpy.context.object, report(load(RELEASE / "juniper.toml"))
    obj.shrubwright.juniper.seed = 1
    assert len(drawn(obj)[1]) == old["foliage_units"]
    ops.update()
    new = placement.report_as_drawn(obj)
    assert not shrubs.recipe_of(obj).is_outdated
    assert (new["crown_diameter_m"], new["height_m"]) == pytest.approx((0.7, old["height_m"]))
    assert len(drawn(obj)[1]) == new["primary_branches"]


def test_an_old_file_keeps_its_nodes_and_materials_until_it_needs_new_ones():
    bpy.ops.wm.open_mainfile(filepath=str(RELEASE / "scene.blend"))
    obj = bpy.context.view_layer.objects.active = bpy.data.objects["Shrub"]
    modifier = obj.modifiers[-1]
    set_input(modifier, "Render Detail", 0.25)
    before = modifier.node_group, list(obj.data.materials)
    ops.new_seed()
    assert (modifier.node_group, list(obj.data.materials)) == before
    ops.apply_preset(preset="chamise")
    assert (len(obj.modifiers), asset_key(modifier.node_group)) == (2, surface.KEY)
    assert get_input(modifier, "Render Detail") == 0.25
    assert len(drawn(obj)[1]) == len(load("chamise").grow().sprays.kind)
