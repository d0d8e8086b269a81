import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree
from shrubwright.core import ShrubError, load, presets, report
from shrubwright.core.models.table import MODELS
from shrubwright.core.plant.elements import Organ

SPECIES = ["chamise", "juniper"]
both_forms = pytest.mark.parametrize("form", ["paper", "natural"])
both_species = pytest.mark.parametrize("species", SPECIES)


def assert_sound(plant):
    """Finite, above ground, and every element starts on a cylinder that leads to a root."""
    wood = plant.wood
    assert (wood.parent < np.arange(len(wood))).all()
    assert (plant.foliage.parent >= 0).all()
    assert (wood.radius > 0).all()
    assert np.allclose(wood.start[wood.parent < 0, 2], 0)
    for part in (wood, plant.foliage):
        assert np.isfinite([part.start, part.end]).all()
        assert min(part.start[:, 2].min(), part.end[:, 2].min()) >= 0
        assert (part.dry_mass > 0).all()
        borne = part.parent >= 0
        a, b = wood.start[part.parent[borne]], wood.end[part.parent[borne]]
        point = part.start[borne]
        detour = np.linalg.norm(point - a, axis=1) + np.linalg.norm(b - point, axis=1)
        assert np.allclose(detour, np.linalg.norm(b - a, axis=1), atol=1e-9)


@pytest.mark.parametrize("name", [n for n, r in presets().items() if r.model in SPECIES])
def test_every_preset_is_sound_and_needs_no_warning(name):
    plant = load(name).grow()
    assert_sound(plant)
    assert plant.warnings == ()


@both_forms
@both_species
@pytest.mark.parametrize(("diameter", "height"), [(0.5, 0.4), (0.6, 2.0), (1.5, 1.5), (4, 1.2)])
def test_the_crown_has_the_size_asked_for(species, form, diameter, height):
    plant = load(species, form=form, diameter=diameter, height=height, seed=7).grow()
    assert_sound(plant)
    assert (plant.crown_diameter, plant.height) == pytest.approx((diameter, height), rel=0.02)


def values_of(parameter):
    if parameter.choices:
        return st.sampled_from(list(parameter.choices))
    low, high = parameter.limits
    if parameter.name in ("diameter", "height", "dry_mass", "branches"):
        high = {"dry_mass": 8, "branches": 120}.get(parameter.name, 3)  # keeps the test quick
    return st.integers(low, high) if parameter.kind is int else st.floats(low, high)


@both_species
@settings(max_examples=60)
@given(data=st.data())
@pytest.mark.slow
def test_any_allowed_values_give_a_sound_plant_and_say_what_it_misses(species, data):
    choices = {p.name: values_of(p) for p in MODELS[species].parameters}
    del choices["condition"]  # a dead plant has other sizes and masses, and tests of its own
    recipe = load(species, **data.draw(st.fixed_dictionaries({}, optional=choices)))
    try:
        plant = recipe.grow()
        figures = report(recipe, plant)
    except ShrubError as error:
        assert "; " in str(error)  # a cause, and a remedy
        return
    assert_sound(plant)
    if any(" came to " in warning for warning in plant.warnings):
        return  # as a pancake 0.1 m tall does, whose sprays stand out of it
    assert plant.crown_diameter == pytest.approx(recipe.values["diameter"], rel=0.05)
    assert plant.height == pytest.approx(plant.derived["height"], rel=0.05)
    if mass := recipe.values["dry_mass"]:
        counted = "foliage" if species == "juniper" else "total"
        assert figures["dry_mass_kg"][counted] == pytest.approx(mass, rel=0.02)


@both_forms
@both_species
def test_a_seed_fixes_the_plant(species, form):
    first, again, other = (load(species, form=form, seed=seed).grow() for seed in (5, 5, 6))
    assert np.array_equal(first.wood.end, again.wood.end)
    assert not np.allclose(first.wood.end[:200], other.wood.end[:200], atol=0.005)


