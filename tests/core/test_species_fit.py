"""Species that are fitted to weighed plants, and the plants that they grow."""

import csv
import tomllib
from pathlib import Path

import numpy as np
import pytest
from shrubwright.core import ShrubError, fit_species, load
from shrubwright.core.fitting.weighed.power_laws import least_squares

DATA = Path(__file__).parents[3] / "shared/data/plants"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the tables of weighed plants are absent")
MEDFUELS = "mediterranean-shrubs-medfuels"
# Each table, the species to pick from it, and the shipped one that it should be found to be like.
TABLES = [
    ("big-sagebrush-cunliffe-2022", None, "sagebrush"),
    ("bunchgrass-cunliffe-2022", "Pseudoroegneria spicata", "bunchgrass"),
    ("chamise-cunliffe-2022", None, "chamise"),
    ("douglas-fir-brown-1978", None, "douglas_fir"),
    (MEDFUELS, "Quercus coccifera", "scrub_oak"),
    (MEDFUELS, "Rosmarinus officinalis", "sagebrush"),
    (MEDFUELS, "Ulex parviflorus", "chamise"),
    ("oneseed-juniper-cunliffe-2020", None, "juniper"),
    ("singleleaf-pinyon-miller-1981", None, "pinyon"),
    ("two-needle-pinyon-mcintire-2022", None, "pinyon"),
    ("utah-juniper-miller-1981", None, "juniper"),
]


def geometric_mean(values):
    return np.exp(np.nanmean(np.log(values)))


def rows_of(name, species):
    with open(DATA / f"{name}.csv", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row.get("species") == species]


def measured(row):
    """The diameter and height of a row, and its masses, read without the code under test."""
    own = {}
    for header, cell in row.items():
        name, _, unit = header.rpartition("_")
        if cell and unit in ("m", "cm", "m2", "kg", "g"):
            own[name] = float(cell) * {"cm": 0.01, "g": 0.001}.get(unit, 1)
    axes = [
        own[name] for name in ("crown_1", "crown_2", "crown_max", "crown_across") if name in own
    ]
    diameter = (
        (4 * own["plot"] / np.pi) ** 0.5 if "plot" in own else own.get("crown") or np.mean(axes)
    )
    masses = {
        "total": own["wood"] + own["leaves"] if "wood" in own else own.get("total"),
        "foliage": own.get("foliage") or own.get("leaves") or own.get("needles"),
        "fine": own.get("fine"),
        "live twigs": own.get("wood_under_6mm"),
    }
    return diameter, own.get("height") or own["drone_top"], masses


def grown_over_weighed(path, rows):
    """For each mass that was weighed, the ratio for each plant from the narrowest up."""
    ratios = {}
    for diameter, height, masses in sorted(map(measured, rows), key=lambda own: own[0]):
        plant = load(path, diameter=diameter, height=height).grow()
        wood, foliage = plant.wood, plant.foliage.dry_mass.sum()
        thin = 2 * wood.radius < 0.00635
        grown = {
            "total": foliage + wood.dry_mass.sum(),
            "foliage": foliage,
            "fine": foliage + wood.dry_mass[thin].sum(),
            "live twigs": wood.dry_mass[thin & ~wood.dead].sum(),
        }
        for name in filter(masses.get, masses):
            ratios.setdefault(name, []).append(grown[name] / masses[name])
    return ratios


