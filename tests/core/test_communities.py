"""Species in patches, on slopes and of many ages, and chaparral by its age since fire."""

from dataclasses import replace

import numpy as np
import pytest
from shrubwright.core import Guest, load, report
from shrubwright.core.recipes.readers import from_toml
from terrains import grid, plants_of

MIX = from_toml("""
format = 2
model = "stand"
cover = 0.5
variants = 1
surface_fuel = "none"

[[species]]
model = "chamise"
share = 0.7
diameter = 1.3

[[species]]
model = "juniper"
share = 0.3
diameter = 1.8
""")
CHAPARRAL = load("chaparral", size=20, variants=2)


def on(terrain, **changes):
    return replace(MIX, terrain=terrain).with_values(**changes)


def is_juniper(stand):
    return np.array([own.traits.species == "juniper" for own in stand.variants])[stand.variant]


def segregation(stand, apart=(0, 2)):
    """The correlation of species between plants that stand so many metres apart."""
    places, species = stand.position[:, :2], is_juniper(stand)
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    one, other = np.nonzero((distance > apart[0]) & (distance < apart[1]))
    return np.corrcoef(species[one], species[other])[0, 1]


def with_height(height):
    return grid(70, 35, sculpt=lambda v: np.column_stack([v[:, :2], height(v[:, 0], v[:, 1])]))


def juniper_gain(stand, level, where):
    """The junipers' crown area in a part of a stand, over that in the stand without preferences."""
    areas = [
        (own.diameters**2 * is_juniper(own)) @ where(*own.position[:, :2].T)
        for own in (stand, level)
    ]
    return areas[0] / areas[1]


def gain_at(factor):
    """What that is to be, where the slope multiplies their share by a factor."""
    share = 0.3 * 1.8**2 / (0.3 * 1.8**2 + 0.7 * 1.3**2)
    return factor / (factor * share + 1 - share)


RIDGE = with_height(lambda x, y: -0.4 * np.abs(y))  # the half below y = 0 faces south


@pytest.mark.parametrize(
    "recipe", [MIX.with_values(size=70), on(grid(70))], ids=["plot", "terrain"]
)
def test_patches_part_the_species_and_keep_their_shares_and_the_cover(recipe):
    stands = [recipe.with_values(patchiness=own, patch_size=8).grow() for own in (0, 0.6, 1)]
    mixed, partly, wholly = map(segregation, stands)
    assert abs(mixed) < 0.1 < partly < wholly - 0.2
    assert wholly > 0.65
    for stand in stands:
        assert is_juniper(stand).mean() == pytest.approx(0.3, abs=0.035)
        assert stand.cover == pytest.approx(0.5, abs=0.02)
    wider = recipe.with_values(patchiness=1, patch_size=24).grow()
    assert segregation(stands[2], (7, 9)) < 0.15 < 0.3 < segregation(wider, (7, 9))


def test_a_plot_smaller_than_a_patch_keeps_its_shares():
    stand = MIX.with_values(size=30, patchiness=1, patch_size=60).grow()
    assert is_juniper(stand).mean() == pytest.approx(0.3, abs=0.06)
    assert stand.warnings == MIX.grow().warnings


def test_painting_and_sculpting_a_community_change_only_the_plants_there():
    community = {"patchiness": 0.7, "young_share": 0.3, "standing_dead": 0.1, "fallen": 0.1}
    community |= {"juniper.prefers_sun": -1, "chamise.prefers_steep": 1}

    def hill(v):
        return v + np.outer((6 - np.hypot(v[:, 0] + 10, v[:, 1] + 10)).clip(0), [0, 0, 0.6])

    changed = grid(sculpt=hill, weight=lambda x, y: (x < 10) | (y < 10))
    before, after = (on(own, **community).grow() for own in (grid(), changed))

    def on_hill(x, y):
        return np.hypot(x + 10, y + 10) < 9

    def elsewhere(x, y):
        return ~on_hill(x, y) & ((x < 9) | (y < 9))

    assert plants_of(before, elsewhere) == plants_of(after, elsewhere)
    assert len(plants_of(after, elsewhere)) > 300
    junipers = [is_juniper(own)[on_hill(*own.position[:, :2].T)].sum() for own in (before, after)]
    assert junipers[0] != junipers[1]


