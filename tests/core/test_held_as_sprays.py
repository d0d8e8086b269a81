"""A plant that is held as sprays gives the figures of the same plant with every twig written out."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from shrubwright.core import load, report, scene_of, voxelise
from shrubwright.core.display.twig_parts import Detail
from shrubwright.core.display.twigs import twig_number, twigs

RECIPES = {
    "juniper": load("juniper", dead_share=0.15, density_mass="fine"),
    "small juniper": load("juniper", diameter=0.8),
    "chamise": load("chamise", diameter=1.4, height=1.5, voxel_size=0.2),
}
each_recipe = pytest.mark.parametrize("recipe", RECIPES.values(), ids=RECIPES)


def written_out(plant):
    plain = replace(plant, wood=replace(plant.wood), foliage=replace(plant.foliage))
    assert plant.sprays and not plain.sprays
    return plain


@each_recipe
def test_the_report_is_that_of_all_the_twigs(recipe):
    held, plain = report(recipe), report(recipe, written_out(recipe.grow()))
    for key in ("segments", "foliage_units", "height_m", "crown_diameter_m", "wood_volume_m3"):
        assert held[key] == pytest.approx(plain[key], rel=1e-12), key
    for key in ("dry_mass_kg", "wet_mass_kg", "surface_area_m2"):
        assert held[key].pop("wood") == pytest.approx(plain[key].pop("wood"), rel=1e-12)
        assert held[key] == pytest.approx(plain[key], rel=1e-12)
    assert held["profile"]["dry_mass_kg"] == pytest.approx(
        plain["profile"]["dry_mass_kg"], abs=1e-6
    )
    assert held["volume_m3"]["hull"] == pytest.approx(plain["volume_m3"]["hull"])
    assert 0.97 < held["volume_m3"]["voxel"] / plain["volume_m3"]["voxel"] < 1.001


@each_recipe
@pytest.mark.parametrize("cell", [0.025, (0.05, 0.07, 0.04), 0.6])
@pytest.mark.parametrize(
    "matrix", [np.eye(3), [[0, 1.2, 0.2], [0.9, 0, 0], [0, 0, 1.1]], 4 * np.eye(3)]
)
def test_the_voxels_are_those_of_all_the_twigs(recipe, cell, matrix):
    plant, matrix = recipe.grow(), np.column_stack([matrix, [3.01, -2, 0]])
    cell = np.multiply(cell, np.abs(matrix[:, :3]).max())
    held, plain = (
        voxelise(scene_of(own).transformed(matrix), cell) for own in (plant, written_out(plant))
    )
    assert held.classes == plain.classes
    low, high = np.minimum(held.span[0], plain.span[0]), np.maximum(held.span[1], plain.span[1])
    for amount in ("dry_mass", "water", "area"):
        for kind in range(len(held.classes)):
            ours, walked = (
                own.dense(getattr(own, amount) * (own.kind == kind), low, high)
                for own in (held, plain)
            )
            assert ours.sum() == pytest.approx(walked.sum(), rel=1e-10)
            assert np.abs(ours - walked).sum() < 1e-4 * walked.sum()


@pytest.mark.parametrize("diameter", [0.8, 2, 4])
def test_growing_weighing_and_voxelising_expand_no_twig(diameter):
    recipe = load("juniper", diameter=diameter)
    plant = recipe.grow()
    report(recipe, plant)
    voxelise(plant, 0.1)
    assert "end" not in vars(plant.wood).keys() | vars(plant.foliage).keys()
    assert len(plant.foliage) == len(plant.foliage.end) > 30 * len(plant.sprays.kind)


def test_such_a_plant_is_read_only_and_can_be_copied():
    plant = load("chamise").grow()
    with pytest.raises(ValueError, match="read-only"):
        plant.foliage.end[0] = 0
    assert np.array_equal(copy.deepcopy(plant).wood.radius, plant.wood.radius)
    assert not hasattr(plant.foliage, "radius")


@pytest.mark.parametrize("species", ["chamise", "juniper"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"diameter": 0.5}, {"diameter": 2, "month": 3}, {"form": "paper", "diameter": 1.2}],
)
def test_the_twig_meshes_of_all_units_have_the_reported_surface(species, changes):
    recipe = load(species, **changes)
    foliage, drawn = recipe.grow().foliage, 0
    number = twig_number(foliage.organ, foliage.roll)
    some = np.arange(0, len(foliage), 1 + len(foliage) // 1500)
    for unit in some:
        mesh = twigs(species, Detail.FINE)[number[unit]]
        size = [foliage.width[unit], foliage.width[unit], foliage.length[unit]]
        drawn += replace(mesh, vertices=mesh.vertices * size).area
    reported = report(recipe)["surface_area_m2"]["foliage"]
    assert drawn * len(foliage) / len(some) == pytest.approx(reported, rel=0.15)


@pytest.mark.parametrize(("preset", "least"), [("juniper-mature", 0.75), ("chamise-mature", 0.45)])
def test_the_crown_hides_the_sky_down_to_the_soil(preset, least):
    """Each element stops light by its area, and each pixel of 4 cm lets through exp(-its sum)."""
    plant = load(preset).grow()
    wood, foliage, edge = plant.wood, plant.foliage, 0.04
    middles = np.concatenate([(part.start + part.end) / 2 for part in (wood, foliage)])
    area = np.append(wood.side_area, foliage.dry_mass * plant.traits.leaf_area_per_kg) / 4
    across = np.arange(-0.25, 0.25, edge / plant.crown_diameter) * plant.crown_diameter
    depth = np.histogram2d(
        middles[:, 0],
        middles[:, 2],
        [across, np.arange(0.05, 0.7, edge / plant.height) * plant.height],
        weights=area,
    )[0]
    hidden = 1 - np.exp(-depth / edge**2)
    assert hidden.mean() > least
    assert hidden[:, : hidden.shape[1] // 4].mean() > 0.8 * least
