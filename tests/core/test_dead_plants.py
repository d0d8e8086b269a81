"""Plants that stand dead or lie fallen, by themselves and in stands."""

import numpy as np
import pytest
from shrubwright.core import Recipe, ShrubError, burn, export, load, report, voxelise
from shrubwright.core.display.assets.making import assets_of
from shrubwright.core.display.curves import burl_size
from shrubwright.core.formats.report_text import as_text
from shrubwright.core.recipes.readers import from_toml
from terrains import grid, stand_on

PLANTS = {
    "chamise": load("chamise", diameter=1.4, height=1.5),
    "juniper": load("juniper", diameter=1.5),
    "open habit": load("chamise", diameter=0.7, habit="open"),
    "paper's form": load("juniper", diameter=0.7, form="paper"),
    "broadleaf": load("broadleaf", diameter=0.5),
    "rules": load("species-template"),
    "grown tree": load("scots-pine", years=7),
}
each_plant = pytest.mark.parametrize("recipe", PLANTS.values(), ids=PLANTS)
each_death = pytest.mark.parametrize("condition", ["dead", "fallen"])
SMALL = {"size": 12, "variants": 1, "surface_fuel": "none"}
DYING = {"standing_dead": 0.2, "fallen": 0.1}


@each_plant
@each_death
def test_a_dead_plant_is_lighter_and_all_dead_fuel_above_the_ground(recipe, condition):
    changed = from_toml(recipe.with_values(condition=condition).to_toml())
    living, dead = recipe.grow(), changed.grow()
    figures = report(changed, dead)
    dry = figures["dry_mass_kg"]
    assert dry["foliage"] == figures["foliage_units"] == 0
    assert dry["dead"] == pytest.approx(dry["total"])
    assert figures["wet_mass_kg"]["total"] == pytest.approx(1.08 * dry["total"])
    assert 0.4 < dry["total"] / living.wood.dry_mass.sum() < 1
    assert (dead.sprays is None) == (living.sprays is None)
    assert dead.bounds[0][2] >= min(living.bounds[0][2], 0)
    assert dead.warnings == living.warnings
    assert voxelise(dead, 0.1).dry_mass.sum() == pytest.approx(dry["total"])
    assert condition in as_text(figures).splitlines()[0]
    density = [own.wood.dry_mass.sum() / own.wood.volume.sum() for own in (living, dead)]
    assert density[1] == pytest.approx(density[0], rel=0.02)


@each_plant
def test_a_fallen_plant_lies_about_the_origin_in_one_piece(recipe):
    living, fallen = recipe.grow(), recipe.with_values(condition="fallen").grow()
    low, high = fallen.bounds
    assert low[2] >= 0
    assert high[2] < 0.15 * living.height + 0.4 * living.crown_diameter
    assert np.abs(low + high)[:2].max() < 0.25 * living.height
    wood = fallen.limbs
    child = np.flatnonzero(wood.parent >= 0)
    gaps = np.linalg.norm(wood.start[child] - wood.end[wood.parent[child]], axis=1)
    assert (gaps <= wood.length[wood.parent[child]] + 0.01).all()


def test_only_a_standing_plant_is_drawn_with_a_burl():
    dead, fallen = (PLANTS["chamise"].with_values(condition=own) for own in ("dead", "fallen"))
    assert burl_size(dead.grow().limbs).all()
    assert not burl_size(fallen.grow().limbs).any()


def test_a_dead_plant_takes_its_dead_moisture_and_has_no_live_one():
    recipe = load("chamise", condition="dead", dead_share=0, dead_moisture=0.2, moisture=1)
    figures = report(recipe)
    assert figures["wet_mass_kg"]["total"] == pytest.approx(1.2 * figures["dry_mass_kg"]["total"])
    assert figures["warnings"] == ["moisture has no effect, since condition is dead"]


def test_a_plant_without_wood_cannot_be_dead():
    with pytest.raises(ShrubError, match="no wood"):
        Recipe.from_rules("axiom: f(0.1)~/(90)f(0.1)~").with_values(condition="dead").grow()


def test_a_limb_of_a_fallen_plant_is_cut_where_it_lies():
    recipe = load("juniper", diameter=1.5, condition="fallen")
    whole = recipe.grow()
    tip = whole.limbs.end[whole.limbs.end[:, 0].argmax()]
    cut = recipe.with_cuts_at([tip], forks=2).grow()
    assert cut.dry_mass < whole.dry_mass
    assert cut.condition == "fallen"
    assert not (cut.limbs.end == tip).all(axis=1).any()


@each_death
@pytest.mark.parametrize("name", ["chamise", "rules"])
def test_its_asset_is_grey(name, condition):
    (asset,) = assets_of([PLANTS[name].with_values(condition=condition).grow()], 2000)
    assert 0 < sum(len(part.triangles) for part in asset.parts) <= 2000
    for part in asset.parts:
        red, green, _ = (part.tint * part.surface.colour).mean(axis=0)
        assert green <= 1.02 * red


