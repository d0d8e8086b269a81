"""The drawn ground cover follows the fuel, the stones' shares and the terrain."""

import numpy as np
import pytest
import trimesh
from PIL import Image, ImageDraw
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from shrubwright.core import ShrubError, Terrain, export, load, report
from shrubwright.core.base.keyed_random import KeyedRandom
from shrubwright.core.display.ground import sticks
from shrubwright.core.display.ground.cover import MAX_WIDENING, ground_cover
from shrubwright.core.display.ground.grass import tuft_mass
from shrubwright.core.display.ground.kinds import KINDS, LITTER, STONE
from shrubwright.core.display.ground.loads import local_load
from shrubwright.core.display.ground.pieces import MAX_SKETCHES
from shrubwright.core.display.ground.strewing import MAX_PIECES, strew
from shrubwright.core.geometry.meshes import sheet

WOODLAND = load("juniper-woodland", size=30, variants=1, surface_fuel="pinyon-juniper")
MEADOW = load("chaparral", size=20, cover=0.1, variants=1, surface_fuel="grass")
MESHES = [mesh for kind in KINDS.values() for mesh in kind.meshes()]


def cover(recipe):
    scene = recipe.grow()
    return scene, ground_cover(scene, [recipe.values])


def spots(pieces):
    return {tuple(row) for row in np.column_stack([pieces.kind, pieces.position, pieces.spin])}


def hill(bump=0.0):
    x, y = np.meshgrid(*2 * [np.linspace(-10, 10, 21)])
    z = 0.4 * x + 0.5 * np.sin(y / 2) + bump * (1 - np.hypot(x - 7, y - 7) / 3).clip(0)
    return Terrain.from_mesh(np.stack([x, y, z], axis=2).reshape(-1, 3), sheet(21, 21))


def from_above(pieces, half, pixels):
    """Which pixels of a square the pieces' own triangles hide, as Pillow paints them."""
    image = Image.new("1", (pixels, pixels))
    pen = ImageDraw.Draw(image)
    near = pieces[(np.abs(pieces.position[:, :2]) < half + 1).all(axis=1)]
    turns = Rotation.from_euler("xyz", near.euler_angles).as_matrix()
    for mesh, turn, size, at in zip(near.mesh, turns, near.size, near.position, strict=True):
        points = (MESHES[mesh].vertices * size) @ turn.T + at
        corners = points[MESHES[mesh].triangles]
        for triangle in (
            (corners[corners[:, :, 2].max(axis=1) > 0, :, :2] + half) * pixels / half / 2
        ):
            pen.polygon(triangle.ravel().tolist(), fill=1)
    return np.array(image)


def test_twice_the_load_keeps_the_tufts_and_adds_as_many():
    light, heavy = (cover(MEADOW.with_values(surface_load=load))[1] for load in (0.1, 0.2))
    assert len(heavy) / len(light) == pytest.approx(2, rel=0.03)
    assert spots(light) < spots(heavy)
    assert len(heavy) * tuft_mass(MEADOW.values["surface_depth"]) == pytest.approx(80, rel=0.03)


@pytest.mark.parametrize("scatter", [sticks.TWIGS, sticks.STICKS, sticks.LIMBS, sticks.LOGS])
def test_a_scatter_of_sticks_has_the_volume_that_it_is_counted_by(scatter):
    mesh = scatter.mesh(KeyedRandom(1))
    rings = mesh.vertices.reshape(-1, 8, scatter.sides, 3)
    lengths = (limb[n : n + 2].reshape(-1, 3) for limb in rings for n in range(7))
    volume = sum(trimesh.convex.convex_hull(points).volume for points in lengths)
    assert volume == pytest.approx(scatter.volume, rel=0.12)


def test_the_drawn_wood_weighs_what_the_report_says():
    recipe = WOODLAND.with_values(wood_1000h_load=3)
    scene, pieces = cover(recipe)
    loads = report(recipe, scene)["surface_fuel_kg_m2"]
    volume = sum(
        getattr(sticks, name.upper()).volume * pieces.size[pieces.are(name)].prod(axis=1).sum()
        for name in ("twigs", "sticks", "limbs", "logs")
    )
    density = scene.surface_fuel[-1].density
    assert volume * density / scene.area == pytest.approx(loads["wood"], rel=0.12)


def test_the_map_of_loads_agrees_with_the_layers():
    scene = WOODLAND.grow()
    places = scene.ground.probes(5000)
    for layer in scene.surface_fuel:
        quick, plain = local_load([layer], places), layer.load_at(places)
        assert quick.mean() == pytest.approx(plain.mean(), rel=0.03)
        assert np.corrcoef(quick, plain)[0, 1] > 0.9


def test_litter_is_a_closed_mat_under_crowns_and_grass_is_between_them():
    scene, pieces = cover(WOODLAND.with_values(size=14, cover=0.3))

    def depth_in_crown(places):
        apart = np.linalg.norm(places[:, None, :2] - scene.position[:, :2], axis=2)
        return (apart / (scene.diameters / 2)).min(axis=1)

    hidden = from_above(pieces[pieces.are("needle mat")], 6, 600)[::6, ::6].ravel()
    y, x = np.mgrid[-6:6:0.12, -6:6:0.12].reshape(2, -1)
    out = depth_in_crown(np.column_stack([x, y]))
    assert hidden[out < 0.6].mean() > 0.93 and hidden[out > 1.6].mean() < 0.02
    assert (depth_in_crown(pieces.position[pieces.are("cured grass")]) > 0.8).mean() > 0.85


