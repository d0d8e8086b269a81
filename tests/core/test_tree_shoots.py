"""The shoots and the tapering of grown trees, and the presets that keep them leafy."""

import numpy as np
import pytest
from shrubwright.core import load, report
from shrubwright.core.display.assets.making import assets_of, whole_plant
from shrubwright.core.display.assets.parts import OWN_LOOK
from shrubwright.core.display.assets.tufts import foliage_tufts
from shrubwright.core.display.curves import as_drawn
from shrubwright.core.display.twigs import Detail, placed_twigs, twig_set, twigs

BLUNT = {"years": 18, "drag": 0.5, "branch_death": "cost", "leaf_age": 1}


def tips(wood):
    return np.setdiff1d(np.arange(len(wood)), wood.parent)


def blades(plant):
    """How many palmate leaves the first unit is drawn with, and their mean width in metres."""
    name = twig_set(plant)
    number, size = placed_twigs(plant.foliage, plant.traits, name)
    mesh = twigs(name, Detail.FINE)[number[0]]
    hubs = np.flatnonzero(np.bincount(mesh.triangles.ravel()) > 20)  # the middles of the fans
    margins = mesh.vertices[hubs[:, None] + np.arange(1, 26)] * size[0]
    spans = np.linalg.norm(margins[:, :, None] - margins[:, None], axis=3).max(axis=(1, 2))
    return len(hubs), spans.mean()


def test_more_surface_is_more_leaves_and_leaf_scale_trades_number_for_size():
    usual, doubled, larger = (
        blades(load("sugar-maple", years=8, **changes).grow())
        for changes in ({}, {"leaf_layers": 2}, {"leaf_scale": 2})
    )
    assert 0.1 < usual[1] < 0.17
    assert doubled == pytest.approx((2 * usual[0], usual[1]), rel=0.2)
    assert larger == pytest.approx((usual[0] / 4, 2 * usual[1]), rel=0.3)


def test_leaf_layers_change_the_surface_alone():
    one, ten = (report(load("deciduous", years=25, leaf_layers=n)) for n in (1, 10))
    assert one["dry_mass_kg"] == ten["dry_mass_kg"]
    assert one["surface_area_m2"]["foliage"] == pytest.approx(2 * 0.0032 * one["foliage_units"])
    assert ten["surface_area_m2"]["foliage"] == pytest.approx(2 * 0.032 * one["foliage_units"])


def test_an_asset_is_made_from_the_reported_surface():
    recipe = load("sugar-maple", years=10, height=6)
    plant = recipe.grow()
    (leaves,) = foliage_tufts(plant, OWN_LOOK, np.zeros(len(plant.wood))).realised()
    assert 2 * leaves.area == pytest.approx(report(recipe)["surface_area_m2"]["foliage"], rel=0.02)


def test_tapering_thins_the_ends_and_spares_the_trunk():
    plant = load("sycamore", **BLUNT).grow()
    wood, drawn = plant.wood, as_drawn(plant).wood
    assert drawn.radius[tips(wood)].max() < 0.003 < 0.015 < wood.radius[tips(wood)].max()
    assert drawn.radius[0] == wood.radius[0] and (drawn.radius <= wood.radius).all()
    shrub = load("broadleaf", diameter=0.3).grow()
    assert as_drawn(shrub) is shrub


def test_assets_taper_too():
    plant = load("sycamore", **BLUNT).grow()
    ends = plant.wood.end[tips(plant.wood)]
    (asset,) = assets_of([plant], 400_000, is_distant=True)
    (bark,) = (part for part in asset.parts if not part.surface.is_foliage)
    nearest = [np.linalg.norm(bark.vertices - end, axis=1).min() for end in ends]
    assert max(nearest) < 0.003
    sticks = whole_plant(plant).matrix[len(plant.foliage) :]
    assert np.linalg.norm(sticks[tips(plant.wood), :, 0], axis=1).max() < 0.003


@pytest.mark.parametrize("preset", ["sycamore", "sugar-maple"])
@pytest.mark.parametrize("seed", [1, 2])
def test_every_twig_of_the_lobed_presets_is_slender_and_leafy(preset, seed):
    plant = load(preset, seed=seed).grow()
    ends = tips(plant.wood)
    assert np.isin(ends, plant.foliage.parent).all() and not plant.warnings
    assert plant.wood.radius[ends].max() < 0.01


def test_a_stand_of_format_1_keeps_the_tree_that_its_preset_was(tmp_path):
    path = tmp_path / "stand.toml"
    path.write_text('format = 1\nmodel = "stand"\nsize = 30\n[[species]]\npreset = "sycamore"\n')
    (member,) = load(path).species
    plant = member.recipe.grow()
    assert (len(plant.wood), len(plant.foliage)) == (7921, 2326)  # as release 0.1.0 grew it
