"""A user's species file, and each of ours, in stands, inventories, scans, fits and batches."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from shrubwright.core import Recipe, ShrubError, load, report
from shrubwright.core.fitting.search import Search
from shrubwright.core.recipes.readers import from_toml
from shrubwright.core.species.reading import FILES, shipped
from species_files import (
    BROKEN,
    HEATH,
    HEAVIER_ROSEMARY,
    ROSEMARY,
    rosemary_mass,
)

STAND = 'format = 2\nmodel = "stand"\nsize = 4\nvariants = 1\nsurface_fuel = "none"\n'


@pytest.fixture(autouse=True)
def files(run):
    Path("rosemary.toml").write_text(ROSEMARY)
    Path("heath.toml").write_text(HEATH)


@pytest.fixture
def scan(run):
    assert run("export", "scots-pine", "--set", "years=6", "-o", "tree.txt")[0] == 0
    return "tree.txt"


def figures(run, *arguments):
    code, text, errors = run("report", *arguments, "--json")
    assert code == 0, errors
    return json.loads(text)


def refusal(run, *arguments):
    code, _, errors = run(*arguments)
    assert code == 2
    return errors


def stand_of(*files):
    Path("stand.toml").write_text(
        STAND + "".join(f'[[species]]\nfile = "{own}"\n' for own in files)
    )
    return "stand.toml"


def inventory_of(*species, header="species"):
    rows = (f"{2 * x},0,{name},0.5,0.6\n" for x, name in enumerate(species))
    Path("plot.csv").write_text(f"x,y,{header},diameter,height\n" + "".join(rows))
    return "plot.csv"


def names_in(recipe):
    return [plant.traits.species for plant in recipe.grow().variants]


def test_the_commands_take_the_file(run):
    weighed = figures(run, "rosemary.toml", "--diameter", 0.6, "--height", 0.7)
    assert weighed["dry_mass_kg"]["total"] == pytest.approx(rosemary_mass(0.6, 0.7), rel=0.01)
    assert "diameter = 0.5  (0.2 to 2.5 m)" in run("list", "rosemary.toml")[1]
    assert "0.2 to 2.5 m" in refusal(run, "report", "rosemary.toml", "--diameter", 3)
    assert run("export", "rosemary.toml", "--format", "fds", "-o", "case")[0] == 0
    assert run("burn", "rosemary.toml")[0] == 0


def test_no_recipe_is_written_over_a_species_file(run, scan):
    for command in (("recipe", "rosemary.toml"), ("fit", scan, "--model", "rosemary.toml")):
        assert "would be lost" in refusal(run, *command, "-o", "rosemary.toml")
    assert Path("rosemary.toml").read_text() == ROSEMARY


def test_a_mistake_gets_its_file_and_line_wherever_the_file_is_named(run, scan):
    Path("broken.toml").write_text(BROKEN)
    for arguments in (
        [stand_of("broken.toml")],
        ["chaparral", "--species", "broken.toml"],
        [scan, "--set", "foliage=broken.toml"],
    ):
        errors = refusal(run, "report", *arguments)
        assert "broken.toml: line 13" in errors and "diameter" in errors


def test_a_species_file_is_refused_where_it_has_no_use(run, scan):
    assert "has no use" in refusal(run, "report", "juniper", "--species", "rosemary.toml")
    assert "no species file" in refusal(run, "report", "chaparral", "--species", stand_of())
    both = "--species", "rosemary.toml", "--species"
    assert "keep one" in refusal(run, "report", scan, *both, "heath.toml")
    Path("other.toml").write_text(HEAVIER_ROSEMARY)
    assert "same common name" in refusal(run, "report", "chaparral", *both, "other.toml")


def test_a_stand_keeps_two_species_apart_and_its_recipe_stands_alone(run):
    settings = stand_of("rosemary.toml", "heath.toml"), "--set", "tree-heath.share=3"
    assert run("recipe", *settings, "--set", "rosemary.share=2", "-o", "saved.toml")[0] == 0
    before = figures(run, *settings, "--set", "rosemary.share=2")
    for name in ("rosemary.toml", "heath.toml"):
        Path(name).unlink()
    assert [own.share for own in load("saved.toml").species] == [2, 3]
    assert figures(run, "saved.toml")["dry_mass_kg"] == before["dry_mass_kg"]
    assert names_in(load("saved.toml")) == ["rosemary", "tree_heath"]
    assert run("export", "saved.toml", "--format", "fds", "-o", "case")[0] == 0
    case = "".join(path.read_text().lower() for path in Path("case").glob("*.fds"))
    assert "rosemary" in case and "tree_heath" in case


def test_species_of_one_name_are_told_apart():
    Path("other.toml").write_text(HEAVIER_ROSEMARY)
    stand = load(stand_of("rosemary.toml", "other.toml"))
    assert names_in(stand) == names_in(from_toml(stand.to_toml())) == ["rosemary", "rosemary_2"]
    Path("mine.toml").write_text(ROSEMARY.replace('"Rosemary"', '"Sagebrush"'))
    plot = load(inventory_of("ROOF", "ARTR2"), species="mine.toml", variants=1)
    assert names_in(from_toml(plot.to_toml())) == ["sagebrush_2", "sagebrush"]


def test_the_flag_adds_a_species_to_a_mix_or_renews_its_file(run):
    added = load("chaparral", species="rosemary.toml", **{"rosemary.share": 0.3})
    assert added.species[-1].share == 0.3 and added.species_files() == (ROSEMARY,)
    added.with_values(**{"rosemary.month": 2}).write("saved.toml")
    Path("rosemary.toml").write_text(HEAVIER_ROSEMARY.replace("4400", "5000"))
    renewed = load("saved.toml", species=["rosemary.toml"])
    assert len(renewed.species) == len(added.species) and renewed.species[-1].share == 0.3
    values = renewed.species[-1].recipe.values
    assert (values["month"], values["leaf_surface_to_volume"]) == (2, 5000)


def test_an_inventory_lists_a_users_species_by_any_of_its_names(run):
    plot = inventory_of("Rosemary", "Salvia rosmarinus Spenn.", "S. rosmarinus", "roof")
    assert "--species" in refusal(run, "report", plot)
    total = figures(run, plot, "--species", "rosemary.toml")["dry_mass_kg"]["total"]
    assert total == pytest.approx(4 * rosemary_mass(0.5, 0.6), rel=0.01)
    inventory_of("9876", "ROOF", "ADFA")
    Path("stand.toml").write_text('format = 2\nmodel = "stand"\ninventory = "plot.csv"')
    for source in (plot, "stand.toml"):
        recipe = load(source, species="rosemary.toml; heath.toml")
        assert from_toml(recipe.to_toml()).inventory.species == (
            "tree heath",
            "rosemary",
            "chamise",
        )


@pytest.mark.parametrize("name", FILES)
def test_an_inventory_lists_our_species_by_any_of_their_names(name):
    species = shipped(name)
    typed = [species[f"names.{own}"] for own in ("common", "latin", "usda")]
    if fia := species["names.fia"]:
        typed += [f"{fia:.0f}", f"{fia:04.0f}", f"{fia:.1f}"]
    typed.append(name.replace("_", "-"))
    assert set(load(inventory_of(*typed, header="SPCD")).inventory.species) == {name}


def test_a_scan_takes_the_foliage_of_a_users_species(run, scan):
    bare = load(scan).grow()
    recipe = load(scan, foliage="rosemary.toml")
    plant = recipe.grow()
    expected = 0.3 * bare.crown_diameter**1.7 * bare.height**0.8
    assert plant.foliage.dry_mass.sum() == pytest.approx(expected)
    assert np.array_equal(plant.wood.dry_mass, bare.wood.dry_mass)
    assert plant.traits.leaf_surface_to_volume == 4400
    assert plant.traits.foliage_type == load("rosemary.toml").grow().traits.foliage_type
    assert "a guess of the tests" in report(recipe, plant)["sources"]
    Path("own.toml").write_text('model = "scan"\nscan = "tree.txt"\nfoliage = "rosemary.toml"')
    others = load(scan, species="rosemary.toml"), load("own.toml").with_title(recipe.title)
    assert {own.to_toml() for own in (*others, from_toml(plant.recipe))} == {plant.recipe}
    assert recipe.with_values(foliage="pine").to_toml() == load(scan, foliage="pine").to_toml()
    with pytest.raises(ShrubError, match="give the file's path"):
        load(scan, foliage="species-file")


@pytest.mark.parametrize("name", FILES)
def test_a_scan_takes_the_foliage_of_our_species(name, scan):
    whole = load(scan).grow()
    choice = f"weighed-{name}" if name in ("juniper", "chamise") else name
    plant = load(scan, foliage=choice).grow()
    grown_mass = shipped(name).masses(whole.crown_diameter, whole.height).foliage
    assert plant.foliage.dry_mass.sum() == pytest.approx(grown_mass)
    assert plant.traits.foliage_type == name
    assert plant.traits.leaf_area_per_kg == pytest.approx(shipped(name).leaf_surface)


def test_a_rule_file_may_be_drawn_with_any_of_our_species():
    rules = "foliage: {}\naxiom: F[&F~L]F~L"
    assert Recipe.from_rules(rules.format("Scrub-Oak")).grow().traits.foliage_type == "scrub_oak"
    with pytest.raises(ShrubError, match=r"line 1.*did you mean 'pinyon'"):
        Recipe.from_rules(rules.format("pinion"))


def test_a_small_fir_grows_though_some_of_its_sprays_are_flat():
    assert load("douglas-fir", diameter=0.5).grow().crown_diameter == pytest.approx(0.5, rel=0.05)


def test_a_fit_searches_what_acts_within_the_species_limits(scan):
    tree = load(scan, diameter=2.4)
    search = Search(tree, load("rosemary.toml"))
    assert search.bounds["diameter"] == pytest.approx((1.8, 2.5))
    assert {"stems", "lean_direction"} <= search.bounds.keys() and "month" not in search.bounds
    assert "stems" not in Search(tree, load("douglas-fir", diameter=0.5)).bounds
    Path("rosemary.toml").write_text(HEAVIER_ROSEMARY)
    assert Search(tree, load("rosemary.toml")).fingerprint != search.fingerprint


@pytest.mark.slow
def test_a_fit_finds_the_size_of_a_plant_of_the_species(run):
    assert run("export", "rosemary.toml", "--diameter", 0.4, "-o", "bush.txt")[0] == 0
    search = "--free", "diameter=0.2:0.9", "--generations", 2, "--population", 6, "--workers", 1
    assert run("fit", "bush.txt", "--model", "rosemary.toml", "-o", "like.toml", *search)[0] == 0
    Path("rosemary.toml").unlink()
    like = load("like.toml")
    assert like.species_file == ROSEMARY and like.values["diameter"] == pytest.approx(0.4, abs=0.1)


@pytest.mark.slow
def test_a_batch_names_the_file_and_redoes_its_jobs_after_an_edit(run, scan, monkeypatch):
    inventory_of("ROOF", "9876")
    Path("jobs.csv").write_text(
        "source,name,species,foliage\nrosemary.toml,plant,,\nheath.toml,other,,\n"
        "plot.csv,plot,rosemary.toml;heath.toml,\ntree.txt,scan,,rosemary.toml\n"
    )
    home = Path.cwd()
    (home / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")

    def written():
        code, _, errors = run(
            "batch", "../jobs.csv", "-o", "out", "--outputs", "report", "--workers", 1
        )
        assert code == 0, errors
        with open("out/summary.csv", encoding="utf-8-sig") as table:
            names = [row["name"] for row in csv.DictReader(table)]
        records = {name: json.loads(Path("out", name, "job.json").read_text()) for name in names}
        return {name: record["outputs"]["report"] for name, record in records.items()}

    first = written()
    (home / "rosemary.toml").write_text(HEAVIER_ROSEMARY)
    second = written()
    assert {name for name in first if first[name] != second[name]} == {"plant", "plot", "scan"}