@both_species
def test_a_nudge_changes_the_shrub_a_little(species):
    def distance(**change):
        tips = load(species, **{"diameter": 1.5} | change).grow().foliage.end
        return np.median(KDTree(load(species, diameter=1.5).grow().foliage.end).query(tips)[0])

    assert distance(diameter=1.505) < 0.4 * distance(seed=2)


@both_forms
@both_species
def test_moisture_changes_only_the_water(species, form):
    dry, wet = (report(load(species, form=form, moisture=m)) for m in (0.3, 1.5))
    assert dry["dry_mass_kg"] == (kg := wet["dry_mass_kg"])
    assert wet["wet_mass_kg"]["total"] == pytest.approx(
        2.5 * (kg["total"] - kg["dead"]) + 1.08 * kg["dead"]
    )


@both_forms
@both_species
def test_the_branch_count_can_be_set(species, form):
    assert load(species, form=form, branches=21).grow().primary_branches == 21


@pytest.mark.parametrize(
    ("species", "size"), [("juniper", {"diameter": 0.4}), ("chamise", {"height": 3})]
)
def test_the_report_says_when_a_size_was_never_measured(species, size):
    assert "outside the measured range" in report(load(species, **size))["warnings"][0]


@both_species
def test_dead_twigs_are_bare_dead_fuel(species):
    plants = [load(species, dead_fraction=f, dead_moisture=0.05).grow() for f in (0, 0.2, 0.6)]
    dead = [plant.wood.dry_mass[plant.wood.dead].sum() for plant in plants]
    assert dead[0] == 0 < dead[1] < dead[2]
    wood, foliage = plants[2].wood, plants[2].foliage
    assert not wood.dead[foliage.parent].any()
    assert (wood.moisture[wood.dead] == 0.05).all()
    assert wood.dead[
        wood.dead[wood.parent] & (wood.parent >= 0)
    ].all()  # nothing lives on dead wood


@both_species
def test_the_season_changes_flowers_and_fruit_but_not_mass(species):
    summer, winter = (load(species, season=season).grow() for season in ("summer", "winter"))
    showy = [(plant.foliage.organ != Organ.LEAVES).sum() for plant in (summer, winter)]
    assert showy[0] > 2 * showy[1]
    assert summer.derived["dry_mass"] == pytest.approx(winter.derived["dry_mass"])


@both_species
def test_lean_and_droop_move_the_foliage(species):
    def foliage(**change):
        return load(species, diameter=1.5, height=1.5, **change).grow().foliage

    assert foliage(lean=30, lean_direction=90).end[:, 1].mean() > foliage().end[:, 1].mean() + 0.2
    rise = [(f.end - f.start)[:, 2].mean() for f in (foliage(droop=0), foliage(droop=1))]
    assert rise[1] < 0.7 * rise[0]


@both_species
def test_fullness_spreads_the_same_foliage_through_more_cubes(species):
    tight, full = (report(load(f"{species}-mature", fullness=f))["volume_m3"] for f in (0, 1))
    assert full["voxel"] > 1.05 * tight["voxel"]


def test_an_old_juniper_is_rounder_than_a_young_one():
    young, old = (load("juniper", diameter=3, maturity=m).grow().foliage.end for m in (0, 1))
    top = [
        np.hypot(*tips[tips[:, 2] > 0.7 * tips[:, 2].max(), :2].T).mean() for tips in (young, old)
    ]
    assert top[1] > 1.3 * top[0]


@both_species
def test_natural_wood_tapers_towards_the_tips(species):
    wood = load(f"{species}-mature").grow().wood
    borne = (wood.parent >= 0) & (wood.end[:, 2] > 0.1)  # above the burl
    assert (wood.radius[borne] <= wood.radius[wood.parent[borne]] * 1.0001).all()


def test_mature_chamise_has_a_broad_low_burl():
    plant = load("chamise-mature").grow()
    feet = plant.wood.end[plant.wood.parent == 0]
    assert len(feet) > 12
    assert np.ptp(feet[:, :2], axis=0).min() > 0.2 > 3 * feet[:, 2].max()


def test_a_control_that_the_form_ignores_is_named():
    assert load("juniper", form="paper", droop=0.9).grow().warnings == (
        "form=paper does not use droop",
    )
