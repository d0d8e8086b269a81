"""Grown plants against weighed ones. The tables are in ../shared/data/plants, with their sources."""

import csv
import runpy
from pathlib import Path

import numpy as np
import pytest
from shrubwright.core import load, report
from shrubwright.core.base.tree_graph import sum_up
from shrubwright.core.plant.elements import Organ
from shrubwright.core.species.chamise_data import total_mass

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared/data/plants"
SCRIPT = runpy.run_path(str(ROOT / "scripts/validate_masses.py"))
defined = SCRIPT["defined"]
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the tables of weighed plants are absent")
both_species = pytest.mark.parametrize("species", ["chamise", "juniper"])


def geometric_mean(values):
    return np.exp(np.log(values).mean(axis=0))


def dead_share(plant):
    return plant.wood.dry_mass[plant.wood.dead].sum() / (
        plant.wood.dry_mass.sum() + plant.foliage.dry_mass.sum()
    )


@needs_data
def test_junipers_grown_at_the_felled_trees_sizes_weigh_as_those_did():
    trees = SCRIPT["table"](DATA / "utah-juniper-miller-1981.csv")
    ours = SCRIPT["grown"]("juniper", trees["crown_m"], trees["height_m"])
    for column, grown in ours.items():
        some = trees[column] > 0  # four trees had no dead wood
        tolerance = 0.15 if column in ("foliage_kg", "total_kg") else 0.25
        ratio = geometric_mean(grown[some] / trees[column][some])
        assert ratio == pytest.approx(1, abs=tolerance), column


@needs_data
def test_the_fitted_constants_are_the_fits_that_they_claim_to_be():
    trees = SCRIPT["table"](DATA / "utah-juniper-miller-1981.csv")
    sizes = trees["crown_m"], trees["height_m"]
    for column, name in SCRIPT["EQUATIONS"].items():
        fitted = SCRIPT["fitted"](*sizes, trees[column])
        assert fitted == pytest.approx(defined("juniper", name, *sizes), rel=0.005), column
    trees = SCRIPT["pinyons"](DATA)
    sizes = trees["crown_m"], trees["height_m"]
    for name in ("total", "foliage"):
        fitted = SCRIPT["fitted"](*sizes, trees[f"{name}_kg"], curved=True)
        assert fitted == pytest.approx(defined("pinyon", name, *sizes), rel=0.005), name
    diameter, height, mass = SCRIPT["chamise_plots"](DATA)
    assert len(mass) == 19
    assert geometric_mean(
        mass / defined("chamise", "harvest_plots", diameter, height)
    ) == pytest.approx(1, 1e-3)


@needs_data
@pytest.mark.parametrize(
    ("species", "fuel"),
    [
        ("chamise", "Chamise"),
        ("juniper", "Juniper, Utah"),
        ("pinyon", "Pinyon, Singleleaf"),
        ("sagebrush", "Sagebrush, Wyoming Big"),
        ("manzanita", "Manzanita, Eastwoods"),
        ("scrub-oak", "Oak, Sonoran Scrub"),
        ("douglas-fir", "Douglas-Fir"),
    ],
)
def test_each_month_has_its_measured_median_moisture(species, fuel):
    with open(DATA / "live-moisture-by-month-nfmd.csv", encoding="utf-8") as file:
        months = [row for row in csv.DictReader(file) if row["fuel"] == fuel]
    assert len(months) == (8 if species == "pinyon" else 12)
    for row in months:
        plant = load(species, diameter=0.8, month=row["month"]).grow()
        assert plant.foliage.moisture == pytest.approx(int(row["median_pct"]) / 100)


@pytest.mark.parametrize("diameter", [2, 3.39, 3.41])
def test_a_junipers_fine_wood_follows_its_equation_with_any_size_of_spray(diameter):
    dry = report(load("juniper", diameter=diameter, height=4, dead_share=0))["dry_mass_kg"]
    assert dry["wood"]["under_6mm"] == pytest.approx(0.2437 * diameter**1.618 * 4**0.591, rel=0.05)


def test_a_small_juniper_meets_the_papers_weighed_shrub():
    for height in (1.4, None):
        dry = report(load("juniper", diameter=0.84, height=height))["dry_mass_kg"]
        assert 1 / 1.32 < dry["foliage"] / 0.664 < 1.32


@pytest.mark.slow
@pytest.mark.parametrize("size", [{"height": 9}, {"dry_mass": 150}])
def test_the_largest_real_junipers_grow(size):
    figures = report(load("juniper", diameter=10, **size))
    assert figures["crown_diameter_m"] == pytest.approx(10)
    assert figures["dry_mass_kg"]["foliage"] > 149.99


