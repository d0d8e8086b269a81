import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shrubwright.core import Recipe, ShrubError, load, presets

TEXT = 'format = 1\nmodel = "juniper"\ntitle = "Enebro pequeño"\n\n[parameters]\ndiameter = 0.9\n'


@pytest.mark.parametrize("name", presets())
def test_a_saved_recipe_reads_back_the_same(name, tmp_path):
    load(name).write(tmp_path / "saved.toml")
    assert load(tmp_path / "saved.toml").to_toml() == load(name).to_toml()


@given(st.text(min_size=1))
def test_any_title_stays_text(title):
    assert tomllib.loads(Recipe("chamise", title=title).to_toml())["title"] == title


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_common_encodings(encoding, newline, tmp_path):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    recipe = load(tmp_path / "a.toml")
    assert (recipe.title, recipe.values["diameter"]) == ("Enebro pequeño", 0.9)


def test_letter_case_curly_quotes_and_decimal_commas():
    recipe = Recipe.from_toml(
        'Model = \u201cJuniper\u201d\nDiameter = "0,9"\nHeight-Model = "TALL"'
    )
    assert (recipe.values["diameter"], recipe.values["height_model"]) == (0.9, "tall")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "names no model"),
        ("model = juniper", "not valid TOML.*line 1"),
        ('model = "junper"', "did you mean 'juniper'"),
        ('format = 3\nmodel = "juniper"', "update Shrubwright"),
        ('model = "juniper"\nparameters = 3', "must be a table"),
        ('model = "juniper"\nseed = 1\n[parameters]\nSeed = 2', "seed is given twice"),
        (TEXT + "diamter = 2", "did you mean 'diameter'"),
        (TEXT + "height = nan", "not a number"),
        (TEXT + "height = true", "not a number"),
        (TEXT + 'height = "1,500"', "not a number"),
        (TEXT + "seed = 1.5", "not a whole number"),
        (TEXT + "height = 1e400", "out of range"),
        (TEXT + '[pruning]\ncells = "AAAA"', "damaged"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_broken_recipe_names_the_cause(text, cause):
    with pytest.raises(ShrubError, match=cause):
        Recipe.from_toml(text)


@pytest.mark.parametrize("species", ["chamise", "juniper"])
def test_the_derived_values_grow_the_same_plant(species):
    plant = load(species).grow()
    fixed = load(species, height=plant.derived["height"], maturity=plant.derived["maturity"]).grow()
    assert np.array_equal(plant.wood.end, fixed.wood.end)
