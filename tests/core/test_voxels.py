import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shrubwright.core import ShrubError, load, report, voxelise

RECIPES = {
    "chamise": load("chamise-young", dead_fraction=0.3),
    "juniper": load("juniper", diameter=0.7, form="paper"),
    "stand": load(
        "chaparral",
        size=4,
        variants=2,
        surface_fuel="none",
        **{"juniper.share": 0.4, "juniper.diameter": 1},
    ),
}
GROWN = {name: recipe.grow() for name, recipe in RECIPES.items()}


@pytest.mark.parametrize("name", RECIPES)
@settings(max_examples=12)
@given(cell=st.tuples(*[st.floats(0.02, 3)] * 3), origin=st.tuples(*[st.floats(-50, 50)] * 3))
def test_each_class_keeps_its_mass_water_and_area_on_any_grid(name, cell, origin):
    voxels, figures = voxelise(GROWN[name], cell, origin), report(RECIPES[name], GROWN[name])
    part, dead = (
        np.array([getattr(c, a) for c in voxels.classes])[voxels.kind] for a in ("part", "dead")
    )
    sums = {"dry_mass_kg": voxels.dry_mass, "wet_mass_kg": voxels.dry_mass + voxels.water}
    for key, values in (sums | {"surface_area_m2": voxels.area}).items():
        expected = figures[key]["wood"] | {"foliage": figures[key]["foliage"]}
        assert {p: values[part == p].sum() for p in expected} == pytest.approx(expected, rel=1e-9)
        assert values[dead].sum() == pytest.approx(figures[key]["dead"], rel=1e-9)
    assert voxels.dry_mass.min() > 0
    assert len(np.unique(np.column_stack([voxels.index, voxels.kind]), axis=0)) == len(voxels)


@pytest.mark.parametrize("name", ["chamise", "stand"])
def test_each_cell_gets_the_length_that_lies_in_it(name):
    cell, origin = np.array([0.31, 0.23, 0.17]), np.array([0.01, -0.02, 0])
    voxels = voxelise(GROWN[name], cell, origin)
    low, high = voxels.span
    sampled = np.zeros((high - low)[::-1])
    for plant in GROWN[name].plants() if name == "stand" else [GROWN[name]]:
        for part in (plant.wood, plant.foliage):
            for share in (np.arange(100) + 0.5) / 100:
                points = part.start + share * (part.end - part.start)
                index = np.floor((points - origin) / cell).astype(int) - low
                np.add.at(sampled, tuple(index.T[::-1]), part.dry_mass / 100)
    ours = voxels.dense(voxels.dry_mass, low, high)
    assert np.abs(ours - sampled.ravel()).sum() < 0.03 * ours.sum()
    assert np.median(np.abs(ours - sampled.ravel())[ours > 0] / ours[ours > 0]) < 0.002


def test_a_trunk_fills_its_own_width_and_nothing_goes_under_the_ground():
    plant = load("juniper", diameter=2.5, form="paper").grow()
    index, density = voxelise(plant, 0.02).by_cell()
    assert index[:, 2].min() == 0
    assert density.max() < 2 * 680  # on its axis alone it would be 30 times that of the wood
    trunk = (index[:, 2] == 0) & (density > 340)
    assert trunk.sum() * 0.02**2 == pytest.approx(np.pi * plant.wood.radius[0] ** 2, rel=0.25)


def test_a_plants_own_moisture_reaches_its_voxels():
    stand = GROWN["stand"]
    voxels = voxelise(replace(stand, moisture=np.full(len(stand), 0.5)), 0.5)
    dead = np.array([entry.dead for entry in voxels.classes])[voxels.kind]
    assert voxels.water / voxels.dry_mass == pytest.approx(np.where(dead, 0.08, 0.5))


def test_too_fine_a_grid_is_refused_with_a_cell_that_fits():
    with pytest.raises(ShrubError, match="over the limit") as refusal:
        voxelise(GROWN["chamise"], 0.001)
    cell = float(re.search(r"a cell of ([\d.]+) m would fit", str(refusal.value))[1])
    assert voxelise(GROWN["chamise"], cell).dry_mass.sum() == pytest.approx(
        GROWN["chamise"].dry_mass
    )