@pytest.mark.parametrize(
    ("diameter", "height", "conti", "mcginnis"), [(1.5, 1.7, 2.96, 2.27), (3, 1.5, 10.2, 9.18)]
)
def test_chamise_lies_between_the_general_equations_and_the_harvest(
    diameter, height, conti, mcginnis
):
    assert defined("chamise", "conti", diameter, height) == pytest.approx(conti, rel=0.005)
    assert defined("chamise", "mcginnis", diameter, height) == pytest.approx(mcginnis, rel=0.005)
    total = load("chamise", diameter=diameter, height=height).grow().dry_mass
    assert conti < total < defined("chamise", "harvest_plots", diameter, height)


def test_chamises_level_is_the_weighted_mean_of_its_four_sources():
    harvest, conti, mcginnis, total = (
        defined("chamise", name, 1.5, 1.7)
        for name in ("harvest_plots", "conti", "mcginnis", "total")
    )
    assert total == pytest.approx(harvest**0.5 * (conti * mcginnis * total_mass(1.7)) ** (1 / 6))


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["Singleleaf pinyon", "Big sagebrush", "Bunchgrass", "Douglas-fir"]
)
def test_other_species_weigh_as_the_weighed_ones_did_in_each_half_of_their_sizes(name):
    model, diameter, height, weighed = SCRIPT["weighed_sets"](DATA)[name]
    ours = SCRIPT["grown"](model, diameter, height)
    for column, mass in weighed.items():
        for half in np.array_split(np.argsort(diameter), 2):
            some = half[(mass[half] > 0) & (ours[column][half] > 0)]
            tolerance = 0.2 if column in ("foliage_kg", "total_kg") else 0.35
            ratio = geometric_mean(ours[column][some] / mass[some])
            assert ratio == pytest.approx(1, abs=tolerance), column


def test_the_largest_pinyons_weigh_as_the_felled_ones_did():
    trees = SCRIPT["table"](SCRIPT["LARGE_PINYONS"])
    wide = trees["crown_m"] > 8
    plants = [
        load("pinyon", diameter=across, height=tall).grow()
        for across, tall in zip(trees["crown_m"][wide], trees["height_m"][wide], strict=True)
    ]
    masses = np.array([(own.pooled_foliage.dry_mass.sum(), own.dry_mass) for own in plants])
    weighed = np.column_stack([trees["foliage_kg"], trees["total_kg"]])[wide]
    assert geometric_mean(masses / weighed) == pytest.approx([1, 1], abs=0.2)
    assert [own.crown_diameter for own in plants] == pytest.approx(trees["crown_m"][wide])
    assert not any(own.warnings for own in plants)


@pytest.mark.parametrize("species", ["manzanita", "scrub-oak"])
def test_shrubs_without_an_equation_follow_the_pooled_one_and_say_so(species):
    figures = report(load(species, diameter=1.5, height=1.7))
    dry = figures["dry_mass_kg"]
    assert (dry["total"], dry["foliage"]) == pytest.approx((2.27, 0.38), rel=0.015)
    assert dry["wood"]["under_6mm"] == pytest.approx(0.73, rel=0.2)
    assert "pooled" in figures["sources"]


def test_nists_fir_has_the_needles_and_the_twigs_of_nists_cone():
    dry = report(load("douglas-fir-nist"))["dry_mass_kg"]
    cone = np.pi / 12 * 1.7**2 * 1.96
    assert dry["foliage"] == pytest.approx(1.683 * cone, rel=0.01)
    assert dry["wood"]["under_6mm"] == pytest.approx((0.289 + 0.263) * cone, rel=0.2)


def test_chamise_has_the_classes_of_rothermel_and_philpot():
    dry = report(load("chamise", diameter=1.8, height=1.8, dead_share=0.2))["dry_mass_kg"]
    shares = np.array([dry["foliage"], *dry["wood"].values()]) / dry["total"]
    live = [0.1957 - 0.061, 0.2416 - 0.0512, 0.1918 - 0.0512, 0.2648 - 0.01, 0.0795, 0]
    dead = 0.2 * np.array([0, 0.347, 0.364, 0.207, 0.082, 0])
    assert shares == pytest.approx(live + dead, abs=0.03)


@both_species
@pytest.mark.parametrize("diameter", [0.7, 2.5])
@pytest.mark.parametrize("share", [0, 0.05, 0.25, 0.6])
def test_dead_share_is_a_share_of_the_mass(species, diameter, share):
    plant = load(species, diameter=diameter, dead_share=share, seed=4).grow()
    assert dead_share(plant) == pytest.approx(share, abs=0.005)
    assert not plant.wood.dead[plant.foliage.parent].any()


