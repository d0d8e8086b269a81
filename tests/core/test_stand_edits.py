"""Plants that are moved, copied, deleted and promoted by hand."""

import json
from dataclasses import replace

import numpy as np
import pytest
from shrubwright.core import Guest, ShrubError, Terrain, load, report, voxelise
from shrubwright.core.recipes import edits
from shrubwright.core.recipes.readers import from_toml
from terrains import grid, plants_of, stand_on

SURVEY = """x,y,species,crown diameter,moisture
412340,4456780,chamise,1.2,0.55
412344,4456781,juniper,1.6,
412344,4456781,chamise,0.9,
412348,4456786,chamise,1.5,
412341,4456785,chamise,1.1,
412346,4456783,chamise,1.1,
"""


@pytest.fixture
def survey(tmp_path):
    (tmp_path / "plot.csv").write_text(SURVEY)
    return load(tmp_path / "plot.csv", variants=2)


@pytest.fixture(params=["rectangle", "terrain", "survey"])
def recipe(request, survey):
    if request.param == "survey":
        return survey
    return stand_on(grid(12)) if request.param == "terrain" else stand_on(None, size=12, spread=0)


def rows_of(recipe):
    """As Blender holds them: in single precision, with the guests last."""
    scene = recipe.grow()
    places = np.concatenate([scene.position, scene.guests.position]).astype(np.float32)
    return np.arange(len(places)), places


def shifted(recipe, number, by):
    numbers, places = rows_of(recipe)
    places[number] += by
    return recipe.with_plants(numbers, places)


def without(recipe, *gone):
    return recipe.with_plants(*(np.delete(own, gone, axis=0) for own in rows_of(recipe)))


def copied(recipe, number, by):
    numbers, places = rows_of(recipe)
    return recipe.with_plants(np.append(numbers, number), [*places, places[number] + by])


def nearest(recipe, x, y):
    return int(np.hypot(*(rows_of(recipe)[1][:, :2] - [x, y]).T).argmin())


def test_plants_that_stay_make_no_edit(recipe):
    numbers, places = rows_of(recipe)
    same = recipe.with_plants(numbers[::-1], places[::-1] + 5e-5)
    assert same.edit_count == load("juniper").edit_count == 0
    assert same.to_toml() == recipe.to_toml()
    assert "edits" not in same.to_toml()


def test_single_precision_far_from_zero_is_no_move():
    far = stand_on(grid(12, sculpt=lambda vertices: np.add(vertices, [9000, -7000, 2500])))
    assert far.with_plants(*rows_of(far)).edit_count == 0


def test_deleting_keeps_the_others_and_the_fuel_follows(recipe):
    before = recipe.grow()
    edited = from_toml(without(recipe, 0, 2).to_toml())
    after = edited.grow()
    assert edited.edit_count == 2
    assert plants_of(after) < plants_of(before)
    assert np.array_equal(after.masses, np.delete(before.masses, [0, 2]))
    assert (after.area, after.origin) == (before.area, before.origin)
    assert after.cover < before.cover
    left = before.dry_mass - before.masses[[0, 2]].sum()
    assert report(edited, after)["dry_mass_kg"]["total"] == pytest.approx(left)
    assert edited.without_edits().to_toml() == recipe.to_toml()


def test_voxels_follow_a_move(survey):
    before, after = (voxelise(own.grow(), 0.5) for own in (survey, shifted(survey, 3, [0, 0, 9])))
    assert after.index[:, 2].max() > before.index[:, 2].max() + 10


def test_a_copy_is_the_same_plant_after_all_the_others(recipe):
    before = recipe.grow()
    after = from_toml(copied(recipe, 2, [0.5, 0, 0]).to_toml()).grow()
    assert np.array_equal(after.position[:-1], before.position)
    assert after.position[-1, :2] == pytest.approx(before.position[2, :2] + [0.5, 0], abs=1e-4)
    assert np.array_equal(after.matrix[-1], before.matrix[2])
    assert after.masses[-1] == before.masses[2]


