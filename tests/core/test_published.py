"""Against Prince et al. (2014). Expected values are worked from the paper's own coefficients."""

import numpy as np
import pytest
from shrubwright.core import ShrubError, load, report
from shrubwright.core.base.keyed_random import KeyedRandom
from shrubwright.core.lsystem import derive, words_of
from shrubwright.core.models.shrubs import juniper_paper as juniper
from shrubwright.core.species import chamise_data as chamise

FORMS = ["paper", "natural"]
PAPERS_CHAMISE = [{"form": "paper"}, {"habit": "open", "mass_model": "paper"}]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("denseness", "diameter", "mass"),
    [
        ("shen", 0.84, 0.7602),
        ("sparse", 0.84, 0.7199),
        ("medium", 1.0, 1.0831),
        ("dense", 2.0, 5.0267),
        ("medium", 4.0, 11.574),
    ],
)
def test_juniper_foliage_follows_equation_6(form, denseness, diameter, mass):
    foliage = load("juniper", form=form, denseness=denseness, diameter=diameter).grow().foliage
    assert foliage.dry_mass.sum() == pytest.approx(mass, rel=1e-3)
    assert foliage.dry_mass.mean() == pytest.approx(0.102e-3, rel=0.06)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("model", "height"), [("short", 1.399), ("average", 1.756), ("tall", 2.358)]
)
def test_juniper_height_follows_equation_5(form, model, height):
    plant = load("juniper", form=form, diameter=0.84, height_model=model).grow()
    assert plant.height == pytest.approx(height, rel=0.011)


def test_a_juniper_branch_of_table_5_has_205_foliage_units():
    axiom, derivations = juniper.SYSTEMS["2014"]
    words = derive(words_of(axiom, 2000), derivations, KeyedRandom(1))
    counts = [words.text(n).count("S") for n in range(2000)]
    assert juniper.units_per_branch("2014") == pytest.approx(204.75)
    assert np.mean(counts) == pytest.approx(204.75, rel=0.01)
    assert np.std(counts) == pytest.approx(23, rel=0.1)
    assert words.text().startswith("F[&F")


def test_juniper_branches_leave_the_trunk_as_in_equation_11():
    plant = load("juniper", form="paper", diameter=2).grow()
    wood, count = plant.wood, plant.primary_branches
    first = np.array([np.argmax(wood.branch == n) for n in range(count)])
    tilt = np.degrees(np.arccos((wood.end - wood.start)[first, 2] / wood.length[first]))
    rank = np.arange(1, count + 1) / count
    error = (tilt - (100 - 35 * rank - 35 * rank**6))[count // 5 :]  # the lowest rest on the ground
    assert abs(error.mean()) < 1
    assert 2 < error.std() < 4


def test_juniper_has_the_branch_count_of_table_7():
    plant = load("juniper", form="paper", diameter=0.84, denseness="sparse").grow()
    assert plant.primary_branches in (34, 35)


def test_a_crown_too_small_for_its_correlation_is_refused():
    with pytest.raises(ShrubError, match=r"zero mass at 0\.59 m"):
        load("juniper", diameter=0.4, denseness="shen").grow()


@pytest.mark.parametrize("form", PAPERS_CHAMISE)
@pytest.mark.parametrize(("height", "mass"), [(0.7, 0.665), (1.5, 1.738), (2.0, 3.168)])
def test_chamise_mass_follows_equations_2_and_3(form, height, mass):
    dry = report(load("chamise", diameter=1.4, height=height, **form))["dry_mass_kg"]
    assert dry["total"] == pytest.approx(mass, rel=1e-3)
    table_1 = np.array([0.2455, 0.2141, 0.3312, 0.2092]) * mass + [
        0.2477,
        -0.0073,
        -0.0323,
        -0.2081,
    ]
    expected = table_1.clip(0) * mass / table_1.clip(0).sum()
    _, small, middle, *thick = dry["wood"].values()
    assert [dry["fine"], small, middle, sum(thick)] == pytest.approx(expected, abs=0.02 * mass)
    assert 0.3 < dry["foliage"] / dry["fine"] < 0.5


def test_chamise_twigs_follow_equation_1_in_pieces_of_6_cm():
    wood = load("chamise", form="paper", diameter=1.4).grow().wood
    fine = wood.radius < 0.00635 / 2
    shares = np.array([0.25, 0.5, 0.75, 0.9])
    ranking = np.argsort(wood.radius[fine])
    below = np.cumsum(wood.length[fine][ranking]) / wood.length[fine].sum()
    millimetres = np.interp(shares, below, 2000 * wood.radius[fine][ranking])
    assert millimetres == pytest.approx((1 - shares) ** -0.383, rel=0.08)
    assert np.median(wood.length[wood.order < 2]) == pytest.approx(0.06, rel=0.1)
    assert wood.length.max() < 0.09


def test_equation_4():
    grams = 1000 * chamise.element_wet_mass(np.array(0.002), 0.8, 0.06)
    assert grams == pytest.approx(-0.13575 + 0.272 + 0.1016 + 0.1068)


def test_chamise_has_the_branch_count_of_table_6():
    plant = load("chamise", form="paper", diameter=1.4).grow()
    assert 12 <= plant.primary_branches <= 14  # modelled and measured
    assert plant.height == pytest.approx(0.7)
    feet = plant.wood.start[plant.wood.parent < 0]
    assert len(feet) == plant.primary_branches
    assert np.linalg.norm(feet, axis=1).min() > 0.04  # on a ring, not at one point


@pytest.mark.parametrize("species", ["chamise", "juniper"])
def test_the_2013_strings_give_another_plant_of_the_same_mass(species):
    old, new = (report(load(species, form="paper", rules=year)) for year in (2013, 2014))
    mass = old["bulk_density_mass"]
    assert old["dry_mass_kg"][mass] == pytest.approx(new["dry_mass_kg"][mass])
    assert old["primary_branches"] != new["primary_branches"]
