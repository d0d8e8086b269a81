"""The presets of communities against surveyed stands. The manual's validation has the sources."""

import runpy
from functools import cache
from pathlib import Path

import pytest
from shrubwright.core import load, report
from terrains import grid, stand_on

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "scripts/validate_communities.py"))
TREES = SCRIPT["TREES"]
PRESETS = ["mixed-chaparral", "pinyon-juniper", "sagebrush-steppe"]


@cache
def hectare(preset, age=None):
    return load(preset, size=100, age=age).grow()


@pytest.mark.parametrize(
    ("preset", "species", "figure", "low", "high"),
    [
        ("mixed-chaparral", (), "cover", 0.7, 0.9),  # FCCS fuelbeds 44 and 46
        ("mixed-chaparral", (), "depth", 1.5, 2.5),  # Regelbrugge and Conard 2002
        ("mixed-chaparral", (), "load", 0.9 * 2.2, 2.74),
        ("mixed-chaparral", (), "dead_share", 0.15, 0.25),
        ("pinyon-juniper", TREES, "cover", 0.22, 0.3),  # about Nevada's 26%
        ("pinyon-juniper", TREES, "per_hectare", 330, 470),  # and its 400
        ("pinyon-juniper", TREES, "load", 2.3, 5.3),  # Grier's two stands
        ("pinyon-juniper", TREES, "foliage", 0.9 * 0.44, 1.1 * 0.57),
        ("pinyon-juniper", ("juniper",), "median", 3.2, 3.8),  # Nevada's 3.5 m
        ("pinyon-juniper", ("sagebrush",), "load", 0.28, 0.42),  # 0.35 in FCCS fuelbed 210
        ("sagebrush-steppe", ("sagebrush",), "cover", 0.31, 0.39),  # FCCS fuelbeds 56 and 233
        ("sagebrush-steppe", ("sagebrush",), "load", 0.8, 1.0),
        ("sagebrush-steppe", ("sagebrush",), "dead_share", 0.15, 0.2),
    ],
)
def test_a_hectare_is_like_the_surveyed_stands(preset, species, figure, low, high):
    assert low <= getattr(SCRIPT["survey"](hectare(preset), species), figure) <= high


@pytest.mark.parametrize(("age", "load", "dead_share"), [(16, 2.0, 0.15), (114, 3.0, 0.44)])
def test_chaparral_is_near_the_harvest_plots_of_its_age(age, load, dead_share):
    found = SCRIPT["survey"](hectare("mixed-chaparral", age))
    assert found.load == pytest.approx(load, rel=0.35)
    assert found.dead_share == pytest.approx(dead_share, abs=0.04)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_has_few_variants_dead_plants_ground_fuel_and_no_warning(preset):
    figures = report(load(preset), brief=True)
    assert figures["warnings"] == list(hectare(preset).warnings) == []
    assert len(hectare(preset).variants) <= 12
    assert min(figures["standing_dead_plants"], figures["fallen_plants"]) > 0
    assert figures["surface_fuel_kg_m2"]["litter"] > 0


@pytest.mark.parametrize(
    ("preset", "of_sun", "of_shade"),
    [("mixed-chaparral", "chamise", "scrub_oak"), ("pinyon-juniper", "juniper", "pinyon")],
)
def test_a_presets_mix_answers_to_the_aspect(preset, of_sun, of_shade):
    def covers(rise):
        slope = grid(70, 2, sculpt=lambda v: v[:, [0, 1, 1]] * [1, 1, rise])
        stand = stand_on(slope, preset, variants=3).grow()
        return [SCRIPT["survey"](stand, (name,)).cover for name in (of_sun, of_shade)]

    facing_south, facing_north = covers(0.4), covers(-0.4)
    assert facing_south[0] > 1.5 * facing_north[0]
    assert facing_north[1] > 1.5 * facing_south[1]