def test_whole_stems_of_chamise_die():
    plant = load("chamise", diameter=2, height=2, dead_share=0.3).grow()
    wood = plant.wood
    from_burl = wood.parent == 0
    carried = sum_up(wood.parent, wood.dry_mass)
    assert (from_burl & wood.dead).sum() >= 2
    assert carried[from_burl & wood.dead].sum() > 0.25 * wood.dry_mass[wood.dead].sum()
    # Rothermel and Philpot found 65% of the dead mass in wood over 6 mm.
    thick = wood.dry_mass[wood.dead & (wood.size_class > 0)].sum()
    assert 0.45 < thick / wood.dry_mass[wood.dead].sum() < 0.8


def test_a_half_dead_juniper_has_less_foliage_and_the_same_total():
    usual, dying = (
        report(load("juniper", diameter=2, dead_share=s))["dry_mass_kg"] for s in (None, 0.5)
    )
    assert dying["total"] == pytest.approx(usual["total"], rel=1e-3)
    assert dying["foliage"] < 0.55 * usual["foliage"]


def test_chaparral_has_the_load_and_the_dead_share_of_real_stands():
    stand = load("chaparral", variants=3)
    figures = report(stand, scene := stand.grow())
    assert 2 < figures["load_kg_m2"]["total"] < 3.2
    assert 0.15 < figures["dry_mass_kg"]["dead"] / figures["dry_mass_kg"]["total"] < 0.3
    apart = np.linalg.norm(scene.position[:, None] - scene.position, axis=2)
    overlaps = (apart < (scene.diameters[:, None] + scene.diameters) / 2).sum(axis=1) - 1
    assert np.median(overlaps) >= 4


def test_the_woodland_has_the_heights_and_the_dead_wood_of_nevadas():
    stand = load("juniper-woodland", size=200, variants=3)
    figures = report(stand, scene := stand.grow())
    assert np.percentile(scene.heights, [10, 50, 90]) == pytest.approx([1.7, 3.5, 5.4], rel=0.08)
    assert 0.03 < figures["dry_mass_kg"]["dead"] / figures["dry_mass_kg"]["total"] < 0.08
    assert 0.79 < figures["load_kg_m2"]["total"] < 2.7  # Grier's two stands


@both_species
def test_the_month_changes_water_and_blossom_but_no_dry_mass(species):
    june, march = (load(species, month=month).grow() for month in (6, 3))
    assert np.array_equal(june.wood.end, march.wood.end)
    assert np.array_equal(june.foliage.dry_mass, march.foliage.dry_mass)
    showy = [(plant.foliage.organ != Organ.LEAVES).sum() for plant in (june, march)]
    assert showy[0] > 2 * showy[1]


@pytest.mark.parametrize("form", ["natural", "paper"])
def test_a_given_moisture_wins_over_the_months(form):
    september = load("chamise", form=form, month="Sept")
    assert september.grow().foliage.moisture == pytest.approx(0.61)
    assert september.with_values(moisture=1.3).grow().foliage.moisture == pytest.approx(1.3)


def test_a_stands_month_reaches_every_species():
    figures = report(load("chaparral", size=6, variants=1, month=4))
    assert figures["wet_mass_kg"]["foliage"] / figures["dry_mass_kg"]["foliage"] == pytest.approx(
        2.17
    )


@pytest.mark.parametrize(
    ("species", "low", "high"), [("juniper", 5.7, 7.9), ("chamise", 11.3, 14.5)]
)
def test_leaf_surface_is_the_measured_one(species, low, high):
    figures = report(load(species))
    assert low < figures["surface_area_m2"]["foliage"] / figures["dry_mass_kg"]["foliage"] < high


def test_the_equations_can_be_chosen_in_either_form():
    weighed = 0.9953 * 2**1.683 * 3**0.697
    for changes, foliage in (
        ({"form": "paper"}, 3.4843),
        ({"denseness": "medium"}, 3.4843),
        ({"form": "paper", "denseness": "weighed"}, weighed),
    ):
        plant = load("juniper", diameter=2, height=3, **changes).grow()
        assert plant.foliage.dry_mass.sum() == pytest.approx(foliage, rel=1e-4)


@pytest.mark.parametrize(
    ("source", "changes", "words"),
    [
        ("juniper", {}, ["Miller", "factor of 1.32", "month 6"]),
        ("juniper", {"form": "paper", "moisture": 1}, ["Eq. 6", "pipe model", "as given"]),
        ("chamise", {}, ["Cunliffe", "Conti", "McGinnis", "Eq. 2", "factor of 1.5"]),
        ("chamise", {"dry_mass": 2}, ["were given"]),
        ("chaparral", {"size": 4, "variants": 1}, ["chamise: ", "Cunliffe"]),
        ("bush", {"derivations": 2}, ["no weighed plants"]),
    ],
)
def test_the_report_names_its_sources(source, changes, words):
    sources = report(load(source, **changes))["sources"]
    assert [word for word in words if word not in sources] == []
