"""Recipes of format 1 keep their plants, however they were typed. The masses are release 0.1.0's."""

import json
from pathlib import Path

import pytest
from shrubwright.core import Recipe, load, report
from shrubwright.core.recipes.format_1 import as_release_wrote_it
from shrubwright.core.recipes.readers import from_toml

RELEASE = Path(__file__).parents[1] / "releases/0.1.0"
PLOT = "x,y,species,diameter\n0,0,juniper,1.2\n3,0,chamise,1\n"
# Each recipe, with its dry kg, wet kg and m2 of foliage in that release.
TYPED = {
    'model = "juniper"': [7.4658502, 14.185115, 27.459987],
    'model = "chamise"': [0.58956508, 1.0612171, 2.1595236],
    'model = "chamise"\nform = "paper"': [0.58956508, 1.0612171, 1.8369637],
    'model = "juniper"\ndiameter = 1\ndead_fraction = 0.3': [3.9650416, 7.343812, 13.85439],
    'model = "stand"\nsize = 5\nvariants = 1\n[[species]]\npreset = "chamise-resprout"': [
        17.281707,
        38.019756,
        58.824719,
    ],
    'model = "stand"\nsize = 5\nvariants = 1\n[[species]]\npreset = "juniper-young"': [
        58.979995,
        112.06199,
        309.38724,
    ],
    'model = "stand"\nsize = 5\nvariants = 1\n"juniper.diameter" = 1.1\n"juniper.moisture" = 0.5': [
        47.222956,
        70.834434,
        196.292,
    ],
    'model = "stand"\ninventory = "plot.csv"': [5.0358621, 9.5158535, 20.777424],
}


def totals(recipe):
    figures = report(recipe)
    return [figures[key]["total"] for key in ("dry_mass_kg", "wet_mass_kg")] + [
        figures["surface_area_m2"]["foliage"]
    ]


@pytest.mark.parametrize("text", TYPED)
@pytest.mark.parametrize("first_line", ["format = 1\n", ""])
def test_what_a_recipe_leaves_out_is_filled_in_as_it_was(text, first_line, tmp_path):
    (tmp_path / "plot.csv").write_text(PLOT)
    recipe = from_toml(first_line + text, tmp_path)
    assert totals(recipe) == pytest.approx(TYPED[text], rel=1e-6)
    again = from_toml(recipe.to_toml())
    assert again.to_toml().startswith("format = 2")
    assert totals(again) == pytest.approx(TYPED[text], rel=1e-6)


def test_a_recipe_without_a_format_is_told_so_unless_it_sets_what_is_new():
    assert "format = 2" in from_toml('model = "juniper"').grow().warnings[0]
    assert from_toml('format = 1\nmodel = "juniper"').grow().warnings == ()
    assert from_toml('model = "juniper"\nform = "paper"').grow().warnings == ()
    assert totals(from_toml('model = "juniper"\nmonth = 9')) == totals(load("juniper", month=9))


@pytest.mark.parametrize("name", ["juniper", "juniper-paper", "chamise", "chamise-paper", "rules"])
def test_a_stored_recipe_draws_no_new_warning_and_keeps_its_batch_fingerprint(name):
    recipe = load(RELEASE / f"{name}.toml")
    assert recipe.idle_warnings() == []
    assert as_release_wrote_it(recipe.to_toml()) == (RELEASE / f"{name}.toml").read_text("utf-8")


def test_an_update_keeps_the_size_and_what_the_user_set():
    old = from_toml('format = 1\nmodel = "chamise"\nlean = 9\nseason = "autumn"\nmoisture = 0.5')
    new = old.updated()
    assert old.is_outdated and not new.is_outdated
    same = load("chamise", height=0.6, lean=9, month=10, moisture=0.5)
    assert new.to_toml() == same.to_toml()
    assert new.updated().to_toml() == new.to_toml()


def test_the_command_line_updates_a_stand(run):
    code, _, said = run("recipe", RELEASE / "stand.toml", "--update", "-o", "new.toml")
    assert code == 0
    assert "habit open to full" in said and "moisture 0.8 to auto" in said
    assert load(RELEASE / "stand.toml").is_outdated
    assert all(plant.sprays for plant in load("new.toml").grow().variants)


@pytest.mark.parametrize("name", ["condition", "fallen", "regrowth"])
def test_a_define_keeps_a_name_that_has_since_become_a_setting(name):
    rules = f"#define {name} 1\naxiom: F({name})[&(60)F(1)]/(90)[^(60)F(1)]"
    text = json.dumps(rules)
    plant = f'format = 1\nmodel = "lsystem"\n[parameters]\n{name} = 3.0\n[lsys]\ntext = {text}'
    stand = f'format = 1\nmodel = "stand"\nsize = 6\n[[species]]\nlsys = {text}\n{name} = 3.0'
    for recipe in (from_toml(plant), Recipe.from_rules(rules).with_values(**{name: 3})):
        assert from_toml(recipe.to_toml()).grow().height == pytest.approx(3.5)
    scene = from_toml(from_toml(stand).to_toml()).grow()
    assert scene.variants[0].derived[f"{name}_"] == 3
    assert len(scene.variants[0].wood) == 3
