"""On a terrain, a change to one part changes only the plants there; and guests take the gaps."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree
from shrubwright.core import GroupRecipe, Guest, ShrubError, Terrain, load, report
from shrubwright.core.geometry.plan_cells import PlanCells
from shrubwright.core.recipes.format_1 import as_release_wrote_it, is_format_1
from shrubwright.core.recipes.readers import from_toml
from shrubwright.core.recipes.stand_parameters import species_parameters
from terrains import grid, plants_of, stand_on

OLD_STAND = Path(__file__).parents[1] / "releases/0.1.0/stand.toml"
ROCK = Guest("Rock", share=0.2, diameter=0.8, spread=0.3)


def places_of(scene):
    return set(map(tuple, scene.position[:, :2].tolist()))


def least_gap(places, diameters):
    """The least distance between two stems, over the sum of their radii."""
    a, b = KDTree(places[:, :2]).query_pairs(diameters.max(), output_type="ndarray").T
    return (np.hypot(*(places[a] - places[b])[:, :2].T) * 2 / (diameters[a] + diameters[b])).min()


def test_the_cells_under_a_triangle_are_those_that_it_touches():
    corners = np.array([[-7.0, -3, 0], [9, 1, 0], [-2, 6.5, 0]])
    triangle = Terrain.from_mesh(corners, np.array([[0, 1, 2]]))
    cells = PlanCells.under(triangle, 0.5)
    inside = triangle.sample(np.random.default_rng(0).random((400_000, 3)))[0][:, :2]
    assert cells.holds(inside).all()
    assert len(cells.keys) <= 1.03 * len(PlanCells.at(inside, 0.5).keys)
    assert np.array_equal(cells.resized(2).keys, PlanCells.under(triangle, 2).keys)
    assert np.array_equal(cells.resized(0.125).resized(0.5).keys, cells.keys)
    assert PlanCells.at(np.array([[-9.0, -9]]), 2).grown(2).area == 100


@pytest.mark.parametrize("changes", [{}, {"spread": 0, "variants": 3}, {"plants_per_hectare": 900}])
def test_painting_out_a_corner_keeps_every_other_plant(changes):
    before = stand_on(grid(), **changes).grow()
    after = stand_on(grid(weight=lambda x, y: (x < 10) | (y < 10)), **changes).grow()
    assert plants_of(after) < plants_of(before)
    assert plants_of(after, lambda x, y: (x < 9) | (y < 9)) == plants_of(
        before, lambda x, y: (x < 9) | (y < 9)
    )
    assert not plants_of(after, lambda x, y: (x > 10) & (y > 10))


def test_half_the_weight_is_half_the_plants_and_the_report_says_why():
    whole = stand_on(grid(80)).grow()
    half = stand_on(grid(80, weight=lambda x, y: 0.5)).grow()
    assert len(half) / len(whole) == pytest.approx(0.5, abs=0.025)
    assert places_of(half) < places_of(whole)
    assert "painted weight thins" in half.warnings[0]


def test_sculpting_changes_only_heights_and_steep_spots_there():
    def mound(vertices):
        bump = np.clip(1 - np.hypot(vertices[:, 0] - 8, vertices[:, 1]) / 6, 0, 1) ** 2
        return vertices + bump[:, None] * [1.0, -0.7, 8]

    def away(x, y):
        return np.hypot(x - 8, y) > 7.5

    before = stand_on(grid()).grow()
    terrain = grid(sculpt=mound)
    after = stand_on(terrain).grow()
    assert plants_of(after) < plants_of(before)
    assert plants_of(after, away) == plants_of(before, away)
    assert after.position[:, 2] == pytest.approx(terrain.height_at(after.position[:, :2]))
    assert np.array_equal(*(own.position[away(*own.position[:, :2].T)] for own in (before, after)))


@pytest.mark.slow
def test_pushing_in_the_rim_moves_no_plant_away_from_it():
    def dent(vertices):
        bump = np.clip(1 - np.hypot(vertices[:, 0] - 20, vertices[:, 1]) / 4, 0, 1)
        return vertices - bump[:, None] * [0.8, 0, 0]

    same = 0
    for seed in range(8):
        before, after = (
            plants_of(stand_on(own, seed=seed).grow(), lambda x, y: x < 14)
            for own in (grid(), grid(sculpt=dent))
        )
        assert before <= after or after <= before
        same += before == after
    assert same >= 7


def test_the_triangles_and_the_order_of_the_vertices_do_not_matter():
    fine = grid(steps=57)
    order = np.random.default_rng(1).permutation(len(fine.vertices))
    shuffled = Terrain.from_mesh(fine.vertices[order], np.argsort(order)[fine.triangles[::-1]])
    first, *others = (plants_of(stand_on(own).grow()) for own in (grid(steps=1), fine, shuffled))
    assert others == [first, first]


@pytest.mark.parametrize(
    ("preset", "size", "changes"),
    [
        ("chaparral", 12, {}),
        ("chaparral", 60, {"cover": 0.95}),
        ("chaparral", 60, {"cover": 0.03}),
        ("chaparral", 60, {"cover": 0.4, "clumping": 1}),
        ("chaparral", 60, {"cover": 0.6, "spacing": 0}),
        ("chaparral", 280, {}),
        ("juniper-woodland", 60, {}),
        ("juniper-woodland", 1300, {}),
    ],
)
def test_the_cover_is_met_with_plants_of_the_mixs_size(preset, size, changes):
    recipe = stand_on(grid(size), preset, **changes)
    stand = recipe.grow()
    probes = np.random.default_rng(0).uniform(-size / 2, size / 2, (60_000, 2))
    under = KDTree(probes).query_ball_point(stand.position[:, :2], stand.diameters / 2)
    assert len(set().union(*under)) / len(probes) == pytest.approx(recipe.values["cover"], abs=0.02)
    assert not any("cover" in warning for warning in stand.warnings)
    assert least_gap(stand.position, stand.diameters) >= recipe.values["spacing"] - 1e-9
    mean = sum(own.share * own.recipe.values["diameter"] for own in recipe.species)
    assert stand.diameters.mean() == pytest.approx(mean, rel=0.02 + 1 / len(stand) ** 0.5)


def test_a_terrain_has_the_load_of_a_rectangle():
    on_terrain = stand_on(grid(100)).grow()
    assert on_terrain.dry_mass == pytest.approx(stand_on(None, size=100).grow().dry_mass, rel=0.06)


def test_a_count_is_met_and_a_higher_one_keeps_its_plants():
    fewer, more = (stand_on(grid(100), plants_per_hectare=own).grow() for own in (1000, 2500))
    assert (len(fewer), len(more)) == pytest.approx((1000, 2500), rel=0.025)
    assert plants_of(fewer) < plants_of(more)


@pytest.mark.parametrize(
    ("size", "changes", "why"),
    [
        (30, {"cover": 0.9, "spacing": 1.2}, "no room"),
        (20, {"plants_per_hectare": 30_000}, "no room"),
        (1, {"cover": 0.1}, "so small a plot"),
    ],
)
def test_a_missed_target_is_explained(size, changes, why):
    assert why in stand_on(grid(size), **changes).grow().warnings[0]


def test_clumping_makes_patches_of_what_is_otherwise_chance():
    def patchiness(clumping):
        stand = stand_on(grid(80), plants_per_hectare=1500, spacing=0, clumping=clumping).grow()
        counts = np.histogram2d(*stand.position[:, :2].T, bins=20)[0]
        return counts.var() / counts.mean()

    assert patchiness(0) == pytest.approx(1, abs=0.2)
    assert patchiness(1) > 1.6


@pytest.mark.slow
def test_a_patch_on_a_huge_terrain_keeps_its_plants_as_it_is_painted_wider():
    def patch(radius):
        return stand_on(grid(5000, 250, lambda x, y: np.hypot(x - 900, y) < radius)).grow()

    def middle(x, y):
        return np.hypot(x - 900, y) < 20

    small, wide = patch(30), patch(70)
    assert places_of(small) < places_of(wide)
    assert plants_of(small, middle) == plants_of(wide, middle)
    with pytest.raises(ShrubError, match="over the limit of 500,000"):
        stand_on(grid(5000)).grow()


def test_placement_is_idle_without_a_terrain():
    new, old = (stand_on(None, size=9, placement=own) for own in ("by-place", "sequence"))
    assert plants_of(new.grow()) == plants_of(old.grow())
    assert new.idle()["placement"] == "there is no terrain"
    assert not old.is_outdated


def as_format_1(recipe):
    text = recipe.to_toml().replace("format = 2", "format = 1")
    return text.replace(f'placement = "{recipe.values["placement"]}"\n', "")


def test_an_old_stand_on_a_terrain_keeps_its_plants_until_it_is_updated():
    sequence = stand_on(grid(12), placement="sequence")
    old = from_toml(as_format_1(sequence))
    assert plants_of(from_toml(old.to_toml()).grow()) == plants_of(sequence.grow())
    assert old.is_outdated and old.has_outdated_placement and not old.has_outdated_plants
    assert old.updated().to_toml() == stand_on(grid(12)).to_toml()
    assert not old.updated().is_outdated


def test_an_old_stand_gets_the_new_placement_with_its_first_terrain():
    assert load(OLD_STAND).with_meshes(terrain=grid()).values["placement"] == "by-place"


def test_a_fingerprint_has_the_placement_only_where_that_changes_the_plants():
    assert "placement" not in as_release_wrote_it(load(OLD_STAND).to_toml())
    assert "placement" not in as_release_wrote_it(stand_on(grid(), placement="sequence").to_toml())
    assert "placement" in as_release_wrote_it(stand_on(grid()).to_toml())


def test_a_quoted_new_name_marks_a_recipe_as_new():
    assert not is_format_1({"model": "stand", "species": [{"Dead Share": 0.2}]})
    assert is_format_1({"model": "stand", "species": [{"Dead Fraction": 0.2}]})


def test_the_sidebar_has_each_species_season_maturity_and_dead_share():
    for model in ("chamise", "juniper"):
        names = {own.name for own in species_parameters(model)}
        assert names >= {"maturity", "dead_share", "season", "month", "moisture"}
    assert "maturity" not in {own.name for own in species_parameters("lignum")}


@pytest.mark.parametrize("terrain", [None, grid(12)], ids=["rectangle", "terrain"])
def test_one_table_of_two_changes_and_no_plant_moves(terrain):
    recipe = stand_on(terrain, size=12, variants=1)
    changes = {"month": 1, "Maturity": 0.3, "dead share": 0.6, "season": "autumn"}
    changed = recipe.with_member_values(1, **changes)
    assert changed.species[0] is recipe.species[0]
    assert changed.species[1].recipe.values["dead_share"] == 0.6
    before, after = recipe.grow(), changed.grow()
    assert np.array_equal(before.position, after.position)
    assert after.diameters == pytest.approx(before.diameters)
    assert [own.dead_share for own in after.variants] == pytest.approx([0.17, 0.6], abs=0.02)


def test_members_are_removed_one_by_one():
    recipe = load("chaparral").with_member_values(0, share=3, spread=0.1)
    (left,) = recipe.without_member(1).species
    assert (left.share, left.spread) == (3, 0.1)
    with pytest.raises(ShrubError, match="only species"):
        recipe.without_member(1).without_member(0)
    with pytest.raises(ShrubError, match="none at index 2"):
        recipe.with_member_values(2, share=1)
    with pytest.raises(ShrubError, match="did you mean 'maturity'"):
        recipe.with_member_values(0, maturty=1)


@pytest.fixture(params=["rectangle", "by-place", "sequence"])
def host(request):
    if request.param == "rectangle":
        return stand_on(None, size=50)
    return stand_on(grid(50), placement=request.param)


def test_guests_take_the_gaps_and_change_no_figure(host):
    recipe = from_toml(host.with_guests([ROCK, Guest("Old log", 0.05, 1.2, 0)]).to_toml())
    bare, stand = host.grow(), recipe.grow()
    assert plants_of(stand) == plants_of(bare)
    figures, without = report(recipe, stand), report(host, bare)
    (line,) = figures.pop("warnings")
    assert line.startswith(f"{len(stand.guests)} objects are not weighed")
    assert figures | {"warnings": []} == without

    is_rock = np.array(stand.guests.name) == "Rock"
    assert is_rock.sum() / len(stand) == pytest.approx(0.2, rel=0.2)
    linear = stand.guests.transforms[:, :3, :3]
    scale = linear[:, 2, 2]
    assert linear @ linear.transpose(0, 2, 1) == pytest.approx(
        scale[:, None, None] ** 2 * np.eye(3)
    )
    assert (scale[is_rock].mean(), scale[is_rock].std()) == pytest.approx((1, 0.3), abs=0.06)
    feet = stand.guests.position
    assert feet[:, 2] == pytest.approx(stand.ground.height_at(feet[:, :2]))
    diameters = np.append(stand.diameters, scale * np.where(is_rock, 0.8, 1.2))
    assert least_gap(np.concatenate([stand.position, feet]), diameters) >= 0.45 - 1e-9


def test_a_wide_guest_takes_the_place_of_the_plants_in_its_way(host):
    bare = host.grow()
    stand = host.with_guests([Guest("Boulder", 0.015, 8, 0)]).grow()
    assert plants_of(stand) < plants_of(bare)
    assert len(stand.guests) / len(bare) == pytest.approx(0.015, rel=0.5)
    apart, _ = KDTree(stand.guests.position[:, :2]).query(stand.position[:, :2])
    assert (apart >= 0.45 * (4 + stand.diameters / 2)).all()
    assert "guests that found no gap" in stand.warnings[0]


def test_painting_keeps_the_other_guests():
    before, after = (
        stand_on(own).with_guests([ROCK]).grow().guests
        for own in (grid(), grid(weight=lambda x, y: x < 10))
    )
    assert after.position[:, 0].max() < 10
    assert np.array_equal(*(own.transforms[own.position[:, 0] < 9] for own in (before, after)))


def test_guests_that_find_no_room_are_named(host):
    warnings = host.with_guests([replace(ROCK, share=20, diameter=1.8)]).grow().warnings
    assert "of the guest Rock found room" in warnings[0]


def test_a_guest_that_is_too_rare_to_appear_is_named():
    stand = stand_on(grid(10)).with_guests([replace(ROCK, share=1e-6)]).grow()
    assert "Rock has no place" in stand.warnings[0]


def test_a_scene_carries_its_guests_along():
    recipe = stand_on(grid(12)).with_guests([ROCK])
    stand = recipe.grow()
    matrix = np.array([[0, -2.0, 0, 30], [2, 0, 0, 1], [0, 0, 2, 5]])
    moved = stand.transformed(matrix).guests
    assert moved.position == pytest.approx(stand.guests.position @ matrix[:, :3].T + matrix[:, 3])
    assert moved.transforms[:, 2, 2] == pytest.approx(2 * stand.guests.transforms[:, 2, 2])
    assert stand.flattened().guests.position == pytest.approx(stand.guests.position * [1, 1, 0])
    parts = (*recipe.placed(), (recipe.to_toml(), tuple(matrix.ravel().tolist())))
    both = GroupRecipe(parts).grow()
    assert both.guests.name == 2 * stand.guests.name
    assert [own for own in both.warnings if "not weighed" in own] == both.guests.warnings()
    assert load("chamise").guests == GroupRecipe(parts).guests == ()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('[guests]\nname = "a"', r"begin each with \[\[guests\]\]"),
        ("[[guests]]\nshare = 1", "guest 1: a guest needs the name"),
        ("[[guests]]\nname = 3", "needs the name"),
        ('[[guests]]\nname = "a"\nshare = nan', "share nan is not a number"),
        ('[[guests]]\nname = "a"\ndiameter = 0', "diameter 0 m is out of range"),
        ('[[guests]]\nname = "a"\nspread = [1]', "not a number"),
        ('[[guests]]\nname = "a"\n[[guests]]\nname = "a"', "two guests are called a"),
        ("".join(f'[[guests]]\nname = "{n}"\n' for n in range(40)), "over 32"),
        ('[[guests]]\nname = "a"\nshare = 1000\ndiameter = 0.01', "guests, over the limit"),
        ('[[guests]]\nname = "a"\ndiameter = 100\nshare = 1\nspread = 0\n'
         '[[guests]]\nname = "b"\ndiameter = 60\nshare = -1', "guest 2: share -1"),
    ],
    ids=range(10),
)  # fmt: skip
def test_bad_guests(lines, cause):
    with pytest.raises(ShrubError, match=cause):
        from_toml(load("chaparral", size=50).to_toml() + lines).grow()


def test_guests_are_read_as_people_type_them():
    recipe = from_toml(
        load("chaparral").to_toml() + '[[Guests]]\nName = "Rock"\nShare = "0,3"\nx = 1'
    )
    assert recipe.guests == (Guest("Rock", 0.3),)
    assert "x in [[guests]] is not read" in recipe.notes[0]
