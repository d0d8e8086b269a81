from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree
from shrubwright.core import ShrubError, Terrain, load, report
from shrubwright.core.geometry.neighbours import near
from shrubwright.core.recipes.group_recipe import GroupRecipe
from shrubwright.core.recipes.readers import from_toml


def chaparral(**changes):
    return load("chaparral", **{"variants": 3} | changes)


def raster_cover(stand, size):
    """By brute force, on the plants as they are built."""
    marks = (np.arange(300) + 0.5) / 300 * size - size / 2
    tree = KDTree(np.stack(np.meshgrid(marks, marks), axis=-1).reshape(-1, 2))
    under = tree.query_ball_point(stand.position[:, :2], stand.diameters / 2)
    return len(set().union(*under)) / tree.n


def hill(steps=30):
    """40 m square: level for x < 0, then ever steeper."""
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-20, 20, steps + 1)] * 2))
    corner = ((steps + 1) * np.arange(steps)[:, None] + np.arange(steps)).reshape(-1, 1)
    faces = (corner + np.array([0, 1, steps + 2, 0, steps + 2, steps + 1])).reshape(-1, 3)
    return trimesh.Trimesh(np.stack([x, y, 3 + x.clip(0) ** 2 / 20], axis=1), faces)


def test_neighbours_match_scipy():
    random = np.random.default_rng(0)
    centres, points, reach = (
        random.normal(size=(300, 2)) * 2,
        random.normal(size=(900, 2)),
        random.random(300),
    )
    found = {pair for a, b, _ in near(centres, reach, points) for pair in zip(a, b, strict=True)}
    expected = KDTree(points).query_ball_point(centres, reach)
    assert found == {(a, b) for a, row in enumerate(expected) for b in row}


@pytest.mark.parametrize(("cover", "clumping"), [(0.05, 0), (0.3, 1), (0.6, 0.5), (0.9, 0)])
def test_the_cover_is_met(cover, clumping):
    stand = chaparral(cover=cover, clumping=clumping, seed=3).grow()
    assert raster_cover(stand, 30) == pytest.approx(cover, abs=0.02)
    assert stand.cover == pytest.approx(raster_cover(stand, 30), abs=0.005)
    assert stand.warnings == ()


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"cover": 0.9, "spacing": 1.2}, "no room"),
        ({"size": 2, "cover": 0.05}, "so small a plot"),
        ({"plants_per_hectare": 10, "size": 5}, "so small a plot"),
        ({"diameter": 0.2, "size": 2, "variants": 1}, "as tall as wide"),
        ({"plants_per_hectare": 30_000, "size": 12}, "found room"),
    ],
)
def test_a_missed_target_is_explained(changes, why):
    assert why in report(chaparral(**changes))["warnings"][0]


def test_count_spacing_mix_and_sizes():
    changes = {"chamise.share": 3, "juniper.share": 1, "juniper.diameter": 2, "juniper.spread": 0.3}
    stand = chaparral(
        size=200, length=100, plants_per_hectare=1000, spacing=1, diameter=1.5, **changes
    ).grow()
    assert len(stand) == 2000
    assert np.abs(stand.position).max(axis=0) == pytest.approx([100, 50, 0], abs=0.5)
    a, b = KDTree(stand.position).query_pairs(6, output_type="ndarray").T
    apart = np.linalg.norm(stand.position[a] - stand.position[b], axis=1)
    assert (apart >= (stand.diameters[a] + stand.diameters[b]) / 2 - 1e-9).all()
    juniper = np.array([plant.traits.species == "juniper" for plant in stand.variants])[
        stand.variant
    ]
    assert juniper.mean() == pytest.approx(0.25, abs=0.03)
    assert stand.diameters[juniper].mean() == pytest.approx(2, rel=0.04)
    assert stand.diameters[juniper].std() == pytest.approx(0.6, rel=0.12)
    assert len(stand.variants) == 9


def test_clumping_makes_patches():
    def patchiness(clumping):
        stand = chaparral(size=80, plants_per_hectare=1500, spacing=0, clumping=clumping).grow()
        counts = np.histogram2d(*stand.position[:, :2].T, bins=20)[0]
        return counts.var() / counts.mean()

    assert patchiness(0) == pytest.approx(1, abs=0.2)  # as for a Poisson process
    assert patchiness(1) > 1.6


def test_mass_follows_each_plants_own_size_and_not_its_scale_cubed():
    stand = chaparral(variants=1).grow()
    assert stand.masses == pytest.approx(
        1.122 * stand.diameters**1.9905 * stand.heights**0.494, rel=1e-3
    )
    stand = load("juniper-woodland", variants=2, size=30, denseness="dense").grow()
    centimetres = 100 * stand.diameters
    foliage = [plant.foliage.dry_mass.sum() for plant in stand.plants()]
    assert foliage == pytest.approx(7.979e-5 * centimetres**2 + 1.079e-2 * centimetres - 0.3229)


