import json

import bpy
import meshio
import numpy as np
import pytest
import trimesh
from PIL import Image
from scenes import census, drawn, vertices
from shrubwright.core import load, report
from shrubwright.shrub_addon.objects import placement, shrubs
from shrubwright.shrub_addon.objects.data_blocks import read

ops = bpy.ops.shrubwright
SMALL = {"size": 10, "variants": 2, "triangles": 3000}


@pytest.fixture
def stand(tmp_path):
    load("chaparral", **SMALL).write(tmp_path / "small.toml")
    ops.add(preset=str(tmp_path / "small.toml"))
    return bpy.context.object


def test_each_plant_is_an_instance_of_its_own_size(stand):
    expected, tops = load("chaparral", **SMALL).grow(), []
    assert np.allclose(drawn(stand)[1], expected.transforms, atol=1e-5)
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if instance.is_instance:
            tops.append(vertices(instance.object.data)[:, 2].max() * instance.matrix_world[2][2])
    assert tops == pytest.approx(expected.heights, rel=0.1)
    assert placement.report_as_drawn(stand) == report(load("chaparral", **SMALL))


def test_a_stand_is_edited_live_and_leaves_no_orphans(stand):
    settings = stand.shrubwright.stand
    settings.juniper_share = 0.5
    before = census()
    settings.cover, settings.chamise_diameter = 0.3, 1.7
    figures = placement.report_as_drawn(stand)
    assert figures["cover"] == pytest.approx(0.3, abs=0.02)
    assert figures["species"].keys() == {"chamise", "juniper"}
    assert len(drawn(stand)[1]) == figures["plants"]
    assert all(len(names) <= len(before[kind]) for kind, names in census().items())
    assert all(own.users for kind in (*before, "images") for own in getattr(bpy.data, kind))
    with pytest.raises(RuntimeError, match="cannot become"):
        ops.apply_preset(preset="juniper")


def test_a_stand_follows_a_painted_terrain_through_saving(stand, tmp_path):
    bpy.ops.mesh.primitive_grid_add(size=16, location=(50, 0, 4), rotation=(0.3, 0, 0))
    ground = bpy.context.object
    east = [vertex.index for vertex in ground.data.vertices if vertex.co.x > 1]
    ground.vertex_groups.new(name="Brush").add(east, 1, "REPLACE")
    stand.shrubwright.terrain, stand.shrubwright.density_group = ground, "Brush"
    assert shrubs.ERROR not in stand
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    stand = bpy.data.objects["Chaparral"]
    stand.shrubwright.stand.seed = 2
    matrices = drawn(stand)[1]
    x, y, z = matrices[:, :3, 3].T
    assert 50 < x.min() < x.max() < 58
    assert z == pytest.approx(4 + np.tan(0.3) * y, abs=1e-4)
    assert np.allclose(matrices[:, :2, 2], 0)


def test_an_inventory_opens_as_a_stand(tmp_path):
    (tmp_path / "plot.csv").write_text(
        "x;y;species;diameter\n500001;4000000;juniper;0,7\n500003;4000000;chamise;1\n"
    )
    ops.open_recipe(filepath=str(tmp_path / "plot.csv"))
    assert drawn(bpy.context.object)[1][:, 0, 3].tolist() == [-1, 1]
    assert placement.report_as_drawn(bpy.context.object)["origin_m"] == [500002, 4000000]


def test_a_selection_is_weighed_and_exported_where_it_stands_in_metres(stand, shrub, tmp_path):
    masses = [placement.report_as_drawn(obj)["dry_mass_kg"]["total"] for obj in (stand, shrub)]
    bpy.context.scene.unit_settings.scale_length = 0.01
    stand.scale, shrub.scale, shrub.location = (100,) * 3, (200,) * 3, (2000, 0, 100)
    stand.select_set(True)
    ops.export_vtk(filepath=str(tmp_path / "a.vtk"))
    mesh, figures = meshio.read(tmp_path / "a.vtk"), placement.report_in_world([stand, shrub])
    mass = mesh.cell_data["dry_mass_kg"][0].ravel()
    far = mesh.points[::2, 0] > 15
    assert [mass[~far].sum(), mass[far].sum()] == pytest.approx([masses[0], 8 * masses[1]])
    assert mesh.points[::2][far][0] == pytest.approx([20, 0, 1])
    assert figures["dry_mass_kg"]["total"] == pytest.approx(mass.sum())
    assert report(load(tmp_path / "a.vtk.recipe.toml"))["dry_mass_kg"] == figures["dry_mass_kg"]


@pytest.mark.parametrize("name", ["fds", "quicfire", "openfoam", "stl", "csv"])
@pytest.mark.slow
def test_each_fuel_format_has_an_operator(shrub, tmp_path, name):
    getattr(ops, f"export_{name}")(filepath=str(tmp_path / "out"))
    (recipe,) = tmp_path.rglob("*recipe.toml")
    total = placement.report_as_drawn(shrub)["dry_mass_kg"]["total"]
    assert report(load(recipe))["dry_mass_kg"]["total"] == pytest.approx(total)


def test_the_fuel_grid_is_shown_and_refilled(shrub):
    for cell in (0.2, 0.1):
        ops.show_voxels(cell=cell)
    (grid,) = (obj for obj in bpy.data.objects if obj.name.startswith("Fuel Grid"))
    density = read(grid.data, "bulk_density")
    total = placement.report_as_drawn(shrub)["dry_mass_kg"]["total"]
    assert density.sum() / 12 * 0.1**3 == pytest.approx(total, rel=1e-4)
    band = grid.data.polygons[int(np.argmax((density > 1) & (density < 3)))].material_index
    assert grid.data.materials[band].name == "1 to 3 kg/m³"


def test_a_stand_goes_to_gltf_as_instances(stand, tmp_path):
    ops.export_glb(filepath=str(tmp_path / "a.glb"), triangles=1000)
    scene = trimesh.load(tmp_path / "a.glb")
    assert len(scene.graph.nodes_geometry) == 2 * placement.report_as_drawn(stand)["plants"]
    assert len(scene.geometry) == 8
    assert scene.extents == pytest.approx([11, 2.2, 11], rel=0.15)


@pytest.mark.parametrize("view", ["whole", "plot"])
def test_a_stand_renders_green(run, view):
    flags = [part for pair in SMALL.items() for part in ("--set", "{}={}".format(*pair))]
    code, out, _ = run(
        "render",
        "chaparral",
        *flags,
        "--view",
        view,
        "-o",
        "a.png",
        "--size",
        "80x48",
        "--samples",
        2,
        "--json",
    )
    red, green, blue = np.asarray(Image.open("a.png"), dtype=int).transpose(2, 0, 1)
    assert (code, json.loads(out)) == (0, report(load("chaparral", **SMALL)))
    is_olive = (green >= 0.95 * red) & (green > blue + 12)  # as chamise is in July, and no soil
    assert is_olive.mean() > 0.04