def test_deaths_move_no_plant_and_are_counted():
    recipe = load("chaparral", **SMALL | {"size": 70})
    dying = recipe.with_values(**DYING)
    before, after = recipe.grow(), dying.grow()
    assert np.array_equal(before.position, after.position)
    living = after.conditions == "alive"
    assert np.array_equal(after.masses[living], before.masses[living])
    assert (after.masses[~living] < before.masses[~living]).all()
    assert before.diameters[~living].mean() > before.diameters[living].mean()
    figures = report(dying, after, brief=True)
    assert figures["standing_dead_plants"] / len(after) == pytest.approx(0.2, abs=0.025)
    assert figures["fallen_plants"] / len(after) == pytest.approx(0.1, abs=0.02)
    assert figures["variants"] == 6
    assert figures["cover"] == before.cover
    assert 0.6 < figures["live_cover"] < figures["cover"] - 0.1
    more = dying.with_values(standing_dead=0.4).grow()
    assert not (more.conditions[~living] == "alive").any()


def test_dead_plants_quicken_a_fire_and_are_in_its_voxels_and_files(tmp_path):
    green = load("chaparral", **SMALL | {"size": 6})
    recipe = green.with_values(standing_dead=0.4, fallen=0.2)
    stand, figures = recipe.grow(), report(recipe)
    assert figures["warnings"] == []
    assert f"{figures['fallen_plants']} have fallen" in as_text(figures)
    assert figures["fire"]["spread_rate_m_s"] > 1.2 * report(green)["fire"]["spread_rate_m_s"]
    slow, quick = (burn(own, wind=2).summary()["duration_s"] for own in (green.grow(), stand))
    assert quick < slow
    voxels = voxelise(stand, 0.25)
    is_dead = np.array([own.dead for own in voxels.classes])[voxels.kind]
    assert voxels.dry_mass[is_dead].sum() == pytest.approx(figures["dry_mass_kg"]["dead"])
    export(stand, tmp_path / "a.glb", triangles=1000)
    assert (tmp_path / "a.glb").stat().st_size > 10_000


def test_a_whole_stand_can_be_dead():
    figures = report(load("chaparral", **SMALL, condition="dead"))
    assert figures["standing_dead_plants"] == figures["plants"]
    assert figures["live_cover"] == figures["dry_mass_kg"]["foliage"] == 0


def test_more_dead_plants_than_plants_are_refused():
    with pytest.raises(ShrubError, match=r"come to 1\.2"):
        load("chaparral", **SMALL, standing_dead=0.7, fallen=0.5).grow()


def _above_ground(stand, row):
    points = stand.plant(row).wood.end
    return points[:, 2] - stand.ground.height_at(points[:, :2])


def test_fallen_plants_lie_on_a_slope_also_when_moved_or_flattened():
    roof = grid(16, 16, sculpt=lambda v: np.column_stack([v[:, :2], -0.6 * np.abs(v[:, 0])]))
    recipe = stand_on(roof, variants=1, cover=0.4, fallen=0.5)
    stand = recipe.grow()
    x, y = np.abs(stand.position[:, :2]).T
    rows = np.flatnonzero((stand.conditions == "fallen") & (x > 2) & (x < 6) & (y < 6))
    assert len(rows) > 2
    mirrored = stand.position[rows] * [-1, 1, 1]
    moved = recipe.with_plants(rows, mirrored).grow()
    for scene, own in ((stand, rows), (moved, range(len(rows))), (stand.flattened(), rows)):
        for row in own:
            assert scene.conditions[row] == "fallen"
            assert -1e-3 < _above_ground(scene, row).min() < 0.02
    standing = stand.matrix[stand.conditions == "alive"]
    assert not standing[:, :2, 2].any()


@each_death
def test_a_dead_plant_is_promoted_as_it_lies(condition):
    recipe = stand_on(grid(12), variants=3, **DYING)
    stand = recipe.grow()
    row = int(np.argmax(stand.conditions == condition))
    own, matrix = recipe.promoted(row)
    plant, copy = own.grow(), stand.plant(row)
    assert (plant.condition, plant.warnings) == (condition, ())
    assert plant.dry_mass == pytest.approx(stand.masses[row], rel=0.1)
    assert np.array(plant.transformed(matrix).bounds) == pytest.approx(
        np.array(copy.bounds), abs=0.35
    )


def test_an_inventory_and_a_rule_file_have_dead_plants_too(tmp_path):
    rows = "".join(f"{x},0,chamise,{1 + x / 100},0.6\n" for x in range(40))
    (tmp_path / "plot.csv").write_text("x,y,species,diameter,moisture\n" + rows)
    surveyed = load(tmp_path / "plot.csv", variants=1, standing_dead=0.5)
    of_rules = from_toml('model = "stand"\nsize = 9\n[[species]]\npreset = "species-template"')
    for recipe in (surveyed, of_rules.with_values(variants=1, fallen=0.5)):
        stand = recipe.grow()
        assert 0.3 < (stand.conditions != "alive").mean() < 0.7
        dead = stand.plant(int(np.argmax(stand.conditions != "alive")))
        assert dead.wood.moisture == pytest.approx(0.08)
