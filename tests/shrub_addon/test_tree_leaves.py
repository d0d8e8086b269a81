"""The leaves and the twigs of trees, measured on what Blender evaluates."""

import bpy
import numpy as np
import pytest
from scenes import census, vertices
from shrubwright.core import export, load, report
from shrubwright.core.display.twigs import Detail
from shrubwright.shrub_addon.nodes import surface
from shrubwright.shrub_addon.nodes.trees import find_modifier, set_input
from shrubwright.shrub_addon.objects import convert, growth, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read

FLAT, ROUND = 2, 1  # how many times a triangle counts: a blade shows both its sides


def in_full(recipe):
    obj = shrubs.create(recipe, bpy.context.scene.collection)
    set_input(find_modifier(obj, surface.KEY), "Preview Render", True)
    return obj


def faces(mesh):
    """(n, 3): the normal of each triangle, as long as its area."""
    corners = np.empty(3 * len(mesh.loop_triangles), np.int32)
    mesh.loop_triangles.foreach_get("vertices", corners)
    a, b, c = vertices(mesh)[corners.reshape(-1, 3).T].astype(float)
    return np.cross(b - a, c - a) / 2


def instanced_area(obj):
    """Square metres of the triangles of all an object's twigs."""
    area, known = 0.0, {}
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if instance.is_instance and instance.parent.original == obj:
            mesh = instance.object.data
            if instance.object.type == "MESH" and "shade" in mesh.attributes:
                if mesh.as_pointer() not in known:
                    known[mesh.as_pointer()] = faces(mesh)
                matrix = np.array(instance.matrix_world)[:3, :3]
                moved = known[mesh.as_pointer()] @ np.linalg.inv(matrix) * np.linalg.det(matrix)
                area += np.linalg.norm(moved, axis=1).sum()
    return area


def reported(recipe):
    return report(recipe)["surface_area_m2"]["foliage"]


@pytest.mark.parametrize(
    ("preset", "changes", "sides"),
    [
        pytest.param("deciduous", {}, FLAT, marks=pytest.mark.slow),
        pytest.param("sycamore", {}, FLAT, marks=pytest.mark.slow),
        pytest.param("sugar-maple", {}, FLAT, marks=pytest.mark.slow),
        pytest.param("scots-pine", {}, ROUND, marks=pytest.mark.slow),
        ("deciduous", {"years": 20, "leaf_layers": 1, "leaf_scale": 2}, FLAT),
        ("deciduous", {"years": 20, "leaf_area": 90, "leaves": "lobed", "leaf_scale": 0.3}, FLAT),
        ("deciduous", {"years": 20, "height": 9}, FLAT),
        ("sycamore", {"years": 14, "height": 0.5, "diameter": 1.5}, FLAT),
        ("sugar-maple", {"years": 14, "dry_mass": 60, "leaf_dry_mass": 4}, FLAT),
        ("scots-pine", {"years": 6, "height": 12}, ROUND),
        ("scots-pine", {"years": 6, "foliage_load": 0.6, "diameter": 0.3}, ROUND),
        ("broadleaf", {"diameter": 0.5}, FLAT),
        ("broadleaf", {"diameter": 0.5, "leaf_length": 0.1, "leaf_width": 0.01}, FLAT),
        ("broadleaf", {"diameter": 0.5, "leaf_width": 0.045, "leaf_mass": 0.5}, FLAT),
    ],
)
def test_the_drawn_leaves_have_the_reported_surface(preset, changes, sides):
    recipe = load(preset, **changes)
    assert sides * instanced_area(in_full(recipe)) == pytest.approx(reported(recipe), rel=0.02)


@pytest.mark.parametrize(
    ("foliage", "sides"),
    [
        ("pine", ROUND),
        ("deciduous", FLAT),
        ("maple", FLAT),
        ("juniper", ROUND),
        ("chamise", ROUND),
        ("manzanita", FLAT),
    ],
)
def test_so_has_the_foliage_on_a_scaled_scan(tmp_path, foliage, sides):
    export(load("scots-pine", years=5).grow(), path := tmp_path / "scan.txt")
    recipe = load(path, foliage=foliage, foliage_mass=0.05, height=4)
    assert sides * instanced_area(in_full(recipe)) == pytest.approx(reported(recipe), rel=0.03)


@pytest.mark.parametrize(("preset", "sides"), [("sugar-maple", FLAT), ("scots-pine", ROUND)])
def test_so_has_an_earlier_year_of_a_reweighed_tree(preset, sides):
    heavier = 3
    obj = in_full(load(preset, years=9, dry_mass=heavier * load(preset, years=9).grow().dry_mass))
    set_input(find_modifier(obj, growth.KEY), "Age", 5.0)
    young = heavier * reported(load(preset, years=5))
    assert sides * instanced_area(obj) == pytest.approx(young, rel=0.02)


@pytest.mark.parametrize("detail", Detail)
def test_so_has_a_tree_that_is_made_a_mesh(detail):
    recipe = load("sycamore", years=12, height=5)
    obj = in_full(recipe)
    leafy, bare = (faces(convert.to_mesh(obj, own).data) for own in (detail, None))
    area = np.linalg.norm(leafy, axis=1).sum() - np.linalg.norm(bare, axis=1).sum()
    assert FLAT * area == pytest.approx(reported(recipe), rel=0.02)


@pytest.mark.parametrize("age", [9, 13.5, 18])
def test_blunt_axes_are_drawn_with_fine_tips_at_any_age(age):
    recipe = load("sycamore", years=18, drag=0.5, branch_death="cost", leaf_age=1)
    wood = recipe.grow().wood
    assert np.delete(wood.radius, wood.parent[1:]).max() > 0.015
    obj = in_full(recipe)
    obj.modifiers.remove(find_modifier(obj, surface.KEY))
    set_input(find_modifier(obj, growth.KEY), "Age", float(age))
    curves = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    ends = np.cumsum([curve.points_length for curve in curves.curves]) - 1
    radius = read(curves, "radius")
    assert 0 < radius[ends].max() < 0.002 and radius.max() > 0.02


def test_other_leaves_leave_no_old_shoots_behind():
    obj = in_full(load("deciduous", years=8))
    before, area = {kind: len(names) for kind, names in census().items()}, instanced_area(obj)
    obj.shrubwright.deciduous.leaf_layers = 30
    assert {kind: len(names) for kind, names in census().items()} == before
    assert instanced_area(obj) == pytest.approx(3 * area, rel=0.02)