def test_edits_compose(recipe):
    first = recipe.grow()
    edited = shifted(copied(without(recipe, 0), 1, [0, 0.3, 0]), -1, [0.2, 0, 0])
    edited = without(shifted(shifted(edited, 2, [0.1, 0, 0]), 2, [0, 0.1, 0]), 1)
    after = from_toml(edited.to_toml()).grow()
    expected = first.position[1:, :2].copy()
    expected[1:3] += [[0.2, 0.3], [0.1, 0.1]]
    assert after.position[:, :2] == pytest.approx(expected, abs=3e-4)
    assert np.array_equal(after.masses, first.masses[1:])
    assert edited.edit_count == 3


def test_an_edit_that_is_undone_is_gone(recipe):
    assert shifted(shifted(recipe, 1, [0.5, 0, 0]), 1, [-0.5, 0, 0]).edit_count == 0
    assert without(copied(recipe, 1, [0, 0, 0]), -1).edit_count == 0


def test_a_slid_plant_follows_the_ground_and_a_lifted_one_keeps_its_height():
    recipe = stand_on(grid(12))
    slid, lifted = nearest(recipe, -3, 0), nearest(recipe, 0, 3)
    height = recipe.grow().position[lifted, 2] + 1
    edited = shifted(shifted(recipe, slid, [4, 0, 0]), lifted, [0, 0, 1])
    edited = shifted(edited, lifted, [1, 0, 0])
    for terrain in (grid(12), grid(12, sculpt=lambda vertices: vertices * [1, 1, 2])):
        feet = edited.with_meshes(terrain=terrain).grow().position
        assert feet[slid, 2] == pytest.approx(terrain.height_at(feet[[slid], :2])[0])
        assert feet[lifted, 2] == pytest.approx(height, abs=1e-4)


@pytest.mark.parametrize(
    ("size", "steps"), [(40, 40), pytest.param(3000, 300, marks=pytest.mark.slow)]
)
def test_edits_last_through_painting_even_of_their_first_places(size, steps):
    def painted(left):
        return grid(size, steps, lambda x, y: (np.abs(y) < 15) & (x > left) & (x < size / 20 + 18))

    recipe = stand_on(painted(-100))
    x = max(-size / 2 + 3, -80)
    moved = nearest(recipe, x, 0)
    goal = np.array([10, 0]) - recipe.grow().position[moved, :2]
    edited = without(shifted(recipe, moved, [*goal, 0]), nearest(recipe, x, 5))
    edited = without(edited, nearest(edited, 10, 5))
    repainted = edited.with_meshes(terrain=painted(-5)).grow()

    def right(x, y):
        return x > 5

    assert plants_of(repainted, right) == plants_of(edited.grow(), right)
    assert np.hypot(*(repainted.position[:, :2] - [10, 0]).T).min() < 1e-4
    assert not any("edit" in warning for warning in repainted.warnings)


def test_a_painted_out_plant_returns_though_its_copy_was_moved():
    recipe = stand_on(grid(12))
    edited = copied(recipe, nearest(recipe, -5, 0), [8, 0, 0])
    painted = shifted(
        edited.with_meshes(terrain=grid(12, weight=lambda x, y: x > 0)), -1, [0, 1, 0]
    )
    assert plants_of(recipe.grow()) < plants_of(painted.with_meshes(terrain=grid(12)).grow())


def test_edits_last_through_the_seasons_and_the_command_line(recipe, run):
    edited = without(shifted(recipe, 1, [0.4, 0, 0]), 0)
    later = edited.with_values(month=11, moisture=0.6)
    assert np.array_equal(later.grow().position, edited.grow().position)
    edited.write("edited.toml")
    code, printed, _ = run("report", "edited.toml", "--set", "month=11", "--json")
    assert code == 0
    assert json.loads(printed)["dry_mass_kg"]["total"] == pytest.approx(edited.grow().dry_mass)