@pytest.mark.parametrize(("name", "half", "pixels"), [("rock", 10, 3000), ("gravel", 4, 6000)])
def test_stones_hide_their_share_of_the_ground(name, half, pixels):
    pieces = cover(MEADOW.with_values(surface_fuel="none", **{name: 0.15}))[1]
    assert pieces.are(name).all()
    assert from_above(pieces, half, pixels).mean() == pytest.approx(0.15, rel=0.25)


def test_stones_keep_off_the_mats_and_are_no_fewer_for_that():
    matted, bare = (
        cover(WOODLAND.with_values(surface_fuel=fuel, gravel=0.2, rock=0))[1]
        for fuel in ("pinyon-juniper", "none")
    )
    gravel = matted.position[matted.are("gravel")]
    assert len(gravel) == pytest.approx(len(bare), rel=0.1)
    mats = KDTree(matted.position[matted.are("needle mat")])
    on_mats = [(mats.query(places)[0] < 0.2).mean() for places in (gravel, bare.position)]
    assert on_mats[0] < 0.3 * on_mats[1]


def test_stones_follow_the_fuelbed_and_are_no_fuel():
    figures, stony = report(WOODLAND), report(WOODLAND.with_values(gravel=0.6, rock=0))
    assert (figures["derived"]["gravel"], figures["derived"]["rock"]) == (0.22, 0.13)
    differing = {name for name in figures if figures[name] != stony[name]}
    assert differing == {"parameters", "derived"}
    assert not cover(MEADOW)[1].are_made_of(STONE).any()
    with pytest.raises(ShrubError, match="rock 1 is out of range"):
        WOODLAND.with_values(rock=1)


@pytest.mark.parametrize(("moisture", "green"), [(0.06, 0), (0.75, 0.5), (1.5, 1)])
def test_moist_grass_is_green(moisture, green):
    pieces = cover(MEADOW.with_values(grass_moisture=moisture))[1]
    assert pieces.are("green grass").mean() == pytest.approx(green, abs=0.03)


def test_broadleaves_shed_leaves_and_junipers_needles():
    scene, pieces = cover(WOODLAND.with_values(**{"broadleaf.share": 1, "broadleaf.diameter": 1.5}))
    litter = pieces[pieces.are_made_of(LITTER)]
    is_broad = np.array([v.traits.species != "juniper" for v in scene.variants])[scene.variant]
    apart = KDTree(scene.position[is_broad]).query(litter.position)[0]
    is_leaf = litter.are("leaves", "leaf mat")
    assert is_leaf[apart < 0.3].mean() > 0.9 and not is_leaf[apart > 3].any()


def test_pieces_lie_on_the_slope_and_grass_stands_upright():
    ground = hill()
    pieces = cover(WOODLAND.with_meshes(terrain=ground))[1]
    few = pieces[np.arange(0, len(pieces), 10)]
    surface = trimesh.Trimesh(ground.vertices, ground.triangles, process=False)
    _, distance, face = trimesh.proximity.closest_point_naive(surface, few.position)
    up = Rotation.from_euler("xyz", few.euler_angles).apply([0, 0, 1])
    is_grass = few.are("cured grass")
    assert distance.max() < 1e-6 and is_grass.any()
    assert np.allclose(up[is_grass], [0, 0, 1])
    assert np.allclose(up[~is_grass], surface.face_normals[face[~is_grass]], atol=1e-6)


def test_sculpting_one_corner_changes_only_that_corner():
    before, after = (cover(WOODLAND.with_meshes(terrain=hill(bump)))[1] for bump in (0, 0.6))
    changed = np.array(list(spots(before) ^ spots(after)))
    assert len(changed) > 20 and changed[:, 1:3].min() > 3


def test_a_heap_far_above_the_mean_gets_all_its_pieces():
    ground = Terrain.rectangle(np.array([-20, -20]), np.array([20, 20]))
    strewn = strew(KeyedRandom(0), "a", ground, lambda at: 50.0 * (np.hypot(*at.T) < 3), 0.9)
    assert len(strewn) == pytest.approx(50 * np.pi * 9, rel=0.05)
    assert len(set(strewn.keys.tolist())) == len(strewn)


@pytest.mark.parametrize("size", [150, 3000])
def test_a_large_plot_has_fewer_and_wider_pieces(size):
    usual = cover(MEADOW)[1]
    pieces = cover(MEADOW.with_values(size=size, plants_per_hectare=1))[1]
    assert MAX_PIECES / 2.1 < len(pieces) < 1.02 * MAX_PIECES
    assert np.count_nonzero(pieces.sketch_widths) == pytest.approx(MAX_SKETCHES, rel=0.06)
    widening = pieces.size[:, 0].mean() / usual.size[:, 0].mean()
    even = np.sqrt(len(usual) / 20**2 / (len(pieces) / size**2))
    assert widening == pytest.approx(min(even, MAX_WIDENING), rel=0.03)


@pytest.mark.parametrize(("fuel", "says"), [("grass", True), ("none", False)])
def test_a_models_file_says_that_it_lacks_the_cover(tmp_path, fuel, says):
    scene = MEADOW.with_values(size=4, surface_fuel=fuel).grow()
    lines = export(scene, tmp_path / "a.glb", triangles=500)
    assert any("ground cover" in line for line in lines) == says
