import json

import bpy
import numpy as np
import pytest
from PIL import Image
from scenes import base_image, census, drawn, imported, vertices
from shrubwright.core import load, report
from shrubwright.shrub_addon.objects import placement
from shrubwright.shrub_addon.objects.data_blocks import read

ops = bpy.ops.shrubwright


@pytest.mark.parametrize(("species", "size"), [("juniper", (96, 128)), ("chamise", (160, 90))])
@pytest.mark.slow
def test_a_render_frames_a_green_plant_and_leaves_the_scene_alone(run, shrub, species, size):
    before = census()
    code, out, _ = run(
        "render",
        species,
        "-o",
        "a#1.png",
        "--size",
        "{}x{}".format(*size),
        "--samples",
        4,
        "--json",
    )
    assert (code, census()) == (0, before)
    assert json.loads(out) == report(load(species))
    image = Image.open("a#1.png")
    red, green, blue = np.asarray(image, dtype=int).transpose(2, 0, 1)
    leaves = np.argwhere((green > red + 2) & (green > blue + 12))
    assert image.size == size
    assert (leaves.min(axis=0) > 0).all()
    assert (leaves.max(axis=0) < np.array(size[::-1]) - 1).all()
    assert (np.ptp(leaves, axis=0) / size[::-1]).max() > 0.6


@pytest.mark.slow
def test_an_exported_blend_opens_ready_to_edit_and_render(run, tmp_path):
    assert run("export", "chamise", "--format", "blend", "-o", "a.blend")[0] == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    obj = bpy.context.view_layer.objects.active
    assert bpy.context.scene.camera
    assert len(drawn(obj)[1]) == len(load("chamise").grow().sprays.kind)
    obj.shrubwright.chamise.diameter = 2
    assert placement.report_as_drawn(obj)["crown_diameter_m"] == pytest.approx(2)


def read_back(path):
    """Triangles, height and the share of cut-out texels that are green, as Blender's importers read them."""
    meshes = imported(path)
    tops = [vertices(o.data) @ np.array(o.matrix_world)[2, :3] for o in meshes]
    materials = {slot.material for obj in meshes for slot in obj.material_slots}
    (cards,) = (own for own in materials if base_image(own, "Alpha") is not None)
    assert all(base_image(own, "Normal") is not None for own in materials)
    assert all(len(obj.data.uv_layers) == 2 for obj in meshes)
    red, green, blue, _ = base_image(cards)[base_image(cards)[:, 3] > 0.5].T
    triangles = sum(len(o.data.polygons) for o in meshes)
    return triangles, max(own.max() for own in tops), np.mean((green > 0.95 * red) & (red > blue))


@pytest.mark.parametrize("suffix", ["glb", "fbx", "usd", "usda", "usdc", "usdz"])
def test_an_export_comes_back_with_its_foliage_and_colours(run, tmp_path, shrub, suffix):
    before = census()
    code, out, _ = run("export", "juniper-mature", "-o", f"a.{suffix}", "--detail", "low")
    assert (code, census()) == (0, before)
    triangles, top, green = read_back(tmp_path / f"a.{suffix}")
    assert 15_000 < triangles <= 18_000
    assert f"{triangles:,} triangles" in out
    assert top == pytest.approx(load("juniper-mature").grow().height, rel=0.05)
    assert green > 0.4


@pytest.mark.parametrize("name", ["glb", "usd", "fbx"])
def test_the_sidebar_exports_the_shrub_at_its_scale(shrub, tmp_path, name):
    shrub.scale = (2, 2, 2)
    bpy.context.view_layer.update()
    height = placement.report_as_drawn(shrub)["height_m"]
    getattr(ops, f"export_{name}")(filepath=str(tmp_path / f"a.{name}"), triangles=6000)
    triangles, top, _ = read_back(tmp_path / f"a.{name}")
    assert 5000 < triangles <= 6000
    assert top == pytest.approx(height, rel=0.05)


def test_fbx_holds_a_group_of_levels_with_its_textures_inside(shrub, tmp_path):
    ops.export_fbx(filepath=str(tmp_path / "a.fbx"), triangles=3000, levels=3)
    data = (tmp_path / "a.fbx").read_bytes()
    assert b"LodGroup" in data and data.count(b"\x89PNG") >= 6
    levels = imported(tmp_path / "a.fbx")
    assert [obj.name for obj in levels] == [f"Juniper_LOD{n}" for n in range(3)]
    assert len(levels[2].data.polygons) == 6 and len({obj.parent for obj in levels}) == 1


def test_a_recipe_goes_out_and_comes_in(shrub, tmp_path):
    ops.save_recipe(filepath=str(tmp_path / "a.toml"))
    ops.open_recipe(filepath=str(tmp_path / "a.toml"))
    assert bpy.context.object != shrub
    assert np.array_equal(read(bpy.context.object.data, "position"), read(shrub.data, "position"))
    with pytest.raises(RuntimeError, match="no folder"):
        ops.export_csv(filepath=str(tmp_path / "nowhere" / "a.csv"))