def test_edits_of_another_seed_are_kept_with_one_warning():
    edited = without(stand_on(grid(12)), 0, 1, 2)
    other = edited.with_values(seed=9)
    assert plants_of(other.grow()) == plants_of(other.without_edits().grow())
    (warning,) = (own for own in other.grow().warnings if "edit" in own)
    assert warning.startswith("3 edits have no effect")
    back = without(other, 0).with_values(seed=1)
    assert back.edit_count == 4
    assert plants_of(back.grow()) == plants_of(edited.grow())


def test_a_plant_moved_off_the_plot_is_named(recipe):
    before, after = recipe.grow(), shifted(recipe, 0, [50, 0, 0]).grow()
    assert after.position[0] == pytest.approx(before.position[0] + [50, 0, 0], abs=1e-4)
    assert any("1 plant was moved off the plot" in own for own in after.warnings)


def test_an_inventory_is_edited_in_its_own_coordinates(survey):
    assert "at = [412344.0, 4456781.0]\nnth = 2\ndelete = true" in without(survey, 2).to_toml()
    typed = "[[Edits]]\nAt = [412340.004, 4456780]\nTo = [412342, 4456782]\nwhy = 1"
    stand = from_toml(survey.to_toml() + typed).grow()
    assert stand.position[0, :2] + stand.origin == pytest.approx([412342, 4456782], abs=1e-6)
    assert any("why in [[edits]] is not read" in own for own in stand.warnings)


def test_a_surveyed_plant_is_set_down_on_its_terrain(survey):
    corners = np.array([[-20.0, -20, -4], [20, -20, 4], [20, 20, 4], [-20, 20, -4]])
    ramp = Terrain.from_mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))
    x, _, z = shifted(replace(survey, terrain=ramp), 0, [3, 0, 0]).grow().position[0]
    assert z == pytest.approx(x / 5)


def test_an_inventory_places_no_guest_and_keeps_its_species(survey):
    stand = survey.with_guests([Guest("Rock")]).grow()
    assert not len(stand.guests)
    assert any("guests are not placed" in own for own in stand.warnings)
    with pytest.raises(ShrubError, match="inventory lists plants of"):
        survey.without_member(0)
    with pytest.raises(ShrubError, match="inventory gives each plant's size"):
        survey.with_member_values(0, diameter=2)


@pytest.mark.parametrize("terrain", [None, grid(12)], ids=["rectangle", "terrain"])
def test_guests_are_edited_as_plants_are(terrain):
    recipe = stand_on(terrain, size=12).with_guests([Guest("Rock", 0.2, 0.5)])
    before = recipe.grow()
    first = len(before)
    edited = copied(without(shifted(recipe, first + 1, [0.3, 0, 0]), first), 0, [0.1, 0, 0])
    after = from_toml(edited.to_toml()).grow()
    assert (len(after), len(after.guests)) == (first + 1, len(before.guests) - 1)
    assert after.guests.position[0, 0] == pytest.approx(
        before.guests.position[1, 0] + 0.3, abs=1e-4
    )
    assert np.array_equal(after.guests.transforms[1:], before.guests.transforms[2:])
    with pytest.raises(ShrubError, match="every plant that is weighed"):
        without(recipe, *range(first))
    with pytest.raises(ShrubError, match="guest"):
        recipe.promoted(first)


