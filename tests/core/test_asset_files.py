"""Assets, and the glTF and USD files of them, as other people's readers find them."""

import io
import json
import struct
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import trimesh
from judges import gltf_faults, read_usd
from PIL import Image
from shrubwright.core import GroupRecipe, Guest, export, load, presets
from shrubwright.core.display.assets.making import assets_of, billboard_of, whole_plant
from shrubwright.core.display.assets.packing import least_triangles, plan_areas, reaches
from shrubwright.core.display.assets.parts import to_linear
from shrubwright.core.display.assets.preview import preview

SMALL = {"size": 6, "variants": 2}


def document(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])


@pytest.mark.parametrize("budget", [500, 5000, pytest.param(60_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("species", ["chamise-mature", "juniper"])
def test_trimesh_counts_a_glb_within_its_budget(species, budget, tmp_path):
    plant = load(species).grow()
    export(plant, tmp_path / "a.glb", triangles=budget)
    scene = trimesh.load(tmp_path / "a.glb", process=False)
    assert len(scene.geometry) == 2
    assert 0.8 * budget < sum(len(mesh.faces) for mesh in scene.geometry.values()) <= budget
    assert scene.bounds[1, 1] == pytest.approx(plant.height, rel=0.2)  # glTF's up is y


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, own in presets().items() if own.is_one_plant])
def test_every_preset_makes_a_valid_chain(name, tmp_path):
    export(load(name).grow(), tmp_path / "a.glb", triangles=1500, levels=2)
    assert gltf_faults(tmp_path / "a.glb") == []
    found = document(tmp_path / "a.glb")
    counts = [
        sum(found["accessors"][own["indices"]]["count"] // 3 for own in mesh["primitives"])
        for mesh in found["meshes"]
    ]
    assert 300 < counts[0] <= 1500 and counts[1:] == [6]


def test_the_least_triangle_around_a_square_is_twice_as_large():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)
    assert plan_areas(least_triangles(reaches(square.T)[None])) == pytest.approx(2, rel=1e-5)


@pytest.fixture(scope="module")
def chamise():
    return assets_of([load("chamise-old").grow()], 5000)[0]


def test_the_atlas_has_green_leaves_and_grey_dead_twigs_with_no_black_behind_them(chamise):
    surface = chamise.parts[1].surface
    pixels = np.asarray(Image.open(io.BytesIO(surface.texture.png)))
    assert np.array_equal(pixels[::-1], surface.texture.pixels)
    red, green, blue = to_linear(pixels[..., :3]).transpose(2, 0, 1)
    solid = pixels[..., 3] > 0
    assert (green > 2 * blue)[solid].mean() > 0.3
    assert ((blue > 0.75 * red) & (red > 0.15))[solid].mean() > 0.05
    assert green[~solid].min() > 0.01
    normals = surface.normal_map.pixels[::-1][solid] / 127.5 - 1
    assert np.linalg.norm(normals, axis=1) == pytest.approx(1, abs=0.02)
    assert normals[:, 2].min() > 0 and normals[:, :2].std() > 0.1


def test_wind_weights_rise_from_the_foot_and_only_foliage_flutters(chamise):
    wood, cards = chamise.parts
    out = np.linalg.norm(wood.vertices, axis=1)
    assert wood.wind[out < 0.1, 0].max() < 0.02 and wood.wind[:, 0].max() == pytest.approx(
        1, abs=0.1
    )
    assert np.corrcoef(out, wood.wind[:, 0])[0, 1] > 0.9
    assert not wood.wind[:, 1].any() and cards.wind[:, 1].max() == 1


def test_wood_faces_outwards_and_bark_stays_in_its_picture(chamise):
    wood = chamise.parts[0]
    dome = np.linalg.norm(wood.vertices, axis=1) < 0.3
    assert np.einsum("ij,ij->i", wood.normals, wood.vertices)[dome].mean() > 0
    assert 0 < wood.uv[:, 0].min() < wood.uv[:, 0].max() < 1


def test_cards_lie_few_deep_so_that_they_draw_quickly():
    plant = load("juniper-old").grow()
    cards = assets_of([plant], 10_000)[0].parts[1]
    outline = 0.75 * plant.height * plant.crown_diameter
    assert cards.area / 2 / outline < 16


def test_variants_of_a_species_share_an_atlas():
    first, second = assets_of([load("juniper", seed=seed).grow() for seed in (1, 2)], 3000)
    assert [own.surface for own in first.parts] == [own.surface for own in second.parts]


def test_a_billboard_and_a_preview_show_the_plant_upright():
    plant = load("juniper").grow()
    (part,) = billboard_of(plant).parts
    assert part.vertices[:, 2].max() == pytest.approx(plant.height, rel=0.03)
    pixels = preview(whole_plant(plant), 64).astype(int)
    widths = (pixels[..., 3] > 127).sum(axis=1)
    assert widths[8:24].mean() > 1.5 * widths[-16:].mean() > 0  # a cone, from the bottom row up
    _, green, blue, _ = pixels[pixels[..., 3] > 127].mean(axis=0)
    assert green > blue + 20


def test_twigs_that_fit_the_budget_are_real_and_have_a_base_colour(tmp_path):
    export(load("broadleaf", diameter=0.3).grow(), tmp_path / "a.glb", detail="high")
    assert gltf_faults(tmp_path / "a.glb") == []
    leaves = document(tmp_path / "a.glb")["materials"][1]
    red, green, blue, _ = leaves["pbrMetallicRoughness"]["baseColorFactor"]
    assert green > red > blue and "alphaMode" not in leaves


def test_a_chain_goes_down_to_a_billboard_in_gltf_and_usd(tmp_path):
    plant = load("chamise").grow()
    for name in ("a.glb", "a.usda"):
        export(plant, tmp_path / name, triangles=4000, levels=4)
    found, levels = document(tmp_path / "a.glb"), read_usd(tmp_path / "a.usda")["levels"]
    assert gltf_faults(tmp_path / "a.glb") == []
    assert [own["name"] for own in found["meshes"]] == [f"Chamise_LOD{n}" for n in range(4)]
    (node,) = (own for own in found["nodes"] if "extensions" in own)
    assert [found["nodes"][n]["mesh"] for n in node["extensions"]["MSFT_lod"]["ids"]] == [1, 2, 3]
    assert levels[0] <= 4000 and levels[-1] == 6
    assert all(finer >= 2 * coarser for finer, coarser in pairwise(levels))


@pytest.mark.parametrize("suffix", ["usda", "usd", "usdz"])
def test_usd_core_finds_a_stand_instanced_and_whole(suffix, tmp_path):
    stand = load("chaparral", **SMALL).with_title('Ünï "q" @x@').grow()
    export(stand, tmp_path / f"a.{suffix}", triangles=1000)
    found = read_usd(tmp_path / f"a.{suffix}")
    assert (found["errors"], found["unresolved"], found["unbound"]) == ([], [], 0)
    assert (found["instances"], found["prototypes"]) == (len(stand), len(stand.variants))
    assert 900 * len(stand) < found["triangles"] <= 1000 * len(stand)
    assert found["primvars"] == ["displayColor", "st", "wind"]
    assert (tmp_path / "textures").exists() == (suffix != "usdz")


def test_a_sheared_and_mirrored_stand_is_valid_gltf_in_the_right_place(tmp_path):
    matrix = np.array([[-1, 0.4, 0, 0], [0, 2, 0, 0], [0, 0.3, 1, 5.0]])
    group = GroupRecipe(((load("chaparral", **SMALL).to_toml(), tuple(matrix.ravel().tolist())),))
    export(scene := group.grow(), tmp_path / "a.glb", triangles=1000)
    assert gltf_faults(tmp_path / "a.glb") == []
    graph = trimesh.load(tmp_path / "a.glb").graph
    to_y_up = np.eye(4)[[0, 2, 1, 3]] * [[1], [1], [-1], [1]]
    found = np.array([to_y_up.T @ graph[node][0] @ to_y_up for node in graph.nodes_geometry])
    for transform in scene.transforms:
        assert np.abs(found - transform).max(axis=(1, 2)).min() < 1e-4


def test_a_species_name_of_any_letters_is_valid_usd(tmp_path):
    plant = load("weed").grow()
    export(
        replace(plant, traits=replace(plant.traits, species='3 "ü"/@')),
        tmp_path / "a.usda",
        triangles=900,
    )
    assert read_usd(tmp_path / "a.usda")["errors"] == []


def test_the_core_says_that_it_leaves_out_the_artists_objects(tmp_path):
    stand = load("chaparral", **SMALL).with_guests([Guest("Rock", 0.5, 0.3)]).grow()
    assert "left out" in export(stand, tmp_path / "a.glb", triangles=1000)[-1]


@pytest.mark.slow
def test_the_default_chaparral_is_under_30_mb_of_gltf(tmp_path):
    export(load("chaparral").grow(), tmp_path / "a.glb")
    assert (tmp_path / "a.glb").stat().st_size < 30e6
    assert gltf_faults(tmp_path / "a.glb") == []


def test_the_cards_of_single_twigs_are_green_without_their_tints():
    plant = load("chamise", habit="open", diameter=0.6, month=1).grow()
    (cards,) = (own for own in assets_of([plant], 20_000)[0].parts if own.surface.is_cut_out)
    pixels = cards.surface.texture.pixels
    red, green, blue = np.median(pixels[pixels[..., 3] > 127][:, :3], axis=0)
    assert blue < 0.75 * green and max(red, green) < 150
    assert cards.tint.mean() == pytest.approx(1, abs=0.1)