def test_the_report_is_the_sum_of_the_plants():
    recipe = chaparral(size=8, **{"juniper.share": 0.3})
    stand = recipe.grow()
    figures, plants = report(recipe, stand), list(stand.plants())
    parts = [part for plant in plants for part in (plant.wood, plant.foliage)]
    dry = sum(part.dry_mass.sum() for part in parts)
    assert figures["dry_mass_kg"]["total"] == pytest.approx(dry)
    assert figures["wet_mass_kg"]["total"] == pytest.approx(
        sum(p.dry_mass @ (1 + p.moisture) for p in parts)
    )
    assert figures["wood_volume_m3"] == pytest.approx(
        sum(plant.wood.volume.sum() for plant in plants)
    )
    assert figures["segments"] == sum(len(plant.wood) for plant in plants)
    assert sum(figures["profile"]["dry_mass_kg"]) == pytest.approx(dry)
    load_ = figures["load_kg_m2"]
    assert load_["foliage"] + sum(load_["wood"].values()) == pytest.approx(dry / 64)
    assert figures["bulk_density_kg_m3"]["bed"] == pytest.approx(
        dry / 64 / figures["fuel_bed_depth_m"]
    )


def test_plants_stand_upright_on_a_terrain_below_its_slope_limit():
    mesh = hill()
    recipe = replace(
        chaparral(slope_limit=30), terrain=Terrain.from_mesh(mesh.vertices, mesh.faces)
    )
    stand = recipe.grow()
    x, _, z = stand.position.T
    marks = np.linspace(-20, 20, 31)
    assert z == pytest.approx(np.interp(x, marks, 3 + marks.clip(0) ** 2 / 20), abs=1e-5)
    assert 4 < x.max() < 6.7  # the slope is x / 10
    assert np.allclose(stand.matrix[:, :2, 2], 0)
    assert stand.cover == pytest.approx(0.85, abs=0.02)
    assert "too steep" in stand.warnings[0]
    assert np.array_equal(from_toml(recipe.to_toml()).grow().position, stand.position)


def test_plants_follow_painted_weights():
    mesh = hill(40)
    y = mesh.vertices[:, 1]
    terrain = Terrain.from_mesh(
        mesh.vertices, mesh.faces[:, ::-1], np.select([y > 5, y > -10], [1, 0.25])
    )
    recipe = chaparral(slope_limit=90, plants_per_hectare=8000, spacing=0, clumping=0)
    y = replace(recipe, terrain=terrain).grow().position[:, 1]
    assert y.min() > -10
    assert (y > 6).sum() / ((y > -9) & (y < 5)).sum() == pytest.approx(4, rel=0.25)


@pytest.mark.parametrize("kind", ["obj", "stl", "stl_ascii", "y-up obj"])
def test_a_terrain_from_a_file_beside_the_recipe(kind, tmp_path):
    mesh = hill(4)
    if kind == "y-up obj":
        mesh.vertices = mesh.vertices[:, [0, 2, 1]] * [1, 1, -1]
    name = "hill.obj" if "obj" in kind else "hill.STL"
    mesh.export(tmp_path / name, file_type=kind.split()[-1])
    text = (
        f'model = "stand"\nvariants = 1\nterrain = "{name}"\n[[species]]\npreset = "chamise-young"'
    )
    (tmp_path / "a.toml").write_text(text)
    stand = load(tmp_path / "a.toml").grow()
    assert stand.ground.height_at(np.array([[-5.0, 3], [20, 0]])) == pytest.approx([3, 23])
    with pytest.raises(ShrubError, match="damaged"):
        from_toml(text)  # a recipe in a .blend file reads no files


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"size": 5000}, "over the limit of 500,000"),
        ({"share": 0}, "no species"),
        ({"oak.share": 1}, "unknown species preset"),
        ({"covr": 1}, "did you mean 'cover'"),
        ({"terrain": "hill.fbx"}, "OBJ or STL"),
    ],
)
def test_bad_stands(changes, cause):
    with pytest.raises(ShrubError, match=cause):
        chaparral(**changes).grow()


def test_a_group_is_weighed_as_drawn_and_reads_back():
    plant, moved = load("chamise"), np.eye(3, 4) * 2
    moved[0, 3] = 10
    group = GroupRecipe(
        tuple((plant.to_toml(), tuple(m.ravel().tolist())) for m in (np.eye(3, 4), moved))
    )
    figures = report(from_toml(group.to_toml()))
    assert figures["dry_mass_kg"]["total"] == pytest.approx(
        9 * report(plant)["dry_mass_kg"]["total"]
    )
    assert figures["ground_area_m2"] == pytest.approx((0.6 + 10 + 1.2) * 2.4)
    assert figures["cover"] == pytest.approx(np.pi * (0.6**2 + 1.2**2) / (11.8 * 2.4), abs=0.005)


def test_an_example_joins_a_mix_by_its_name():
    mix = chaparral(**{"bush.share": 2, "bush.diameter": 1}).species
    assert [(m.recipe.title, m.share, m.recipe.values["diameter"]) for m in mix[2:]] == [
        ("Classic Bush", 2, 1)
    ]