@pytest.mark.parametrize(
    ("numbers", "positions", "cause"),
    [
        ([], [], "every plant that is weighed"),
        ([6], [[0, 0, 0]], "no plant 6; use 0 to 5"),
        ([-1], [[0, 0, 0]], "no plant -1"),
        ([0.5], [[0, 0, 0]], "a whole number"),
        ([0, 1], [[0, 0, 0]], "for each plant"),
        ([1], [[0, np.nan, 0]], "plant 1 was moved"),
        ([1], [[1e30, 0, 0]], "plant 1 was moved over"),
    ],
)
def test_bad_rows(survey, numbers, positions, cause):
    with pytest.raises(ShrubError, match=cause):
        survey.with_plants(numbers, positions)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("delete = true", "edit 1: it names no plant"),
        ("at = [1, 2]", "changes nothing"),
        ("at = [1, 2]\ndelte = true", "delte in .* is not read"),
        ('at = "here"\ndelete = true', r"at must be \[x, y\]"),
        ("at = [1, nan]\ndelete = true", "nan, which is no place"),
        (f"at = [1, {10**400}]\ndelete = true", "which is no place"),
        ("at = [1, true]\ndelete = true", "not a number"),
        ('at = [1, 2]\ndelete = "yes"', "true or false"),
        ("at = [1, 2]\nto = [1, 2, 3, 4]", "to must be"),
        ("at = [1, 2]\nto = [412340, 2]", "same coordinates"),
        ("at = [1, 2]\nto = [1, 2, -inf]", "no place"),
        ("at = [1, 2]\nto = [3, 4]\ndelete = true", "both moves and deletes"),
        ("at = [1, 2]\ncopies = [3, 4]", "list of places"),
        ("at = [1, 2]\ncopies = 1000000000", "list of places"),
        ("at = [1, 2]\nnth = 0\ndelete = true", "nth must be"),
        ("at = [1, 2]\nAT = [1, 2]", "given twice"),
        ("at = [1, 2]\ndelete = true\n[[edits]]\nat = [1, 2]\nto = [0, 0]", "edit 2: an earlier"),
    ],
    ids=range(17),
)
def test_bad_edits(lines, cause):
    with pytest.raises(ShrubError, match=cause):
        from_toml(f"{load('chaparral').to_toml()}[[edits]]\n{lines}")


def test_edits_need_tables_and_have_a_limit(survey, monkeypatch):
    with pytest.raises(ShrubError, match=r"begin each with \[\[edits\]\]"):
        from_toml(survey.to_toml() + "[edits]\nat = [1, 2]")
    text = without(survey, 0, 1, 2).to_toml()
    monkeypatch.setattr(edits, "MAX_EDITS", 2)
    with pytest.raises(ShrubError, match="over 2 edits"):
        from_toml(text)
    with pytest.raises(ShrubError, match="over 2 edits"):
        survey.with_plants([0] * 9, np.zeros((9, 3)))


def test_typed_edits_cannot_delete_every_plant(survey):
    text = without(survey, 1, 2, 3, 4, 5).to_toml()
    with pytest.raises(ShrubError, match="every plant that is weighed"):
        from_toml(text + "[[edits]]\nat = [412340, 4456780]\ndelete = true").grow()


def assert_promoted_like_its_row(recipe, number):
    scene = recipe.grow()
    single, matrix = recipe.promoted(number)
    plant, row = from_toml(single.to_toml()).grow(), scene.plant(number)
    size = scene.diameters[number], scene.heights[number]
    assert (plant.crown_diameter, plant.height) == pytest.approx(size, rel=1e-3)
    assert plant.dry_mass == pytest.approx(row.dry_mass, rel=1e-3)
    assert plant.foliage.dry_mass.sum() == pytest.approx(row.foliage.dry_mass.sum(), rel=1e-3)
    assert plant.foliage.moisture[0] == pytest.approx(row.foliage.moisture[0])
    variant = from_toml(scene.variants[scene.variant[number]].recipe)
    assert single.values["seed"] == variant.values["seed"]
    turn = scene.matrix[number] / np.linalg.norm(scene.matrix[number], axis=0)
    assert matrix == pytest.approx(np.column_stack([turn, scene.position[number]]))


@pytest.mark.parametrize("number", [0, 1, 4])
def test_a_promoted_plant_is_its_row(recipe, number):
    assert_promoted_like_its_row(without(shifted(recipe, 1, [0.3, 0, 0]), 2), number)


@pytest.mark.parametrize(
    ("preset", "changes"), [("juniper-woodland", {"size": 30}), ("chaparral", {"dead_share": None})]
)
def test_a_promoted_plant_far_from_its_variants_size_has_its_rows_mass(preset, changes):
    recipe = load(preset, variants=1, **changes)
    assert_promoted_like_its_row(recipe, int(recipe.grow().diameters.argmin()))
    with pytest.raises(ShrubError, match="no plant 99999"):
        recipe.promoted(99999)