def test_guests_do_not_keep_to_patches():
    stand = on(grid(), patchiness=1, cover=0.2).with_guests([Guest("Rock", 0.5, 0.3)]).grow()
    assert len(stand.guests) / len(stand) == pytest.approx(0.5, rel=0.25)


@pytest.mark.parametrize(
    ("changes", "sunny_side"),
    [
        ({}, -1),
        ({"hemisphere": "southern"}, 1),
        ({"north": -90}, 1),
        ({"placement": "sequence"}, -1),
    ],
)
def test_a_species_that_prefers_shade_gathers_on_the_shady_side(changes, sunny_side):
    stand = on(RIDGE, **{"juniper.prefers_sun": -1}, **changes).grow()
    level = on(RIDGE, **changes).grow()
    sunny = juniper_gain(stand, level, lambda x, y: y * sunny_side > 2)
    shady = juniper_gain(stand, level, lambda x, y: y * sunny_side < -2)
    assert (sunny, shady) == pytest.approx((gain_at(1 / 5), gain_at(5)), rel=0.2)


def test_slopes_that_face_east_and_west_are_neither_sunny_nor_shady():
    plain = on(RIDGE, north=0)
    assert plants_of(plain.with_values(**{"juniper.prefers_sun": 1}).grow()) == plants_of(
        plain.grow()
    )


def test_a_species_that_prefers_steep_ground_has_its_share_on_the_level():
    plain = on(with_height(lambda x, y: 0.6 * x.clip(0)))
    stand = plain.with_values(**{"juniper.prefers_steep": 1}).grow()
    assert juniper_gain(stand, plain.grow(), lambda x, y: x < -2) == 1
    assert juniper_gain(stand, plain.grow(), lambda x, y: x > 2) == pytest.approx(
        gain_at(5), rel=0.1
    )


def test_a_larger_species_takes_over_no_more_than_the_crown_area_that_was_there():
    plain = on(
        with_height(lambda x, y: 0.6 * x), **{"juniper.share": 0.05, "juniper.diameter": 3.5}
    )
    level = plain.grow()
    taken = plain.with_values(**{"juniper.prefers_steep": 1, "chamise.prefers_steep": -1}).grow()
    assert is_juniper(taken).sum() > 2 * is_juniper(level).sum()
    assert (taken.diameters**2).sum() == pytest.approx((level.diameters**2).sum(), rel=0.12)
    opened = plain.with_values(**{"juniper.prefers_steep": -1}).grow()
    assert any(
        "the slopes give some places to species of another" in own for own in opened.warnings
    )


def test_the_young_are_many_and_small_and_few_variants_serve_them():
    stand = load("juniper-woodland").without_member(1)
    stand = stand.with_values(size=150, variants=3, spread=0.25, young_share=0.6).grow()
    counts = np.histogram(stand.diameters, [0.8, 1.6, 2.4, 3.2])[0]
    assert counts[0] > counts[1] > 0.15 * counts[0]
    assert stand.diameters.max() > 6 * stand.diameters.min()
    assert len(stand.variants) == 3
    stretch = np.abs(np.log(np.cbrt(stand.volume_scales)))
    assert np.average(stretch, weights=stand.masses) < np.log(1.2)
    assert stretch.max() < np.log(2)


def test_a_species_can_have_fewer_variants():
    stand = MIX.with_values(variants=3, **{"juniper.most_variants": 1}).grow()
    assert [own.traits.species for own in stand.variants] == ["chamise"] * 3 + ["juniper"]


# Rothermel and Philpot's chamise: kg/m2, metres and the dead share, worked out by hand.
PUBLISHED = {10: (1.273, 0.792, 0.104), 20: (2.160, 1.341, 0.155), 40: (3.314, 2.033, 0.346)}
AT_30 = (2.813, 1.728, 0.232)


def _figures(recipe):
    figures = report(recipe, brief=True)
    load = figures["load_kg_m2"]
    return np.array([load["total"], figures["fuel_bed_depth_m"], load["dead"] / load["total"]])