@needs_data
@pytest.mark.parametrize(("name", "species", "like"), TABLES)
def test_grown_plants_weigh_as_the_tables_do(name, species, like, tmp_path):
    fit = fit_species(DATA / f"{name}.csv", species=species)
    fit.write(tmp_path / "own.toml")
    assert fit.species.like.name == like
    ratios = grown_over_weighed(tmp_path / "own.toml", rows_of(name, species))
    assert ratios
    for mass, own in ratios.items():
        assert geometric_mean(own) == pytest.approx(1, abs=0.1), mass
        for third in np.array_split(own, 3) if mass in ("total", "foliage") else ():
            assert 0.75 < geometric_mean(third) < 1.25, mass
    for diameter in fit.species["size.diameters"]:
        assert fit.recipe.with_values(diameter=diameter).grow().dry_mass > 0


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(("name", "species", "like"), TABLES)
def test_grown_plants_weigh_as_rows_that_were_held_out(name, species, like, tmp_path):
    rows = sorted(rows_of(name, species), key=lambda row: measured(row)[0])
    ratios = {}
    for fold in range(3):
        held_out = rows[1:-1][fold::3]  # the ends stay in, or they would be beyond the limits
        with open(tmp_path / "part.csv", "w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(sorted((own for own in rows if own not in held_out), key=str))
        fit_species(tmp_path / "part.csv", like).write(tmp_path / "own.toml")
        for mass, own in grown_over_weighed(tmp_path / "own.toml", held_out).items():
            ratios.setdefault(mass, []).extend(own)
    assert ratios
    for mass, own in ratios.items():
        assert geometric_mean(own) == pytest.approx(1, abs=0.2), mass


@pytest.fixture
def fit_to(tmp_path):
    def fit_to(like="sagebrush", options=(), **columns):
        table = np.column_stack(list(columns.values()))
        np.savetxt(tmp_path / "t.csv", table, "%.6g", ",", header=",".join(columns), comments="")
        return fit_species(tmp_path / "t.csv", like, **dict(options))

    return fit_to


def sample(count, seed=0):
    """Widths, heights that follow them loosely, and a factor of scatter for each plant."""
    rng = np.random.default_rng(seed)
    width = np.geomspace(0.3, 2, count)
    return width, width**0.6 * rng.lognormal(0, 0.3, count), rng.lognormal(0, 0.15, count)


def test_the_leave_one_out_error_is_that_of_fitting_again_without_each_plant():
    width, height, _ = np.log(sample(12))
    misses = [
        height[row] - np.polyval(np.polyfit(np.delete(width, row), np.delete(height, row), 1), own)
        for row, own in enumerate(width)
    ]
    assert least_squares([width], height)[2] == pytest.approx(np.sqrt(np.mean(np.square(misses))))


@pytest.mark.parametrize("power", [0, 0.9])
def test_height_is_a_term_only_where_it_tells(fit_to, power):
    width, height, noise = sample(200)
    fit = fit_to(crown_m=width, height_m=height, total_kg=1.5 * width**2 * height**power * noise)
    law = fit.equations["total"].law
    assert (law.factor, law.width, law.height) == pytest.approx((1.5, 2, power), abs=0.08)
    assert ("height" in fit.species.document.entries["total.equation"]) == bool(power)
    assert fit.species["total.scatter"] == pytest.approx(np.exp(0.15), abs=0.02)
    assert fit.species["total.diameters"] == (0.3, 2)
    assert "200 plants of t.csv" in fit.species["total.source"]


def test_a_height_that_only_repeats_the_width_is_no_term(fit_to):
    width, _, noise = sample(30)
    fit = fit_to(crown_m=width, height_m=width * noise**0.1, total_kg=width**2.5 * noise)
    assert fit.equations["total"].law.height == 0
    assert "too closely" in fit.equations["total"].law.remarks[0]


@pytest.mark.parametrize(
    ("width", "power", "why"),
    [
        (np.array([0.8]), 2, "it takes 6 plants"),
        (np.geomspace(0.5, 1.5, 4), 2, "it takes 6 plants"),
        (np.geomspace(0.9, 1.1, 12), 2, "too alike in width"),
        (np.geomspace(0.7, 1.4, 12), -1, "not believable"),
    ],
)
def test_only_the_level_is_fitted_to_too_little(fit_to, width, power, why):
    fit = fit_to(crown_m=width, total_kg=3 * width**power)
    assert any("level of the total" in own and why in own for own in fit.warnings)

    def masses(recipe):
        return np.array([recipe.with_values(diameter=own).grow().dry_mass for own in width])

    ours = masses(fit.recipe)
    assert geometric_mean(ours / (3 * width**power)) == pytest.approx(1, abs=0.01)
    multiples = ours / masses(load("sagebrush"))
    assert multiples == pytest.approx(multiples[0], rel=0.01)


def test_the_dead_share_counts_plants_with_none(fit_to):
    width = np.repeat([0.5, 1, 1.5], 4)
    fit = fit_to(crown_m=width, total_kg=width**2, dead_pct=np.tile([0, 0, 20, 60], 3))
    assert fit.recipe.grow().dead_share == pytest.approx(0.2, abs=0.02)


def test_a_slip_in_one_row_is_named(fit_to):
    width, _, noise = sample(30)
    noise[10] *= 100
    warnings = fit_to(crown_m=width, total_kg=width**2 * noise).warnings
    assert any(own.startswith("row 12: the total is over 8 times") for own in warnings)


def test_the_similar_species_is_the_nearest_in_size_and_mass(fit_to):
    width = np.geomspace(0.15, 0.4, 8)
    fit = fit_to(None, crown_m=width, height_m=0.5 + 0 * width, total_g=200 * width)
    assert (fit.species.like.name, fit.why_like) == (
        "bunchgrass",
        "is the nearest in size and mass",
    )


def test_light_shrubs_are_not_taken_for_young_firs(fit_to):
    width = np.geomspace(0.5, 1.6, 8)
    fit = fit_to(None, crown_m=width, height_m=1.7 * width, total_kg=0.4 * width**2.5)
    assert fit.species.like.name in ("chamise", "manzanita", "sagebrush", "scrub_oak")


def test_a_form_that_cannot_carry_the_masses_is_refused(fit_to):
    width = np.geomspace(2, 9, 8)
    with pytest.raises(ShrubError, match=r"cannot be grown like Bluebunch.*--like"):
        fit_to("bunchgrass", crown_m=width, height_m=width, total_kg=4 * width**2.5)


@pytest.mark.parametrize(
    "text", ['Bob\'s "best" \\ romaní # 1', 'a"\n[total]\nequation = "9"', "迷迭香"]
)
def test_users_text_stays_text(fit_to, text):
    width, _, _ = sample(8)
    fit = fit_to(
        options=dict.fromkeys(("name", "latin", "source"), text), crown_m=width, total_kg=width**2
    )
    file = tomllib.loads(fit.text)
    assert file["names"] == dict.fromkeys(("common", "latin"), text.replace("\n", " "))
    assert fit.recipe.with_values(diameter=1).grow().dry_mass == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("like", ["sagebrush", "juniper", "chamise", "douglas-fir", "bunchgrass"])
def test_the_commented_lines_hold_what_is_borrowed(fit_to, like, tmp_path):
    width = np.geomspace(0.3, 0.9, 8)
    fit = fit_to(like, crown_m=width, total_kg=0.4 * width**2)
    head, mark, look = fit.text.partition("[leaves]\n")
    lines = [own.removeprefix("# ") if " = " in own else own for own in look.splitlines()]
    (tmp_path / "own.toml").write_text(head + mark + "\n".join(lines))
    assert load(tmp_path / "own.toml").grow().dry_mass > 0
    edited = type(fit)(head + mark + "\n".join(lines), fit.plants, fit.heights, {}, "").species
    assert "colours.outer" in edited.document.entries
    for name in ("leaves.length", "moisture.by_month", "colours.outer", "colours.bark"):
        assert edited[name] == pytest.approx(fit.species[name], abs=0.005)
