"""Species files: ours, a user's, and the mistakes that a user makes in one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shrubwright.core import Recipe, ShrubError, load, report
from shrubwright.core.display.colours import palette_of
from shrubwright.core.display.twig_parts import Detail
from shrubwright.core.display.twigs import VARIANTS, twigs
from shrubwright.core.recipes.readers import from_toml
from shrubwright.core.species.entries import BLOSSOM_SHAPES, LEAF_SHAPES
from shrubwright.core.species.reading import FILES, check, shipped

NEW = [name for name in FILES if name not in ("chamise", "juniper")]
MINE = """like = "sagebrush"

[names]
common = "Rosemary"

[total]
equation = "1.6 * diameter^2 * height"
"""


@pytest.mark.parametrize("name", FILES)
def test_a_copy_of_our_file_grows_our_plant(name, tmp_path):
    check(shipped(name))
    (tmp_path / "mine.toml").write_bytes(FILES[name].read_bytes())
    ours, mine = load(name).grow(), load(tmp_path / "mine.toml").grow()
    assert mine.wood.end == pytest.approx(ours.wood.end, abs=1e-9)
    assert mine.wood.dry_mass == pytest.approx(ours.wood.dry_mass)
    assert palette_of(mine.traits.foliage_type) == palette_of(name)
    assert mine.warnings == ()


def test_a_short_file_borrows_the_rest_and_its_recipe_stands_alone():
    recipe = from_toml(MINE).with_values(diameter=1, height=0.8)
    figures = report(from_toml(recipe.to_toml()))
    sage = report(load("sagebrush", diameter=1, height=0.8))["dry_mass_kg"]
    assert figures["dry_mass_kg"]["total"] == pytest.approx(1.28)
    assert figures["dry_mass_kg"]["foliage"] == pytest.approx(
        1.28 * sage["foliage"] / sage["total"]
    )
    assert "without a source" in figures["sources"]
    assert "in the proportion of Big Sagebrush" in figures["sources"]
    assert "Cunliffe" not in figures["sources"]


def test_a_file_needs_no_like():
    text = """
    [names]
    common = "Bush"
    [height]
    equation = 1
    [total]
    equation = "2 * diameter^2"
    [foliage]
    equation = "total / 5"
    [wood]
    live_classes = [2, 1, 1, 0, 0]
    [moisture]
    by_month = 0.9
    [leaves]
    surface_to_volume = 6000
    [shoot]
    axioms = "F[&HK]/[&HK]HK"
    steps = [0.04, 0.04, 0.04]
    unit_length = 0.04
    unit_width = 0.05
    unit_mass = 0.0003
    """
    plant = from_toml(text).grow()
    assert (plant.dry_mass, plant.height, plant.warnings) == (
        pytest.approx(2),
        pytest.approx(1),
        (),
    )


@pytest.mark.parametrize(
    ("more", "line", "words"),
    [
        ("scater = 1.4", 8, "did you mean 'scatter'"),
        ("scatter = 1,4", 8, "decimal point"),
        ("scatter = 0.4", 8, "use 1 to 100"),
        ('equation = "2"', 8, "given twice"),
        ('like = "pinyon"', 8, "move it to the top"),
        ("diameters = [2, 1]", 8, "put the least first"),
        ("shreds = 1", 8, "put it under [bark]"),
        ("[colors]\ntwig = 1", 8, "did you mean 'colours'"),
        ('[colours]\ntwig = "green"', 9, "#6b8e23"),
        ("[height]\nequation = 2 * diameter", 9, "in quotes"),
        ('[height]\nequation = "2 * diamter"', 9, "did you mean 'diameter'"),
        ('[height]\nequation = "2 * (diameter"', 9, "a ) is missing"),
        ('[height]\nequation = "2 diameter"', 9, "add an operator"),
        ('[height]\nequation = "__import__(1)"', 9, "unknown function"),
        ('[height]\nequation = "diameter - 5"', 9, "make it stay within"),
        ('[height]\nequation = "sqrt(-diameter)"', 9, "gives no number"),
        ('[height]\nequation = "total / 2"', 9, "total needs height needs total"),
        ('[foliage]\nequation = "300 * diameter"', 9, "take m and give kg"),
        ('[height]\nequation = "90 * diameter"', 9, "gives metres"),
        ("[moisture]\nby_month = [1, 1]", 9, "takes 12 values"),
        ("[moisture]\nby_month = 85", 9, "use 0 to 3"),
        ('[leaves]\nshape = "ovl"', 9, "did you mean 'oval'"),
        ("[define]\nheight = 2", 9, "is taken"),
        ("[wood]\nlive_classes = [0, 0, 0, 0, 0]", 9, "at least one class"),
        ('[shoot]\nrules = """\nA -> HK\nB -> H[K\n"""', 11, "never closed"),
        ('[shoot]\nrules = """\nA HK\n"""', 10, "this is no rule"),
        ('[shoot]\naxioms = "F[HK"', 9, "never closed"),
        ('[shoot]\naxioms = "FF"', 9, "no leaves"),
    ],
)
def test_a_mistake_gets_its_line_and_the_remedy(more, line, words, tmp_path):
    (tmp_path / "mine.toml").write_text(MINE + more + "\n")
    with pytest.raises(ShrubError, match=rf"mine\.toml: line {line}\b") as caught:
        load(tmp_path / "mine.toml")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Piñón", "cp1252"), ("ローズマリー", "cp932"), ("Piñón", "utf-16")]
)
def test_a_file_may_be_in_the_encoding_of_windows(name, encoding, tmp_path):
    (tmp_path / "mine.toml").write_text(MINE.replace("Rosemary", name), encoding, newline="\r\n")
    assert load(tmp_path / "mine.toml").title == name


def test_an_equation_in_grams_is_refused_at_its_line():
    with pytest.raises(ShrubError, match=r"line 7: .*takes metres and gives kg"):
        from_toml(MINE.replace("1.6", "1600"))


def test_an_entry_of_another_habit_is_said_to_be_idle():
    warnings = from_toml(MINE + "[whorls]\nbranches = 4").grow().warnings
    assert warnings == ("whorls.branches, on line 9, has no effect on the habit billows",)


def test_a_colour_may_come_from_a_picker():
    plant = from_toml(MINE + '[colours]\ntwig = "#FF8000"').grow()
    assert palette_of(plant.traits.foliage_type).twig == pytest.approx((1, 0.2159, 0), abs=1e-4)


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_file_gives_a_plant_or_a_clear_error(data):
    lines = FILES[data.draw(st.sampled_from(NEW))].read_text(encoding="utf-8").split("\n")
    number = data.draw(st.sampled_from([n for n, line in enumerate(lines) if " = " in line]))
    odd = [
        "0",
        "1",
        "-1",
        "1e9",
        "nan",
        "true",
        '""',
        '"x"',
        "[]",
        "[[1]]",
        "{a = 1}",
        "1979-05-27",
    ]
    lines[number] = f"{lines[number].split(' = ')[0]} = {data.draw(st.sampled_from(odd))}"
    try:
        plant = Recipe.from_species("\n".join(lines)).grow()
    except ShrubError:
        return
    assert np.isfinite(plant.bounds).all()
    assert plant.dry_mass > 0


@settings(max_examples=120)
@given(st.sampled_from(NEW), st.data())
def test_any_values_grow_a_sound_plant_or_are_refused(name, data):
    recipe = load(name)
    changes = {}
    for own in data.draw(st.lists(st.sampled_from(recipe.parameters), max_size=4)):
        between = st.floats(*own.limits).map(own.kind)
        changes[own.name] = data.draw(
            st.sampled_from(list(own.choices)) if own.choices else between
        )
    try:
        plant = recipe.with_values(**changes).grow()
    except ShrubError as error:
        assert "over the limit" in str(error)
        return
    limbs = plant.limbs
    assert (limbs.parent < np.arange(len(limbs))).all()
    assert (limbs.dry_mass >= 0).all()
    assert np.isfinite(limbs.radius).all()
    assert plant.bounds[0][2] > -1e-9


@pytest.mark.parametrize("name", NEW)
@pytest.mark.parametrize("scale", [0.4, 1, 2.5])
def test_a_plant_has_its_size_and_its_equations_masses(name, scale):
    diameter = scale * shipped(name)["size.diameter"]
    plant = load(name, diameter=diameter, seed=3).grow()
    wanted = shipped(name).masses(diameter, plant.derived["height"])
    assert (plant.crown_diameter, plant.height) == pytest.approx(
        (diameter, plant.derived["height"]), rel=0.05
    )
    assert plant.foliage.dry_mass.sum() == pytest.approx(wanted.foliage)
    assert plant.wood.dry_mass.sum() == pytest.approx(wanted.total - wanted.foliage, rel=0.02)
    assert plant.sprays is not None


@pytest.mark.parametrize("shape", LEAF_SHAPES)
def test_each_shape_of_leaf_is_drawn_with_the_surface_that_is_reported(shape):
    plant = from_toml(MINE + f'[leaves]\nshape = "{shape}"').grow()
    foliage, sides = plant.foliage, 1 if shape in ("scales", "bundles", "needles") else 2
    size = [foliage.width[0], foliage.width[0], foliage.length[0]]
    for mesh in twigs(plant.traits.foliage_type, Detail.FINE)[:VARIANTS]:
        drawn = mesh.copies(np.diag(size)[None], np.zeros((1, 3))).area * sides
        assert drawn == pytest.approx(foliage.dry_mass[0] * plant.traits.leaf_area_per_kg, rel=0.03)


@pytest.mark.parametrize("shape", BLOSSOM_SHAPES)
def test_each_shape_of_blossom_has_a_lighter_mesh_for_the_viewport(shape):
    plant = from_toml(MINE + f'[blossom]\nshape = "{shape}"').grow()
    flat, _, fine = (twigs(plant.traits.foliage_type, detail)[-1] for detail in Detail)
    assert np.isfinite(fine.vertices).all()
    assert 0 < len(flat.triangles) < len(fine.triangles)


def test_a_fir_has_one_straight_stem_and_is_a_cone():
    plant = load("douglas-fir", diameter=2).grow()
    stem = plant.limbs.end[plant.limbs.order == 0]
    assert stem[:, 2].max() > 0.9 * plant.height
    assert np.abs(stem[:, :2]).max() < 0.02 * plant.height
    out, up = np.hypot(*plant.foliage.end.T[:2]), plant.foliage.end[:, 2] / plant.height
    assert out[up > 0.75].max() < 0.5 * out[up < 0.3].max()


def test_a_stands_copies_follow_both_equations():
    stand = load("chaparral", size=8, variants=1).with_values(
        **{"chamise.share": 0, "sagebrush.spread": 0.5}
    )
    scene = stand.grow()
    wanted = shipped("sagebrush").masses(scene.diameters, scene.heights)
    leaves = np.array([own.pooled_foliage.dry_mass.sum() for own in scene.variants])
    assert scene.masses == pytest.approx(wanted.total, rel=0.01)
    assert leaves[scene.variant] * scene.foliage_factor == pytest.approx(wanted.foliage, rel=0.01)


def test_a_height_that_is_held_to_its_limit_or_far_from_the_usual_gets_a_warning():
    tall = from_toml(MINE + '[height]\nequation = "6 * diameter"')
    assert tall.with_values(diameter=1).grow().height == pytest.approx(6)
    assert any("held to the 20 m" in own for own in tall.with_values(diameter=4).grow().warnings)
    (warning,) = load("douglas-fir", height=20).grow().warnings
    assert "diameter too, to about 4.9 m" in warning


def test_notepads_name_and_pythons_flags_are_read(tmp_path):
    (tmp_path / "mine.toml.txt").write_text(MINE + "pooled = True\n")
    assert "a pooled equation" in load(tmp_path / "mine.toml.txt").sources()


def test_a_newcomer_to_a_stand_takes_its_month():
    stand = load("sagebrush-steppe").with_species(MINE).with_values(**{"juniper.share": 0.01})
    assert [own.recipe.values["month"] for own in stand.species] == [8] * 4


def test_a_copy_of_our_species_takes_its_place_in_a_stand():
    ours = load("mixed-chaparral", size=8, variants=1, age=5)
    mine = ours.with_species(FILES["chamise"].read_text(encoding="utf-8"))
    assert [bool(own.recipe.species_file) for own in mine.species] == [True, False, False]
    assert mine.grow().masses == pytest.approx(ours.grow().masses, rel=0.02)
    assert len(mine.with_values(**{"chamise.share": 0.3}).species) == 3