@pytest.mark.parametrize("age", PUBLISHED)
def test_age_scales_the_load_height_and_dead_share_as_the_published_curves_do(age):
    ours = _figures(CHAPARRAL.with_values(age=age)) / _figures(CHAPARRAL)
    assert ours == pytest.approx(np.divide(PUBLISHED[age], AT_30), rel=0.03)


def test_a_young_stand_is_the_same_plants_as_low_sprouts_each_with_its_equations_mass():
    recipe = CHAPARRAL.with_values(age=5)
    old, young = CHAPARRAL.grow(), recipe.grow()
    assert np.array_equal(old.position, young.position)
    assert young.dry_mass / old.dry_mass == pytest.approx(0.699 / 2.813, rel=0.02)
    assert 0.5 < young.heights.mean() < 0.8
    assert 0.4 < young.cover < 0.6
    assert young.warnings == ()
    assert max(own.traits.age for own in young.variants) < 0.3
    alone = load("chamise", diameter=young.diameters[0], height=young.heights[0]).grow()
    assert young.masses[0] == pytest.approx(alone.dry_mass, rel=1e-3)
    assert recipe.promoted(0)[0].grow().dry_mass == pytest.approx(young.masses[0], rel=1e-3)
    assert "Rothermel and Philpot (1973). The crowns' widths are fitted" in recipe.sources()


def test_a_dead_share_that_is_auto_is_that_of_the_curve():
    assert _figures(CHAPARRAL.with_values(age=40, dead_share="auto"))[2] == pytest.approx(
        0.346, abs=0.01
    )


def test_another_species_follows_the_age_if_it_is_told_to():
    plain = MIX.with_values(size=15)
    old, aged = plain.grow(), plain.with_values(age=10).grow()
    assert aged.masses[is_juniper(aged)] == pytest.approx(old.masses[is_juniper(old)])
    told = plain.with_values(age=20, **{"juniper.regrowth": "mixed-brush"}).grow()
    assert told.heights / old.heights == pytest.approx(1.341 / 1.728, abs=0.005)


def test_a_rule_files_own_age_is_still_set_by_that_name():
    rules = "#define age 2\\naxiom: F(age)[&F]/(90)[&F]"
    recipe = from_toml(f'model = "stand"\nage = 3\n[[species]]\nlsys = "{rules}"')
    for own in (recipe, from_toml(recipe.to_toml())):
        assert (own.values["age"], own.species[0].recipe.values["age"]) == (None, 3)


@pytest.mark.parametrize(
    ("recipe", "changes", "warning"),
    [
        (MIX, {"age": 10}, "age leaves juniper as it is"),
        (MIX, {"age": 10, "chamise.share": 0}, "age has no effect, since no species is chaparral"),
        (CHAPARRAL, {"age": 80}, "gives the stand of 50 years"),
        (CHAPARRAL, {"age": 45, "mass_model": "paper"}, "of the load that its curve gives"),
        (MIX, {"juniper.regrowth": "chamise"}, "the stand's age is auto"),
        (MIX, {"patch_size": 5}, "patchiness is 0"),
        (MIX, {"patchiness": 1, "juniper.share": 0}, "only one species"),
        (MIX, {"juniper.prefers_sun": 1}, "juniper.prefers_sun has no effect, since there is no"),
        (on(with_height(lambda x, y: 0 * x), cover=0.01), {"prefers_steep": 1}, "is level"),
        (on(grid(9)), {"north": 0}, "prefers_sun is 0 for every species"),
        (on(grid(9)), {"prefers_sun": 1}, "every species has the same"),
        (MIX, {"juniper.most_variants": 2}, "the stand's variants is only 1"),
        (MIX, {"most_variants": 1, "variants": 2}, "variants has no effect"),
    ],
)
def test_a_setting_that_cannot_act_says_so(recipe, changes, warning):
    small = {} if recipe.terrain else {"size": 6}
    assert any(warning in own for own in recipe.with_values(**small, **changes).grow().warnings)


def test_every_setting_is_written_and_read_again():
    changes = {"young_share": 0.2, "fallen": 0.1, "prefers_steep": -0.5, "regrowth": "none"}
    recipe = from_toml(MIX.with_member_values(1, **changes).to_toml())
    assert recipe.species[1].settings.items() >= changes.items()
    assert recipe.species[0].settings == MIX.species[0].settings
